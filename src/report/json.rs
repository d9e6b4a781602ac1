//! JSON, with one row a line.

use std::io::{self, Write};

use crate::table::{Results, Row};

pub(super) fn write(
    out: &mut dyn Write,
    results: &Results,
    more: impl Iterator<Item = io::Result<Vec<Row>>>,
) -> io::Result<()> {
    let mut head = results.clone();
    let own = std::mem::take(&mut head.rows);
    out.write_all(b"{")?;
    for (key, value) in
        serde_json::to_value(&head)?.as_object().into_iter().flatten().filter(|member| member.0 != "rows")
    {
        write!(out, "\n  \"{key}\": {value},")?;
    }
    out.write_all(b"\n  \"rows\": [")?;
    let mut separator = "";
    for rows in [Ok(own)].into_iter().chain(more) {
        for row in rows? {
            write!(out, "{}\n    ", std::mem::replace(&mut separator, ","))?;
            serde_json::to_writer(&mut *out, &row)?;
        }
    }
    out.write_all(b"\n  ]\n}\n")
}
