//! Durations that are no bare numbers: "45 s", "1h 30m" or "8:06".

use super::date::starts_with_digit;
use super::unit::{HOURS, MINUTES, TimeUnit};
use crate::input::DecimalMark;

/// An amount as it is written, with its unit.
pub(super) struct DurationTerm<'a> {
    pub amount: &'a str,
    unit: TimeUnit,
}

/// The terms of a cell such as "1h 30m"; at least one. The units must fall from left to right.
pub(super) fn terms(cell: &str) -> Option<Vec<DurationTerm<'_>>> {
    let mut terms: Vec<DurationTerm> = Vec::new();
    let mut rest = cell.trim();
    while starts_with_digit(rest) {
        let (term, after) = split_first_term(rest)?;
        if terms.last().is_some_and(|previous| previous.unit.seconds <= term.unit.seconds) {
            return None;
        }
        terms.push(term);
        rest = after;
    }
    (rest.is_empty() && !terms.is_empty()).then_some(terms)
}

/// The first term, and what follows it and any point or comma.
fn split_first_term(text: &str) -> Option<(DurationTerm<'_>, &str)> {
    let (amount, rest) = text.split_at(text.find(char::is_alphabetic)?);
    let word_length = rest.find(|sign: char| !sign.is_alphabetic()).unwrap_or(rest.len());
    let (word, rest) = rest.split_at(word_length);

    let term = DurationTerm { amount: amount.trim_end(), unit: TimeUnit::after_amount(word)? };
    Some((term, rest.strip_prefix(['.', ',']).unwrap_or(rest).trim_start()))
}

/// The sum of a cell's terms.
pub(super) fn seconds(cell: &str, mark: DecimalMark) -> Option<f64> {
    let mut seconds = 0.0;
    for term in terms(cell)? {
        seconds += mark.parse(term.amount)? * term.unit.seconds;
    }
    Some(seconds)
}

/// "8:30" as 8.5, in whatever unit its first field has.
pub(super) fn of_two_fields(cell: &str) -> Option<f64> {
    let (whole, sixtieths) = cell.split_once(':')?;
    let whole: u32 = whole.parse().ok()?;
    let sixtieths: f64 = sixtieths.replace(',', ".").parse().ok()?;
    (0.0..60.0).contains(&sixtieths).then(|| f64::from(whole) + sixtieths / 60.0)
}

/// The unit of the first of two fields, from a header such as "talk (mm:ss)".
pub(super) fn unit_of_pattern(header: &str) -> Option<TimeUnit> {
    let header = header.to_lowercase();
    if header.contains("m:s") || header.contains("min:s") {
        Some(MINUTES)
    } else if header.contains("h:m") {
        Some(HOURS)
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_in_the_cell_are_added_up() {
        for spelling in ["5400 s", "5,400s", "90 Min.", "1.5 hours", "1h30m", "1 hr, 29 mins, 60 secs"] {
            assert_eq!(seconds(spelling, DecimalMark::Point), Some(5400.0), "{spelling}");
        }
        assert_eq!(seconds("1,5 h", DecimalMark::Comma), Some(5400.0));
        for other in ["", "12", "1h30", "30m 1h", "5 kWh", "min", "1-2 h", "3 months"] {
            assert_eq!(seconds(other, DecimalMark::Point), None, "{other}");
        }
    }
}
