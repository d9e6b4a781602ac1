//! What the header of a column says about it. The words are spelt as [`simplified`] gives them, the surest first.

use super::date::SixDigits;
use crate::input::simplified;

// A header holds one of these somewhere.
pub(super) const ARRIVALS: &[&str] = &["arriv", "timestamp", "entry", "enter", "created", "received", "checkin"];
pub(super) const DURATIONS: &[&str] =
    &["servicetime", "servtime", "sertime", "duration", "service", "stay", "handl", "talk", "processing", "length"];
pub(super) const STARTS: &[&str] = &["start", "begin", "answer"];
pub(super) const ENDS: &[&str] = &["end", "exit", "finish", "stop", "depart", "complet", "leave", "done"];
pub(super) const INTERVALS: &[&str] = &["interval", "time", "minute", "period", "date"];
const DATES: &[&str] = &["date", "datum", "day"];

// A header is one of these and no more.
pub(super) const TIMES: &[&str] = &["time", "t", "datetime"];
pub(super) const HOURS_OF_DAY: &[&str] = &["hour", "hr", "h", "hourofday"];

// A header ends with one of these.
const COUNTS: &[&str] =
    &["count", "arrivals", "calls", "volume", "requests", "customers", "patients", "visits", "orders"];
const NO_COUNTS: &[&str] = &["account", "discount"];

pub(super) fn holds_any(header: &str, words: &[&str]) -> bool {
    let name = simplified(header);
    words.iter().any(|word| name.contains(word))
}

pub(super) fn names_dates(header: &str) -> bool {
    holds_any(header, DATES)
}

/// Six digits are a date only in a column that is named for dates.
pub(super) fn six_digits_under(header: &str) -> SixDigits {
    if names_dates(header) { SixDigits::Date } else { SixDigits::NoDate }
}

/// Whether a column of numbers holds the times between arrivals, and not their instants.
pub(super) fn names_gaps(header: &str) -> bool {
    holds_any(header, &["interarriv"])
}

pub(super) fn names_counts(header: &str) -> bool {
    let name = simplified(header);
    let ends_with_any = |words: &[&str]| words.iter().any(|word| name.ends_with(word));
    name == "n" || (ends_with_any(COUNTS) && !ends_with_any(NO_COUNTS))
}
