//! A weighted sample of a count.

use super::empirical_cdf::EmpiricalCdf;
use super::sketch::{Sketch, whole_weight};
use super::slots::{SampleSpec, Slots};

/// The weight of each value, over the range that has been seen.
#[derive(Debug, Clone, Default)]
pub(crate) struct CountSample {
    least: usize,
    weights: Vec<f64>,
}

impl CountSample {
    #[inline]
    pub fn record(&mut self, count: usize, weight: f64) {
        match self.weights.get_mut(count.wrapping_sub(self.least)) {
            Some(total) => *total += weight,
            None => self.span(count, count)[0] += weight,
        }
    }

    /// The weights of the counts from `least` to `most`, to be added to.
    #[inline(never)]
    pub fn span(&mut self, least: usize, most: usize) -> &mut [f64] {
        if self.weights.is_empty() {
            self.least = least;
        } else if least < self.least {
            // With room to spare, so that a falling count does not move the weights at each step.
            let lowered = least.saturating_sub(self.weights.len() / 2);
            self.weights.splice(..0, std::iter::repeat_n(0.0, self.least - lowered));
            self.least = lowered;
        }
        if self.weights.len() <= most - self.least {
            self.weights.resize(most - self.least + 1, 0.0);
        }
        &mut self.weights[least - self.least..=most - self.least]
    }

    pub fn weight_of(&self, count: usize) -> f64 {
        self.weights.get(count.wrapping_sub(self.least)).copied().unwrap_or(0.0)
    }

    /// The counts that have weight, each with it.
    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.least..).zip(self.weights.iter().copied()).filter(|&(_, weight)| weight != 0.0)
    }

    pub fn total_weight(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// Of each count times its weight.
    pub fn weighted_sum(&self) -> f64 {
        self.weights().map(|(count, weight)| count as f64 * weight).sum()
    }

    /// This sample together with another.
    pub fn with(&self, other: &Self) -> Self {
        let mut both = Self::default();
        for (count, weight) in self.weights().chain(other.weights()) {
            both.record(count, weight);
        }
        both
    }

    /// A weight of `unit` counts as one observation.
    pub fn write(&self, row: &mut [f64], slots: Slots, unit: f64, spec: &SampleSpec, sketch: Option<&mut Sketch>) {
        for (count, weight) in self.weights() {
            let observations = weight / unit;
            row[slots.squares()] += observations;
            if count < slots.probabilities {
                row[slots.probability(count)] = observations;
            }
            let exceeded = spec.tail_counts[..slots.tails].partition_point(|&point| point < count as f64);
            for index in 0..exceeded {
                row[slots.tail(index)] += observations;
            }
            let mut term = observations;
            for order in 0..=slots.order {
                row[slots.power(order)] += term;
                term *= count as f64;
            }
        }
        slots.write_quantiles(row, spec, || EmpiricalCdf::of_counts(self.weights()));

        let Some(sketch) = sketch else { return };
        for (count, weight) in self.weights() {
            let weight = whole_weight(weight / unit);
            if weight > 0 {
                sketch.add_atom(count as u64, weight);
            }
        }
    }
}
