//! The lognormal law, given by the mean and scv of the time itself: σ² = ln(1 + scv), μ = ln(mean) − σ²/2.

use rand_distr::{Distribution, StandardNormal};

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::source::{Source, VariateBlock};
use crate::numerics::special::{normal_density, normal_tail};
use crate::numerics::vector::{self, map_in_place};

#[derive(Debug)]
struct Lognormal {
    median: f64,
    sigma: f64,
}

impl Dist {
    pub fn lognormal(mean: f64, scv: f64) -> Self {
        let median = mean / (1.0 + scv).sqrt();
        let sigma = scv.ln_1p().sqrt();
        Self::with_mean_and_scv(Lognormal { median, sigma }, mean, scv)
    }
}

impl Lognormal {
    fn standardised(&self, x: f64) -> f64 {
        (x.max(0.0) / self.median).ln() / self.sigma
    }
}

impl Family for Lognormal {
    fn name(&self) -> String {
        "lognormal".into()
    }

    fn moment(&self, order: usize) -> f64 {
        self.median.powi(order as i32) * ((order as f64 * self.sigma).powi(2) / 2.0).exp()
    }

    fn survival(&self, x: f64) -> f64 {
        normal_tail(self.standardised(x))
    }

    fn density(&self, x: f64) -> f64 {
        if x > 0.0 { normal_density(self.standardised(x)) / (x * self.sigma) } else { 0.0 }
    }

    fn excess(&self, x: f64) -> f64 {
        let biased_tail = normal_tail(self.standardised(x) - self.sigma);
        (self.moment(1) * biased_tail - x * self.survival(x)).max(0.0)
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(0.0)
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        source.normals(block);
        let Self { median, sigma } = *self;
        map_in_place(block, move |normal| median * vector::exp(sigma * normal));
    }

    /// Length bias adds σ² to μ.
    fn length_biased(&self, source: &mut Source) -> f64 {
        let normal: f64 = StandardNormal.sample(source);
        self.median * (self.sigma * (self.sigma + normal)).exp()
    }
}
