//! The solvers against each other, on one system or on two that are the same in law.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use super::{Exact, OBSERVE, exact_values, mean_gap, one_class, preemptive_priority};
use crate::control::Control;
use crate::laws::law::Law;
use crate::laws::solution::Grids;
use crate::laws::testing::{class, erlang, exponential};
use crate::laws::transient;
use crate::laws::writer::Overlap;
use crate::model::{Feature, Key, Statistic};
use crate::table::Metric;
use crate::testing::model;
use crate::testing::strategies::{Shape, any_shape, phase_type_shape, seeded};

/// Solves `cases` of the `systems`, and gives the solvers that were compared with another.
pub(super) fn assert_solvers_agree(
    systems: impl Strategy<Value = String>,
    cases: u32,
    tolerance: f64,
) -> BTreeSet<&'static str> {
    let compared = RefCell::new(BTreeSet::new());
    let agree = |system: String| {
        let values = exact_values(&format!("{OBSERVE}{system}"));
        for (key, values) in values.iter().filter(|(_, values)| values.len() > 1) {
            let first = values[0].value;
            let is_near = |other: &Exact| (other.value - first).abs() <= tolerance * first.abs().max(1.0);
            prop_assert!(values.iter().all(is_near), "{key:?}: {values:?}");
            compared.borrow_mut().extend(values.iter().map(|exact| exact.method));
        }
        Ok(())
    };
    if let Err(failure) = TestRunner::new(seeded(cases)).run(&systems, agree) {
        panic!("{failure}");
    }
    compared.into_inner()
}

fn two_poisson_classes(station: &'static str) -> impl Strategy<Value = String> {
    (mean_gap(), [any_shape(), any_shape()]).prop_map(move |(gap, services)| {
        services.map(|service| class(&exponential(2.0 * gap), &service.with_mean(1.0))).concat() + station
    })
}

fn with_vacations() -> impl Strategy<Value = String> {
    (mean_gap(), any_shape(), any_shape()).prop_map(|(gap, service, vacation)| {
        class(&exponential(gap), &service.with_mean(1.0)) + "[station]\nvacation = " + &vacation.with_mean(0.5)
    })
}

fn with_preemption() -> impl Strategy<Value = String> {
    (mean_gap(), phase_type_shape(), select(&["resume", "repeat-different"][..])).prop_map(
        |(gap, arrival, preemption)| {
            class(&arrival.with_mean(2.0 * gap), &exponential(1.0)).repeat(2) + &preemptive_priority(preemption)
        },
    )
}

#[test]
fn steady_solvers_that_overlap_agree() {
    const CASES_OF_EACH: u32 = 6;
    // Each solver may be off by 1e-6.
    const TOLERANCE: f64 = 2e-6;
    let families = [
        one_class(phase_type_shape()).boxed(),
        one_class(Just(Shape::Named("'exponential'"))).boxed(),
        one_class(any_shape()).boxed(),
        two_poisson_classes("").boxed(),
        two_poisson_classes("[station]\ndiscipline = 'priority'").boxed(),
        with_vacations().boxed(),
        with_preemption().boxed(),
    ];
    let mut compared = BTreeSet::new();
    for systems in families {
        compared.extend(assert_solvers_agree(systems, CASES_OF_EACH, TOLERANCE));
    }
    for method in ["gi-ph-1", "ph-g-1", "lindley-grid", "multiclass-fifo", "priority", "vacation"] {
        assert!(compared.contains(method), "{method} is not among {compared:?}");
    }
}

#[test]
fn transient_solvers_that_overlap_agree() {
    let systems = ([0.2..1.5, 0.2..1.5], phase_type_shape(), 0..3).prop_map(|(rates, service, initial)| {
        let arrival = format!("{{ dist = 'exponential', rate = {{ times = [0, 2], values = {rates:?} }} }}");
        class(&arrival, &service.with_mean(1.0)) + &format!("initial = {initial}\n[run]\ntimes = [1, 4]")
    });
    // The lattice promises 2e-5, and the chain is far closer.
    let compared = assert_solvers_agree(systems, 4, 2e-5);
    assert!(compared.contains("phase-chain") && compared.contains("workload-lattice"), "{compared:?}");
}

/// One solver's value of a row, by the solver and the row.
fn all_values(scenario: &str) -> BTreeMap<(&'static str, Key), f64> {
    let solution = transient::REGISTRY.solve(&model(scenario), &Grids::new(), &Control::default(), Overlap::Wanted);
    let mut values = BTreeMap::new();
    for answer in solution.answers {
        values.extend(answer.rows.into_iter().map(|(key, row)| ((answer.method, key), row.value)));
    }
    values
}

/// The systems change at time 0.8. Whoever arrives from then on has a mean service of 0.5: by the new law, or as one
/// of a mix of classes whose rates are then 3 to 1. Before, it is 1 or 0.875.
#[test]
fn at_a_step_or_within_rounding_of_it_every_solver_takes_the_later_side() {
    const STEP: f64 = 0.8;
    let schedule = "[{ from = 0, dist = 'exponential', mean = 1 }, { from = 0.8, dist = 'exponential', mean = 0.5 }]";
    let switched = |drawn: &str| class(&exponential(2.0), schedule) + &format!("service_drawn = '{drawn}'\n");
    let mixed = |profile: &str| {
        class(&format!("{{ dist = 'exponential', rate = {profile} }}"), &exponential(0.25))
            + &class(&exponential(10.0), &exponential(1.25))
    };
    let systems = [
        switched("at-start"),
        switched("at-arrival"),
        mixed("{ times = [0, 0.8], values = [0.06, 0.3] }"),
        mixed("{ times = [0, 0.2], values = [0.3, 0.06], period = 0.4 }"),
        class("{ dist = 'exponential', rate = { times = [0, 0.8], values = [0.06, 0.3] } }", &exponential(0.5)),
    ];
    // Twenty servers are so many that next to nobody leaves unserved.
    let at_stations = |system: &String| {
        let impatient = system.replace("[[class]]\n", &format!("[[class]]\npatience = {}\n", exponential(1.0)));
        [
            system.clone(),
            format!("{system}[station]\nservers = 'infinite'"),
            format!("{}[station]\nservers = 'infinite'", system.replace("[[class]]\n", "[[class]]\nroute = [1]\n")),
            format!("{system}[station]\nservers = 20\nwaiting_room = 0"),
            format!("{impatient}[station]\nservers = 20"),
        ]
    };

    let mut tried = BTreeSet::new();
    for system in systems.iter().flat_map(at_stations) {
        let at = |time: f64| all_values(&format!("[observe]\ncdf_at = [0, 1]\n[run]\ntimes = [{time:?}]\n{system}"));
        let on_step = at(STEP);
        for (&(method, (subject, statistic)), sojourn) in &on_step {
            if (subject.metric, subject.class, statistic) == (Metric::S, None, Statistic::Mean) {
                let has_room_to_wait = !system.contains("waiting_room");
                let wait =
                    if has_room_to_wait { on_step[&(method, (subject.with(Metric::W), statistic))] } else { 0.0 };
                assert!((sojourn - wait - 0.5).abs() < 1e-5, "{method}: {sojourn} after {wait} in {system}");
                tried.insert(method);
            }
        }
        for near in [at(STEP.next_down()), at(STEP.next_up())] {
            assert!(near.keys().eq(on_step.keys()), "other rows beside the step in {system}");
            for (row, value) in near {
                assert!((value - on_step[&row]).abs() < 1e-9, "{row:?}: {value}, not {} in {system}", on_step[&row]);
            }
        }
    }
    let covers_steps = |law: &&Law| {
        [Feature::RateProfile, Feature::ServiceScheduleAtArrival].iter().any(|&feature| law.covers.has(feature))
    };
    assert_eq!(tried, transient::REGISTRY.laws.iter().filter(covers_steps).map(|law| law.method).collect());
}

/// The two systems are the same in law, though different solvers answer them.
#[track_caller]
fn assert_same_answer(metric: Metric, one: &str, other: &str) {
    let one = exact_values(&format!("{OBSERVE}{one}"));
    let other = exact_values(&format!("{OBSERVE}{other}"));
    let mut shared = 0;
    for (key, own) in one.iter().filter(|((subject, _), _)| subject.metric == metric) {
        let Some(theirs) = other.get(key) else { continue };
        let difference = (own[0].value - theirs[0].value).abs();
        assert!(difference <= 2e-6 * own[0].value.max(1.0), "{key:?}: {own:?}, {theirs:?}");
        shared += 1;
    }
    assert!(shared >= 2, "{metric}: {shared} rows in common");
}

#[test]
fn two_like_poisson_classes_wait_as_one() {
    let service = erlang(2, 1.0);
    assert_same_answer(Metric::W, &class(&exponential(2.5), &service).repeat(2), &class(&exponential(1.25), &service));
}

#[test]
fn an_exponential_service_may_as_well_start_afresh() {
    let classes = class(&erlang(2, 3.0), &exponential(1.0)).repeat(2);
    let under = |preemption| classes.clone() + &preemptive_priority(preemption);
    assert_same_answer(Metric::S, &under("resume"), &under("repeat-different"));
}

#[test]
fn the_order_of_exponential_services_does_not_change_the_number_present() {
    let in_order = class(&exponential(1.25), &exponential(1.0)) + "[run]\ntimes = [3]\n";
    let last_first = in_order.clone() + "[station]\ndiscipline = 'lcfs'\npreemption = 'resume'";
    assert_same_answer(Metric::L, &in_order, &last_first);
}

#[test]
fn a_key_that_changes_nothing_changes_no_answer() {
    let one_class = class(&erlang(2, 2.0), "1");
    let two_classes = class(&exponential(4.0), "1").repeat(2) + "[station]\ndiscipline = 'priority'\n";
    let pairs = [
        (&one_class, preemptive_priority("repeat-identical")),
        (&one_class, "[station]\ndiscipline = 'polling'\nvisit = 'gated'".into()),
        (&two_classes, "vacation = 0".into()),
    ];
    for (plain, keys) in pairs {
        let rows = |scenario: &str| format!("{:?}", exact_values(scenario));
        assert!(!exact_values(plain).is_empty());
        assert_eq!(rows(&format!("{plain}{keys}")), rows(plain));
    }
}
