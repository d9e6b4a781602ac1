//! What the header of a column hints at. It only breaks ties that the cells leave.
//!
//! The words are spelt as [`simplified`] gives them, the surest first.

use crate::input::simplified;

// A header holds one of these somewhere.
pub(super) const ARRIVALS: &[&str] = &["arriv", "timestamp", "entry", "enter", "created", "received", "checkin"];
pub(super) const STARTS: &[&str] = &["start", "begin", "answer"];
pub(super) const ENDS: &[&str] =
    &["end", "exit", "finish", "stop", "depart", "complet", "leave", "left", "done", "closed", "resolved"];
pub(super) const DURATIONS: &[&str] = &[
    "servicetime",
    "servtime",
    "sertime",
    "handl",
    "aht",
    "service",
    "talk",
    "processing",
    "runtime",
    "duration",
    "elapsed",
    "dauer",
    "durée",
    "duraci",
    "durata",
    "length",
];
/// Times that may hold waiting as well as service.
pub(super) const STAYS: &[&str] = &["stay", "sojourn", "response", "latency", "turnaround", "timetaken", "totaltime"];
pub(super) const WAITS: &[&str] = &["wait", "queuetime", "qtime", "inqueue", "queued", "delay"];
pub(super) const DATES: &[&str] = &["date", "datum", "day"];
pub(super) const GAPS: &[&str] = &["interarriv"];

// A header is one of these and no more.
pub(super) const TIMES: &[&str] = &["time", "t", "datetime"];
pub(super) const HOURS_OF_DAY: &[&str] = &["hour", "hr", "h", "hourofday"];
const CALENDAR_PARTS: &[&str] = &["hour", "hr", "day", "minute", "second", "hourofday", "weekday", "dayofweek"];

// A header ends with one of these.
const COUNTS: &[&str] =
    &["count", "arrivals", "offered", "calls", "volume", "requests", "customers", "patients", "visits", "orders"];
const NO_COUNTS: &[&str] = &["account", "discount"];
const NO_TIMES: &[&str] = &[
    "id",
    "code",
    "type",
    "status",
    "level",
    "bytes",
    "size",
    "tokens",
    "price",
    "amount",
    "cost",
    "age",
    "port",
    "queuelength",
    "contentlength",
];

pub(super) fn holds_any(header: &str, words: &[&str]) -> bool {
    let name = simplified(header);
    words.iter().any(|word| name.contains(word))
}

pub(super) fn is_any(header: &str, words: &[&str]) -> bool {
    words.contains(&simplified(header).as_str())
}

fn ends_with_any(header: &str, words: &[&str]) -> bool {
    let name = simplified(header);
    words.iter().any(|word| name.ends_with(word))
}

pub(super) fn names_counts(header: &str) -> bool {
    is_any(header, &["n"]) || (ends_with_any(header, COUNTS) && !ends_with_any(header, NO_COUNTS))
}

pub(super) fn names_no_duration(header: &str) -> bool {
    ends_with_any(header, NO_TIMES) || is_any(header, CALENDAR_PARTS) || holds_any(header, GAPS)
}
