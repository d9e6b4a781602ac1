//! GI/PH/1 for any arrival law.
//!
//! The wait is itself phase-type, as a sum of ladder heights, so nothing has to be inverted and the counts are
//! matrix-geometric (Bertsimas and Nakazato 1995, Theorems 8 and 9). Exhaustive vacations add an independent residual
//! vacation to the wait.

use super::delays::{REORDERING, keep_what_holds_out_of_order, put_delays, put_seen};
use super::ladder::Ladder;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::time::Time;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Subject, Visit};
use crate::table::{Kind, Metric};

/// An integral over the gap's density leaves out a chance of up to this.
const CUT_FROM_INTEGRALS: f64 = 1e-16;

pub(super) const LAW: Law = Law {
    method: "gi-ph-1",
    system: "GI/PH/1, also with exhaustive vacations",
    source: "Bertsimas and Nakazato (1995), Theorems 8 and 9, in matrix form",
    kind: Kind::Exact,
    covers: REORDERING.and(&[Feature::RenewalArrivals, Feature::Vacations]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.vacation.is_none() || queue.visit == Visit::Exhaustive, "exhaustive visits")?;
    keep_what_holds_out_of_order(queue, writer);
    let class = queue.only_class();
    let order = queue.question.order();

    let ladder = Ladder::new(&class.gap, &class.service)?;
    let mut wait = ladder.wait(order);
    if class.gap.phase_type().is_none() && !class.gap.is_discrete() {
        wait = wait.with_rounding(vec![0.0, CUT_FROM_INTEGRALS * class.service.mean()]);
    }
    let mut sojourn = ladder.sojourn(order);
    if let Some(vacation) = queue.vacation {
        let residual = Time::residual(vacation, order);
        wait = wait.plus(&residual);
        sojourn = sojourn.plus(&residual);
    } else {
        writer.put(Subject::of(Metric::Workload), &ladder.workload(order).marginal);
        writer.put(Subject::of(Metric::L), &ladder.number_present(order));
        let rounding = vec![0.0, class.rate * wait.marginal.rounding_of(1)];
        writer.put(Subject::of(Metric::Q), &Marginal { rounding, ..ladder.number_waiting(order) });
        put_seen(writer, None, &ladder.number_found(order));
        // One customer in each busy period does not wait.
        writer.put(Subject::of(Metric::BusyPeriod), &Marginal::of_mean(class.service.mean() / wait.atom));
    }
    put_delays(writer, &[class.rate], &[wait.marginal], &[sojourn.marginal]);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, hyperexponential, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Pmf, Variance};

    const OBSERVE: &str = "[observe]\ncdf_at = [1]\npmf_to = 1\n";

    #[test]
    fn d_e2_1_matches_values_computed_apart() {
        let solved = solve_alone(&LAW, &(class("1", &erlang(2, 0.8)) + OBSERVE));
        solved.assert_exact(Subject::of(Metric::W), Cdf(0), 0.776339397, 1e-6);
        solved.assert_exact(Subject::of(Metric::S), Variance, 1.26795614, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Variance, 1.44051972, 1e-6);
        solved.assert_exact(Subject::of(Metric::Q), Pmf(0), 0.636182093, 1e-6);
        solved.assert_exact(Subject::of(Metric::LArrival), Mean, 0.918016021, 1e-6);
    }

    #[test]
    fn exhaustive_vacations_match_values_computed_apart() {
        let station = "[station]\nvacation = { dist = 'uniform', min = 0.5, max = 2.5 }\n";
        let scenario = class(&erlang(3, 1.0), &hyperexponential(0.6, 2.0)) + OBSERVE + station;
        let solved = solve_alone(&LAW, &scenario);
        solved.assert_exact(Subject::of(Metric::W), Variance, 3.59287902, 1e-6);
        solved.assert_exact(Subject::of(Metric::W), Cdf(0), 0.410768588, 1e-6);

        let gated = solve_alone(&LAW, &(scenario + "visit = 'gated'"));
        assert_eq!(gated.declined(), Some("it needs exhaustive visits"));
    }

    #[test]
    fn last_come_first_served_keeps_the_counts_and_the_mean_wait_only() {
        let solved = solve_alone(&LAW, &(class("1", &erlang(2, 0.8)) + OBSERVE + "[station]\ndiscipline = 'lcfs'"));
        solved.assert_exact(Subject::of(Metric::W), Mean, 0.605464441, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Pmf(1), 0.436182093, 1e-6);
        assert!(solved.row(Subject::of(Metric::W), Variance).is_none());
        assert!(solved.row(Subject::of(Metric::W), Cdf(0)).is_none());
    }
}
