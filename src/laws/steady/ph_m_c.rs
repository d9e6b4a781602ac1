//! PH/M/c: the balance equations level by level, with a geometric tail above c.

use super::gi_ph_1::assume_order_or_same_counts;
use crate::dist::PhaseType;
use crate::laws::marginal::Marginal;
use crate::laws::sheet::Sheet;
use crate::laws::time::Time;
use crate::laws::{Law, Outcome, assume};
use crate::model::{Model, Subject};
use crate::numerics::Complex;
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{Matrix, divide, row, shifted, stationary, with_row_sums};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "ph-m-c",
    system: "PH/M/c",
    source: "the matrix-geometric solution, after Neuts (1981)",
    kind: Kind::Exact,
    solve,
};

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    assume_order_or_same_counts(model, sheet).and_then(|()| assume::no_absences(model))?;
    let (class, servers, order) =
        (assume::one_class(model)?, model.station().servers.unwrap_or(0), model.observe.order());
    assume::need(servers > 1, "several servers")?;
    assume::need(class.work().is_exponential(), "exponential service")?;
    let arrivals = assume::phase_type(class.gap(), "arrivals")?;
    assume::at_most(servers as f64 * (arrivals.order() as f64).powi(3), 1e9, "operations")?;
    assume::clear_of_saturation(model.load(0))?;
    let (rate, all_busy) = (1.0 / class.work().mean(), servers as f64 / class.work().mean());
    let next = |ratio: &Matrix| row(&[class.gap().transform(Complex::from(all_busy * (1.0 - ratio[0]))).re]);
    let ratio = fixed_point(row(&[0.0]), next, |ratio| (0.0..1.0).contains(&ratio[0]))
        .ok_or_else(|| assume::unsettled("its iteration does not converge"))?[0];
    let levels = levels(&arrivals, servers, rate, all_busy * (1.0 - ratio));
    let total = levels.iter().map(Matrix::sum).sum::<f64>() + levels[servers].sum() * ratio / (1.0 - ratio);
    let present: Vec<f64> = levels.iter().map(|level| level.sum() / total).collect();
    let found: Vec<f64> = levels.iter().map(|level| (level * &arrivals.exit)[0] / total / class.rate()).collect();
    let delayed = found[servers] / (1.0 - ratio);
    assume::check(found[..servers].iter().sum::<f64>() + delayed, 1.0, "the total probability")?;
    let queued = vec![present.iter().sum(), present[servers] * ratio];
    sheet.put(Subject::of(Metric::Idle), &Marginal::indicator(present[0], order));
    sheet.put(Subject::of(Metric::BusyPeriod), &Marginal::of_mean((1.0 - present[0]) / (found[0] * class.rate())));
    sheet.put(Subject::of(Metric::L), &Marginal::geometric_after(present, ratio, order));
    sheet.put(Subject::of(Metric::Q), &Marginal::geometric_after(queued, ratio, order));
    sheet.put_seen(None, &Marginal::geometric_after(found, ratio, order));
    let both = PhaseType::in_series(&[all_busy * (1.0 - ratio), rate], &[0.0, 1.0]).generator;
    let wait = Time::matrix_exponential(&row(&[delayed]), &row(&[both[0]]), order);
    sheet.put_delays(
        &[wait.marginal],
        &[Time::matrix_exponential(&row(&[delayed, 1.0 - delayed]), &both, order).marginal],
    );
    Ok(())
}

/// In proportion to P(L = n, phase), for n up to the number of servers.
fn levels(arrivals: &PhaseType, servers: usize, rate: f64, decay: f64) -> Vec<Matrix> {
    // From level n − 1 to n the factor is exit·`rises[n]`.
    let mut rises = vec![divide(&arrivals.start, &shifted(&-&arrivals.generator, decay))];
    for n in (1..servers).rev() {
        let returning = &arrivals.exit * &rises[rises.len() - 1] * ((n + 1) as f64 * rate);
        rises.push(divide(&arrivals.start, &with_row_sums(-(&arrivals.generator + returning), n as f64 * rate)));
    }
    let mut levels = vec![(0.0, stationary(&(&arrivals.generator + &arrivals.exit * &rises[servers - 1] * rate)))];
    for rise in rises.iter().rev() {
        let (logarithm, below) = &levels[levels.len() - 1];
        levels.push((logarithm + ((below * &arrivals.exit)[0] * rise.sum()).ln(), rise / rise.sum()));
    }
    let largest = levels.iter().map(|level| level.0).fold(f64::NEG_INFINITY, f64::max);
    levels.into_iter().map(|(logarithm, phases)| phases * (logarithm - largest).exp()).collect()
}
