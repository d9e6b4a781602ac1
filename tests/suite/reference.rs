//! Values that other programs computed: the cases and the papers' tables in tests/reference.

use std::path::Path;

use qlaws::{Kind, Metric, Options, Results, Row, Scenario, Stat};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::support::{assert_near, files_under, in_project};

/// About five standard errors. A right value misses by more with a chance near 2e-5, so a change of the random
/// streams raises a false alarm in the 761 simulated rows of the cases about once in 100, and in the tables once in 1,000.
const HALF_WIDTHS: f64 = 2.5;

#[derive(Debug, Deserialize)]
struct Wanted {
    metric: String,
    class: String,
    stat: String,
    at: String,
    t: Option<f64>,
    method: String,
    value: f64,
    tolerance: f64,
    solve: String,
}

impl Wanted {
    fn rows<'a>(&self, results: &'a Results) -> impl Iterator<Item = &'a Row> {
        results.rows().iter().filter(|row| {
            let same_argument = match &row.at {
                Some(at) => at.number().map_or_else(|| at.to_string() == self.at, |at| self.at.parse() == Ok(at)),
                None => self.at.is_empty(),
            };
            (row.metric.name(), row.stat.name(), &row.class, row.t) == (&self.metric, &self.stat, &self.class, self.t)
                && row.station.is_none()
                && same_argument
        })
    }
}

fn records<T: DeserializeOwned>(path: &Path) -> Vec<T> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

fn cases(family: &str) -> Vec<(String, Scenario, Vec<Wanted>)> {
    let cases: Vec<_> = files_under(&in_project("tests/reference"), "toml")
        .into_iter()
        .map(|path| (path.file_stem().unwrap().to_string_lossy().into_owned(), path))
        .filter(|(name, _)| name.starts_with(family))
        .map(|(name, path)| (name, Scenario::from_path(&path).unwrap(), records(&path.with_extension("csv"))))
        .collect();
    assert!(!cases.is_empty(), "no case is named {family}*");
    cases
}

fn solve(family: &str) {
    let mut faults = Vec::new();
    for (name, scenario, wanted) in cases(family) {
        let results = scenario.solve(&Options::new()).unwrap();
        for wanted in wanted {
            let answers = |row: &&Row| {
                if wanted.method == "truth" { row.kind == Kind::Exact } else { row.method == wanted.method }
            };
            let rows: Vec<_> = wanted.rows(&results).filter(answers).collect();
            if rows.is_empty() && wanted.solve == "yes" {
                faults.push(format!("{name}: no row for {wanted:?}"));
            }
            for row in rows.iter().filter(|row| (row.value - wanted.value).abs() > wanted.tolerance) {
                faults.push(format!("{name}: {} gives {} for {wanted:?}", row.method, row.value));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Gives each error in half-widths, where the reference is precise enough to tell.
fn simulate(family: &str) -> Vec<f64> {
    let (mut faults, mut errors) = (Vec::new(), Vec::new());
    for (name, scenario, wanted) in cases(family) {
        // The cases ask for runs about six times as long.
        let transient = wanted.iter().any(|wanted| wanted.t.is_some());
        let options = if transient { Options::new().replicas(100_000) } else { Options::new().customers(100_000) };
        let results = scenario.simulate(&options).unwrap();
        for wanted in wanted.iter().filter(|wanted| wanted.method == "truth") {
            let row = wanted.rows(&results).next().unwrap_or_else(|| panic!("{name}: no row for {wanted:?}"));
            let (error, half_width) = ((row.value - wanted.value).abs(), row.half_width.unwrap_or(0.0));
            let says_nothing = half_width > 0.25 * wanted.value.abs() + 0.01;
            if error > wanted.tolerance + HALF_WIDTHS * half_width || says_nothing {
                faults.push(format!("{name}: {} ± {half_width} for {wanted:?}", row.value));
            }
            if half_width > 3.0 * wanted.tolerance {
                errors.push(error / half_width);
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    errors
}

#[test]
fn solves_the_steady_cases() {
    solve("steady");
}

#[test]
fn solves_the_multiclass_cases() {
    solve("multi");
}

#[test]
fn solves_the_transient_cases() {
    solve("transient");
}

#[test]
fn solves_the_pitfalls() {
    solve("pitfall");
}

#[test]
fn simulates_every_case_within_intervals_of_honest_width() {
    let mut errors = simulate("");
    errors.sort_by(f64::total_cmp);
    // Intervals that are too wide would pass any row. Right ones put the median at 0.34; even if each case's rows
    // moved as one, the band would lie more than three standard errors from that.
    let median = errors[errors.len() / 2];
    assert!(errors.len() > 500 && (0.17..0.6).contains(&median), "median {median} over {} rows", errors.len());
}

#[derive(Debug, Deserialize)]
struct Entry {
    table: String,
    row: String,
    quantity: String,
    true_value: Option<f64>,
    true_half_width: Option<f64>,
    dl: Option<f64>,
    ht: Option<f64>,
}

#[test]
fn reproduces_the_tables() {
    let made = qlaws::reproduce(&["tables"], &Options::new().precision(0.02)).unwrap();
    let results = Results::from_json(&made.render(qlaws::Format::Json)).unwrap();
    let mut entries: Vec<Entry> = records(&in_project("tests/reference/tables.csv"));
    entries.retain(|entry| entry.quantity.starts_with('W'));
    assert_eq!(entries.len(), 62);
    for entry in entries {
        let mut rows =
            results.find(Metric::W, Stat::Mean).class(entry.quantity.strip_prefix("W_").unwrap_or("all")).rows();
        rows.retain(|row| {
            (row.table.as_ref(), row.case.as_ref()) == (Some(&entry.table), Some(&entry.row))
                && row.kind != Kind::Printed
        });
        let by = |method: &str| {
            *rows.iter().find(|row| row.method == method).unwrap_or_else(|| panic!("{method}: {entry:?}"))
        };
        let (truth, simulated) = (entry.true_value.unwrap(), by("simulation"));
        let half_width = simulated.half_width.unwrap();
        assert!(half_width < 0.03 * truth, "{simulated:?}");
        assert_near(simulated.value, truth, HALF_WIDTHS * half_width.hypot(entry.true_half_width.unwrap()));
        let exact = rows.iter().find(|row| row.kind == Kind::Exact).map(|row| row.value);
        if !["8", "12"].contains(&entry.table.as_str()) {
            assert_near(exact.unwrap_or_else(|| panic!("no exact row: {entry:?}")), truth, 1e-6 * truth);
        }
        for (method, right) in [("dl", entry.dl), (if entry.table == "3" { "ht-full-rate" } else { "ht" }, entry.ht)] {
            right.into_iter().for_each(|right| assert_near(by(method).value, right, 1e-6 * right));
        }
    }
}
