//! GI/PH/1 for any arrival law. The wait is itself phase-type, so nothing has to be inverted.

use crate::dist::{Dist, PhaseType};
use crate::laws::marginal::{Marginal, pmf_of_tail};
use crate::laws::sheet::Sheet;
use crate::laws::time::Time;
use crate::laws::{Law, Outcome, assume};
use crate::model::{Discipline, Model, Preemption, Statistic, Subject, Visit};
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{Matrix, divide, product};
use crate::numerics::special::factorial;
use crate::numerics::{effort, moments};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "gi-ph-1",
    system: "GI/PH/1, also with exhaustive vacations",
    source: "Bertsimas and Nakazato (1995), Theorems 8 and 9, in matrix form",
    kind: Kind::Exact,
    solve,
};

pub(super) struct Ladder {
    service: PhaseType,
    /// P(W > x) = `waiting`·exp(`descent`·x)·1: the papers' p and U.
    waiting: Matrix,
    descent: Matrix,
    /// E exp(U·A) over an interarrival time, and over its residual.
    over_gap: Matrix,
    over_residual: Matrix,
}

impl Ladder {
    pub fn new(gap: &Dist, work: &Dist) -> Outcome<Self> {
        let service = assume::phase_type(work, "service")?;
        assume::clear_of_saturation(work.mean() / gap.mean())?;
        let descent_of = |waiting: &Matrix| &service.generator + &service.exit * waiting;
        let admissible = |waiting: &Matrix| waiting.min() >= 0.0 && waiting.sum() < 1.0;
        let waiting = fixed_point(
            &service.start * 0.0,
            |waiting| &service.start * gap.expect_exp(&descent_of(waiting)),
            admissible,
        );
        let waiting = waiting.ok_or_else(|| assume::unsettled("its iteration does not converge"))?;
        let descent = descent_of(&waiting);
        let (over_gap, integral) = gap.expect_exp_and_integral(&descent);
        let over_residual = integral / gap.mean();
        assume::check((&service.start * &over_residual).sum(), work.mean() / gap.mean(), "the busy share")?;
        Ok(Self { service, waiting, descent, over_gap, over_residual })
    }

    pub fn sojourn(&self, order: usize) -> Time {
        Time::matrix_exponential(&self.service.start, &self.descent, order)
    }

    /// The count with P(N ≥ n) = `first`·(E exp(U·A))^(n − 1)·1.
    fn count(&self, first: Matrix, order: usize) -> Marginal {
        let (step, rest) = (self.over_gap.clone(), Matrix::identity(first.len(), first.len()) - &self.over_gap);
        let terms = std::iter::successors(Some(divide(&first, &rest)), |row| Some(divide(&(row * &step), &rest)));
        let factorial: Vec<f64> =
            [1.0].into_iter().chain(terms.zip(1..=order).map(|(row, k)| factorial(k) * row.sum())).collect();
        Marginal::of_moments(moments::from_factorial(&factorial)).with_pmf(move |length| {
            let rows =
                std::iter::successors(Some(first.clone()), |row| (!effort::is_spent()).then(|| product(row, &step)));
            Some(pmf_of_tail(rows.take(length).map(|row| row.sum()))).filter(|pmf| pmf.len() == length)
        })
    }
}

/// One class that is served in order, or last come first served without preemption, which has the same counts.
pub(super) fn assume_order_or_same_counts(model: &Model, sheet: &mut Sheet) -> Outcome {
    let station = assume::station(model)?;
    if (station.discipline, station.preemption, model.classes.len()) == (Discipline::Lcfs, Preemption::None, 1) {
        sheet.keep = |(subject, statistic)| {
            !matches!(subject.metric, Metric::W | Metric::S)
                || matches!(statistic, Statistic::Mean | Statistic::Moment(1))
        };
        return Ok(());
    }
    assume::need(model.serves_in_order(0), "first come, first served")
}

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    let (station, class, order) = (assume::one_server(model)?, assume::one_class(model)?, model.observe.order());
    assume_order_or_same_counts(model, sheet)?;
    let away = model.absences(0).into_iter().find(|law| law.mean() > 0.0);
    assume::need(away.is_none() || station.visit == Visit::Exhaustive, "exhaustive visits")?;
    let ladder = Ladder::new(class.gap(), class.work())?;
    let (mut wait, mut sojourn) =
        (Time::matrix_exponential(&ladder.waiting, &ladder.descent, order), ladder.sojourn(order));
    if let Some(away) = away {
        let residual = Time::residual(away, order);
        (wait, sojourn) = (wait.plus(&residual), sojourn.plus(&residual));
    } else {
        let (start, present) = (&ladder.service.start, &ladder.service.start * &ladder.over_residual);
        sheet.put(Subject::of(Metric::Workload), &Time::matrix_exponential(&present, &ladder.descent, order).marginal);
        sheet.put(Subject::of(Metric::L), &ladder.count(present, order));
        sheet.put(Subject::of(Metric::Q), &ladder.count(&ladder.waiting * &ladder.over_residual, order));
        sheet.put_seen(None, &ladder.count(start * &ladder.over_gap, order));
        sheet.put(Subject::of(Metric::BusyPeriod), &Marginal::of_mean(class.work().mean() / wait.atom));
    }
    sheet.put_delays(&[wait.marginal], &[sojourn.marginal]);
    Ok(())
}
