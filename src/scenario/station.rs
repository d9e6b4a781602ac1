//! Reading a station, and refusing combinations that have no meaning.

use std::ops::RangeInclusive;

use super::field::Field;
use super::staffing::{self, Staff};
use super::station_keys::StationKeys;
use super::table::Table;
use super::{dispatch, distribution};
use crate::error::Result;
use crate::model::{Discipline, Preemption, PriorityOrder, Room, ShiftEnd, Station, Visit, WhenFull};
use crate::{limits, words};

pub(super) const DISCIPLINES: [(&str, Discipline); 8] = [
    ("fifo", Discipline::Fifo),
    ("priority", Discipline::Priority),
    ("lcfs", Discipline::Lcfs),
    ("processor-sharing", Discipline::ProcessorSharing),
    ("polling", Discipline::Polling),
    ("random", Discipline::Random),
    ("sjf", Discipline::ShortestJob),
    ("srpt", Discipline::ShortestRemaining),
];
pub(super) const PREEMPTIONS: [(&str, Preemption); 4] = [
    ("none", Preemption::None),
    ("resume", Preemption::Resume),
    ("repeat-different", Preemption::RepeatDifferent),
    ("repeat-identical", Preemption::RepeatIdentical),
];
/// The limit of a limited visit comes from a key of its own.
pub(super) const VISITS: [(&str, Visit); 3] =
    [("exhaustive", Visit::Exhaustive), ("gated", Visit::Gated), ("limited", Visit::Limited(0))];
pub(super) const SHIFT_ENDS: [(&str, ShiftEnd); 2] = [("finish", ShiftEnd::Finish), ("resume", ShiftEnd::Resume)];
pub(super) const WHEN_FULL: [(&str, WhenFull); 2] = [("lose", WhenFull::Lose), ("block", WhenFull::Block)];
pub(super) const ORDER_KEYS: &[&str] = &["probability", "order"];
pub(super) const INFINITE: &[&str] = &["infinite", "inf", "infinity", "∞"];
pub(super) const SPEEDS: RangeInclusive<f64> = 1e-6..=1e6;

/// `place` counts from 1, and names a station that has no `name`.
pub(super) fn read(keys: &StationKeys, place: usize, class_names: &[String]) -> Result<Station> {
    let speeds = keys.read("speeds", |field| field.list_of(limits::SERVERS, speed))?.unwrap_or_default();
    let Staff { most: servers, shifts } =
        keys.read("servers", staff)?.unwrap_or(Staff::fixed(Some(speeds.len().max(1))));
    if shifts.is_some() {
        keys.forbid("speeds", "`speeds` cannot go with a schedule of `servers`", "remove one of the two keys")?;
    }
    if keys.servers_are_sought {
        keys.forbid("speeds", "`staff` counts equal servers, so it does not cover `speeds`", "remove the key")?;
    }
    if servers != Some(speeds.len()) {
        keys.forbid(
            "speeds",
            "`speeds` does not have one entry for each of `servers`",
            "leave `servers` out: the speeds count them",
        )?;
    }

    let discipline = keys.read("discipline", |field| field.choice(&DISCIPLINES))?.unwrap_or(Discipline::Fifo);
    let usual_preemption =
        if discipline == Discipline::ShortestRemaining { Preemption::Resume } else { Preemption::None };
    let station = Station {
        servers,
        shifts,
        shift_end: keys.read("shift_end", |field| field.choice(&SHIFT_ENDS))?.unwrap_or(ShiftEnd::Finish),
        room: room(keys, servers)?,
        when_full: keys.read("when_full", |field| field.choice(&WHEN_FULL))?.unwrap_or(WhenFull::Lose),
        speeds: fastest_first(speeds),
        visit: visit(keys)?,
        name: keys.read("name", Field::text)?.unwrap_or_else(|| place.to_string()),
        discipline,
        preemption: keys.read("preemption", |field| field.choice(&PREEMPTIONS))?.unwrap_or(usual_preemption),
        dispatch: dispatch::read(keys)?,
        setup: keys.read("setup", distribution::duration)?.filter(|setup| setup.mean() > 0.0),
        vacation: keys.read("vacation", distribution::duration)?,
        orders: keys.read("orders", |field| priority_orders(field, class_names))?.unwrap_or_default(),
    };

    if keys.get("capacity").or(keys.get("waiting_room")).is_none() {
        keys.forbid(
            "when_full",
            "a station without a limit is never full",
            "add `capacity` or `waiting_room`, or remove `when_full`",
        )?;
    }
    if station.orders_by_size() {
        check_order_by_size(&station, keys)?;
    } else {
        check_preemption(&station, keys)?;
    }
    check_discipline(&station, keys)?;
    if let Some(dispatch) = station.dispatch {
        dispatch::check(dispatch, &station, class_names.len(), keys)?;
    }
    check_absences(&station, keys)?;
    if station.shifts.is_some() || keys.servers_are_sought {
        check_changing_staff(&station, keys)?;
    }
    if station.discipline == Discipline::ProcessorSharing {
        check_sharing(&station, keys)?;
    }
    if station.discipline != Discipline::Priority {
        keys.forbid("orders", "`orders` has a meaning only under `priority`", "remove it, or change `discipline`")?;
    }
    Ok(station)
}

fn speed(field: &Field) -> Result<f64> {
    field.number_that(|speed| SPEEDS.contains(&speed), "from 1e-6 to 1e6")
}

/// Empty where every speed is 1.
fn fastest_first(mut speeds: Vec<f64>) -> Vec<f64> {
    if speeds.iter().all(|&speed| speed == 1.0) {
        return Vec::new();
    }
    speeds.sort_by(|a, b| b.total_cmp(a));
    speeds
}

fn staff(field: &Field) -> Result<Staff> {
    if field.is_table() {
        return staffing::read(field);
    }
    if field.is_list() {
        return Err(field.mismatch("a count, or a schedule such as { times = [0, 8], values = [2, 5] }"));
    }
    Ok(Staff::fixed(count_or_infinite(field, 1, limits::SERVERS)?))
}

/// `servers` is the most that are ever on duty.
fn room(keys: &StationKeys, servers: Option<usize>) -> Result<Room> {
    let places = |key, least| keys.read(key, |field| count_or_infinite(field, least, limits::CUSTOMERS_PRESENT));
    if keys.get("capacity").is_some() {
        keys.forbid("waiting_room", "`waiting_room` and `capacity` set the same limit", "give one of the two")?;
    }
    if let Some(waiting) = places("waiting_room", 0)?.flatten() {
        if servers.is_none() {
            keys.forbid("waiting_room", "with infinite `servers` nobody waits", "limit those present by `capacity`")?;
        }
        return Ok(Room::Waiting(waiting));
    }

    let Some(capacity) = places("capacity", 1)?.flatten() else { return Ok(Room::Unlimited) };
    if let Some(servers) = servers.filter(|&servers| servers > capacity) {
        keys.forbid(
            "capacity",
            &format!("a `capacity` of {capacity} is below the {servers} servers, but it counts those in service too"),
            &format!("give at least {servers}, or count only those who wait with `waiting_room`"),
        )?;
    }
    Ok(Room::Capacity(capacity))
}

/// `None` for infinitely many.
fn count_or_infinite(field: &Field, least: usize, most: usize) -> Result<Option<usize>> {
    if field.is_word(INFINITE) {
        return Ok(None);
    }
    // A misspelt keyword is to be reported as that, and not as an unknown parameter.
    let starts_like_infinite = field.word().is_some_and(|word| word.to_lowercase().starts_with("inf"));
    if starts_like_infinite && field.number().is_err() {
        return field.choice(&[("infinite", None)]);
    }
    Ok(Some(field.count(least, most)?))
}

fn visit(keys: &StationKeys) -> Result<Visit> {
    let visit = keys.read("visit", |field| field.choice(&VISITS))?.unwrap_or(Visit::Exhaustive);
    let limit = keys.read("limit", |field| field.count(1, limits::CUSTOMERS))?;

    match (visit, limit) {
        (Visit::Limited(_), Some(limit)) => return Ok(Visit::Limited(limit)),
        (Visit::Limited(_), None) => keys.forbid(
            "visit",
            "limited visits need a `limit`",
            "add `limit = k`, the most customers served in a visit",
        )?,
        // A sweep over the kinds of visit needs the limit for one of its points.
        _ if keys.is_overridden("visit") => {}
        _ => keys.forbid(
            "limit",
            "`limit` has no meaning unless visits are limited",
            "add `visit = \"limited\"`, or remove `limit`",
        )?,
    }
    Ok(visit)
}

fn check_order_by_size(station: &Station, keys: &StationKeys) -> Result<()> {
    let is_srpt = station.discipline == Discipline::ShortestRemaining;
    if station.preemption != if is_srpt { Preemption::Resume } else { Preemption::None } {
        let message = "`sjf` never preempts, and `srpt` always does, with `resume`";
        keys.forbid("preemption", message, "remove it, and choose between the two with `discipline`")?;
    }
    let has_unequal_speeds = station.speeds.first() != station.speeds.last();
    if is_srpt && has_unequal_speeds && station.dispatch.is_none() {
        keys.forbid(
            "speeds",
            "unequal `speeds` cannot go with `srpt` in one queue, which would have to move customers between servers",
            "use equal servers, `sjf`, or a `dispatch`",
        )?;
    }
    Ok(())
}

fn check_preemption(station: &Station, keys: &StationKeys) -> Result<()> {
    let can_preempt = matches!(station.discipline, Discipline::Priority | Discipline::Lcfs);
    if station.preemption != Preemption::None && !can_preempt {
        keys.forbid(
            "preemption",
            "`preemption` has a meaning only under `priority` and `lcfs`",
            "remove it, or change `discipline`",
        )?;
    }
    Ok(())
}

fn check_discipline(station: &Station, keys: &StationKeys) -> Result<()> {
    if station.discipline == Discipline::Polling && station.servers != Some(1) {
        keys.forbid("discipline", "`polling` has one server, so `servers` must be 1", "remove `servers`")?;
    }
    if station.servers.is_none() && station.discipline != Discipline::Fifo {
        keys.forbid(
            "discipline",
            "with infinite `servers` nobody waits, so a `discipline` has no meaning",
            "remove it",
        )?;
    }
    Ok(())
}

fn check_absences(station: &Station, keys: &StationKeys) -> Result<()> {
    if station.discipline == Discipline::Polling {
        keys.forbid("vacation", "`vacation` has no meaning under `polling`", "give each class a `switchover`")?;
    }
    if station.servers != Some(1) {
        keys.forbid(
            "vacation",
            "`vacation` is defined for one server, so `servers` must be 1",
            "remove one of the two keys",
        )?;
    }
    if !station.has_visits() {
        keys.forbid(
            "visit",
            "`visit` has a meaning only with a `vacation` or under `polling`",
            "remove it, or add one of those",
        )?;
    }
    Ok(())
}

/// For a staff that follows a schedule, or that a search changes.
fn check_changing_staff(station: &Station, keys: &StationKeys) -> Result<()> {
    let key = if station.vacation.is_some() { "vacation" } else { "discipline" };
    if station.has_visits() {
        let message = "vacations and polling have one server, so they cannot go with a staff that changes";
        keys.forbid(key, message, &format!("remove `{key}`"))?;
    }
    if station.shift_end == ShiftEnd::Resume && station.repeats() {
        let message = "`shift_end = \"resume\"` keeps a customer's progress, which this `preemption` throws away";
        keys.forbid("shift_end", message, "use `finish`, or `preemption = \"resume\"`")?;
    }
    if station.shares() && station.shift_end == ShiftEnd::Finish {
        let message = "under `processor-sharing` those present share whoever is on duty, so nobody stays to finish";
        keys.forbid("shift_end", message, "remove `shift_end`")?;
    }
    Ok(())
}

fn check_sharing(station: &Station, keys: &StationKeys) -> Result<()> {
    if station.servers != Some(1) && !station.speeds.is_empty() {
        keys.forbid("speeds", "unequal `speeds` have no meaning under `processor-sharing`", "use equal servers")?;
    }
    if matches!(station.visit, Visit::Limited(_)) {
        keys.forbid(
            "visit",
            "a `limited` visit has no meaning under `processor-sharing`, which serves all at once",
            "use `exhaustive` or `gated`",
        )?;
    }
    Ok(())
}

/// Each order of the classes, after its probability.
fn priority_orders(field: &Field, class_names: &[String]) -> Result<Vec<PriorityOrder>> {
    let mut probabilities = Vec::new();
    let mut orders = Vec::new();
    for item in field.filled_list(limits::CLASSES)? {
        let table = Table::new(&item, ORDER_KEYS)?;
        orders.push(priority_order(&table.need("order")?, class_names)?);
        probabilities.push(table.need("probability")?.probability()?);
    }

    let probabilities = field.normalised(&probabilities)?;
    Ok(probabilities.into_iter().zip(orders).map(|(probability, order)| PriorityOrder { probability, order }).collect())
}

fn priority_order(field: &Field, class_names: &[String]) -> Result<Vec<usize>> {
    let mut order = Vec::new();
    for item in field.list(limits::CLASSES)? {
        let name = item.text()?;
        let Some(class) = class_names.iter().position(|class_name| *class_name == name) else {
            return Err(item.error(&format!("there is no class `{name}`"), &words::suggestion(&name, class_names)));
        };
        order.push(class);
    }

    let mut sorted = order.clone();
    sorted.sort_unstable();
    if !sorted.into_iter().eq(0..class_names.len()) {
        return Err(field.error("this order does not name every class exactly once", "list all classes, highest first"));
    }
    Ok(order)
}
