//! The laws together: the gate before each, the exact solvers against each other, and against closed forms where the
//! numerics are hardest.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::slice;
use std::sync::{Arc, Mutex};

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use super::law::Law;
use super::registry::Registry;
use super::solution::{Grids, Solution};
use super::testing::{SolvedAlone, class, erlang, exponential, stated_error};
use super::writer::Overlap;
use super::{steady, transient};
use crate::control::{Awaited, Control};
use crate::model::{Feature, Key, Model, Statistic, Subject};
use crate::table::{Kind, Metric, Stat};
use crate::testing::strategies::{Shape, any_shape, phase_type_shape, seeded};
use crate::testing::{model, model_over_time_with, model_with};

const OBSERVE: &str = "[observe]\npmf_to = 3\ncdf_at = [0, 1.3]\nmoments = 3\n";

/// Gives the methods that gave rows for some model, so that the caller can tell that not all is declined.
fn assert_undeclared_features_are_named(
    registry: Registry,
    model_with: fn(Feature) -> Model,
) -> BTreeSet<&'static str> {
    let mut used = BTreeSet::new();
    for law in registry.laws {
        let mut alone = registry;
        alone.laws = slice::from_ref(law);
        let declared = law.covers.union(registry.shared);
        let mut undeclared = 0;

        for &feature in Feature::ALL {
            let model = model_with(feature);
            assert!(model.features().has(feature), "the model for {feature:?} lacks it");
            let solved = SolvedAlone::new(alone, &model);
            let names_it = solved.declined().is_some_and(|reason| {
                reason.starts_with("it does not cover") && named_features(reason).contains(&feature.name())
            });
            assert_eq!(names_it, !declared.has(feature), "{}, {feature:?}: {:?}", law.method, solved.declined());

            undeclared += usize::from(names_it);
            if solved.declined().is_none() {
                used.insert(law.method);
            }
        }
        assert!(undeclared > 0, "{} claims every feature", law.method);
    }
    used
}

/// The names in "it does not cover a, b or c".
fn named_features(reason: &str) -> Vec<&str> {
    let list = reason.trim_start_matches("it does not cover ");
    list.split(", ").flat_map(|part| part.split(" or ")).collect()
}

fn methods_but(registry: Registry, left_out: &[&str]) -> BTreeSet<&'static str> {
    registry.laws.iter().map(|law| law.method).filter(|method| !left_out.contains(method)).collect()
}

#[test]
fn a_steady_law_declines_by_name_just_the_features_that_it_has_not_declared() {
    let used = assert_undeclared_features_are_named(steady::REGISTRY, model_with);
    // No model of one feature has several servers with a fixed service time, or priority with repeats.
    assert_eq!(used, methods_but(steady::REGISTRY, &["ph-d-s", "priority-repeat"]));
}

#[test]
fn a_transient_law_declines_by_name_just_the_features_that_it_has_not_declared() {
    let used = assert_undeclared_features_are_named(transient::REGISTRY, model_over_time_with);
    assert_eq!(used, methods_but(transient::REGISTRY, &[]));
}

/// What one solver gives for a row.
#[derive(Debug)]
struct Exact {
    method: &'static str,
    value: f64,
}

/// Every solver's exact value of each row.
fn exact_values(scenario: &str) -> BTreeMap<Key, Vec<Exact>> {
    let model = model(scenario);
    let registry = if model.is_transient() { transient::REGISTRY } else { steady::REGISTRY };
    let solution = registry.solve(&model, &Grids::new(), &Control::default(), Overlap::Wanted);

    let mut values: BTreeMap<Key, Vec<Exact>> = BTreeMap::new();
    for answer in solution.answers {
        for (key, row) in answer.rows {
            if row.kind == Kind::Exact {
                values.entry(key).or_default().push(Exact { method: answer.method, value: row.value });
            }
        }
    }
    values
}

/// Solves `cases` of the `systems`, and gives the solvers that were compared with another.
fn assert_solvers_agree(systems: impl Strategy<Value = String>, cases: u32, tolerance: f64) -> BTreeSet<&'static str> {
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

/// The mean gap for a load from 0.2 to 0.9, with a mean service of 1.
fn mean_gap() -> impl Strategy<Value = f64> {
    (0.2..0.9).prop_map(|load: f64| 1.0 / load)
}

fn one_class(service: impl Strategy<Value = Shape>) -> impl Strategy<Value = String> {
    (mean_gap(), phase_type_shape(), service)
        .prop_map(|(gap, arrival, service)| class(&arrival.with_mean(gap), &service.with_mean(1.0)))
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

fn preemptive_priority(preemption: &str) -> String {
    format!("[station]\ndiscipline = 'priority'\npreemption = '{preemption}'")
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
    ];

    let mut tried = BTreeSet::new();
    for system in systems.iter().flat_map(|system| [system.clone(), format!("{system}[station]\nservers = 'infinite'")])
    {
        let at = |time: f64| all_values(&format!("[observe]\ncdf_at = [0, 1]\n[run]\ntimes = [{time:?}]\n{system}"));
        let on_step = at(STEP);
        for (&(method, (subject, statistic)), sojourn) in &on_step {
            if (subject.metric, subject.class, statistic) == (Metric::S, None, Statistic::Mean) {
                let wait = on_step[&(method, (subject.with(Metric::W), statistic))];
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

#[test]
fn progress_is_reported_from_the_start_and_on_the_way() {
    for run in ["", "[run]\ntimes = [1, 2]"] {
        let shares = Arc::new(Mutex::new(Vec::new()));
        let heard = shares.clone();
        let listener = move |_: &str, share| heard.lock().unwrap().push(share);
        let control = Control { listener: Some(Arc::new(listener)), ..Control::default() };
        super::solve(&model(&(class(&exponential(2.0), &exponential(1.0)) + run)), &Grids::new(), &control);

        let shares = shares.lock().unwrap();
        assert_eq!(shares[0], 0.0);
        assert!(shares.iter().any(|&share| 0.0 < share && share < 1.0), "{shares:?}");
    }
}

fn solve_in_haste(model: &Model, quick_effort: f64, awaited: Awaited) -> Solution {
    let mut registry = if model.is_transient() { transient::REGISTRY } else { steady::REGISTRY };
    registry.quick_effort = quick_effort;
    registry.solve(model, &Grids::new(), &Control { awaited, ..Control::default() }, Overlap::Avoided)
}

fn exact_rows(solution: &Solution) -> BTreeMap<Key, f64> {
    let rows = solution.answers.iter().flat_map(|answer| &answer.rows);
    rows.filter(|(_, row)| row.kind == Kind::Exact).map(|(&key, row)| (key, row.value)).collect()
}

#[test]
fn haste_leaves_rows_out_and_says_so_but_changes_none() {
    let rests = select(vec!["", "[station]\nvacation = 0.1\nvisit = 'gated'", "[run]\ntimes = [2]"]);
    let shortened = RefCell::new(0);
    let holds = |(system, rest, power): (String, &str, f64)| {
        let model = model(&format!("{OBSERVE}quantiles = [0.9]\n{system}{rest}"));
        let all = exact_rows(&solve_in_haste(&model, 0.0, Awaited::All));
        let hasty = solve_in_haste(&model, 10f64.powf(power), Awaited::Nothing);
        let some = exact_rows(&hasty);
        for (key, value) in &some {
            prop_assert!((value - all[key]).abs() <= 4e-5 * value.abs().max(1.0), "{key:?}: {value}, {}", all[key]);
        }
        if some.len() < all.len() {
            prop_assert!(hasty.left_out.iter().any(|reason| reason.contains("`--all`")), "{:?}", hasty.left_out);
            *shortened.borrow_mut() += 1;
        }
        Ok(())
    };
    if let Err(failure) = TestRunner::new(seeded(40)).run(&(one_class(any_shape()), rests, 4.0..7.5), holds) {
        panic!("{failure}");
    }
    assert!(shortened.into_inner() >= 10);
}

#[test]
fn a_chosen_row_is_worked_out_however_slow_and_the_slow_others_are_not() {
    let model = model(&format!("{OBSERVE}quantiles = [0.9]\n{}", class(&erlang(2, 2.0), "1")));
    let chosen = Awaited::Chosen(Arc::new(|row| row.metric == Metric::BusyPeriod && row.stat == Stat::Quantile));
    let rows = exact_rows(&solve_in_haste(&model, 1.0, chosen));
    let has_quantile = |metric| rows.contains_key(&(Subject::of(metric), Statistic::Quantile(0)));
    assert!(has_quantile(Metric::BusyPeriod) && !has_quantile(Metric::S));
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

/// Every solver that gives a row must be within a relative 1e-6.
#[track_caller]
fn assert_exact(values: &BTreeMap<Key, Vec<Exact>>, metric: Metric, statistic: Statistic, right: f64) {
    let found = values.get(&(Subject::of(metric), statistic));
    let holds = found.is_some_and(|found| found.iter().all(|exact| (exact.value / right - 1.0).abs() <= 1e-6));
    assert!(holds, "{metric} {statistic:?} is {right}, not {found:?}");
}

/// A change of the unit of time changes all roundings, and so shows how many digits they have taken.
#[test]
fn at_very_light_load_a_moment_keeps_six_digits_or_states_its_error() {
    const OTHER_UNIT: f64 = 3.7;
    let rows = |station: &str, gap: f64, unit: f64| {
        let mut system = class(&erlang(3, gap * unit), &format!("{unit}"));
        if station.contains("priority") {
            system += &class(&erlang(2, gap * unit), &erlang(2, unit));
        }
        let station = station.replace("UNIT", &unit.to_string());
        let model = model(&format!("[observe]\nmetrics = ['W']\nmoments = 3\n{system}{station}"));
        let answers = super::solve(&model, &Grids::new(), &Control::default()).answers;
        let rows = answers.into_iter().flat_map(|answer| answer.rows);
        rows.filter(|(_, row)| row.kind == Kind::Exact).collect::<BTreeMap<_, _>>()
    };
    let stations = [
        String::new(),
        preemptive_priority("none"),
        preemptive_priority("resume"),
        preemptive_priority("repeat-different"),
        "[station]\nvacation = UNIT\nvisit = 'gated'".into(),
    ];
    for station in &stations {
        for gap in [40.0, 200.0, 2000.0] {
            let others = rows(station, gap, OTHER_UNIT);
            let own = rows(station, gap, 1.0);
            assert!(own.len() >= 3, "{station}");
            for (key @ (_, statistic), row) in own {
                let Some(other) = others.get(&key) else { continue };
                let moved = (other.value / OTHER_UNIT.powi(statistic.order() as i32) - row.value).abs();
                let allowed = stated_error(&row).unwrap_or(1e-6 * row.value);
                // Both values may be off.
                assert!(moved <= 2.0 * allowed, "{station}, gap {gap}, {key:?}: {row:?} moves by {moved}");
            }
        }
    }
}

const HIGH_LOAD: f64 = 0.98;
const UNITS: [f64; 3] = [1e-6, 1.0, 1e6];

/// A law of mean 1 that is very regular or very variable, with its parts as a mixture of Erlang laws.
struct HardLaw {
    keys: &'static str,
    parts: Vec<ErlangPart>,
}

struct ErlangPart {
    probability: f64,
    stages: i32,
    stage_rate: f64,
}

impl HardLaw {
    fn all() -> [Self; 2] {
        let erlang = ErlangPart { probability: 1.0, stages: 16, stage_rate: 16.0 };
        let balanced = |probability| ErlangPart { probability, stages: 1, stage_rate: 2.0 * probability };
        let likelier = 0.5 * (1.0 + (19.0f64 / 21.0).sqrt());
        [
            Self { keys: "dist = 'erlang', k = 16", parts: vec![erlang] },
            Self {
                keys: "dist = 'hyperexponential', scv = 20",
                parts: vec![balanced(likelier), balanced(1.0 - likelier)],
            },
        ]
    }

    fn with_mean(&self, mean: f64) -> String {
        format!("{{ {}, mean = {mean:e} }}", self.keys)
    }

    fn moment(&self, order: i32) -> f64 {
        let of_part = |part: &ErlangPart| -> f64 {
            (part.stages..part.stages + order).map(|factor| f64::from(factor) / part.stage_rate).product()
        };
        self.parts.iter().map(|part| part.probability * of_part(part)).sum()
    }

    fn transform(&self, s: f64) -> f64 {
        let of_part = |part: &ErlangPart| (part.stage_rate / (part.stage_rate + s)).powi(part.stages);
        self.parts.iter().map(|part| part.probability * of_part(part)).sum()
    }
}

#[test]
fn hard_service_laws_match_pollaczek_and_khinchine() {
    const LOAD: f64 = HIGH_LOAD;
    for service in HardLaw::all() {
        let wait = LOAD * service.moment(2) / (2.0 * (1.0 - LOAD));
        let variance = wait * wait + LOAD * service.moment(3) / (3.0 * (1.0 - LOAD));
        for unit in UNITS {
            let system = class(&exponential(unit / LOAD), &service.with_mean(unit));
            let values = exact_values(&format!("[observe]\nmetrics = ['W', 'L', 'Q']\npmf_to = 0\n{system}"));

            assert_exact(&values, Metric::W, Statistic::Mean, wait * unit);
            assert_exact(&values, Metric::W, Statistic::Variance, variance * unit * unit);
            assert_exact(&values, Metric::Q, Statistic::Variance, LOAD * wait + LOAD * LOAD * variance);
            assert_exact(&values, Metric::L, Statistic::Pmf(0), 1.0 - LOAD);
        }
    }
}

#[test]
fn hard_arrival_laws_match_the_geometric_solution() {
    const LOAD: f64 = HIGH_LOAD;
    for gap in HardLaw::all() {
        // The chance of waiting in GI/M/1 is the least root of σ = α(1 − σ).
        let mut root = 0.0;
        for _ in 0..100_000 {
            root = gap.transform((1.0 - root) / LOAD);
        }
        for unit in UNITS {
            let system = class(&gap.with_mean(unit / LOAD), &exponential(unit));
            let observe = format!("metrics = ['W', 'L']\npmf_to = 2\ncdf_at = [{:e}]\nquantiles = [0.99]", 50.0 * unit);
            let values = exact_values(&format!("[observe]\n{observe}\n{system}"));

            assert_exact(&values, Metric::W, Statistic::Mean, unit * root / (1.0 - root));
            assert_exact(&values, Metric::W, Statistic::Cdf(0), 1.0 - root * (-50.0 * (1.0 - root)).exp());
            assert_exact(&values, Metric::W, Statistic::Quantile(0), unit * (root / 0.01).ln() / (1.0 - root));
            assert_exact(&values, Metric::L, Statistic::Pmf(2), LOAD * (1.0 - root) * root);
        }
    }
}
