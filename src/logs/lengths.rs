//! From a column of durations, or from one of starts and one of ends, to service times.

use std::ops::Range;

use super::cells::{ColumnReader, LARGEST_NUMBER, median};
use super::content::Content;
use super::duration;
use super::instants::TimeScale;
use super::reading::Source;
use super::remarks::Remarks;
use super::roles::{ServiceColumns, StartAndEnd};
use super::unit::{DAY, HOUR, HOURS, MINUTES, SECONDS, TimeUnit, UNITS};
use crate::error::Result;
use crate::input::Column;

/// Logs write a start of 0:00:00 for "did not happen". It is believed only if the end comes within this time.
const LONGEST_FROM_MIDNIGHT: f64 = 3.0 * HOUR;
/// An end before its start is on the next day, unless that makes the service this long.
const LONGEST_OVER_MIDNIGHT: f64 = 0.75 * DAY;
/// Durations match the times from start to end if the typical ratio of the two lies here.
const MATCHING_RATIOS: Range<f64> = 0.7..1.4;

/// One for each row; NaN where a cell cannot be read.
pub(super) struct ServiceTimes {
    pub lengths: Vec<f64>,
    pub unit: Option<TimeUnit>,
}

pub(super) fn read(reader: &ColumnReader, columns: ServiceColumns, remarks: &mut Remarks) -> Result<ServiceTimes> {
    let index = match columns {
        ServiceColumns::Between(start_and_end) => return between(reader, start_and_end),
        ServiceColumns::Durations(index) => index,
    };

    let column = reader.file.column(index)?;
    match reader.roles.contents[index] {
        Content::Time => Ok(in_seconds(with_colons(reader, index, &column, remarks)?)),
        Content::WithUnits => Ok(in_seconds(with_units(reader, &column)?)),
        _ => {
            let lengths = reader.numbers(&column)?;
            let unit = reader.unit_of(index).or_else(|| unit_by_start_and_end(reader, &lengths));
            Ok(ServiceTimes { lengths, unit })
        }
    }
}

fn in_seconds(lengths: Vec<f64>) -> ServiceTimes {
    ServiceTimes { lengths, unit: Some(SECONDS) }
}

/// The lengths from starts to ends.
fn between(reader: &ColumnReader, columns: StartAndEnd) -> Result<ServiceTimes> {
    let starts = reader.instants(columns.start)?;
    let ends = reader.instants(columns.end)?;
    let lacks_dates = starts.scale == TimeScale::TimeOfDay || ends.scale == TimeScale::TimeOfDay;

    let mut lengths = Vec::with_capacity(starts.local.len());
    for (row, (&start, &end)) in starts.local.iter().zip(&ends.local).enumerate() {
        let change_of_zone = ends.offset(row) - starts.offset(row);
        let change_of_zone = if change_of_zone.is_finite() { change_of_zone } else { 0.0 };
        let difference = end - start - change_of_zone;
        lengths.push(if lacks_dates { between_times_of_day(start, end, difference) } else { difference });
    }
    Ok(ServiceTimes { lengths, unit: starts.scale.unit() })
}

/// NaN for a service that did not happen, and negative for one that ends before it starts.
fn between_times_of_day(start: f64, end: f64, difference: f64) -> f64 {
    if start == 0.0 && end > LONGEST_FROM_MIDNIGHT {
        return f64::NAN;
    }
    let length = difference.rem_euclid(DAY);
    let ends_later_in_the_day = end % DAY >= start % DAY;
    if ends_later_in_the_day || length < LONGEST_OVER_MIDNIGHT { length } else { -1.0 }
}

/// The unit in which `lengths` match the times from start to end, where the log has those too.
fn unit_by_start_and_end(reader: &ColumnReader, lengths: &[f64]) -> Option<TimeUnit> {
    let measured = between(reader, reader.roles.start_and_end?).ok()?;
    let ratios = measured.lengths.iter().zip(lengths).map(|(measured, length)| measured / length);
    let seconds_in_unit = median(ratios)? * measured.unit?.seconds;
    UNITS.into_iter().find(|unit| MATCHING_RATIOS.contains(&unit.express(seconds_in_unit)))
}

/// Cells such as "1h 30m", in seconds.
fn with_units(reader: &ColumnReader, column: &Column) -> Result<Vec<f64>> {
    // Only the last amount of a cell is likely to have a fraction, so those settle the decimal mark.
    let last_amounts = column.narrowed(|cell| last_amount(cell).unwrap_or(""));
    let mark = reader.file.decimal_mark(&last_amounts)?;
    let seconds = |cell| duration::seconds(cell, mark).filter(|&seconds| seconds < LARGEST_NUMBER).unwrap_or(f64::NAN);
    Ok(column.cells().map(seconds).collect())
}

fn last_amount(cell: &str) -> Option<&str> {
    Some(duration::terms(cell)?.last()?.amount)
}

/// Cells such as "1:30:00", in seconds. With two fields they may be hours and minutes, or minutes and seconds.
fn with_colons(reader: &ColumnReader, index: usize, column: &Column, remarks: &mut Remarks) -> Result<Vec<f64>> {
    let mut lengths = reader.instants_from_timestamps(index, column)?.local;
    let of_two_fields: Vec<f64> =
        column.cells().map(|cell| duration::of_two_fields(cell).unwrap_or(f64::NAN)).collect();
    let Some(first_row) = of_two_fields.iter().position(|length| !length.is_nan()) else { return Ok(lengths) };

    let by_the_file = unit_of_first_field(reader, index, column, &of_two_fields);
    let unit = match by_the_file.or(reader.reading.unit) {
        Some(unit) if unit == MINUTES || unit == HOURS => unit,
        _ => {
            let [minutes, hours] = ["minutes", "hours"].map(|unit| reader.reading.source.option("unit", unit));
            let message = format!(
                "`{}` in `{}` may be m:ss or h:mm; give {minutes} or {hours}, or end the header with `(m:ss)` or \
                 `(h:mm)`",
                column.cell(first_row),
                reader.file.headers[index]
            );
            return Err(reader.file.error_at(column.lines[first_row], &message));
        }
    };
    let pattern = if unit == HOURS { "h:mm" } else { "m:ss" };
    remarks.note(format!("Durations with two fields are read as {pattern}."));
    // A trace shows no notes.
    if by_the_file.is_none() && matches!(reader.reading.source, Source::Trace) {
        remarks.warn(format!(
            "`{}` is read as {pattern}, since the `unit` is {}; end the header with `(m:ss)` or `(h:mm)` to settle it",
            column.cell(first_row),
            unit.name
        ));
    }

    for (length, in_unit) in lengths.iter_mut().zip(of_two_fields) {
        if !in_unit.is_nan() {
            *length = in_unit * unit.seconds;
        }
    }
    Ok(lengths)
}

/// The unit of the first of two fields, by the surest sign that there is.
fn unit_of_first_field(reader: &ColumnReader, index: usize, column: &Column, lengths: &[f64]) -> Option<TimeUnit> {
    // Beside cells of h:mm:ss, two fields are the last two.
    let has_three_fields = || column.cells().any(|cell| cell.matches(':').count() == 2);
    duration::unit_of_pattern(&reader.file.headers[index])
        .or_else(|| reader.unit_of(index))
        .or_else(|| has_three_fields().then_some(MINUTES))
        .or_else(|| unit_by_start_and_end(reader, lengths))
}
