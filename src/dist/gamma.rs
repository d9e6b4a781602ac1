//! Gamma laws, among them the Erlang laws (whole shape) and the exponential law (shape 1).
//!
//! Density ∝ x^(shape − 1)·exp(−rate·x). Up to eight stages are drawn as the logarithm of a product of
//! uniforms, and other shapes by Marsaglia and Tsang's (2000) rejection method, a block at a time.

use rand_distr::Distribution;
use statrs::function::gamma::ln_gamma;

use super::{BLOCK, Block, Dist, Family, PhaseType, Source, Tail};
use crate::limits;
use crate::numerics::special::gamma_tail;
use crate::numerics::vector::{self, map_in_place, vectorized};
use crate::numerics::{Complex, lattice};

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
        let law = Self::new(Gamma { shape, rate: shape / mean, log_normaliser: ln_gamma(shape) });
        Self { mean, scv: 1.0 / shape, ..law }
    }
}

impl Gamma {
    fn stages(&self) -> Option<usize> {
        (self.shape.fract() == 0.0).then_some(self.shape as usize)
    }

    fn fill_by_rejection(&self, source: &mut Source, block: &mut Block) {
        let lifted = if self.shape < 1.0 { self.shape + 1.0 } else { self.shape } - 1.0 / 3.0;
        let (spread, scale) = (1.0 / (9.0 * lifted).sqrt(), lifted / self.rate);
        let (mut candidates, mut uniforms) = ([0.0; BLOCK], [0.0; BLOCK]);
        source.normals(&mut candidates);
        source.uniforms(&mut uniforms);
        let (values, candidates, tests) = (&mut *block, &candidates, &uniforms);
        vectorized(
            #[inline(always)]
            move || {
                for ((value, &normal), &uniform) in values.iter_mut().zip(candidates).zip(tests) {
                    let root = 1.0 + spread * normal;
                    let cube = vector::max(root * root * root, 1e-300);
                    let bound = normal * normal / 2.0 + lifted * (1.0 - cube + vector::ln(cube));
                    *value = if vector::ln(uniform) < bound { cube * scale } else { -1.0 };
                }
            },
        );
        // A few in a hundred are rejected; those are drawn again one by one.
        for value in block.iter_mut().filter(|value| **value < 0.0) {
            *value = unit_gamma(lifted + 1.0 / 3.0, source) / self.rate;
        }
        if self.shape < 1.0 {
            source.uniforms(&mut uniforms);
            let exponent = 1.0 / self.shape;
            map_in_place(&mut uniforms, move |uniform| vector::exp(vector::ln(uniform) * exponent));
            block.iter_mut().zip(uniforms).for_each(|(value, factor)| *value *= factor);
        }
    }
}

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
        (self.shape / self.rate * gamma_tail(self.shape + 1.0, self.rate * x) - x * self.survival(x)).max(0.0)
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
        Some(self.stages().map_or_else(|| stage.powf(self.shape), |stages| stage.powu(stages as u32)))
    }

    fn spike(&self) -> Option<f64> {
        (self.shape < 1.0).then_some(self.shape)
    }

    fn fill(&self, source: &mut Source, block: &mut Block) {
        let Some(stages) = self.stages().filter(|&stages| stages <= 8) else {
            return self.fill_by_rejection(source, block);
        };
        source.uniforms(block);
        for _ in 1..stages {
            let mut factors = [0.0; BLOCK];
            source.uniforms(&mut factors);
            block.iter_mut().zip(&factors).for_each(|(product, factor)| *product *= factor);
        }
        let scale = -1.0 / self.rate;
        map_in_place(block, move |product| vector::ln(product) * scale);
    }

    fn length_biased(&self, source: &mut Source) -> f64 {
        unit_gamma(self.shape + 1.0, source) / self.rate
    }
}
