//! Gamma laws, among them the Erlang laws (whole shape) and the exponential law (shape 1).
//!
//! Density ∝ x^(shape − 1)·exp(−rate·x). Up to eight stages are drawn as the logarithm of a product of
//! uniforms, and other shapes by Marsaglia and Tsang's (2000) rejection method, a block at a time.

use rand_distr::Distribution;
use statrs::function::gamma::ln_gamma;

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::phase_type::PhaseType;
use super::source::{BLOCK, Source, VariateBlock};
use crate::limits;
use crate::numerics::special::gamma_tail;
use crate::numerics::vector::{self, map_in_place, vectorized};
use crate::numerics::{Complex, lattice};

/// With more stages, rejection is quicker than a product of uniforms.
const MOST_MULTIPLIED_STAGES: usize = 8;
/// Stands in for a candidate that is not positive, so that it has a logarithm and is rejected.
const LEAST_CANDIDATE: f64 = 1e-300;
const REJECTED: f64 = -1.0;

#[derive(Debug)]
struct Gamma {
    shape: f64,
    rate: f64,
    log_normaliser: f64,
}

impl Dist {
    pub fn exponential(mean: f64) -> Self {
        Self::erlang(1, mean)
    }

    pub fn erlang(stages: usize, mean: f64) -> Self {
        Self::with_gamma_shape(stages as f64, mean)
    }

    pub fn gamma_law(mean: f64, scv: f64) -> Self {
        Self::with_gamma_shape(lattice::multiple(1.0, scv).unwrap_or(1.0 / scv), mean)
    }

    fn with_gamma_shape(shape: f64, mean: f64) -> Self {
        let family = Gamma { shape, rate: shape / mean, log_normaliser: ln_gamma(shape) };
        Self::with_mean_and_scv(family, mean, 1.0 / shape)
    }
}

impl Gamma {
    fn stages(&self) -> Option<usize> {
        (self.shape.fract() == 0.0).then_some(self.shape as usize)
    }

    fn fill_by_product(&self, stages: usize, source: &mut Source, block: &mut VariateBlock) {
        source.uniforms(block);
        for _ in 1..stages {
            source.multiply_by_uniforms(block);
        }
        vector::scaled_ln_in_place(block, -1.0 / self.rate);
    }

    /// Rejection needs a shape of at least 1. A draw of shape + 1, times U^(1/shape), has the smaller shape.
    fn fill_small_shape(&self, source: &mut Source, block: &mut VariateBlock) {
        fill_by_rejection(self.shape + 1.0, self.rate, source, block);
        let mut factors = [0.0; BLOCK];
        source.uniforms(&mut factors);
        let exponent = 1.0 / self.shape;
        map_in_place(&mut factors, move |uniform| vector::exp(vector::ln(uniform) * exponent));
        multiply(block, &factors);
    }
}

/// The candidate is d·(1 + c·N)³ for a normal N, with the paper's d and c.
fn fill_by_rejection(shape: f64, rate: f64, source: &mut Source, block: &mut VariateBlock) {
    let d = shape - 1.0 / 3.0;
    let c = 1.0 / (9.0 * d).sqrt();
    let scale = d / rate;
    let mut normals = [0.0; BLOCK];
    let mut uniforms = [0.0; BLOCK];
    source.normals(&mut normals);
    source.uniforms(&mut uniforms);

    let draws = block.iter_mut().zip(&normals).zip(&uniforms);
    vectorized(
        #[inline(always)]
        move || {
            for ((value, &normal), &uniform) in draws {
                let root = 1.0 + c * normal;
                let cube = vector::max(root * root * root, LEAST_CANDIDATE);
                let bound = normal * normal / 2.0 + d * (1.0 - cube + vector::ln(cube));
                *value = if vector::ln(uniform) < bound { cube * scale } else { REJECTED };
            }
        },
    );

    // A few in a hundred are rejected; those are drawn again one by one.
    for value in block.iter_mut().filter(|value| **value == REJECTED) {
        *value = unit_gamma(d + 1.0 / 3.0, source) / rate;
    }
}

#[inline]
fn multiply(values: &mut VariateBlock, factors: &VariateBlock) {
    for (value, factor) in values.iter_mut().zip(factors) {
        *value *= factor;
    }
}

/// One draw of scale 1.
pub(super) fn unit_gamma(shape: f64, source: &mut Source) -> f64 {
    rand_distr::Gamma::new(shape, 1.0).map_or(shape, |law| law.sample(source))
}

impl Family for Gamma {
    fn name(&self) -> String {
        match self.stages() {
            Some(1) => "exponential".into(),
            Some(stages) => format!("Erlang-{stages}"),
            None => "gamma".into(),
        }
    }

    fn symbol(&self) -> String {
        match self.stages() {
            Some(1) => "M".into(),
            Some(stages) => format!("E{stages}"),
            None => "G".into(),
        }
    }

    fn moment(&self, order: usize) -> f64 {
        (0..order).map(|k| (self.shape + k as f64) / self.rate).product()
    }

    fn survival(&self, x: f64) -> f64 {
        if self.shape == 1.0 { (-self.rate * x.max(0.0)).exp() } else { gamma_tail(self.shape, self.rate * x) }
    }

    fn density(&self, x: f64) -> f64 {
        let scaled = self.rate * x;
        let power = if self.shape == 1.0 { 0.0 } else { (self.shape - 1.0) * scaled.ln() };
        self.rate * (power - scaled - self.log_normaliser).exp()
    }

    fn excess(&self, x: f64) -> f64 {
        let biased_tail = gamma_tail(self.shape + 1.0, self.rate * x);
        (self.shape / self.rate * biased_tail - x * self.survival(x)).max(0.0)
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(self.rate)
    }

    fn phase_type(&self) -> Option<PhaseType> {
        let stages = self.stages().filter(|&stages| stages <= limits::PHASES)?;
        Some(PhaseType::in_series(&vec![self.rate; stages], &vec![0.0; stages]))
    }

    fn gamma(&self) -> Option<(f64, f64)> {
        Some((self.shape, self.rate))
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        let stage = (1.0 + s / self.rate).inv();
        Some(match self.stages() {
            Some(stages) => stage.powu(stages as u32),
            None => stage.powf(self.shape),
        })
    }

    fn spike(&self) -> Option<f64> {
        (self.shape < 1.0).then_some(self.shape)
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        match self.stages() {
            Some(stages) if stages <= MOST_MULTIPLIED_STAGES => self.fill_by_product(stages, source, block),
            _ if self.shape < 1.0 => self.fill_small_shape(source, block),
            _ => fill_by_rejection(self.shape, self.rate, source, block),
        }
    }

    /// Length bias adds 1 to the shape.
    fn length_biased(&self, source: &mut Source) -> f64 {
        unit_gamma(self.shape + 1.0, source) / self.rate
    }
}
