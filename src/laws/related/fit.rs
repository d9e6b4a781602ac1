//! Where no exact solver applies, small phase-type laws take the place of those that stand in the way.
//!
//! A law keeps its mean and its scv, and above an scv of 1 its third moment too if two phases can. One that is too
//! regular for the phases allowed becomes the Erlang law that has them all. Fewer phases are tried until the system can
//! be solved, and the service laws are kept if fitting the gaps is enough.

use std::cell::Cell;

use super::borrow::{Borrowed, borrow};
use super::dispatch::{LEAST_WORK, OWN_QUEUES};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::writer::{CONGESTION, RowWriter};
use crate::model::{Feature, Features, Key, Model, Schedule, Statistic, Stream};
use crate::numerics::{effort, same};
use crate::table::{Kind, Metric};
use crate::words;

pub(in crate::laws) const LAW: Law = Law {
    method: "ph-fit",
    system: "any that an exact solver takes once its laws are phase-type, with the same first moments",
    source: "the fits of Whitt (1982) and Tijms (2003, Appendix B)",
    kind: Kind::Approximation,
    covers: Features::START.union(Features::WITHOUT_WASTE).union(Features::BURSTS).union(Features::SERVICE).and(&[
        Feature::Series,
        Feature::Routing,
        Feature::Blocking,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Speeds,
        Feature::RepeatDifferent,
        Feature::RenewalArrivals,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtArrival,
        Feature::ServiceScheduleAtStart,
    ]),
    solver: Solver::Related(solve),
};

/// The most phases of a gap, and of a service unless it keeps its law, in the order in which they are tried.
const SIZES: [(usize, Option<usize>); 10] = [
    (16, None),
    (16, Some(16)),
    (8, None),
    (8, Some(8)),
    (8, Some(4)),
    (4, None),
    (4, Some(4)),
    (4, Some(3)),
    (2, None),
    (2, Some(2)),
];
/// The share by which the scvs of all gaps and services together may be raised. A mean wait grows about as much.
const MOST_RAISE: f64 = 0.15;
/// About the nanoseconds that the means of one fitted system may take.
const EFFORT_PER_FIT: f64 = 3e8;
const DISPATCH: &[Law] = &[LEAST_WORK, OWN_QUEUES];

/// A system with fitted laws.
struct Fitted {
    model: Model,
    changes: Changes,
}

/// Two fits with the same changes are the same system.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct Changes {
    laws: usize,
    phases: usize,
    /// Over the laws that are too regular for their phases.
    added_scv: f64,
}

fn solve(model: &Model, writer: &mut RowWriter) -> Outcome {
    assume::need(writer.lacks_exact_means(), "a system whose means no exact solver gives")?;
    let gaps = model.classes.iter().flat_map(|class| class.arrival.entries()).map(|stream| &stream.gap);
    assume::need(gaps.chain(model.durations()).all(|law| law.scv().is_finite()), "finite variances")?;
    let has_speeds = model.features().has(Feature::Speeds);
    let are_equal = model.stations.iter().all(|station| station.speeds.first() == station.speeds.last());
    assume::need(are_equal && !(has_speeds && model.features().has(Feature::Setup)), "equal speeds, without set-up")?;

    let question = writer.question();
    // Work is counted at speed 1.
    let hold = |(subject, statistic): Key| {
        !(question.is_infinite(subject, statistic.order()) || (has_speeds && subject.metric == Metric::Workload))
    };
    let is_mean =
        |key: Key| matches!(key, (subject, Statistic::Mean) if CONGESTION.contains(&subject.metric)) && hold(key);

    let mut tried = vec![Changes::default()];
    let all_scvs = sum_of_scvs(model);
    for (of_gap, of_service) in SIZES.into_iter().filter(|(_, of_service)| of_service.is_some() || !has_speeds) {
        assume::effort_left()?;
        let fitted = Fitted::new(model, of_gap, of_service);
        if tried.contains(&fitted.changes) || fitted.changes.added_scv > MOST_RAISE * all_scvs {
            continue;
        }
        tried.push(fitted.changes);
        let (means, _) = effort::within(EFFORT_PER_FIT, || borrow(&fitted.model, DISPATCH, writer, &is_mean));
        let Ok(means) = means else { continue };

        writer.set_note(Some(fitted.describe(&means)));
        means.hand_to(writer);
        if let Ok(rest) = borrow(&fitted.model, DISPATCH, writer, &hold) {
            rest.hand_to(writer);
        }
        return Ok(());
    }
    Err(Decline::needs("a system that an exact solver takes once its laws are small phase-type ones"))
}

fn sum_of_scvs(model: &Model) -> f64 {
    let gaps = model.classes.iter().flat_map(|class| class.arrival.entries()).map(Stream::dispersion);
    let services = model.classes.iter().flat_map(|class| &class.service).flat_map(Schedule::entries);
    gaps.chain(services.filter(|law| law.mean() > 0.0).map(Dist::scv)).sum()
}

impl Fitted {
    fn new(model: &Model, phases_of_gap: usize, phases_of_service: Option<usize>) -> Self {
        let changes = Cell::new(Changes::default());
        let mut model = model.clone();
        for class in &mut model.classes {
            let fit_gap = |stream: &Stream| match stream.phases {
                Some(_) => stream.clone(),
                None => Stream { gap: fit(&stream.gap, 1.0, phases_of_gap, &changes), ..stream.clone() },
            };
            class.arrival = class.arrival.map(|time| time, fit_gap);
            let Some(most_phases) = phases_of_service else { continue };
            for (laws, station) in class.service.iter_mut().zip(&model.stations) {
                let speed = station.speeds.first().copied().unwrap_or(1.0);
                *laws = laws.map(|time| time, |law| fit(law, speed, most_phases, &changes));
            }
        }
        for station in &mut model.stations {
            station.speeds.clear();
        }
        Self { model, changes: changes.get() }
    }

    fn describe(&self, solved: &Borrowed) -> String {
        let methods = words::listed(solved.methods.clone(), "and");
        let doubt = if self.changes.added_scv > 0.0 { ", which vary somewhat more than the true ones" } else { "" };
        format!("{methods} with fitted laws{doubt}")
    }
}

/// For the time that `law` takes at this speed. A small phase-type law stays as it is.
fn fit(law: &Dist, speed: f64, most_phases: usize, changes: &Cell<Changes>) -> Dist {
    let is_small = law.phase_type().is_some_and(|own| own.order() <= most_phases);
    if law.mean() == 0.0 || (is_small && speed == 1.0) {
        return law.clone();
    }
    let least_scv = 1.0 / most_phases as f64;
    let moments: Vec<f64> = law.moments(3).iter().zip(0..).map(|(moment, order)| moment / speed.powi(order)).collect();
    let fitted = Dist::three_moment(&moments).unwrap_or_else(|| Dist::two_moment(moments[1], law.scv().max(least_scv)));

    let so_far = changes.get();
    changes.set(Changes {
        laws: so_far.laws + 1,
        phases: so_far.phases + fitted.phase_type().map_or(0, |own| own.order()),
        added_scv: so_far.added_scv + if same(law.scv(), least_scv) { 0.0 } else { (least_scv - law.scv()).max(0.0) },
    });
    fitted
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::service::phases;
    use crate::laws::testing::{class, erlang, exponential, solve_alone};
    use crate::model::Subject;
    use crate::numerics::assert_near;

    #[test]
    fn a_variable_law_keeps_three_moments_and_a_regular_one_two() {
        let changes = Cell::default();
        let lognormal = Dist::lognormal(2.0, 3.0);
        let fitted = fit(&lognormal, 1.0, 4, &changes);
        for order in 1..=3 {
            assert_near(fitted.moment(order), lognormal.moment(order), 1e-12);
        }
        assert_near(fit(&Dist::lognormal(2.0, 0.3), 2.0, 4, &changes).variance(), 0.3, 1e-12);
        assert_eq!(changes.get(), Changes { laws: 2, phases: 6, added_scv: 0.0 });
    }

    #[test]
    fn the_rows_are_those_of_the_fitted_system_and_say_so() {
        let at_two_servers = |service: &str| class(&exponential(0.7), service) + "[station]\nservers = 2";
        let fitted = solve_alone(&LAW, &at_two_servers("{ dist = 'uniform', min = 0, max = 2 }"));
        let exact = solve_alone(&phases::LAW, &at_two_servers(&erlang(3, 1.0)));
        let wait = Subject::of(Metric::W);
        for statistic in [Statistic::Mean, Statistic::Variance] {
            fitted.assert_approximate(wait, statistic, exact.row(wait, statistic).unwrap().value, 1e-9);
        }
        assert_eq!(fitted.row(wait, Statistic::Mean).unwrap().note.as_deref(), Some("ph-ph-c with fitted laws"));
    }

    #[test]
    fn a_moment_that_is_infinite_gets_no_number_from_the_fit() {
        let heavy = class(&exponential(0.6), "{ dist = 'pareto', mean = 1, shape = 2.5 }") + "[station]\nservers = 2";
        let solved = solve_alone(&LAW, &heavy);
        assert!(solved.row(Subject::of(Metric::W), Statistic::Mean).is_some());
        assert!(solved.row(Subject::of(Metric::W), Statistic::Variance).is_none());
    }
}
