//! Durations that are no bare numbers: "45 s", "1h 30m", "8:06", "1-11:19:04" or "PT4M".

use jiff::{Span, SpanRelativeTo};

use super::spelt_times;
use crate::input::DecimalMark;
use crate::units::{DAY, HOUR, HOURS, MINUTE, MINUTES, TimeUnit, terms};

/// What a cell's duration is known in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::logs) enum Written {
    Seconds(f64),
    /// "8:30" as 8.5, which may be hours or minutes.
    TwoFields(f64),
}

pub(in crate::logs) fn parse(cell: &str, mark: DecimalMark) -> Option<Written> {
    if let Some(length) = cell.strip_prefix('-') {
        return parse_positive(length, mark).map(|written| match written {
            Written::Seconds(seconds) => Written::Seconds(-seconds),
            Written::TwoFields(value) => Written::TwoFields(-value),
        });
    }
    parse_positive(cell, mark)
}

fn parse_positive(cell: &str, mark: DecimalMark) -> Option<Written> {
    if cell.contains(':') {
        return with_colons(cell);
    }
    if cell.starts_with(['P', 'p']) {
        let span: Span = cell.parse().ok()?;
        let length = span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
        return Some(Written::Seconds(length.as_secs_f64()));
    }
    let hours_first = || match with_colons(&spelt_times::with_colons(cell)?)? {
        Written::TwoFields(hours) => Some(hours * HOUR),
        Written::Seconds(seconds) => Some(seconds),
    };
    with_units(cell, mark).or_else(hours_first).map(Written::Seconds)
}

fn with_units(cell: &str, mark: DecimalMark) -> Option<f64> {
    let mut seconds = 0.0;
    for term in terms(cell)? {
        seconds += mark.parse(term.number)? * term.unit.seconds;
    }
    Some(seconds)
}

/// The days may stand before a dash, a point, a colon, a space or their name, as in "1 day, 2:03:04".
fn with_colons(cell: &str) -> Option<Written> {
    let (first, rest) = cell.split_once(':')?;
    let (days, first) = match first.split_once(|sign: char| !sign.is_ascii_digit()) {
        None => (None, first),
        Some((days, after)) => {
            let hours = after.trim_start().trim_start_matches("days").trim_start_matches("day");
            (Some(whole(days)?), hours.trim_start_matches([',', ' ']))
        }
    };
    let first = whole(first)?;

    let fields: Vec<&str> = rest.split(':').collect();
    let seconds = match (days, &fields[..]) {
        (None, [last]) => return Some(Written::TwoFields(first + sixtieths(last)? / MINUTE)),
        (Some(days), [minutes]) => days * DAY + first * HOUR + sixtieths(minutes)? * MINUTE,
        (_, [minutes, last]) => {
            days.unwrap_or(0.0) * DAY + first * HOUR + sixtieths(minutes)? * MINUTE + sixtieths(last)?
        }
        (None, [hours, minutes, last]) => {
            let hours = whole(hours).filter(|hours| hours * HOUR < DAY)?;
            first * DAY + hours * HOUR + sixtieths(minutes)? * MINUTE + sixtieths(last)?
        }
        _ => return None,
    };
    Some(Written::Seconds(seconds))
}

fn whole(digits: &str) -> Option<f64> {
    digits.parse::<u32>().ok().map(f64::from)
}

fn sixtieths(field: &str) -> Option<f64> {
    let value = field.parse().or_else(|_| field.replace(',', ".").parse()).ok()?;
    (0.0..MINUTE).contains(&value).then_some(value)
}

/// The number in a cell that is likely to have a fraction, and so to show the decimal mark.
pub(in crate::logs) fn last_number(cell: &str) -> &str {
    terms(cell).and_then(|mut terms| terms.pop()).map_or("", |term| term.number)
}

/// The unit of the first of two fields, from a header such as "talk (mm:ss)".
pub(in crate::logs) fn unit_of_pattern(header: &str) -> Option<TimeUnit> {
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
        for spelling in [
            "5400 s",
            "5,400s",
            "90 Min.",
            "1.5 hours",
            "1h30m",
            "1h30",
            "1 hr, 29 mins, 60 secs",
            "PT1H30M",
            "90分0秒",
        ] {
            assert_eq!(parse(spelling, DecimalMark::Point), Some(Written::Seconds(5400.0)), "{spelling}");
        }
        assert_eq!(parse("1,5 h", DecimalMark::Comma), Some(Written::Seconds(5400.0)));
        for other in ["", "12", "30m 1h", "5 kWh", "min", "1-2 h", "3 months", "P1M", "1:75"] {
            assert_eq!(parse(other, DecimalMark::Point), None, "{other}");
        }
    }

    #[test]
    fn a_duration_may_name_its_days() {
        let spellings = [
            "1 days 00:01:05.500000",
            "1 day, 0:01:05.5",
            "24:01:05.5",
            "1-00:01:05,5",
            "1.00:01:05.5",
            "1:00:01:05.5",
            "1d 00:01:05.5",
            "P1DT1M5.5S",
        ];
        for spelling in spellings {
            assert_eq!(parse(spelling, DecimalMark::Point), Some(Written::Seconds(86_465.5)), "{spelling}");
        }
    }
}
