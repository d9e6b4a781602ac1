//! What follows from work in equalling work done, for any arrivals at one server who loses no work.
//!
//! The server works a share ρ of the time. So it is idle, or away, a share 1 − ρ, and a cycle with the mean time away
//! d lasts d / (1 − ρ) on average (Bertsimas and Mourtzinou 1993, equation 58).

use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Features, Subject};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "load-balance",
    system: "G/G/1: the idle share, and the mean cycle and intervisit time",
    source: "Bertsimas and Mourtzinou (1993), equation 58",
    kind: Kind::Exact,
    covers: Features::ORDERS_WITHOUT_WASTE
        .union(Features::ORDERS_BY_LOT_OR_SIZE)
        .union(Features::BURSTS)
        .and(&[Feature::RenewalArrivals, Feature::SeveralClasses]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let free = 1.0 - queue.load;
    if queue.time_away == 0.0 {
        writer.put(Subject::of(Metric::Idle), &Marginal::indicator(free, queue.question.order()));
        return Ok(());
    }

    let cycle = queue.time_away / free;
    if queue.discipline == Discipline::Polling {
        for (index, class) in queue.classes.iter().enumerate() {
            put_cycle(writer, Some(index), cycle, class.load);
        }
    } else {
        put_cycle(writer, None, cycle, queue.load);
    }
    Ok(())
}

/// The visit to a group takes the share `load` of a cycle.
fn put_cycle(writer: &mut RowWriter, group: Option<usize>, cycle: f64, load: f64) {
    writer.put(Subject::of(Metric::Cycle).for_class(group), &Marginal::of_mean(cycle));
    writer.put(Subject::of(Metric::Intervisit).for_class(group), &Marginal::of_mean((1.0 - load) * cycle));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, of_class, solve_alone};
    use crate::model::Statistic::Mean;

    #[test]
    fn a_server_who_stays_is_idle_when_not_working() {
        let solved = solve_alone(&LAW, &class(&erlang(2, 4.0), "3"));
        solved.assert_exact(Subject::of(Metric::Idle), Mean, 0.25, 1e-12);
    }

    #[test]
    fn a_cycle_is_the_switchovers_and_the_work_that_arrives_in_it() {
        let queue = |service| class(&erlang(2, 4.0), service) + "switchover = 1\n";
        let solved = solve_alone(&LAW, &(queue("1") + &queue("2") + "[station]\ndiscipline = 'polling'"));
        solved.assert_exact(of_class(Metric::Cycle, 0), Mean, 8.0, 1e-12);
        solved.assert_exact(of_class(Metric::Intervisit, 0), Mean, 6.0, 1e-12);
        solved.assert_exact(of_class(Metric::Intervisit, 1), Mean, 4.0, 1e-12);
    }
}
