//! A duration in each row.

use std::ops::Range;

use super::cells::Cell;
use super::cells::duration::{self, Written};
use super::reading::Source;
use super::remarks::Remarks;
use super::sample;
use super::survey::{Content, Survey};
use crate::error::Result;
use crate::input::{DecimalMark, Row};
use crate::units::{DAY, DAYS, HOUR, HOURS, MINUTES, SECONDS, TimeUnit, UNITS};

/// Durations match the times between two stamps if the typical ratio of the two lies here.
const MATCHING_RATIOS: Range<f64> = 0.7..1.4;

pub(super) fn is_number(survey: &Survey, column: usize) -> bool {
    survey.content(column) == Content::Number
}

pub(super) fn number(survey: &Survey, mark: DecimalMark, column: usize, row: &Row) -> Result<Cell> {
    let text = row.cell(column);
    let value = mark.parse(text);
    if value.is_none() {
        survey.file.check_mark(text, row.line)?;
    }
    Ok(Cell::new(text, value))
}

/// A column of durations.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Length {
    pub column: usize,
    /// That of its bare numbers, or of the first of two fields, if the file shows it.
    pub unit: Option<TimeUnit>,
}

impl Length {
    /// `lags` are the seconds between the row's stamps, by which a unit may be recognised.
    pub fn new(survey: &Survey, column: usize, lags: &[Vec<f64>]) -> Self {
        let mut length = Self { column, unit: survey.unit_of(column) };
        if !is_number(survey, column) {
            // Beside cells of h:mm:ss, two fields are the last two.
            let has_three_fields = survey.file.sample_of(column).any(|cell| cell.matches(':').count() >= 2);
            let by_header = length.unit.filter(|unit| [MINUTES, HOURS].contains(unit));
            let by_cells = has_three_fields.then_some(MINUTES);
            length.unit = duration::unit_of_pattern(survey.header(column)).or(by_header).or(by_cells);
        }
        if length.unit.is_none() {
            let bare = Self { column, unit: Some(SECONDS) }.sample(survey, SECONDS);
            length.unit = lags.iter().find_map(|lags| matching_unit(&bare, lags).or_else(|| unit_as_part(&bare, lags)));
            length.unit = length.unit.or((is_number(survey, column) && are_fractions_of_days(&bare)).then_some(DAYS));
        }
        length
    }

    /// In the first rows and in the `wanted` unit, which is also taken for its own if that is unknown.
    pub fn sample(self, survey: &Survey, wanted: TimeUnit) -> Vec<f64> {
        let reader = LengthReader {
            column: self.column,
            mark: survey.columns[self.column].mark,
            is_number: is_number(survey, self.column),
            per_number: wanted.express(self.unit.unwrap_or(wanted).seconds),
            per_second: wanted.express(1.0),
        };
        survey.file.sample.iter().map(|row| reader.read(survey, row).map_or(f64::NAN, Cell::or_nan)).collect()
    }

    /// The unit that it suggests for a scenario.
    pub fn own_unit(self, survey: &Survey) -> Option<TimeUnit> {
        match survey.reading.duration_unit {
            Some(amount) if is_number(survey, self.column) => {
                amount.unit.map(|unit| if amount.value == 1.0 { unit } else { SECONDS })
            }
            _ if self.unit == Some(DAYS) && survey.unit_of(self.column).is_none() => Some(SECONDS),
            _ if is_number(survey, self.column) => self.unit,
            _ => Some(SECONDS),
        }
    }
}

/// A spreadsheet keeps durations in days. They are whole seconds then, which they would not be as hours or minutes.
fn are_fractions_of_days(lengths: &[f64]) -> bool {
    const LEAST_ROWS: usize = 10;
    const ROUNDING: f64 = 1e-3;
    const OFTEN: f64 = 0.3;
    let lengths: Vec<f64> = sample::known(lengths).filter(|&length| length > 0.0).collect();
    let is_whole = |seconds: f64| seconds > 0.5 && (seconds - seconds.round()).abs() < ROUNDING;
    let is_telling = |length: f64| !is_whole(length * HOUR) && !is_whole(length * 128.0);
    lengths.len() >= LEAST_ROWS
        && lengths.iter().all(|length| is_whole(length * DAY))
        && sample::share(&lengths, is_telling) > OFTEN
}

/// The unit in which most `lengths` are the `seconds` beside them.
fn matching_unit(lengths: &[f64], seconds: &[f64]) -> Option<TimeUnit> {
    const LEAST_SHARE: f64 = 0.75;
    let ratios: Vec<f64> = seconds.iter().zip(lengths).map(|(seconds, length)| seconds / length).collect();
    let matches =
        |unit: &TimeUnit| sample::share(&ratios, |ratio| MATCHING_RATIOS.contains(&unit.express(ratio))) >= LEAST_SHARE;
    UNITS.into_iter().find(matches)
}

/// The unit in which `lengths` are a part of the `seconds` beside them, and often all of them, as services are of stays.
fn unit_as_part(lengths: &[f64], seconds: &[f64]) -> Option<TimeUnit> {
    const NEARLY_ALL: Range<f64> = 0.97..1.03;
    const OFTEN: f64 = 0.08;
    const SELDOM: f64 = 0.03;
    let ratios: Vec<f64> = seconds.iter().zip(lengths).map(|(seconds, length)| seconds / length).collect();
    UNITS.into_iter().find(|unit| {
        sample::share(&ratios, |ratio| NEARLY_ALL.contains(&unit.express(ratio))) >= OFTEN
            && sample::share(&ratios, |ratio| unit.express(ratio) < MATCHING_RATIOS.start) < SELDOM
    })
}

/// Whether two lists in one unit tell the same, up to rounding.
pub(super) fn are_alike(first: &[f64], second: &[f64]) -> bool {
    matching_unit(first, second) == Some(SECONDS)
}

pub(super) struct LengthReader {
    pub column: usize,
    mark: DecimalMark,
    is_number: bool,
    /// In the unit of the log: a bare 1 or a 1 in the first of two fields, and a second.
    per_number: f64,
    per_second: f64,
}

impl LengthReader {
    /// `unit` is that of the log, if it has one. Where it `has_clock`, that says nothing of bare durations.
    pub fn new(
        survey: &Survey,
        length: Length,
        unit: Option<TimeUnit>,
        has_clock: bool,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let column = length.column;
        let is_number = is_number(survey, column);
        let mark = survey.file.decimal_mark(column, if is_number { |cell| cell } else { duration::last_number })?;
        let per_second = unit.map_or(1.0, |unit| unit.express(1.0));

        let given = survey.reading.duration_unit.and_then(|amount| amount.in_unit(Some(SECONDS)));
        let seconds = match given.or(length.unit.map(|unit| unit.seconds)) {
            _ if !is_number => Some(unit_of_first_field(survey, length, remarks)?.seconds),
            None if has_clock => Some(unit_beside_a_clock(survey, column, remarks).seconds),
            seconds => seconds,
        };
        let per_number = seconds.zip(unit).map_or(1.0, |(seconds, unit)| unit.express(seconds));
        Ok(Self { column, mark, is_number, per_number, per_second })
    }

    pub fn read(&self, survey: &Survey, row: &Row) -> Result<Cell> {
        let text = row.cell(self.column);
        if self.is_number
            && let Some(number) = self.mark.parse(text)
        {
            return Ok(Cell::new(text, Some(number * self.per_number)));
        }
        let value = match duration::parse(text, self.mark) {
            Some(Written::Seconds(seconds)) => Some(seconds * self.per_second),
            Some(Written::TwoFields(number)) if !self.is_number => Some(number * self.per_number),
            _ if text == "0" => Some(0.0),
            _ => {
                survey.file.check_mark(if self.is_number { text } else { duration::last_number(text) }, row.line)?;
                None
            }
        };
        Ok(Cell::new(text, value))
    }
}

fn unit_beside_a_clock(survey: &Survey, column: usize, remarks: &mut Remarks) -> TimeUnit {
    let reading = survey.reading;
    if reading.unit.is_none() && reading.source == Source::Flags {
        let name = survey.quoted(column);
        remarks.warn(format!(
            "the durations in {name} name no unit and are taken as seconds; `--duration-unit` gives theirs"
        ));
    }
    reading.unit.unwrap_or(SECONDS)
}

/// With two fields, a duration may be hours and minutes, or minutes and seconds.
fn unit_of_first_field(survey: &Survey, length: Length, remarks: &mut Remarks) -> Result<TimeUnit> {
    let has_two_fields = |row: &&Row| {
        matches!(duration::parse(row.cell(length.column), DecimalMark::Point), Some(Written::TwoFields(_)))
    };
    let Some(row) = survey.file.sample.iter().find(has_two_fields) else { return Ok(MINUTES) };
    let cell = row.cell(length.column);
    let reading = survey.reading;

    let given = reading.duration_unit.and_then(|amount| amount.unit);
    let Some(unit) = given.or(length.unit).or(reading.unit).filter(|unit| [MINUTES, HOURS].contains(unit)) else {
        let [minutes, hours] = ["minutes", "hours"].map(|unit| reading.source.option("unit", unit));
        let message = format!(
            "`{cell}` in {} may be m:ss or h:mm; give {minutes} or {hours}, or end the header with `(m:ss)` or `(h:mm)`",
            survey.quoted(length.column)
        );
        return Err(survey.file.error_at(row.line, &message));
    };
    let pattern = if unit == HOURS { "h:mm" } else { "m:ss" };
    if given.or(length.unit).is_some() {
        remarks.note(format!("Durations with two fields are read as {pattern}."));
    } else {
        remarks.warn(format!(
            "`{cell}` is read as {pattern}, since the unit is {}; end the header with `(m:ss)` or `(h:mm)` to settle it",
            unit.name
        ));
    }
    Ok(unit)
}
