//! Control variates: what they gain, whether their intervals are honest, and when they switch themselves off.

use qlaws::{Kind, Metric, Options, Results, Row, Scenario, Stat};
use rayon::prelude::*;

use crate::support::scenario;

const EXPONENTIAL: &str = "dist = 'exponential'";
const TWO_PHASES: &str = "dist = 'hyperexponential', scv = 2";
const LOGNORMAL: &str = "dist = 'lognormal', scv = 1";
const SEEDS: u64 = 200;

fn erlang(stages: u32) -> String {
    format!("dist = 'erlang', k = {stages}")
}

/// Like classes that together bring the work `offered`, with services of mean 1.
fn system(station: &str, classes: u32, [gap, service]: [&str; 2], offered: f64, more: &str) -> String {
    let rate = offered / f64::from(classes);
    let class =
        format!("[[class]]\narrival = {{ {gap}, rate = {rate} }}\nservice = {{ {service}, mean = 1 }}\n{more}\n");
    format!("[station]\n{station}\n{}", class.repeat(classes as usize))
}

fn markovian(station: &str, classes: u32, offered: f64, more: &str) -> String {
    system(station, classes, [EXPONENTIAL; 2], offered, more)
}

/// Each with its name, and the least factors that it must reach at the loads 0.8 and 0.95.
fn headline_systems(load: f64) -> Vec<(&'static str, String, [f64; 2])> {
    let at_one_server = [50.0, 1000.0];
    let switchover = "switchover = { dist = 'exponential', mean = 0.25 }";
    vec![
        ("M/M/1", markovian("", 1, load, ""), at_one_server),
        ("E4/E3/1", system("", 1, [&erlang(4), &erlang(3)], load, ""), at_one_server),
        ("H2/lognormal/1", system("", 1, [TWO_PHASES, LOGNORMAL], load, ""), at_one_server),
        ("two priority classes", markovian("discipline = 'priority'", 2, load, ""), at_one_server),
        ("polling of four queues", markovian("discipline = 'polling'", 4, load, switchover), at_one_server),
        ("M/M/10", markovian("servers = 10", 1, 10.0 * load, ""), [8.0, 300.0]),
    ]
}

/// Those that take the kernel, or lose customers.
fn further_systems() -> Vec<(&'static str, String)> {
    let patience = "patience = { dist = 'exponential', mean = 10 }";
    vec![
        (
            "preemptive priority, two servers",
            markovian("servers = 2\ndiscipline = 'priority'\npreemption = 'resume'", 2, 1.8, ""),
        ),
        ("shortest job first", markovian("discipline = 'sjf'", 1, 0.8, "")),
        ("M/H2/5", system("servers = 5", 1, [EXPONENTIAL, TWO_PHASES], 4.5, "")),
        ("M/lognormal/1, scv 2.5", system("", 1, [EXPONENTIAL, "dist = 'lognormal', scv = 2.5"], 0.7, "")),
        ("M/M/50", markovian("servers = 50", 1, 47.0, "")),
        ("M/M/1/20", markovian("capacity = 20", 1, 1.0, "")),
        ("M/M/20+M", markovian("servers = 20", 1, 21.0, patience)),
    ]
}

fn observing(text: &str, observe: &str) -> Scenario {
    scenario(&format!("{text}\n[observe]\n{observe}"))
}

fn mean_wait(results: &Results) -> &Row {
    results.find(Metric::W, Stat::Mean).kind(Kind::Estimate).rows()[0]
}

fn is_said(results: &Results, words: &str) -> bool {
    results.to_string().contains(words)
}

/// A half-width from 32 groups is known to 13 %, so the factors are asked for only in part. Each run fails its check
/// by chance at most once in 100.
#[test]
fn controls_sharpen_the_mean_wait_on_every_engine_and_both_estimates_pass() {
    let headline = headline_systems(0.8).into_iter().map(|(name, text, [factor, _])| (name, text, factor / 2.0));
    for (name, text, factor) in headline.chain(further_systems().into_iter().map(|(name, text)| (name, text, 2.0))) {
        let results = observing(&text, "metrics = ['W', 'L']").run(&Options::new().customers(20_000)).unwrap();
        let plain = results.find(Metric::W, Stat::Mean).method("plain").row().unwrap_or_else(|| panic!("{results}"));
        let gain = (plain.half_width.unwrap() / mean_wait(&results).half_width.unwrap()).powi(2);
        assert!(gain > factor, "{name}: {gain}");
        assert_eq!(plain.kind, Kind::Law);
        assert!(plain.verdict.is_some() && results.passes_check(), "{results}");
    }
}

#[test]
fn the_plain_row_is_the_estimate_without_controls() {
    let text = markovian("discipline = 'priority'", 2, 0.8, "");
    let options = Options::new().customers(10_000);
    let with = scenario(&text).run(&options).unwrap();
    let plain = with.find(Metric::W, Stat::Mean).method("plain").row().unwrap();
    let by_key = scenario(&format!("{text}\n[run]\ncontrols = false")).run(&options).unwrap();
    let by_option = scenario(&text).run(&options.controls(false)).unwrap();
    for without in [by_key, by_option] {
        assert_eq!((plain.value, plain.half_width), (mean_wait(&without).value, mean_wait(&without).half_width));
        assert!(without.rows().iter().all(|row| row.method != "plain"));
    }
}

#[test]
fn controls_switch_themselves_off_and_say_why() {
    let simulate = |text: &str, customers| scenario(text).simulate(&Options::new().customers(customers)).unwrap();
    let pareto = system("", 1, [EXPONENTIAL, "dist = 'pareto', shape = 3.5"], 0.5, "");
    assert!(is_said(&simulate(&pareto, 10_000), "need a fourth moment"));
    assert!(is_said(&simulate(&markovian("", 1, 0.95, ""), 1_000), "too short to fit them"));
    let long_tailed = system("", 1, [EXPONENTIAL, "dist = 'lognormal', scv = 20"], 0.2, "");
    assert!(is_said(&simulate(&long_tailed, 20_000), "too short to fit them"));
    let rare_waits = markovian("servers = 20", 1, 8.0, "") + "[observe]\nmetrics = ['W']";
    assert!(is_said(&simulate(&rare_waits, 10_000), "too poor"));
}

/// The interval misses by 2.5 half-widths once in 50,000.
#[test]
fn a_run_to_a_precision_starts_short() {
    let results = scenario(&markovian("", 1, 0.95, "")).simulate(&Options::new().precision(0.01)).unwrap();
    let wait = mean_wait(&results);
    assert!(wait.half_width.unwrap() < 0.01 * wait.value && (wait.value - 19.0).abs() < 2.5 * wait.half_width.unwrap());
    assert!(
        is_said(&results, "32 replicas of 2,800 ") && wait.note.is_none() && results.warnings().is_empty(),
        "{results}"
    );
}

fn variance(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

/// Over all seeds, for each row that has an exact value and controls: how often it was judged, and how often covered.
fn coverage(all: &[Results], exact: &Results, is_counted: impl Fn(&Row) -> bool) -> [usize; 2] {
    let mut counts = [0; 2];
    for results in all {
        for estimate in results.rows().iter().filter(|row| row.kind == Kind::Estimate && is_counted(row)) {
            let is_same = |row: &&Row| {
                (row.metric, row.stat, &row.class, &row.at)
                    == (estimate.metric, estimate.stat, &estimate.class, &estimate.at)
            };
            let has_controls = results.rows().iter().filter(is_same).any(|row| row.method == "plain");
            let right = exact.rows().iter().filter(is_same).find(|row| row.kind == Kind::Exact);
            if let Some(right) = right.filter(|_| has_controls) {
                counts[0] += 1;
                counts[1] += usize::from((estimate.value - right.value).abs() <= estimate.half_width.unwrap());
            }
        }
    }
    counts
}

#[test]
#[ignore = "a study: one core-minute"]
fn study_controls() {
    let mut systems = Vec::new();
    for (place, load) in [0.8, 0.95].into_iter().enumerate() {
        let named = |(name, text, factors): (_, _, [f64; 2])| (format!("{name}, load {load}"), text, factors[place]);
        systems.extend(headline_systems(load).into_iter().map(named));
    }
    systems.extend(further_systems().into_iter().map(|(name, text)| (name.into(), text, 1.0)));

    let mut in_all = [0; 2];
    let mut misses = Vec::new();
    for (name, text, least_factor) in systems {
        let system = observing(&text, "metrics = ['W']\ncdf_at = [2]");
        let exact = system.solve(&Options::new()).unwrap();
        let run = |seed| system.run(&Options::new().seed(seed).customers(10_000)).unwrap();
        let all: Vec<Results> = (1..=SEEDS).into_par_iter().map(run).collect();

        let plain = |results: &Results| results.find(Metric::W, Stat::Mean).method("plain").value();
        let plain = all.iter().map(|results| plain(results).unwrap_or(mean_wait(results).value));
        let controlled: Vec<f64> = all.iter().map(|results| mean_wait(results).value).collect();
        let factor = variance(&Vec::from_iter(plain)) / variance(&controlled);
        let [judged, covered] = coverage(&all, &exact, |row| row.stat == Stat::Mean && row.class == "all");
        let others = coverage(&all, &exact, |row| row.stat != Stat::Mean || row.class != "all");
        let alarms = all.iter().filter(|results| !results.passes_check()).count();
        println!("| {name} | {factor:.1} | {covered} of {judged} | {} of {} | {alarms} |", others[1], others[0]);

        in_all = [in_all[0] + judged, in_all[1] + covered];
        if factor < least_factor || 10 * covered < 9 * judged || 10 * others[1] < 9 * others[0] {
            misses.push(name);
        }
    }
    let share = in_all[1] as f64 / in_all[0] as f64;
    println!("covered in all: {:.1} %", 100.0 * share);
    assert!(misses.is_empty() && (0.93..=0.97).contains(&share), "{misses:?}");
}
