//! The time to clear one customer's work and all that comes meanwhile.
//!
//! It is a busy period, or a sojourn under preemptive LCFS. From a service X, its transform is E exp(Q(s)·X)·1,
//! where Q(s) is that of the time for the work to drain.

use super::input::{Input, block_sums, moments_of_series};
use crate::dist::Dist;
use crate::laws::decline::Outcome;
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::numerics::Complex;
use crate::numerics::matrix::{Matrix, lift, toeplitz};

/// `openers` holds, for each class, the row of rates at which it opens such a period, by the phase just after.
pub(super) fn clearing_time(input: &Input, openers: Vec<Matrix>, order: usize, time_scale: f64) -> Outcome<Time> {
    let total_rate: f64 = openers.iter().map(Matrix::sum).sum();
    let step = input.series_step(time_scale);
    let series = toeplitz(&input.drain_series(input.order_within(order, 0), step)?);

    let mut terms = series.rows(0, 1) * 0.0;
    let mut atom = 0.0;
    for (rates, service) in openers.iter().zip(input.services()) {
        terms += rates * service.expect_exp(&series).rows(0, input.phases()) / total_rate;
        atom += rates.sum() / total_rate * (1.0 - service.survival(0.0));
    }
    let moments = moments_of_series(&block_sums(&terms, input.phases()), step);

    let roughness = Roughness::of_sum(input.services());
    let input = input.clone();
    let transform = move |s| {
        let drain = input.drain_at(s);
        let opening = openers.iter().zip(input.services()).filter(|(rates, _)| rates.sum() > 0.0);
        let parts = opening.map(|(rates, service)| (lift::<Complex>(rates) * exp_over(&drain, service)).sum());
        parts.sum::<Complex>() / total_rate
    };
    Ok(Time::new(transform, atom, moments, roughness))
}

/// E exp(Q(s)·X), by the plain transform where there is one phase.
fn exp_over(drain: &Matrix<Complex>, service: &Dist) -> Matrix<Complex> {
    if drain.len() == 1 { drain.map(|rate| service.transform(-rate)) } else { service.expect_exp(drain) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential};
    use crate::laws::view::RenewalQueue;
    use crate::numerics::assert_near;
    use crate::numerics::matrix::row;
    use crate::testing::model;

    #[test]
    fn the_busy_period_of_m_m_1_has_its_known_transform_and_moments() {
        let model = model(&class(&exponential(2.0), &exponential(1.0)));
        let input = Input::of_classes(&RenewalQueue::of(&model).unwrap().classes).unwrap();
        let busy_period = clearing_time(&input, vec![row(&[0.5])], 2, 1.0).unwrap();

        // (λ + μ + s − √((λ + μ + s)² − 4λμ)) / 2λ, and E X² / (1 − ρ)³.
        assert_near((busy_period.transform)(Complex::ONE).re, 2.5 - 4.25f64.sqrt(), 1e-10);
        assert_near(busy_period.marginal.moments[1], 2.0, 1e-9);
        assert_near(busy_period.marginal.moments[2], 16.0, 1e-8);
    }
}
