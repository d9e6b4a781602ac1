//! Dates and times of day as people write them, and units of time.

use crate::error::{Error, Result};

pub(super) const HOUR: f64 = 3600.0;
pub(super) const DAY: f64 = 24.0 * HOUR;
pub(super) const WEEK: f64 = 7.0 * DAY;

/// A unit's name and its length in seconds.
pub(super) type Unit = (&'static str, f64);
pub(super) const UNITS: [(Unit, &[&str]); 5] = [
    (("milliseconds", 0.001), &["ms", "msec", "millis", "millisecond", "milliseconds"]),
    (("seconds", 1.0), &["s", "sec", "secs", "second", "seconds"]),
    (("minutes", 60.0), &["min", "mins", "minute", "minutes"]),
    (("hours", HOUR), &["h", "hr", "hrs", "hour", "hours"]),
    (("days", DAY), &["d", "day", "days"]),
];
const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// The unit that a header ends with, as in "Stay (min)" or "serviceSeconds".
pub(super) fn unit_in(header: &str) -> Option<Unit> {
    let lower = header.to_lowercase();
    let last = lower.rsplit(|sign: char| !sign.is_alphabetic()).find(|word| !word.is_empty())?;
    UNITS.iter().find(|(unit, names)| names.contains(&last) || last.ends_with(unit.0)).map(|unit| unit.0)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Order {
    DayMonthYear,
    MonthDayYear,
    YearMonthDay,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Date {
    fields: [u32; 3],
    /// Where the spelling itself settles it.
    order: Option<Order>,
}

/// A date, a time of day, or both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    pub date: Option<Date>,
    pub seconds: Option<f64>,
    /// The zone's lead over UTC, in seconds.
    pub offset: Option<f64>,
}

fn starts_with(word: &str, start: &str) -> bool {
    word.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start))
}

impl Date {
    /// With `compact`, six digits are a date too.
    fn parse(text: &str, compact: bool) -> Option<Self> {
        let (mut fields, mut count, mut month_at, mut widths) = ([0; 3], 0, None, [0; 3]);
        let mut rest = text;
        while let Some(start) = rest.find(char::is_alphanumeric) {
            let digits = rest[start..].starts_with(|sign: char| sign.is_ascii_digit());
            let length = rest[start..]
                .find(|sign: char| !sign.is_alphanumeric() || sign.is_ascii_digit() != digits)
                .unwrap_or(rest.len() - start);
            let word = &rest[start..start + length];
            rest = &rest[start + length..];
            let month = (!digits).then(|| MONTHS.iter().position(|month| starts_with(word, month))).flatten();
            if !digits && month.is_none() {
                let filler =
                    ["st", "nd", "rd", "th", "of", "at", "t"].iter().any(|filler| word.eq_ignore_ascii_case(filler));
                (filler || WEEKDAYS.iter().any(|day| starts_with(word, day))).then_some(())?;
                continue;
            }
            *fields.get_mut(count)? = month.map_or_else(|| word.parse().ok(), |month| Some(month as u32 + 1))?;
            (widths[count], month_at, count) = (length, month.map(|_| count).or(month_at), count + 1);
        }
        let order = match (count, month_at, widths) {
            (1, None, [width, ..]) if width == 8 || (compact && width == 6) => {
                return Some(Self {
                    fields: [fields[0] / 10_000, fields[0] / 100 % 100, fields[0] % 100],
                    order: (width == 8).then_some(Order::YearMonthDay),
                });
            }
            (3, Some(0), _) => Some(Order::MonthDayYear),
            (3, None | Some(1), [4, ..]) => Some(Order::YearMonthDay),
            (3, Some(1), _) => Some(Order::DayMonthYear),
            (3, None, [1 | 2, 1 | 2, 2 | 4]) => text.contains('.').then_some(Order::DayMonthYear),
            _ => return None,
        };
        Some(Self { fields, order })
    }

    /// In seconds since 1970, if it is a date in this order.
    pub fn seconds(self, order: Order) -> Option<f64> {
        let [year, month, day] = match (self.order.unwrap_or(order), self.fields) {
            (Order::YearMonthDay, fields) => fields,
            (Order::DayMonthYear, [day, month, year]) | (Order::MonthDayYear, [month, day, year]) => [year, month, day],
        };
        let year = if year < 100 { year + if year < 70 { 2000 } else { 1900 } } else { year };
        let date = jiff::civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        Some(date.duration_since(jiff::civil::date(1970, 1, 1)).as_secs() as f64)
    }
}

/// The zone's offset, from what follows a time; `Some(None)` for a zone that is only named.
fn offset(text: &str) -> Option<Option<f64>> {
    let text = text.split(['[', '(']).next()?.trim();
    let signed = text.trim_start_matches(char::is_alphabetic).trim_start();
    let Some(digits) = signed.strip_prefix(['+', '-', '−']) else {
        return signed
            .is_empty()
            .then(|| ["z", "utc", "gmt"].iter().any(|zero| text.eq_ignore_ascii_case(zero)).then_some(0.0));
    };
    let digits = digits.trim_end_matches(|sign: char| sign.is_alphabetic() || sign == ' ').replace(':', "");
    let value: u32 = digits.parse().ok()?;
    let (hours, minutes) = if digits.len() <= 2 { (value, 0) } else { (value / 100, value % 100) };
    (hours <= 14 && minutes < 60)
        .then(|| Some(f64::from(hours * 3600 + minutes * 60) * if signed.starts_with('+') { 1.0 } else { -1.0 }))
}

impl Stamp {
    /// Without a date the hours may pass 24, as in a duration.
    pub fn parse(cell: &str, compact: bool) -> Option<Self> {
        let Some(colon) = cell.find(':') else {
            return match cell
                .split_once('T')
                .filter(|(date, time)| date.len() == 8 && time.len() >= 6 && time.is_ascii())
            {
                Some((date, time)) => {
                    Self::parse(&format!("{date} {}:{}:{}", &time[..2], &time[2..4], &time[4..]), false)
                }
                None => Some(Self { date: Some(Date::parse(cell, compact)?), seconds: None, offset: None }),
            };
        };
        // Python writes a duration as "1 days 02:03:04" or "1 day, 2:03:04".
        if let Some((days, rest)) = cell[..colon].find(" day").map(|at| (&cell[..at], &cell[at + 4..])) {
            let (days, rest) = (days.parse::<u32>().ok()?, rest.trim_start_matches(['s', ',', ' ']));
            let seconds = Self::parse(Some(rest).filter(|rest| !rest.contains("day"))?, false)
                .filter(|stamp| stamp.date.is_none())?
                .seconds?;
            return Some(Self { date: None, seconds: Some(f64::from(days) * DAY + seconds), offset: None });
        }
        let start = cell[..colon].trim_end_matches(|sign: char| sign.is_ascii_digit()).len();
        let end = cell[colon..]
            .find(|sign: char| !(sign.is_ascii_digit() || ":.,".contains(sign)))
            .map_or(cell.len(), |length| colon + length);
        let mut fields = cell[start..end].trim_end_matches([',', '.']).splitn(3, ':');
        let (mut hours, minutes): (u32, u32) = (fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
        let seconds: f64 = fields
            .next()
            .map_or(Some(0.0), |field| field.parse().ok().or_else(|| field.replace(',', ".").parse().ok()))?;
        let (before, mut after) = (cell[..start].trim(), cell[end..].trim_start());
        if let Some(half) = ["am", "pm", "a.m.", "p.m."].iter().find(|half| starts_with(after, half)) {
            (hours, after) = (
                (1..=12).contains(&hours).then(|| hours % 12 + 12 * u32::from(half.starts_with('p')))?,
                after[half.len()..].trim_start(),
            );
        }
        // The C library writes the year last, after the time.
        let year_last =
            after.rsplit(' ').next().filter(|last| last.len() == 4 && last.bytes().all(|byte| byte.is_ascii_digit()));
        let date = match (before, year_last) {
            ("", None) => None,
            (_, None) => Some(Date::parse(before, true)?),
            (_, Some(year)) => Some(Date::parse(&format!("{before} {year}"), false)?),
        };
        let offset = offset(&after[..after.len() - year_last.map_or(0, str::len)])?;
        let sound = minutes < 60 && (0.0..61.0).contains(&seconds) && (date.is_none() || hours <= 24);
        sound.then_some(Self {
            date,
            seconds: Some(f64::from(hours) * HOUR + f64::from(minutes) * 60.0 + seconds),
            offset,
        })
    }
}

/// The order under which the most of `dates` exist. `place` says where the first is, for the error.
pub(super) fn order_of(
    dates: impl Iterator<Item = Date>,
    compact: bool,
    place: impl FnOnce() -> String,
) -> Result<Order> {
    const ORDERS: [Order; 3] = [Order::YearMonthDay, Order::DayMonthYear, Order::MonthDayYear];
    let open: std::collections::BTreeSet<[u32; 3]> =
        dates.filter(|date| date.order.is_none()).map(|date| date.fields).collect();
    let readings =
        |order: Order| open.iter().map(|&fields| Date { fields, order: None }.seconds(order)).collect::<Vec<_>>();
    let [ymd, dmy, mdy] = ORDERS.map(|order| readings(order).iter().flatten().count());
    match dmy.cmp(&mdy) {
        _ if ymd > dmy.max(mdy) || (compact && ymd == open.len()) => Ok(Order::YearMonthDay),
        std::cmp::Ordering::Equal if readings(ORDERS[1]) != readings(ORDERS[2]) => Err(Error::input(format!(
            "{}: day and month cannot be told apart; give `--date-order dmy` or `--date-order mdy`",
            place()
        ))),
        std::cmp::Ordering::Less => Ok(Order::MonthDayYear),
        _ => Ok(Order::DayMonthYear),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_may_name_its_days() {
        for spelling in ["1 days 00:01:05.500000", "1 day, 0:01:05.5", "24:01:05.5"] {
            assert_eq!(Stamp::parse(spelling, false).and_then(|stamp| stamp.seconds), Some(86_465.5), "{spelling}");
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
            let stamp = Stamp::parse(spelling, false).expect(spelling);
            let instant = stamp.date.unwrap().seconds(Order::DayMonthYear).unwrap() + stamp.seconds.unwrap()
                - stamp.offset.unwrap_or(0.0);
            assert_eq!(instant, 1_710_428_966.0, "{spelling}");
        }
        ["12.5", "AGENT", "1:75", "2024-03-14 26:00", "1.234,5"]
            .iter()
            .for_each(|other| assert_eq!(Stamp::parse(other, false), None, "{other}"));
    }
}
