//! The uniform law on [low, high].

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::source::{Source, VariateBlock};
use crate::numerics::Complex;
use crate::numerics::special::mean_decay;
use crate::numerics::vector::map_in_place;

#[derive(Debug)]
struct Uniform {
    low: f64,
    high: f64,
}

impl Dist {
    pub fn uniform(low: f64, high: f64) -> Self {
        if low == high { Self::deterministic(low) } else { Self::new(Uniform { low, high }) }
    }
}

impl Family for Uniform {
    fn name(&self) -> String {
        "uniform".into()
    }

    fn symbol(&self) -> String {
        "U".into()
    }

    fn moment(&self, order: usize) -> f64 {
        let order = order as i32;
        // The difference of two powers over high − low, written so that nothing cancels.
        let sum: f64 = (0..=order).map(|k| self.low.powi(k) * self.high.powi(order - k)).sum();
        sum / f64::from(order + 1)
    }

    fn survival(&self, x: f64) -> f64 {
        ((self.high - x) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    fn density(&self, x: f64) -> f64 {
        if (self.low..=self.high).contains(&x) { 1.0 / (self.high - self.low) } else { 0.0 }
    }

    fn excess(&self, x: f64) -> f64 {
        if x < self.low { self.moment(1) - x } else { self.survival(x) * (self.high - x).max(0.0) / 2.0 }
    }

    fn support(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(f64::INFINITY)
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        Some((-s * self.low).exp() * mean_decay(s * (self.high - self.low)))
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        source.uniforms(block);
        let low = self.low;
        let width = self.high - self.low;
        map_in_place(block, move |uniform| low + width * uniform);
    }

    /// Its square is uniform.
    fn length_biased(&self, source: &mut Source) -> f64 {
        (self.low.powi(2) + source.uniform() * (self.high.powi(2) - self.low.powi(2))).sqrt()
    }
}
