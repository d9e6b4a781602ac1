//! Intervals from the batches of one record, which follow each other and so are not quite independent.

use crate::stats::{Jackknife, student_quantile};

const INTERVAL_TAIL: f64 = 0.025;
/// Batches that are more alike than this are too short for any interval.
const LARGEST_CORRELATION: f64 = 0.6;
const MOST_CORRELATION_ALLOWED_FOR: f64 = 0.75;
/// Batches that are alike count as fewer, but as no fewer than these.
const LEAST_INDEPENDENT: usize = 6;
/// Fewer show nothing of their correlation.
const LEAST_FOR_A_CORRELATION: usize = 8;

#[derive(Debug, Clone, Copy)]
pub(super) struct BatchEstimate {
    pub value: f64,
    /// The standard error; NaN with fewer than two batches.
    pub error: f64,
    pub batches: usize,
    pub is_reliable: bool,
    /// What the correlation of the batches multiplies the error by.
    widening: f64,
    skew: f64,
}

impl BatchEstimate {
    /// A `statistic` of some sums. Batches whose first sum is 0 have no part in it.
    pub fn new<const N: usize>(batches: impl Iterator<Item = [f64; N]>, statistic: impl Fn([f64; N]) -> f64) -> Self {
        let groups: Vec<Vec<f64>> = batches.filter(|sums| sums[0] > 0.0).map(Vec::from).collect();
        let jackknife = Jackknife::new(&groups, std::array::from_fn(|slot| slot), statistic);
        let estimate = jackknife.estimate();

        // The variance of the mean of a series whose correlations fall geometrically.
        let shows_correlation = groups.len() >= LEAST_FOR_A_CORRELATION;
        let correlation = if shows_correlation { jackknife.serial_correlation() } else { 0.0 };
        // A short series shows too little of it (Marriott and Pope 1954).
        let bias = if shows_correlation { (1.0 + 3.0 * correlation) / groups.len() as f64 } else { 0.0 };
        let allowed = (correlation + bias).clamp(0.0, MOST_CORRELATION_ALLOWED_FOR);
        let widening = ((1.0 + allowed) / (1.0 - allowed)).sqrt();
        Self {
            value: estimate.value,
            error: estimate.error * widening,
            widening,
            batches: groups.len(),
            is_reliable: correlation <= LARGEST_CORRELATION,
            skew: estimate.skew,
        }
    }

    /// Of batches that each give a weight, and a sum to divide by it.
    pub fn ratio(batches: impl Iterator<Item = [f64; 2]>) -> Self {
        Self::new(batches, |[weight, sum]| sum / weight)
    }

    /// For a difference whose batches would not be alike if it were 0.
    pub fn uncorrelated(self) -> Self {
        Self { error: self.error / self.widening, widening: 1.0, ..self }
    }

    pub fn half_width(&self) -> Option<f64> {
        self.reach(INTERVAL_TAIL)
    }

    /// How far the truth may be, but for this chance on each side. A skewed mean needs more than Student's law gives
    /// (Johnson 1978).
    pub fn reach(&self, tail: f64) -> Option<f64> {
        if !self.error.is_finite() {
            return None;
        }
        let independent = (self.batches as f64 / self.widening.powi(2)).round() as usize;
        let critical = student_quantile(tail, independent.max(self.batches.min(LEAST_INDEPENDENT)));
        let skew = if self.skew.is_finite() { self.skew.abs() } else { 0.0 };
        Some(
            self.error
                * (critical + skew * (2.0 * critical.min(4.0).powi(2) + 1.0) / (6.0 * (self.batches as f64).sqrt())),
        )
    }
}
