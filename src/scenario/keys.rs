//! The keys of each section of a scenario.

pub(super) const TOP: &[&str] = &["name", "unit", "clock", "parameters", "station", "class", "run", "observe", "sweep"];
pub(super) const STATION: &[&str] = &[
    "name",
    "servers",
    "shift_end",
    "capacity",
    "waiting_room",
    "when_full",
    "speeds",
    "discipline",
    "preemption",
    "dispatch",
    "choices",
    "setup",
    "vacation",
    "visit",
    "limit",
    "orders",
];
pub(super) const CLASS: &[&str] = &[
    "name",
    "arrival",
    "batch",
    "population",
    "think",
    "route",
    "enter",
    "routing",
    "service",
    "patience",
    "service_drawn",
    "initial",
    "switchover",
    "cost",
];
pub(super) const RUN: &[&str] =
    &["seed", "replicas", "customers", "warmup", "precision", "budget", "controls", "times"];
pub(super) const OBSERVE: &[&str] = &["metrics", "cdf_at", "tail_at", "pmf_to", "quantiles", "moments", "joint_to"];
/// The keys of a station that can be swept or set by their own names.
pub(super) const SETTABLE: &[&str] = &[
    "servers",
    "shift_end",
    "capacity",
    "waiting_room",
    "discipline",
    "preemption",
    "dispatch",
    "choices",
    "visit",
    "limit",
];

/// A key or a keyword, whatever its case and whichever of space, hyphen and underscore joins its words.
pub(super) fn canonical(word: &str) -> String {
    let lower = word.to_lowercase();
    let joins_words = |sign: char| sign.is_whitespace() || sign == '-' || sign == '_';
    let parts: Vec<&str> = lower.split(joins_words).filter(|part| !part.is_empty()).collect();
    parts.join("_")
}

/// The heading of the one section in which a key belongs, for a key that is misplaced.
pub(super) fn section_of(key: &str) -> Option<&'static str> {
    if key == "name" {
        return None;
    }
    if key == "unit" || key == "clock" {
        return Some("no section: put it at the top");
    }
    let sections = [("[station]", STATION), ("[[class]]", CLASS), ("[run]", RUN), ("[observe]", OBSERVE)];
    let (heading, _) = sections.into_iter().find(|(_, keys)| keys.contains(&key))?;
    Some(heading)
}
