//! Values that other programs computed: the cases and the papers' tables in tests/reference.

use std::path::Path;

use qlaws::{Format, Kind, Metric, Options, Results, Row, Scenario, Stat};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::support::{assert_near, files_under, in_project};

/// About five standard errors. A right value misses by more with a chance near 2e-5, so a change of the random
/// streams raises a false alarm in some 1,800 simulated rows of the cases about once in 28, and in the tables once in
/// 1,000.
const HALF_WIDTHS: f64 = 2.5;
/// Customers in steady state, or replicas over time. The cases ask for runs about six times as long.
const RUN_LENGTH: u64 = 100_000;

/// A scenario, with the rows of the CSV file of the same name.
struct Case {
    name: String,
    scenario: Scenario,
    wanted: Vec<Wanted>,
}

#[derive(Debug, Deserialize)]
struct Wanted {
    metric: String,
    class: String,
    #[serde(default)]
    station: Option<String>,
    stat: String,
    at: String,
    t: Option<f64>,
    /// The approximation that must give this value, or "truth".
    method: String,
    value: f64,
    tolerance: f64,
    /// "yes" if some solver must give a row.
    solve: String,
}

impl Wanted {
    fn is_truth(&self) -> bool {
        self.method == "truth"
    }

    /// The rows about the same quantity, by any method.
    fn rows<'a>(&self, results: &'a Results) -> impl Iterator<Item = &'a Row> {
        results.rows().iter().filter(|row| {
            row.metric.name() == self.metric
                && row.stat.name() == self.stat
                && row.class == self.class
                && row.t == self.t
                && row.station == self.station
                && self.has_argument_of(row)
        })
    }

    fn has_argument_of(&self, row: &Row) -> bool {
        let Some(at) = &row.at else { return self.at.is_empty() };
        match at.number() {
            Some(number) => self.at.parse() == Ok(number),
            None => self.at == at.to_string(),
        }
    }

    /// Whether a row about the same quantity must have this value.
    fn binds(&self, row: &Row) -> bool {
        if self.is_truth() { row.kind == Kind::Exact } else { row.method == self.method }
    }
}

fn records<T: DeserializeOwned>(path: &Path) -> Vec<T> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

/// Those whose names start with `family`.
fn cases(family: &str) -> Vec<Case> {
    let mut cases = Vec::new();
    for path in files_under(&in_project("tests/reference"), "toml") {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        if name.starts_with(family) {
            let scenario = Scenario::from_path(&path).unwrap();
            cases.push(Case { name, scenario, wanted: records(&path.with_extension("csv")) });
        }
    }
    assert!(!cases.is_empty(), "no case is named {family}*");
    cases
}

fn assert_solves(family: &str) {
    let mut faults = Vec::new();
    for case in cases(family) {
        let results = case.scenario.solve(&Options::new()).unwrap();
        for wanted in &case.wanted {
            let rows: Vec<&Row> = wanted.rows(&results).filter(|row| wanted.binds(row)).collect();
            if rows.is_empty() && wanted.solve == "yes" {
                faults.push(format!("{}: no row for {wanted:?}", case.name));
            }
            for row in rows {
                if (row.value - wanted.value).abs() > wanted.tolerance {
                    faults.push(format!("{}: {} gives {} for {wanted:?}", case.name, row.method, row.value));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn solves_the_steady_cases() {
    assert_solves("steady");
}

#[test]
fn solves_the_multiclass_cases() {
    assert_solves("multi");
}

#[test]
fn solves_the_transient_cases() {
    assert_solves("transient");
}

#[test]
fn solves_the_service_cases() {
    assert_solves("service");
}

#[test]
fn solves_the_network_cases() {
    assert_solves("network");
}

#[test]
fn solves_the_cases_of_batches_and_bursts() {
    assert_solves("input");
}

#[test]
fn solves_the_cases_of_orders_and_dispatch() {
    assert_solves("order");
}

#[test]
fn solves_the_far_tails() {
    assert_solves("rare");
}

#[test]
fn solves_the_pitfalls() {
    assert_solves("pitfall");
}

fn simulate(case: &Case) -> Results {
    let is_transient = case.wanted.iter().any(|wanted| wanted.t.is_some());
    let options = if is_transient { Options::new().replicas(RUN_LENGTH) } else { Options::new().customers(RUN_LENGTH) };
    case.scenario.simulate(&options).unwrap()
}

#[test]
fn simulates_every_case_within_intervals_of_honest_width() {
    let mut faults = Vec::new();
    let mut errors_in_half_widths = Vec::new();
    for case in cases("") {
        let results = simulate(&case);
        for wanted in case.wanted.iter().filter(|wanted| wanted.is_truth()) {
            let row = wanted.rows(&results).next().unwrap_or_else(|| panic!("{}: no row for {wanted:?}", case.name));
            let error = (row.value - wanted.value).abs();
            let half_width = row.half_width.unwrap_or(0.0);

            let misses = error > wanted.tolerance + HALF_WIDTHS * half_width;
            let widest = if wanted.stat == "tail" { 0.4 * wanted.value } else { 0.25 * wanted.value.abs() + 0.01 };
            let says_nothing = half_width > widest;
            if misses || says_nothing {
                faults.push(format!("{}: {} ± {half_width} for {wanted:?}", case.name, row.value));
            }
            let reference_is_precise_enough = half_width > 3.0 * wanted.tolerance;
            if reference_is_precise_enough {
                errors_in_half_widths.push(error / half_width);
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert_honest_widths(errors_in_half_widths);
}

/// Intervals that are too wide would pass any row. Right ones put the median error at 0.34 half-widths; even if each
/// case's rows moved as one, the band would lie more than three standard errors from that.
fn assert_honest_widths(mut errors: Vec<f64>) {
    assert!(errors.len() > 500, "only {} rows", errors.len());
    errors.sort_by(f64::total_cmp);
    let median = errors[errors.len() / 2];
    assert!((0.17..0.6).contains(&median), "median {median} over {} rows", errors.len());
}

/// One quantity in one row of a paper's table.
#[derive(Debug, Deserialize)]
struct TableEntry {
    table: String,
    row: String,
    /// Such as "W", or "W_1" for a class.
    quantity: String,
    true_value: Option<f64>,
    true_half_width: Option<f64>,
    /// The approximation by the distributional laws.
    dl: Option<f64>,
    /// The heavy-traffic approximation.
    ht: Option<f64>,
}

const TABLES_WITHOUT_EXACT_ROWS: [&str; 2] = ["8", "12"];

impl TableEntry {
    /// The rows that were worked out for it, and not copied from the paper.
    fn rows<'a>(&self, results: &'a Results) -> Vec<&'a Row> {
        let class = self.quantity.strip_prefix("W_").unwrap_or("all");
        let mut rows = results.find(Metric::W, Stat::Mean).class(class).rows();
        rows.retain(|row| row.table.as_ref() == Some(&self.table) && row.case.as_ref() == Some(&self.row));
        rows.retain(|row| row.kind != Kind::Printed);
        rows
    }

    fn heavy_traffic_method(&self) -> &'static str {
        if self.table == "3" { "ht-full-rate" } else { "ht" }
    }
}

fn assert_reproduced(entry: &TableEntry, results: &Results) {
    let rows = entry.rows(results);
    let row_by =
        |method: &str| *rows.iter().find(|row| row.method == method).unwrap_or_else(|| panic!("{method}: {entry:?}"));
    let truth = entry.true_value.unwrap();

    let simulated = row_by("simulation");
    let half_width = simulated.half_width.unwrap();
    assert!(half_width < 0.03 * truth, "{simulated:?}");
    assert_near(simulated.value, truth, HALF_WIDTHS * half_width.hypot(entry.true_half_width.unwrap()));

    if !TABLES_WITHOUT_EXACT_ROWS.contains(&entry.table.as_str()) {
        let exact =
            rows.iter().find(|row| row.kind == Kind::Exact).unwrap_or_else(|| panic!("no exact row: {entry:?}"));
        assert_near(exact.value, truth, 1e-6 * truth);
    }
    if let Some(right) = entry.dl {
        assert_near(row_by("dl").value, right, 1e-6 * right);
    }
    if let Some(right) = entry.ht {
        assert_near(row_by(entry.heavy_traffic_method()).value, right, 1e-6 * right);
    }
}

#[test]
fn reproduces_the_tables() {
    let made = qlaws::reproduce(&["tables"], &Options::new().precision(0.02)).unwrap();
    let results = Results::from_json(&made.render(Format::Json)).unwrap();

    let mut entries: Vec<TableEntry> = records(&in_project("tests/reference/tables.csv"));
    entries.retain(|entry| entry.quantity.starts_with('W'));
    assert_eq!(entries.len(), 62);
    for entry in &entries {
        assert_reproduced(entry, &results);
    }
}
