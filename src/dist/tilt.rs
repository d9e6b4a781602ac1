//! A law tilted by θ: its density times exp(θ·x), scaled to add to 1. And draws that are known to pass a value.

use super::distribution::Dist;
use super::phase_type::PhaseType;
use super::source::{BLOCK, Source, VariateBlock};
use crate::numerics::matrix::{Matrix, shifted, solve};

/// An unbounded law that is tilted by rejection is taken to end where this much is left.
const NEGLIGIBLE: f64 = 1e-30;
const LEAST_ACCEPTANCE: f64 = 0.005;
/// Beyond this many, the weights of slices would overflow.
const MOST_SLICES: f64 = 500.0;
/// Of finding a quantile, in plain draws.
const COST_OF_AN_INVERSION: f64 = 100.0;

/// Draws from a law, one at a time.
pub(crate) struct Sampler {
    law: Dist,
    /// A draw x is kept with the chance exp(θ·(x − `bound`)). `None` keeps all.
    rejection: Option<Rejection>,
    /// Where that would keep too few, a slice is chosen first, and gives the bound.
    slices: Vec<Slice>,
    /// Of a draw that is kept, in plain draws.
    pub cost: f64,
    source: Source,
    block: VariateBlock,
    used: usize,
}

#[derive(Clone, Copy)]
struct Rejection {
    rate: f64,
    bound: f64,
}

/// A stretch of a law, over which exp(θ·x) grows by a factor of e.
struct Slice {
    end: f64,
    /// At its start and at its end.
    survivals: [f64; 2],
    /// Of it and those before it: each one's mass times exp(θ·`end`).
    total_weight: f64,
}

fn slices(law: &Dist, rate: f64, [least, most]: [f64; 2]) -> Vec<Slice> {
    let mut slices: Vec<Slice> = Vec::new();
    for steps in 1..=(rate * (most - least)).ceil() as u32 {
        let end = least + f64::from(steps) / rate;
        let (above, before) = slices.last().map_or((1.0, 0.0), |last| (last.survivals[1], last.total_weight));
        let beyond = law.survival(end);
        slices.push(Slice {
            end,
            survivals: [above, beyond],
            total_weight: before + (above - beyond) * f64::from(steps).exp(),
        });
    }
    slices
}

impl Sampler {
    pub fn new(law: &Dist, source: Source) -> Self {
        Self {
            law: law.clone(),
            rejection: None,
            slices: Vec::new(),
            cost: 1.0,
            source,
            block: [0.0; BLOCK],
            used: BLOCK,
        }
    }

    /// `None` if too many draws would be rejected.
    pub fn tilted(law: &Dist, rate: f64, source: Source) -> Option<Self> {
        if let Some(tilted) = law.tilted(rate) {
            return Some(Self::new(&tilted, source));
        }
        let (least, most) = law.support();
        let bound = if rate < 0.0 { least } else { most.min(law.upper_quantile(NEGLIGIBLE)) };
        let acceptance = law.mgf(rate) * (-rate * bound).exp();
        let sampler =
            Self { rejection: Some(Rejection { rate, bound }), cost: 1.0 / acceptance, ..Self::new(law, source) };
        if sampler.cost > COST_OF_AN_INVERSION && (1.0..MOST_SLICES).contains(&(rate * (bound - least))) {
            return Some(Self { slices: slices(law, rate, [least, bound]), cost: COST_OF_AN_INVERSION, ..sampler });
        }
        (acceptance >= LEAST_ACCEPTANCE).then_some(sampler)
    }

    fn next_from_slices(&mut self, rate: f64) -> f64 {
        let whole = self.slices[self.slices.len() - 1].total_weight;
        loop {
            let chosen = whole * self.source.uniform();
            let slice = &self.slices[self.slices.partition_point(|slice| slice.total_weight < chosen)];
            let [above, beyond] = slice.survivals;
            let draw = self.law.upper_quantile(beyond + (above - beyond) * self.source.uniform());
            if self.source.exponential() >= rate * (slice.end - draw) {
                return draw;
            }
        }
    }

    #[inline]
    pub fn next(&mut self) -> f64 {
        if let Some(Rejection { rate, .. }) = self.rejection.filter(|_| !self.slices.is_empty()) {
            return self.next_from_slices(rate);
        }
        loop {
            if self.used == BLOCK {
                self.law.fill(&mut self.source, &mut self.block);
                self.used = 0;
            }
            let draw = self.block[self.used];
            self.used += 1;
            if self.rejection.is_none_or(|Rejection { rate, bound }| self.source.exponential() >= rate * (bound - draw))
            {
                return draw;
            }
        }
    }

    /// A draw given that it is more than `least`, by inversion; `None` if it cannot be.
    pub fn beyond(&mut self, least: f64) -> Option<f64> {
        let share = self.law.survival(least);
        (share > f64::MIN_POSITIVE).then(|| self.law.upper_quantile(share * self.source.uniform()))
    }
}

impl Dist {
    /// `None` for a family whose tilted laws are not known. E exp(`rate`·X) must be finite.
    fn tilted(&self, rate: f64) -> Option<Self> {
        if let Some((shape, own_rate)) = self.gamma() {
            return Some(Self::gamma_law(shape / (own_rate - rate), 1.0 / shape));
        }
        if self.is_discrete() {
            let weight = |value: f64| (rate * (value - self.mean())).exp();
            return Some(Self::discrete(self.atoms().iter().map(|&(value, mass)| (value, mass * weight(value)))));
        }
        if self.parts().is_empty() {
            return Some(Self::from_phase_type(&self.phase_type()?.tilted(rate)));
        }
        let whole = self.mgf(rate);
        let tilted = |(share, law): (f64, &Self)| Some((share * law.mgf(rate) / whole, law.tilted(rate)?));
        Some(Self::mixture(self.components().map(tilted).collect::<Option<Vec<_>>>()?))
    }
}

impl PhaseType {
    /// Each move is weighted by E exp(`rate`·what is left) after it, over that before it.
    fn tilted(&self, rate: f64) -> Self {
        let raised = shifted(&self.generator, rate);
        let weights = solve(&-&raised, &self.exit);
        let generator = Matrix::from_fn(self.order(), self.order(), |i, j| raised[(i, j)] * weights[j] / weights[i]);
        let start = self.start.component_mul(&weights.transpose());
        Self::new(&start / start.sum(), generator)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Five standard errors: one of these checks fails by chance once in 100,000 seeds.
    fn assert_mean(mut draw: impl FnMut() -> f64, right: f64) {
        const DRAWS: usize = 40_000;
        let draws: Vec<f64> = (0..DRAWS).map(|_| draw()).collect();
        let mean = draws.iter().sum::<f64>() / DRAWS as f64;
        let error = (draws.iter().map(|draw| (draw - mean).powi(2)).sum::<f64>()).sqrt() / DRAWS as f64;
        assert!((mean - right).abs() < 5.0 * error, "{mean} ± {error} against {right}");
    }

    #[test]
    fn a_tilted_law_has_the_slope_of_the_logarithm_of_the_mgf_for_its_mean() {
        let mixed = Dist::mixture([(0.3, Dist::deterministic(2.0)), (0.7, Dist::erlang(2, 1.0))]);
        let coxian = Dist::coxian(&[3.0, 2.0], &[0.4, 1.0]);
        for law in [Dist::gamma_law(1.0, 0.4), coxian, mixed, Dist::uniform(0.5, 2.0), Dist::weibull(1.0, 0.3)] {
            for rate in [-0.5, 0.3, 0.9] {
                let right = (law.mgf(rate + 1e-5) / law.mgf(rate - 1e-5)).ln() / 2e-5;
                let mut sampler = Sampler::tilted(&law, rate, Source::new(&[1])).unwrap();
                assert_mean(|| sampler.next(), right);
            }
        }
    }

    #[test]
    fn a_draw_beyond_a_value_has_the_mean_excess() {
        for law in [Dist::exponential(1.0), Dist::lognormal(1.0, 1.0)] {
            for least in [0.5, 6.0] {
                let mut sampler = Sampler::new(&law, Source::new(&[1]));
                assert_mean(|| sampler.beyond(least).unwrap(), least + law.excess(least) / law.survival(least));
            }
        }
        assert_eq!(Sampler::new(&Dist::deterministic(1.0), Source::new(&[1])).beyond(1.0), None);
    }
}
