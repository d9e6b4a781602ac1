//! An instant in each row, from one column or from one of days and one of times.

use std::collections::HashSet;

use super::cells::Cell;
use super::cells::date::{Date, DateOrder};
use super::cells::timestamp::Timestamp;
use super::cells::zone::Zones;
use super::days::{DayCounter, Days};
use super::survey::Survey;
use super::{length, sample};
use crate::error::Result;
use crate::input::{DecimalMark, Row};
use crate::units::{DAY, SECONDS, TimeUnit, WEEK};

/// 1970 began on a Thursday.
const MONDAY_TO_EPOCH: f64 = 3.0 * DAY;
/// 1 January 1970, as a spreadsheet counts days.
const SERIAL_DATE_OF_EPOCH: f64 = 25_569.0;
/// Serial dates are rounded to hundredths of a second, since their later digits are noise.
const SERIAL_TICKS_PER_SECOND: f64 = 100.0;

/// So far off, the first or last date that a database knows stands for "did not happen".
const FAR_FROM_THE_LOG: f64 = 3_650.0 * DAY;

/// How the column of times is written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// A date, with or without a time.
    Calendar,
    /// A spreadsheet's days.
    Serial,
    /// Since 1970, with so many ticks to a second.
    Unix(f64),
    TimeOfDay,
    /// A number of these since midnight.
    SinceMidnight(TimeUnit),
    Bare,
    /// The times between arrivals.
    Gaps,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    pub column: usize,
    pub form: Form,
    pub days: Option<Days>,
    /// Whether 0:00:00 stands for "did not happen".
    pub has_false_midnights: bool,
}

impl Stamp {
    pub fn new(column: usize, form: Form) -> Self {
        Self { column, form, days: None, has_false_midnights: false }
    }

    pub fn columns(self) -> impl Iterator<Item = usize> {
        self.days.and_then(Days::column).into_iter().chain([self.column])
    }

    pub fn is_bare(self) -> bool {
        matches!(self.form, Form::Bare | Form::Gaps)
    }

    pub fn has_date(self) -> bool {
        matches!(self.form, Form::Calendar | Form::Serial | Form::Unix(_))
            || matches!(self.days, Some(Days::Dates(_) | Days::Serials(_)))
    }

    /// That of its instants.
    pub fn unit(self, survey: &Survey) -> Option<TimeUnit> {
        if self.is_bare() { survey.unit_of(self.column) } else { Some(SECONDS) }
    }

    /// In the first rows, as far as they can be read without asking the user.
    pub fn sample(self, survey: &Survey) -> Vec<f64> {
        let marks = survey.columns.iter().map(|column| column.mark).collect();
        let is_packed = self.columns().any(|column| survey.columns[column].has_packed_dates());
        let order =
            if is_packed { survey.reading.date_order.unwrap_or(DateOrder::YearMonthDay) } else { survey.date_order };
        let mut reader = StampReader::with_formats(survey, order, marks);
        survey.file.sample.iter().map(|row| reader.read(self, row, 0).map_or(f64::NAN, Cell::or_nan)).collect()
    }

    /// The same, as times since another stamp.
    pub fn sample_since(self, earlier: Self, survey: &Survey) -> Vec<f64> {
        self.lags(&self.sample(survey), earlier, &earlier.sample(survey))
    }

    /// From the values `of_earlier` to its `own`.
    pub fn lags(self, own: &[f64], earlier: Self, of_earlier: &[f64]) -> Vec<f64> {
        own.iter().zip(of_earlier).map(|(own, of_earlier)| self.lag(earlier, own - of_earlier)).collect()
    }

    /// The time since an `earlier` stamp, from the `difference` of their values. Unless both have dates, it lies on the
    /// same day or the next.
    pub fn lag(self, earlier: Self, difference: f64) -> f64 {
        /// A time of day that is up to this much before the other lies before it, and not on the next day.
        const LONGEST_BACKWARD: f64 = 0.25 * DAY;
        if self.is_bare() || (self.has_date() && earlier.has_date()) {
            return difference;
        }
        difference - ((difference + LONGEST_BACKWARD) / DAY).floor() * DAY
    }
}

/// Instants on a calendar are in seconds of UTC since [`Self::monday`]. Stamps that name no zone count as UTC.
pub(super) struct StampReader<'a> {
    survey: &'a Survey<'a>,
    date_order: DateOrder,
    /// By column.
    marks: Vec<DecimalMark>,
    /// In seconds since 1970: the midnight before a Monday near the log. Counting from it keeps the fractions of seconds.
    pub monday: f64,
    zones: Zones,
    /// Over UTC, of the last stamp that was read.
    pub lead: f64,
    /// The last date and its seconds since 1970, since rows share their dates.
    last_date: Option<(Date, f64)>,
    /// By class, since a file may list one class after the other.
    counters: Vec<DayCounter>,
    sum_of_gaps: f64,
}

impl<'a> StampReader<'a> {
    /// Settles how the dates and numbers of `stamps` are written, or says that the file leaves it open.
    pub fn new(survey: &'a Survey<'a>, stamps: &[Stamp]) -> Result<Self> {
        let columns: Vec<usize> = stamps.iter().flat_map(|stamp| stamp.columns()).collect();
        let mut marks = vec![DecimalMark::Point; survey.columns.len()];
        for &column in columns.iter().filter(|&&column| length::is_number(survey, column)) {
            marks[column] = survey.file.decimal_mark(column, |cell| cell)?;
        }
        Ok(Self::with_formats(survey, date_order(survey, &columns)?, marks))
    }

    fn with_formats(survey: &'a Survey<'a>, date_order: DateOrder, marks: Vec<DecimalMark>) -> Self {
        let dated = survey.columns.iter().filter(|column| column.has_dates());
        let near = dated.map(|column| sample::median(sample::known(&column.values))).fold(0.0, f64::max);
        Self {
            survey,
            date_order,
            marks,
            monday: ((near + MONDAY_TO_EPOCH) / WEEK).floor() * WEEK - MONDAY_TO_EPOCH,
            zones: Zones::new(survey.reading.zone.clone()),
            lead: 0.0,
            last_date: None,
            counters: Vec::new(),
            sum_of_gaps: 0.0,
        }
    }

    pub fn read(&mut self, stamp: Stamp, row: &Row, class: usize) -> Result<Cell> {
        let text = row.cell(stamp.column);
        match stamp.form {
            Form::Calendar => {
                let parsed = Timestamp::parse(text, self.survey.columns[stamp.column].bare_digits);
                let Some((parsed, midnight)) = parsed.and_then(|parsed| Some((parsed, self.midnight(parsed.date?)?)))
                else {
                    return Ok(Cell::new(text, None));
                };
                if (midnight - self.monday).abs() > FAR_FROM_THE_LOG && parsed.date.is_some_and(Date::is_an_extreme) {
                    return Ok(Cell::Missing);
                }
                self.in_utc(midnight, parsed, row)
            }
            Form::Serial => {
                let Cell::Value(days) = self.number(stamp.column, row)? else { return Ok(Cell::new(text, None)) };
                let ticks = (days.fract() * DAY * SERIAL_TICKS_PER_SECOND).round();
                self.in_utc(midnight_of_serial(days), Timestamp::at(ticks / SERIAL_TICKS_PER_SECOND), row)
            }
            Form::Unix(ticks) => {
                // A program writes 0 or −1 for what did not happen.
                let number = self.number(stamp.column, row)?;
                let has_happened = number.value().is_none_or(|number| number > 0.0);
                Ok(if has_happened {
                    number.map(|number| (number - self.monday * ticks) / ticks)
                } else {
                    Cell::Missing
                })
            }
            Form::TimeOfDay => match Timestamp::parse(text, self.survey.columns[stamp.column].bare_digits) {
                Some(Timestamp { seconds: Some(0.0), .. }) if stamp.has_false_midnights => Ok(Cell::Missing),
                Some(time @ Timestamp { seconds: Some(_), .. }) => self.on_its_day(stamp, time, row, class),
                _ => Ok(Cell::new(text, None)),
            },
            Form::SinceMidnight(unit) => match self.number(stamp.column, row)? {
                Cell::Value(number) => self.on_its_day(stamp, Timestamp::at(number * unit.seconds), row, class),
                none => Ok(none),
            },
            Form::Bare => self.number(stamp.column, row),
            Form::Gaps => match self.number(stamp.column, row)? {
                Cell::Value(gap) if gap >= 0.0 => {
                    self.sum_of_gaps += gap;
                    Ok(Cell::Value(self.sum_of_gaps))
                }
                _ => Ok(Cell::new(text, None)),
            },
        }
    }

    /// A stamp that follows, in its row, the one that was read last.
    pub fn read_later(&mut self, stamp: Stamp, row: &Row) -> Result<Cell> {
        self.zones.is_within_row = true;
        let cell = self.read(stamp, row, 0);
        self.zones.is_within_row = false;
        cell
    }

    fn number(&self, column: usize, row: &Row) -> Result<Cell> {
        length::number(self.survey, self.marks[column], column, row)
    }

    fn midnight(&mut self, date: Date) -> Option<f64> {
        if self.last_date.is_none_or(|(last, _)| last != date) {
            self.last_date = Some((date, date.seconds(self.date_order)?));
        }
        self.last_date.map(|(_, seconds)| seconds)
    }

    fn in_utc(&mut self, midnight: f64, time: Timestamp, row: &Row) -> Result<Cell> {
        let since_midnight = time.seconds.unwrap_or(0.0);
        self.lead = self.zones.lead(time.zone, midnight + since_midnight).map_err(|name| {
            let option = self.survey.reading.source.option("zone", "PLACE");
            let message = format!(
                "the stamps name several zones, and it is not plain what `{name}` is; give {option}, such as Asia/Kolkata"
            );
            self.survey.file.error_at(row.line, &message)
        })?;
        Ok(Cell::Value(midnight - self.monday - self.lead + since_midnight))
    }

    fn on_its_day(&mut self, stamp: Stamp, time: Timestamp, row: &Row, class: usize) -> Result<Cell> {
        let since_midnight = time.seconds.unwrap_or(0.0);
        let Some(days) = stamp.days else { return Ok(Cell::Value(since_midnight)) };
        let text = days.column().map_or("", |column| row.cell(column));
        if self.counters.len() <= class {
            self.counters.resize(class + 1, DayCounter::default());
        }

        let midnight = match days {
            Days::Dates(column) => {
                let parsed = Timestamp::parse(text, self.survey.columns[column].bare_digits);
                parsed.and_then(|parsed| self.midnight(parsed.date?))
            }
            Days::Serials(column) => self.number(column, row)?.value().map(midnight_of_serial),
            Days::Names(_, week, order) => {
                let instant =
                    week.day(text).map(|day| self.counters[class].by_weekday(day as f64, since_midnight, order));
                return Ok(Cell::new(text, instant));
            }
            Days::Numbers(_, order) => {
                let instant = number_of_day(text).map(|number| match order {
                    Some(order) => self.counters[class].by_number(number, since_midnight, order),
                    None => number * DAY + since_midnight,
                });
                return Ok(Cell::new(text, instant));
            }
            Days::Restarts(order) => return Ok(Cell::Value(self.counters[class].by_restarts(since_midnight, order))),
        };
        match midnight {
            Some(midnight) => self.in_utc(midnight, time, row),
            None => Ok(Cell::new(text, None)),
        }
    }
}

fn midnight_of_serial(days: f64) -> f64 {
    (days.floor() - SERIAL_DATE_OF_EPOCH) * DAY
}

/// "3", "3.0" or "Day 3".
pub(super) fn number_of_day(cell: &str) -> Option<f64> {
    let digits = cell.trim_matches(|sign: char| !sign.is_ascii_digit());
    digits.strip_suffix(".0").unwrap_or(digits).parse::<u16>().ok().map(f64::from)
}

/// One order for all `columns`. Where the first rows leave it open, all rows are looked at.
fn date_order(survey: &Survey, columns: &[usize]) -> Result<DateOrder> {
    let dated: Vec<usize> = columns.iter().copied().filter(|&column| survey.columns[column].has_dates()).collect();
    let mut dates: HashSet<Date> = dated.iter().flat_map(|&column| survey.columns[column].dates()).collect();
    let are_packed = dated.iter().any(|&column| survey.columns[column].has_packed_dates());
    if let Some(order) = survey.reading.date_order.or_else(|| DateOrder::of(dates.iter().copied(), are_packed)) {
        return Ok(order);
    }
    if dates.iter().all(|date| date.is_settled()) {
        return Ok(survey.date_order);
    }

    let date_in =
        |row: &Row, column: usize| Timestamp::parse(row.cell(column), survey.columns[column].bare_digits)?.date;
    survey.file.each_row(|row| {
        dates.extend(dated.iter().filter_map(|&column| date_in(row, column)));
        Ok(())
    })?;
    let if_alike = || DateOrder::is_of_no_account(dates.iter().copied()).then_some(survey.date_order);
    DateOrder::of(dates.iter().copied(), are_packed).or_else(if_alike).ok_or_else(|| {
        let rows = &survey.file.sample;
        let row = rows.iter().find(|row| date_in(row, dated[0]).is_some()).unwrap_or(&rows[0]);
        let [day_first, month_first] = ["dmy", "mdy"].map(|order| survey.reading.source.option("date-order", order));
        let cell = row.cell(dated[0]);
        let message = format!("in `{cell}`: day and month cannot be told apart; give {day_first} or {month_first}");
        survey.file.error_at(row.line, &message)
    })
}
