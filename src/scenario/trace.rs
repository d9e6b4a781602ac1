//! Reading a class whose customers are replayed from a log.

use std::path::{Component, Path};

use super::field::Field;
use super::table::Table;
use crate::error::{ErrorKind, Result};
use crate::input::DecimalMark;
use crate::limits;
use crate::logs::trace::{Origin, TraceRequest};
use crate::logs::{DateOrder, Unreadable, zone_named};
use crate::model::Trace;
use crate::units::TimeUnit;

pub(super) const ARRIVAL_KEYS: &[&str] =
    &["trace", "column", "scale", "decimal", "unit", "origin", "date_order", "sheet", "zone", "unreadable"];
pub(super) const SERVICE_KEYS: &[&str] = &["trace", "column", "scale", "decimal"];
pub(super) const ORIGINS: [(&str, Origin); 2] = [("first", Origin::FirstArrival), ("midnight", Origin::Midnight)];

pub(super) fn is_trace(field: &Field) -> bool {
    field.peek("trace").is_some()
}

/// `services` holds the field of each station, if the class comes there. `None` if nothing is replayed.
pub(super) fn read(arrival: Option<&Field>, services: &[Option<Field>]) -> Result<Option<Trace>> {
    let mut replayed = Vec::new();
    for (station, field) in services.iter().enumerate() {
        if let Some(field) = field.as_ref().filter(|field| is_trace(field)) {
            replayed.push((station, Table::new(field, SERVICE_KEYS)?));
        }
    }
    let arrival = arrival.filter(|field| is_trace(field)).map(|field| Table::new(field, ARRIVAL_KEYS)).transpose()?;
    let name = arrival.as_ref().map(file_name).transpose()?;
    for (_, table) in &replayed {
        if !name.as_ref().is_some_and(|name| file_name(table).is_ok_and(|own| is_same_path(&own, name))) {
            return Err(table.need("trace")?.error(
                "replayed service times stay with their rows, so `arrival` must replay the same file",
                "name this file in arrival = { trace = … }, or draw its values with { dist = \"empirical\", file = … }",
            ));
        }
    }
    let Some((arrival, name)) = arrival.zip(name) else { return Ok(None) };

    let tables: Vec<&Table> = [&arrival].into_iter().chain(replayed.iter().map(|(_, table)| table)).collect();
    let mut columns = columns(&name, &tables)?.into_iter();
    let mut trace = Trace { name, times: columns.next().unwrap_or_default(), services: vec![None; services.len()] };
    for ((station, _), durations) in replayed.iter().zip(columns) {
        trace.services[*station] = Some(durations);
    }
    Ok(Some(trace))
}

fn is_same_path(first: &str, second: &str) -> bool {
    let parts = |path| Path::new(path).components().filter(|&part| part != Component::CurDir);
    parts(first).eq(parts(second))
}

fn file_name(table: &Table) -> Result<String> {
    let file = table.need("trace")?;
    file.word().map_or_else(|| file.text(), Ok)
}

/// One for each of `tables`, of which the first is that of the arrivals.
fn columns(name: &str, tables: &[&Table]) -> Result<Vec<Vec<f64>>> {
    let arrival = tables[0];

    let request = TraceRequest {
        arrival: arrival.read("column", Field::text)?,
        durations: tables[1..].iter().map(|table| table.read("column", Field::text)).collect::<Result<_>>()?,
        unit: unit(arrival)?,
        date_order: arrival.read("date_order", |field| field.choice(&DateOrder::CHOICES))?,
        origin: arrival.read("origin", |field| field.choice(&ORIGINS))?,
        sheet: arrival.read("sheet", Field::text)?,
        zone: arrival.read("zone", |field| zone_named(&field.text()?).map_err(|cause| field.error(&cause, "")))?,
        unreadable: arrival.read("unreadable", |field| field.choice(&Unreadable::CHOICES))?.unwrap_or_default(),
    };

    let file = arrival.need("trace")?;
    let data = file.reader.files.read_trace(name, &request, decimal_mark(tables)?).map_err(|error| {
        let help = if error.kind() == ErrorKind::Io { "a path is relative to the scenario's file" } else { "" };
        let message = error.to_string();
        let first_quoted = message.split('`').nth(1);
        let is_named = |column: &Field| column.text().is_ok_and(|name| Some(name.as_str()) == first_quoted);
        let column_at_fault = tables.iter().filter_map(|table| table.get("column")).find(is_named);
        column_at_fault.as_ref().unwrap_or(&file).error(&message, help)
    })?;
    file.reader.warn(&data.warnings);
    tables.iter().zip(&data.columns).map(|(table, values)| scaled(table, values)).collect()
}

/// That of the scenario, which the trace may give too.
fn unit(arrival: &Table) -> Result<Option<TimeUnit>> {
    let at_the_top = arrival.field.reader.frame.unit;
    let own =
        arrival.read("unit", |field| match field.choice(&TimeUnit::by_name())? {
            own if at_the_top.is_none_or(|unit| unit == own) => Ok(own),
            _ => Err(field
                .error("this `unit` is the scenario's, and differs from that at its top", "keep the one at the top")),
        })?;
    Ok(own.or(at_the_top))
}

/// A file has one, whichever table gives it.
fn decimal_mark(tables: &[&Table]) -> Result<Option<DecimalMark>> {
    let mut mark = None;
    for field in tables.iter().filter_map(|table| table.get("decimal")) {
        let own = field.choice(&DecimalMark::CHOICES)?;
        if mark.replace(own).is_some_and(|earlier| earlier != own) {
            return Err(field.error("the same file is given two decimal marks", "keep one"));
        }
    }
    Ok(mark)
}

fn scaled(table: &Table, values: &[f64]) -> Result<Vec<f64>> {
    let Some(field) = table.get("scale") else { return Ok(values.to_vec()) };
    let largest = values.iter().copied().fold(0.0, f64::max);
    field.number_that(|scale| scale * largest <= limits::MAGNITUDE, "so small that no time passes 1e15")?;
    let scale = field.positive()?;
    Ok(values.iter().map(|value| value * scale).collect())
}
