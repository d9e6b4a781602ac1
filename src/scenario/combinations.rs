//! Refusing keys of the stations, the classes and the run that have a meaning apart, but none together.

use std::collections::BTreeSet;

use super::station_keys::StationKeys;
use super::table::Table;
use crate::error::Result;
use crate::model::{Class, DispatchRule, Model, WhenFull};
use crate::numerics::graph;
use crate::table::Metric;
use crate::{limits, words};

/// `stations` and `classes` are where each was written.
pub(super) fn check(model: &Model, stations: &[StationKeys], classes: &[Table]) -> Result<()> {
    for (station, keys) in stations.iter().enumerate() {
        check_shifts(model, station, keys)?;
        check_room_at_start(model, station, keys)?;
        check_work_is_known(model, station, keys)?;
    }
    for (class, table) in classes.iter().enumerate() {
        check_time_passes(model, class, table)?;
        warn_of_idle_patience(model, class, table);
        warn_of_unseen_trace(model, class, table);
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
    if shifts.close_for_good() && model.visitors(station).any(|class| class.patience[station].is_none()) {
        return keys.forbid(
            "servers",
            "the last shift has no staff and holds for ever, so the wait of anyone who is left is infinite",
            "end with a shift that has a server, add a `period`, or give every class a `patience`",
        );
    }
    Ok(())
}

fn check_room_at_start(model: &Model, station: usize, keys: &StationKeys) -> Result<()> {
    let Some(room) = model.stations[station].most_present() else { return Ok(()) };
    let entering = model.classes.iter().filter(|class| class.route.stop(station).entry > 0.0);
    let initial: usize = entering.map(|class| class.initial).sum();
    if initial <= room || keys.servers_are_sought {
        return Ok(());
    }
    let message = format!("the {} `initial` customers do not fit into {room} places", words::count(initial));
    for key in ["capacity", "waiting_room"] {
        keys.forbid(key, &message, "start with fewer, or give more room")?;
    }
    Ok(())
}

/// For the rules that look at service times before they are served.
fn check_work_is_known(model: &Model, station: usize, keys: &StationKeys) -> Result<()> {
    let place = &model.stations[station];
    let compares_work = place.dispatch.is_some_and(|dispatch| dispatch.rule == DispatchRule::LeastWork);
    if compares_work && model.can_be_blocked_at(station) {
        let message = "`least-work` cannot tell how long a server will be blocked by the next station";
        keys.forbid("dispatch", message, "use `shortest-queue`, or let that station lose customers when it is full")?;
    }
    if (compares_work || place.orders_by_size()) && !model.knows_work(station) {
        let key = if compares_work { "dispatch" } else { "discipline" };
        let message = format!("this `{key}` needs each service time on arrival, but a schedule draws it at the start");
        keys.forbid(key, &message, "add `service_drawn = \"at-arrival\"` to each class with a schedule of service")?;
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

/// How a customer can leave again and again before it has come to a service that takes time, if it can.
fn instant_exit(model: &Model, class: &Class) -> Option<String> {
    let route = &class.route;
    let takes_time = |station: usize| class.service[station].entries().all(|law| law.mean() > 0.0);
    let mut instant_steps = vec![Vec::new(); route.stages.len()];
    for (steps, stage) in instant_steps.iter_mut().zip(&route.stages).filter(|(_, stage)| !takes_time(stage.station)) {
        steps.extend(stage.onward.iter().map(|step| step.to));
    }
    let is_reached = graph::reached(&instant_steps, route.entries.iter().map(|entry| entry.to));
    let reached = route.stages.iter().zip(is_reached).filter(|&(_, is_reached)| is_reached);
    let stations: BTreeSet<usize> = reached.map(|(stage, _)| stage.station).collect();

    let at = |stations: &[usize]| {
        if model.is_network() { format!(" at {}", model.name_stations(stations)) } else { String::new() }
    };
    for &station in &stations {
        if model.can_lose(station, class) {
            return Some(if model.is_network() {
                format!("is lost{}", at(&[station]))
            } else {
                "is lost at a full station".into()
            });
        }
        if class.patience[station].as_ref().is_some_and(|patience| patience.mean() == 0.0) {
            return Some(format!("has no patience{}", at(&[station])));
        }
    }
    let stations = Vec::from_iter(stations);
    (!stations.iter().copied().any(takes_time)).then(|| format!("needs no service{}", at(&stations)))
}

/// Of stations that nobody comes to, that block nobody, or that could block one another for ever.
pub(super) fn warn_of_the_layout(model: &Model, top: &Table) {
    let stations_where = |test: &dyn Fn(usize) -> bool| {
        let stations: Vec<usize> = (0..model.stations.len()).filter(|&station| test(station)).collect();
        (!stations.is_empty()).then(|| model.name_stations(&stations))
    };
    let mut warnings = Vec::new();
    if let Some(stations) = stations_where(&|station| !model.comes_to(Some(station), None)) {
        warnings.push(format!("no class ever comes to {stations}, so there are no rows for that"));
    }
    let is_fed = |station: usize| model.classes.iter().any(|class| class.route.stop(station).is_fed);
    let blocks_nobody = |station: usize| model.stations[station].when_full == WhenFull::Block && !is_fed(station);
    if let Some(stations) = stations_where(&blocks_nobody) {
        warnings.push(format!(
            "`when_full = \"block\"` has no effect at {stations}: only a customer from another station is blocked, and \
             one from outside is lost"
        ));
    }
    if let Some(cycle) = model.cycle_that_could_deadlock() {
        warnings.push(format!(
            "{} could deadlock: each blocks the one before it, and once all are full with every server blocked, \
             nothing moves again; a run that does not meet this may only be too short, so let one of them lose customers or \
             have unlimited room",
            model.name_stations(&cycle)
        ));
    }
    top.field.reader.warn(&warnings);
}

fn warn_of_idle_patience(model: &Model, class: usize, table: &Table) {
    let class = &model.classes[class];
    if table.has("patience") && class.patience.iter().all(Option::is_none) {
        let elsewhere = if model.is_routed() { " where it is given, or the class never comes there" } else { "" };
        let warning = format!(
            "the `patience` of class {} has no effect, since every service starts at once{elsewhere}",
            class.name
        );
        table.field.reader.warn(&[warning]);
    }
}

fn warn_of_unseen_trace(model: &Model, class: usize, table: &Table) {
    if let Some(trace) = model.classes[class].trace.as_ref().filter(|trace| trace.rows_by(model.horizon()) == 0) {
        table.field.reader.warn(&[format!(
            "no row of {} arrives by the last time asked, since the first comes at {}; ask for later `times`, or add \
             `origin = \"first\"`",
            trace.name,
            words::number(trace.times[0])
        )]);
    }
}

/// A metric that is named and cannot be given is an error. One that is only usual would go missing unseen.
pub(super) fn warn_of_missing_metrics(model: &Model, top: &Table) {
    let mut usual = [Metric::W, Metric::S].into_iter().filter(|&metric| model.observe.has(metric));
    if let Some((metric, objection)) = usual.find_map(|metric| Some((metric, model.objection(metric, None)?))) {
        top.field.reader.warn(&[format!("`{metric}` and the metrics that go with it are not given: {objection}")]);
    }
}
