//! Short ways to write networks in tests.

use crate::model::Subject;
use crate::table::Metric;

/// Stations `a`, `b`, … with these keys.
pub(super) fn stations(keys: &[&str]) -> String {
    ('a'..).zip(keys).map(|(name, keys)| format!("[[station]]\nname = '{name}'\n{keys}\n")).collect()
}

/// The key `service`, with these laws at `a`, `b`, …
pub(super) fn services(laws: &[String]) -> String {
    let entries: Vec<String> = ('a'..).zip(laws).map(|(name, law)| format!("{name} = {law}")).collect();
    format!("service = {{ {} }}\n", entries.join(", "))
}

pub(super) fn at(metric: Metric, station: usize) -> Subject {
    Subject { station: Some(station), ..Subject::of(metric) }
}
