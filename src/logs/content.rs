//! What kind of value a column holds, as its first rows show.

use super::date::SixDigits;
use super::timestamp::Timestamp;
use super::{duration, headers};
use crate::input::{DecimalMark, DelimitedFile, is_missing};

/// From the most particular to the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Content {
    DateAndTime,
    Date,
    /// A time of day, or a duration with colons.
    Time,
    Number,
    /// Durations that name their units.
    WithUnits,
    Text,
}

impl Content {
    /// That of the median cell, so that a few odd ones change nothing.
    pub fn of_column(file: &DelimitedFile, index: usize) -> Self {
        let six_digits = headers::six_digits_under(&file.headers[index]);
        let filled = file.sample_of(index).filter(|cell| !is_missing(cell));
        let mut contents: Vec<Self> = filled.map(|cell| Self::of_cell(cell, six_digits)).collect();
        if contents.is_empty() {
            return Self::Text;
        }
        contents.sort_unstable();
        contents[(contents.len() - 1) / 2]
    }

    fn of_cell(cell: &str, six_digits: SixDigits) -> Self {
        // What may be a number or a date is a date only in a column that is named for dates.
        let is_number = DecimalMark::Point.parse(cell).is_some() || DecimalMark::Comma.parse(cell).is_some();
        if is_number && six_digits == SixDigits::NoDate {
            return Self::Number;
        }

        match Timestamp::parse(cell, six_digits) {
            Some(Timestamp { date: Some(_), seconds: Some(_), .. }) => Self::DateAndTime,
            Some(Timestamp { date: Some(_), .. }) => Self::Date,
            Some(_) => Self::Time,
            None if is_number => Self::Number,
            None if duration::terms(cell).is_some() => Self::WithUnits,
            None => Self::Text,
        }
    }
}
