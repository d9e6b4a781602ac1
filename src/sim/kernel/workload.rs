//! The work present at a station. It falls at a constant rate from one event to the next.

use crate::numerics::vector;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Workload {
    /// At `since`.
    work: f64,
    since: f64,
    rate: f64,
}

impl Workload {
    /// At a time from the last event to the next.
    #[inline(always)]
    pub fn at(&self, time: f64) -> f64 {
        vector::max(self.work - self.rate * (time - self.since), 0.0)
    }

    #[inline(always)]
    pub fn add(&mut self, work: f64) {
        self.work += work;
    }

    /// To be called at each event, before any work is added.
    #[inline(always)]
    pub fn advance(&mut self, now: f64) {
        self.work = self.at(now);
        self.since = now;
    }

    #[inline(always)]
    pub fn set_rate(&mut self, rate: f64) {
        self.rate = rate;
    }

    /// Drops what rounding has left, once nobody is present.
    #[inline(always)]
    pub fn clear_if(&mut self, is_empty: bool) {
        self.work *= f64::from(!is_empty);
    }

    pub fn shift(&mut self, by: f64) {
        self.since -= by;
    }
}
