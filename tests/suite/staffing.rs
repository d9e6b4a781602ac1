//! `staff`: the answers in tests/staffing, which other programs found, and the targets that have none.

use std::fs;

use qlaws::{Format, Kind, Metric, Options, Results, Scenario, Stat};

use crate::support::in_project;

const CALLS: &str =
    "[[class]]\narrival = { dist = 'exponential', rate = 6.5 }\nservice = { dist = 'exponential', mean = 4 }\n";
const LEVEL: &str = "service_level(0.33) >= 0.8";

/// The simulation that goes with an exact plan is not what is tested.
fn brief() -> Options {
    Options::new().replicas(30)
}

fn servers(results: &Results) -> Vec<usize> {
    results.staffing().unwrap().shifts.iter().map(|shift| shift.servers).collect()
}

fn staff(text: &str, targets: &[&str], interval: Option<f64>, options: &Options) -> Result<Results, qlaws::Error> {
    text.parse::<Scenario>()?.staff(targets, interval, options)
}

#[test]
fn it_finds_the_fewest_servers_or_a_feasible_plan_within_one_per_cent_of_the_best() {
    let folder = in_project("tests/staffing");
    for record in csv::Reader::from_path(folder.join("answers.csv")).unwrap().deserialize() {
        let (name, targets, interval, answer): (String, String, Option<f64>, f64) = record.unwrap();
        let targets: Vec<&str> = targets.split(';').collect();
        let results = Scenario::from_path(folder.join(&name)).unwrap().staff(&targets, interval, &brief()).unwrap();
        let Some(server_time) = results.staffing().unwrap().server_time else {
            assert_eq!(servers(&results), [answer as usize], "{name}");
            continue;
        };
        assert!(server_time <= 1.01 * answer, "{name}: {server_time}");
        let levels: Vec<f64> =
            results.rows().iter().filter(|row| row.kind == Kind::Exact).map(|row| row.value).collect();
        assert!(levels.len() >= 96 && levels.iter().all(|&level| level >= 0.8), "{name}: {levels:?}");
    }
}

#[test]
fn a_saved_plan_gives_the_same_rows_as_a_file_and_as_a_result() {
    let forecast = "[[class]]\narrival = { dist = 'exponential', rate = { base = 5, amplitude = 3, period = 2 } }
        service = { dist = 'exponential', mean = 1 }\n[run]\ntimes = { from = 0, to = 0.9, step = 0.05 }\n";
    let plan = staff(forecast, &["W <= 0.05"], Some(0.1), &brief()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("roster.toml");
    fs::write(folder.path().join("plan.csv"), plan.render(Format::Csv)).unwrap();
    fs::write(&path, format!("{forecast}[station]\nservers = {{ file = 'plan.csv' }}")).unwrap();

    let wait = |results: &Results| results.find(Metric::W, Stat::Mean).time(0.7).kind(Kind::Exact).value().unwrap();
    for scenario in [Scenario::from_path(&path).unwrap(), plan.render(Format::Json).parse().unwrap()] {
        assert!((wait(&scenario.solve(&Options::new()).unwrap()) - wait(&plan)).abs() < 1e-9);
    }
    assert_eq!(Results::from_json(&plan.render(Format::Json)).unwrap().staffing(), plan.staffing());
}

/// Gamma service of scv 0.999 has no solver, and is all but exponential: 31 give a level of 0.830 and 30 of 0.749. The
/// simulation knows them to 0.005, so a false alarm takes over nine standard errors.
#[test]
fn without_a_solver_it_simulates_and_confirms_on_a_fresh_seed() {
    let text = CALLS.replace("'exponential', mean = 4", "'gamma', mean = 4, scv = 0.999");
    let results = staff(&text, &[LEVEL], None, &Options::new()).unwrap();
    assert_eq!(servers(&results), [31]);
    assert!(results.to_string().contains("confirmed on the fresh seed 2"));
}

#[test]
fn a_target_may_name_a_class_or_limit_the_servers_and_the_written_staff_is_passed_over() {
    let two = format!("[station]\nservers = 1\ndiscipline = 'priority'\n{CALLS}name = 'urgent'\n{CALLS}");
    let needed = |targets: &[&str]| servers(&staff(&two, targets, None, &brief().customers(1000)).unwrap())[0];
    assert!(needed(&["service_level[urgent](0.33) >= 80%"]) < needed(&[LEVEL]));
    assert_eq!(needed(&["utilization >= 0.5"]), 53);
}

#[test]
fn a_target_that_asks_for_no_server_gets_a_warning() {
    let impatient = format!("{CALLS}patience = {{ dist = 'exponential', mean = 3 }}\n");
    for (target, cause) in [("lost <= 0.01", "`lost` is always 0"), ("service_level(0.33) <= 0.8", "check the signs")] {
        let results = staff(&impatient, &[target], None, &brief()).unwrap();
        assert_eq!(servers(&results), [1]);
        assert!(results.warnings().iter().any(|warning| warning.contains(cause)), "{:?}", results.warnings());
    }
}

#[test]
fn a_plan_that_fails_between_sparse_times_gets_a_warning() {
    let warns = |step: u32| {
        let text = format!("{CALLS}[run]\ntimes = {{ from = 0, to = 119, step = {step} }}\n");
        let results = staff(&text, &[LEVEL], Some(60.0), &brief()).unwrap();
        results.warnings().iter().any(|warning| warning.contains("between them"))
    };
    assert!(warns(60));
    assert!(!warns(5));
}

#[test]
fn a_target_that_cannot_be_read_or_met_says_why() {
    let narrow = format!("[station]\ncapacity = 20\n{CALLS}");
    let closed = CALLS.replace("arrival", "population = 20\nthink");
    let cases: [(&str, &[&str], &str); 10] = [
        (&closed, &["service_level(0) >= 100%"], "each of the 20"),
        (CALLS, &["W < 1"], "neither <= nor >="),
        (CALLS, &["servicelevel(1) >= 0.8"], "service_level"),
        (CALLS, &["service_level >= 0.8"], "needs the time"),
        (CALLS, &["service_level(1) >= 80"], "write 80%"),
        (CALLS, &["service_level(20s) >= 0.8"], "unit = \"minutes\""),
        (CALLS, &["service_level(1) >= 1"], "sometimes all busy"),
        (CALLS, &["S <= 3"], "its value is 4,"),
        (CALLS, &[LEVEL, "utilization >= 0.95"], "with 31 servers"),
        (&narrow, &["lost <= 0.01"], "raise the `capacity`"),
    ];
    for (text, targets, cause) in cases {
        let error = staff(text, targets, None, &brief()).unwrap_err().to_string();
        assert!(error.contains(cause), "{targets:?}: {error}");
    }
    assert!(staff(CALLS, &[LEVEL], Some(1.0), &brief()).unwrap_err().to_string().contains("steady state"));
}
