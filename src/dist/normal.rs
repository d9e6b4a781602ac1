//! The normal law cut at 0: negative draws are thrown away. Before the cut it has the mean μ and the deviation σ.

use rand_distr::{Distribution, StandardNormal};

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::source::{BLOCK, Source, VariateBlock};
use crate::numerics::roots;
use crate::numerics::special::{normal_density, normal_tail};

/// A cut law has an scv below 1, and nears that only when almost all is cut off. Up to this, more than 2 % is left,
/// and the recursion for the moments keeps its digits.
pub(crate) const LARGEST_NORMAL_SCV: f64 = 0.81;
/// μ/σ for that scv lies above this.
const DEEPEST_CUT: f64 = -2.0;
/// Past this μ/σ the cut changes no digit.
const UNCUT: f64 = 9.0;
const TOLERANCE: f64 = 1e-15;

#[derive(Debug, Clone, Copy)]
struct CutNormal {
    mu: f64,
    sigma: f64,
    /// The share that the cut leaves.
    kept: f64,
}

impl Dist {
    /// With this mean and scv after the cut.
    pub fn normal(mean: f64, scv: f64) -> Self {
        let ratio = mean_over_deviation_before_cut(scv);
        let sigma = mean / CutNormal::new(ratio, 1.0).mean();
        Self::with_mean_and_scv(CutNormal::new(ratio * sigma, sigma), mean, scv)
    }

    /// With this mean and deviation before the cut.
    pub fn normal_before_cut(mu: f64, sigma: f64) -> Self {
        let law = CutNormal::new(mu, sigma);
        Self::with_mean_and_scv(law, law.mean(), law.scv())
    }
}

fn mean_over_deviation_before_cut(scv: f64) -> f64 {
    let without_cut = 1.0 / scv.sqrt();
    if without_cut >= UNCUT {
        return without_cut;
    }
    // The search runs over positive numbers, since its tolerance is relative.
    let excess = |height: f64| Some(scv - CutNormal::new(DEEPEST_CUT + height, 1.0).scv());
    DEEPEST_CUT + roots::crossing_above(&excess, 0.0, 1.0, TOLERANCE).unwrap_or(0.0)
}

impl CutNormal {
    fn new(mu: f64, sigma: f64) -> Self {
        Self { mu, sigma, kept: normal_tail(-mu / sigma) }
    }

    /// How far the cut moves the mean.
    fn lift(self) -> f64 {
        self.sigma * normal_density(self.mu / self.sigma) / self.kept
    }

    fn mean(self) -> f64 {
        self.mu + self.lift()
    }

    fn scv(self) -> f64 {
        (self.sigma / self.mean()).powi(2) - self.lift() / self.mean()
    }

    fn standardised(self, x: f64) -> f64 {
        (x.max(0.0) - self.mu) / self.sigma
    }
}

impl Family for CutNormal {
    fn name(&self) -> String {
        "normal cut at 0".into()
    }

    /// E Xᵏ = μ·E Xᵏ⁻¹ + (k − 1)·σ²·E Xᵏ⁻², from k = 2 on.
    fn moment(&self, order: usize) -> f64 {
        let mut moments = vec![1.0, self.mean()];
        for k in 2..=order {
            moments.push(self.mu * moments[k - 1] + (k - 1) as f64 * self.sigma.powi(2) * moments[k - 2]);
        }
        moments[order]
    }

    fn survival(&self, x: f64) -> f64 {
        (normal_tail(self.standardised(x)) / self.kept).min(1.0)
    }

    fn density(&self, x: f64) -> f64 {
        if x < 0.0 { 0.0 } else { normal_density(self.standardised(x)) / (self.sigma * self.kept) }
    }

    fn excess(&self, x: f64) -> f64 {
        let z = self.standardised(x);
        let above = self.sigma * (normal_density(z) - z * normal_tail(z)) / self.kept;
        above.max(0.0) - x.min(0.0)
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(f64::INFINITY)
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        let mut normals = [0.0; BLOCK];
        let mut filled = 0;
        while filled < BLOCK {
            source.normals(&mut normals);
            let draws = normals.iter().map(|normal| self.mu + self.sigma * normal).filter(|&draw| draw > 0.0);
            for (place, draw) in block[filled..].iter_mut().zip(draws) {
                *place = draw;
                filled += 1;
            }
        }
    }

    /// The density ∝ x·φ lies under one ∝ (μ⁺ + |x − μ|)·φ: a mixture of the normal law and a two-sided Rayleigh law.
    fn length_biased(&self, source: &mut Source) -> f64 {
        let level = self.mu.max(0.0);
        let mean_distance = 2.0 * self.sigma * normal_density(0.0);
        loop {
            let normal: f64 = StandardNormal.sample(source);
            let is_plain = source.uniform() * (level + mean_distance) < level;
            let deviation = if is_plain { normal } else { (2.0 * source.exponential()).sqrt().copysign(normal) };
            let draw = self.mu + self.sigma * deviation;
            if source.uniform() * (level + self.sigma * deviation.abs()) < draw {
                return draw;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn a_cut_through_the_middle_leaves_the_half_normal_law() {
        let law = Dist::normal_before_cut(0.0, 2.0);
        assert_near(law.mean(), 2.0 * (2.0 / PI).sqrt(), 1e-14);
        assert_near(law.scv(), PI / 2.0 - 1.0, 1e-14);
    }

    #[test]
    fn the_mean_and_scv_asked_for_are_those_after_the_cut() {
        for scv in [1e-6, 0.01, 0.1, PI / 2.0 - 1.0, LARGEST_NORMAL_SCV] {
            let law = Dist::normal(3.0, scv);
            assert_near(law.moment(1), 3.0, 1e-12);
            assert_near(law.moment(2) / 9.0 - 1.0, scv, 1e-12);
        }
    }
}
