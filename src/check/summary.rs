//! The closing words of a result. The last line stands by itself.

use std::collections::BTreeMap;

use super::Mode;
use crate::table::{Kind, Metric, Results, Row, Stat, Verdict};
use crate::words::{self, count, counted};

const MOST_FAILURES_SHOWN: usize = 5;

/// How many exact and law rows were judged, and how many of them differ.
pub(crate) fn tally<'a>(rows: impl IntoIterator<Item = &'a Row>) -> (usize, usize) {
    let judged =
        rows.into_iter().filter(|row| matches!(row.kind, Kind::Exact | Kind::Law)).filter_map(|row| row.verdict);
    judged.fold((0, 0), |(judged, failed), verdict| (judged + 1, failed + usize::from(verdict == Verdict::Differs)))
}

pub(super) fn of(results: &Results, mode: Mode) -> Vec<String> {
    let rows = &results.rows;
    let of_kind = |kind| rows.iter().filter(|row| row.kind == kind).count();
    match mode {
        Mode::Simulate => Vec::new(),
        Mode::Solve if rows.is_empty() => {
            vec!["No law applies to this system; `--explain` says why, and `qlaws simulate` needs none.".into()]
        }
        Mode::Solve => vec![format!(
            "{} and {}.",
            counted(of_kind(Kind::Exact), "exact row"),
            counted(of_kind(Kind::Approximation), "approximate row")
        )],
        Mode::Run => {
            let (judged, failed) = tally(rows);
            let mut lines: Vec<String> =
                rows.iter().filter(|row| row.fails()).take(MOST_FAILURES_SHOWN).map(|row| failure(row, rows)).collect();
            lines.push(verdict_line(judged, failed) + &nearest(rows).filter(|_| failed == 0).unwrap_or_default());
            lines
        }
    }
}

pub(crate) fn verdict_line(judged: usize, failed: usize) -> String {
    match (judged, failed) {
        (0, _) => "No exact formula or law could be checked here.".into(),
        (1, 0) => "The one exact check agrees with the simulation.".into(),
        (_, 0) => format!("All {} exact checks agree with the simulation.", count(judged)),
        _ => format!(
            "{} of {} exact checks DIFFER. Try another `--seed` and a longer run with a longer `warmup`; if they still differ, qlaws is at fault.",
            count(failed),
            count(judged)
        ),
    }
}

fn failure(row: &Row, rows: &[Row]) -> String {
    let partner = rows.iter().find(|other| other.kind == Kind::Estimate && other.label() == row.label());
    let (value, half_width) =
        partner.map_or((f64::NAN, 0.0), |partner| (partner.value, partner.half_width.unwrap_or(0.0)));
    format!(
        "{}: {} gives {} and the simulation {} ± {}, a gap of {}.",
        row.label(),
        row.method,
        words::rounded(row.value, 6),
        words::rounded(value, 6),
        words::rounded(half_width, 2),
        words::rounded((row.value - value).abs(), 2)
    )
}

/// The approximation of the leading mean with the least error against the exact value or else the simulated one,
/// averaged over the times if there are several.
fn nearest(rows: &[Row]) -> Option<String> {
    let overall = |row: &&Row| {
        row.stat == Stat::Mean && row.class == Row::ALL && row.station.is_none() && row.efficiency.is_some()
    };
    let of_kind = |kind| rows.iter().filter(overall).filter(move |row| row.kind == kind);
    let metric: Metric = of_kind(Kind::Approximation).map(|row| row.metric).min()?;
    let exact: BTreeMap<_, _> = of_kind(Kind::Exact)
        .filter(|row| row.metric == metric)
        .map(|row| (row.t.map(f64::to_bits), row.value))
        .collect();
    let mut errors: BTreeMap<&str, Vec<f64>> = BTreeMap::new();
    for row in of_kind(Kind::Approximation).filter(|row| row.metric == metric) {
        let ratio = exact.get(&row.t.map(f64::to_bits)).map(|exact| row.value / exact).or(row.efficiency);
        errors
            .entry(&row.method)
            .or_default()
            .extend(ratio.filter(|ratio| ratio.is_finite()).map(|ratio| (ratio - 1.0).abs()));
    }
    // A method that answers only at the easy times is not compared with those that answer at all of them.
    let most = errors.values().map(Vec::len).max().filter(|most| *most > 0)?;
    let means = errors
        .into_iter()
        .filter(|errors| errors.1.len() == most)
        .map(|(method, errors)| (method, errors.iter().sum::<f64>() / most as f64));
    let means: Vec<(&str, f64)> = means.collect();
    let error = means.iter().map(|mean| mean.1).reduce(f64::min)?;
    let best = words::listed(means.iter().filter(|mean| mean.1 <= error + 1e-6).map(|mean| mean.0), "and");
    let manner = if most > 1 { " on average" } else { "" };
    Some(match error {
        0.5.. => format!(" No approximation comes within 50 % of mean {metric}{manner}."),
        ..1e-6 => format!(" Mean {metric} is also given without error by {best}."),
        _ => format!(
            " Nearest approximation of mean {metric}: {best}, off by {} %{manner}.",
            words::rounded(100.0 * error, 2)
        ),
    })
}
