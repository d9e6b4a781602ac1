//! Times of day as people write them, with or without a date and a zone.

use super::date::{Date, SixDigits, starts_with_ignoring_case};
use super::unit::{DAY, HOUR, MINUTE};

/// Each half of the day, with the hours that it adds to the twelve-hour clock.
const HALVES_OF_DAY: [(&str, u32); 4] = [("am", 0), ("pm", 12), ("a.m.", 0), ("p.m.", 12)];
const NAMES_OF_UTC: [&str; 3] = ["z", "utc", "gmt"];
/// No zone is further from UTC.
const LARGEST_OFFSET_IN_HOURS: u32 = 14;
/// With a leap second.
const MOST_SECONDS_IN_A_MINUTE: f64 = 61.0;

/// A date, a time of day, or both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Timestamp {
    pub date: Option<Date>,
    /// Since midnight.
    pub seconds: Option<f64>,
    /// The zone's lead over UTC, in seconds.
    pub offset: Option<f64>,
}

impl Timestamp {
    /// Without a date the hours may pass 24, as in a duration.
    pub fn parse(cell: &str, six_digits: SixDigits) -> Option<Self> {
        let Some(colon) = cell.find(':') else { return Self::without_colon(cell, six_digits) };
        match cell[..colon].find(" day") {
            Some(position) => Self::days_and_time(&cell[..position], &cell[position + " day".len()..]),
            None => Self::around_colon(cell, colon),
        }
    }

    /// A date alone, or the basic format of ISO 8601: 20240314T150926Z.
    fn without_colon(cell: &str, six_digits: SixDigits) -> Option<Self> {
        if let Some((date, time)) = cell.split_once('T')
            && date.len() == "YYYYMMDD".len()
            && time.len() >= "hhmmss".len()
            && time.is_ascii()
        {
            let with_colons = format!("{date} {}:{}:{}", &time[..2], &time[2..4], &time[4..]);
            return Self::parse(&with_colons, SixDigits::NoDate);
        }
        Some(Self { date: Some(Date::parse(cell, six_digits)?), seconds: None, offset: None })
    }

    /// Python writes a duration as "1 days 02:03:04" or "1 day, 2:03:04". `rest` is what follows "day".
    fn days_and_time(days: &str, rest: &str) -> Option<Self> {
        let days: u32 = days.parse().ok()?;
        let time = rest.trim_start_matches(['s', ',', ' ']);
        if time.contains("day") {
            return None;
        }

        let time = Self::parse(time, SixDigits::NoDate)?;
        if time.date.is_some() {
            return None;
        }
        Some(Self { date: None, seconds: Some(f64::from(days) * DAY + time.seconds?), offset: None })
    }

    /// The time lies around the first colon, with the date before it, and the half of the day and the zone after it.
    fn around_colon(cell: &str, colon: usize) -> Option<Self> {
        let start = cell[..colon].trim_end_matches(|sign: char| sign.is_ascii_digit()).len();
        let after = cell[colon..].trim_start_matches(|sign: char| sign.is_ascii_digit() || ":.,".contains(sign));
        let end = cell.len() - after.len();

        let mut time = ClockTime::parse(&cell[start..end])?;
        let after = time.take_half_of_day(after.trim_start())?;
        let (zone, year) = split_off_year(after);

        let date = match (cell[..start].trim(), year) {
            ("", None) => None,
            (before, None) => Some(Date::parse(before, SixDigits::Date)?),
            (before, Some(year)) => Some(Date::parse(&format!("{before} {year}"), SixDigits::NoDate)?),
        };
        if date.is_some() && time.hours > 24 {
            return None;
        }
        let offset = match Zone::parse(zone)? {
            Zone::Offset(offset) => Some(offset),
            Zone::Unknown => None,
        };
        Some(Self { date, seconds: Some(time.since_midnight()), offset })
    }
}

struct ClockTime {
    hours: u32,
    minutes: u32,
    seconds: f64,
}

impl ClockTime {
    /// "15:09", or "15:09:26,5" with either decimal mark.
    fn parse(text: &str) -> Option<Self> {
        let mut fields = text.trim_end_matches([',', '.']).splitn(3, ':');
        let hours = fields.next()?.parse().ok()?;
        let minutes = fields.next()?.parse().ok()?;
        let seconds = match fields.next() {
            None => 0.0,
            Some(field) if field.contains(',') => field.replace(',', ".").parse().ok()?,
            Some(field) => field.parse().ok()?,
        };

        let exists = minutes < 60 && (0.0..MOST_SECONDS_IN_A_MINUTE).contains(&seconds);
        exists.then_some(Self { hours, minutes, seconds })
    }

    /// Applies an "am" or "pm" at the start of `text`, and gives the rest; `None` if the hour cannot have one.
    fn take_half_of_day<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let found = HALVES_OF_DAY.iter().find(|(half, _)| starts_with_ignoring_case(text, half));
        let Some((half, added_hours)) = found else { return Some(text) };
        if !(1..=12).contains(&self.hours) {
            return None;
        }
        self.hours = self.hours % 12 + added_hours;
        Some(text[half.len()..].trim_start())
    }

    fn since_midnight(&self) -> f64 {
        f64::from(self.hours) * HOUR + f64::from(self.minutes) * MINUTE + self.seconds
    }
}

/// The C library writes the year last, after the time and the zone.
fn split_off_year(text: &str) -> (&str, Option<&str>) {
    let last_word = text.rsplit(' ').next().unwrap_or("");
    let is_year = last_word.len() == "YYYY".len() && last_word.bytes().all(|byte| byte.is_ascii_digit());
    if is_year { (&text[..text.len() - last_word.len()], Some(last_word)) } else { (text, None) }
}

enum Zone {
    /// The lead over UTC, in seconds.
    Offset(f64),
    /// Left out, or only named.
    Unknown,
}

impl Zone {
    /// Such as "Z", "CET", "+01:00", "GMT-5" or "+0100 (CET)".
    fn parse(text: &str) -> Option<Self> {
        let text = text.split(['[', '(']).next()?.trim();
        let after_name = text.trim_start_matches(char::is_alphabetic).trim_start();
        if after_name.is_empty() {
            let is_utc = NAMES_OF_UTC.iter().any(|name| text.eq_ignore_ascii_case(name));
            return Some(if is_utc { Self::Offset(0.0) } else { Self::Unknown });
        }

        let size = size_of_offset(after_name.strip_prefix(['+', '-', '−'])?)?;
        Some(Self::Offset(if after_name.starts_with('+') { size } else { -size }))
    }
}

/// "1", "01:00" or "0100", in seconds. The zone's name may follow.
fn size_of_offset(text: &str) -> Option<f64> {
    let digits = text.trim_end_matches(|sign: char| sign.is_alphabetic() || sign == ' ').replace(':', "");
    let value: u32 = digits.parse().ok()?;
    let hhmm = if digits.len() <= "hh".len() { 100 * value } else { value };

    let hours = hhmm / 100;
    let minutes = hhmm % 100;
    let exists = hours <= LARGEST_OFFSET_IN_HOURS && minutes < 60;
    exists.then(|| f64::from(hours) * HOUR + f64::from(minutes) * MINUTE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logs::date::DateOrder;

    fn parse(cell: &str) -> Option<Timestamp> {
        Timestamp::parse(cell, SixDigits::NoDate)
    }

    #[test]
    fn a_duration_may_name_its_days() {
        for spelling in ["1 days 00:01:05.500000", "1 day, 0:01:05.5", "24:01:05.5"] {
            assert_eq!(parse(spelling).expect(spelling).seconds, Some(86_465.5), "{spelling}");
        }
    }

    #[test]
    fn the_usual_spellings_give_one_instant() {
        let spellings = [
            "2024-03-14 15:09:26",
            "2024-03-14T15:09:26.000Z",
            "2024/03/14 16:09:26+01:00",
            "14.03.2024 15:09:26,0",
            "14 March 2024, 3:09:26 pm",
            "Mar 14th, 2024 10:09:26 AM -0500",
            "Thu, 14 Mar 2024 15:09:26 GMT",
            "Thu Mar 14 15:09:26 2024",
            "14-Mar-24 15:09:26",
            "20240314T150926Z",
            "14/03/2024 15:09:26",
        ];
        for spelling in spellings {
            let stamp = parse(spelling).expect(spelling);
            let midnight = stamp.date.unwrap().seconds(DateOrder::DayMonthYear).unwrap();
            let instant = midnight + stamp.seconds.unwrap() - stamp.offset.unwrap_or(0.0);
            assert_eq!(instant, 1_710_428_966.0, "{spelling}");
        }
    }

    #[test]
    fn numbers_words_and_impossible_times_are_no_timestamps() {
        for cell in ["12.5", "AGENT", "1:75", "2024-03-14 26:00", "1.234,5"] {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
