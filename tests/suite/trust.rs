//! Studies over many seeds of how often the check and the intervals mislead. See results/trust/README.md.

use qlaws::{Metric, Options, Scenario, Stat};

use crate::support::{in_project, scenario};

/// Queues that no formula solves, so that only the laws can check them.
const GENERAL: &str = "[[class]]
    arrival = { dist = 'lognormal', scv = 0.8, rate = 0.7 }
    service = { dist = 'weibull', scv = 0.6, mean = 1 }
    [observe]
    metrics = ['L', 'Q', 'W', 'S']
    pmf_to = 5";
const GENERAL_OVER_TIME: &str = "[[class]]
    arrival = { dist = 'lognormal', scv = 0.8, rate = { base = 0.7, amplitude = 0.4, period = 10 } }
    service = { dist = 'weibull', scv = 0.6, mean = 1 }
    [run]
    times = [2, 5, 10]
    [observe]
    pmf_to = 5";

fn case(name: &str) -> Scenario {
    Scenario::from_path(in_project(&format!("tests/reference/{name}.toml"))).unwrap()
}

/// Each of the two runs fails by chance at most once in 100.
#[test]
fn laws_check_a_queue_that_no_formula_solves() {
    for (text, options) in
        [(GENERAL, Options::new().customers(20_000)), (GENERAL_OVER_TIME, Options::new().replicas(30_000))]
    {
        let results = scenario(text).run(&options).unwrap();
        let judged = results.rows().iter().filter(|row| row.kind == qlaws::Kind::Law && row.verdict.is_some());
        assert!(judged.filter(|row| row.stat == Stat::Pmf).count() >= 12 && results.passes_check(), "{results}");
    }
}

/// It fails by chance at most once in 100.
#[test]
fn littles_law_holds_over_time_for_stations_in_series() {
    let text = "[[station]]\nname = 'a'\n[[station]]\nname = 'b'\n[[class]]\narrival = { dist = 'exponential', rate = 0.5 }\n\
                service = { a = { dist = 'exponential', mean = 1 }, b = 1 }\n[run]\ntimes = [2, 5]";
    let results = scenario(text).run(&Options::new().replicas(20_000)).unwrap();
    let judged = results.rows().iter().filter(|row| row.method == "little" && row.verdict.is_some());
    assert!(judged.count() >= 2 && results.passes_check(), "{results}");
}

#[test]
fn a_wait_is_given_where_only_the_service_never_ends() {
    let text = poisson_queue(3.0, "dist = 'exponential'")
        + "\n[station]\ndiscipline = 'lcfs'\npreemption = 'repeat-identical'\n[run]\ntimes = [2]";
    let results = scenario(&text).simulate(&Options::new().replicas(8)).unwrap();
    assert_eq!(results.find(Metric::W, Stat::Mean).value(), Some(0.0));
    assert!(results.find(Metric::S, Stat::Mean).row().is_none());
    assert!(results.find(Metric::Workload, Stat::Variance).row().is_some());
}

/// Whether a default run's interval of a mean holds the truth, and whether it is marked as not reliable.
fn covers_and_doubts(text: &str, metric: Metric, truth: f64, seed: u64) -> (bool, bool) {
    let scenario = scenario(&format!("{text}\n[observe]\nmetrics = ['{metric}']"));
    let results = scenario.simulate(&Options::new().seed(seed)).unwrap();
    let row = results.find(metric, Stat::Mean).row().unwrap();
    let doubts = row.note.as_ref().is_some_and(|note| note.contains("not reliable"));
    ((row.value - truth).abs() <= row.half_width.unwrap(), doubts)
}

fn lognormal_queue(scv: f64) -> (String, Metric, f64) {
    (poisson_queue(0.5, &format!("dist = 'lognormal', scv = {scv}")), Metric::W, (1.0 + scv) / 2.0)
}

fn unlimited_pareto(shape: f64) -> (String, Metric, f64) {
    (
        poisson_queue(0.5, &format!("dist = 'pareto', shape = {shape}")) + "\n[station]\nservers = 'infinite'",
        Metric::L,
        0.5,
    )
}

/// In the study of long tails neither system missed without a note in any of 200 seeds.
#[test]
fn a_tail_too_long_for_the_run_casts_doubt() {
    for (text, metric, truth) in [unlimited_pareto(1.1), lognormal_queue(1000.0)] {
        assert_ne!(covers_and_doubts(&text, metric, truth, 1), (false, false), "{text}");
    }
    let (text, metric, truth) = lognormal_queue(1.0);
    assert!(!covers_and_doubts(&text, metric, truth, 1).1);
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_false_alarms() {
    const SEEDS: u64 = 300;
    let (steady, transient) = (Options::new().replicas(32).customers(5_000), Options::new().replicas(10_000));
    let mut scenarios = vec![("lognormal/Weibull/1, sinusoidal rate", scenario(GENERAL_OVER_TIME), &transient)];
    scenarios.extend(
        ["transient-e2e21", "transient-mm1-initial", "transient-mtginf"].map(|name| (name, case(name), &transient)),
    );
    scenarios.extend(
        [
            "steady-e4m1",
            "steady-mmc",
            "multi-fifo-poisson-joint",
            "multi-polling-gated-poisson",
            "steady-vacation-gated",
        ]
        .map(|name| (name, case(name), &steady)),
    );
    let mut most = 0;
    for (name, scenario, options) in scenarios {
        let (mut alarms, mut judged) = (Vec::new(), 0);
        for seed in 1..=SEEDS {
            let results = scenario.run(&options.clone().seed(seed)).unwrap();
            let rows = results.rows().iter().filter(|row| row.kind != qlaws::Kind::Approximation);
            judged += rows.filter(|row| row.verdict.is_some()).count() as u64;
            alarms.extend((!results.passes_check()).then_some(seed));
        }
        println!("| {name} | {} rows judged | {} alarms in {SEEDS} | seeds {alarms:?} |", judged / SEEDS, alarms.len());
        most = most.max(alarms.len() as u64);
    }
    assert!(100 * most <= SEEDS, "{most} false alarms in one scenario");
}

/// With no `[run]` settings but the seed. A true coverage of 95 % falls below 180 in 200 about once in 1,000.
fn cover(name: &str, text: &str, metric: Metric, truth: f64) {
    let scenario = scenario(&format!("{text}\n[observe]\nmetrics = ['{metric}']"));
    let (mut covered, mut widths) = (0, 0.0);
    for seed in 1..=200 {
        let results = scenario.simulate(&Options::new().seed(seed)).unwrap();
        let row = results.find(metric, Stat::Mean).row().unwrap();
        covered += u32::from((row.value - truth).abs() <= row.half_width.unwrap());
        widths += row.half_width.unwrap();
    }
    println!("| {name} | truth {truth} | mean half-width {:.3} % | covered {covered} of 200 |", widths / 2.0 / truth);
    assert!(covered >= 180);
}

fn poisson_queue(rate: f64, service: &str) -> String {
    format!("[[class]]\narrival = {{ dist = 'exponential', rate = {rate} }}\nservice = {{ mean = 1, {service} }}")
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_coverage_at_half_load() {
    cover("M/M/1, load 0.5", &poisson_queue(0.5, "dist = 'exponential'"), Metric::W, 1.0);
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_coverage_in_heavy_traffic() {
    cover("M/M/1, load 0.95", &poisson_queue(0.95, "dist = 'exponential'"), Metric::W, 19.0);
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_coverage_with_a_long_tail() {
    // Pollaczek and Khinchine: 0.5 · (1 + 4) / (2 · (1 − 0.5)).
    cover("M/lognormal/1, scv 4, load 0.5", &poisson_queue(0.5, "dist = 'lognormal', scv = 4"), Metric::W, 2.5);
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_coverage_over_time() {
    // From the forward equations of the chain, solved by another program.
    let text = poisson_queue(0.7, "dist = 'exponential'") + "\ninitial = 3\n[run]\ntimes = [4]";
    cover("M/M/1 from three customers, E L(4)", &text, Metric::L, 2.279408);
}

#[test]
#[ignore = "a study: minutes of simulation"]
fn study_long_tails() {
    let lognormal = [10.0, 100.0, 1000.0].map(|scv| (format!("lognormal, scv {scv}"), lognormal_queue(scv)));
    let pareto = [1.8, 1.5, 1.1].map(|shape| (format!("Pareto, shape {shape}"), unlimited_pareto(shape)));
    for (name, (text, metric, truth)) in lognormal.into_iter().chain(pareto) {
        let runs: Vec<_> = (1..=200).map(|seed| covers_and_doubts(&text, metric, truth, seed)).collect();
        let count = |outcome: (bool, bool)| runs.iter().filter(|&&run| run == outcome).count();
        let (marked, silent) = (count((true, true)) + count((false, true)), count((false, false)));
        println!("| {name} | {marked} marked | {} missed | {silent} missed unmarked |", silent + count((false, true)));
        assert!(silent <= 20);
    }
}
