//! The builder states what a file does.

use qlaws::{Class, Distribution, Metric, Options, Profile, Scenario, ScenarioBuilder, Station, Value};

use crate::support::{assert_refusal, scenario};

fn exponential(mean: f64) -> Distribution {
    Distribution::exponential(mean)
}

#[track_caller]
fn assert_same(built: ScenarioBuilder, text: &str) {
    let options = Options::new().replicas(20);
    let rows = |scenario: Scenario| {
        let results = if text.contains("sweep") { scenario.sweep(&options) } else { scenario.simulate(&options) };
        results.unwrap().rows().to_vec()
    };
    let from_the_file = rows(scenario(text));
    assert!(!from_the_file.is_empty());
    assert_eq!(rows(built.build().unwrap()), from_the_file);
}

#[test]
fn profiles_and_schedules() {
    let arrivals = Distribution::erlang(2, 1.0)
        .rate(Profile::linear([(0.0, 0.5), (4.0, 2.0)]).period(8.0))
        .with("start", "ordinary");
    let service = Distribution::schedule([(0.0, Distribution::deterministic(0.5)), (3.0, exponential(1.0))]);
    assert_same(
        Scenario::builder().add(Class::new("1", arrivals, service).with("service_drawn", "at-arrival")).times([2.0, 9.0]),
        "run.times = [2, 9]
        [[class]]
        arrival = { dist = 'erlang', k = 2, start = 'ordinary', rate = { times = [0, 4], values = [0.5, 2], shape = 'linear', period = 8 } }
        service = [{ from = 0, dist = 'deterministic', mean = 0.5 }, { from = 3, dist = 'exponential', mean = 1 }]
        service_drawn = 'at-arrival'",
    );
}

#[test]
fn networks() {
    let coxian = Distribution::of_family("coxian").with("rates", [2, 3]).with("exit", [0.5, 1.0]);
    let service = Distribution::by_station([("a", coxian), ("b", exponential(1.0))]);
    let built = Scenario::builder()
        .station(Station::new("a").with("speeds", [1, 2]))
        .station(Station::new("b").capacity(3).with("when_full", "block"))
        .add(Class::new("1", exponential(4.0), service).routing("a", [("a", "b", 0.5), ("a", "a", 0.2)]))
        .with("run.customers", 500);
    assert_same(
        built.clone(),
        "run.customers = 500
        station = [{ name = 'a', speeds = [1, 2] }, { name = 'b', capacity = 3, when_full = 'block' }]
        [[class]]
        arrival = { dist = 'exponential', mean = 4 }
        service = { a = { dist = 'coxian', rates = [2, 3], exit = [0.5, 1] }, b = { dist = 'exponential', mean = 1 } }
        enter = 'a'
        routing = { a = { b = 0.5, a = 0.2 } }",
    );
    assert_refusal(built.servers(2).build(), &["each `Station`"]);
}

#[test]
fn sweeps_with_expressions_and_an_unstable_point() {
    let points = [1, 2].map(|servers| Value::table([("servers", servers)]));
    assert_same(
        Scenario::builder()
            .class(exponential(1.0).rate("rho * scale"), exponential(1.0))
            .parameter("scale", 2)
            .sweep("rho", [0.6, 0.3])
            .sweep("points", points)
            .metrics([Metric::W])
            .with("run.customers", 500),
        "parameters.scale = 2
        run.customers = 500
        observe.metrics = ['W']
        sweep = { rho = [0.6, 0.3], points = [{ servers = 1 }, { servers = 2 }] }
        class = [{ arrival = { dist = 'exponential', rate = 'rho * scale' }, service = { dist = 'exponential', mean = 1 } }]",
    );
}
