//! JSON, with one row a line.

use std::io::{self, Write};
use std::{iter, mem};

use crate::report::view::PointRows;
use crate::table::Results;

pub(crate) fn write(
    out: &mut dyn Write,
    results: &Results,
    further: impl Iterator<Item = PointRows>,
) -> io::Result<()> {
    let mut head = results.clone();
    let own_rows = mem::take(&mut head.rows);

    out.write_all(b"{")?;
    write_head(out, &head)?;
    write_rows(out, iter::once(Ok(own_rows)).chain(further))?;
    out.write_all(b"\n}\n")
}

/// Every key but the rows, a line each.
fn write_head(out: &mut dyn Write, head: &Results) -> io::Result<()> {
    let head = serde_json::to_value(head)?;
    for (key, value) in head.as_object().into_iter().flatten() {
        if key != "rows" {
            write!(out, "\n  \"{key}\": {value},")?;
        }
    }
    Ok(())
}

fn write_rows(out: &mut dyn Write, batches: impl Iterator<Item = PointRows>) -> io::Result<()> {
    out.write_all(b"\n  \"rows\": [")?;
    let mut separator = "";
    for rows in batches {
        for row in rows? {
            write!(out, "{separator}\n    ")?;
            serde_json::to_writer(&mut *out, &row)?;
            separator = ",";
        }
    }
    out.write_all(b"\n  ]")
}
