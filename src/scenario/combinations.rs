//! Refusing keys of the stations, the classes and the run that have a meaning apart, but none together.

use super::station::StationKeys;
use super::table::Table;
use crate::error::Result;
use crate::model::{Class, Model};
use crate::table::Metric;
use crate::{limits, words};

/// `stations` and `classes` are where each was written.
pub(super) fn check(model: &Model, stations: &[StationKeys], classes: &[Table]) -> Result<()> {
    for (station, keys) in stations.iter().enumerate() {
        check_shifts(model, station, keys)?;
    }
    check_room_at_start(model, &stations[0])?;
    for (class, table) in classes.iter().enumerate() {
        check_time_passes(model, class, table)?;
        warn_of_idle_patience(model, class, table);
    }
    Ok(())
}

fn check_shifts(model: &Model, station: usize, keys: &StationKeys) -> Result<()> {
    let Some(shifts) = &model.stations[station].shifts else { return Ok(()) };
    if !model.is_transient() {
        return keys.forbid(
            "servers",
            "a staff that varies in time has no steady state",
            "give `times` under [run], such as times = { from = 0, to = 48, step = 1 }",
        );
    }
    if shifts.number_at(model.horizon()) > limits::STAFF_CHANGES {
        let limit = words::count(limits::STAFF_CHANGES);
        let message = format!("the staff changes more often by the last time than the limit of {limit}");
        return keys.forbid("servers", &message, "lengthen the `period`, or ask for earlier `times`");
    }
    if shifts.close_for_good() && model.classes.iter().any(|class| class.patience[station].is_none()) {
        return keys.forbid(
            "servers",
            "the last shift has no staff and holds for ever, so the wait of anyone who is left is infinite",
            "end with a shift that has a server, add a `period`, or give every class a `patience`",
        );
    }
    Ok(())
}

fn check_room_at_start(model: &Model, keys: &StationKeys) -> Result<()> {
    let station = model.station();
    let Some(room) = station.most_present() else { return Ok(()) };
    if model.initial() <= room || keys.servers_are_sought {
        return Ok(());
    }
    let message = format!("the {} `initial` customers do not fit into {room} places", words::count(model.initial()));
    for key in ["capacity", "waiting_room"] {
        keys.forbid(key, &message, "start with fewer, or give more room")?;
    }
    Ok(())
}

/// A closed customer who never thinks must spend time in the system, or it would go round for ever at one instant.
fn check_time_passes(model: &Model, class: usize, table: &Table) -> Result<()> {
    let class = &model.classes[class];
    if class.population.as_ref().is_none_or(|population| population.think.mean() > 0.0) {
        return Ok(());
    }
    let Some(instant_exit) = instant_exit(model, class) else { return Ok(()) };
    let reason = format!("is 0, so a customer who {instant_exit} would come back at the same instant for ever");
    table.forbid(&["think"], &reason, "give a think time above 0")
}

/// How a customer can leave before it has come to a service that takes time, if it can.
fn instant_exit(model: &Model, class: &Class) -> Option<&'static str> {
    for (station, laws) in class.service.iter().enumerate() {
        if model.can_fill(station) {
            return Some("is lost at a full station");
        }
        if class.patience[station].as_ref().is_some_and(|patience| patience.mean() == 0.0) {
            return Some("has no patience");
        }
        if laws.entries().all(|law| law.mean() > 0.0) {
            return None;
        }
    }
    Some("needs no service")
}

fn warn_of_idle_patience(model: &Model, class: usize, table: &Table) {
    let class = &model.classes[class];
    if table.has("patience") && class.patience.iter().all(Option::is_none) {
        let warning =
            format!("the `patience` of class {} has no effect, since every service starts at once", class.name);
        table.field.reader.warn(&[warning]);
    }
}

/// A metric that is named and cannot be given is an error. One that is only usual would go missing unseen.
pub(super) fn warn_of_missing_metrics(model: &Model, top: &Table) {
    let mut usual = [Metric::W, Metric::S].into_iter().filter(|&metric| model.observe.has(metric));
    if let Some((metric, objection)) = usual.find_map(|metric| Some((metric, model.objection(metric, None)?))) {
        top.field.reader.warn(&[format!("`{metric}` and the metrics that go with it are not given: {objection}")]);
    }
}
