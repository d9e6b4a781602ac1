//! CSV, with a column for each parameter of a sweep. That of a staffing plan has its shifts, unless rows are asked for.

use std::io::{self, Write};
use std::iter;

use serde_json::Value;

use crate::report::view::{PointRows, View};
use crate::table::{Parameters, Results, Row, Staffing};

const COLUMNS: [&str; 15] = [
    "metric",
    "class",
    "station",
    "stat",
    "at",
    "t",
    "kind",
    "method",
    "value",
    "half_width",
    "efficiency",
    "verdict",
    "note",
    "table",
    "case",
];

/// It comes last, after a sweep's parameters.
const ERROR: &str = "error";

/// A spreadsheet would run a cell that begins with one of these.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

pub(crate) fn write(
    out: &mut dyn Write,
    results: &Results,
    further: impl Iterator<Item = PointRows>,
    view: &View,
) -> io::Result<()> {
    if let Some(staffing) = results.staffing.as_ref().filter(|_| !view.all && !view.is_narrowed()) {
        return write_plan(out, staffing);
    }
    let view = view.for_csv();
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(out);
    // The header waits for the first row, which names the parameters.
    let mut has_header = false;

    for rows in iter::once(Ok(results.rows.clone())).chain(further) {
        for row in rows?.iter().filter(|row| view.admits(row)) {
            if !has_header {
                writer.write_record(header(row.parameters.as_ref())).map_err(io_error)?;
                has_header = true;
            }
            writer.write_record(cells(row)).map_err(io_error)?;
        }
    }
    if !has_header {
        writer.write_record(header(None)).map_err(io_error)?;
    }
    writer.flush()
}

/// As `servers = { file }` reads it.
fn write_plan(out: &mut dyn Write, staffing: &Staffing) -> io::Result<()> {
    writeln!(out, "time,servers,offered_load,erlang_c")?;
    for shift in &staffing.shifts {
        writeln!(out, "{},{},{},{}", shift.from, shift.servers, number(shift.offered_load), optional(shift.erlang_c))?;
    }
    Ok(())
}

/// The library's own conversion hides a closed pipe.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

fn header(point: Option<&Parameters>) -> Vec<String> {
    let mut names = Vec::from(COLUMNS.map(String::from));
    for name in point.into_iter().flat_map(Parameters::names) {
        names.push(if COLUMNS.contains(&name) { format!("parameter_{name}") } else { text(name) });
    }
    // A parameter of that name had its column first, and keeps it.
    names.push(if names.iter().any(|name| name == ERROR) { "relative_error" } else { ERROR }.into());
    names
}

fn cells(row: &Row) -> Vec<String> {
    let fixed: [String; COLUMNS.len()] = [
        row.metric.to_string(),
        text(&row.class),
        optional_text(&row.station),
        row.stat.to_string(),
        optional(row.at.as_ref()),
        optional(row.t),
        row.kind.to_string(),
        text(&row.method),
        number(Some(row.value)),
        number(row.half_width),
        number(row.efficiency),
        optional(row.verdict),
        optional_text(&row.note),
        optional_text(&row.table),
        optional_text(&row.case),
    ];
    let mut cells = Vec::from(fixed);
    if let Some(point) = &row.parameters {
        cells.extend(point.names().map(|name| parameter(point, name)));
    }
    cells.push(number(row.error));
    cells
}

fn parameter(point: &Parameters, name: &str) -> String {
    let value = point.text(name).unwrap_or_default();
    if point.number(name).is_some() { value } else { text(&value) }
}

/// An apostrophe keeps what looks like a formula text.
fn text(text: &str) -> String {
    if text.starts_with(FORMULA_STARTS) { format!("'{text}") } else { text.into() }
}

fn optional_text(words: &Option<String>) -> String {
    text(words.as_deref().unwrap_or(""))
}

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// With the digits that JSON has.
fn number(value: Option<f64>) -> String {
    optional(value.map(Value::from))
}
