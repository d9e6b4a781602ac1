//! Reading a class of customers.

use std::sync::Arc;

use super::reader::{Field, Table, canonical};
use super::{distribution, profile};
use crate::dist::Dist;
use crate::error::Result;
use crate::model::{Class, Cost, Discipline, Schedule, Station, Stream};
use crate::{limits, words};

pub(super) fn read(table: &Table, name: String, stations: &[Station], transient: bool) -> Result<Class> {
    if stations.iter().all(|station| station.discipline != Discipline::Polling) {
        table.forbid(
            &["switchover"],
            "has a meaning only under `polling`",
            "remove it, or set `discipline = \"polling\"` under [station]",
        )?;
    }
    let (arrival, service) = (table.need("arrival")?, table.need("service")?);
    let mut starts = arrival.list(limits::SCHEDULE_ENTRIES)?.into_iter().map(|entry| entry.peek("start"));
    let ordinary =
        starts.next().flatten().map(|start| start.choice(&[("equilibrium", false), ("ordinary", true)])).transpose()?;
    if let Some(start) = starts.flatten().next() {
        return Err(start.error("`start` has a meaning only in the first entry of a schedule", "move it there"));
    }
    let class = Class {
        name,
        arrival: schedule(&arrival, stream)?,
        ordinary: ordinary.unwrap_or(false),
        service: services(&service, stations)?,
        drawn_at_arrival: table
            .read("service_drawn", |drawn| drawn.choice(&[("at-start", false), ("at-arrival", true)]))?
            .unwrap_or(false),
        initial: table.read("initial", |initial| initial.count(0, limits::CUSTOMERS_PRESENT))?.unwrap_or(0),
        switchover: table.read("switchover", distribution::plain)?.unwrap_or_else(|| Dist::deterministic(0.0)),
        cost: table.read("cost", cost)?,
    };
    if class.varies() && !transient {
        let field = if class.arrivals_vary() { arrival } else { service };
        return Err(field.error(
            "input that varies in time has no steady state",
            "give `times` under [run], such as times = { from = 0, to = 48, step = 1 }",
        ));
    }
    Ok(class)
}

/// One entry, or a list of entries with `from`. `read` is told which keys are not its own.
fn schedule<T>(field: &Field, read: impl Fn(&Field, &[&str]) -> Result<T>) -> Result<Schedule<T>> {
    if !field.is_list() {
        return Ok(Schedule(vec![(0.0, read(field, &[])?)]));
    }
    let mut entries: Vec<(f64, T)> = Vec::new();
    for entry in field.filled_list(limits::SCHEDULE_ENTRIES)? {
        let example = "write it as { from = 0, dist = \"exponential\", mean = 1 }";
        let value = read(&entry, &["from"])?;
        let from = entry.peek("from").ok_or_else(|| entry.error("an entry of a schedule needs `from`", example))?;
        match entries.last() {
            None => from.number_that(|from| from == 0.0, "0 in the first entry")?,
            Some(earlier) => from.number_that(|from| from > earlier.0, "later than in the entry before")?,
        };
        entries.push((from.non_negative()?, value));
    }
    Ok(Schedule(entries))
}

fn stream(field: &Field, extra: &[&str]) -> Result<Stream> {
    let gap = distribution::read(field, &[extra, &["start"]].concat(), true)?;
    if gap.can_be_zero() {
        return Err(field.error(
            "an interarrival time of 0 is not possible: customers arrive one by one",
            "make every interarrival time positive",
        ));
    }
    let profile = field.peek("rate").filter(Field::is_table).as_ref().map(profile::read).transpose()?;
    Ok(Stream { gap, profile: profile.map(Arc::new) })
}

fn services(field: &Field, stations: &[Station]) -> Result<Vec<Schedule<Dist>>> {
    let read = |field: &Field| schedule(field, |entry, extra| distribution::read(entry, extra, false));
    let names = || stations.iter().map(|station| &station.name);
    let by_station = field.is_table()
        && field.peek("dist").is_none()
        && (stations.len() > 1 || field.peek(&canonical(&stations[0].name)).is_some());
    if !by_station {
        let example: Vec<String> = names().map(|name| format!("{name} = …")).collect();
        let help = format!("write service = {{ {} }}", example.join(", "));
        return if stations.len() == 1 {
            Ok(vec![read(field)?])
        } else {
            Err(field.error("stations in series need a service time each", &help))
        };
    }
    let entries = field.entries()?;
    let station_of = |key: &str| {
        names().position(|name| name == key).or_else(|| names().position(|name| canonical(name) == canonical(key)))
    };
    if let Some(stray) = entries.iter().find(|entry| station_of(&entry.key).is_none()) {
        return Err(field.key_error(
            stray,
            &format!("there is no station `{}`", stray.key),
            &words::suggestion(&stray.key, names()),
        ));
    }
    let service = |(index, name): (usize, &String)| match entries
        .iter()
        .filter(|entry| station_of(&entry.key) == Some(index))
        .collect::<Vec<_>>()[..]
    {
        [entry] => read(&field.child(entry)),
        _ => Err(field.error(
            &format!("station `{name}` needs exactly one service time"),
            &format!("give `{name} = …` once; 0 passes straight through"),
        )),
    };
    names().enumerate().map(service).collect()
}

fn cost(field: &Field) -> Result<Cost> {
    let expression = field.expression().map_err(|error| match field.word() {
        Some(_) => error,
        None => field.error(
            "`cost` is an expression in the class's mean wait W",
            "write it in quotes, such as \"3*W\" or \"W^2\"",
        ),
    })?;
    let is_wait = |name: &String| name == "W" || (name == "w" && !field.reader.parameters.contains_key("w"));
    let known = expression.names.iter().map(|name| (!is_wait(name)).then(|| field.parameter(name)).transpose());
    let known: Vec<Option<f64>> = known.collect::<Result<_>>()?;
    Ok(Cost(Arc::new(move |wait| {
        expression.evaluate(&known.iter().map(|value| value.unwrap_or(wait)).collect::<Vec<_>>())
    })))
}
