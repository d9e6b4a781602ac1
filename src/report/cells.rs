//! Numbers as cells, to the digits that their intervals support.

use crate::table::{Kind, Row};
use crate::words::rounded;

/// The place of the last digit worth showing: the second of the half-width.
fn last_place(half_width: Option<f64>) -> Option<i32> {
    half_width.filter(|&width| width > 0.0).map(|width| width.log10().floor() as i32 - 1)
}

fn to_place(value: f64, place: i32) -> String {
    match place {
        -8..=0 => format!("{:.*}", -place as usize, value),
        1..=6 => format!("{:.0}", (value / 10f64.powi(place)).round() * 10f64.powi(place)),
        _ if value == 0.0 => "0".into(),
        _ => rounded(value, (value.abs().log10().floor() as i32 - place + 1).clamp(1, 9) as usize),
    }
}

/// A row's value, with its interval if it has one. A formula is shown as finely as the simulation `beside` it.
pub(super) fn value(row: &Row, beside: Option<&Row>) -> String {
    let fourth_digit = row.value.abs().log10().floor().max(-99.0) as i32 - 3;
    match (last_place(row.half_width), last_place(beside.and_then(|row| row.half_width))) {
        _ if row.kind == Kind::Printed => row.value.to_string(),
        (Some(place), _) => {
            format!("{} ± {}", to_place(row.value, place), to_place(row.half_width.unwrap_or(0.0), place))
        }
        (None, Some(place)) if row.value != 0.0 => to_place(row.value, place.clamp(fourth_digit - 2, fourth_digit)),
        _ => rounded(row.value, 6),
    }
}

pub(super) fn percent(ratio: Option<f64>) -> String {
    ratio.map_or_else(String::new, |ratio| {
        if ratio.abs() < 100.0 { format!("{:.1} %", 100.0 * ratio) } else { format!("{} %", rounded(100.0 * ratio, 2)) }
    })
}

/// Rows that are about one quantity of one system, the simulated one first.
pub(super) fn by_quantity<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Vec<&'a Row>> {
    let rows: Vec<&Row> = rows.into_iter().collect();
    let alike = |a: &&Row, b: &&Row| {
        (a.metric, &a.class, &a.station, a.stat, &a.at, a.t, &a.case, &a.parameters)
            == (b.metric, &b.class, &b.station, b.stat, &b.at, b.t, &b.case, &b.parameters)
    };
    rows.chunk_by(alike).map(<[&Row]>::to_vec).collect()
}

pub(super) fn of_kind<'a>(rows: &[&'a Row], kind: Kind) -> Option<&'a Row> {
    rows.iter().find(|row| row.kind == kind).copied()
}

/// A row's value over the exact one, or else over the simulated one.
pub(super) fn accuracy(row: &Row, rows: &[&Row]) -> Option<f64> {
    let truth = of_kind(rows, Kind::Exact).or(of_kind(rows, Kind::Estimate))?;
    Some(row.value / truth.value).filter(|ratio| ratio.is_finite())
}

/// The methods that are an approximation somewhere among `rows`, in their order.
pub(super) fn approximations<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<&'a str> {
    distinct(rows.into_iter().filter(|row| row.kind == Kind::Approximation).map(|row| row.method.as_str()))
}

/// Without repeats, in the order in which they first come.
pub(super) fn distinct<T: Clone + Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = std::collections::BTreeSet::new();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
