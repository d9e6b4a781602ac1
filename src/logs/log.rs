//! The rows of a log in one unit and by class, with a count and a reason for every row that is set aside.

use std::collections::BTreeMap;

use super::cells::ColumnReader;
use super::conversion::UnitConversion;
use super::instants::{Instants, TimeScale};
use super::reading::Reading;
use super::remarks::Remarks;
use super::roles::ColumnRoles;
use super::set_aside::{RowFlaw, SetAside};
use super::unit::{DAY, TimeUnit, WEEK};
use super::{chooser, lengths};
use crate::error::Result;
use crate::input::{Column, DelimitedFile, is_missing};
use crate::words::{counted, listed};

const MOST_CLASSES: usize = 32;
/// 1970 began on a Thursday.
const MONDAY_TO_EPOCH: f64 = 3.0 * DAY;

/// Times are in the unit. Calendar times count from a Monday at midnight.
pub(crate) struct Log {
    pub unit: Option<TimeUnit>,
    pub has_calendar: bool,
    /// Whether a row counts the arrivals of an interval.
    pub has_counts: bool,
    /// At least one, in the order of their names.
    pub classes: Vec<ClassLog>,
}

#[derive(Debug, Default)]
pub(crate) struct ClassLog {
    pub name: String,
    /// In rising order of time.
    pub arrivals: Vec<ArrivalRow>,
    pub services: Vec<f64>,
}

/// One arrival, or those of the interval that starts at `time`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ArrivalRow {
    pub time: f64,
    pub count: f64,
}

impl Log {
    /// A length in seconds in the log's unit, if that is known.
    pub fn in_unit(&self, seconds: f64) -> Option<f64> {
        Some(self.unit?.express(seconds))
    }

    /// Those of all classes, in rising order of time.
    pub fn all_arrivals(&self) -> Vec<ArrivalRow> {
        let mut all: Vec<ArrivalRow> = self.classes.iter().flat_map(|class| &class.arrivals).copied().collect();
        all.sort_by(|a, b| a.time.total_cmp(&b.time));
        all
    }
}

pub(crate) fn read(file: &DelimitedFile, reading: &Reading, remarks: &mut Remarks) -> Result<Log> {
    let roles = chooser::choose(file, reading)?;
    roles.describe(file, remarks)?;
    let rows = LogRows::read(file, &roles, reading, remarks)?;
    let mut set_aside = SetAside::default();
    let classes = rows.by_class(file, &mut set_aside)?;

    remarks.note(format!("Read {}.", counted(rows.labels.len(), "row")));
    remarks.warnings.extend(set_aside.warnings());
    if 2 * set_aside.lost_rows() > rows.labels.len() || classes.is_empty() {
        let reasons = listed(&remarks.warnings, "and");
        return Err(file.error(&format!(
            "most rows cannot be used: {reasons}; check the columns with `--arrival`, `--count` and `--date-order`"
        )));
    }
    Ok(Log { unit: rows.unit, has_calendar: rows.has_calendar, has_counts: rows.counts.is_some(), classes })
}

/// The columns that the log has, in one unit. Each has a value for every row, which is NaN if it cannot be read.
struct LogRows {
    times: Option<Vec<f64>>,
    counts: Option<Vec<f64>>,
    durations: Option<Vec<f64>>,
    /// The column of classes, or else any column, for the sake of its lines.
    labels: Column,
    has_classes: bool,
    unit: Option<TimeUnit>,
    has_calendar: bool,
}

impl LogRows {
    fn read(file: &DelimitedFile, roles: &ColumnRoles, reading: &Reading, remarks: &mut Remarks) -> Result<Self> {
        let reader = ColumnReader { file, roles, reading };
        let arrivals = roles.arrival.map(|index| reader.arrivals(index)).transpose()?;
        if let Some(Instants { doubt: Some(doubt), .. }) = &arrivals {
            remarks.warn(doubt);
        }
        let services = roles.service.map(|columns| lengths::read(&reader, columns, remarks)).transpose()?;
        let counts = roles.count.map(|index| reader.numbers(&file.column(index)?)).transpose()?;
        let labels = file.column(roles.class.unwrap_or(0))?;

        let conversion = UnitConversion::choose(reading.unit, arrivals.as_ref(), services.as_ref(), remarks);
        let has_calendar = arrivals.as_ref().is_some_and(|times| times.scale == TimeScale::Calendar);
        let times = match arrivals {
            Some(instants) => Some(since_origin(instants, conversion.arrival_factor)),
            None if counts.is_some() => Some(starts_of_intervals(file, reading, labels.len())?),
            None => None,
        };
        let durations = services.map(|services| scaled(services.lengths, conversion.service_factor));

        let has_classes = roles.class.is_some();
        Ok(Self { times, counts, durations, labels, has_classes, unit: conversion.unit, has_calendar })
    }

    /// Names that differ only in case are one class.
    fn by_class(&self, file: &DelimitedFile, set_aside: &mut SetAside) -> Result<Vec<ClassLog>> {
        for &line in &self.labels.lines_of_totals {
            set_aside.add(RowFlaw::Totals, line);
        }

        let mut classes: BTreeMap<String, ClassLog> = BTreeMap::new();
        for (row, &line) in self.labels.lines.iter().enumerate() {
            if let Some(flaw) = self.fatal_flaw(row) {
                set_aside.add(flaw, line);
                continue;
            }
            let name = self.class_name(row);
            let new_class = || ClassLog { name: name.into(), ..ClassLog::default() };
            let class = classes.entry(name.to_lowercase()).or_insert_with(new_class);
            if let Some(flaw) = self.add_to(class, row) {
                set_aside.add(flaw, line);
            }
            if classes.len() > MOST_CLASSES {
                let message = format!("there are more than the limit of {MOST_CLASSES} classes; check `--class`");
                return Err(file.error_at(line, &message));
            }
        }

        for class in classes.values_mut() {
            class.arrivals.sort_unstable_by(|a, b| a.time.total_cmp(&b.time).then(a.count.total_cmp(&b.count)));
        }
        Ok(classes.into_values().collect())
    }

    /// Why nothing of a row can be used, if that is so.
    fn fatal_flaw(&self, row: usize) -> Option<RowFlaw> {
        let count = self.count(row);
        let is_count = count >= 0.0 && count.fract() == 0.0;
        if self.times.as_ref().is_some_and(|times| times[row].is_nan()) {
            Some(RowFlaw::NoTime)
        } else if !is_count {
            Some(RowFlaw::BadCount)
        } else if self.has_classes && is_missing(self.class_name(row)) {
            Some(RowFlaw::NoClass)
        } else {
            None
        }
    }

    /// Adds a row to its class, and gives the flaw of its duration if that is left out.
    fn add_to(&self, class: &mut ClassLog, row: usize) -> Option<RowFlaw> {
        if let Some(times) = &self.times {
            class.arrivals.push(ArrivalRow { time: times[row], count: self.count(row) });
        }

        let duration = self.durations.as_ref()?[row];
        if duration > 0.0 {
            class.services.push(duration);
            None
        } else if duration == 0.0 {
            Some(RowFlaw::ZeroDuration)
        } else if duration < 0.0 {
            Some(RowFlaw::NegativeDuration)
        } else {
            Some(RowFlaw::NoDuration)
        }
    }

    fn count(&self, row: usize) -> f64 {
        self.counts.as_ref().map_or(1.0, |counts| counts[row])
    }

    fn class_name(&self, row: usize) -> &str {
        if self.has_classes { self.labels.cell(row) } else { "" }
    }
}

/// Calendar times count from the midnight that starts the first one's week. `factor` brings them into the unit.
fn since_origin(instants: Instants, factor: f64) -> Vec<f64> {
    let origin = match instants.scale {
        TimeScale::Calendar => ((instants.earliest() + MONDAY_TO_EPOCH) / WEEK).floor() * WEEK - MONDAY_TO_EPOCH,
        TimeScale::TimeOfDay | TimeScale::Bare(_) => 0.0,
    };
    instants.local.into_iter().map(|time| (time - origin) * factor).collect()
}

/// Counts without times are of intervals that follow each other from time 0.
fn starts_of_intervals(file: &DelimitedFile, reading: &Reading, rows: usize) -> Result<Vec<f64>> {
    let Some(length) = reading.bin else {
        return Err(file.error(
            "the counts have no times; name their column with `--arrival`, or give the length of an interval with \
             `--bin`",
        ));
    };
    Ok((0..rows).map(|row| row as f64 * length).collect())
}

fn scaled(values: Vec<f64>, factor: f64) -> Vec<f64> {
    values.into_iter().map(|value| value * factor).collect()
}
