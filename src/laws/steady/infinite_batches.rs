//! The number present in Mˣ/G/∞, which is compound Poisson (Shanbhag 1966).
//!
//! Of a batch that came u ago each member is left with the chance p(u) = P(service > u). So the logarithm of the
//! generating function is λ·∫(X(1 + (z − 1)·p(u)) − 1)du, where X generates the size of a batch.

use std::f64::consts::FRAC_PI_2;
use std::iter::successors;

use crate::dist::{Batch, Dist};
use crate::laws::counts::{Counts, ahead_in_batch, moments_of_taylor_terms};
use crate::laws::marginal::Marginal;
use crate::numerics::piecewise::{Piecewise, nodes};
use crate::numerics::series::Series;
use crate::numerics::special::factorial;
use crate::numerics::{Complex, effort, inversion};

/// Past this chance to be left, no two of a batch are left together.
const NEGLIGIBLE: f64 = 1e-16;
const TOLERANCE: f64 = 1e-13;
/// Towards the end of the ages, the chance to be left falls by at most this factor in a panel.
const FALL_PER_PANEL: f64 = 4.0;
const EFFORT_PER_AGE: f64 = 15.0;

/// A stretch of ages.
struct Age {
    length: f64,
    chance_to_be_left: f64,
}

/// `rate` is that of the batches. `None` if it would take too long.
pub(super) fn number_present(rate: f64, batch: &Batch, service: &Dist, order: usize) -> Option<Counts> {
    let ages = ages(batch, service)?;
    let integral_of_power =
        |k: usize| ages.iter().map(|age| age.length * age.chance_to_be_left.powi(k as i32)).sum::<f64>();
    // Those too old to be followed are as good as Poisson.
    let older = (service.mean() - integral_of_power(1)) * batch.mean();

    let mut logarithm: Vec<f64> = batch
        .binomial_moments(order)
        .iter()
        .enumerate()
        .map(|(k, moment)| rate * moment * integral_of_power(k))
        .collect();
    logarithm[1] += rate * older;
    let exponential = Series((0..=order).map(|k| 1.0 / factorial(k)).collect());
    let moments = moments_of_taylor_terms(&exponential.after(&Series(logarithm)).0);

    let size = batch.clone();
    let at_random = Marginal::of_moments(moments).with_pmf(move |length| {
        let pgf = |z: Complex| {
            effort::spend(EFFORT_PER_AGE * ages.len() as f64);
            let of_age =
                |age: &Age| (size.generating_function(1.0 + (z - 1.0) * age.chance_to_be_left) - 1.0) * age.length;
            [((ages.iter().map(of_age).sum::<Complex>() + (z - 1.0) * older) * rate).exp()]
        };
        inversion::probabilities(&pgf, length).map(|[pmf]| pmf)
    });
    Some(Counts { at_arrival: at_random.plus_count(&ahead_in_batch(batch, order)), at_random })
}

/// A rule for integrals over the age. In each panel the number left of the largest batch changes by about its spread.
fn ages(batch: &Batch, service: &Dist) -> Option<Vec<Age>> {
    let largest = batch.reach(NEGLIGIBLE) as f64;
    let panels = largest.sqrt().ceil();
    let evenly = (1..panels as usize).map(|panel| (FRAC_PI_2 * panel as f64 / panels).sin().powi(2));
    let falling = successors(Some(1.0 / FALL_PER_PANEL), |chance| Some(chance / FALL_PER_PANEL));
    // Farther out, X(1 + (z − 1)·p) − 1 would be all rounding, over ages that a heavy tail makes long.
    let least_chance = NEGLIGIBLE.sqrt() / largest.sqrt();
    let chances = evenly.chain(falling.take_while(|&chance| chance > least_chance));

    let mut edges: Vec<f64> = chances.map(|chance| service.upper_quantile(chance)).collect();
    edges.extend(service.values().chain(service.corners()).chain([0.0]));
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let survival = Piecewise::new(&|age| service.survival(age), &edges, TOLERANCE * service.mean())?;
    Some(nodes(&survival.edges()).map(|(age, length)| Age { length, chance_to_be_left: survival.at(age) }).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_with_a_fixed_service_time_stay_together() {
        let counts = number_present(0.5, &Batch::listed([(3, 1.0)]), &Dist::deterministic(2.0), 2).unwrap();
        let pmf = counts.at_random.probabilities(7).unwrap();
        let none = (-1f64).exp();
        for (found, right) in pmf.iter().zip([none, 0.0, 0.0, none, 0.0, 0.0, none / 2.0]) {
            assert!((found - right).abs() < 1e-9, "{pmf:?}");
        }
    }

    /// With exponential service the count is negative binomial.
    #[test]
    fn large_geometric_batches_give_the_negative_binomial_law() {
        let counts = number_present(0.01, &Batch::geometric(200.0), &Dist::exponential(1.0), 2).unwrap();
        let shape = 0.01 * 200.0 / 199.0;
        let pmf = counts.at_random.probabilities(2).unwrap();
        assert!((pmf[0] - 200f64.powf(-shape)).abs() < 1e-9, "{pmf:?}");
        assert!((pmf[1] - pmf[0] * shape * 0.995).abs() < 1e-9, "{pmf:?}");
        assert!((counts.at_random.moments[2] - (2.0 * 200.0 + 4.0)).abs() < 1e-8);
    }
}
