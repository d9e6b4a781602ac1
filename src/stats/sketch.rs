//! Whole distributions in bounded memory. Weights are integers, so sketches add up the same in any order.

use std::collections::BTreeMap;

use hdrhistogram::Histogram;
use serde::{Deserialize, Serialize};

use crate::numerics::roots;

/// Exact weights of single values, and a histogram of the rest with 128 bins to the octave.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "Saved", into = "Saved")]
pub(crate) struct Sketch {
    atoms: BTreeMap<u64, u64>,
    histogram: Histogram<u64>,
}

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
        sketch.add(saved.atoms, saved.bins);
        sketch
    }
}

impl Default for Sketch {
    fn default() -> Self {
        Self { atoms: BTreeMap::new(), histogram: Histogram::new(2).expect("two significant digits are allowed") }
    }
}

impl Sketch {
    /// The lower edges of the bins in use, with their weights.
    fn bins(&self) -> impl Iterator<Item = (u64, u64)> {
        let edge = |value| self.histogram.lowest_equivalent(value);
        self.histogram.iter_recorded().map(move |bin| (edge(bin.value_iterated_to()), bin.count_at_value()))
    }

    pub fn add(&mut self, atoms: impl IntoIterator<Item = (u64, u64)>, bins: impl IntoIterator<Item = (u64, u64)>) {
        for (value, weight) in atoms {
            let total = self.atoms.entry(value).or_default();
            *total = total.saturating_add(weight);
        }
        for (value, weight) in bins {
            // The histogram resizes itself for any value up to 2⁶².
            _ = self.histogram.record_n(value.min(1 << 61), weight);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.add(other.atoms.iter().map(|(&value, &weight)| (value, weight)), other.bins());
    }

    /// Of times, with the histogram's values `bin_unit` apart.
    pub fn of_times(&self, bin_unit: f64) -> Cumulative {
        let edges = |low: u64| (low as f64 * bin_unit, self.histogram.next_non_equivalent(low) as f64 * bin_unit);
        let atoms = self.atoms.iter().map(|(&value, &weight)| (value as f64, weight as f64));
        Cumulative::new(atoms, self.bins().map(|(low, weight)| (edges(low), weight as f64)))
    }

    pub fn of_counts(&self) -> Cumulative {
        Cumulative::of_counts(self.atoms.iter().map(|(&count, &weight)| (count as usize, weight as f64)))
    }
}

/// A distribution function with jumps at atoms, and straight within bins.
#[derive(Debug, Clone)]
pub(crate) struct Cumulative {
    /// Each with the weight of all atoms up to and including it.
    atoms: Vec<(f64, f64)>,
    /// Each with its edges, the weight of all bins before it, and its own.
    bins: Vec<((f64, f64), f64, f64)>,
    total: f64,
}

impl Cumulative {
    /// Both lists rise.
    pub(super) fn new(atoms: impl Iterator<Item = (f64, f64)>, bins: impl Iterator<Item = ((f64, f64), f64)>) -> Self {
        let (mut on_atoms, mut in_bins) = (0.0, 0.0);
        let atoms = atoms.map(|(value, weight)| (value, running(&mut on_atoms, weight) + weight)).collect();
        let bins = bins.map(|(edges, weight)| (edges, running(&mut in_bins, weight), weight)).collect();
        Self { atoms, bins, total: on_atoms + in_bins }
    }

    /// Each count n is spread over (n − 1, n], so that quantiles vary smoothly; round them up to get a count.
    pub(super) fn of_counts(weights: impl Iterator<Item = (usize, f64)>) -> Self {
        let bins =
            weights.filter(|count| count.1 > 0.0).map(|(count, weight)| ((count as f64 - 1.0, count as f64), weight));
        Self::new(std::iter::empty(), bins)
    }

    pub fn is_empty(&self) -> bool {
        self.total == 0.0
    }

    pub fn cdf(&self, x: f64) -> f64 {
        let on_atoms = self.atoms[..self.atoms.partition_point(|atom| atom.0 <= x)].last().map_or(0.0, |atom| atom.1);
        let bin = self.bins[..self.bins.partition_point(|bin| bin.0.0 <= x)].last();
        let in_bins = bin.map_or(0.0, |&((low, high), before, own)| before + own * ((x - low) / (high - low)).min(1.0));
        (on_atoms + in_bins) / self.total
    }

    /// NaN when there are no data.
    pub fn quantile(&self, probability: f64) -> f64 {
        let edges = || self.bins.iter().flat_map(|bin| [bin.0.0, bin.0.1]);
        let ends = [
            self.atoms.first().map(|atom| atom.0),
            self.atoms.last().map(|atom| atom.0),
            edges().next(),
            edges().next_back(),
        ];
        let (least, most) =
            ends.into_iter().flatten().fold((f64::NAN, f64::NAN), |(least, most), x| (x.min(least), x.max(most)));
        let probability = probability.clamp(1e-15, 1.0) * (1.0 - 1e-14);
        if self.is_empty() || self.cdf(least) >= probability {
            return least;
        }
        let found = roots::crossing(&|x| Some(self.cdf(x) - probability), least, most, 1e-12).unwrap_or(most);
        let atom = self.atoms[..self.atoms.partition_point(|atom| atom.0 <= found)].last();
        atom.map(|atom| atom.0).filter(|&atom| found - atom <= 1e-11 * found).unwrap_or(found)
    }
}

/// Adds to a sum and gives what it was before.
fn running(sum: &mut f64, term: f64) -> f64 {
    std::mem::replace(sum, *sum + term)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn quantiles_land_on_atoms_and_run_straight_within_bins() {
        let mut sketch = Sketch::default();
        sketch.add([(0, 2), (700, 4)], [(1024, 4)]);
        let cumulative = sketch.of_times(1.0);
        assert_eq!([0.1, 0.2, 0.5].map(|p| cumulative.quantile(p)), [0.0, 0.0, 700.0]);
        assert_near(cumulative.quantile(0.8), 1028.0, 1e-6);
    }
}
