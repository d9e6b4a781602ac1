//! From results to the text of a format.

use std::io::{self, Write};
use std::{fmt, iter};

use super::document::{self, Document};
use super::format::Format;
use super::formats::{csv, html, json, latex, markdown, terminal};
use super::view::{PointRows, View};
use crate::table::Results;

/// The `further` rows follow those of `results`.
pub(crate) fn write(
    out: &mut dyn Write,
    results: &Results,
    further: impl Iterator<Item = PointRows>,
    format: Format,
    view: &View,
) -> io::Result<()> {
    let text_of: fn(&Document) -> String = match format {
        Format::Json => return json::write(out, results, further),
        Format::Csv => return csv::write(out, results, further, view),
        Format::Table => terminal::text,
        Format::Markdown => markdown::text,
        Format::Latex => latex::text,
        Format::Html => html::text,
    };
    let gathered = view.gather(results, further)?;
    let document = document::compose(&gathered, view, format);
    out.write_all(text_of(&document).as_bytes())
}

impl Results {
    /// The results as the text of a file.
    pub fn render(&self, format: Format) -> String {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        write(&mut bytes, self, iter::empty(), format, &View::default()).ok();
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

impl fmt::Display for Results {
    /// The terminal's view, after any warnings.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for warning in &self.warnings {
            writeln!(formatter, "warning: {warning}")?;
        }
        formatter.write_str(&self.render(Format::Table))
    }
}
