//! What is kept of a sample, and where its sums lie in a group's row.

use super::empirical_cdf::EmpiricalCdf;

/// What is kept of each sample. Times are in whatever unit the caller records.
#[derive(Debug, Clone)]
pub(crate) struct SampleSpec {
    /// The highest moment.
    pub order: usize,
    /// Rising points of the cdf.
    pub points: Vec<f64>,
    /// Rising points of the tail of a time, and the same points for a count.
    pub tail_times: Vec<f64>,
    pub tail_counts: Vec<f64>,
    pub quantiles: Vec<f64>,
    /// The width of the histogram's finest bins.
    pub bin_unit: f64,
    /// Times may have atoms at the multiples of these, which are then kept exactly.
    pub lattices: Vec<f64>,
}

/// Where the sums of one random variable lie in a group's row. Saved parts hold such rows, so the order is fixed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Slots {
    pub first: usize,
    pub order: usize,
    pub probabilities: usize,
    pub quantiles: usize,
    pub tails: usize,
}

impl Slots {
    /// The sum of the squared weights.
    pub fn squares(self) -> usize {
        self.first
    }

    /// The total weight.
    pub fn weight(self) -> usize {
        self.power(0)
    }

    pub fn power(self, order: usize) -> usize {
        self.first + 1 + order
    }

    pub fn probability(self, index: usize) -> usize {
        self.power(self.order) + 1 + index
    }

    /// The group's own quantile, which does not add.
    pub fn quantile(self, index: usize) -> usize {
        self.probability(self.probabilities) + index
    }

    pub fn tail(self, index: usize) -> usize {
        self.quantile(self.quantiles) + index
    }

    pub fn end(self) -> usize {
        self.tail(self.tails)
    }

    /// For a variable that has only a mean: `sum` over so many observations.
    pub fn write_ratio(self, row: &mut [f64], sum: f64, observations: f64) {
        row[self.squares()] = observations;
        row[self.weight()] = observations;
        row[self.power(1)] = sum;
    }

    /// The cdf is made only if a quantile is wanted.
    pub(super) fn write_quantiles(self, row: &mut [f64], spec: &SampleSpec, cdf: impl FnOnce() -> EmpiricalCdf) {
        if self.quantiles == 0 {
            return;
        }
        let cdf = cdf();
        if cdf.is_empty() {
            return;
        }
        for (index, &probability) in spec.quantiles.iter().enumerate() {
            row[self.quantile(index)] = cdf.quantile(probability);
        }
    }
}
