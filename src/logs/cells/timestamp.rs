//! Times of day as people write them, with or without a date and a zone.

use super::date::{BareDigits, Date, starts_with_ignoring_case};
use super::spelt_times;
use super::zone::Zone;
use crate::units::{DAY, HOUR, MINUTE};

/// Each half of the day, with the hours that it adds to the twelve-hour clock.
const HALVES_OF_DAY: [(&str, u32); 8] = [
    ("am", 0),
    ("pm", 12),
    ("a.m.", 0),
    ("p.m.", 12),
    ("a. m.", 0),
    ("p. m.", 12),
    ("a.\u{a0}m.", 0),
    ("p.\u{a0}m.", 12),
];
/// The same where they stand before the time.
const LEADING_HALVES: [(&str, u32); 6] =
    [("午前", 0), ("午後", 12), ("上午", 0), ("下午", 12), ("오전", 0), ("오후", 12)];
/// No zone is further from UTC.
const LARGEST_OFFSET_IN_HOURS: u32 = 14;
/// With a leap second.
const MOST_SECONDS_IN_A_MINUTE: f64 = 61.0;
/// "09:00-09:30" is an interval if it is no longer than this, and else a time with its zone.
const LONGEST_INTERVAL: f64 = 2.0 * HOUR;
const ISO_PATTERN: &[u8] = b"0000-00-00 00:00:00";

/// A date, a time of day, or both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::logs) struct Timestamp<'a> {
    pub date: Option<Date>,
    /// Since midnight.
    pub seconds: Option<f64>,
    pub zone: Zone<'a>,
}

impl<'a> Timestamp<'a> {
    /// A time of day alone.
    pub fn at(seconds: f64) -> Self {
        Self { date: None, seconds: Some(seconds), zone: Zone::None }
    }

    /// Without a date the hours may pass 24. An interval stands for its start.
    pub fn parse(cell: &'a str, bare_digits: BareDigits) -> Option<Self> {
        if let Some(stamp) = Self::iso(cell) {
            return Some(stamp);
        }
        let Some(colon) = cell.find(':') else { return Self::without_colon(cell, bare_digits) };
        // Web servers put a colon between the year and the hour.
        let digits_before = cell[..colon].bytes().rev().take_while(u8::is_ascii_digit).count();
        match cell[colon + 1..].find(':') {
            Some(distance) if digits_before == "YYYY".len() && colon > digits_before => {
                Self::around_colon(cell, colon + 1 + distance)
            }
            _ => Self::around_colon(cell, colon),
        }
    }

    /// A short cut for the commonest spelling, which takes a fifth of the time.
    fn iso(cell: &'a str) -> Option<Self> {
        let bytes = cell.as_bytes().get(..ISO_PATTERN.len())?;
        let fits = |(&byte, &wanted): (&u8, &u8)| match wanted {
            b'0' => byte.is_ascii_digit(),
            b' ' => byte == b' ' || byte == b'T',
            _ => byte == wanted,
        };
        if !bytes.iter().zip(ISO_PATTERN).all(fits) {
            return None;
        }
        let field = |start: usize, length: usize| value_of_digits(&bytes[start..start + length]);

        let mut rest = &cell[ISO_PATTERN.len()..];
        let mut fraction = 0.0;
        if let Some(after_point) = rest.strip_prefix('.') {
            let digits = after_point.bytes().take_while(u8::is_ascii_digit).count();
            fraction = rest[..=digits].parse().ok()?;
            rest = &after_point[digits..];
        }
        let time = ClockTime::new(field(11, 2), field(14, 2), f64::from(field(17, 2)) + fraction)?;
        let has_half_of_day = rest.trim_start().starts_with(['a', 'A', 'p', 'P']);
        if time.hours > 24 || has_half_of_day {
            return None;
        }
        let date = Date::year_first([field(0, 4), field(5, 2), field(8, 2)]);
        Some(Self { date: Some(date), seconds: Some(time.since_midnight()), zone: parse_zone(rest)? })
    }

    /// A date alone, or the basic format of ISO 8601, with or without its T: 20240314T150926Z.
    fn without_colon(cell: &'a str, bare_digits: BareDigits) -> Option<Self> {
        if let Some(time) = ClockTime::packed(cell, bare_digits) {
            return Some(Self::at(time.since_midnight()));
        }
        if let Some(spelt) = spelt_times::with_colons(cell) {
            let stamp = Timestamp::parse(&spelt, bare_digits).filter(|stamp| stamp.zone == Zone::None)?;
            return Some(Self { date: stamp.date, seconds: stamp.seconds, zone: Zone::None });
        }
        if let Some((date, rest)) = cell.split_at_checked("YYYYMMDD".len())
            && let Some((time, zone)) = rest.trim_start_matches(['T', ' ']).split_at_checked("hhmmss".len())
            && date.bytes().chain(time.bytes()).all(|byte| byte.is_ascii_digit())
        {
            let zone_start = zone.find(|sign: char| !sign.is_ascii_digit() && sign != '.').unwrap_or(zone.len());
            let (fraction, zone) = zone.split_at(zone_start);
            let time = ClockTime::parse(&format!("{}:{}:{}{fraction}", &time[..2], &time[2..4], &time[4..]))?;
            let seconds = Some(time.since_midnight());
            return Some(Self { date: Some(Date::parse(date, bare_digits)?), seconds, zone: parse_zone(zone)? });
        }
        Some(Self { date: Some(Date::parse(cell, bare_digits)?), seconds: None, zone: Zone::None })
    }

    /// The time lies around a colon, with the date before it, and the half of the day and the zone after it.
    fn around_colon(cell: &'a str, colon: usize) -> Option<Self> {
        let start = cell[..colon].trim_end_matches(|sign: char| sign.is_ascii_digit()).len();
        let after = cell[colon..].trim_start_matches(|sign: char| matches!(sign, '0'..='9' | ':' | '.' | ','));
        let end = cell.len() - after.len();

        let mut time = ClockTime::parse(&cell[start..end])?;
        let after = time.take_half_of_day(after.trim_start())?;
        let (zone, year) = split_off_year(after);

        let date = match (time.take_leading_half(cell[..start].trim()), year) {
            ("", None) => None,
            (before, None) => Some(Date::parse(before, BareDigits::Date)?),
            (before, Some(year)) => Some(Date::parse(&format!("{before} {year}"), BareDigits::Number)?),
        };
        if date.is_some() && time.hours > 24 {
            return None;
        }
        let seconds = time.since_midnight();
        let may_be_interval = date.is_none() || (cell[start..end].len() <= "hh:mm".len() && !cell.contains('T'));
        let zone = if may_be_interval && ends_interval(zone, seconds) { Zone::None } else { parse_zone(zone)? };
        Some(Self { date, seconds: Some(seconds), zone })
    }
}

fn value_of_digits(digits: &[u8]) -> u32 {
    digits.iter().fold(0, |value, digit| 10 * value + u32::from(digit - b'0'))
}

/// Whether `text` is a dash and a time soon after `start`.
fn ends_interval(text: &str, start: f64) -> bool {
    let Some(end) = text.strip_prefix(['-', '–']).map(str::trim) else { return false };
    let (digits, half) = end.split_at(end.find(|sign: char| sign == ' ' || sign.is_alphabetic()).unwrap_or(end.len()));
    let Some(mut end) = ClockTime::parse(digits) else { return false };
    end.take_half_of_day(half.trim()).is_some() && (end.since_midnight() - start).rem_euclid(DAY) <= LONGEST_INTERVAL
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
        Self::new(hours, minutes, seconds)
    }

    fn packed(text: &str, bare_digits: BareDigits) -> Option<Self> {
        let hhmmss = match bare_digits {
            BareDigits::HourAndMinute => 100 * u32::from(text.parse::<u16>().ok()?),
            BareDigits::HourMinuteAndSecond => text.parse().ok()?,
            BareDigits::Number | BareDigits::Date => return None,
        };
        Self::new(hhmmss / 10_000, hhmmss / 100 % 100, f64::from(hhmmss % 100))
            .filter(|time| time.since_midnight() <= DAY)
    }

    fn new(hours: u32, minutes: u32, seconds: f64) -> Option<Self> {
        let exists = minutes < 60 && (0.0..MOST_SECONDS_IN_A_MINUTE).contains(&seconds);
        exists.then_some(Self { hours, minutes, seconds })
    }

    /// Applies an "am" or "pm" at the start of `text`, and gives the rest; `None` if the hour cannot have one.
    fn take_half_of_day<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let is_first_word =
            |half: &str| starts_with_ignoring_case(text, half) && !text[half.len()..].starts_with(char::is_alphabetic);
        let found = HALVES_OF_DAY.iter().find(|(half, _)| is_first_word(half));
        let Some((half, added_hours)) = found else { return Some(text) };
        if !(1..=12).contains(&self.hours) {
            return None;
        }
        self.hours = self.hours % 12 + added_hours;
        Some(text[half.len()..].trim_start())
    }

    /// Applies a half of the day at the end of `text`, and gives what stands before it.
    fn take_leading_half<'a>(&mut self, text: &'a str) -> &'a str {
        let found =
            LEADING_HALVES.iter().find_map(|&(half, added_hours)| Some((text.strip_suffix(half)?, added_hours)));
        let Some((before, added_hours)) = found else { return text };
        self.hours = self.hours % 12 + added_hours;
        before.trim_end()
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

/// Such as "Z", "CET", "Europe/Berlin", "+01:00", "GMT-5", "+0100 (CET)" or "[Europe/Berlin]".
fn parse_zone(text: &str) -> Option<Zone<'_>> {
    if text.is_empty() {
        return Some(Zone::None);
    }
    let (text, bracketed) = text.split_once(['[', '(']).unwrap_or((text, ""));
    let text = if text.trim().is_empty() { bracketed.trim_end_matches([']', ')']) } else { text.trim() };
    let after_name = text.trim_start_matches(char::is_alphabetic).trim_start();
    if text.is_empty() {
        return Some(Zone::None);
    }
    if after_name.is_empty() || after_name.starts_with('/') {
        return Some(Zone::Name(text));
    }

    let size = size_of_offset(after_name.strip_prefix(['+', '-', '−'])?)?;
    Some(Zone::Offset(if after_name.starts_with('+') { size } else { -size }))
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
    use crate::logs::cells::date::DateOrder;
    use crate::logs::cells::zone::Zones;

    fn parse(cell: &str) -> Option<Timestamp<'_>> {
        Timestamp::parse(cell, BareDigits::Number)
    }

    #[test]
    fn an_interval_stands_for_its_start_and_is_no_zone() {
        for spelling in ["23:30-00:00", "23:30 - 24:00", "11:30 PM – 12:00 AM", "2024-03-14 23:30-23:45"] {
            let stamp = parse(spelling).expect(spelling);
            assert_eq!((stamp.seconds, stamp.zone), (Some(23.5 * HOUR), Zone::None), "{spelling}");
        }
        assert_eq!(parse("2024-03-14T04:00-05:00").unwrap().zone, Zone::Offset(-5.0 * HOUR));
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
            "14/Mar/2024:16:09:26 +0100",
            "Do., 14. März 2024 16:09:26 MEZ",
            "2024年3月14日 15:09:26",
            "2024年3月14日 15時09分26秒",
            "2024/3/14 下午3:09:26",
            "14/03/2024 15h09m26",
            "14/03/2024 03:09:26 p. m.",
            "20240314150926",
            "2024-03-14 11:09:26 EDT",
            "2024-03-14 03:09:26 PM",
            "2024-03-14 11:09:26 America/New_York",
            "2024-03-15T00:09:26[Asia/Tokyo]",
        ];
        for spelling in spellings {
            let stamp = parse(spelling).expect(spelling);
            let midnight = stamp.date.unwrap().seconds(DateOrder::DayMonthYear).unwrap();
            let local = midnight + stamp.seconds.unwrap();
            let instant = local - Zones::new(None).lead(stamp.zone, local).unwrap();
            assert_eq!(instant, 1_710_428_966.0, "{spelling}");
        }
    }

    #[test]
    fn numbers_words_and_impossible_times_are_no_timestamps() {
        for cell in ["12.5", "AGENT", "1:75", "2024-03-14 26:00", "1.234,5", "1h30m", "6分36秒"] {
            assert_eq!(parse(cell), None, "{cell}");
        }
    }
}
