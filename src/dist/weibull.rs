//! The Weibull law: P(X > x) = exp(−(x/scale)^shape), with the shape found from the scv.

use statrs::function::gamma::ln_gamma;

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::gamma::unit_gamma;
use super::source::{Source, VariateBlock};
use crate::numerics::roots;
use crate::numerics::special::gamma_tail;
use crate::numerics::vector::{self, map_in_place};

const SHAPE_TOLERANCE: f64 = 1e-15;

#[derive(Debug)]
struct Weibull {
    shape: f64,
    scale: f64,
}

impl Dist {
    pub fn weibull(mean: f64, scv: f64) -> Self {
        if scv == 1.0 {
            return Self::exponential(mean);
        }

        // With power = 1/shape, 1 + scv = Γ(1 + 2·power) / Γ(1 + power)².
        let excess = |power: f64| Some(ln_gamma(1.0 + 2.0 * power) - 2.0 * ln_gamma(1.0 + power) - scv.ln_1p());
        let power = roots::crossing_above(&excess, 0.0, scv.sqrt().min(1.0), SHAPE_TOLERANCE).unwrap_or(1.0);
        let scale = mean / ln_gamma(1.0 + power).exp();
        Self::with_mean_and_scv(Weibull { shape: 1.0 / power, scale }, mean, scv)
    }
}

impl Weibull {
    fn cumulative_hazard(&self, x: f64) -> f64 {
        (x.max(0.0) / self.scale).powf(self.shape)
    }
}

impl Family for Weibull {
    fn name(&self) -> String {
        "Weibull".into()
    }

    fn moment(&self, order: usize) -> f64 {
        self.scale.powi(order as i32) * ln_gamma(1.0 + order as f64 / self.shape).exp()
    }

    fn survival(&self, x: f64) -> f64 {
        (-self.cumulative_hazard(x)).exp()
    }

    fn density(&self, x: f64) -> f64 {
        let survival = self.survival(x);
        if survival > 0.0 { self.shape / self.scale * (x / self.scale).powf(self.shape - 1.0) * survival } else { 0.0 }
    }

    fn excess(&self, x: f64) -> f64 {
        let biased_tail = gamma_tail(1.0 + 1.0 / self.shape, self.cumulative_hazard(x));
        (self.moment(1) * biased_tail - x * self.survival(x)).max(0.0)
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(if self.shape > 1.0 { f64::INFINITY } else { 0.0 })
    }

    fn spike(&self) -> Option<f64> {
        (self.shape < 1.0).then_some(self.shape)
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        source.uniforms(block);
        let scale = self.scale;
        let power = 1.0 / self.shape;
        vector::scaled_ln_in_place(block, -1.0);
        vector::scaled_ln_in_place(block, power);
        map_in_place(block, move |logarithm| scale * vector::exp(logarithm));
    }

    fn length_biased(&self, source: &mut Source) -> f64 {
        self.scale * unit_gamma(1.0 + 1.0 / self.shape, source).powf(1.0 / self.shape)
    }
}
