//! Batches, correlated arrivals and the orders that go with them, beyond the reference cases.
//!
//! A `--check` raises a false alarm in at most 1 run of 100, so the 16 systems here do for at most 1 seed in 6.

use qlaws::{
    Class, Dispatch, Distribution, Error, Format, Kind, Metric, Options, Results, Row, Scenario, Stat, Verdict,
};

use crate::support::{assert_near, assert_refusal, in_project, scenario};

const POISSON: &str = "arrival = { dist = 'exponential', rate = 0.25 }";
const MMPP: &str = "arrival = { dist = 'mmpp', rates = [0.6, 0.05], generator = [[-0.1, 0.1], [0.05, -0.05]] }";
const MAP: &str = "arrival = { dist = 'map', d0 = [[-2, 0], [0, -0.2]], d1 = [[0.5, 1.5], [0.15, 0.05]] }";
const EXPONENTIAL: &str = "service = { dist = 'exponential', mean = 1 }";
const UNIFORM: &str = "service = { dist = 'uniform', min = 0.2, max = 1.8 }";
const OBSERVE: &str = "[observe]\npmf_to = 3\ncdf_at = [0, 1.5]";

fn class(keys: &[&str]) -> String {
    format!("[[class]]\n{}\n", keys.join("\n"))
}

/// Each of the `methods` must give a row that agrees with the simulation, and no exact row or law may differ.
#[track_caller]
fn assert_checked_by(text: &str, methods: &[&str]) {
    let effort = if text.contains("times") { "replicas = 20_000" } else { "[run]\ncustomers = 20_000" };
    let results = scenario(&format!("{OBSERVE}\n{text}\n{effort}")).run(&Options::new()).unwrap();
    let is_judged = |row: &&Row| matches!(row.kind, Kind::Exact | Kind::Law);
    let with = |verdict| results.rows().iter().filter(is_judged).filter(move |row| row.verdict == Some(verdict));
    assert_eq!(Vec::from_iter(with(Verdict::Differs)), Vec::<&Row>::new(), "{text}");
    for method in methods {
        assert!(with(Verdict::Agrees).any(|row| row.method == *method), "no row by {method} for\n{text}");
    }
}

#[test]
fn the_solvers_of_bursts_agree_with_the_simulation_beside_other_features() {
    let by_state = "distributional-by-state";
    assert_checked_by(&(class(&[MMPP, UNIFORM]) + &class(&[POISSON, EXPONENTIAL])), &["map-g-1", by_state]);
    let ranked = class(&[MAP, UNIFORM]) + &class(&[MMPP, "service = 1"]) + "[station]\ndiscipline = 'priority'";
    assert_checked_by(&ranked, &["priority", "work-conserving", by_state]);
    assert_checked_by(&(class(&[POISSON, UNIFORM, "batch = 2"]) + &class(&[POISSON, "service = 1"])), &["batch-m-g-1"]);
    let impatient = [MMPP, EXPONENTIAL, "batch = 4", "patience = { dist = 'exponential', mean = 2 }"];
    assert_checked_by(&(class(&impatient) + "[station]\nservers = 2\ncapacity = 7"), &["batch-chain"]);
    let erlang = "service = { dist = 'erlang', k = 2, mean = 5 }";
    assert_checked_by(&(class(&[MAP, erlang]) + "[station]\nservers = 2\ncapacity = 5"), &["ph-ph-c"]);
}

#[test]
fn the_solvers_of_orders_agree_with_the_simulation_beside_other_features() {
    let mixed = "service = { dist = 'mixture', probabilities = [0.5, 0.5], components = [1, { dist = 'gamma', mean = 2, scv = 2 }] }";
    let two = class(&[POISSON, mixed]) + &class(&[POISSON, "service = 1"]);
    for (order, method) in [("srpt", "by-size"), ("sjf", "by-size"), ("random", "random-order")] {
        assert_checked_by(&format!("{two}[station]\ndiscipline = '{order}'"), &[method]);
    }
    // Here the served are the shorter ones, so the mean service time does not give the busy servers.
    let impatient = class(&[POISSON, UNIFORM, "batch = 4", "patience = { dist = 'exponential', mean = 1 }"]);
    assert_checked_by(&(impatient + "[station]\ndiscipline = 'srpt'"), &["flow", "abandonment"]);
    let spread = |rule: &str| format!("[station]\nservers = 2\ndispatch = '{rule}'");
    // A long job keeps later ones from its queue, so the waits do not give the workload.
    let busy = class(&[POISSON, "service = { dist = 'exponential', mean = 6.4 }"]);
    assert_checked_by(&(busy + &spread("least-work") + "\ndiscipline = 'lcfs'"), &["little"]);
    assert_checked_by(&(class(&[MMPP, "service = 4"]) + &spread("random")), &["own-queues"]);
    assert_checked_by(&(class(&[POISSON, EXPONENTIAL, "batch = 5"]) + &spread("least-work")), &["least-work"]);
}

#[test]
fn over_time_the_chain_and_the_laws_agree_with_the_simulation() {
    const TIMES: &str = "[run]\ntimes = [0.5, 3, 10]";
    let batches = "batch = { dist = 'geometric', mean = 2.5 }";
    let swinging = MAP.replace(" }", ", rate = { base = 0.5, amplitude = 0.4, period = 8 } }");
    assert_checked_by(&(class(&[&swinging, EXPONENTIAL]) + TIMES), &["phase-chain", "distributional-by-state"]);
    assert_checked_by(&(class(&[POISSON, EXPONENTIAL, batches]) + TIMES), &["phase-chain", "distributional-by-state"]);
    assert_checked_by(
        &(class(&[MMPP, EXPONENTIAL, "batch = 3"]) + "[station]\nservers = 2\n" + TIMES),
        &["phase-chain"],
    );
    assert_checked_by(
        &(class(&[MMPP, UNIFORM, batches]) + "[station]\nservers = 'infinite'\n" + TIMES),
        &["offered-load"],
    );
}

/// The means agree, so only the rest of the distribution shows it.
#[test]
fn the_plain_distributional_law_fails_for_bursts_and_its_form_by_state_holds() {
    for (name, of_plain_law, truth) in [("input-mmpp", 0.291, 0.375), ("input-batch-renewal", 0.360, 0.25)] {
        let case = Scenario::from_path(in_project(&format!("tests/reference/{name}.toml"))).unwrap();
        let options = Options::new().customers(50_000);
        let empty = |results: &Results, method| {
            results.find(Metric::L, Stat::Pmf).at(0.0).method(method).rows().first().map(|row| row.value)
        };
        assert_eq!(empty(&case.run(&options).unwrap(), "distributional"), None);
        let forced = case.run(&options.force_laws(true)).unwrap();
        // Over five standard errors.
        assert_near(empty(&forced, "distributional").unwrap(), of_plain_law, 0.015);
        assert_near(empty(&forced, "distributional-by-state").unwrap(), truth, 0.015);
    }
}

#[test]
fn the_warm_up_grows_with_the_slowest_phase() {
    let warmup = |switch: f64| {
        let arrival = format!(
            "arrival = {{ dist = 'mmpp', rates = [0.6, 0.4], generator = [[-{switch}, {switch}], [{switch}, -{switch}]] }}"
        );
        let results = scenario(&class(&[&arrival, EXPONENTIAL])).simulate(&Options::new().customers(10_000)).unwrap();
        serde_json::from_str::<serde_json::Value>(&results.render(Format::Json)).unwrap()["scenario"]["run"]["warmup"]
            .as_f64()
            .unwrap()
    };
    // The slow phases forget their past in 5,000 units of time, during which 2,500 customers come.
    assert!(warmup(1.0) <= 1_000.0 && warmup(1e-4) >= 10.0 * 2_500.0, "{} and {}", warmup(1.0), warmup(1e-4));
}

#[test]
fn the_builder_states_batches_phases_and_dispatch() {
    let mean_wait = |builder: qlaws::ScenarioBuilder| {
        let results = builder.build().unwrap().solve(&Options::new()).unwrap();
        results.find(Metric::W, Stat::Mean).kind(Kind::Exact).value().unwrap()
    };
    let service = || Distribution::exponential(1.0);
    let with = |class| Scenario::builder().add(class);
    let plain = || Class::new("jobs", Distribution::exponential(4.0), service());
    assert_near(mean_wait(with(plain().batches([(1.0, 2)]))), 2.0, 1e-9);
    assert_near(mean_wait(with(plain().geometric_batches(2.0))), 3.0, 1e-9);
    assert_near(mean_wait(with(Class::markovian("jobs", &[&[-0.5]], &[&[0.5]], service()))), 1.0, 1e-9);
    assert_near(mean_wait(with(plain()).servers(2).dispatch(Dispatch::Random, None)), 1.0 / 7.0, 1e-9);
}

fn read(text: &str) -> Result<Results, Error> {
    text.parse::<Scenario>()?.solve(&Options::new())
}

#[test]
fn matrices_that_are_no_generator_and_batches_below_one_are_refused() {
    let arrival = |keys: &str| read(&class(&[&format!("arrival = {{ {keys} }}"), EXPONENTIAL]));
    assert_refusal(
        arrival("dist = 'map', d0 = [[-3, 1], [0.5, -1]], d1 = [[1, 0], [0, 0.5]]"),
        &["d0[1]", "no generator"],
    );
    assert_refusal(arrival("dist = 'map', d0 = [[-1, 1], [1, -1]], d1 = [[0, 0], [0, 0]]"), &["arriv"]);
    assert_refusal(arrival("dist = 'map', d0 = [[-1]], d1 = [[1, 0], [0, 1]]"), &["d1"]);
    assert_refusal(arrival("dist = 'mmpp', rates = [1, 2], generator = [[1, -1], [1, -1]]"), &["generator"]);
    assert_refusal(arrival("dist = 'mmpp', rates = [1, 2], generator = [[0, 0], [1, -1]]"), &["phase"]);
    for batch in ["0", "1.5", "{ dist = 'geometric', mean = 0.5 }", "{ values = [0, 2], probabilities = [0.5, 0.5] }"] {
        assert_refusal(read(&class(&[POISSON, EXPONENTIAL, &format!("batch = {batch}")])), &["1"]);
    }
    assert_refusal(read(&class(&["population = 3\nthink = 1", EXPONENTIAL, "batch = 2"])), &["`batch`"]);
}

#[test]
fn an_order_that_cannot_go_with_the_other_keys_is_refused_by_name() {
    let station =
        |keys: &str| read(&format!("[station]\n{keys}\n{}[run]\ntimes = [1]", class(&[POISSON, EXPONENTIAL])));
    assert_refusal(station("discipline = 'sjf'\npreemption = 'resume'"), &["`sjf` never preempts"]);
    assert_refusal(station("discipline = 'random'\npreemption = 'resume'"), &["preemption"]);
    assert_refusal(station("discipline = 'srpt'\nspeeds = [2, 1]"), &["`speeds`", "`srpt`"]);
    assert_refusal(station("servers = 'infinite'\ndispatch = 'random'"), &["`dispatch`", "infinite"]);
    assert_refusal(station("servers = 2\ndispatch = 'random'\nchoices = 2"), &["`choices`", "compares"]);
    assert_refusal(station("servers = 2\ndispatch = 'least-work'\nchoices = 3"), &["only 2 queues"]);
    assert_refusal(station("servers = { times = [0, 1], values = [2, 3] }\ndispatch = 'random'"), &["stranded"]);
    assert_refusal(
        station("servers = 2\ndispatch = 'random'\ndiscipline = 'processor-sharing'"),
        &["processor-sharing"],
    );
}
