//! A sweep's accuracy table, and each method's errors over all its points.

use super::block::{Block, headed_table_blocks};
use super::cells::{instant, percent, value};
use super::pivot;
use super::text_table::{Alignment, TextTable};
use crate::report::grouping::{Labelled, distinct};
use crate::report::quantity::{Quantity, all_rows, approximations};
use crate::report::view::View;
use crate::table::{Parameters, Refusal, Results, Row};
use crate::units::TimeFrame;
use crate::words::count;

/// `results` holds only the rows in focus. With `figures` the overview comes first, and else last.
pub(super) fn blocks(results: &Results, view: &View, mut figures: Option<Block>) -> Vec<Block> {
    let quantities = Quantity::group(&results.rows);
    if quantities.is_empty() || !view.takes_usual_stats() {
        return of_quantities(results, quantities, figures);
    }
    let each = Labelled::group(quantities, |quantity| quantity.first().label_without_time());
    each.into_iter().flat_map(|quantity| of_quantities(results, quantity.items, figures.take())).collect()
}

fn of_quantities(results: &Results, quantities: Vec<Quantity>, figures: Option<Block>) -> Vec<Block> {
    let Some(first_point) = quantities.first().and_then(|quantity| quantity.first().parameters.as_ref()) else {
        return vec![Block::line("No row matches; choose others with `--metric`, `--stat` and `--class`.")];
    };
    let frame = results.frame();
    let names = distinct(quantities.iter().map(|quantity| quantity.first().label_in(frame)));
    let has_one_name = names.len() == 1;

    let labels: Vec<&str> = first_point.names().chain(["quantity", "t"]).collect();
    let mut table = pivot::table(&quantities, &labels, |row| label_cells(row, has_one_name, frame));
    insert_refusals(&mut table, &results.refused, &quantities, labels.len());
    let mut points = headed_table_blocks(if has_one_name { &names[0] } else { "All points" }, table);

    let mut overview = errors(&quantities);
    if has_one_name {
        overview.extend(extremes(&quantities, frame));
    }

    if let Some(figures) = figures {
        overview.push(figures);
        overview.extend(points);
        overview
    } else {
        points.extend(overview);
        points
    }
}

fn parameter_cells(point: Option<&Parameters>) -> Vec<String> {
    let Some(point) = point else { return Vec::new() };
    point.names().filter_map(|name| point.shown(name)).collect()
}

/// The point, the quantity unless the heading names it, and the time.
fn label_cells(row: &Row, named_in_heading: bool, frame: TimeFrame) -> Vec<String> {
    let mut cells = parameter_cells(row.parameters.as_ref());
    cells.push(if named_in_heading { String::new() } else { row.label_in(frame) });
    cells.push(row.t.map(|time| instant(time, frame)).unwrap_or_default());
    cells
}

/// A point without rows keeps its place among the others. The table has a line for each of `quantities`.
fn insert_refusals(table: &mut TextTable, refusals: &[Refusal], quantities: &[Quantity], label_columns: usize) {
    let point_of = |line: usize| &quantities[line].first().parameters;
    let first_lines: Vec<usize> =
        (0..quantities.len()).filter(|&line| line == 0 || point_of(line) != point_of(line - 1)).collect();
    // The column of simulated values, or if there are none that of exact ones.
    let column = if quantities[0].simulated().is_some() { label_columns } else { label_columns + 1 };

    // From the last, so that an insertion moves no line that is still to be looked for.
    for (refused_before, refusal) in refusals.iter().enumerate().rev() {
        let word = if refusal.is_unstable() { "unstable" } else { "refused" };
        let mut cells = table.padded(parameter_cells(Some(&refusal.parameters)));
        cells[column] = format!("{word}{}", table.mark(Some(&refusal.reason)));

        let next_point = refusal.index.saturating_sub(refused_before);
        let line = first_lines.get(next_point).copied().unwrap_or(quantities.len());
        table.lines.insert(line, cells);
    }
}

/// Over time: each point's lowest and highest value, which tell whether a target is met at every time.
fn extremes(quantities: &[Quantity], frame: TimeFrame) -> Vec<Block> {
    let references: Vec<&Row> =
        quantities.iter().filter_map(Quantity::reference).filter(|row| row.t.is_some()).collect();

    let mut table = TextTable::default();
    if let Some(point) = references.first().and_then(|row| row.parameters.as_ref()) {
        table.add_columns(Alignment::Right, point.names());
    }
    table.labels = table.header.len();
    table.add_columns(Alignment::Right, ["lowest", "at t", "highest", "at t"]);

    for history in references.chunk_by(|a, b| a.parameters == b.parameters).filter(|rows| rows.len() > 1) {
        let lowest = history.iter().min_by(|a, b| a.value.total_cmp(&b.value));
        let highest = history.iter().max_by(|a, b| a.value.total_cmp(&b.value));
        let mut cells = parameter_cells(history[0].parameters.as_ref());
        for row in [lowest, highest].into_iter().flatten() {
            cells.push(value(row, None));
            cells.push(instant(row.t.unwrap_or(0.0), frame));
        }
        table.lines.push(cells);
    }
    headed_table_blocks("Over all times, exact where that is known and else simulated", table)
}

/// How far one approximation is from the reference at one point and time.
struct RelativeError<'a> {
    error: f64,
    point: &'a Parameters,
    time: Option<f64>,
}

impl<'a> RelativeError<'a> {
    fn of(method: &str, quantity: &Quantity<'a>) -> Option<Self> {
        let row = quantity.by_method(method)?;
        Some(Self { error: quantity.ratio_to_reference(row)? - 1.0, point: row.parameters.as_ref()?, time: row.t })
    }

    fn place(&self) -> String {
        match self.time {
            Some(time) => format!("{}, t = {time}", self.point),
            None => self.point.to_string(),
        }
    }
}

fn errors(quantities: &[Quantity]) -> Vec<Block> {
    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, ["method"]);
    table.add_columns(Alignment::Right, ["values", "mean error", "worst error"]);
    table.add_columns(Alignment::Left, ["worst at"]);

    for method in approximations(all_rows(quantities)) {
        let errors: Vec<_> = quantities.iter().filter_map(|quantity| RelativeError::of(method, quantity)).collect();
        let Some(worst) = errors.iter().max_by(|a, b| a.error.abs().total_cmp(&b.error.abs())) else { continue };
        let mean = errors.iter().map(|each| each.error.abs()).sum::<f64>() / errors.len() as f64;
        table.lines.push(vec![
            method.into(),
            count(errors.len()),
            percent(Some(mean)),
            percent(Some(worst.error)),
            worst.place(),
        ]);
    }
    headed_table_blocks("Errors, against the exact value where there is one and else the simulated", table)
}
