//! Mixtures of exponential laws: P(X > x) = Σ pᵢ·exp(−rateᵢ·x).

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::phase_type::PhaseType;
use super::source::{BLOCK, Source, VariateBlock};
use crate::numerics::Complex;
use crate::numerics::matrix::{Matrix, row};
use crate::numerics::special::factorial;
use crate::numerics::vector::{self, vectorized};

#[derive(Debug)]
struct Hyperexponential {
    branches: Vec<Branch>,
}

#[derive(Debug, Clone, Copy)]
struct Branch {
    probability: f64,
    rate: f64,
}

impl Dist {
    /// Branches of equal rates are merged.
    pub fn hyperexponential(probabilities: &[f64], rates: &[f64]) -> Self {
        let mut branches: Vec<Branch> = Vec::new();
        for (&probability, &rate) in probabilities.iter().zip(rates).filter(|(probability, _)| **probability > 0.0) {
            match branches.iter_mut().find(|branch| branch.rate == rate) {
                Some(branch) => branch.probability += probability,
                None => branches.push(Branch { probability, rate }),
            }
        }
        match branches[..] {
            [only] => Self::exponential(1.0 / only.rate),
            _ => Self::new(Hyperexponential { branches }),
        }
    }

    /// Two branches that contribute equally to the mean; `scv` is at least 1.
    pub fn balanced_hyperexponential(mean: f64, scv: f64) -> Self {
        let common = (1.0 + ((scv - 1.0) / (scv + 1.0)).sqrt()) / 2.0;
        let rare = 1.0 / (2.0 * (scv + 1.0) * common);
        Self::hyperexponential(&[common, rare], &[2.0 * common / mean, 2.0 * rare / mean])
    }
}

impl Hyperexponential {
    fn mix(&self, of_rate: impl Fn(f64) -> f64) -> f64 {
        self.branches.iter().map(|branch| branch.probability * of_rate(branch.rate)).sum()
    }
}

impl Family for Hyperexponential {
    fn name(&self) -> String {
        "hyperexponential".into()
    }

    fn symbol(&self) -> String {
        format!("H{}", self.branches.len())
    }

    fn moment(&self, order: usize) -> f64 {
        factorial(order) * self.mix(|rate| rate.powi(-(order as i32)))
    }

    fn survival(&self, x: f64) -> f64 {
        self.mix(|rate| (-rate * x.max(0.0)).exp())
    }

    fn density(&self, x: f64) -> f64 {
        self.mix(|rate| rate * (-rate * x).exp())
    }

    fn excess(&self, x: f64) -> f64 {
        self.mix(|rate| (-rate * x).exp() / rate)
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(self.branches.iter().map(|branch| branch.rate).fold(f64::INFINITY, f64::min))
    }

    fn phase_type(&self) -> Option<PhaseType> {
        let order = self.branches.len();
        let start: Vec<f64> = self.branches.iter().map(|branch| branch.probability).collect();
        let generator = Matrix::from_fn(order, order, |i, j| if i == j { -self.branches[i].rate } else { 0.0 });
        Some(PhaseType::new(row(&start), generator))
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        Some(self.branches.iter().map(|branch| branch.probability * branch.rate / (s + branch.rate)).sum())
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        let mut choices = [0.0; BLOCK];
        source.uniforms(&mut choices);
        source.uniforms(block);
        vector::scaled_ln_in_place(block, -1.0);
        vectorized(
            #[inline(always)]
            move || {
                // Each branch claims the choices past the branches before it, so the last claim stands.
                let mut means = [0.0; BLOCK];
                let mut passed = 0.0;
                for &Branch { probability, rate } in &self.branches {
                    let branch_mean = 1.0 / rate;
                    for (mean, &choice) in means.iter_mut().zip(&choices) {
                        *mean = if choice > passed { branch_mean } else { *mean };
                    }
                    passed += probability;
                }
                for (value, mean) in block.iter_mut().zip(&means) {
                    *value *= mean;
                }
            },
        );
    }

    /// A branch is chosen by its share of the mean, and length bias makes it Erlang-2.
    fn length_biased(&self, source: &mut Source) -> f64 {
        let chosen = source.choose(self.branches.iter().map(|branch| branch.probability / branch.rate));
        (source.exponential() + source.exponential()) / self.branches[chosen].rate
    }
}
