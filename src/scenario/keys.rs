//! The keys of each section of a scenario.

pub(super) const TOP: &[&str] = &["name", "parameters", "station", "class", "run", "observe", "sweep"];
pub(super) const STATION: &[&str] =
    &["name", "servers", "speeds", "discipline", "preemption", "setup", "vacation", "visit", "limit", "orders"];
pub(super) const CLASS: &[&str] = &["name", "arrival", "service", "service_drawn", "initial", "switchover", "cost"];
pub(super) const RUN: &[&str] = &["seed", "replicas", "customers", "warmup", "precision", "budget", "times"];
pub(super) const OBSERVE: &[&str] = &["metrics", "cdf_at", "pmf_to", "quantiles", "moments", "joint_to"];
/// The keys of a station that can be swept or set by their own names.
pub(super) const CHOICES: &[&str] = &["servers", "discipline", "preemption", "visit", "limit"];

/// The section in which a misplaced key belongs.
pub(super) fn home_of(key: &str) -> Option<&'static str> {
    let sections = [("[station]", STATION), ("[[class]]", CLASS), ("[run]", RUN), ("[observe]", OBSERVE)];
    sections.into_iter().find(|(_, keys)| key != "name" && keys.contains(&key)).map(|section| section.0)
}
