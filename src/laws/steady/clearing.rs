//! The time to clear one customer's work and all that comes meanwhile: a busy period, or a sojourn under preemptive LCFS.
//!
//! From a service X, its transform is E exp(Q(s)·X)·1, where Q(s) is that of the time for the work to drain.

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
