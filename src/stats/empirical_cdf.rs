//! The distribution function of a binned sample.

use crate::numerics::roots;

const LEAST_PROBABILITY: f64 = 1e-15;
/// Lets a probability that an atom just reaches count as reached, despite rounding.
const JUST_BELOW: f64 = 1.0 - 1e-14;
const ROOT_TOLERANCE: f64 = 1e-12;
/// A root this close above an atom, in relation to its size, is that atom.
const AT_AN_ATOM: f64 = 1e-11;

/// The weight of a single value.
#[derive(Debug, Clone, Copy)]
pub(super) struct Atom {
    pub value: f64,
    pub weight: f64,
}

/// Weight that is spread evenly between two edges.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bin {
    pub low: f64,
    pub high: f64,
    pub weight: f64,
}

impl Bin {
    fn width(&self) -> f64 {
        self.high - self.low
    }

    fn density(&self) -> f64 {
        self.weight / self.width()
    }
}

/// How far the straight line through a bin may be off, along each axis.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Blur {
    pub in_value: f64,
    pub in_probability: f64,
}

/// It jumps at atoms, and runs straight within bins.
#[derive(Debug, Clone)]
pub(crate) struct EmpiricalCdf {
    atoms: Vec<Atom>,
    bins: Vec<Bin>,
    /// The weight of the first n atoms, and of the first n bins, for each n from 0.
    atoms_up_to: Vec<f64>,
    bins_up_to: Vec<f64>,
}

/// The nearest probability that a cdf surely reaches.
pub(super) fn reachable(probability: f64) -> f64 {
    probability.clamp(LEAST_PROBABILITY, 1.0) * JUST_BELOW
}

fn running_totals(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut totals = vec![0.0];
    let mut total = 0.0;
    for weight in weights {
        total += weight;
        totals.push(total);
    }
    totals
}

impl EmpiricalCdf {
    /// Both lists rise.
    pub(super) fn new(atoms: Vec<Atom>, bins: Vec<Bin>) -> Self {
        let atoms_up_to = running_totals(atoms.iter().map(|atom| atom.weight));
        let bins_up_to = running_totals(bins.iter().map(|bin| bin.weight));
        Self { atoms, bins, atoms_up_to, bins_up_to }
    }

    /// Each count n is spread over (n − 1, n], so that quantiles vary smoothly; round them up to get a count.
    pub(super) fn of_counts(weights: impl Iterator<Item = (usize, f64)>) -> Self {
        let bins = weights.map(|(count, weight)| Bin { low: count as f64 - 1.0, high: count as f64, weight });
        Self::new(Vec::new(), bins.filter(|bin| bin.weight > 0.0).collect())
    }

    fn total(&self) -> f64 {
        self.atoms_up_to[self.atoms.len()] + self.bins_up_to[self.bins.len()]
    }

    pub fn is_empty(&self) -> bool {
        self.total() == 0.0
    }

    fn atoms_through(&self, x: f64) -> usize {
        self.atoms.partition_point(|atom| atom.value <= x)
    }

    pub fn cdf(&self, x: f64) -> f64 {
        let on_atoms = self.atoms_up_to[self.atoms_through(x)];
        let bins_begun = self.bins.partition_point(|bin| bin.low <= x);
        let in_bins = bins_begun.checked_sub(1).map_or(0.0, |last| {
            let bin = self.bins[last];
            self.bins_up_to[last] + bin.weight * ((x - bin.low) / bin.width()).min(1.0)
        });
        (on_atoms + in_bins) / self.total()
    }

    /// In the bin that holds `x`. The density may vary within it by as much as it differs in the bins beside it: hardly
    /// at all for a smooth law, but wholly at the edge of one, or for one that fills only a few bins.
    pub fn blur_at(&self, x: f64) -> Blur {
        let index = self.bins.partition_point(|bin| bin.high < x);
        let Some(bin) = self.bins.get(index).filter(|bin| bin.low < x) else { return Blur::default() };
        let before = self.bins[..index].last().filter(|before| before.high == bin.low);
        let after = self.bins.get(index + 1).filter(|after| after.low == bin.high);
        let change = |beside: Option<&Bin>| (beside.map_or(0.0, Bin::density) / bin.density() - 1.0).abs();
        let share = change(before).max(change(after)).min(1.0);
        Blur { in_value: share * bin.width(), in_probability: share * bin.weight / self.total() }
    }

    pub fn is_atom(&self, x: f64) -> bool {
        self.atoms[..self.atoms_through(x)].last().is_some_and(|atom| atom.value == x)
    }

    /// NaN when there are no data.
    pub fn quantile(&self, probability: f64) -> f64 {
        let first_atom = self.atoms.first().map_or(f64::NAN, |atom| atom.value);
        let least = first_atom.min(self.bins.first().map_or(f64::NAN, |bin| bin.low));
        let probability = reachable(probability);
        if self.is_empty() || self.cdf(least) >= probability {
            return least;
        }
        let last_atom = self.atoms.last().map_or(f64::NAN, |atom| atom.value);
        let most = last_atom.max(self.bins.last().map_or(f64::NAN, |bin| bin.high));
        let root = roots::crossing(&|x| Some(self.cdf(x) - probability), least, most, ROOT_TOLERANCE).unwrap_or(most);
        match self.atoms[..self.atoms_through(root)].last() {
            Some(atom) if root - atom.value <= AT_AN_ATOM * root => atom.value,
            _ => root,
        }
    }
}
