//! From a file to a log: its rows by class and in order, in one unit and on one clock.

use super::days::Days;
use super::headers::{self, STARTS, STAYS};
use super::local_clock::{Lead, LocalClock};
use super::log::{Log, Records};
use super::reading::{Reading, Source};
use super::remarks::Remarks;
use super::roles::{self, Roles, Shape, Step};
use super::scan::Scan;
use super::set_aside::{Flaw, FlawedRow, Rest};
use super::survey::Survey;
use super::{counts, customers, events, sample};
use crate::error::Result;
use crate::input::DataFile;
use crate::units::{DAY, HOUR, HOURS, MILLISECONDS, MINUTES, SECONDS, TimeUnit, UNITS, WEEK};
use crate::words::counted;

// The shortest records that are told in hours, and in minutes.
const SPAN_FOR_HOURS: f64 = 2.0 * DAY;
const SPAN_FOR_MINUTES: f64 = 3.0 * HOUR;

/// A log, and what a caller may want to say of its file.
pub(crate) struct ReadLog {
    pub log: Log,
    /// Whether its service times run from the arrival to the departure, and so may hold waiting.
    pub has_whole_stays: bool,
    pub(super) first_line_out_of_order: Option<u64>,
}

pub(crate) fn read(file: &DataFile, reading: &Reading, remarks: &mut Remarks) -> Result<ReadLog> {
    let survey = Survey::new(file, reading);
    let roles = roles::choose(&survey)?;
    roles.describe(&survey, remarks);
    let later = match &roles.shape {
        Shape::Customers(columns) => customers::later_stamps(columns),
        Shape::Events(_) | Shape::Counts(_) => Vec::new(),
    };
    let mut scan = Scan::new(&survey, &roles, &later)?;
    let mut records = match &roles.shape {
        Shape::Customers(columns) => Records::Customers(customers::read(&mut scan, columns, remarks)?),
        Shape::Events(columns) => Records::Customers(events::read(&mut scan, columns, remarks)?),
        Shape::Counts(columns) => Records::Counts(counts::read(&mut scan, columns, remarks)?),
    };
    let classes = judge_rows(&mut scan, &mut records, remarks)?;

    let mut clock = None;
    if let Records::Customers(customers) = &mut records {
        customers.sort();
        customers.begin_with_service = begins_with_service(&survey, &roles);
        let in_seconds = scan.unit == Some(SECONDS) && roles.stamp().is_some_and(|stamp| !stamp.is_bare());
        customers.grain = sample::grain(customers.arrivals.iter().copied(), in_seconds);
        customers.grain_of_lengths = sample::grain(sample::known(&customers.services), in_seconds);
    }
    if roles.stamp().is_some_and(|stamp| !stamp.is_bare()) {
        clock = Some(start_clock(&scan, &roles, &mut records, remarks));
    }
    let unit = scenario_unit(&scan, &roles, &records, remarks);
    let mut log = Log { name: file.name.clone(), unit, clock, classes, records };
    if let Some((wanted, own)) = unit.zip(scan.unit).filter(|(wanted, own)| wanted != own) {
        convert(&mut log, |time| wanted.convert(time, own));
    }
    remarks.note(format!("Read {}{}.", counted(scan.rows, "row"), extent(&log)));
    Ok(ReadLog {
        log,
        has_whole_stays: has_whole_stays(&survey, &roles),
        first_line_out_of_order: scan.first_line_out_of_order,
    })
}

/// Gives the names of the classes, in whose order the records then count them.
fn judge_rows(scan: &mut Scan, records: &mut Records, remarks: &mut Remarks) -> Result<Vec<String>> {
    let sorted = scan.classes.sorted();
    for &line in sorted.places.iter().filter_map(|place| place.as_ref().err()) {
        scan.set_aside.add(Flaw::NoClass, FlawedRow::on(line));
    }
    let rest = match records {
        Records::Customers(customers) => {
            Rest { classes: &customers.classes, waits: &customers.waits, services: &customers.services }
        }
        Records::Counts(_) => Rest::default(),
    };
    scan.set_aside.judge(scan.survey, scan.rows, &rest, &scan.classes, remarks)?;

    let place_of = |class: u8| sorted.places[usize::from(class)].ok();
    let is_empty = match records {
        Records::Customers(customers) => {
            if sorted.places.iter().any(Result::is_err) {
                let is_kept = |&row: &u32| place_of(customers.classes[row as usize]).is_some();
                customers.rearrange(&Vec::from_iter((0..customers.len() as u32).filter(is_kept)));
            }
            for class in &mut customers.classes {
                *class = place_of(*class).unwrap_or(0);
            }
            customers.len() == 0
        }
        Records::Counts(counts) => {
            counts.rows.retain_mut(|row| place_of(row.class).map(|place| row.class = place).is_some());
            let mean_of = |place| {
                sorted
                    .places
                    .iter()
                    .position(|&own| own == Ok(place as u8))
                    .and_then(|class| counts.mean_services.get(class))
            };
            counts.mean_services =
                (0..sorted.names.len()).map(|place| mean_of(place).copied().unwrap_or(f64::NAN)).collect();
            counts.rows.is_empty()
        }
    };
    if is_empty {
        return Err(scan.survey.file.error("no row can be used; check the columns that were named"));
    }
    Ok(sorted.names)
}

/// The first and the last.
fn span(records: &Records) -> Option<[f64; 2]> {
    match records {
        Records::Customers(customers) => Some([*customers.arrivals.first()?, *customers.arrivals.last()?]),
        Records::Counts(counts) => Some([counts.rows.first()?.time, counts.rows.last()?.time]),
    }
}

fn extent(log: &Log) -> String {
    let in_words =
        |[first, last]: [f64; 2]| format!(", from {} to {}", log.instant_in_words(first), log.instant_in_words(last));
    span(&log.records).map(in_words).unwrap_or_default()
}

/// Moves time 0 to the midnight that starts the first row's week, on the local clock.
fn start_clock(scan: &Scan, roles: &Roles, records: &mut Records, remarks: &mut Remarks) -> LocalClock {
    let leads = scan.leads.leads(scan.survey.reading.zone.as_ref(), scan.stamps.monday);
    let stamp = roles.stamp();
    let has_dates = stamp.is_some_and(|stamp| stamp.has_date());
    let has_weekdays = has_dates || matches!(stamp.and_then(|stamp| stamp.days), Some(Days::Names(..)));
    let [first, _] = span(records).unwrap_or_default();
    let cycle = if has_weekdays { WEEK } else { DAY };
    let origin = ((first + leads[0].lead) / cycle).floor() * cycle;

    let shift = leads[0].lead - origin;
    match records {
        Records::Customers(customers) => apply(&mut customers.arrivals, |time| time + shift),
        Records::Counts(counts) => {
            for row in &mut counts.rows {
                row.time += shift;
            }
        }
    }
    let changes: Vec<Lead> =
        leads[1..].iter().map(|each| Lead { from: each.from + shift, lead: each.lead - leads[0].lead }).collect();
    let clock = LocalClock { monday: has_dates.then_some(scan.stamps.monday + origin), has_weekdays, changes };
    if let Some(change) = clock.changes.first() {
        let when = clock.in_words(change.from);
        remarks.note(format!(
            "The clock changes {}, first at {when}; times are those that really passed.",
            counted(clock.changes.len(), "time")
        ));
    }
    clock
}

fn scenario_unit(scan: &Scan, roles: &Roles, records: &Records, remarks: &mut Remarks) -> Option<TimeUnit> {
    let survey = scan.survey;
    let reading = survey.reading;
    let has_clock = roles.stamp().is_some_and(|stamp| !stamp.is_bare());
    let by_span =
        span(records).filter(|_| has_clock && reading.source == Source::Flags).map(|[first, last]| {
            match last - first {
                SPAN_FOR_HOURS.. => HOURS,
                SPAN_FOR_MINUTES.. => MINUTES,
                _ => SECONDS,
            }
        });
    let of_lengths = roles.lengths().into_iter().find_map(|length| length.own_unit(survey));
    // Durations from a clock are in seconds, which is no sign that seconds suit the system.
    let telling = of_lengths.filter(|&unit| reading.source == Source::Flags && (unit != SECONDS || by_span.is_none()));
    let unit = reading.unit.or(reading.suggested_unit).or(telling).or(by_span).or(scan.unit);
    let unit = unit.map(|unit| if UNITS.contains(&unit) { unit } else { MILLISECONDS });

    let stamps_lack_unit = roles.stamp().is_some_and(|stamp| stamp.unit(survey).is_none()) && reading.unit.is_none();
    if let Some(taken) = scan.unit.or(unit).filter(|_| stamps_lack_unit) {
        let name = taken.name;
        remarks.warn(format!(
            "the arrival times name no unit and are taken as {name}; their header can give it, as in `arrival (s)`"
        ));
    }
    let name = unit.map_or("that of the file", |unit| unit.name);
    remarks.note(match of_lengths {
        Some(own) if Some(own) != unit && own != SECONDS => {
            format!("Unit of time: {name}; the durations are in {}.", own.name)
        }
        _ => format!("Unit of time: {name}."),
    });
    unit
}

fn apply(times: &mut [f64], change: impl Fn(f64) -> f64) {
    for time in times {
        *time = change(*time);
    }
}

fn convert(log: &mut Log, in_unit: impl Fn(f64) -> f64 + Copy) {
    match &mut log.records {
        Records::Customers(customers) => {
            for times in [&mut customers.arrivals, &mut customers.waits, &mut customers.services] {
                apply(times, in_unit);
            }
            customers.grain = in_unit(customers.grain);
            customers.grain_of_lengths = in_unit(customers.grain_of_lengths);
        }
        Records::Counts(counts) => {
            counts.interval = in_unit(counts.interval);
            apply(&mut counts.mean_services, in_unit);
            for row in &mut counts.rows {
                row.time = in_unit(row.time);
            }
        }
    }
    for change in log.clock.iter_mut().flat_map(|clock| &mut clock.changes) {
        *change = Lead { from: in_unit(change.from), lead: in_unit(change.lead) };
    }
}

fn begins_with_service(survey: &Survey, roles: &Roles) -> bool {
    match &roles.shape {
        Shape::Customers(visit) => {
            let is_given = survey.reading.service.is_some_and(|names| survey.file.find(names).is_err());
            let is_named = visit.arrival.is_some_and(|arrival| survey.is_named(arrival.column, STARTS));
            !visit.shows_waits() && visit.end.is_some() && (is_given || is_named)
        }
        Shape::Events(events) => {
            let is_start = |(name, step): &(String, Step)| *step == Step::Arrival && headers::holds_any(name, STARTS);
            !events.has(Step::Start) && events.steps.iter().any(is_start)
        }
        Shape::Counts(_) => false,
    }
}

fn has_whole_stays(survey: &Survey, roles: &Roles) -> bool {
    let runs_to_the_end = match &roles.shape {
        Shape::Customers(visit) => {
            !visit.shows_waits()
                && visit.service.map_or(visit.end.is_some(), |service| survey.is_named(service.column, STAYS))
        }
        Shape::Events(events) => !events.has(Step::Start),
        Shape::Counts(_) => false,
    };
    runs_to_the_end && !begins_with_service(survey, roles)
}

impl ReadLog {
    pub fn warn_of_whole_stays(&self, remarks: &mut Remarks) {
        if self.has_whole_stays {
            remarks.warn(
                "the time from arrival to departure is taken as service, so any waiting in it is counted as work",
            );
        }
    }
}
