//! Results as text. JSON and CSV hold rows; the other formats show a document that is made for people.

mod cells;
mod chart;
mod csv;
mod document;
mod exhibit;
mod heat_map;
mod html;
mod json;
mod latex;
mod markdown;
mod pivot;
mod plots;
mod single;
mod svg;
mod sweep;
mod terminal;

use std::io::{self, Write};
use std::str::FromStr;

pub(crate) use plots::figures;

use crate::error::Error;
use crate::numerics::same;
use crate::table::{At, Metric, Results, Row, Stat};

/// A way to write results.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal.
    Table,
    /// Every row, with all that is needed to run it again.
    Json,
    /// Every row.
    Csv,
    /// Markdown.
    Markdown,
    /// A LaTeX document.
    Latex,
    /// One page with charts, which needs no network.
    Html,
}

impl Format {
    /// Each format's name, and the endings of its files.
    const NAMES: [(Self, &str, &[&str]); 6] = [
        (Self::Table, "table", &["txt"]),
        (Self::Json, "json", &["json"]),
        (Self::Csv, "csv", &["csv"]),
        (Self::Markdown, "markdown", &["md", "markdown"]),
        (Self::Latex, "latex", &["tex"]),
        (Self::Html, "html", &["html", "htm"]),
    ];

    pub(crate) fn of_ending(ending: &str) -> Option<Self> {
        Self::NAMES.iter().find(|format| format.2.contains(&ending.to_lowercase().as_str())).map(|format| format.0)
    }

    pub(crate) fn ending(self) -> &'static str {
        Self::NAMES.iter().find(|format| format.0 == self).map_or("", |format| format.2[0])
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::NAMES
            .iter()
            .find(|format| format.1.eq_ignore_ascii_case(name))
            .map(|format| format.0)
            .or(Self::of_ending(name));
        found.ok_or_else(|| {
            Error::input(format!(
                "there is no format `{name}`; {}",
                crate::words::suggestion(name, Self::NAMES.map(|format| format.1))
            ))
        })
    }
}

/// Which rows a document shows.
#[derive(Debug, Clone, Default)]
pub(crate) struct View {
    pub all: bool,
    pub explain: bool,
    pub metric: Option<Metric>,
    pub stat: Option<Stat>,
    pub class: Option<String>,
    pub at: Option<f64>,
}

impl View {
    pub fn is_narrowed(&self) -> bool {
        self.metric.is_some() || self.stat.is_some() || self.class.is_some() || self.at.is_some()
    }

    pub fn admits(&self, row: &Row) -> bool {
        self.metric.is_none_or(|metric| row.metric == metric)
            && self.stat.map_or(self.all || self.at.is_some() || row.stat == Stat::Mean, |stat| row.stat == stat)
            && self.class.as_ref().is_none_or(|class| row.class == *class)
            && self.at.is_none_or(|at| row.at.as_ref().and_then(At::number).is_some_and(|own| same(own, at)))
    }

    /// CSV is for programs, so no statistic is left out unless a flag says so.
    pub fn for_csv(&self) -> Self {
        Self { all: true, ..self.clone() }
    }

    /// The rows of one point that a sweep's document is about.
    pub fn focus(&self, mut rows: Vec<Row>) -> Vec<Row> {
        rows.retain(|row| self.admits(row));
        let lead = rows.first().map(|row| (row.metric, row.class.clone(), row.station.clone()));
        rows.retain(|row| {
            self.all
                || lead
                    .as_ref()
                    .is_some_and(|lead| (lead.0, &lead.1, &lead.2) == (row.metric, &row.class, &row.station))
        });
        rows.shrink_to_fit();
        rows
    }
}

/// `more` are rows that follow those of `results`, a point at a time, so that a long sweep need not be held.
pub(crate) fn write(
    out: &mut dyn Write,
    results: &Results,
    more: impl Iterator<Item = io::Result<Vec<Row>>>,
    format: Format,
    view: &View,
) -> io::Result<()> {
    let text: fn(&document::Document) -> String = match format {
        Format::Json => return json::write(out, results, more),
        Format::Csv if view.is_narrowed() => {
            let view = view.for_csv();
            let kept = |rows: Vec<Row>| rows.into_iter().filter(|row| view.admits(row)).collect::<Vec<_>>();
            let results = Results { rows: kept(results.rows.clone()), ..results.clone() };
            return csv::write(out, &results, more.map(|rows| rows.map(kept)));
        }
        Format::Csv => return csv::write(out, results, more),
        Format::Table => terminal::text,
        Format::Markdown => markdown::text,
        Format::Latex => latex::text,
        Format::Html => html::text,
    };
    out.write_all(text(&document::Document::new(&gathered(results, more, view)?, view, format)).as_bytes())
}

/// The results with those of the further rows that the view shows.
pub(crate) fn gathered(
    results: &Results,
    more: impl Iterator<Item = io::Result<Vec<Row>>>,
    view: &View,
) -> io::Result<Results> {
    let mut gathered = results.clone();
    if results.command == "sweep" {
        gathered.rows = results
            .rows
            .chunk_by(|a, b| a.parameters == b.parameters)
            .flat_map(|point| view.focus(point.to_vec()))
            .collect();
    }
    for rows in more {
        gathered.rows.extend(view.focus(rows?));
    }
    Ok(gathered)
}

impl Results {
    /// The results as the text of a file.
    pub fn render(&self, format: Format) -> String {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        _ = write(&mut bytes, self, std::iter::empty(), format, &View::default());
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

impl std::fmt::Display for Results {
    /// The terminal's view, after any warnings.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.warnings.iter().try_for_each(|warning| writeln!(formatter, "warning: {warning}"))?;
        formatter.write_str(&self.render(Format::Table))
    }
}
