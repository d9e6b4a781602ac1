//! What makes a steady-state path, a window at a time.

use crate::sim::context::Context;
use crate::sim::draw_sums::DrawSums;
use crate::sim::halt::Halt;
use crate::sim::window_log::WindowLog;

/// A stretch of time, open at the start and closed at the end.
#[derive(Debug, Clone, Copy)]
pub(super) struct Window {
    pub from: f64,
    pub to: f64,
}

/// The evenly spaced instants of a window at which the workload is sampled.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sampling {
    pub first: f64,
    pub spacing: f64,
    pub count: usize,
}

impl Sampling {
    #[inline(always)]
    pub fn instant(self, index: usize) -> f64 {
        // Through 32 bits, which convert in one instruction.
        self.first + f64::from(index as i32) * self.spacing
    }
}

pub(super) trait Engine {
    /// Adds at least all that happens in `window` to the logs, one for each scope.
    fn advance(
        &mut self,
        window: Window,
        sampling: Option<Sampling>,
        context: &mut Context,
        logs: &mut [WindowLog],
    ) -> Result<(), Halt>;

    /// To be called before the first window of a path whose draws will be noted.
    fn keep_work(&mut self) {}

    /// Between two windows: the work present, with what is left of an absence. It also schedules the next arrivals in
    /// `draws`. An engine that has no controls gives 0.
    fn work_at(&self, _now: f64, _draws: &mut DrawSums) -> f64 {
        0.0
    }

    /// Between two windows: the class of each customer present, and when it entered. A recursion has settled when each
    /// of its customers leaves, and gives none.
    fn entries(&self) -> Vec<(usize, f64)> {
        Vec::new()
    }

    /// When the set-up work ends, asked at the start.
    fn opens(&self) -> f64;

    /// Moves the origin of time forward to `by`, which has passed.
    fn shift(&mut self, by: f64);
}
