//! The verdict must pass a right simulator and catch a wrong one.
//!
//! A run without a fault fails by chance at most once in 100; results/trust/README.md has the measured rates.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::analysis::Analysis;
use super::claim::Claims;
use super::law::PathLaw;
use super::mode::Mode;
use super::path_laws::PathLaws;
use super::{steady, transient};
use crate::control::Control;
use crate::laws::{Grids, Solution};
use crate::model::{Feature, Model};
use crate::scenario::Resolved;
use crate::sim::{Estimates, Experiment, Monitor, MonitorPlan, Plan};
use crate::table::{Kind, Metric, Results, Row, Stat, Verdict};
use crate::testing::strategies::{any_shape, phase_type_shape, seeded, visit};
use crate::testing::{model_over_time_with, model_with};
use crate::{Options, Scenario};

const ERLANG: &str = "[station]
    discipline = 'fifo'
    [[class]]
    arrival = { dist = 'erlang', k = 2, rate = 0.75 }
    service = { dist = 'erlang', k = 2, mean = 1 }
    [observe]
    metrics = ['L', 'Q', 'W', 'S', 'workload']
    pmf_to = 3
    cdf_at = [0, 2]";
const STEADY: &str = "replicas = 32\ncustomers = 10_000";
const TRANSIENT: &str = "replicas = 20_000\ntimes = [5]";
/// Service is short beside these times.
const LONG_HORIZON: &str = "replicas = 60_000\ntimes = [25, 50]";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Fault {
    SlowService,
    LastComeFirst,
    WorkloadForWait,
    PoissonKernel,
    LittleFivePercentHigh,
}

/// Counts the fresh arrivals of another model than the one that is simulated.
struct Misinformed<'a> {
    monitoring: &'a dyn MonitorPlan,
    plan: Plan<'a>,
}

impl MonitorPlan for Misinformed<'_> {
    fn width(&self) -> usize {
        self.monitoring.width()
    }

    fn wants_states_of(&self) -> &[usize] {
        self.monitoring.wants_states_of()
    }

    fn monitor<'a>(&'a self, plan: &'a Plan<'a>, control: &'a Control, unit: u64) -> Box<dyn Monitor + 'a> {
        assert_eq!(plan.clock.tick, self.plan.clock.tick, "a different clock would be a second fault");
        self.monitoring.monitor(&self.plan, control, unit)
    }
}

fn resolve(text: &str, seed: u64) -> Resolved {
    let scenario: Scenario = text.parse().unwrap();
    scenario.resolve(&Options::new().seed(seed)).unwrap()
}

fn report_workload_as_wait(estimates: &mut Estimates) {
    for ((subject, statistic), measured) in estimates.measured.clone() {
        if subject.metric == Metric::Workload {
            estimates.measured.insert((subject.with(Metric::W), statistic), measured);
        }
    }
}

/// As if each tagged customer weighed 5 % too much. The trials of the only class are counted in the monitor's second sum.
fn inflate_littles_integral(estimates: &mut Estimates) {
    let trials = estimates.first_monitored + 1;
    for group in &mut estimates.groups {
        group[trials] /= 1.05;
    }
}

/// Judges the Erlang queue by a simulation that has the fault.
fn judge(fault: Option<Fault>, run: &str, seed: u64) -> Results {
    let text = format!("{ERLANG}\n[run]\n{run}");
    let simulated = match fault {
        Some(Fault::SlowService) => text.replace("mean = 1 ", "mean = 1.02 "),
        Some(Fault::LastComeFirst) => text.replace("'fifo'", "'lcfs'"),
        _ => text.clone(),
    };
    let simulated = resolve(&simulated, seed);
    let claimed = resolve(&text, seed);
    let analysis = Analysis::new(&claimed, Mode::Run, &Options::new());

    let monitoring = analysis.monitoring().unwrap();
    let poisson = resolve(&text.replace("'erlang', k = 2, rate", "'exponential', rate"), seed);
    let misinformed = Misinformed { monitoring, plan: Experiment::new(&poisson.model, false).unwrap().plan };
    let mut experiment = Experiment::new(&simulated.model, true).unwrap();
    experiment.monitoring = Some(if fault == Some(Fault::PoissonKernel) { &misinformed } else { monitoring });

    let control = Control::default();
    let mut estimates = experiment.run(&control).unwrap();
    match fault {
        Some(Fault::WorkloadForWait) => report_workload_as_wait(&mut estimates),
        Some(Fault::LittleFivePercentHigh) => inflate_littles_integral(&mut estimates),
        _ => {}
    }
    analysis.conclude(Some(estimates), &control)
}

/// Whether the check fails, and at a row that the fault should spoil.
fn is_caught(fault: Fault, run: &str, seed: u64) -> bool {
    let spoiled = |row: &Row| match fault {
        Fault::SlowService => row.kind == Kind::Exact,
        Fault::LastComeFirst => row.kind == Kind::Law,
        Fault::WorkloadForWait => row.metric == Metric::W,
        Fault::PoissonKernel => row.method == "distributional",
        Fault::LittleFivePercentHigh => row.method == "little",
    };
    let results = judge(Some(fault), run, seed);
    !results.passes_check() && results.rows().iter().any(|row| row.fails() && spoiled(row))
}

#[test]
fn the_runs_pass_without_a_fault() {
    for run in [STEADY, TRANSIENT, LONG_HORIZON] {
        let results = judge(None, run, 1);
        let judged = |kind| results.rows().iter().filter(|row| row.kind == kind && row.verdict.is_some()).count();
        assert!(results.passes_check(), "{results}");
        assert!(judged(Kind::Exact) >= 20, "{results}");
        assert!(judged(Kind::Law) >= 10, "{results}");
    }
}

#[test]
fn service_two_percent_slow_is_caught() {
    assert!(is_caught(Fault::SlowService, STEADY, 1));
}

#[test]
fn littles_law_over_time_five_percent_off_is_caught() {
    assert!(is_caught(Fault::LittleFivePercentHigh, LONG_HORIZON, 1));
}

#[test]
fn lcfs_in_place_of_fifo_is_caught() {
    assert!(is_caught(Fault::LastComeFirst, STEADY, 1));
}

#[test]
fn the_workload_in_place_of_the_wait_is_caught() {
    assert!(is_caught(Fault::WorkloadForWait, TRANSIENT, 1));
}

#[test]
fn the_poisson_kernel_for_erlang_arrivals_is_caught() {
    assert!(is_caught(Fault::PoissonKernel, STEADY, 1));
    assert!(is_caught(Fault::PoissonKernel, TRANSIENT, 1));
}

/// Faults of M/M/1 at load 0.95 that bear on the controls.
#[derive(Debug, Clone, Copy, PartialEq)]
enum ControlFault {
    /// The controls hide it from the estimate.
    LongDraws,
    SlowServer,
    LevelSeesTheDraw,
}

const CONTROL_FAULTS: [ControlFault; 3] =
    [ControlFault::LongDraws, ControlFault::SlowServer, ControlFault::LevelSeesTheDraw];

fn is_caught_with_controls(fault: ControlFault, seed: u64) -> bool {
    const FACTOR: f64 = 1.003;
    let text =
        "class = [{ arrival = { dist = 'exponential', rate = 0.95 }, service = { dist = 'exponential', mean = 1 } }]
        observe.metrics = ['W']";
    let speed = if fault == ControlFault::SlowServer {
        format!("\nstation.speeds = [{}]", 1.0 / FACTOR)
    } else {
        String::new()
    };
    let simulated = resolve(&format!("{text}{speed}"), seed);
    let claimed = resolve(text, seed);
    let analysis = Analysis::new(&claimed, Mode::Run, &Options::new());

    let mut experiment = Experiment::new(&simulated.model, true).unwrap();
    experiment.monitoring = analysis.monitoring();
    match fault {
        ControlFault::LongDraws => experiment.stretch_services(FACTOR),
        ControlFault::LevelSeesTheDraw => experiment.leak_into_levels(0.01),
        ControlFault::SlowServer => {}
    }
    let control = Control::default();
    let results = analysis.conclude(Some(experiment.run(&control).unwrap()), &control);
    let is_spoiled =
        |row: &Row| if fault == ControlFault::LongDraws { row.method == "plain" } else { row.kind == Kind::Exact };
    results.rows().iter().any(|row| row.fails() && is_spoiled(row))
}

#[test]
fn faults_that_bear_on_the_controls_are_caught() {
    for fault in CONTROL_FAULTS {
        assert!(is_caught_with_controls(fault, 1), "{fault:?}");
    }
}

#[test]
#[ignore = "a study: 300 runs"]
fn study_power_with_controls() {
    for fault in CONTROL_FAULTS {
        let caught = (1..=100).filter(|&seed| is_caught_with_controls(fault, seed)).count();
        println!("| {fault:?} | caught {caught} of 100 |");
        assert!(caught >= 95);
    }
}

#[test]
#[ignore = "a study: 600 runs"]
fn study_power() {
    let faults = [
        (Fault::SlowService, STEADY),
        (Fault::LastComeFirst, STEADY),
        (Fault::WorkloadForWait, TRANSIENT),
        (Fault::PoissonKernel, STEADY),
        (Fault::PoissonKernel, TRANSIENT),
        (Fault::LittleFivePercentHigh, LONG_HORIZON),
    ];
    let caught = faults.map(|(fault, run)| {
        let caught = (1..=100).filter(|&seed| is_caught(fault, run, seed)).count();
        println!("| {fault:?} | {} | caught {caught} of 100 |", run.replace('\n', ", "));
        caught
    });
    assert!(caught.iter().all(|&caught| caught >= 95));
}

#[test]
fn a_law_is_withheld_where_customers_overtake_and_fails_there_if_forced() {
    let scenario: Scenario = "[station]
        servers = 3
        [[class]]
        arrival = { dist = 'exponential', rate = 2 }
        service = { dist = 'exponential', mean = 1 }
        [run]
        customers = 10_000
        [observe]
        metrics = ['L', 'S']"
        .parse()
        .unwrap();
    let variance_by_law = |force| {
        let results = scenario.run(&Options::new().force_laws(force)).unwrap();
        assert!(results.passes_check(), "{results}");
        let rows = results.find(Metric::L, Stat::Variance).method("distributional").rows();
        rows.iter().map(|row| (row.kind, row.verdict)).collect::<Vec<_>>()
    };
    assert_eq!(variance_by_law(false), []);
    assert_eq!(variance_by_law(true), [(Kind::Approximation, Some(Verdict::Differs))]);
}

fn steady_or_over_time(feature: Feature) -> [(&'static [PathLaw], Model); 2] {
    [(steady::laws::ALL, model_with(feature)), (transient::laws::ALL, model_over_time_with(feature))]
}

#[test]
fn every_law_on_paths_declines_each_undeclared_feature_by_name() {
    for &feature in Feature::ALL {
        for (laws, model) in steady_or_over_time(feature) {
            for law in laws.iter().filter(|law| !law.covers.has(feature)) {
                let gated = law.gate(&model);
                let reason = gated.declined(false).unwrap().to_string();
                assert!(reason.contains(feature.name()), "{}: {reason}", law.method);
                assert!(law.forcible.has(feature) || !gated.is_applied(true), "{} with {feature:?}", law.method);
            }
        }
    }
}

/// The claims of the laws on paths, after a very short run.
fn claims_on_paths(mut model: Model) -> Claims {
    model.run.replicas = Some(8);
    model.run.customers = (!model.is_transient()).then_some(200);
    model.observe.quantiles = vec![0.5];
    model.observe.joint_to = Some(1);
    let path_laws = PathLaws::new(&model, false);
    let mut experiment = Experiment::new(&model, true).unwrap();
    experiment.monitoring = path_laws.monitoring();
    let mut estimates = experiment.run(&Control::default()).unwrap();
    path_laws.predict(&model, &mut estimates, &Grids::new(), &Solution::default())
}

#[test]
fn a_run_explains_which_feature_kept_a_law_on_paths_from_giving_rows() {
    for &feature in Feature::ALL {
        for model in [model_with(feature), model_over_time_with(feature)] {
            let laws = if model.is_transient() { transient::laws::ALL } else { steady::laws::ALL };
            let claims = claims_on_paths(model);
            for listed in &claims.uses {
                let parts: Vec<&PathLaw> = laws.iter().filter(|law| law.method == listed.method).collect();
                assert!(!parts.is_empty(), "{} is missing from its list", listed.method);
                if parts.iter().all(|law| !law.covers.has(feature)) {
                    let reason = listed.declined.as_deref().unwrap_or("it was used");
                    assert!(reason.contains(feature.name()), "{} with {feature:?}: {reason}", listed.method);
                    assert!(claims.rows.iter().all(|claim| claim.method != listed.method));
                }
            }
        }
    }
}

/// A kind of system for the test below.
struct Family {
    station: BoxedStrategy<String>,
    classes: u32,
    /// The number of servers that the load is measured against.
    servers: u32,
    is_polled: bool,
}

fn families() -> Vec<Family> {
    let family = |station, classes, servers| Family { station, classes, servers, is_polled: false };
    let one_of = |stations: &'static [&'static str]| select(stations).prop_map(String::from).boxed();
    let vacations =
        (any_shape(), visit()).prop_map(|(vacation, visit)| format!("vacation = {}\n{visit}", vacation.with_mean(0.4)));
    let polling = visit().prop_map(|visit| format!("discipline = 'polling'\n{visit}"));
    vec![
        family(one_of(&[""]), 1, 1),
        family(one_of(&[""]), 2, 1),
        family(one_of(&["servers = 3"]), 1, 3),
        family(one_of(&["servers = 'infinite'"]), 1, 5),
        family(one_of(&["discipline = 'priority'", "discipline = 'priority'\npreemption = 'resume'"]), 2, 1),
        family(vacations.boxed(), 1, 1),
        Family { is_polled: true, ..family(polling.boxed(), 2, 1) },
        family(one_of(&["discipline = 'lcfs'\npreemption = 'resume'", "discipline = 'processor-sharing'"]), 1, 1),
    ]
}

/// Of a load of at most 0.6, so that vacations leave it stable.
fn system_of(family: &Family) -> impl Strategy<Value = String> {
    let &Family { classes, servers, is_polled, .. } = family;
    let class = (select(&[1.0, 2.0][..]), 0.3..0.6, phase_type_shape(), any_shape(), any_shape()).prop_map(
        move |(mean, load, arrival, service, switchover)| {
            let arrival = arrival.with_mean(mean * f64::from(classes) / (load * f64::from(servers)));
            let mut text = format!("[[class]]\narrival = {arrival}\nservice = {}\n", service.with_mean(mean));
            if is_polled {
                text += &format!("switchover = {}\n", switchover.with_mean(0.2));
            }
            text
        },
    );
    (family.station.clone(), vec(class, classes as usize)).prop_map(|(station, classes)| {
        format!("[observe]\npmf_to = 2\ncdf_at = [0, 1.3]\n[station]\n{station}\n{}", classes.concat())
    })
}

/// The runs are judged as one family, so together they fail by chance at most once in 100. They are not shrunk, since
/// each try would be one more chance of a false alarm.
#[test]
fn random_systems_agree_with_their_laws() {
    const SYSTEMS: usize = 32;
    const IN_STEADY_STATE: usize = 24;
    let mut runner = TestRunner::new(seeded(SYSTEMS as u32));
    let mut judged = 0;
    for (index, family) in families().iter().cycle().take(SYSTEMS).enumerate() {
        let system = system_of(family).new_tree(&mut runner).unwrap().current();
        let run = if index < IN_STEADY_STATE { "customers = 10_000" } else { "replicas = 10_000\ntimes = [3, 8]" };
        let text = format!("[run]\n{run}\n{system}");
        let resolved = resolve(&text, index as u64);
        let analysis = Analysis::new(&resolved, Mode::Run, &Options::new()).one_of(SYSTEMS);
        let results = analysis.execute(&Control::default()).unwrap();
        assert!(results.passes_check(), "{text}\n{results}");
        judged += results.rows().iter().filter(|row| row.kind == Kind::Exact && row.verdict.is_some()).count();
    }
    assert!(judged > 20 * SYSTEMS, "only {judged} exact rows were judged");
}
