//! CSV, with a column for each parameter of a sweep.

use std::io::{self, Write};

use crate::table::{Results, Row};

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

/// A spreadsheet would run text that begins like a formula; an apostrophe keeps it text.
fn text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.into() }
}

fn shown(value: Option<impl ToString>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

fn number(value: Option<f64>) -> String {
    shown(value.map(serde_json::Value::from))
}

fn cells(row: &Row) -> Vec<String> {
    let words = |words: &Option<String>| text(words.as_deref().unwrap_or(""));
    let mut cells = vec![
        row.metric.to_string(),
        text(&row.class),
        words(&row.station),
        row.stat.to_string(),
        shown(row.at.as_ref()),
        shown(row.t),
    ];
    cells.extend([
        row.kind.to_string(),
        text(&row.method),
        number(Some(row.value)),
        number(row.half_width),
        number(row.efficiency),
    ]);
    cells.extend([shown(row.verdict), words(&row.note), words(&row.table), words(&row.case)]);
    if let Some(point) = &row.parameters {
        let value =
            |name| point.text(name).map(|value| if point.number(name).is_some() { value } else { text(&value) });
        cells.extend(point.names().filter_map(value));
    }
    cells
}

pub(super) fn write(
    out: &mut dyn Write,
    results: &Results,
    more: impl Iterator<Item = io::Result<Vec<Row>>>,
) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(out);
    // The library's own conversion hides a closed pipe.
    let unwrapped = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    let mut header_due = true;
    for rows in [Ok(results.rows.clone())].into_iter().chain(more) {
        for row in rows? {
            if std::mem::take(&mut header_due) {
                let names = row.parameters.iter().flat_map(|point| point.names());
                let names =
                    names.map(|name| if COLUMNS.contains(&name) { format!("parameter_{name}") } else { text(name) });
                writer.write_record(COLUMNS.map(String::from).into_iter().chain(names)).map_err(unwrapped)?;
            }
            writer.write_record(cells(&row)).map_err(unwrapped)?;
        }
    }
    if header_due {
        writer.write_record(COLUMNS).map_err(unwrapped)?;
    }
    writer.flush()
}
