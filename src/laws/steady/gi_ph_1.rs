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
    let mut sojourn = ladder.sojourn(order);
    if let Some(vacation) = queue.vacation {
        let residual = Time::residual(vacation, order);
        wait = wait.plus(&residual);
        sojourn = sojourn.plus(&residual);
    } else {
        writer.put(Subject::of(Metric::Workload), &ladder.workload(order).marginal);
        writer.put(Subject::of(Metric::L), &ladder.number_present(order));
        writer.put(Subject::of(Metric::Q), &ladder.number_waiting(order));
        put_seen(writer, None, &ladder.number_found(order));
        // One customer in each busy period does not wait.
        writer.put(Subject::of(Metric::BusyPeriod), &Marginal::of_mean(class.service.mean() / wait.atom));
    }
    put_delays(writer, &[class.rate], &[wait.marginal], &[sojourn.marginal]);
    Ok(())
}
