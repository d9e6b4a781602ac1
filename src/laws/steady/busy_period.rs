//! The workload and the busy period, which are the same under every discipline that conserves work.

use super::input::{Input, block_sums, moments_of_series};
use super::workload::Workload;
use crate::laws::sheet::Sheet;
use crate::laws::time::{Roughness, Time};
use crate::laws::{Law, Outcome, assume};
use crate::model::{Model, Subject};
use crate::numerics::Complex;
use crate::numerics::matrix::{Matrix, lift, ones, shifted, stationary, toeplitz};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "work-conserving",
    system: "ΣPH/G/1 under any discipline that conserves work: workload and busy period",
    source: "Bertsimas and Mourtzinou (1996), Proposition 1, in matrix form",
    kind: Kind::Exact,
    solve,
};

/// The time to clear one customer's work and all that comes meanwhile. `openers` holds, for each stream, the
/// row of rates at which it opens such a period, by the phase just after.
pub(super) fn clearing_time(input: &Input, openers: Vec<Matrix>, order: usize, scale: f64) -> Outcome<Time> {
    let (total, step) = (openers.iter().map(Matrix::sum).sum::<f64>(), input.series_step(scale));
    let works: Vec<_> = input.streams.iter().map(|stream| stream.1.clone()).collect();
    let series = toeplitz(&input.drain_series(input.order_within(order, 0), step)?);
    let terms = openers
        .iter()
        .zip(&works)
        .map(|(rates, work)| rates * work.expect_exp(&series).rows(0, input.phases()) / total);
    let moments = moments_of_series(
        block_sums(&terms.fold(series.rows(0, 1) * 0.0, |sum, term| sum + term), input.phases()),
        step,
    );
    let atom = openers.iter().zip(&works).map(|(rates, work)| rates.sum() / total * (1.0 - work.survival(0.0))).sum();
    let (roughness, input) = (Roughness::of_sum(works.iter()), input.clone());
    let transform = move |s: Complex| {
        let drain = input.drain_at(s);
        let after = |work: &crate::dist::Dist| {
            if drain.len() == 1 {
                shifted(&drain.scale(0.0), work.transform(-drain[0]))
            } else {
                work.expect_exp(&drain)
            }
        };
        openers
            .iter()
            .zip(&works)
            .filter(|opener| opener.0.sum() > 0.0)
            .map(|(rates, work)| (lift::<Complex>(rates) * after(work)).sum())
            .sum::<Complex>()
            / total
    };
    Ok(Time::new(transform, atom, moments, roughness))
}

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    assume::conserving(model)?;
    let streams = Input::streams_of(&model.classes)?;
    if !sheet.wants_any(&[Metric::Workload, Metric::BusyPeriod]) {
        return Ok(());
    }
    let (input, order, scale) = (Input::new(&streams)?, model.observe.order(), model.time_scale());
    if sheet.wants(Subject::of(Metric::Workload)) {
        sheet.put(
            Subject::of(Metric::Workload),
            &Workload::new(input.clone()).seen(&ones(input.phases()), order, scale).marginal,
        );
    }
    if sheet.wants(Subject::of(Metric::BusyPeriod)) {
        let empty = stationary(&input.drain);
        let openers: Vec<Matrix> = input.streams.iter().map(|stream| &empty * &stream.0).collect();
        let mean = input.load / (1.0 - input.load) / openers.iter().map(Matrix::sum).sum::<f64>();
        sheet.put(Subject::of(Metric::BusyPeriod), &crate::laws::marginal::Marginal::of_mean(mean));
        // The series of Q(s) is the costliest step of all, so large systems do without the higher moments.
        let order = if input.phases() * (order + 1) <= 150 { order } else { 0 };
        sheet.put(Subject::of(Metric::BusyPeriod), &clearing_time(&input, openers, order, scale)?.marginal);
    }
    Ok(())
}
