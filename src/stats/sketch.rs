//! Whole distributions in bounded memory. Weights are integers, so sketches add up the same in any order.

use std::collections::BTreeMap;

use hdrhistogram::Histogram;
use serde::{Deserialize, Serialize};

use super::empirical_cdf::{Atom, Bin, EmpiricalCdf, reachable};

/// Weights near 1 become integers in this unit.
const WEIGHT_UNIT: f64 = (1 << 20) as f64;
/// They give 128 bins to the octave.
const SIGNIFICANT_DIGITS: u8 = 2;
/// The histogram resizes itself for any value up to twice this.
const LARGEST_VALUE: u64 = 1 << 61;

/// A weight near 1 as a sketch holds it.
#[inline]
pub(super) fn whole_weight(weight: f64) -> u64 {
    (weight * WEIGHT_UNIT + 0.5) as u64
}

/// Exact weights of single values, and a histogram of the rest.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "Saved", into = "Saved")]
pub(crate) struct Sketch {
    atoms: BTreeMap<u64, u64>,
    histogram: Histogram<u64>,
}

/// As in a part: pairs of a value and its weight.
#[derive(Serialize, Deserialize)]
struct Saved {
    atoms: Vec<(u64, u64)>,
    bins: Vec<(u64, u64)>,
}

impl From<Sketch> for Saved {
    fn from(sketch: Sketch) -> Self {
        Self { bins: sketch.bins().collect(), atoms: sketch.atoms.into_iter().collect() }
    }
}

impl From<Saved> for Sketch {
    fn from(saved: Saved) -> Self {
        let mut sketch = Self::default();
        for (value, weight) in saved.atoms {
            sketch.add_atom(value, weight);
        }
        for (value, weight) in saved.bins {
            sketch.add_to_bin(value, weight);
        }
        sketch
    }
}

impl Default for Sketch {
    fn default() -> Self {
        let histogram = Histogram::new(SIGNIFICANT_DIGITS).expect("two significant digits are allowed");
        Self { atoms: BTreeMap::new(), histogram }
    }
}

impl Sketch {
    /// The lower edges of the bins in use, with their weights.
    fn bins(&self) -> impl Iterator<Item = (u64, u64)> {
        let edge = |value| self.histogram.lowest_equivalent(value);
        self.histogram.iter_recorded().map(move |bin| (edge(bin.value_iterated_to()), bin.count_at_value()))
    }

    pub(super) fn add_atom(&mut self, value: u64, weight: u64) {
        let total = self.atoms.entry(value).or_default();
        *total = total.saturating_add(weight);
    }

    pub(super) fn add_to_bin(&mut self, value: u64, weight: u64) {
        self.histogram.record_n(value.min(LARGEST_VALUE), weight).ok();
    }

    pub fn merge(&mut self, other: &Self) {
        for (&value, &weight) in &other.atoms {
            self.add_atom(value, weight);
        }
        self.histogram.add(&other.histogram).expect("a histogram that resizes itself takes any other");
    }

    /// Of times, with the histogram's values `bin_unit` apart.
    pub fn of_times(&self, bin_unit: f64) -> EmpiricalCdf {
        let atoms = self.atoms.iter().map(|(&value, &weight)| Atom { value: value as f64, weight: weight as f64 });
        let bins = self.bins().map(|(low, weight)| Bin {
            low: low as f64 * bin_unit,
            high: self.histogram.next_non_equivalent(low) as f64 * bin_unit,
            weight: weight as f64,
        });
        EmpiricalCdf::new(atoms.collect(), bins.collect())
    }

    /// A quantile of times, straight within the bin that the histogram finds. It is `None` where there are atoms other
    /// than 0, which the histogram knows nothing of; [`Self::of_times`] has those.
    pub fn quantile_of_times(&self, probability: f64, bin_unit: f64) -> Option<f64> {
        if self.histogram.is_empty() || self.atoms.keys().any(|&value| value > 0) {
            return None;
        }
        let at_zero = self.atoms.get(&0).map_or(0.0, |&weight| weight as f64);
        let in_bins = self.histogram.len() as f64;
        let weight_below = reachable(probability) * (at_zero + in_bins) - at_zero;
        if weight_below <= 0.0 {
            return Some(0.0);
        }
        let value = self.histogram.value_at_quantile(weight_below / in_bins);
        let low = self.histogram.lowest_equivalent(value);
        let in_earlier_bins = if low == 0 { 0 } else { self.histogram.count_between(0, low - 1) };
        let share_of_bin = (weight_below - in_earlier_bins as f64) / self.histogram.count_at(value) as f64;
        Some((low as f64 + share_of_bin.clamp(0.0, 1.0) * self.histogram.equivalent_range(value) as f64) * bin_unit)
    }

    pub fn of_counts(&self) -> EmpiricalCdf {
        EmpiricalCdf::of_counts(self.atoms.iter().map(|(&count, &weight)| (count as usize, weight as f64)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn quantiles_land_on_atoms_and_run_straight_within_bins() {
        let sketch = Sketch::from(Saved { atoms: vec![(0, 2), (700, 4)], bins: vec![(1024, 4)] });
        let cdf = sketch.of_times(1.0);
        assert_eq!([0.1, 0.2, 0.5].map(|p| cdf.quantile(p)), [0.0, 0.0, 700.0]);
        assert_near(cdf.quantile(0.8), 1028.0, 1e-6);
        assert_eq!(sketch.quantile_of_times(0.8, 1.0), None);
    }

    #[test]
    fn merged_histograms_give_the_quantiles_of_the_cdf() {
        let mut sketch = Sketch::from(Saved { atoms: vec![(0, 3)], bins: vec![(0, 1), (77, 2)] });
        sketch.merge(&Sketch::from(Saved { atoms: vec![], bins: vec![(77, 1), (1024, 4), (1 << 40, 5)] }));
        let cdf = sketch.of_times(2.0);
        for probability in [0.0, 0.1, 0.2, 0.25, 0.3, 0.5, 0.7, 0.99, 1.0] {
            let right = cdf.quantile(probability);
            assert_near(sketch.quantile_of_times(probability, 2.0).unwrap(), right, 1e-9 * right);
        }
        assert_near(sketch.quantile_of_times(9.0 / 16.0, 2.0).unwrap(), 2056.0, 1e-9);
    }
}
