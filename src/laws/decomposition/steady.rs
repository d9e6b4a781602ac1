//! The steady state: each station of a series is taken alone, with the streams that leave the one before it.

use super::rows::{self, ClassMeans};
use super::station::{delays, departure_dispersions, from_upstream};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::Line;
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
    solver: Solver::Line(|line, writer| {
        assume::need(has_priority_at_several_servers(line), "priorities at several servers")?;
        solve(line, writer)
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
    solver: Solver::Line(|line, writer| {
        assume::need(has_limited_polling(line), "polling with limited visits")?;
        solve(line, writer)
    }),
};

pub(in crate::laws) const TWO_MOMENT: Law = Law {
    method: "two-moment",
    system: "any station that serves everybody, and such stations in series: the means",
    source: "the formulas for Poisson arrivals, scaled as by Allen (1978), and Bondi and Buzen (1984); Whitt (1994)",
    kind: Kind::Approximation,
    covers: Features::WITHOUT_WASTE.union(Features::BURSTS).and(&[
        Feature::Series,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Speeds,
        Feature::RepeatDifferent,
        Feature::RepeatIdentical,
        Feature::RenewalArrivals,
        Feature::InstantService,
    ]),
    solver: Solver::Line(|line, writer| {
        assume::need(writer.lacks_exact_means(), "a system whose means no exact solver gives")?;
        assume::need(!has_named_formula(line), "a system for which there is no formula with a name of its own")?;
        solve(line, writer)
    }),
};

fn has_priority_at_several_servers(line: &Line) -> bool {
    line.has(Feature::Priority) && line.has(Feature::SeveralServers)
}

fn has_limited_polling(line: &Line) -> bool {
    line.has(Feature::Polling) && line.has(Feature::LimitedVisits)
}

fn has_named_formula(line: &Line) -> bool {
    let is_covered_by = |law: &Law| line.has_only(law.covers.union(Features::START));
    is_covered_by(&steady::ALLEN_CUNNEEN)
        || (is_covered_by(&network::qna::LAW) && line.has(Feature::Series))
        || (is_covered_by(&BONDI_BUZEN) && has_priority_at_several_servers(line))
        || (is_covered_by(&FUHRMANN_WANG) && has_limited_polling(line))
}

fn solve(line: &Line, writer: &mut RowWriter) -> Outcome {
    line.need_finite_variances()?;
    line.need_equal_speeds_to_compare()?;
    let mut means = Vec::new();
    let mut dispersions = Vec::new();
    for (index, station) in line.stations.iter().enumerate() {
        let mut flows = line.flows(index, 0.0);
        from_upstream(&mut flows, &dispersions);
        let delays = delays(station, &flows);
        assume::effort_left()?;
        let delays = delays.ok_or_else(|| Decline::needs("a load below 1, with all that it takes to be repeated"))?;
        means.push(flows.iter().zip(delays).map(|(flow, delay)| ClassMeans::at_rate(flow.rate, delay)).collect());
        dispersions = departure_dispersions(station, &flows);
    }
    let rates: Vec<f64> = line.flows(0, 0.0).iter().map(|flow| flow.rate).collect();
    rows::put(writer, None, &rates, &means);
    Ok(())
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

    const ALWAYS: Law = Law { solver: Solver::Line(solve), ..TWO_MOMENT };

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
