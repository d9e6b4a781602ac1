//! How far `measure` can be trusted. The figures are in results/trust.

use qlaws::{Kind, Metric, Results, Stat};
use rayon::prelude::*;

use super::made_up::{self, MEAN_SERVICE, STAFF, Visit};
use super::measuring::{call_centre_model, judge, measure, steady_model};

const SEEDS: u64 = 300;
/// A rate of 1 in 100 passes this many of 300 once in 1,000.
const MOST_ALARMS: usize = 9;
const SEEDS_FOR_POWER: u64 = 40;
const PATIENCE: f64 = 6.0;

/// Servers, load and customers.
const STEADY: [(usize, f64, usize); 4] = [(1, 0.5, 500), (1, 0.8, 5_000), (3, 0.8, 5_000), (50, 0.9, 5_000)];

fn count(seeds: u64, holds: impl Fn(u64) -> bool + Sync) -> usize {
    (1..=seeds).into_par_iter().filter(|&seed| holds(seed)).count()
}

#[test]
#[ignore = "a study: ten core-minutes"]
fn study_judging_a_model() {
    let report =
        |name: &str, log: &(dyn Fn(u64) -> Vec<Visit> + Sync), model: &(dyn Fn(usize) -> qlaws::Scenario + Sync)| {
            let fails = |seeds, more: usize| count(seeds, |seed| !judge(&log(seed), model(more), seed).passes_check());
            let [alarms, caught] = [fails(SEEDS, 0), fails(SEEDS_FOR_POWER, 1)];
            println!("| {name} | {alarms} | {caught} |");
            assert!(alarms <= MOST_ALARMS && caught as f64 >= 0.95 * SEEDS_FOR_POWER as f64);
        };
    for (servers, load, customers) in STEADY {
        let rate = load * servers as f64 / MEAN_SERVICE;
        let name = format!("M/M/{servers}, load {load}, {customers} customers");
        report(&name, &|seed| made_up::steady(seed, servers, load, customers), &|more| {
            steady_model(servers + more, rate)
        });
    }
    let staff = |more: usize| [STAFF[0], STAFF[1] + more, STAFF[2]];
    report("a call centre, 7 days", &|seed| made_up::call_centre(seed, 7, PATIENCE), &|more| {
        call_centre_model(staff(more), PATIENCE)
    });
}

#[test]
#[ignore = "a study: one core-minute"]
fn study_measured_intervals_and_laws() {
    for (servers, load, customers) in STEADY {
        let rate = load * servers as f64 / MEAN_SERVICE;
        let exact = steady_model(servers, rate).solve(&qlaws::Options::new()).unwrap();
        let all: Vec<Results> =
            (1..=SEEDS).into_par_iter().map(|seed| measure(&made_up::steady(seed, servers, load, customers))).collect();
        let covered = |metric: Metric| {
            let right = exact.find(metric, Stat::Mean).value().unwrap();
            let rows = all.iter().map(|results| results.find(metric, Stat::Mean).kind(Kind::Measured).rows()[0]);
            rows.filter(|row| (row.value - right).abs() <= row.half_width.unwrap()).count()
        };
        // With several servers, customers overtake in service but not in the queue.
        let is_alarm = |row: &qlaws::Row| {
            row.verdict == Some(qlaws::Verdict::Differs)
                && (servers == 1 || row.metric == Metric::Q || row.method == "little")
        };
        let alarms = all.iter().filter(|results| results.rows().iter().any(is_alarm)).count();
        let [of_waits, of_counts] = [Metric::W, Metric::L].map(covered);
        println!("| M/M/{servers}, load {load}, {customers} customers | {of_waits} | {of_counts} | {alarms} |");
        assert!(alarms <= MOST_ALARMS && of_counts as f64 >= 0.9 * SEEDS as f64);
    }
}
