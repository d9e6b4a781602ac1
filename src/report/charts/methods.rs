//! Rows as the lines of a chart, one for each method.

use super::data_series::{DataPoint, DataSeries, SOLID_BLACK, Style, all_points};
use super::frame::Labels;
use super::line_chart::Scale;
use super::panel::{Panel, line_chart};
use crate::table::{Kind, Row};
use crate::units::TimeFrame;

/// A method keeps its colour and dashes from chart to chart. These follow black, which is for the truth.
const METHODS_BY_COLOUR: [&[&str]; 6] = [
    &["dl"],
    &["ht", "psa"],
    &["ht-full-rate", "fluid", "distributional", "joint-from-s"],
    &["kingman", "dl-exact-root", "inverse"],
    &["kraemer-langenbach-belz"],
    &["allen-cunneen"],
];
/// The last colour serves all methods that are not listed.
const OTHER_METHODS: usize = METHODS_BY_COLOUR.len();

const COLOUR_OF_MODEL: usize = 1;
const MEASURED: &str = "measured";
const SIMULATED: &str = "simulated";

/// An approximation beyond this multiple of the highest true value would flatten the truth.
const FARTHEST_SHOWN: f64 = 3.0;

pub(super) fn series_of(method: &str, kind: Kind, points: Vec<DataPoint>) -> DataSeries {
    if matches!(kind, Kind::Estimate | Kind::Measured) {
        let label = if kind == Kind::Measured { MEASURED } else { SIMULATED };
        return DataSeries { label: label.into(), colour: SOLID_BLACK, style: Style::Simulated, points };
    }
    match METHODS_BY_COLOUR.iter().position(|methods| methods.contains(&method)) {
        Some(place) => DataSeries::line(method, place + 1, points),
        None if kind == Kind::Exact => DataSeries::line("exact", SOLID_BLACK, points),
        None => DataSeries::line(method, OTHER_METHODS, points),
    }
}

/// Beside a log, the simulation is the model's line.
pub(super) fn draw_model_as_line(all_series: &mut [DataSeries]) {
    if all_series.iter().any(|series| series.label == MEASURED) {
        for series in all_series.iter_mut().filter(|series| series.label == SIMULATED) {
            let line = DataSeries::line("model", SOLID_BLACK, std::mem::take(&mut series.points));
            *series = DataSeries { colour: COLOUR_OF_MODEL, ..line };
        }
    }
}

/// A row's value and interval at `x`.
pub(super) fn point_at(x: f64, row: &Row) -> DataPoint {
    DataPoint { x, y: row.value, half_width: row.half_width.unwrap_or(0.0) }
}

/// One series for each method, the exact solvers as one.
pub(super) fn series_by_method<'a>(
    rows: impl IntoIterator<Item = &'a Row>,
    point_of: impl Fn(&Row) -> Option<DataPoint>,
) -> Vec<DataSeries> {
    let mut all_series: Vec<DataSeries> = Vec::new();
    for row in rows.into_iter().filter(|row| !matches!(row.kind, Kind::Law | Kind::Printed)) {
        let series = series_of(&row.method, row.kind, point_of(row).into_iter().collect());
        match all_series.iter_mut().find(|known| known.label == series.label) {
            Some(known) => known.points.extend(series.points),
            None => all_series.push(series),
        }
    }
    draw_model_as_line(&mut all_series);
    sort_and_mark_gaps(&mut all_series);
    all_series
}

/// A line must not bridge a stretch where its method gives nothing, so it gets a gap at each x that only others have.
fn sort_and_mark_gaps(all_series: &mut [DataSeries]) {
    let gaps: Vec<DataPoint> = all_points(all_series).map(|point| DataPoint::gap(point.x)).collect();
    for series in all_series {
        if series.is_line() && !series.points.is_empty() {
            series.points.extend(&gaps);
        }
        // The sort is stable, so a gap comes after a value at the same x, and goes again.
        series.points.sort_by(|a, b| a.x.total_cmp(&b.x));
        series.points.dedup_by(|later, earlier| later.x == earlier.x && later.is_gap());
    }
}

/// The rows of one quantity against time.
pub(super) fn chart_over_time<'a>(
    title: &str,
    quantity: &str,
    rows: impl IntoIterator<Item = &'a Row>,
    frame: TimeFrame,
) -> Option<Panel> {
    let (x, place) = frame.axis();
    let mut all_series = series_by_method(rows, |row| Some(point_at(place(row.t?), row)));
    if all_series.iter().all(|series| series.label != MEASURED) {
        hide_far_approximations(&mut all_series);
    }
    line_chart(Labels { title, x: &x, y: quantity }, Scale::Linear, all_series)
}

fn hide_far_approximations(all_series: &mut [DataSeries]) {
    let truths = all_series.iter().filter(|series| series.colour == SOLID_BLACK);
    let highest = truths.flat_map(|series| &series.points).map(|point| point.y).fold(0.0, f64::max);
    if highest == 0.0 {
        return;
    }
    for point in all_series.iter_mut().flat_map(|series| &mut series.points) {
        if point.y.abs() > FARTHEST_SHOWN * highest {
            *point = DataPoint::gap(point.x);
        }
    }
}
