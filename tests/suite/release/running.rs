//! The commands of the library, their options and their errors.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use qlaws::{Error, ErrorKind, Format, Kind, Metric, Options, Results, Scenario, Stat};
use serde_json::Value;

use super::inputs::{MM1, OVERTAKING};
use crate::support::{assert_near, scenario};

fn kinds(results: &Results) -> Vec<Kind> {
    let kinds: BTreeSet<Kind> = results.rows().iter().map(|row| row.kind).collect();
    kinds.into_iter().collect()
}

fn simulated(options: Options) -> Results {
    scenario(MM1).simulate(&options).unwrap()
}

fn run_table(results: &Results) -> Value {
    let saved: Value = serde_json::from_str(&results.render(Format::Json)).unwrap();
    saved["scenario"]["run"].clone()
}

fn relative_half_width(results: &Results) -> f64 {
    let wait = results.find(Metric::W, Stat::Mean).row().unwrap();
    wait.half_width.unwrap() / wait.value
}

#[test]
fn each_command_gives_its_kinds_of_row() {
    let mm1 = scenario(MM1);
    let options = Options::default();
    assert_eq!(kinds(&mm1.simulate(&options).unwrap()), [Kind::Estimate]);
    assert_eq!(kinds(&mm1.solve(&options).unwrap()), [Kind::Exact, Kind::Approximation]);
    assert_eq!(kinds(&mm1.run(&options).unwrap()), [Kind::Estimate, Kind::Exact, Kind::Approximation, Kind::Law]);
    assert_eq!(kinds(&mm1.sweep(&options).unwrap()), [Kind::Estimate, Kind::Exact, Kind::Approximation, Kind::Law]);
}

#[test]
fn a_scenario_is_read_from_a_path() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("mm1.toml");
    std::fs::write(&path, MM1).unwrap();
    let results = Scenario::from_path(&path).unwrap().solve(&Options::new()).unwrap();
    assert_near(results.find(Metric::W, Stat::Mean).value().unwrap(), 1.0, 1e-9);
}

#[test]
fn the_papers_exhibits_are_reproduced_by_name() {
    let results = qlaws::reproduce(&["table2", "figure3"], &Options::new().replicas(12).customers(300)).unwrap();
    let printed = results.find(Metric::W, Stat::Mean).kind(Kind::Printed).method("actual").rows();
    assert!(printed.iter().all(|row| row.table.as_deref() == Some("2")));
    assert!(printed.iter().any(|row| row.case.as_deref() == Some("E4/M/1 rho=0.4")));

    let kernels = results.find(Metric::Ke, Stat::Mean).kind(Kind::Exact).time(2.0).rows();
    let at_a_half = kernels.iter().find(|row| row.case.as_deref() == Some("z = 0.5")).unwrap();
    assert_eq!(at_a_half.table.as_deref(), Some("figure3"));
    assert_near(at_a_half.value, 0.319245, 1e-6);
}

#[test]
fn the_seed_changes_digits_and_the_threads_do_not() {
    let first = simulated(Options::new().seed(5).threads(1));
    assert!(first == simulated(Options::new().seed(5).threads(2)));
    assert!(first.rows() != simulated(Options::new().seed(6)).rows());
}

#[test]
fn the_effort_is_as_asked() {
    let run = run_table(&simulated(Options::new().replicas(14).customers(300)));
    assert_eq!(run["replicas"], 14);
    assert_eq!(run["customers"], 300);
}

#[test]
fn a_precision_is_reached_unless_the_budget_ends_first() {
    assert!(relative_half_width(&simulated(Options::new().precision(0.02))) <= 0.02);

    let stopped = simulated(Options::new().precision(1e-5).budget(100_000));
    assert!(relative_half_width(&stopped) > 1e-5);
    assert!(stopped.warnings().iter().any(|warning| warning.contains("budget")));
}

#[test]
fn a_parameter_takes_a_number_or_an_expression() {
    for options in [Options::new().set("rho", 0.75), Options::new().set("rho", "3/4")] {
        let results = scenario(MM1).solve(&options).unwrap();
        assert_near(results.find(Metric::W, Stat::Mean).value().unwrap(), 3.0, 1e-9);
    }
}

#[test]
fn forced_laws_add_approximations() {
    let approximations = |force| {
        let results = scenario(OVERTAKING).run(&Options::new().force_laws(force)).unwrap();
        results.rows().iter().filter(|row| row.kind == Kind::Approximation).count()
    };
    assert!(approximations(true) > approximations(false));
}

#[test]
fn progress_is_reported_as_shares() {
    let shares = Arc::new(Mutex::new(Vec::new()));
    let heard = shares.clone();
    let options = Options::new().on_progress(move |stage, share| {
        assert!(!stage.is_empty());
        heard.lock().unwrap().push(share);
    });
    assert!(!scenario(MM1).sweep(&options).unwrap().is_partial());

    let shares = shares.lock().unwrap();
    assert!(shares.contains(&1.0));
    assert!(shares.iter().all(|share| (0.0..=1.0).contains(share)));
}

#[test]
fn cancelled_work_is_partial_or_an_error() {
    let cancelled = Options::new().cancel_on(Arc::new(AtomicBool::new(true)));
    assert!(scenario(MM1).sweep(&cancelled).unwrap().is_partial());
    assert_eq!(scenario(MM1).simulate(&cancelled).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn errors_have_a_kind_and_name_their_cause() {
    let assert_error = |error: Error, kind, word: &str| {
        assert_eq!(error.kind(), kind);
        assert!(error.to_string().contains(word), "{error}");
    };
    let solve = |options: Options| scenario(MM1).solve(&options).unwrap_err();
    assert_error(solve(Options::new().replicas(0)), ErrorKind::Input, "replicas");
    assert_error(solve(Options::new().threads(0)), ErrorKind::Input, "threads");
    assert_error(solve(Options::new().set("rho", 2)), ErrorKind::Unstable, "unstable");
    assert_error(Scenario::from_path("absent.toml").unwrap_err(), ErrorKind::Io, "absent.toml");
    assert_error(Scenario::builder().build().unwrap_err(), ErrorKind::Input, "class");
}
