//! The formats, by name and by the endings of their files.

use std::str::FromStr;

use crate::error::Error;
use crate::words;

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
    const ALL: [Self; 6] = [Self::Table, Self::Json, Self::Csv, Self::Markdown, Self::Latex, Self::Html];

    fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Markdown => "markdown",
            Self::Latex => "latex",
            Self::Html => "html",
        }
    }

    /// The usual one first.
    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Table => &["txt"],
            Self::Json => &["json"],
            Self::Csv => &["csv"],
            Self::Markdown => &["md", "markdown"],
            Self::Latex => &["tex"],
            Self::Html => &["html", "htm"],
        }
    }

    pub(crate) fn ending(self) -> &'static str {
        self.endings()[0]
    }

    pub(crate) fn of_ending(ending: &str) -> Option<Self> {
        let ending = ending.to_lowercase();
        Self::ALL.into_iter().find(|format| format.endings().contains(&ending.as_str()))
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let by_name = Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name));
        by_name.or(Self::of_ending(name)).ok_or_else(|| {
            let suggestion = words::suggestion(name, Self::ALL.map(Self::name));
            Error::input(format!("there is no format `{name}`; {suggestion}"))
        })
    }
}
