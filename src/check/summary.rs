//! The closing words of a result. The last line stands by itself.

use std::collections::BTreeMap;

use super::mode::Mode;
use crate::table::{Kind, Metric, Results, Row, Stat, Verdict};
use crate::words::{self, count, counted, rounded};

const MOST_FAILURES_SHOWN: usize = 5;
const VALUE_DIGITS: usize = 6;
const ERROR_DIGITS: usize = 2;
/// A relative error, or a difference of two, that is the solvers' own.
const NO_ERROR: f64 = 1e-6;
const USELESS_ERROR: f64 = 0.5;

/// How many exact and law rows were judged, and how many of them differ.
pub(crate) fn tally<'a>(rows: impl IntoIterator<Item = &'a Row>) -> (usize, usize) {
    let mut judged = 0;
    let mut failed = 0;
    for row in rows.into_iter().filter(|row| matches!(row.kind, Kind::Exact | Kind::Law)) {
        judged += usize::from(row.verdict.is_some());
        failed += usize::from(row.verdict == Some(Verdict::Differs));
    }
    (judged, failed)
}

pub(crate) fn verdict_line(judged: usize, failed: usize) -> String {
    match (judged, failed) {
        (0, _) => "No exact formula or law could be checked here.".into(),
        (1, 0) => "The one exact check agrees with the simulation.".into(),
        (_, 0) => format!("All {} exact checks agree with the simulation.", count(judged)),
        _ => format!(
            "{} of {} exact checks DIFFER. Try another `--seed` and more `--replicas`, and in steady state a longer \
             `warmup`; if they still differ, qlaws is at fault.",
            count(failed),
            count(judged)
        ),
    }
}

pub(super) fn of(results: &Results, mode: Mode) -> Vec<String> {
    match mode {
        Mode::Simulate => Vec::new(),
        Mode::Solve => vec![of_solution(results)],
        Mode::Run => of_run(&results.rows),
    }
}

fn of_solution(Results { rows, left_out, .. }: &Results) -> String {
    if rows.is_empty() {
        let lack = if left_out.is_empty() { "applies to" } else { "has solved" };
        return format!("No law {lack} this system; `--explain` says why, and `qlaws simulate` needs none.");
    }
    let of_kind = |kind| rows.iter().filter(|row| row.kind == kind).count();
    let exact = counted(of_kind(Kind::Exact), "exact row");
    let approximate = counted(of_kind(Kind::Approximation), "approximate row");
    format!("{exact} and {approximate}.")
}

fn of_run(rows: &[Row]) -> Vec<String> {
    let failures = rows.iter().filter(|row| row.fails()).take(MOST_FAILURES_SHOWN);
    let mut lines: Vec<String> = failures.map(|row| failure(row, rows)).collect();

    let (judged, failed) = tally(rows);
    let mut last_line = verdict_line(judged, failed);
    if failed == 0
        && let Some(remark) = nearest_approximation(rows)
    {
        last_line += &format!(" {remark}");
    }
    lines.push(last_line);
    lines
}

fn failure(row: &Row, rows: &[Row]) -> String {
    let partner = rows.iter().find(|other| other.kind == Kind::Estimate && other.label() == row.label());
    let simulated = partner.map_or(f64::NAN, |partner| partner.value);
    let half_width = partner.and_then(|partner| partner.half_width).unwrap_or(0.0);
    format!(
        "{}: {} gives {} and the simulation {} ± {}, a gap of {}.",
        row.label(),
        row.method,
        rounded(row.value, VALUE_DIGITS),
        rounded(simulated, VALUE_DIGITS),
        rounded(half_width, ERROR_DIGITS),
        rounded((row.value - simulated).abs(), ERROR_DIGITS)
    )
}

/// Names the approximation of the leading mean that has the least error, averaged over the times if there are several.
fn nearest_approximation(rows: &[Row]) -> Option<String> {
    let metric = overall_means(rows, Kind::Approximation).map(|row| row.metric).min()?;
    let errors = errors_by_method(rows, metric);

    // A method that answers only at the easy times is not compared with those that answer at all of them.
    let times = errors.values().map(Vec::len).max()?;
    let complete = errors.into_iter().filter(|(_, errors)| errors.len() == times);
    let mean_errors: BTreeMap<&str, f64> =
        complete.map(|(method, errors)| (method, errors.iter().sum::<f64>() / times as f64)).collect();

    let least = mean_errors.values().copied().reduce(f64::min)?;
    let best = mean_errors.iter().filter(|(_, error)| **error <= least + NO_ERROR).map(|(method, _)| *method);
    let best = words::listed(best, "and");
    let manner = if times > 1 { " on average" } else { "" };
    Some(match least {
        USELESS_ERROR.. => format!("No approximation comes within 50 % of mean {metric}{manner}."),
        ..NO_ERROR => format!("Mean {metric} is also given without error by {best}."),
        _ => {
            let percent = rounded(100.0 * least, ERROR_DIGITS);
            format!("Nearest approximation of mean {metric}: {best}, off by {percent} %{manner}.")
        }
    })
}

/// The relative errors of each approximation of a mean, against the exact value or else the simulated one.
fn errors_by_method(rows: &[Row], metric: Metric) -> BTreeMap<&str, Vec<f64>> {
    let of_kind = |kind| overall_means(rows, kind).filter(move |row| row.metric == metric);
    let time_of = |row: &Row| row.t.map(f64::to_bits);
    let exact_by_time: BTreeMap<_, f64> = of_kind(Kind::Exact).map(|row| (time_of(row), row.value)).collect();

    let mut errors: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
    for row in of_kind(Kind::Approximation) {
        let to_exact = exact_by_time.get(&time_of(row)).map(|exact| row.value / exact);
        if let Some(ratio) = to_exact.or(row.efficiency)
            && ratio.is_finite()
        {
            errors.entry(&row.method).or_default().push((ratio - 1.0).abs());
        }
    }
    errors
}

/// The means over all classes and stations that have a simulated partner.
fn overall_means(rows: &[Row], kind: Kind) -> impl Iterator<Item = &Row> {
    let is_overall = |row: &Row| row.class == Row::ALL && row.station.is_none();
    rows.iter()
        .filter(move |row| row.kind == kind && row.stat == Stat::Mean && is_overall(row) && row.efficiency.is_some())
}
