//! The workload and the busy period of ΣMAP/G/1, which are the same under every discipline that conserves work.
//!
//! The state is the work present with the joint arrival phase (Bertsimas and Mourtzinou 1996, Proposition 1). A busy
//! period is the time to clear the work of an arrival who finds none.

use super::clearing::clearing_time;
use super::input::{Input, MarkovianClass};
use super::workload::Workload;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{Question, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Subject};
use crate::numerics::matrix::{Matrix, ones, stationary};
use crate::table::{Kind, Metric};

/// The series of Q(s) is the costliest step of all. Past this size, a busy period does without its higher moments.
const MOST_PHASES_TIMES_TERMS: usize = 150;

pub(super) const LAW: Law = Law {
    method: "work-conserving",
    system: "ΣMAP/G/1 under any discipline that conserves work: workload and busy period",
    source: "Bertsimas and Mourtzinou (1996), Proposition 1, in matrix form",
    kind: Kind::Exact,
    covers: Features::ORDERS_BY_LOT_OR_SIZE.and(&[
        Feature::RenewalArrivals,
        Feature::PhasedArrivals,
        Feature::SeveralClasses,
        Feature::Priority,
        Feature::PriorityOrders,
        Feature::Lcfs,
        Feature::ProcessorSharing,
        Feature::Polling,
        Feature::Resume,
        Feature::GatedVisits,
        Feature::LimitedVisits,
    ]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let classes = MarkovianClass::of_all(&queue.classes)?;
    if !writer.wants_any(&[Metric::Workload, Metric::BusyPeriod]) {
        return Ok(());
    }
    let input = Input::markovian(&classes)?;
    let question = queue.question;

    if writer.wants(Subject::of(Metric::Workload)) {
        let workload = Workload::new(input.clone()).seen(&ones(input.phases()), question.order(), question.time_scale);
        writer.put(Subject::of(Metric::Workload), &workload.marginal);
    }
    if writer.wants(Subject::of(Metric::BusyPeriod)) {
        put_busy_period(writer, question, &input)?;
    }
    Ok(())
}

fn put_busy_period(writer: &mut RowWriter, question: Question, input: &Input) -> Outcome {
    let subject = Subject::of(Metric::BusyPeriod);
    let phase_while_empty = stationary(&input.drain);
    let openers: Vec<Matrix> = input.classes.iter().map(|class| &phase_while_empty * &class.rates).collect();

    // Busy and idle periods alternate, and share the time as ρ to 1 − ρ.
    let opening_rate: f64 = openers.iter().map(Matrix::sum).sum();
    writer.put(subject, &Marginal::of_mean(input.load / (1.0 - input.load) / opening_rate));

    let affordable = input.phases() * (question.order() + 1) <= MOST_PHASES_TIMES_TERMS;
    let order = if affordable { question.order() } else { 0 };
    writer.put(subject, &clearing_time(input, openers, order, question.time_scale)?.marginal);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, hyperexponential, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Variance};

    #[test]
    fn the_workload_under_processor_sharing_is_the_wait_of_pollaczek_and_khinchine() {
        let scenario = class(&exponential(1.25), "1") + "[station]\ndiscipline = 'processor-sharing'";
        let solved = solve_alone(&LAW, &scenario);
        solved.assert_exact(Subject::of(Metric::Workload), Mean, 2.0, 1e-9);
        solved.assert_exact(Subject::of(Metric::Workload), Variance, 16.0 / 3.0, 1e-9);
    }

    #[test]
    fn the_busy_period_of_e2_h2_1_matches_values_computed_apart() {
        let solved =
            solve_alone(&LAW, &(class(&erlang(2, 1.0), &hyperexponential(0.6, 2.0)) + "[observe]\ncdf_at = [1]"));
        solved.assert_exact(Subject::of(Metric::BusyPeriod), Mean, 1.21858616, 1e-6);
        solved.assert_exact(Subject::of(Metric::BusyPeriod), Variance, 10.0143908, 1e-6);
        solved.assert_exact(Subject::of(Metric::BusyPeriod), Cdf(0), 0.767019382, 1e-6);
    }
}
