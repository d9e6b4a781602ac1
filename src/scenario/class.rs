//! Reading a class of customers.

use std::sync::Arc;

use super::by_station::StationNames;
use super::distribution::{self, LawOf};
use super::field::Field;
use super::table::Table;
use super::{batch, markov_arrivals, profile, route, trace};
use crate::dist::Dist;
use crate::error::Result;
use crate::model::{Class, Cost, Discipline, Population, Preemption, Route, Schedule, Station, Stream, Trace};
use crate::{limits, words};

/// Each with whether a renewal lies at time 0.
pub(super) const STARTS: [(&str, bool); 2] = [("equilibrium", false), ("ordinary", true)];
/// Each with whether the service time is drawn on arrival.
pub(super) const SERVICE_DRAWN: [(&str, bool); 2] = [("at-start", false), ("at-arrival", true)];

const STATIONS_IN_EXAMPLE: usize = 6;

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
    let streams = arrival.as_ref().filter(|arrival| !trace::is_trace(arrival)).map(streams).transpose()?;
    let names = StationNames::of(stations);
    let route = route::read(table, &name, &names)?;
    let service_fields = service_by_station(&service, &route, &names)?;
    let trace = trace::read(arrival.as_ref(), &service_fields)?;
    if let Some(trace) = &trace {
        check_trace(trace, table, stations, is_transient)?;
    }
    let services = services(&service_fields, trace.as_ref())?;
    let patience = table.read("patience", |field| patience(field, &route, stations))?;

    let class = Class {
        name,
        ordinary,
        arrival: streams.unwrap_or_else(|| match &trace {
            Some(trace) => stream_like(trace),
            None => nominal_stream(population.as_ref(), &route, &services, stations),
        }),
        batch: table.read("batch", batch::read)?.flatten(),
        trace: trace.map(Arc::new),
        population,
        route,
        service: services,
        patience: patience.unwrap_or(vec![None; stations.len()]),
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

fn check_trace(trace: &Trace, table: &Table, stations: &[Station], is_transient: bool) -> Result<()> {
    if !is_transient {
        let last = words::given(trace.times[trace.times.len() - 1].ceil());
        let help = format!("give `times` under [run]; times = [{last}] gives the waits of all its rows");
        table.forbid(&["arrival"], "replays a `trace`, which ends and so has no steady state", &help)?;
    }
    table.forbid(&["batch"], "cannot go with a `trace`, whose rows are single customers", "repeat the rows instead")?;
    for (station, _) in stations.iter().zip(&trace.services).filter(|(_, services)| services.is_some()) {
        table.forbid(&["initial"], "customers have no row from which to replay their service", "add rows at time 0")?;
        if station.preemption == Preemption::RepeatDifferent {
            let reason = "replays one time for each row, but `repeat-different` needs fresh ones";
            table.forbid(&["service"], reason, "use `repeat-identical` or `resume`")?;
        }
    }
    Ok(())
}

/// What stands for the stream of a replayed class.
fn stream_like(trace: &Trace) -> Schedule<Stream> {
    let mean_gap = trace.times[trace.times.len() - 1] / trace.times.len() as f64;
    Schedule::new(Stream::poisson(if mean_gap >= 1.0 / limits::MAGNITUDE { mean_gap } else { 1.0 }))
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
    table.forbid(&["batch"], "cannot stand beside `population`: each customer comes back by itself", "remove it")?;
    Ok(Some(Population { size, think: distribution::duration(&table.need("think")?)? }))
}

/// What stands for the stream of a closed class: the rate that it would have if nobody waited, as far as the slowest
/// station allows.
fn nominal_stream(
    population: Option<&Population>,
    route: &Route,
    services: &[Schedule<Dist>],
    stations: &[Station],
) -> Schedule<Stream> {
    let demands = || services.iter().enumerate().map(|(station, laws)| route.visits(station) * laws.first().mean());
    let in_service: f64 = demands().sum();
    let unhindered =
        population.map_or(0.0, |population| (population.think.mean() + in_service) / population.size as f64);
    let at_each_station = demands().zip(stations).map(|(demand, station)| demand / station.total_speed());
    let gap = at_each_station.fold(unhindered, f64::max).max(1.0 / limits::MAGNITUDE);
    Schedule::new(Stream::poisson(gap))
}

/// One for each station. Where the class never comes or all start at once it has no effect, and is dropped.
fn patience(field: &Field, route: &Route, stations: &[Station]) -> Result<Vec<Option<Dist>>> {
    let names = StationNames::of(stations);
    let mut laws = vec![None; stations.len()];
    if names.are_keys_of(field) {
        for (station, entry) in names.entries_of(field)? {
            laws[station] = Some(distribution::duration(&entry)?);
        }
    } else {
        laws.fill(Some(distribution::duration(field)?));
    }
    let can_wait = |station: usize| route.reaches(station) && !stations[station].serves_at_once();
    Ok(laws.into_iter().enumerate().map(|(station, law)| law.filter(|_| can_wait(station))).collect())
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

fn streams(field: &Field) -> Result<Schedule<Stream>> {
    match markov_arrivals::read(field)? {
        Some(stream) => Ok(Schedule::new(stream)),
        None => schedule(field, renewal_stream),
    }
}

fn renewal_stream(field: &Field, other_keys: &[&str]) -> Result<Stream> {
    let gap = distribution::read(field, LawOf::Interarrival, &[other_keys, &["start"]].concat())?;
    if gap.can_be_zero() {
        return Err(field.error(
            "an interarrival time of 0 is not possible",
            "make every interarrival time positive, and give a `batch` for customers who come together",
        ));
    }

    let profile = match field.peek("rate") {
        Some(rate) if rate.is_table() => Some(Arc::new(profile::read(&rate)?)),
        _ => None,
    };
    Ok(Stream { gap, profile, phases: None })
}

fn service(field: &Field) -> Result<Schedule<Dist>> {
    schedule(field, |entry, other_keys| distribution::read(entry, LawOf::Duration, other_keys))
}

/// One for each station, which is 0 where there is no field.
fn services(fields: &[Option<Field>], trace: Option<&Trace>) -> Result<Vec<Schedule<Dist>>> {
    let at_station = |(station, field): (usize, &Option<Field>)| match (
        field,
        trace.and_then(|trace| trace.services[station].as_ref()),
    ) {
        (_, Some(replayed)) => Ok(Schedule::new(distribution::equally_likely(replayed))),
        (Some(field), None) => service(field),
        (None, None) => Ok(Schedule::new(Dist::deterministic(0.0))),
    };
    fields.iter().enumerate().map(at_station).collect()
}

/// One wherever the route comes.
fn service_by_station<'a>(field: &Field<'a>, route: &Route, stations: &StationNames) -> Result<Vec<Option<Field<'a>>>> {
    let reached: Vec<usize> = (0..stations.count()).filter(|&station| route.reaches(station)).collect();
    let entries = match reached[..] {
        _ if stations.are_keys_of(field) => stations.entries_of(field)?,
        [only] => vec![(only, field.clone())],
        _ => {
            let example =
                reached.iter().take(STATIONS_IN_EXAMPLE).map(|&station| format!("{} = …", stations.name(station)));
            let help = format!("write service = {{ {} }}", Vec::from_iter(example).join(", "));
            return Err(field.error("the stations that this class comes to need a service time each", &help));
        }
    };

    let mut services = vec![None; stations.count()];
    for (station, entry) in entries {
        if route.reaches(station) {
            services[station] = Some(entry);
        } else if !trace::is_trace(&entry) {
            // It is not used, but must be sound.
            service(&entry)?;
        }
    }
    if let Some(&station) = reached.iter().find(|&&station| services[station].is_none()) {
        let name = stations.name(station);
        let message = format!("station `{name}` needs exactly one service time");
        return Err(field.error(&message, &format!("give `{name} = …` once; 0 passes straight through")));
    }
    Ok(services)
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
