//! Far tails and tiny losses: each method of the simulator against the exact solvers, which share nothing with it.

use qlaws::{Kind, Metric, Options, Results, Row, Stat};
use rayon::prelude::*;

use crate::support::{assert_near, scenario};

const EXPONENTIAL: &str = "dist = 'exponential'";

fn class(gap: &str, rate: f64, service: &str, more: &str) -> String {
    format!("[[class]]\narrival = {{ {gap}, rate = {rate} }}\nservice = {{ {service}, mean = 1 }}\n{more}\n")
}

fn poisson(rate: f64, service: &str) -> String {
    class(EXPONENTIAL, rate, service, "")
}

fn asking(system: &str, station: &str, metrics: &str, points: &str) -> String {
    format!("{system}[station]\n{station}\n[observe]\nmetrics = [{metrics}]\ntail_at = [{points}]")
}

/// Each with its name, and words from the note of its method.
fn systems() -> Vec<(&'static str, String, &'static str)> {
    let all = "'W', 'S', 'workload', 'L', 'Q', 'L_arrival'";
    let two_phases = "dist = 'hyperexponential', scv = 2";
    let erlang = "dist = 'erlang', k = 2";
    let many_phases = poisson(1.5, "dist = 'two-moment', scv = 0.15");
    let pareto = poisson(0.8, "dist = 'pareto', shape = 5");
    let two_classes = poisson(0.2, EXPONENTIAL) + &poisson(0.3, erlang);
    let impatient = class(EXPONENTIAL, 4.0, EXPONENTIAL, "patience = { dist = 'exponential', mean = 5 }");
    let series = format!(
        "[[station]]\n[[station]]\n[[class]]\narrival = {{ {EXPONENTIAL}, rate = 0.4 }}\n\
         service = {{ 1 = {{ {EXPONENTIAL}, mean = 1 }}, 2 = {{ {EXPONENTIAL}, mean = 1 }} }}\n\
         [observe]\nmetrics = ['L']\ntail_at = [20]"
    );
    vec![
        ("E2/H2/1", asking(&class(erlang, 0.5, two_phases, ""), "", all, "60"), "tilting"),
        (
            "H2/Weibull/1",
            asking(&class(two_phases, 0.5, "dist = 'weibull', scv = 0.3", ""), "", "'W', 'S', 'L'", "30"),
            "tilting",
        ),
        ("M/Pareto/1", asking(&pareto, "", "'W', 'S'", "45, 600"), "conditional"),
        ("M/lognormal/1", asking(&poisson(0.5, "dist = 'lognormal', scv = 1"), "", "'W', 'S'", "300"), "conditional"),
        ("M/E2/1/20", asking(&poisson(0.5, erlang), "capacity = 20", "'lost', 'L'", "15"), "splitting"),
        ("M/M/30/30", asking(&poisson(8.0, EXPONENTIAL), "servers = 30\nwaiting_room = 0", "'lost'", ""), "splitting"),
        ("M/PH/10/10 of 7 phases", asking(&many_phases, "servers = 10\nwaiting_room = 0", "'lost'", ""), "splitting"),
        ("E2/M/3", asking(&class(erlang, 1.8, EXPONENTIAL, ""), "servers = 3", "'W', 'Q'", "15"), "splitting"),
        ("M/M/5+M", asking(&impatient, "servers = 5", "'W', 'Q'", "5"), "splitting"),
        (
            "preemptive priority",
            asking(&two_classes, "discipline = 'priority'\npreemption = 'resume'", "'S'", "25"),
            "splitting",
        ),
        ("two stations in series", series, "splitting"),
    ]
}

/// The rows that a method for rare events has given, each with its exact value.
fn rare_rows<'a>(results: &'a Results, words: &str) -> Vec<(&'a Row, f64)> {
    let with_exact = |row: &'a Row| {
        let is_same = |other: &&Row| {
            (other.metric, other.stat, &other.class, &other.station, &other.at)
                == (row.metric, row.stat, &row.class, &row.station, &row.at)
        };
        Some((row, results.rows().iter().filter(is_same).find(|other| other.kind == Kind::Exact)?.value))
    };
    let is_by_the_method = |row: &&Row| row.note.as_ref().is_some_and(|note| note.contains(words));
    results.rows().iter().filter(is_by_the_method).filter_map(with_exact).collect()
}

/// Each run fails its check by chance at most once in 100.
#[test]
fn each_method_is_picked_and_agrees_with_the_exact_solvers() {
    for (name, text, method) in systems() {
        let results = scenario(&text).run(&Options::new().customers(10_000)).unwrap();
        let rows = rare_rows(&results, method);
        assert!(!rows.is_empty() && results.passes_check(), "{name}: {results}");
        for (row, right) in rows {
            assert!(row.half_width.unwrap() < right, "{name}: {row:?}");
        }
    }
}

/// Splitting aims at 20 %. It misses that by far at the second station unless it looks at the first too.
#[test]
fn a_tail_at_a_later_station_is_as_precise_as_at_the_first() {
    let (_, series, method) = systems().into_iter().next_back().unwrap();
    let results = scenario(&series).run(&Options::new().customers(10_000)).unwrap();
    let rows = rare_rows(&results, method);
    assert_eq!(rows.len(), 3, "{results}");
    assert!(rows.iter().all(|(row, right)| row.half_width.unwrap() < 0.3 * right), "{results}");
}

#[test]
fn exact_tails_keep_their_digits() {
    let exact = |text: &str, metric| {
        let results = scenario(text).solve(&Options::new()).unwrap();
        results.find(metric, Stat::Tail).kind(Kind::Exact).value().unwrap_or_else(|| panic!("{results}"))
    };
    // Two like classes under FIFO are M/M/1, but take the solver that inverts a transform.
    for classes in [1, 2] {
        let text =
            asking(&poisson(0.5 / f64::from(classes), EXPONENTIAL).repeat(classes as usize), "", "'W', 'S'", "56");
        assert_near(exact(&text, Metric::W) / (0.5 * (-28f64).exp()), 1.0, 1e-6);
        assert_near(exact(&text, Metric::S) / (-28f64).exp(), 1.0, 1e-6);
    }
    let text = asking(&poisson(0.5, EXPONENTIAL), "", "'L'", "40");
    assert_near(exact(&text, Metric::L) / 0.5f64.powi(41), 1.0, 1e-9);
}

#[test]
fn an_event_that_is_never_seen_gets_an_upper_bound() {
    let over_time = asking(&poisson(0.5, EXPONENTIAL), "", "'L'", "40") + "\n[run]\ntimes = [5]\nreplicas = 1000";
    let too_far = asking(&poisson(0.5, EXPONENTIAL), "servers = 2", "'L'", "400") + "\n[run]\ncustomers = 1000";
    for text in [over_time, too_far] {
        let results = scenario(&text).simulate(&Options::new()).unwrap();
        let row = results.find(Metric::L, Stat::Tail).rows()[0];
        assert!(row.value == 0.0 && row.half_width > Some(0.0), "{row:?}");
        assert!(row.note.as_ref().unwrap().contains("never seen"));
    }
}

#[test]
fn a_precision_holds_for_the_tails_and_threads_change_no_digit() {
    let system = scenario(&asking(&poisson(0.8, EXPONENTIAL), "", "'W'", "137"));
    let simulate = |threads| system.simulate(&Options::new().precision(0.003).threads(threads)).unwrap();
    let results = simulate(1);
    let tail = results.find(Metric::W, Stat::Tail).rows()[0];
    assert!(tail.half_width.unwrap() <= 0.003 * tail.value, "{tail:?}");
    assert_eq!(results.rows(), simulate(3).rows());
}

#[test]
#[ignore = "a study: ten core-minutes"]
fn study_rare_events() {
    const SEEDS: u64 = 50;
    let mut misses = Vec::new();
    for (name, text, method) in systems() {
        let system = scenario(&text);
        let run = |seed| system.run(&Options::new().seed(seed).customers(10_000)).unwrap();
        let all: Vec<Results> = (1..=SEEDS).into_par_iter().map(run).collect();
        let rows: Vec<(&Row, f64)> = all.iter().flat_map(|results| rare_rows(results, method)).collect();

        let is_marked = |row: &Row| row.note.as_ref().is_some_and(|note| note.contains("not reliable"));
        let is_missed = |&&(row, right): &&(&Row, f64)| (row.value - right).abs() > row.half_width.unwrap();
        let marked = rows.iter().filter(|(row, _)| is_marked(row)).count();
        let missed = rows.iter().filter(is_missed).filter(|(row, _)| !is_marked(row)).count();
        let least = rows.iter().map(|&(_, right)| right).fold(1.0, f64::min);
        let width = rows.iter().map(|(row, right)| row.half_width.unwrap() / right).sum::<f64>() / rows.len() as f64;
        let alarms = all.iter().filter(|results| !results.passes_check()).count();
        println!(
            "| {name} | {method} | {least:.0e} | {} | {:.2} % | {marked} | {missed} | {alarms} |",
            rows.len(),
            100.0 * width
        );
        if 10 * missed > rows.len() {
            misses.push(name);
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}
