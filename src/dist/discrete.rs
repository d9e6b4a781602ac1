//! Laws on finitely many values: fixed times, discrete laws and measured samples.

use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::{Block, Dist, Family, Source, Tail};
use crate::numerics::{Complex, effort};

#[derive(Debug)]
struct Discrete {
    atoms: Vec<(f64, f64)>,
    /// The probability and the partial mean of each atom and all above it, ending in zeros.
    above: Vec<(f64, f64)>,
    /// `None` for a single value.
    alias: Option<WeightedAliasIndex<f64>>,
}

impl Dist {
    pub fn deterministic(value: f64) -> Self {
        Self::discrete([(value, 1.0)])
    }

    /// Values with weights, in any order and with repeats.
    pub fn discrete(weighted: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut atoms: Vec<(f64, f64)> = weighted.into_iter().filter(|atom| atom.1 > 0.0).collect();
        atoms.sort_by(|a, b| a.0.total_cmp(&b.0));
        atoms.dedup_by(|later, kept| (later.0 == kept.0).then(|| kept.1 += later.1).is_some());
        let total: f64 = atoms.iter().map(|atom| atom.1).sum();
        atoms.iter_mut().for_each(|atom| atom.1 /= total);
        let mut above = vec![(0.0, 0.0); atoms.len() + 1];
        for (i, &(value, probability)) in atoms.iter().enumerate().rev() {
            above[i] = (above[i + 1].0 + probability, above[i + 1].1 + probability * value);
        }
        let alias = WeightedAliasIndex::new(atoms.iter().map(|atom| atom.1).collect()).ok().filter(|_| atoms.len() > 1);
        Self::new(Discrete { atoms, above, alias })
    }
}

impl Discrete {
    /// What lies above `x`, where a value that differs from it by rounding alone does not.
    fn beyond(&self, x: f64) -> (f64, f64) {
        self.above[self.atoms.partition_point(|atom| atom.0 <= x + 1e-12 * x.abs())]
    }
}

impl Family for Discrete {
    fn name(&self) -> String {
        match self.atoms.len() {
            1 => "deterministic".into(),
            count => format!("discrete on {} values", crate::words::count(count)),
        }
    }

    fn symbol(&self) -> String {
        if self.atoms.len() == 1 { "D" } else { "G" }.into()
    }

    fn moment(&self, order: usize) -> f64 {
        self.atoms.iter().map(|(value, probability)| probability * value.powi(order as i32)).sum()
    }

    fn survival(&self, x: f64) -> f64 {
        self.beyond(x).0.min(1.0)
    }

    fn density(&self, _: f64) -> f64 {
        0.0
    }

    fn excess(&self, x: f64) -> f64 {
        let (probability, partial_mean) = self.beyond(x);
        (partial_mean - x * probability).max(0.0)
    }

    fn support(&self) -> (f64, f64) {
        (self.atoms[0].0, self.atoms[self.atoms.len() - 1].0)
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(f64::INFINITY)
    }

    fn atoms(&self) -> &[(f64, f64)] {
        &self.atoms
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        effort::spend(30.0 * self.atoms.len() as f64);
        Some(self.atoms.iter().map(|&(value, probability)| (-s * value).exp() * probability).sum())
    }

    fn fill(&self, source: &mut Source, block: &mut Block) {
        match &self.alias {
            Some(alias) => block.fill_with(|| self.atoms[alias.sample(source)].0),
            None => block.fill(self.atoms[0].0),
        }
    }

    fn length_biased(&self, source: &mut Source) -> f64 {
        let level = source.uniform() * self.above[0].1;
        self.atoms[self.above.partition_point(|above| above.1 > level).saturating_sub(1)].0
    }
}
