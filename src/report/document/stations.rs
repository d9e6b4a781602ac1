//! The stations of a network, a line for each.

use std::collections::HashMap;

use super::block::{Block, headed_table_blocks};
use super::cells::value;
use super::pivot;
use super::text_table::{Alignment, TextTable};
use crate::report::grouping::distinct;
use crate::report::quantity::Quantity;
use crate::table::{Kind, MappedStation, Metric, NetworkMap, Row, Stat};
use crate::words::{count, rounded};

const DIGITS: usize = 4;
const METRICS: [Metric; 6] = [Metric::Utilization, Metric::W, Metric::S, Metric::L, Metric::Lost, Metric::Abandoned];

/// The means over all classes, by station and metric.
struct StationMeans<'a>(HashMap<(&'a str, Metric), &'a Quantity<'a>>);

impl<'a> StationMeans<'a> {
    fn new(quantities: &'a [Quantity<'a>], time: Option<f64>) -> Self {
        let keyed = quantities.iter().filter_map(|quantity| {
            let row = quantity.first();
            let is_shown = row.class == Row::ALL && row.stat == Stat::Mean && row.t == time;
            Some(((row.station.as_deref().filter(|_| is_shown)?, row.metric), quantity))
        });
        Self(keyed.collect())
    }

    fn get(&self, station: &MappedStation, metric: Metric) -> Option<&'a Quantity<'a>> {
        self.0.get(&(station.name.as_str(), metric)).copied()
    }
}

/// The tables, and how many of the result's rows they show. Over time they are about the last time.
pub(super) fn blocks(network: &NetworkMap, quantities: &[Quantity], most_lines: usize) -> (Vec<Block>, usize) {
    let time = quantities.iter().filter_map(|quantity| quantity.first().t).reduce(f64::max);
    let means = StationMeans::new(quantities, time);
    let shown = network.busiest(most_lines);
    let all_of =
        |metric| shown.iter().filter_map(|&place| means.get(&network.stations[place], metric)).collect::<Vec<_>>();

    // Where nobody waits, the time of a visit says more than its wait.
    let is_zero = |metric| all_of(metric).iter().all(|quantity| quantity.first().value == 0.0);
    let has_column = |&metric: &Metric| match metric {
        Metric::Utilization | Metric::L => true,
        Metric::S => is_zero(Metric::W),
        _ => !is_zero(metric),
    };
    let metrics: Vec<Metric> = METRICS.into_iter().filter(has_column).collect();
    // The first row of each quantity has its own column.
    let formulas =
        all_of(Metric::L).into_iter().flat_map(|quantity| &quantity.rows[1..]).filter(|row| row.kind != Kind::Law);
    let methods = distinct(formulas.map(|row| row.method.as_str()));

    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, ["station"]);
    table.add_columns(Alignment::Right, ["visits"]);
    let name = |metric: &Metric| if metric.is_single_number() { metric.to_string() } else { format!("mean {metric}") };
    let names: Vec<String> =
        metrics.iter().map(name).chain(methods.iter().map(|method| format!("L by {method}"))).collect();
    table.add_columns(Alignment::Right, names.iter().map(String::as_str));
    table.add_columns(Alignment::Left, [""]);

    let bottlenecks = network.bottlenecks();
    let mut rows = 0;
    for &place in &shown {
        let station = &network.stations[place];
        let mut cells =
            vec![station.name.clone(), station.visits.map(|visits| rounded(visits, DIGITS)).unwrap_or_default()];
        for &metric in &metrics {
            let row = means.get(station, metric).map(Quantity::first);
            let load = station.load.filter(|_| metric == Metric::Utilization).map(|load| rounded(load, DIGITS));
            cells.push(row.map(|row| main_cell(&mut table, row)).or(load).unwrap_or_default());
            rows += usize::from(row.is_some());
        }
        for method in &methods {
            let present = means.get(station, Metric::L);
            let row = present.and_then(|present| present.rows[1..].iter().copied().find(|row| row.method == *method));
            cells.push(present.map(|present| pivot::formula_cell(&mut table, present, row)).unwrap_or_default());
            rows += usize::from(row.is_some());
        }
        cells.push(if bottlenecks[place] { "bottleneck" } else { "" }.into());
        table.lines.push(cells);
    }

    let mut heading = "A visit to each station".to_owned();
    if shown.len() < network.stations.len() {
        heading = format!("A visit to the {} busiest of {} stations", shown.len(), count(network.stations.len()));
    }
    if let Some(time) = time {
        heading += &format!(", at t = {time}");
    }
    (headed_table_blocks(&heading, table), rows)
}

/// An approximation that stands alone says what it is.
fn main_cell(table: &mut TextTable, row: &Row) -> String {
    let mut notes = Vec::from_iter(row.note.clone());
    if row.kind == Kind::Approximation {
        notes.insert(0, format!("by the approximation {}", row.method));
    }
    value(row, None) + &table.mark(Some(notes.join("; ").as_str()).filter(|note| !note.is_empty()))
}
