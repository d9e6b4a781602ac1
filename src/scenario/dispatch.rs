//! Reading how a station spreads its customers over a queue for each server.

use super::station_keys::StationKeys;
use crate::error::Result;
use crate::model::{Discipline, Dispatch, DispatchRule, Station};
use crate::{limits, words};

/// Without a rule all servers share one queue.
pub(super) const RULES: [(&str, Option<DispatchRule>); 5] = [
    ("none", None),
    ("random", Some(DispatchRule::Random)),
    ("round-robin", Some(DispatchRule::RoundRobin)),
    ("shortest-queue", Some(DispatchRule::ShortestQueue)),
    ("least-work", Some(DispatchRule::LeastWork)),
];

pub(super) fn read(keys: &StationKeys) -> Result<Option<Dispatch>> {
    let rule = keys.read("dispatch", |field| field.choice(&RULES))?.flatten();
    let choices = keys.read("choices", |field| field.count(1, limits::SERVERS))?;
    let compares = rule.is_some_and(DispatchRule::compares_queues);
    // A sweep over the rules needs the choices for some of its points.
    if !compares && !keys.is_overridden("dispatch") {
        keys.forbid(
            "choices",
            "`choices` has a meaning only where `dispatch` compares queues",
            "add `dispatch = \"shortest-queue\"` or `\"least-work\"`, or remove `choices`",
        )?;
    }
    Ok(rule.map(|rule| Dispatch { rule, choices: choices.filter(|_| compares) }))
}

/// Refuses what cannot go with the `dispatch` of a station to which so many classes may come.
pub(super) fn check(dispatch: Dispatch, station: &Station, classes: usize, keys: &StationKeys) -> Result<()> {
    let Some(servers) = station.servers else {
        return keys.forbid(
            "dispatch",
            "with infinite `servers` nobody waits, so `dispatch` has no meaning",
            "remove it",
        );
    };
    if let Some(choices) = dispatch.choices.filter(|&choices| choices > servers && !keys.servers_are_sought) {
        let message = format!("`choices` is {choices}, but there are only {}", words::counted(servers, "queue"));
        keys.forbid("choices", &message, "give at most `servers`, or leave it out to compare all queues")?;
    }
    if station.discipline == Discipline::Priority && servers * classes > limits::PRIORITY_LINES {
        let message = format!("servers times classes is past the limit of {}", words::count(limits::PRIORITY_LINES));
        keys.forbid("dispatch", &message, "merge classes that behave alike")?;
    }
    let Some(obstacle) = obstacle(dispatch, station) else { return Ok(()) };
    keys.forbid("dispatch", &format!("this `dispatch` cannot go with {obstacle}"), "remove one of the two keys")
}

fn obstacle(dispatch: Dispatch, station: &Station) -> Option<&'static str> {
    if station.shifts.is_some() {
        Some("a schedule of `servers`: the queue of a server who goes home would be stranded")
    } else if station.has_visits() {
        Some("`vacation` or `polling`, which have one server")
    } else if station.shares() {
        Some("`processor-sharing`, under which all present share all servers")
    } else if !station.orders.is_empty() {
        Some("`orders`, which are drawn for the busy periods of one queue")
    } else if dispatch.rule == DispatchRule::LeastWork && station.repeats() {
        Some("a repeat kind of `preemption`, under which the work in a queue is not known")
    } else {
        None
    }
}
