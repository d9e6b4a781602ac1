//! For how long a count has had each value.

use std::collections::VecDeque;

/// It takes room only for the range of values that it has met.
#[derive(Debug, Clone, Default)]
pub(crate) struct TimeWeights {
    least: usize,
    weights: VecDeque<f64>,
}

impl TimeWeights {
    pub fn add(&mut self, count: usize, weight: f64) {
        if self.weights.is_empty() {
            self.least = count;
        }
        while count < self.least {
            self.weights.push_front(0.0);
            self.least -= 1;
        }
        if count - self.least >= self.weights.len() {
            self.weights.resize(count - self.least + 1, 0.0);
        }
        self.weights[count - self.least] += weight;
    }

    pub fn pooled<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut pooled = Self::default();
        for (count, weight) in all.into_iter().flat_map(Self::entries) {
            pooled.add(count, weight);
        }
        pooled
    }

    /// Each count with its weight, in rising order.
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = (usize, f64)> {
        self.weights.iter().enumerate().map(|(index, &weight)| (self.least + index, weight))
    }

    pub fn total(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// The weighted sum of a function of the count.
    pub fn sum_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.entries().map(|(count, weight)| weight * function(count as f64)).sum()
    }

    pub fn mean(&self) -> f64 {
        self.sum_of(|count| count) / self.total()
    }

    /// The count of the greatest weight, and that weight.
    pub fn mode(&self) -> Option<(usize, f64)> {
        self.entries().max_by(|(_, a), (_, b)| a.total_cmp(b))
    }

    /// The least count up to which the weights reach this share of all; NaN if there are none.
    pub fn quantile(&self, probability: f64) -> f64 {
        let mut missing = probability.clamp(0.0, 1.0 - 1e-12) * self.total();
        for (count, weight) in self.entries() {
            missing -= weight;
            if missing <= 0.0 {
                return count as f64;
            }
        }
        f64::NAN
    }
}
