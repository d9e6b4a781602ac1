//! Laws on finitely many values: fixed times, discrete laws and measured samples.

use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::point_masses::PointMasses;
use super::source::{Source, VariateBlock};
use crate::numerics::{Complex, effort};
use crate::words;

/// A value within this relative distance of a point is that point.
const ROUNDING: f64 = 1e-12;
const EFFORT_PER_ATOM: f64 = 30.0;
/// From this many atoms on, a transform is quicker as a vector loop.
const MANY_ATOMS: usize = 5;

#[derive(Debug)]
struct Discrete {
    /// The values, rising, each with its probability.
    atoms: Vec<(f64, f64)>,
    /// For each atom, the sums over it and all above it. An empty sum comes last.
    tails: Vec<TailSums>,
    masses: PointMasses,
    /// `None` for a single value.
    alias: Option<WeightedAliasIndex<f64>>,
}

#[derive(Debug, Clone, Copy, Default)]
struct TailSums {
    probability: f64,
    partial_mean: f64,
}

impl Dist {
    pub fn deterministic(value: f64) -> Self {
        Self::discrete([(value, 1.0)])
    }

    /// Values with weights, in any order and with repeats.
    pub fn discrete(weighted: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut atoms = merge_repeats(weighted);
        let total: f64 = atoms.iter().map(|(_, weight)| weight).sum();
        for (_, weight) in &mut atoms {
            *weight /= total;
        }

        let mut tails = vec![TailSums::default(); atoms.len() + 1];
        for (index, &(value, probability)) in atoms.iter().enumerate().rev() {
            let above = tails[index + 1];
            tails[index].probability = above.probability + probability;
            tails[index].partial_mean = above.partial_mean + probability * value;
        }

        let probabilities = atoms.iter().map(|&(_, probability)| probability).collect();
        let alias = if atoms.len() > 1 { WeightedAliasIndex::new(probabilities).ok() } else { None };
        Self::new(Discrete { masses: PointMasses::new(&atoms), atoms, tails, alias })
    }
}

/// Each value that has any weight once, in rising order, with its whole weight.
fn merge_repeats(weighted: impl IntoIterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut sorted: Vec<(f64, f64)> = weighted.into_iter().filter(|&(_, weight)| weight > 0.0).collect();
    sorted.sort_by(|(a, _), (b, _)| a.total_cmp(b));

    let mut merged: Vec<(f64, f64)> = Vec::new();
    for (value, weight) in sorted {
        match merged.last_mut() {
            Some((last_value, last_weight)) if *last_value == value => *last_weight += weight,
            _ => merged.push((value, weight)),
        }
    }
    merged
}

impl Discrete {
    #[inline]
    fn value(&self, index: usize) -> f64 {
        let (value, _) = self.atoms[index];
        value
    }

    /// What lies above `x`, where a value that differs from it by rounding alone does not.
    fn beyond(&self, x: f64) -> TailSums {
        self.tails[self.atoms.partition_point(|&(value, _)| value <= x + ROUNDING * x.abs())]
    }
}

impl Family for Discrete {
    fn name(&self) -> String {
        match self.atoms.len() {
            1 => "deterministic".into(),
            count => format!("discrete on {} values", words::count(count)),
        }
    }

    fn symbol(&self) -> String {
        let symbol = if self.atoms.len() == 1 { "D" } else { "G" };
        symbol.into()
    }

    fn moment(&self, order: usize) -> f64 {
        self.atoms.iter().map(|(value, probability)| probability * value.powi(order as i32)).sum()
    }

    fn survival(&self, x: f64) -> f64 {
        self.beyond(x).probability.min(1.0)
    }

    fn density(&self, _: f64) -> f64 {
        0.0
    }

    fn excess(&self, x: f64) -> f64 {
        let TailSums { probability, partial_mean } = self.beyond(x);
        (partial_mean - x * probability).max(0.0)
    }

    fn support(&self) -> (f64, f64) {
        (self.value(0), self.value(self.atoms.len() - 1))
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(f64::INFINITY)
    }

    fn atoms(&self) -> &[(f64, f64)] {
        &self.atoms
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        if self.atoms.len() >= MANY_ATOMS && s.re > 0.0 {
            return Some(self.masses.transform(s));
        }
        effort::spend(EFFORT_PER_ATOM * self.atoms.len() as f64);
        Some(self.atoms.iter().map(|&(value, probability)| (-s * value).exp() * probability).sum())
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        match &self.alias {
            Some(alias) => block.fill_with(|| self.value(alias.sample(source))),
            None => block.fill(self.value(0)),
        }
    }

    fn length_biased(&self, source: &mut Source) -> f64 {
        let level = source.uniform() * self.tails[0].partial_mean;
        let atoms_reaching_level = self.tails.partition_point(|tail| tail.partial_mean > level);
        self.value(atoms_reaching_level.saturating_sub(1))
    }
}
