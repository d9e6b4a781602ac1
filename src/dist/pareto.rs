//! The Pareto law of type I: P(X > x) = (least/x)^shape. Moments exist below the shape, which exceeds 1.

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::source::{Source, VariateBlock};
use crate::numerics::vector::{self, map_in_place};
use crate::words;

/// With a shape near 1 a length-biased draw could overflow, so its logarithm is held below this.
const LARGEST_LOGARITHM: f64 = 200.0;

#[derive(Debug)]
struct Pareto {
    least: f64,
    shape: f64,
}

impl Dist {
    pub fn pareto(mean: f64, shape: f64) -> Self {
        Self::new(Pareto { least: mean * (shape - 1.0) / shape, shape })
    }
}

impl Family for Pareto {
    fn name(&self) -> String {
        format!("Pareto of shape {}", words::number(self.shape))
    }

    fn moment(&self, order: usize) -> f64 {
        let spare = self.shape - order as f64;
        if spare > 0.0 { self.shape * self.least.powi(order as i32) / spare } else { f64::INFINITY }
    }

    fn survival(&self, x: f64) -> f64 {
        (self.least / x.max(self.least)).powf(self.shape)
    }

    fn density(&self, x: f64) -> f64 {
        if x < self.least { 0.0 } else { self.shape / x * self.survival(x) }
    }

    fn excess(&self, x: f64) -> f64 {
        if x < self.least { self.moment(1) - x } else { x * self.survival(x) / (self.shape - 1.0) }
    }

    fn support(&self) -> (f64, f64) {
        (self.least, f64::INFINITY)
    }

    fn tail(&self) -> Tail {
        Tail::Power(self.shape)
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        source.uniforms(block);
        let least = self.least;
        let power = -1.0 / self.shape;
        vector::scaled_ln_in_place(block, power);
        map_in_place(block, move |logarithm| least * vector::exp(logarithm));
    }

    /// Length bias lowers the shape by 1.
    fn length_biased(&self, source: &mut Source) -> f64 {
        let logarithm = source.exponential() / (self.shape - 1.0);
        self.least * vector::exp(logarithm.min(LARGEST_LOGARITHM))
    }
}
