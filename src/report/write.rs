//! From results to the text of a format, or to a chart.

use std::io::{self, Write};
use std::{fmt, iter};

use super::charts::{self, Chart, ImageFormat};
use super::format::Format;
use super::formats::{csv, html, json, latex, markdown, terminal};
use super::view::{PointRows, View};
use super::{document, warnings};
use crate::error::Result;
use crate::table::Results;

/// The `further` rows follow those of `results`.
pub(crate) fn write(
    out: &mut dyn Write,
    results: &Results,
    further: impl Iterator<Item = PointRows>,
    format: Format,
    view: &View,
) -> io::Result<()> {
    let compose = |further| view.gather(results, further).map(|gathered| document::compose(&gathered, view, format));
    let text = match format {
        Format::Json => return json::write(out, results, further),
        Format::Csv => return csv::write(out, results, further, view),
        Format::Table => terminal::text(&compose(further)?, view.width),
        Format::Markdown => markdown::text(&compose(further)?),
        Format::Latex => latex::text(&compose(further)?),
        Format::Html => html::text(&compose(further)?),
    };
    out.write_all(text.as_bytes())
}

/// The warnings that go with what [`write`] writes.
pub(crate) fn warnings_of(
    results: &Results,
    further: impl Iterator<Item = PointRows>,
    format: Format,
    view: &View,
) -> Vec<String> {
    // A point that cannot be read is reported when the rows are written.
    match format {
        Format::Json => results.warnings.clone(),
        Format::Csv => {
            let view = view.for_csv();
            let rows = results.rows.iter().cloned().chain(further.flatten().flatten());
            warnings::about(results, rows.filter(|row| view.admits(row)))
        }
        _ if results.warnings.is_empty() => Vec::new(),
        _ => {
            view.gather(results, further).map_or_else(|_| results.warnings.clone(), |gathered| view.warnings(&gathered))
        }
    }
}

impl Results {
    /// The results as the text of a file.
    pub fn render(&self, format: Format) -> String {
        self.render_in(format, &View::default())
    }

    pub(crate) fn render_in(&self, format: Format, view: &View) -> String {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        write(&mut bytes, self, iter::empty(), format, view).ok();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// Those of the charts that can be [drawn](Self::draw), such as `tail-of-W`.
    pub fn chart_names(&self) -> Vec<String> {
        self.figures(&View::default()).into_iter().map(|figure| figure.name).collect()
    }

    /// A chart as the bytes of a file. [`Chart`] has an example.
    pub fn draw(&self, chart: &Chart, format: ImageFormat) -> Result<Vec<u8>> {
        charts::one_of(self.figures(&View::default()), chart)?.image(format)
    }

    pub(crate) fn figures(&self, view: &View) -> Vec<charts::Figure> {
        view.gather(self, iter::empty()).map(|gathered| charts::figures(&gathered, view)).unwrap_or_default()
    }
}

impl fmt::Display for Results {
    /// The terminal's view, after any warnings.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for warning in warnings_of(self, iter::empty(), Format::Table, &View::default()) {
            writeln!(formatter, "warning: {warning}")?;
        }
        formatter.write_str(&self.render(Format::Table))
    }
}
