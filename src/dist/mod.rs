//! Distributions of times, one file a family, and rate profiles.

mod discrete;
mod expectation;
mod gamma;
mod hyperexponential;
mod lognormal;
mod matrix_transform;
mod pareto;
mod phase_type;
mod profile;
mod source;
#[cfg(test)]
mod tests;
mod uniform;
mod weibull;

use std::fmt::Debug;
use std::ops::Deref;
use std::sync::Arc;

pub(crate) use phase_type::PhaseType;
pub(crate) use profile::Profile;
pub(crate) use source::{BLOCK, Block, Source};

use crate::numerics::{Complex, roots};
use crate::words;

/// How fast P(X > x) falls.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Tail {
    /// At this exponential rate: 0 if slower than any, infinite if faster.
    Exponential(f64),
    /// As x to minus this power.
    Power(f64),
}

/// What a family of distributions must know of itself. A law has either atoms or a density, never both.
pub(crate) trait Family: Debug + Send + Sync {
    fn name(&self) -> String;
    /// The symbol in Kendall's notation.
    fn symbol(&self) -> String {
        "G".into()
    }
    /// E Xᵏ; infinite where it does not exist.
    fn moment(&self, order: usize) -> f64;
    /// P(X > x).
    fn survival(&self, x: f64) -> f64;
    fn density(&self, x: f64) -> f64;
    /// E max(X − x, 0).
    fn excess(&self, x: f64) -> f64;
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }
    fn tail(&self) -> Tail;
    /// The values and their probabilities, in rising order; none for a law with a density.
    fn atoms(&self) -> &[(f64, f64)] {
        &[]
    }
    fn phase_type(&self) -> Option<PhaseType> {
        None
    }
    /// The shape and the rate of a gamma law, which Erlang and exponential laws are.
    fn gamma(&self) -> Option<(f64, f64)> {
        None
    }
    /// E exp(−sX), where there is a formula for it.
    fn closed_transform(&self, _s: Complex) -> Option<Complex> {
        None
    }
    /// The k for which the density behaves as x^(k − 1) near 0, where that is below 1 and so unbounded.
    fn spike(&self) -> Option<f64> {
        None
    }
    fn fill(&self, source: &mut Source, block: &mut Block);
    /// A draw with density ∝ x·f(x): the interval that covers a fixed instant.
    fn length_biased(&self, source: &mut Source) -> f64;
}

/// The law of a time. Constructors take checked parameters: the scenario reader does the checking.
#[derive(Debug, Clone)]
pub(crate) struct Dist {
    family: Arc<dyn Family>,
    mean: f64,
    scv: f64,
}

impl Deref for Dist {
    type Target = dyn Family;

    fn deref(&self) -> &Self::Target {
        &*self.family
    }
}

impl Dist {
    fn new(family: impl Family + 'static) -> Self {
        let mean = family.moment(1);
        let fixed = family.atoms().len() == 1;
        let scv = if fixed { 0.0 } else { (family.moment(2) / (mean * mean) - 1.0).max(0.0) };
        Self { family: Arc::new(family), mean, scv }
    }

    /// The simplest phase-type law with this mean and scv, or a fixed time for scv 0 (Tijms 2003, Appendix B).
    pub fn two_moment(mean: f64, scv: f64) -> Self {
        if scv == 0.0 {
            return Self::deterministic(mean);
        }
        if scv > 1.0 {
            return Self::balanced_hyperexponential(mean, scv);
        }
        if let Some(stages) = crate::numerics::lattice::multiple(1.0, scv) {
            return Self::erlang(stages as usize, mean);
        }
        let k = (1.0 / scv).ceil();
        let shorter = (k * scv - (k * (1.0 + scv) - k * k * scv).sqrt()) / (1.0 + scv);
        let mut exits = vec![0.0; k as usize];
        exits[k as usize - 2..].copy_from_slice(&[shorter, 1.0]);
        Self::coxian(&vec![(k - shorter) / mean; k as usize], &exits)
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    pub fn scv(&self) -> f64 {
        self.scv
    }

    pub fn variance(&self) -> f64 {
        self.scv * self.mean * self.mean
    }

    /// The raw moments from order 0 up to `order`, as far as they exist.
    pub fn moments(&self, order: usize) -> Vec<f64> {
        (0..=order).map(|k| self.moment(k)).take_while(|moment| moment.is_finite()).collect()
    }

    /// The moments of the residual time, as far as they exist.
    pub fn residual_moments(&self, order: usize) -> Vec<f64> {
        self.moments(order + 1).iter().enumerate().skip(1).map(|(k, moment)| moment / (k as f64 * self.mean)).collect()
    }

    pub fn is_exponential(&self) -> bool {
        self.gamma().is_some_and(|(shape, _)| shape == 1.0)
    }

    pub fn is_discrete(&self) -> bool {
        !self.atoms().is_empty()
    }

    /// The value of a time that is not random.
    pub fn fixed(&self) -> Option<f64> {
        (self.atoms().len() == 1).then_some(self.mean)
    }

    pub fn can_be_zero(&self) -> bool {
        self.atoms().first().is_some_and(|atom| atom.0 == 0.0)
    }

    /// The least x with P(X > x) ≤ `probability`.
    pub fn upper_quantile(&self, probability: f64) -> f64 {
        let excess = |x| Some(probability - self.survival(x));
        roots::crossing_above(&excess, self.support().0, self.mean.max(f64::MIN_POSITIVE), 1e-9).unwrap_or(f64::MAX)
    }

    /// Moments exist below this order.
    pub fn tail_index(&self) -> f64 {
        match self.tail() {
            Tail::Power(index) => index,
            Tail::Exponential(_) => f64::INFINITY,
        }
    }

    /// E exp(θX) is finite for θ below this.
    pub fn decay_rate(&self) -> f64 {
        match self.tail() {
            Tail::Exponential(rate) => rate,
            Tail::Power(_) => 0.0,
        }
    }

    /// The spacing of the ripple that so regular a time leaves in a distribution; infinite if it leaves none.
    pub fn ripple(&self) -> f64 {
        match self.atoms() {
            [_, _, ..] => self.atoms().iter().map(|atom| atom.0).find(|&x| x > self.mean / 16.0).unwrap_or(self.mean),
            _ if self.scv < 0.05 && self.mean > 0.0 => self.mean,
            _ => f64::INFINITY,
        }
    }

    /// The probabilities of 0, `step`, 2·`step`, … when each value is rounded up or down so as to keep the mean.
    pub fn on_lattice(&self, step: f64, length: usize) -> Vec<f64> {
        let (mut excess, mut above) = (self.mean, 1.0);
        let mass = |j: usize| {
            if above <= 0.0 {
                return 0.0;
            }
            let next = self.excess((j + 1) as f64 * step);
            let still_above = (std::mem::replace(&mut excess, next) - next) / step;
            std::mem::replace(&mut above, still_above) - still_above
        };
        (0..length).map(mass).collect()
    }

    /// "Erlang-2, mean 1.5", with the scv where the name does not give it.
    pub fn describe(&self) -> String {
        let mean = words::number(self.mean);
        match self.gamma() {
            _ if self.fixed().is_some() => format!("fixed at {mean}"),
            Some((shape, _)) if shape.fract() == 0.0 => format!("{}, mean {mean}", self.name()),
            _ if self.scv.is_finite() => format!("{}, mean {mean}, scv {}", self.name(), words::number(self.scv)),
            _ => format!("{}, mean {mean}, infinite variance", self.name()),
        }
    }
}
