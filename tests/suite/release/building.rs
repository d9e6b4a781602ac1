//! Each step of the builder, seen in an exact value.

use std::f64::consts::LN_2;

use qlaws::{Class, Discipline, Distribution, Kind, Lookup, Metric, Options, Preemption, Results, Scenario};
use qlaws::{ScenarioBuilder, Stat};

use crate::support::assert_near;

fn solved(builder: ScenarioBuilder) -> Results {
    builder.build().unwrap().solve(&Options::new()).unwrap()
}

#[track_caller]
fn assert_exact(lookup: Lookup, right: f64) {
    assert_near(lookup.kind(Kind::Exact).value().unwrap(), right, 1e-5);
}

/// Poisson arrivals of rate 0.5.
fn mg1(service: Distribution) -> ScenarioBuilder {
    Scenario::builder().class(Distribution::exponential(2.0), service)
}

fn mm1() -> ScenarioBuilder {
    mg1(Distribution::exponential(1.0))
}

/// At load 0.25.
fn class(name: &str) -> Class {
    Class::new(name, Distribution::exponential(4.0), Distribution::exponential(1.0))
}

#[test]
fn each_distribution_has_its_mean_and_scv() {
    let of_mean_one = [
        (Distribution::exponential(1.0), 1.0),
        (Distribution::deterministic(1.0), 0.0),
        (Distribution::erlang(4, 1.0), 0.25),
        (Distribution::hyperexponential(1.0, 3.0), 3.0),
        (Distribution::two_moment(1.0, 0.4), 0.4),
        (Distribution::gamma(1.0, 0.7), 0.7),
        (Distribution::lognormal(1.0, 0.6), 0.6),
        (Distribution::weibull(1.0, 0.3), 0.3),
        (Distribution::pareto(1.0, 4.0), 0.125),
        (Distribution::uniform(0.0, 2.0), 1.0 / 3.0),
        (Distribution::empirical([0.5, 1.5]), 0.25),
        (Distribution::phase_type(&[1.0, 0.0], &[&[-2.0, 2.0], &[0.0, -2.0]]), 0.5),
    ];
    for (service, scv) in of_mean_one {
        let results = solved(mg1(service).metrics([Metric::W]));
        // Pollaczek and Khinchine.
        assert_exact(results.find(Metric::W, Stat::Mean), (1.0 + scv) / 2.0);
    }
}

#[test]
fn servers_and_vacations() {
    assert_exact(solved(mm1().servers(2)).find(Metric::W, Stat::Mean), 1.0 / 15.0);
    assert_exact(solved(mm1().infinite_servers()).find(Metric::L, Stat::Mean), 0.5);
    assert_exact(solved(mm1().vacation(Distribution::deterministic(3.0))).find(Metric::W, Stat::Mean), 2.5);
}

#[test]
fn each_discipline() {
    let fixed_service = |discipline| solved(mg1(Distribution::deterministic(1.0)).discipline(discipline));
    assert_exact(fixed_service(Discipline::Fifo).find(Metric::S, Stat::Mean), 1.5);
    assert_exact(fixed_service(Discipline::ProcessorSharing).find(Metric::S, Stat::Mean), 2.0);
    assert_exact(fixed_service(Discipline::Lcfs(Preemption::Resume)).find(Metric::S, Stat::Mean), 2.0);

    let travel = Distribution::deterministic(0.5);
    let queues = Scenario::builder().add(class("a").switchover(travel.clone())).add(class("b").switchover(travel));
    let polled = solved(queues.discipline(Discipline::Polling));
    assert_exact(polled.find(Metric::Cycle, Stat::Mean).class("a"), 2.0);
}

#[test]
fn each_kind_of_preemption() {
    let sojourn = |preemption, name| {
        let low = Class::new("low", Distribution::exponential(8.0), Distribution::exponential(0.5));
        let classes = Scenario::builder().add(class("high")).add(low).metrics([Metric::S]);
        let results = solved(classes.discipline(Discipline::Priority(preemption)));
        results.find(Metric::S, Stat::Mean).class(name).kind(Kind::Exact).value().unwrap()
    };
    assert_near(sojourn(Preemption::None, "high"), 1.375, 1e-6);
    assert_near(sojourn(Preemption::Resume, "high"), 4.0 / 3.0, 1e-6);

    // An exponential service loses nothing by starting afresh, but a long one that is kept is interrupted again.
    let resumed = sojourn(Preemption::Resume, "low");
    assert_near(sojourn(Preemption::RepeatDifferent, "low"), resumed, 1e-5);
    assert!(sojourn(Preemption::RepeatIdentical, "low") > resumed + 0.05);
}

#[test]
fn classes_are_named_by_their_place() {
    let results = solved(mm1().class(Distribution::exponential(4.0), Distribution::exponential(1.0)));
    assert_exact(results.find(Metric::L, Stat::Mean).class("1"), 2.0);
    assert_exact(results.find(Metric::L, Stat::Mean).class("2"), 1.0);
}

#[test]
fn times_and_initial_customers() {
    let results = solved(Scenario::builder().add(class("a").initial(3)).infinite_servers().times([LN_2]));
    // Half of the first three are left, and the newcomers are half way to their limit of 0.25.
    assert_exact(results.find(Metric::L, Stat::Mean).time(LN_2), 1.625);
}

#[test]
fn each_question() {
    let asked = mm1().metrics([Metric::S, Metric::L]).cdf_at([2.0]).pmf_to(2).quantiles([0.5]).moments(3);
    let results = solved(asked);
    assert!(results.rows().iter().all(|row| [Metric::S, Metric::L].contains(&row.metric)));
    assert_exact(results.find(Metric::S, Stat::Cdf).at(2.0), 1.0 - (-1f64).exp());
    assert_exact(results.find(Metric::L, Stat::Pmf).at(2.0), 0.125);
    assert_exact(results.find(Metric::S, Stat::Quantile).at(0.5), 2.0 * LN_2);
    assert_exact(results.find(Metric::S, Stat::Moment).at(3.0), 48.0);
    assert_exact(results.find(Metric::S, Stat::Variance), 4.0);
}

#[test]
fn costs() {
    let scenario = Scenario::builder().add(class("cheap").cost("W")).add(class("dear").cost("3*W")).build().unwrap();
    let results = scenario.optimize(&Options::new().replicas(12).customers(500)).unwrap();
    let costs = results.find(Metric::Cost, Stat::Mean).kind(Kind::Exact).rows();
    let cost_of = |case| costs.iter().find(|row| row.case.as_deref() == Some(case)).unwrap().value;
    assert_near(cost_of("optimal"), 10.0 / 3.0, 1e-6);
    assert_near(cost_of("fifo"), 4.0, 1e-6);
}
