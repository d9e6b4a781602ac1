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
const NOMINAL: &str = "if nobody were lost or gave up; the metric `utilization` tells the true one";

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

#[derive(Clone, Copy)]
enum Column<'a> {
    Visits,
    /// It stands in where the utilization was not asked for.
    Load,
    /// The first row of each quantity: the simulated one, or else the best formula.
    Mean(Metric),
    /// Mean L by another method.
    Formula(&'a str),
}

impl Column<'_> {
    fn name(self) -> String {
        match self {
            Self::Visits => "visits".into(),
            Self::Load => "load".into(),
            Self::Mean(metric) if metric.is_single_number() => metric.to_string(),
            Self::Mean(metric) => format!("mean {metric}"),
            Self::Formula(method) => format!("L by {method}"),
        }
    }
}

/// A second exact row adds nothing to the first, and nor does a law.
fn other_formulas<'a>(quantity: &'a Quantity) -> impl Iterator<Item = &'a Row> {
    let best = quantity.of_kind(Kind::Exact).map(|row| &row.method);
    let is_shown = move |row: &&Row| row.kind == Kind::Approximation || Some(&row.method) == best;
    quantity.rows[1..].iter().copied().filter(is_shown)
}

fn columns<'a>(stations: &[&MappedStation], means: &StationMeans<'a>) -> Vec<Column<'a>> {
    let all_of = |metric| stations.iter().filter_map(move |station| means.get(station, metric));
    let is_zero = |metric| all_of(metric).all(|quantity| quantity.first().value == 0.0);
    let has_utilization = all_of(Metric::Utilization).next().is_some();
    let mut columns =
        vec![Column::Visits, if has_utilization { Column::Mean(Metric::Utilization) } else { Column::Load }];
    // Where nobody waits, the time of a visit says more than its wait.
    columns.push(Column::Mean(if is_zero(Metric::W) { Metric::S } else { Metric::W }));
    columns.push(Column::Mean(Metric::L));
    columns.extend([Metric::Lost, Metric::Abandoned].into_iter().filter(|&metric| !is_zero(metric)).map(Column::Mean));
    let methods = distinct(all_of(Metric::L).flat_map(other_formulas).map(|row| row.method.as_str()));
    columns.extend(methods.into_iter().map(Column::Formula));
    columns
}

struct StationTable<'a> {
    network: &'a NetworkMap,
    means: StationMeans<'a>,
    table: TextTable,
    rows_shown: usize,
}

impl StationTable<'_> {
    /// `None` for an empty one.
    fn cell(&mut self, station: &MappedStation, column: Column) -> Option<String> {
        match column {
            Column::Visits => Some(rounded(station.visits?, DIGITS)),
            Column::Load => {
                Some(rounded(station.load?, DIGITS) + &self.table.mark(self.network.is_nominal.then_some(NOMINAL)))
            }
            Column::Mean(metric) => {
                let row = self.means.get(station, metric)?.first();
                self.rows_shown += 1;
                Some(main_cell(&mut self.table, row))
            }
            Column::Formula(method) => {
                let present = self.means.get(station, Metric::L)?;
                let row = other_formulas(present).find(|row| row.method == method)?;
                self.rows_shown += 1;
                Some(pivot::formula_cell(&mut self.table, present, Some(row)))
            }
        }
    }
}

/// The table, and how many of the result's rows it shows. Over time it is about the last time.
pub(super) fn blocks(network: &NetworkMap, quantities: &[Quantity], most_lines: usize) -> (Vec<Block>, usize) {
    let time = quantities.iter().filter_map(|quantity| quantity.first().t).reduce(f64::max);
    let means = StationMeans::new(quantities, time);
    let places = network.busiest(most_lines);
    let stations: Vec<&MappedStation> = places.iter().map(|&place| &network.stations[place]).collect();
    let columns = columns(&stations, &means);

    let mut table = TextTable::default();
    let names: Vec<String> = columns.iter().map(|column| column.name()).collect();
    table.add_columns(Alignment::Left, ["station"]);
    table.add_columns(Alignment::Right, names.iter().map(String::as_str));
    table.add_columns(Alignment::Left, [""]);

    let mut filled = StationTable { network, means, table, rows_shown: 0 };
    let bottlenecks = network.bottlenecks();
    for (station, &place) in stations.iter().zip(&places) {
        let mut cells = vec![station.name.clone()];
        cells.extend(columns.iter().map(|&column| filled.cell(station, column).unwrap_or_default()));
        cells.push(if bottlenecks[place] { "bottleneck" } else { "" }.into());
        filled.table.lines.push(cells);
    }

    let mut heading = "A visit to each station".to_owned();
    if places.len() < network.stations.len() {
        heading = format!("A visit to the {} busiest of {} stations", places.len(), count(network.stations.len()));
    }
    if let Some(time) = time {
        heading += &format!(", at t = {time}");
    }
    (headed_table_blocks(&heading, filled.table), filled.rows_shown)
}

/// An approximation that stands alone says what it is.
fn main_cell(table: &mut TextTable, row: &Row) -> String {
    let mut notes = Vec::from_iter(row.note.clone());
    if row.kind == Kind::Approximation {
        notes.insert(0, format!("by the approximation {}", row.method));
    }
    value(row, None) + &table.mark(Some(notes.join("; ").as_str()).filter(|note| !note.is_empty()))
}
