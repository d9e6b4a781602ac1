//! Logs from the general kernel, for any system.

use super::engine::{Engine, Sampling, Window};
use super::recorder::{LoggingObserver, NetworkRecorder, Recorder};
use crate::sim::context::Context;
use crate::sim::draw_sums::DrawSums;
use crate::sim::halt::Halt;
use crate::sim::kernel::Kernel;
use crate::sim::window_log::WindowLog;

pub(super) struct ByKernel {
    kernel: Kernel,
}

impl ByKernel {
    pub fn new(context: &mut Context) -> Self {
        let mut kernel = Kernel::new(context.plan.model);
        kernel.start(context);
        Self { kernel }
    }

    fn record(
        &mut self,
        window: Window,
        sampling: Option<Sampling>,
        context: &mut Context,
        mut recorder: impl LoggingObserver,
    ) -> Result<(), Halt> {
        if let Some(sampling) = sampling {
            for time in (0..sampling.count).map(|index| sampling.instant(index)) {
                self.kernel.run_through(time, context, &mut recorder)?;
                for station in 0..context.plan.model.stations.len() {
                    recorder.record_workload(station, self.kernel.workload(station, time));
                }
            }
        }
        self.kernel.run_through(window.to, context, &mut recorder)
    }
}

impl Engine for ByKernel {
    fn advance(
        &mut self,
        window: Window,
        sampling: Option<Sampling>,
        context: &mut Context,
        logs: &mut [WindowLog],
    ) -> Result<(), Halt> {
        if let Some(draws) = &mut logs[0].draws {
            self.work_at(window.from, draws);
        }
        match logs {
            [network, stations @ ..] if !stations.is_empty() => {
                let stations = stations.iter_mut().map(Recorder::new).collect();
                self.record(window, sampling, context, NetworkRecorder { network: Recorder::new(network), stations })
            }
            _ => self.record(window, sampling, context, Recorder::new(&mut logs[0])),
        }
    }

    fn keep_work(&mut self) {
        self.kernel.keep_workloads();
    }

    fn work_at(&self, now: f64, draws: &mut DrawSums) -> f64 {
        draws.schedule(self.kernel.arrivals.cursors.iter().map(|cursor| cursor.next));
        self.kernel.work_ahead(0, now)
    }

    fn entries(&self) -> Vec<(usize, f64)> {
        self.kernel.jobs().map(|job| (job.class(), job.entered)).collect()
    }

    fn opens(&self) -> f64 {
        self.kernel.last_opening()
    }

    fn shift(&mut self, by: f64) {
        self.kernel.shift(by);
    }
}
