//! The verdict must pass a right simulator and catch a wrong one.
//!
//! A run without a fault fails by chance at most once in 100; results/trust/README.md has the measured rates.

use super::{Job, Mode};
use crate::control::Control;
use crate::scenario::Resolved;
use crate::sim::{Estimates, Experiment, Plan, Watch, Watcher};
use crate::table::{Kind, Metric, Results, Row};
use crate::testing::Random;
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

#[derive(Debug, Clone, Copy, PartialEq)]
enum Fault {
    SlowService,
    LastComeFirst,
    WorkloadForWait,
    PoissonKernel,
}

/// Counts the fresh arrivals of another model than the one that is simulated.
struct Misinformed<'a> {
    watch: &'a dyn Watch,
    plan: Plan<'a>,
}

impl Watch for Misinformed<'_> {
    fn width(&self) -> usize {
        self.watch.width()
    }

    fn watcher<'a>(&'a self, plan: &'a Plan<'a>, control: &'a Control, unit: u64) -> Box<dyn Watcher + 'a> {
        assert_eq!(plan.clock.tick, self.plan.clock.tick, "a different clock would be a second fault");
        self.watch.watcher(&self.plan, control, unit)
    }
}

fn resolve(text: &str, seed: u64) -> Resolved {
    text.parse::<Scenario>().and_then(|scenario| scenario.resolve(&Options::new().seed(seed))).unwrap()
}

fn report_workload_as_wait(estimates: &mut Estimates) {
    for ((subject, statistic), measured) in estimates.measured.clone() {
        if subject.metric == Metric::Workload {
            estimates.measured.insert((subject.with(Metric::W), statistic), measured);
        }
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
    let poisson = resolve(&text.replace("'erlang', k = 2, rate", "'exponential', rate"), seed);
    let (claimed, simulated, control) = (resolve(&text, seed), resolve(&simulated, seed), Control::default());
    let job = Job::new(&claimed, Mode::Run, &Options::new());
    let misinformed = Misinformed { watch: job.witness.watch().unwrap(), plan: Plan::new(&poisson.model).unwrap() };
    let mut experiment = Experiment::new(&simulated.model, true).unwrap();
    experiment.watch = Some(if fault == Some(Fault::PoissonKernel) { &misinformed } else { misinformed.watch });
    let mut estimates = experiment.run(&control).unwrap();
    if fault == Some(Fault::WorkloadForWait) {
        report_workload_as_wait(&mut estimates);
    }
    job.conclude(Some(estimates), &control)
}

/// Whether the check fails, and at a row that the fault should spoil.
fn is_caught(fault: Fault, run: &str, seed: u64) -> bool {
    let spoiled = |row: &Row| match fault {
        Fault::SlowService => row.kind == Kind::Exact,
        Fault::LastComeFirst => row.kind == Kind::Law,
        Fault::WorkloadForWait => row.metric == Metric::W,
        Fault::PoissonKernel => row.method == "distributional",
    };
    let results = judge(Some(fault), run, seed);
    !results.passes_check() && results.rows().iter().any(|row| row.fails() && spoiled(row))
}

#[test]
fn the_runs_pass_without_a_fault() {
    for run in [STEADY, TRANSIENT] {
        let results = judge(None, run, 1);
        let judged = |kind| results.rows().iter().filter(|row| row.kind == kind && row.verdict.is_some()).count();
        assert!(results.passes_check() && judged(Kind::Exact) >= 20 && judged(Kind::Law) >= 10, "{results}");
    }
}

#[test]
fn service_two_percent_slow_is_caught() {
    assert!(is_caught(Fault::SlowService, STEADY, 1));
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
    assert!(is_caught(Fault::PoissonKernel, STEADY, 1) && is_caught(Fault::PoissonKernel, TRANSIENT, 1));
}

#[test]
#[ignore = "a study: 500 runs"]
fn study_power() {
    let faults = [
        (Fault::SlowService, STEADY),
        (Fault::LastComeFirst, STEADY),
        (Fault::WorkloadForWait, TRANSIENT),
        (Fault::PoissonKernel, STEADY),
        (Fault::PoissonKernel, TRANSIENT),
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
        let rows = results.find(Metric::L, crate::Stat::Variance).method("distributional").rows();
        rows.iter().map(|row| (row.kind, row.verdict)).collect::<Vec<_>>()
    };
    assert_eq!(variance_by_law(false), []);
    assert_eq!(variance_by_law(true), [(Kind::Approximation, Some(crate::Verdict::Differs))]);
}

/// Of a load of at most 0.6, so that vacations and repeated work leave it stable.
fn random_system(random: &mut Random, family: usize) -> String {
    let (station, classes, servers) = match family {
        0 => (String::new(), 1, 1),
        1 => (String::new(), 2, 1),
        2 => ("servers = 3".into(), 1, 3),
        3 => ("servers = 'infinite'".into(), 1, 5),
        4 => (format!("discipline = 'priority'\npreemption = '{}'", random.pick(&["none", "resume"])), 2, 1),
        5 => (format!("vacation = {}\n{}", random.law(0.4), random.visit()), 1, 1),
        6 => (format!("discipline = 'polling'\n{}", random.visit()), 2, 1),
        _ => (
            random.pick(&["discipline = 'lcfs'\npreemption = 'resume'", "discipline = 'processor-sharing'"]).into(),
            1,
            1,
        ),
    };
    let mut text = format!("[observe]\npmf_to = 2\ncdf_at = [0, 1.3]\n[station]\n{station}\n");
    for _ in 0..classes {
        let (mean, load) = (random.pick(&["1", "2"]).parse::<f64>().unwrap(), random.between(0.3, 0.6));
        let gap = mean * f64::from(classes) / (load * f64::from(servers));
        text += &format!("[[class]]\narrival = {}\nservice = {}\n", random.phase_type(gap), random.law(mean));
        if family == 6 {
            text += &format!("switchover = {}\n", random.law(0.2));
        }
    }
    text
}

/// The runs are judged as one family, so together they fail by chance at most once in 100.
#[test]
fn random_systems_agree_with_their_laws() {
    const SYSTEMS: usize = 32;
    let (mut random, mut judged) = (Random::new(1), 0);
    for index in 0..SYSTEMS {
        let run = if index < 24 { "customers = 10_000" } else { "replicas = 10_000\ntimes = [3, 8]" };
        let text = format!("[run]\n{run}\n{}", random_system(&mut random, index % 8));
        let resolved = resolve(&text, index as u64);
        let job = Job::new(&resolved, Mode::Run, &Options::new()).one_of(SYSTEMS);
        let results = job.execute(&Control::default()).unwrap();
        assert!(results.passes_check(), "{text}\n{results}");
        judged += results.rows().iter().filter(|row| row.kind == Kind::Exact && row.verdict.is_some()).count();
    }
    assert!(judged > 20 * SYSTEMS, "only {judged} exact rows were judged");
}
