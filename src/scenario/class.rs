//! Reading a class of customers.

use std::sync::Arc;

use super::distribution::{self, LawOf};
use super::field::Field;
use super::keys::canonical;
use super::profile;
use super::table::Table;
use crate::dist::Dist;
use crate::error::Result;
use crate::model::{Class, Cost, Discipline, Population, Schedule, Station, Stream};
use crate::{limits, words};

/// Each with whether a renewal lies at time 0.
pub(super) const STARTS: [(&str, bool); 2] = [("equilibrium", false), ("ordinary", true)];
/// Each with whether the service time is drawn on arrival.
pub(super) const SERVICE_DRAWN: [(&str, bool); 2] = [("at-start", false), ("at-arrival", true)];

pub(super) fn read(table: &Table, name: String, stations: &[Station], is_transient: bool) -> Result<Class> {
    if stations.iter().all(|station| station.discipline != Discipline::Polling) {
        table.forbid(
            &["switchover"],
            "has a meaning only under `polling`",
            "remove it, or set `discipline = \"polling\"` under [station]",
        )?;
    }
    let population = population(table)?;
    let arrival = if population.is_some() { None } else { Some(table.need("arrival")?) };
    let service = table.need("service")?;
    let ordinary = arrival.as_ref().map(starts_with_renewal).transpose()?.unwrap_or(false);
    let streams = arrival.as_ref().map(|arrival| schedule(arrival, stream)).transpose()?;
    let services = services(&service, stations)?;

    let class = Class {
        name,
        ordinary,
        arrival: streams.unwrap_or_else(|| nominal_stream(population.as_ref(), &services, stations)),
        population,
        service: services,
        patience: table.read("patience", |field| patience(field, stations))?.unwrap_or(vec![None; stations.len()]),
        drawn_at_arrival: table.read("service_drawn", |field| field.choice(&SERVICE_DRAWN))?.unwrap_or(false),
        initial: table.read("initial", |field| field.count(0, limits::CUSTOMERS_PRESENT))?.unwrap_or(0),
        switchover: table.read("switchover", distribution::duration)?.unwrap_or_else(|| Dist::deterministic(0.0)),
        cost: table.read("cost", cost)?,
    };

    if class.varies() && !is_transient {
        let varying = arrival.filter(|_| class.arrivals_vary()).unwrap_or(service);
        return Err(varying.error(
            "input that varies in time has no steady state",
            "give `times` under [run], such as times = { from = 0, to = 48, step = 1 }",
        ));
    }
    Ok(class)
}

fn population(table: &Table) -> Result<Option<Population>> {
    let Some(size) = table.read("population", |field| field.count(1, limits::CUSTOMERS_PRESENT))? else {
        table.forbid(
            &["think"],
            "belongs to a closed class",
            "add `population` in place of `arrival`, or remove it",
        )?;
        return Ok(None);
    };
    table.forbid(
        &["arrival"],
        "cannot stand beside `population`: the customers of a closed class arrive when they have done thinking",
        "give either `arrival`, or `population` and `think`",
    )?;
    table.forbid(&["initial"], "cannot stand beside `population`: all are thinking at time 0", "remove it")?;
    Ok(Some(Population { size, think: distribution::duration(&table.need("think")?)? }))
}

/// What stands for the stream of a closed class: the rate that it would have if nobody waited, as far as the slowest
/// station allows.
fn nominal_stream(
    population: Option<&Population>,
    services: &[Schedule<Dist>],
    stations: &[Station],
) -> Schedule<Stream> {
    let means = || services.iter().map(|laws| laws.first().mean());
    let in_service: f64 = means().sum();
    let unhindered =
        population.map_or(0.0, |population| (population.think.mean() + in_service) / population.size as f64);
    let at_each_station = means().zip(stations).map(|(mean, station)| mean / station.total_speed());
    let gap = at_each_station.fold(unhindered, f64::max).max(1.0 / limits::MAGNITUDE);
    Schedule::new(Stream { gap: Dist::exponential(gap), profile: None })
}

/// One for each station. Where all start at once it has no effect, and is dropped.
fn patience(field: &Field, stations: &[Station]) -> Result<Vec<Option<Dist>>> {
    let names: Vec<&str> = stations.iter().map(|station| station.name.as_str()).collect();
    let mut laws = Vec::new();
    if is_keyed_by_station(field, &names) {
        for (name, entries) in names.iter().zip(entries_by_station(field, &names)?) {
            if entries.len() > 1 {
                return Err(field.error(&format!("station `{name}` has more than one patience"), "keep one"));
            }
            laws.push(entries.first().map(distribution::duration).transpose()?);
        }
    } else {
        laws = vec![Some(distribution::duration(field)?); stations.len()];
    }
    Ok(laws.into_iter().zip(stations).map(|(law, station)| law.filter(|_| !station.serves_at_once())).collect())
}

fn starts_with_renewal(arrival: &Field) -> Result<bool> {
    let mut is_ordinary = false;
    for (index, entry) in arrival.list(limits::SCHEDULE_ENTRIES)?.iter().enumerate() {
        let Some(start) = entry.peek("start") else { continue };
        if index > 0 {
            return Err(start.error("`start` has a meaning only in the first entry of a schedule", "move it there"));
        }
        is_ordinary = start.choice(&STARTS)?;
    }
    Ok(is_ordinary)
}

/// One entry, or a list of entries with `from`. `read` is told which keys are not its own.
fn schedule<T>(field: &Field, read: impl Fn(&Field, &[&str]) -> Result<T>) -> Result<Schedule<T>> {
    if !field.is_list() {
        return Ok(Schedule::new(read(field, &[])?));
    }

    let entries = field.filled_list(limits::SCHEDULE_ENTRIES)?;
    let mut schedule = Schedule::new(read(&entries[0], &["from"])?);
    let mut from = in_force_from(&entries[0], None)?;
    for entry in &entries[1..] {
        let value = read(entry, &["from"])?;
        from = in_force_from(entry, Some(from))?;
        schedule.push(from, value);
    }
    Ok(schedule)
}

fn in_force_from(entry: &Field, previous: Option<f64>) -> Result<f64> {
    let Some(from) = entry.peek("from") else {
        let example = "write it as { from = 0, dist = \"exponential\", mean = 1 }";
        return Err(entry.error("an entry of a schedule needs `from`", example));
    };
    match previous {
        None => from.number_that(|from| from == 0.0, "0 in the first entry")?,
        Some(previous) => from.number_that(|from| from > previous, "later than in the entry before")?,
    };
    from.non_negative()
}

fn stream(field: &Field, other_keys: &[&str]) -> Result<Stream> {
    let gap = distribution::read(field, LawOf::Interarrival, &[other_keys, &["start"]].concat())?;
    if gap.can_be_zero() {
        return Err(field.error(
            "an interarrival time of 0 is not possible: customers arrive one by one",
            "make every interarrival time positive",
        ));
    }

    let profile = match field.peek("rate") {
        Some(rate) if rate.is_table() => Some(Arc::new(profile::read(&rate)?)),
        _ => None,
    };
    Ok(Stream { gap, profile })
}

fn service(field: &Field) -> Result<Schedule<Dist>> {
    schedule(field, |entry, other_keys| distribution::read(entry, LawOf::Duration, other_keys))
}

/// One for each station.
fn services(field: &Field, stations: &[Station]) -> Result<Vec<Schedule<Dist>>> {
    let names: Vec<&str> = stations.iter().map(|station| station.name.as_str()).collect();
    if is_keyed_by_station(field, &names) {
        return services_by_station(field, &names);
    }

    if names.len() > 1 {
        let example: Vec<String> = names.iter().map(|name| format!("{name} = …")).collect();
        let help = format!("write service = {{ {} }}", example.join(", "));
        return Err(field.error("stations in series need a service time each", &help));
    }
    Ok(vec![service(field)?])
}

fn is_keyed_by_station(field: &Field, names: &[&str]) -> bool {
    if !field.is_table() || field.peek("dist").is_some() {
        return false;
    }
    names.len() > 1 || field.peek(&canonical(names[0])).is_some()
}

fn entries_by_station<'a>(field: &Field<'a>, names: &[&str]) -> Result<Vec<Vec<Field<'a>>>> {
    let mut entries_by_station = vec![Vec::new(); names.len()];
    for entry in field.entries()? {
        let Some(station) = station_called(&entry.key, names) else {
            let message = format!("there is no station `{}`", entry.key);
            return Err(field.key_error(entry, &message, &words::suggestion(&entry.key, names)));
        };
        entries_by_station[station].push(field.child(entry));
    }
    Ok(entries_by_station)
}

fn services_by_station(field: &Field, names: &[&str]) -> Result<Vec<Schedule<Dist>>> {
    let mut services = Vec::new();
    for (name, entries) in names.iter().zip(entries_by_station(field, names)?) {
        let [entry] = &entries[..] else {
            let message = format!("station `{name}` needs exactly one service time");
            return Err(field.error(&message, &format!("give `{name} = …` once; 0 passes straight through")));
        };
        services.push(service(entry)?);
    }
    Ok(services)
}

/// The station with exactly this name, or else with this name in another spelling.
fn station_called(key: &str, names: &[&str]) -> Option<usize> {
    let exact = names.iter().position(|&name| name == key);
    exact.or_else(|| names.iter().position(|name| canonical(name) == canonical(key)))
}

fn cost(field: &Field) -> Result<Cost> {
    if !field.is_text() {
        return Err(field.error(
            "`cost` is an expression in the class's mean wait W",
            "write it in quotes, such as \"3*W\" or \"W^2\"",
        ));
    }
    let expression = field.expression()?;

    // The value of each name; `None` for the wait.
    let mut constants: Vec<Option<f64>> = Vec::new();
    for name in &expression.names {
        let is_wait = name == "W" || (name == "w" && field.reader.parameter("w").is_none());
        constants.push(if is_wait { None } else { Some(field.parameter(name)?) });
    }

    Ok(Cost(Arc::new(move |wait| {
        let values: Vec<f64> = constants.iter().map(|constant| constant.unwrap_or(wait)).collect();
        expression.evaluate(&values)
    })))
}
