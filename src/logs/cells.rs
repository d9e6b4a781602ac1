//! From a column's cells to numbers or instants.

use std::ops::Range;

use super::content::Content;
use super::date::DateOrder;
use super::headers;
use super::instants::{Instants, TimeScale};
use super::reading::Reading;
use super::roles::ColumnRoles;
use super::timestamp::Timestamp;
use super::unit::{DAY, TimeUnit};
use crate::error::Result;
use crate::input::{Column, DelimitedFile};

/// Past any Unix time in nanoseconds, so a number this large is no time.
pub(super) const LARGEST_NUMBER: f64 = 1e19;
/// A median is taken from at most this many rows.
const ROWS_IN_A_MEDIAN: usize = 100_000;

/// The years 1989 to 2096, in seconds since 1970.
const UNIX_SECONDS: Range<f64> = 6e8..4e9;
/// Unix times come in seconds, milliseconds, microseconds or nanoseconds.
const UNIX_TICKS_PER_SECOND: [f64; 4] = [1.0, 1e3, 1e6, 1e9];

/// The years 1954 to 2119 as a spreadsheet's serial dates, which count days.
const SERIAL_DATES: Range<f64> = 20_000.0..80_000.0;
/// 1 January 1970.
const SERIAL_DATE_OF_EPOCH: f64 = 25_569.0;
/// Times counted from the start of a record do not all lie within ten years' worth of one large number.
const LARGEST_SERIAL_SPREAD: f64 = 3_650.0;
/// Serial dates are rounded to hundredths of a second, since their later digits are noise.
const SERIAL_TICKS_PER_SECOND: f64 = 100.0;

/// Reads columns with a value for each row, and NaN where a cell cannot be read.
pub(super) struct ColumnReader<'a> {
    pub file: &'a DelimitedFile,
    pub roles: &'a ColumnRoles,
    pub reading: &'a Reading<'a>,
}

impl ColumnReader<'_> {
    pub fn numbers(&self, column: &Column) -> Result<Vec<f64>> {
        let mark = self.file.decimal_mark(column)?;
        let number = |cell| mark.parse(cell).filter(|value| value.abs() < LARGEST_NUMBER).unwrap_or(f64::NAN);
        Ok(column.cells().map(number).collect())
    }

    /// The unit that a column's header names, or else the row of units.
    pub fn unit_of(&self, index: usize) -> Option<TimeUnit> {
        let in_header = TimeUnit::at_end_of(&self.file.headers[index]);
        in_header.or_else(|| TimeUnit::named_last_in(self.file.units.get(index)?))
    }

    /// The instants of the arrivals, with their dates and on one clock.
    pub fn arrivals(&self, index: usize) -> Result<Instants> {
        let header = &self.file.headers[index];
        if headers::names_gaps(header) {
            return self.added_up(index);
        }

        let mut times = self.instants(index)?;
        if times.scale == TimeScale::TimeOfDay && self.roles.count.is_none() {
            times.drop_false_midnights(header);
        }
        if let Some(index_of_dates) = self.roles.date {
            let dates = self.instants(index_of_dates)?;
            if dates.scale != TimeScale::Calendar {
                let option = self.reading.source.column_option("arrival");
                return Err(self.file.error(&format!("the column of dates holds none; check {option}")));
            }
            times.put_on(&dates);
        }
        times.use_one_clock();
        Ok(times)
    }

    /// Instants from the times between them.
    fn added_up(&self, index: usize) -> Result<Instants> {
        let gaps = self.numbers(&self.file.column(index)?)?;
        let mut times = Vec::with_capacity(gaps.len());
        let mut now = 0.0;
        for gap in gaps {
            if gap >= 0.0 {
                now += gap;
                times.push(now);
            } else {
                times.push(f64::NAN);
            }
        }
        Ok(Instants::new(times, TimeScale::Bare(self.unit_of(index))))
    }

    pub fn instants(&self, index: usize) -> Result<Instants> {
        let column = self.file.column(index)?;
        match self.roles.contents[index] {
            Content::Number => self.instants_from_numbers(index, &column),
            _ => self.instants_from_timestamps(index, &column),
        }
    }

    /// Numbers are serial dates, Unix times or bare, as their size and their header show.
    fn instants_from_numbers(&self, index: usize, column: &Column) -> Result<Instants> {
        let header = &self.file.headers[index];
        let unit = self.unit_of(index);
        let numbers = self.numbers(column)?;
        let typical = median(numbers.iter().copied()).unwrap_or(0.0);

        if SERIAL_DATES.contains(&typical) {
            if headers::names_dates(header) || headers::holds_any(header, &["stamp"]) {
                return Ok(from_serial_dates(numbers));
            }
            if unit.is_none() && look_like_serial_dates(&numbers, typical) {
                let doubt = format!(
                    "the numbers in `{header}` are taken as a spreadsheet's dates; if they are not, name their unit in \
                     the header, as in `{header} (s)`"
                );
                return Ok(Instants { doubt: Some(doubt), ..from_serial_dates(numbers) });
            }
        }

        match UNIX_TICKS_PER_SECOND.into_iter().find(|ticks| UNIX_SECONDS.contains(&(typical / ticks))) {
            Some(ticks) => {
                let seconds = numbers.into_iter().map(|number| number / ticks).collect();
                Ok(Instants::new(seconds, TimeScale::Calendar))
            }
            None => Ok(Instants::new(numbers, TimeScale::Bare(unit))),
        }
    }

    pub fn instants_from_timestamps(&self, index: usize, column: &Column) -> Result<Instants> {
        let six_digits = headers::six_digits_under(&self.file.headers[index]);
        let stamps: Vec<Option<Timestamp>> = column.cells().map(|cell| Timestamp::parse(cell, six_digits)).collect();
        let order = self.date_order(column, &stamps)?;
        let scale =
            if self.roles.contents[index] == Content::Time { TimeScale::TimeOfDay } else { TimeScale::Calendar };

        let seconds = |stamp: Option<Timestamp>| {
            let stamp = stamp?;
            if scale == TimeScale::TimeOfDay {
                return stamp.seconds;
            }
            Some(stamp.date?.seconds(order)? + stamp.seconds.unwrap_or(0.0))
        };
        let local = stamps.iter().map(|&stamp| seconds(stamp).unwrap_or(f64::NAN)).collect();
        Ok(Instants { local, offsets: offsets(&stamps), scale, doubt: None })
    }

    fn date_order(&self, column: &Column, stamps: &[Option<Timestamp>]) -> Result<DateOrder> {
        if let Some(order) = self.reading.date_order {
            return Ok(order);
        }
        // Without any date, every order is right.
        let Some(first_row) = stamps.iter().position(Option::is_some) else { return Ok(DateOrder::DayMonthYear) };
        let first_cell = column.cell(first_row);

        let dates = stamps.iter().flatten().filter_map(|stamp| stamp.date);
        let are_bare_digits = first_cell.bytes().all(|byte| byte.is_ascii_digit());
        DateOrder::of(dates, are_bare_digits).ok_or_else(|| {
            let [day_first, month_first] = ["dmy", "mdy"].map(|order| self.reading.source.option("date-order", order));
            let message =
                format!("in `{first_cell}`: day and month cannot be told apart; give {day_first} or {month_first}");
            self.file.error_at(column.lines[first_row], &message)
        })
    }
}

/// Of the first values that are finite.
pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).take(ROWS_IN_A_MEDIAN).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

fn look_like_serial_dates(numbers: &[f64], typical: f64) -> bool {
    let any_lies_far = numbers.iter().any(|number| (number - typical).abs() > LARGEST_SERIAL_SPREAD);
    let any_has_time_of_day = numbers.iter().any(|number| number.fract() > 0.0);
    !any_lies_far && any_has_time_of_day
}

fn from_serial_dates(dates: Vec<f64>) -> Instants {
    let seconds = |date: f64| {
        let ticks = (date - SERIAL_DATE_OF_EPOCH) * DAY * SERIAL_TICKS_PER_SECOND;
        ticks.round() / SERIAL_TICKS_PER_SECOND
    };
    Instants::new(dates.into_iter().map(seconds).collect(), TimeScale::Calendar)
}

/// Empty where no timestamp has a zone.
fn offsets(stamps: &[Option<Timestamp>]) -> Vec<f64> {
    let offsets = stamps.iter().map(|stamp| stamp.and_then(|stamp| stamp.offset));
    if offsets.clone().all(|offset| offset.is_none()) {
        return Vec::new();
    }
    offsets.map(|offset| offset.unwrap_or(f64::NAN)).collect()
}
