//! How many scenarios have a formula for the mean wait or the mean sojourn. See results/trust/README.md.

use std::collections::BTreeMap;

use qlaws::{ErrorKind, Kind, Metric, Options, Row, Scenario, Stat};
use rayon::prelude::*;

use super::generator::{System, Written, numbers, system_numbered};

const SCENARIOS: u64 = 1_000;
const LEAST_SHARE: f64 = 0.85;

/// The best kind of formula that a scenario has; `None` for one that has no steady state.
fn best_formula(system: &System) -> Option<Option<Kind>> {
    let folder = system.asking_for_mean_times().write().save();
    let results =
        match Scenario::from_path(folder.path().join(Written::FILE)).and_then(|own| own.solve(&Options::new())) {
            Err(error) if error.kind() == ErrorKind::Unstable => return None,
            outcome => outcome.unwrap(),
        };
    let is_overall = |row: &&Row| row.class == "all" && row.station.is_none() && row.stat == Stat::Mean;
    // Where nobody waits, a wait of 0 is no achievement.
    let tells_of_time = |row: &&Row| row.metric == Metric::S || (row.metric == Metric::W && row.value != 0.0);
    Some(results.rows().iter().filter(is_overall).filter(tells_of_time).map(|row| row.kind).min())
}

/// Prints the counts in steady state and over time, and gives the lesser of the two shares.
fn least_share(title: &str, system_of: fn(u64) -> System) -> f64 {
    let formula = |number: u64| (number, system_of(number).is_over_time(), best_formula(&system_of(number)));
    let found: Vec<_> = Vec::from_iter(numbers(SCENARIOS)).into_par_iter().with_max_len(1).map(formula).collect();
    let mut least: f64 = 1.0;
    for (mode, is_over_time) in [("steady state", false), ("over time", true)] {
        let mut numbers: BTreeMap<Option<Kind>, Vec<u64>> = BTreeMap::new();
        for &(number, _, formula) in found.iter().filter(|&&(_, own, _)| own == is_over_time) {
            if let Some(kind) = formula {
                numbers.entry(kind).or_default().push(number);
            }
        }
        let count = |kind| numbers.get(&kind).map_or(0, Vec::len);
        let all: usize = numbers.values().map(Vec::len).sum();
        let share = 1.0 - count(None) as f64 / all as f64;
        let exact = count(Some(Kind::Exact));
        let approximate = count(Some(Kind::Approximation));
        println!("| {title} | {mode} | {all} | {exact} | {approximate} | {:.1} % |", 100.0 * share);
        println!("without a formula: {:?}", numbers.get(&None));
        least = least.min(share);
    }
    least
}

#[test]
#[ignore = "a study: ten core-minutes"]
fn study_formulas() {
    let of_the_papers = least_share("the papers' systems", |number| system_numbered(number).kept_to_the_papers());
    least_share("every feature", system_numbered);
    assert!(of_the_papers >= LEAST_SHARE);
}
