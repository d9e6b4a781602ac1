//! The repetition of a profile.

use crate::numerics::{lattice, vector};

/// Takes a level down by a rounding error, so that one reached at the very end of a stretch belongs to that stretch.
pub(super) const JUST_BELOW: f64 = 1.0 - 1e-14;
/// Stands in for a total of 0, to divide by.
const LEAST_TOTAL: f64 = 1e-100;

#[derive(Debug, Clone, Copy)]
pub(super) struct Cycle {
    pub period: f64,
    /// The integral of the rate over one period.
    pub total: f64,
}

impl Cycle {
    /// The whole periods before `time`, and the time since.
    pub fn split_time(self, time: f64) -> (f64, f64) {
        let periods = lattice::multiple(time, self.period).unwrap_or((time / self.period).floor());
        (periods, (time - periods * self.period).max(0.0))
    }

    /// The start of the period in which Λ reaches `level`.
    #[inline(always)]
    pub fn start_for(self, level: f64) -> f64 {
        self.periods_before(level) * self.period
    }

    /// What is left of `level` at the start of that period.
    #[inline(always)]
    pub fn level_within(self, level: f64) -> f64 {
        let left = level - self.periods_before(level) * self.total;
        vector::max(vector::min(left, self.total), 0.0)
    }

    #[inline(always)]
    fn periods_before(self, level: f64) -> f64 {
        let periods = level * (JUST_BELOW / vector::max(self.total, LEAST_TOTAL));
        let whole = vector::round(periods + 0.5) - 1.0;
        vector::max(whole, 0.0)
    }
}
