//! What the user has said about how to read a log. The rest is worked out from the file.

use jiff::tz::TimeZone;

use super::cells::date::DateOrder;
use crate::units::{Amount, TimeUnit};

/// Where the user says it, so that an error can name the remedy.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Source {
    #[default]
    Flags,
    /// The keys of a `trace`, whose rows are single customers.
    Trace,
}

/// What becomes of rows that cannot be read, where they are many or unlike the rest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Unreadable {
    #[default]
    Stop,
    Skip,
}

impl Unreadable {
    pub const CHOICES: [(&str, Self); 2] = [("stop", Self::Stop), ("skip", Self::Skip)];
}

/// An option that names columns may also be `none`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Reading<'a> {
    pub source: Source,
    /// Each of the first two may name two columns.
    pub arrival: Option<&'a str>,
    pub service: Option<&'a str>,
    pub wait: Option<&'a str>,
    pub count: Option<&'a str>,
    pub class: Option<&'a str>,
    /// Each is a column, an equals sign, and values between commas.
    pub abandoned: Option<&'a str>,
    pub lost: Option<&'a str>,
    /// The columns of cases and of activities.
    pub events: Option<&'a str>,
    /// The activities that are the arrival, the start and the end.
    pub steps: Option<&'a str>,
    pub wants_durations: bool,
    pub unit: Option<TimeUnit>,
    /// That of another option or of a model, which serves if `unit` is not given. It says nothing of bare durations.
    pub suggested_unit: Option<TimeUnit>,
    /// The time that a 1 among bare durations stands for. It has a unit.
    pub duration_unit: Option<Amount>,
    pub date_order: Option<DateOrder>,
    pub zone: Option<TimeZone>,
    pub unreadable: Unreadable,
    /// The length of the intervals of counts without times.
    pub bin: Option<Amount>,
}

/// An error is the cause and the remedy.
pub(crate) fn zone_named(name: &str) -> Result<TimeZone, String> {
    let unknown = |_| format!("`{name}` is no known zone; name a place, such as Europe/Berlin or America/New_York");
    TimeZone::get(name.trim()).map_err(unknown)
}

impl Source {
    /// An option with its value, as the user would write it.
    pub(super) fn option(self, flag: &str, value: &str) -> String {
        match self {
            Self::Flags if value.contains(' ') => format!("`--{flag} \"{value}\"`"),
            Self::Flags => format!("`--{flag} {value}`"),
            Self::Trace if matches!(flag, "arrival" | "service") => format!("`column = \"{value}\"` under `{flag}`"),
            Self::Trace => format!("`{} = \"{value}\"`", flag.replace('-', "_")),
        }
    }
}
