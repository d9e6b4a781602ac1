//! Dates as people write them.

use std::collections::BTreeSet;

use jiff::civil;

use super::names;

/// Words that say nothing, as in "3rd of May at". ISO 8601 puts a T before the time.
const FILLERS: [&str; 12] = ["st", "nd", "rd", "th", "of", "at", "t", "de", "um", "年", "月", "日"];
pub(in crate::logs) const UNIX_EPOCH: civil::Date = civil::date(1970, 1, 1);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum DateOrder {
    DayMonthYear,
    MonthDayYear,
    YearMonthDay,
}

/// What up to six bare digits are taken as. Eight are always a date.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::logs) enum BareDigits {
    Number,
    /// Such as 240314.
    Date,
    /// Such as 830 or 0830.
    HourAndMinute,
    /// Such as 083015.
    HourMinuteAndSecond,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::logs) struct Date {
    /// From left to right.
    fields: [u32; 3],
    /// Where the spelling itself settles it.
    order: Option<DateOrder>,
}

impl DateOrder {
    pub const CHOICES: [(&str, Self); 3] =
        [("dmy", Self::DayMonthYear), ("mdy", Self::MonthDayYear), ("ymd", Self::YearMonthDay)];

    /// The order under which the most of `dates` exist; `None` if day and month cannot be told apart.
    ///
    /// Dates that `are_bare_digits`, such as 240314, have the year first wherever all of them can.
    pub(in crate::logs) fn of(dates: impl Iterator<Item = Date>, are_bare_digits: bool) -> Option<Self> {
        let unsettled: BTreeSet<[u32; 3]> = dates.filter(|date| date.order.is_none()).map(|date| date.fields).collect();
        let readings = |order: Self| unsettled.iter().map(move |&fields| order.seconds(fields));
        let year_first = readings(Self::YearMonthDay).flatten().count();
        let day_first = readings(Self::DayMonthYear).flatten().count();
        let month_first = readings(Self::MonthDayYear).flatten().count();

        if year_first > day_first.max(month_first) || (are_bare_digits && year_first == unsettled.len()) {
            Some(Self::YearMonthDay)
        } else if month_first > day_first {
            Some(Self::MonthDayYear)
        } else if day_first > month_first {
            Some(Self::DayMonthYear)
        } else {
            None
        }
    }

    /// Whether day first and month first make the same of all `dates`.
    pub(in crate::logs) fn is_of_no_account(mut dates: impl Iterator<Item = Date>) -> bool {
        dates.all(|date| date.seconds(Self::DayMonthYear) == date.seconds(Self::MonthDayYear))
    }

    /// In seconds since 1970, if `fields` are a date in this order.
    fn seconds(self, fields: [u32; 3]) -> Option<f64> {
        let [first, second, third] = fields;
        let date = match self {
            Self::YearMonthDay => civil_date(first, second, third),
            Self::DayMonthYear => civil_date(third, second, first),
            Self::MonthDayYear => civil_date(third, first, second),
        };
        Some(date?.duration_since(UNIX_EPOCH).as_secs() as f64)
    }
}

/// A year of two digits lies from 1970 to 2069.
fn civil_date(year: u32, month: u32, day: u32) -> Option<civil::Date> {
    let year = match year {
        0..70 => 2000 + year,
        70..100 => 1900 + year,
        _ => year,
    };
    civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

impl Date {
    pub fn year_first(fields: [u32; 3]) -> Self {
        Self { fields, order: Some(DateOrder::YearMonthDay) }
    }

    /// Whether it is the first or the last date of a usual database or spreadsheet.
    pub fn is_an_extreme(self) -> bool {
        const EXTREMES: [[u32; 3]; 7] =
            [[1, 1, 1], [1, 1, 1753], [12, 30, 1899], [12, 31, 1899], [1, 1, 1900], [1, 1, 1970], [12, 31, 9999]];
        let mut fields = self.fields;
        fields.sort_unstable();
        EXTREMES.contains(&fields)
    }

    /// Whether its spelling says which field is which.
    pub fn is_settled(self) -> bool {
        self.order.is_some()
    }

    pub fn parse(text: &str, bare_digits: BareDigits) -> Option<Self> {
        let written = WrittenFields::read(text)?;
        match (written.count, written.month_name_at, written.widths[0]) {
            (1, None, 8) => Some(Self::packed(written.values[0], Some(DateOrder::YearMonthDay))),
            (1, None, 6) if bare_digits == BareDigits::Date => Some(Self::packed(written.values[0], None)),
            (3, _, _) => Self::of_three_fields(&written, text.contains('.')),
            _ => None,
        }
    }

    /// From one number whose last two fields have two digits each.
    fn packed(digits: u32, order: Option<DateOrder>) -> Self {
        Self { fields: [digits / 10_000, digits / 100 % 100, digits % 100], order }
    }

    /// Those who write dates with points put the day first.
    fn of_three_fields(written: &WrittenFields, has_points: bool) -> Option<Self> {
        let order = match (written.month_name_at, written.widths) {
            (Some(0), _) => Some(DateOrder::MonthDayYear),
            (None | Some(1), [4, _, _]) => Some(DateOrder::YearMonthDay),
            (Some(1), _) => Some(DateOrder::DayMonthYear),
            (None, [1 | 2, 1 | 2, 2 | 4]) => has_points.then_some(DateOrder::DayMonthYear),
            _ => return None,
        };
        Some(Self { fields: written.values, order })
    }

    /// In seconds since 1970, if it is a date in its own order, or else in this one.
    pub fn seconds(self, order: DateOrder) -> Option<f64> {
        self.order.unwrap_or(order).seconds(self.fields)
    }
}

/// The numbers and names of months in a date, from left to right.
#[derive(Default)]
struct WrittenFields {
    count: usize,
    values: [u32; 3],
    /// The length of each as it is written.
    widths: [usize; 3],
    month_name_at: Option<usize>,
}

impl WrittenFields {
    /// `None` for more than three, or for a word that has no place in a date.
    fn read(text: &str) -> Option<Self> {
        let mut fields = Self::default();
        let mut rest = text;
        while let Some((word, after)) = split_first_word(rest) {
            rest = after;
            if starts_with_digit(word) {
                fields.push(word.parse().ok()?, word)?;
            } else if let Some(index) = names::month(word) {
                fields.month_name_at = Some(fields.count);
                fields.push(index as u32 + 1, word)?;
            } else if !says_nothing(word) {
                return None;
            }
        }
        Some(fields)
    }

    /// `None` if there is no room.
    fn push(&mut self, value: u32, word: &str) -> Option<()> {
        *self.values.get_mut(self.count)? = value;
        self.widths[self.count] = word.len();
        self.count += 1;
        Some(())
    }
}

/// The first run of digits or of letters, and what follows it.
fn split_first_word(text: &str) -> Option<(&str, &str)> {
    let text = &text[text.find(char::is_alphanumeric)?..];
    let is_number = starts_with_digit(text);
    let ends_word = |sign: char| !sign.is_alphanumeric() || sign.is_ascii_digit() != is_number;
    Some(text.split_at(text.find(ends_word).unwrap_or(text.len())))
}

fn says_nothing(word: &str) -> bool {
    FILLERS.iter().any(|filler| word.eq_ignore_ascii_case(filler)) || names::is_weekday(word)
}

pub(in crate::logs) fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|sign: char| sign.is_ascii_digit())
}

pub(in crate::logs) fn starts_with_ignoring_case(text: &str, start: &str) -> bool {
    text.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start))
}
