//! What each column holds, as the first rows show.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::cells::date::{BareDigits, Date, DateOrder};
use super::cells::duration::{self, Written};
use super::cells::names::Week;
use super::cells::timestamp::Timestamp;
use super::reading::Reading;
use super::{headers, sample};
use crate::input::{DataFile, DecimalMark, is_missing};
use crate::units::{DAY, HOUR, TimeUnit};

/// The years 1990 to 2099, in seconds since 1970.
const PACKED_DATES: Range<f64> = 6.3e8..4.1e9;
/// Cells without a digit, such as "Unknown", are passed over if at least one in so many has one.
const CELLS_FOR_ONE_WITH_DIGITS: usize = 5;
/// Six digits are dates without a header that says so only if each stands in this many rows on average.
const ROWS_OF_A_PACKED_DATE: usize = 3;

/// From the most particular to the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Content {
    DateAndTime,
    Date,
    /// A time of day, or a duration with colons.
    Time,
    /// Durations that cannot be times of day.
    Duration,
    Number,
    Text,
    Empty,
}

pub(super) struct ColumnSample {
    pub content: Content,
    /// One for each row: numbers, or the seconds of dates, times and durations, as far as can be told at a glance.
    pub values: Vec<f64>,
    /// One for each row: an index into `labels`.
    pub codes: Vec<usize>,
    /// The cells, each once and in lower case.
    pub labels: Vec<String>,
    pub mark: DecimalMark,
    pub bare_digits: BareDigits,
    /// The language, if the cells are days of the week.
    pub week: Option<Week>,
}

pub(super) struct Survey<'a> {
    pub file: &'a DataFile,
    pub reading: &'a Reading<'a>,
    pub columns: Vec<ColumnSample>,
    /// The likelier one, even where the file leaves it open.
    pub date_order: DateOrder,
}

impl<'a> Survey<'a> {
    pub fn new(file: &'a DataFile, reading: &'a Reading<'a>) -> Self {
        let mut columns: Vec<ColumnSample> = (0..file.width()).map(|index| ColumnSample::new(file, index)).collect();
        let dates: Vec<Date> = columns.iter().flat_map(ColumnSample::dates).collect();
        let date_order = reading.date_order.unwrap_or_else(|| likelier_order(&dates));
        let has_days = columns.iter().any(|column| column.content == Content::Date || column.week.is_some());
        for (index, column) in columns.iter_mut().enumerate() {
            if let Some(clock) = packed_clock(file, index).filter(|_| has_days && column.content == Content::Number) {
                column.content = Content::Time;
                column.bare_digits = clock;
            }
            column.values =
                file.sample_of(index).map(|cell| column.glance(cell, date_order).unwrap_or(f64::NAN)).collect();
            let is_all_midnight = sample::known(&column.values).all(|seconds| seconds % DAY == 0.0);
            if column.content == Content::DateAndTime && is_all_midnight {
                column.content = Content::Date;
            }
        }
        Self { file, reading, columns, date_order }
    }

    pub fn header(&self, column: usize) -> &str {
        &self.file.headers[column]
    }

    pub fn quoted(&self, column: usize) -> String {
        format!("`{}`", self.header(column))
    }

    pub fn content(&self, column: usize) -> Content {
        self.columns[column].content
    }

    pub fn values(&self, column: usize) -> &[f64] {
        &self.columns[column].values
    }

    pub fn is_named(&self, column: usize, words: &[&str]) -> bool {
        headers::holds_any(self.header(column), words)
    }

    /// The unit that a column's header names, or else the row of units.
    pub fn unit_of(&self, column: usize) -> Option<TimeUnit> {
        TimeUnit::at_end_of(self.header(column)).or_else(|| TimeUnit::named_last_in(self.file.unit_cell(column)?))
    }

    /// The option that names these columns, as the user would write it.
    pub fn option(&self, flag: &str, columns: &[usize]) -> String {
        let names: Vec<&str> = columns.iter().map(|&column| self.header(column)).collect();
        self.reading.source.option(flag, &names.join(","))
    }
}

/// Where the dates leave it open, the order that puts them closer together.
fn likelier_order(dates: &[Date]) -> DateOrder {
    let span = |order| sample::range(&Vec::from_iter(dates.iter().filter_map(|date| date.seconds(order))));
    let is_month_first = span(DateOrder::MonthDayYear) < span(DateOrder::DayMonthYear);
    let closer = if is_month_first { DateOrder::MonthDayYear } else { DateOrder::DayMonthYear };
    DateOrder::of(dates.iter().copied(), false).unwrap_or(closer)
}

impl ColumnSample {
    fn new(file: &DataFile, index: usize) -> Self {
        let mut places: HashMap<String, usize> = HashMap::new();
        let mut labels = Vec::new();
        let mut codes = Vec::new();
        for cell in file.sample_of(index) {
            let code = *places.entry(cell.to_lowercase()).or_insert(labels.len());
            if code == labels.len() {
                labels.push(cell.to_lowercase());
            }
            codes.push(code);
        }

        let filled: Vec<&str> = file.sample_of(index).filter(|cell| !is_missing(cell)).collect();
        let is_named_for_dates = headers::holds_any(&file.headers[index], headers::DATES);
        let dates_repeat = labels.len() * ROWS_OF_A_PACKED_DATE <= filled.len();
        let bare_digits = if is_named_for_dates || dates_repeat { BareDigits::Date } else { BareDigits::Number };
        let content = content_of(&filled, bare_digits);

        let names = labels.iter().map(String::as_str).filter(|label| !is_missing(label));
        let week = if content == Content::Text { Week::of(names) } else { None };
        let mark = filled.iter().find_map(|cell| DecimalMark::shown_by(cell)).unwrap_or(DecimalMark::Point);
        Self { content, values: Vec::new(), codes, labels, mark, bare_digits, week }
    }

    pub fn has_dates(&self) -> bool {
        matches!(self.content, Content::DateAndTime | Content::Date)
    }

    /// Each once.
    pub fn dates(&self) -> impl Iterator<Item = Date> {
        let cells = self.labels.iter().filter(|_| self.has_dates());
        cells.filter_map(|cell| Timestamp::parse(cell, self.bare_digits)?.date)
    }

    /// Whether its dates are bare digits, such as 240314, which have the year first wherever all of them can.
    pub fn has_packed_dates(&self) -> bool {
        self.content == Content::Date && self.labels[0].bytes().all(|byte| byte.is_ascii_digit())
    }

    fn glance(&self, cell: &str, order: DateOrder) -> Option<f64> {
        match self.content {
            Content::DateAndTime | Content::Date => {
                let stamp = Timestamp::parse(cell, self.bare_digits)?;
                let order = if self.has_packed_dates() { DateOrder::YearMonthDay } else { order };
                Some(stamp.date?.seconds(order)? + stamp.seconds.unwrap_or(0.0))
            }
            Content::Time => Timestamp::parse(cell, self.bare_digits)?.seconds,
            Content::Duration => match duration::parse(cell, self.mark)? {
                Written::Seconds(value) | Written::TwoFields(value) => Some(value),
            },
            Content::Number => self.mark.parse(cell),
            Content::Text => Some(self.week?.day(cell)? as f64),
            Content::Empty => None,
        }
    }

    /// Whether it could name the classes, the outcomes or the activities of a log.
    pub fn has_few_labels(&self, most: usize) -> bool {
        let may_be_codes = self.content == Content::Number && sample::are_whole(&self.values);
        (self.content == Content::Text || may_be_codes) && (2..=most).contains(&self.labels.len())
    }
}

/// That of the median cell, so that a few odd ones change nothing.
fn content_of(filled: &[&str], bare_digits: BareDigits) -> Content {
    let with_digits: Vec<&str> =
        filled.iter().copied().filter(|cell| cell.contains(|c: char| c.is_ascii_digit())).collect();
    if with_digits.len() * CELLS_FOR_ONE_WITH_DIGITS < filled.len() {
        return Content::Text;
    }
    let mut contents: Vec<Content> = with_digits.iter().map(|cell| content_of_cell(cell)).collect();
    contents.sort_unstable();
    match contents.get(contents.len().saturating_sub(1) / 2).copied() {
        None => Content::Empty,
        Some(Content::Time) if contents.contains(&Content::Duration) => Content::Duration,
        Some(Content::Number) => packed_content(&with_digits, bare_digits).unwrap_or(Content::Number),
        Some(content) => content,
    }
}

fn content_of_cell(cell: &str) -> Content {
    let marks = [DecimalMark::Point, DecimalMark::Comma];
    if marks.iter().any(|mark| mark.parse(cell).is_some()) {
        return Content::Number;
    }
    match Timestamp::parse(cell, BareDigits::Number) {
        Some(Timestamp { date: Some(_), seconds: Some(_), .. }) => Content::DateAndTime,
        Some(Timestamp { date: Some(_), .. }) => Content::Date,
        Some(_) => Content::Time,
        None if marks.iter().any(|&mark| duration::parse(cell, mark).is_some()) => Content::Duration,
        None => Content::Text,
    }
}

/// Numbers such as 830 are times of day if they pass through several hours, in order, and never show a 60th minute.
fn packed_clock(file: &DataFile, index: usize) -> Option<BareDigits> {
    const LEAST_HOURS: f64 = 3.0;
    const LEAST_TIMES: usize = 10;
    const IN_ORDER: f64 = 0.5;
    let cells: Vec<&str> = file.sample_of(index).filter(|cell| !is_missing(cell)).collect();
    let is_padded =
        cells.iter().all(|cell| cell.len() == cells[0].len()) && cells.iter().any(|cell| cell.starts_with('0'));
    [BareDigits::HourAndMinute, BareDigits::HourMinuteAndSecond].into_iter().find(|&clock| {
        let times: Option<Vec<f64>> = cells.iter().map(|cell| Timestamp::parse(cell, clock)?.seconds).collect();
        times.is_some_and(|times| {
            let is_varied = HashSet::<&&str>::from_iter(&cells).len() >= LEAST_TIMES;
            is_varied
                && sample::range(&times) >= LEAST_HOURS * HOUR
                && (is_padded || sample::direction(&times).abs() > IN_ORDER)
        })
    })
}

/// Numbers such as 20240314 are dates if nearly all of them can be.
fn packed_content(cells: &[&str], bare_digits: BareDigits) -> Option<Content> {
    const LEAST_SHARE: f64 = 0.98;
    let is_date = |cell: &&&str| {
        let Some(date) = Timestamp::parse(cell, bare_digits).and_then(|stamp| stamp.date) else { return false };
        let orders = DateOrder::CHOICES.iter();
        orders.filter_map(|&(_, order)| date.seconds(order)).any(|seconds| PACKED_DATES.contains(&seconds))
    };
    let first = Timestamp::parse(cells.iter().find(is_date)?, bare_digits)?;
    let content = if first.seconds.is_some() { Content::DateAndTime } else { Content::Date };
    (cells.iter().filter(is_date).count() as f64 >= LEAST_SHARE * cells.len() as f64).then_some(content)
}
