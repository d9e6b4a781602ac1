//! A log's rows for a replay: in order of time, each with its own durations.

use jiff::tz::TimeZone;

use super::cells::date::DateOrder;
use super::log::{Customers, Log, Outcome, Records};
use super::read::{self, ReadLog};
use super::reading::{Reading, Source, Unreadable};
use super::remarks::Remarks;
use crate::error::Result;
use crate::input::DataFile;
use crate::limits;
use crate::units::{DAY, TimeUnit};
use crate::words::counted;

/// Seconds on a clock have no more digits than this, so what lies beyond in a difference of two is noise.
const TICKS_PER_SECOND: f64 = 1e7;

/// The instant of a log that is time 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    FirstArrival,
    /// Of the first arrival's day. Bare numbers stay as they are.
    Midnight,
}

#[derive(Debug)]
pub(crate) struct TraceRequest {
    /// Columns that are not named are looked for.
    pub arrival: Option<String>,
    pub durations: Vec<Option<String>>,
    /// That of the scenario.
    pub unit: Option<TimeUnit>,
    pub date_order: Option<DateOrder>,
    pub origin: Option<Origin>,
    pub sheet: Option<String>,
    pub zone: Option<TimeZone>,
    pub unreadable: Unreadable,
}

pub(crate) struct TraceRows {
    /// The times of arrival, rising from 0 or later, and then each list of durations.
    pub columns: Vec<Vec<f64>>,
    pub warnings: Vec<String>,
}

impl TraceRequest {
    /// Each list of durations takes a reading of its own.
    fn readings<'a>(&'a self, file: &DataFile) -> Vec<Reading<'a>> {
        let reading = |durations: Option<&'a Option<String>>| Reading {
            source: Source::Trace,
            arrival: self.arrival.as_deref().or((file.width() == 1).then_some("1")),
            service: durations.and_then(Option::as_deref),
            class: Some("none"),
            wants_durations: durations.is_some(),
            unit: self.unit,
            date_order: self.date_order,
            zone: self.zone.clone(),
            unreadable: self.unreadable,
            ..Reading::default()
        };
        if self.durations.is_empty() {
            vec![reading(None)]
        } else {
            self.durations.iter().map(Some).map(reading).collect()
        }
    }
}

pub(crate) fn read(file: &DataFile, request: &TraceRequest) -> Result<TraceRows> {
    let mut remarks = Remarks::default();
    let mut columns: Vec<Vec<f64>> = Vec::new();
    let mut unit = request.unit;
    for mut reading in request.readings(file) {
        reading.unit = unit;
        let found = read_customers(file, &reading, &mut remarks)?;
        let log = &found.log;
        let Records::Customers(customers) = &log.records else { continue };
        if columns.is_empty() {
            describe(&found, request, &mut remarks);
            columns.push(since_origin(log, customers, request.origin));
            unit = log.unit;
        }
        if customers.len() != columns[0].len() {
            return Err(
                file.error("its rows change with the column of service times; name that of the arrivals with `column`")
            );
        }
        if reading.wants_durations {
            columns.push(services(log, customers, &mut remarks));
        }
    }

    let rows = usable_rows(file, &columns)?;
    let columns = columns.iter().map(|column| rows.iter().map(|&row| column[row] + 0.0).collect()).collect();
    let mut warnings: Vec<String> = Vec::new();
    for warning in remarks.warnings.iter().map(|warning| format!("{}: {warning}", file.name)) {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    Ok(TraceRows { columns, warnings })
}

fn read_customers(file: &DataFile, reading: &Reading, remarks: &mut Remarks) -> Result<ReadLog> {
    let found = read::read(file, reading, remarks)?;
    found.warn_of_whole_stays(remarks);
    let lacks = |has_none: fn(&Customers) -> bool| !matches!(&found.log.records, Records::Customers(customers) if !has_none(customers));
    if lacks(|customers| customers.arrivals.is_empty()) {
        return Err(file.error("it is not plain which column holds the times of arrival; add `column`"));
    }
    if reading.wants_durations && lacks(|customers| customers.services.is_empty()) {
        return Err(file.error("it is not plain which column holds the service times; add `column`"));
    }
    // A trace shows no notes, so what was not named becomes a warning.
    let columns = remarks.diagnostics.iter().rev().find_map(|note| note.strip_prefix("Columns: "));
    let is_named = reading.arrival.is_some() && (reading.service.is_some() || !reading.wants_durations);
    if let Some(columns) = columns.filter(|_| !is_named) {
        remarks.warn(format!("taken are {}; `column` can name another", columns.trim_end_matches('.')));
    }
    Ok(found)
}

/// Says what had to be assumed of the unit, of time 0 and of the order.
fn describe(found: &ReadLog, request: &TraceRequest, remarks: &mut Remarks) {
    let log = &found.log;
    if log.clock.is_some() && request.origin.is_none() {
        remarks.warn("time 0 is the first arrival; `origin` can make it `midnight`, or confirm it as `first`");
    }
    if let Some(unit) = log.unit.filter(|_| request.unit.is_none() && log.clock.is_some()) {
        remarks.warn(format!(
            "the scenario's unit of time, and that of any column that names none, is taken as {}; `unit` can give it",
            unit.name
        ));
    }
    if let Some(line) = found.first_line_out_of_order {
        remarks.warn(format!("the rows are not in order of arrival (the first on line {line}), and were sorted"));
    }
}

fn since_origin(log: &Log, customers: &Customers, origin: Option<Origin>) -> Vec<f64> {
    let first = customers.arrivals[0];
    let day = log.in_unit(DAY).unwrap_or(DAY);
    let zero = match (&log.clock, origin) {
        (None, Some(Origin::FirstArrival)) | (Some(_), Some(Origin::FirstArrival) | None) => first,
        (None, _) => 0.0,
        (Some(_), Some(Origin::Midnight)) => (first / day).floor() * day,
    };
    customers.arrivals.iter().map(|time| without_noise(log, time - zero)).collect()
}

/// NaN for those who were not served.
fn services(log: &Log, customers: &Customers, remarks: &mut Remarks) -> Vec<f64> {
    let unserved = customers.count(Outcome::Abandoned) + customers.count(Outcome::Lost);
    if unserved > 0 {
        remarks.warn(format!("set aside {} of customers who were not served", counted(unserved, "row")));
    }
    let service = |(&service, &outcome): (&f64, &Outcome)| {
        if outcome == Outcome::Served { without_noise(log, service) } else { f64::NAN }
    };
    customers.services.iter().zip(&customers.outcomes).map(service).collect()
}

fn without_noise(log: &Log, time: f64) -> f64 {
    match log.unit.filter(|_| log.clock.is_some()) {
        Some(unit) => unit.express((time * unit.seconds * TICKS_PER_SECOND).round() / TICKS_PER_SECOND),
        None => time,
    }
}

fn usable_rows(file: &DataFile, columns: &[Vec<f64>]) -> Result<Vec<usize>> {
    if columns[0][0] < 0.0 {
        return Err(file.error("the first arrival lies before time 0; add `origin = \"first\"`"));
    }
    if columns.iter().flatten().any(|&time| time > limits::MAGNITUDE) {
        return Err(file.error("a time is past the limit of 1e15; correct or remove it"));
    }
    let rows: Vec<usize> =
        (0..columns[0].len()).filter(|&row| columns.iter().all(|column| !column[row].is_nan())).collect();
    if rows.is_empty() {
        return Err(file.error("no row has a service to replay; check `column`"));
    }
    Ok(rows)
}
