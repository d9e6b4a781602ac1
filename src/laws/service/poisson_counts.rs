//! How many events of a Poisson process fall within a time of any law.

use super::offered_wait::Stages;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::numerics::effort;
use crate::numerics::special::poisson_window;

/// Poisson probabilities change over no less than a mean gap, which a panel of the quadrature resolves at this frequency.
const FREQUENCY_PER_RATE: f64 = 2.0;
const EFFORT_PER_COUNT: f64 = 10.0;

/// The chances of 0, 1, … events, at most `length` of them; and the chance of more.
pub(super) fn poisson_counts(law: &Dist, rate: f64, length: usize) -> Outcome<(Vec<f64>, f64)> {
    let reach = Stages::reach_of(length as f64, rate);
    let mut chances = Vec::new();
    let mut of_more = 0.0;
    for (time, weight) in law.nodes(FREQUENCY_PER_RATE * rate, reach) {
        assume::effort_left()?;
        if weight.is_nan() {
            return Err(Decline::too_slow());
        }
        if time >= reach {
            of_more += weight;
            continue;
        }
        let (first, window) = poisson_window(rate * time);
        effort::spend(EFFORT_PER_COUNT * window.len() as f64);
        chances.resize(chances.len().max(first + window.len()).min(length), 0.0);
        for (count, chance) in (first..).zip(window) {
            *chances.get_mut(count).unwrap_or(&mut of_more) += weight * chance;
        }
    }
    Ok((chances, of_more))
}
