//! How fast the tails of the work in one server fall, and of the time that it takes to drain.
//!
//! With A(η) = D₀ + Σ Dᵢ·E exp(ηXᵢ), the work that comes in a time t has an exponential moment that grows as
//! exp(t·κ(η)), where κ is the largest eigenvalue of A. The workload has those moments for which κ(η) < η. A far tail
//! is inverted on a contour just inside that bound, so the bound must never be too high.

use super::input::Input;
use crate::dist::Dist;
use crate::numerics::matrix::abscissa;
use crate::numerics::minimum::place_of_minimum;

const HALVINGS: usize = 40;
/// In units of 1 over the longest mean service. Only a queue that is next to never busy has faster tails.
const FASTEST: f64 = 50.0;

impl Input {
    /// κ(`rate`); infinite where a service lacks that moment.
    fn growth(&self, rate: f64) -> f64 {
        let mut moves = self.quiet.clone();
        for class in &self.classes {
            moves += &class.rates * class.service.mgf(rate);
        }
        if moves.sum().is_finite() { abscissa(&moves).unwrap_or(f64::INFINITY) } else { f64::INFINITY }
    }

    /// Of the workload, where these `others` may be served too once it has run out.
    pub fn decay_of_work<'a>(&'a self, others: impl Iterator<Item = &'a Dist>) -> f64 {
        let longest = self.services().map(Dist::mean).fold(0.0, f64::max);
        let mut high = self.services().chain(others).map(Dist::decay_rate).fold(FASTEST / longest, f64::min);
        let mut low = 0.0;
        for _ in 0..HALVINGS {
            let middle = f64::midpoint(low, high);
            if self.growth(middle) < middle {
                low = middle;
            } else {
                high = middle;
            }
        }
        low
    }

    /// Of the time to drain an amount of work whose own tail falls at this rate, while these streams add to it.
    pub fn decay_of_draining(&self, of_work: f64) -> f64 {
        let loss = |rate: f64| self.growth(rate) - rate;
        let best = place_of_minimum(loss, 0.0..of_work);
        (-loss(best)).max(-loss(of_work)).max(0.0)
    }
}
