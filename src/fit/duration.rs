//! Durations that are no bare numbers: "45 s", "1h 30m" or "8:06".

use super::calendar::{UNITS, Unit};
use crate::input::DecimalMark;

fn unit_named(word: &str) -> Option<Unit> {
    let word = if word.eq_ignore_ascii_case("m") { "min" } else { word };
    UNITS.iter().find(|(_, names)| names.iter().any(|name| name.eq_ignore_ascii_case(word))).map(|unit| unit.0)
}

/// Each amount as it is written, with its unit. The units must fall from left to right.
pub(super) fn terms(cell: &str) -> Option<Vec<(&str, Unit)>> {
    let (mut terms, mut rest) = (Vec::<(&str, Unit)>::new(), cell.trim());
    while rest.starts_with(|sign: char| sign.is_ascii_digit()) {
        let (amount, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (word, after) = after.split_at(after.find(|sign: char| !sign.is_alphabetic()).unwrap_or(after.len()));
        let unit = unit_named(word).filter(|unit| terms.last().is_none_or(|last| last.1.1 > unit.1))?;
        terms.push((amount.trim_end(), unit));
        rest = after.strip_prefix(['.', ',']).unwrap_or(after).trim_start();
    }
    (rest.is_empty() && !terms.is_empty()).then_some(terms)
}

pub(super) fn seconds(cell: &str, mark: DecimalMark) -> Option<f64> {
    terms(cell)?.into_iter().map(|(amount, unit)| Some(mark.parse(amount)? * unit.1)).sum()
}

/// "8:30" as 8.5, in whatever unit its first field has.
pub(super) fn of_two_fields(cell: &str) -> Option<f64> {
    let (whole, sixtieths) = cell.split_once(':')?;
    let sixtieths: f64 = sixtieths.replace(',', ".").parse().ok().filter(|part| (0.0..60.0).contains(part))?;
    Some(f64::from(whole.parse::<u32>().ok()?) + sixtieths / 60.0)
}

/// The unit of the first of two fields, from a header such as "talk (mm:ss)".
pub(super) fn unit_of_pattern(header: &str) -> Option<Unit> {
    let header = header.to_lowercase();
    [("m:s", "min"), ("min:s", "min"), ("h:m", "h")]
        .iter()
        .find(|known| header.contains(known.0))
        .and_then(|known| unit_named(known.1))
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
