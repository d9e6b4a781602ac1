//! What the user has said about how to read a log. The rest is worked out from the file.

use super::date::DateOrder;
use super::unit::TimeUnit;

/// Where the user says it, so that an error can name the remedy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Flags,
    /// The keys of a `trace`, whose rows are single customers.
    Trace,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub source: Source,
    /// Each of the first two may name two columns.
    pub arrival: Option<&'a str>,
    pub service: Option<&'a str>,
    pub count: Option<&'a str>,
    pub class: Option<&'a str>,
    pub wants_durations: bool,
    pub unit: Option<TimeUnit>,
    pub date_order: Option<DateOrder>,
    /// The length of the intervals of counts without times.
    pub bin: Option<f64>,
}

impl Source {
    /// An option with its value, as the user would write it.
    pub(super) fn option(self, flag: &str, value: &str) -> String {
        match self {
            Self::Flags => format!("`--{flag} {value}`"),
            Self::Trace => format!("`{} = \"{value}\"`", flag.replace('-', "_")),
        }
    }

    /// The option that names a column.
    pub(super) fn column_option(self, flag: &str) -> String {
        match (self, flag.split_once(' ')) {
            (Self::Flags, _) => format!("`--{flag}`"),
            (Self::Trace, Some((_, columns))) => self.option("column", columns),
            (Self::Trace, None) => "`column`".into(),
        }
    }
}
