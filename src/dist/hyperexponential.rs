//! Mixtures of exponential laws: P(X > x) = Σ pᵢ·exp(−rateᵢ·x).

use super::{BLOCK, Block, Dist, Family, PhaseType, Source, Tail};
use crate::numerics::Complex;
use crate::numerics::matrix::{Matrix, row};
use crate::numerics::special::factorial;
use crate::numerics::vector::{self, map_in_place, vectorized};

/// The probability and the rate of each branch.
#[derive(Debug)]
struct Hyperexponential(Vec<(f64, f64)>);

impl Dist {
    pub fn hyperexponential(probabilities: &[f64], rates: &[f64]) -> Self {
        let mut branches: Vec<(f64, f64)> = Vec::new();
        for (&probability, &rate) in probabilities.iter().zip(rates).filter(|(probability, _)| **probability > 0.0) {
            match branches.iter_mut().find(|branch| branch.1 == rate) {
                Some(branch) => branch.0 += probability,
                None => branches.push((probability, rate)),
            }
        }
        match branches[..] {
            [(_, rate)] => Self::exponential(1.0 / rate),
            _ => Self::new(Hyperexponential(branches)),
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
        self.0.iter().map(|&(probability, rate)| probability * of_rate(rate)).sum()
    }
}

impl Family for Hyperexponential {
    fn name(&self) -> String {
        "hyperexponential".into()
    }

    fn symbol(&self) -> String {
        format!("H{}", self.0.len())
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
        Tail::Exponential(self.0.iter().map(|branch| branch.1).fold(f64::INFINITY, f64::min))
    }

    fn phase_type(&self) -> Option<PhaseType> {
        let (start, rates): (Vec<f64>, Vec<f64>) = self.0.iter().copied().unzip();
        let generator = Matrix::from_fn(rates.len(), rates.len(), |i, j| if i == j { -rates[i] } else { 0.0 });
        Some(PhaseType::new(row(&start), generator))
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        Some(self.0.iter().map(|&(probability, rate)| probability * rate / (s + rate)).sum())
    }

    fn fill(&self, source: &mut Source, block: &mut Block) {
        let mut choices = [0.0; BLOCK];
        source.uniforms(&mut choices);
        source.uniforms(block);
        map_in_place(block, move |uniform| -vector::ln(uniform));
        vectorized(
            #[inline(always)]
            move || {
                let (mut means, mut passed) = ([0.0; BLOCK], 0.0);
                for &(probability, rate) in &self.0 {
                    let branch_mean = 1.0 / rate;
                    for (mean, &choice) in means.iter_mut().zip(&choices) {
                        *mean = if choice > passed { branch_mean } else { *mean };
                    }
                    passed += probability;
                }
                block.iter_mut().zip(&means).for_each(|(value, mean)| *value *= mean);
            },
        );
    }

    fn length_biased(&self, source: &mut Source) -> f64 {
        let branch = source.choose(self.0.iter().map(|(probability, rate)| probability / rate));
        (source.exponential() + source.exponential()) / self.0[branch].1
    }
}
