//! What each family of distributions provides.

use std::fmt::Debug;

use super::phase_type::PhaseType;
use super::source::{Source, VariateBlock};
use crate::numerics::Complex;

/// How fast P(X > x) falls.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Tail {
    /// At this exponential rate: 0 if slower than any, infinite if faster.
    Exponential(f64),
    /// As x to minus this power.
    Power(f64),
}

/// What a family of distributions must know of itself. Only a mixture can have both fixed values and a density.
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

    /// The least and the greatest value.
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    /// The corner that the density has within its range. A bounded density is linear on each side of it.
    fn peak(&self) -> Option<f64> {
        None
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

    /// Fills the block with independent draws.
    fn fill(&self, source: &mut Source, block: &mut VariateBlock);

    /// A draw with density ∝ x·f(x): the interval that covers a fixed instant.
    fn length_biased(&self, source: &mut Source) -> f64;
}
