//! The steady state: each station is taken alone, with the streams that leave the others for it.

use super::rows::{self, ClassMeans};
use super::station::delays;
use super::streams::Streams;
use super::work::MeanDelay;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::OpenSystem;
use crate::laws::writer::RowWriter;
use crate::laws::{network, steady};
use crate::model::{Feature, Features};
use crate::table::Kind;

pub(in crate::laws) const BONDI_BUZEN: Law = Law {
    method: "bondi-buzen",
    system: "ΣGI/G/c with priority, without preemption or with resume: the means",
    source: "Bondi and Buzen (1984), with Allen and Cunneen's factor",
    kind: Kind::Approximation,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::RenewalArrivals,
        Feature::Priority,
        Feature::PriorityOrders,
        Feature::Resume,
    ]),
    solver: Solver::OpenSystem(|system, writer| {
        assume::need(has_priority_at_several_servers(system), "priorities at several servers")?;
        solve(system, writer)
    }),
};

pub(in crate::laws) const FUHRMANN_WANG: Law = Law {
    method: "fuhrmann-wang",
    system: "polling with limited visits: the means",
    source: "Fuhrmann and Wang (1988)",
    kind: Kind::Approximation,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::RenewalArrivals,
        Feature::Polling,
        Feature::Switchovers,
        Feature::LimitedVisits,
    ]),
    solver: Solver::OpenSystem(|system, writer| {
        assume::need(has_limited_polling(system), "polling with limited visits")?;
        solve(system, writer)
    }),
};

pub(in crate::laws) const TWO_MOMENT: Law = Law {
    method: "two-moment",
    system: "any station that serves everybody, and open networks of such: the means",
    source: "the formulas for Poisson arrivals, scaled as by Allen (1978), and Bondi and Buzen (1984); Whitt (1994)",
    kind: Kind::Approximation,
    covers: Features::WITHOUT_WASTE.union(Features::BURSTS).and(&[
        Feature::Series,
        Feature::Routing,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Speeds,
        Feature::RepeatDifferent,
        Feature::RepeatIdentical,
        Feature::RenewalArrivals,
        Feature::InstantService,
    ]),
    solver: Solver::OpenSystem(|system, writer| {
        assume::need(writer.lacks_exact_means(), "a system whose means no exact solver gives")?;
        assume::need(!has_named_formula(system), "a system for which there is no formula with a name of its own")?;
        solve(system, writer)
    }),
};

const MOST_ROUNDS: usize = 10_000;
const TOLERANCE: f64 = 1e-12;

fn has_priority_at_several_servers(system: &OpenSystem) -> bool {
    system.has(Feature::Priority) && system.has(Feature::SeveralServers)
}

fn has_limited_polling(system: &OpenSystem) -> bool {
    system.has(Feature::Polling) && system.has(Feature::LimitedVisits)
}

fn has_named_formula(system: &OpenSystem) -> bool {
    let is_covered_by = |law: &Law| system.has_only(law.covers.union(Features::START));
    is_covered_by(&steady::ALLEN_CUNNEEN)
        || (is_covered_by(&network::qna::LAW) && (system.has(Feature::Series) || system.has(Feature::Routing)))
        || (is_covered_by(&BONDI_BUZEN) && has_priority_at_several_servers(system))
        || (is_covered_by(&FUHRMANN_WANG) && has_limited_polling(system))
}

fn solve(system: &OpenSystem, writer: &mut RowWriter) -> Outcome {
    system.need_finite_variances()?;
    system.need_equal_speeds_to_compare()?;
    // On a loop, classes can starve one another though every load is below 1.
    let doubt = system.doubt_of_stability();
    assume::need(doubt.is_none() || !system.has(Feature::Routing), "a network that is known to be stable")?;

    let streams = settled_streams(system)?;
    let mut means = Vec::new();
    for (index, station) in system.stations.iter().enumerate() {
        let flows = streams.flows(index, 0.0);
        let is_visited = flows.iter().any(|flow| flow.rate > 0.0);
        let delays = if is_visited { delays(station, &flows) } else { Some(vec![MeanDelay::default(); flows.len()]) };
        assume::effort_left()?;
        let delays = delays.ok_or_else(|| Decline::needs("a load below 1, with all that it takes to be repeated"))?;
        means.push(flows.iter().zip(delays).map(|(flow, delay)| ClassMeans::at_rate(flow.rate, delay)).collect());
    }
    writer.set_note(doubt);
    rows::put(writer, system, None, &means);
    Ok(())
}

/// By Gauss and Seidel's iteration, of which a series needs one round.
fn settled_streams<'a>(system: &'a OpenSystem) -> Outcome<Streams<'a>> {
    let mut streams = Streams::new(system);
    for _ in 0..MOST_ROUNDS {
        let mut change: f64 = 0.0;
        for station in 0..system.stations.len() {
            change = change.max(streams.depart(station, &streams.flows(station, 0.0)));
        }
        if change <= TOLERANCE {
            return Ok(streams);
        }
        assume::effort_left()?;
    }
    Err(Decline::no_convergence())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::laws::testing::{class, erlang, exponential, solve_alone};
    use crate::laws::{self};
    use crate::model::Statistic;
    use crate::table::Metric;
    use crate::testing::model;

    const ALWAYS: Law = Law { solver: Solver::OpenSystem(solve), ..TWO_MOMENT };

    /// The formulas are built to have these as their special cases, so a slip in any of them shows here.
    #[test]
    fn the_means_are_right_wherever_poisson_arrivals_have_a_closed_form() {
        let one = class(&exponential(2.0), &erlang(3, 1.0));
        let two = class(&exponential(4.0), &erlang(3, 1.0)) + &class(&exponential(5.0), &exponential(2.0));
        let alike = class(&exponential(1.0), &exponential(1.0)).repeat(2);
        let symmetric = (class(&exponential(4.0), &erlang(2, 1.0)) + "switchover = 0.3\n").repeat(2);
        let systems = [
            (one.clone() + "batch = { dist = 'geometric', mean = 1.5 }\n", ""),
            (one.clone(), "vacation = 2"),
            (one.clone(), "vacation = 2\nvisit = 'gated'"),
            (one.clone(), "vacation = 0.5\nvisit = 'limited'\nlimit = 1"),
            (class(&exponential(3.0), &erlang(3, 1.0)), "discipline = 'lcfs'\npreemption = 'repeat-different'"),
            (one, "servers = 2\ndispatch = 'random'\ndiscipline = 'srpt'"),
            (two.clone(), "discipline = 'priority'"),
            (two.clone(), "discipline = 'priority'\npreemption = 'resume'"),
            (two.clone(), "discipline = 'processor-sharing'"),
            (two, "discipline = 'sjf'"),
            (alike, "servers = 3\ndiscipline = 'priority'"),
            (symmetric.clone(), "discipline = 'polling'"),
            (symmetric, "discipline = 'polling'\nvisit = 'gated'"),
            (class(&exponential(4.0), &exponential(1.0)) + "route = [1, 1]\n", "discipline = 'processor-sharing'"),
        ];
        for (classes, station) in systems {
            let scenario = format!("{classes}[station]\n{station}\n[observe]\nmetrics = ['W', 'S']");
            let approximated = solve_alone(&ALWAYS, &scenario);
            let exact = laws::solve_exactly(&model(&scenario), &Control::default());
            let rows = exact.answers.iter().flat_map(|answer| &answer.rows);
            let means: Vec<_> = rows.filter(|((_, statistic), _)| *statistic == Statistic::Mean).collect();
            assert!(means.iter().any(|((subject, _), _)| subject.metric == Metric::S), "{scenario}");
            println!("{scenario}");
            for (&(subject, statistic), row) in means {
                approximated.assert_approximate(subject, statistic, row.value, 1e-6);
            }
        }
    }
}
