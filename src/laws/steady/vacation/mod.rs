//! PH/G/1 with vacations, after exhaustive, gated or limited visits. One polled queue is the same system.
//!
//! A wait is the work found, with vacations counted as work (Bertsimas and Mourtzinou 1996, §5, corrected). So all
//! that is needed is u(s), the transform of the work that is waiting when a vacation starts, by phase. After exhaustive
//! visits there is none. Otherwise it follows from the chain of the numbers present when vacations end.

mod chain;
mod transitions;
mod work_left;

use super::delays::{Delays, REORDERING, keep_what_holds_out_of_order, put_in_order};
use super::generator::Generator;
use super::input::{Input, PhaseTypeClass, moments_of_series, real_part};
use super::workload::{PIVOT_SPREAD, Workload, rounding_beside_poles};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Visit};
use crate::numerics::matrix::{Matrix, lift};
use crate::table::{Kind, Metric};
use chain::{Chain, Rule};
use work_left::WorkLeft;

const HIGHEST_LIMIT: f64 = 100.0;
/// The series is checked by its total probability, so its pivots may differ more than usual.
const SERIES_PIVOT_SPREAD: f64 = 1e12;

pub(super) const LAW: Law = Law {
    method: "vacation",
    system: "PH/G/1 with exhaustive, gated or limited vacations",
    source: "Bertsimas and Mourtzinou (1996), §5, corrected",
    kind: Kind::Exact,
    covers: REORDERING.and(&[
        Feature::RenewalArrivals,
        Feature::Vacations,
        Feature::GatedVisits,
        Feature::LimitedVisits,
    ]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let vacation = queue.vacation.ok_or_else(|| Decline::needs("vacations"))?;
    keep_what_holds_out_of_order(queue, writer);
    let question = queue.question;
    let classes = PhaseTypeClass::of_all(&queue.classes)?;
    if !writer.wants_any(&[Metric::W, Metric::S, Metric::L, Metric::Q, Metric::LArrival, Metric::LDeparture]) {
        return Ok(());
    }
    let class = &classes[0];
    let without_vacations = Workload::new(Input::new(&classes)?);

    let chain = |rule| Chain { class: class.clone(), vacation: vacation.clone(), rule };
    let work_found = match queue.visit {
        Visit::Exhaustive => without_vacations.found_by(0, question.order(), question.time_scale),
        Visit::Gated => work_found(queue, chain(Rule::Gated), without_vacations)?,
        Visit::Limited(limit) => {
            assume::at_most(limit as f64, HIGHEST_LIMIT, "services in a visit")?;
            work_found(queue, chain(Rule::Limited(limit)), without_vacations)?
        }
    };

    let wait = work_found.plus(&Time::residual(vacation, question.order()));
    put_in_order(writer, queue, &[Delays::uninterrupted(wait, &class.service)]);
    Ok(())
}

/// The wait, less the residual vacation that it holds: u(s) times the solution of the workload's equation.
fn work_found(queue: &RenewalQueue, chain: Chain, workload: Workload) -> Outcome<Time> {
    let class = queue.only_class();
    let roughness = Roughness::of([&class.service, &chain.vacation]);
    let order = highest_order(&workload, &chain.vacation, queue.question.order());
    let arriving = &chain.class.arrivals.exit * ((1.0 - queue.load) / class.rate);
    let work_left = WorkLeft::new(queue, chain)?;

    let step = workload.input.series_step(queue.question.time_scale);
    let series = Generator::of_time_series(order, step);
    let solved = workload.resolve(&series, &series.widened(&arriving), SERIES_PIVOT_SPREAD);
    let solved: Matrix = real_part(&solved.ok_or_else(|| Decline::unreliable("its equations are singular"))?);
    let terms = work_left.series_times(&solved, step);
    assume::check(terms[0], 1.0, "the total probability")?;

    let rounding =
        rounding_beside_poles(workload.input.slowest_phase(), workload.input.phases(), class.service.mean(), order);
    let transform = move |s| match workload.resolve(&Generator::of_time(s), &lift(&arriving), PIVOT_SPREAD) {
        Some(solved) => work_left.transform_times(&solved, s),
        None => f64::NAN.into(),
    };
    Ok(Time::new(transform, 0.0, moments_of_series(&terms, step), roughness).with_rounding(rounding))
}

/// The wait has one moment fewer than the services and the vacations.
fn highest_order(workload: &Workload, vacation: &Dist, order: usize) -> usize {
    workload.order_within(order).min(vacation.moments(order + 1).len() - 2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, hyperexponential, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Pmf, Variance};
    use crate::model::Subject;

    fn station(vacation: &str, visit: &str) -> String {
        format!("[observe]\ncdf_at = [1]\npmf_to = 1\n[station]\nvacation = {vacation}\nvisit = '{visit}'\n")
    }

    /// The wait of M/D/1 has the mean 2 and the variance 16/3, and the residual vacation is uniform.
    #[test]
    fn exhaustive_visits_add_a_residual_vacation_to_the_wait() {
        let solved = solve_alone(&LAW, &(class(&exponential(1.25), "1") + &station("2", "exhaustive")));
        solved.assert_exact(Subject::of(Metric::W), Mean, 2.0 + 1.0, 1e-9);
        solved.assert_exact(Subject::of(Metric::W), Variance, 16.0 / 3.0 + 1.0 / 3.0, 1e-9);
    }

    #[test]
    fn gated_visits_match_values_computed_apart() {
        let scenario = class(&hyperexponential(1.0, 3.0), &erlang(2, 0.6)) + &station(&exponential(1.5), "gated");
        let solved = solve_alone(&LAW, &scenario);
        solved.assert_exact(Subject::of(Metric::W), Variance, 13.8049715, 1e-6);
        solved.assert_exact(Subject::of(Metric::W), Cdf(0), 0.0497197228, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Pmf(1), 0.0718076628, 1e-6);
    }

    #[test]
    fn limited_visits_match_values_computed_apart() {
        let scenario = class(&erlang(2, 1.0), &exponential(0.5)) + &station(&erlang(2, 0.9), "limited") + "limit = 3";
        let solved = solve_alone(&LAW, &scenario);
        solved.assert_exact(Subject::of(Metric::W), Variance, 4.76041852, 1e-6);
        solved.assert_exact(Subject::of(Metric::W), Cdf(0), 0.379361807, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Pmf(1), 0.24609534, 1e-6);
    }
}
