//! The tables `[run]` and `[observe]`: how long to run a system, and what to measure.

use crate::table::Metric;

/// `None` leaves the choice to the simulator.
#[derive(Debug, Clone, Default)]
pub(crate) struct Run {
    pub seed: u64,
    pub replicas: Option<u64>,
    pub customers: Option<u64>,
    pub warmup: Option<u64>,
    pub precision: Option<f64>,
    /// The most customers that a run to a precision may take in all.
    pub budget: Option<u64>,
    pub without_controls: bool,
    /// Rising and distinct; empty in steady state.
    pub times: Vec<f64>,
}

/// The lists are rising and distinct.
#[derive(Debug, Clone, Default)]
pub(crate) struct Observe {
    pub metrics: Vec<Metric>,
    pub cdf_at: Vec<f64>,
    pub tail_at: Vec<f64>,
    pub pmf_to: Option<usize>,
    pub quantiles: Vec<f64>,
    pub moments: usize,
    pub joint_to: Option<usize>,
}

impl Observe {
    pub fn has(&self, metric: Metric) -> bool {
        self.metrics.contains(&metric)
    }

    pub fn has_any(&self, metrics: &[Metric]) -> bool {
        metrics.iter().any(|&metric| self.has(metric))
    }

    pub fn follows_customers(&self) -> bool {
        self.metrics.iter().any(|metric| metric.follows_a_customer())
    }

    /// How many probabilities of a metric are asked for: those of its pmf, or of its cdf.
    pub fn probabilities(&self, metric: Metric) -> usize {
        match metric {
            _ if metric.is_single_number() => 0,
            _ if metric.is_count() => self.pmf_length(metric),
            _ => self.cdf_at.len(),
        }
    }

    /// How many tail probabilities of a metric are asked for.
    pub fn tails(&self, metric: Metric) -> usize {
        if metric.has_distribution() && metric != Metric::Idle { self.tail_at.len() } else { 0 }
    }

    /// The points at which the distributions of times are read.
    pub fn points_of_times(&self) -> impl Iterator<Item = f64> {
        self.cdf_at.iter().chain(&self.tail_at).copied()
    }

    /// The highest moment that any row needs; the variance is always given.
    pub fn order(&self) -> usize {
        self.moments.max(2)
    }

    /// How many probabilities of a count are asked for.
    pub fn pmf_length(&self, metric: Metric) -> usize {
        match self.pmf_to {
            None => 0,
            Some(last) if metric == Metric::Idle => last.min(1) + 1,
            Some(last) => last + 1,
        }
    }
}
