//! A log's rows for a replay: in order of time, each with its own durations.

use super::cells::ColumnReader;
use super::chooser;
use super::date::DateOrder;
use super::instants::{Instants, TimeScale};
use super::lengths::{self, ServiceTimes};
use super::reading::{Reading, Source};
use super::remarks::Remarks;
use super::set_aside::{RowFlaw, SetAside};
use super::unit::{DAY, TimeUnit};
use crate::error::{Error, Result};
use crate::input::DelimitedFile;
use crate::limits;
use crate::words::listed;

/// Seconds since 1970 have no more digits than this, so what lies beyond in a difference of two is noise.
const TICKS_PER_SECOND: f64 = 1e6;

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
}

pub(crate) struct TraceRows {
    /// The times of arrival, rising from 0 or later, and then each list of durations.
    pub columns: Vec<Vec<f64>>,
    pub warnings: Vec<String>,
}

impl TraceRequest {
    fn reading<'a>(&'a self, durations: Option<&'a Option<String>>) -> Reading<'a> {
        Reading {
            source: Source::Trace,
            arrival: self.arrival.as_deref(),
            service: durations.and_then(Option::as_deref),
            count: None,
            class: None,
            wants_durations: durations.is_some(),
            unit: self.unit,
            date_order: self.date_order,
            bin: None,
        }
    }
}

pub(crate) fn read(file: &DelimitedFile, request: &TraceRequest) -> Result<TraceRows> {
    let mut remarks = Remarks::default();
    let arrivals = arrivals(file, request, &mut remarks)?;
    let mut services = Vec::new();
    for column in &request.durations {
        services.push(durations(file, request.reading(Some(column)), &mut remarks)?);
    }

    let named_units = [arrivals.scale.unit()].into_iter().chain(services.iter().map(|service| service.unit));
    let unit = request.unit.or(named_units.flatten().next());
    describe_clock(request, &arrivals, &services, unit, &mut remarks);
    let is_on_a_clock = !matches!(arrivals.scale, TimeScale::Bare(_));
    let mut columns = vec![in_unit(since_origin(&arrivals, request.origin), arrivals.scale.unit(), unit)];
    for ServiceTimes { mut lengths, unit: own } in services {
        if is_on_a_clock && own == arrivals.scale.unit() && are_differences(&lengths) {
            lengths = lengths.into_iter().map(without_noise).collect();
        }
        columns.push(in_unit(lengths, own, unit));
    }

    let rows = usable_rows(file, &columns, &mut remarks)?;
    let columns = columns.iter().map(|column| rows.iter().map(|&row| column[row] + 0.0).collect()).collect();
    let warnings = remarks.warnings.iter().map(|warning| format!("{}: {warning}", file.name)).collect();
    Ok(TraceRows { columns, warnings })
}

fn arrivals(file: &DelimitedFile, request: &TraceRequest, remarks: &mut Remarks) -> Result<Instants> {
    let reading = request.reading(None);
    let roles = chooser::choose(file, &reading)?;
    let Some(index) = roles.arrival else { return Err(not_plain(file, "the times of arrival")) };
    let instants = ColumnReader { file, roles: &roles, reading: &reading }.arrivals(index)?;
    if request.arrival.is_none() && file.width() > 1 {
        remarks.warn(format!("the arrivals are taken from `{}`; `column` can name another", file.headers[index]));
    }
    remarks.warnings.extend(instants.doubt.clone());
    Ok(instants)
}

fn durations(file: &DelimitedFile, reading: Reading, remarks: &mut Remarks) -> Result<ServiceTimes> {
    let roles = chooser::choose(file, &reading)?;
    let Some(columns) = roles.service else { return Err(not_plain(file, "the service times")) };
    if reading.service.is_none() {
        remarks.warn(format!("the service times are taken from {}; `column` can name another", columns.name(file)));
    }
    roles.warn_of_waiting_in_service(file, remarks);
    lengths::read(&ColumnReader { file, roles: &roles, reading: &reading }, columns, remarks)
}

fn not_plain(file: &DelimitedFile, what: &str) -> Error {
    let choices = listed(file.headers.iter().map(|header| format!("`{header}`")), "or");
    file.error(&format!("it is not plain which column holds {what}; add `column` with one of {choices}"))
}

/// Says what had to be assumed of the unit and of time 0.
fn describe_clock(
    request: &TraceRequest,
    arrivals: &Instants,
    services: &[ServiceTimes],
    unit: Option<TimeUnit>,
    remarks: &mut Remarks,
) {
    let is_on_a_clock = !matches!(arrivals.scale, TimeScale::Bare(_));
    if is_on_a_clock && request.origin.is_none() {
        remarks.warn("time 0 is the first arrival; `origin` can make it `midnight`, or confirm it as `first`");
    }
    let differ = services.iter().any(|service| service.unit != arrivals.scale.unit());
    if let Some(unit) = unit.filter(|_| request.unit.is_none() && (is_on_a_clock || differ)) {
        remarks.warn(format!(
            "the scenario's unit of time, and that of any column that names none, is taken as {}; `unit` can give it",
            unit.name
        ));
    }
}

fn since_origin(arrivals: &Instants, origin: Option<Origin>) -> Vec<f64> {
    let first = arrivals.earliest();
    let times = arrivals.local.iter();
    match (arrivals.scale, origin) {
        (TimeScale::Bare(_), Some(Origin::FirstArrival)) => times.map(|time| time - first).collect(),
        (TimeScale::Bare(_), _) => times.copied().collect(),
        (_, Some(Origin::Midnight)) => times.map(|time| without_noise(time - (first / DAY).floor() * DAY)).collect(),
        _ => times.map(|time| without_noise(time - first)).collect(),
    }
}

fn without_noise(seconds: f64) -> f64 {
    (seconds * TICKS_PER_SECOND).round() / TICKS_PER_SECOND
}

/// Whether durations have only the digits that the difference of two dates keeps.
fn are_differences(seconds: &[f64]) -> bool {
    /// One over the spacing of floats at a billion seconds.
    const FINEST_DIVISION: f64 = (1 << 23) as f64;
    seconds.iter().all(|length| length.is_nan() || (length * FINEST_DIVISION).fract() == 0.0)
}

fn in_unit(values: Vec<f64>, own: Option<TimeUnit>, wanted: Option<TimeUnit>) -> Vec<f64> {
    match own.zip(wanted).filter(|(own, wanted)| own != wanted) {
        Some((own, wanted)) => values.into_iter().map(|value| wanted.express(value * own.seconds)).collect(),
        None => values,
    }
}

/// In order of time, and of the file within an instant.
fn usable_rows(file: &DelimitedFile, columns: &[Vec<f64>], remarks: &mut Remarks) -> Result<Vec<usize>> {
    let times = &columns[0];
    let durations = &columns[1..];
    let any_column = file.column(0)?;
    let mut set_aside = SetAside::default();
    for &line in &any_column.lines_of_totals {
        set_aside.add(RowFlaw::Totals, line);
    }

    let mut rows = Vec::new();
    for (row, &line) in any_column.lines.iter().enumerate() {
        if times[row] < 0.0 {
            return Err(file.error_at(line, "this arrival lies before time 0; add `origin = \"first\"`"));
        }
        if columns.iter().any(|column| column[row] > limits::MAGNITUDE) {
            return Err(file.error_at(line, "a time in this row is past the limit of 1e15; correct or remove it"));
        }
        if times[row].is_nan() {
            set_aside.add(RowFlaw::NoTime, line);
        } else if durations.iter().all(|column| column[row] >= 0.0) {
            rows.push(row);
        } else {
            set_aside.add(RowFlaw::NothingToReplay, line);
        }
    }

    if 2 * rows.len() < any_column.len() || rows.is_empty() {
        let reasons = listed(set_aside.warnings(), "and");
        return Err(file.error(&format!("most rows cannot be replayed: {reasons}; check `column` and `date_order`")));
    }
    remarks.warnings.extend(set_aside.warnings());
    if let Some(&[_, early]) = rows.array_windows().find(|&&[earlier, later]| times[later] < times[earlier]) {
        let line = any_column.lines[early];
        remarks.warn(format!("the rows are not in order of arrival (the first on line {line}), and were sorted"));
        rows.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
    }
    Ok(rows)
}
