//! A scenario's times as a clock shows them.

use std::fmt;
use std::str::FromStr;

use super::unit::{DAY, DAYS_IN_A_WEEK, HOUR, MINUTE, WEEK};

const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const LETTERS_OF_SHORT_NAME: usize = 3;
const MILLISECONDS_IN_A_SECOND: f64 = 1e3;

/// What the clock shows at a scenario's time 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ClockStart {
    /// Since midnight; with a weekday, since that before a Monday.
    pub seconds: f64,
    pub has_weekday: bool,
}

impl ClockStart {
    /// The time after which the clock shows the same again.
    pub fn cycle(self) -> f64 {
        if self.has_weekday { WEEK } else { DAY }
    }

    /// What the clock shows after so many seconds, such as "09:30", "09:30, day 2" or "Tue 09:30".
    pub fn after(self, seconds: f64) -> String {
        let total = ((self.seconds + seconds) * MILLISECONDS_IN_A_SECOND).round() / MILLISECONDS_IN_A_SECOND;
        let day = (total / DAY).floor();
        let time = time_of_day(total - day * DAY);
        let weekday = &WEEKDAYS[day.rem_euclid(DAYS_IN_A_WEEK) as usize][..LETTERS_OF_SHORT_NAME];
        match (self.has_weekday, (total / self.cycle()).floor() + 1.0) {
            (false, 1.0) => time,
            (false, day) => format!("{time}, day {day}"),
            (true, 1.0) => format!("{weekday} {time}"),
            (true, week) => format!("{weekday} {time}, week {week}"),
        }
    }

    /// The seconds until the clock first shows `other`. Its hours may pass 24, for a later day.
    pub fn until(self, other: Self) -> f64 {
        let cycle = other.cycle();
        let seconds = other.seconds - self.seconds % cycle;
        if seconds < 0.0 { seconds + cycle } else { seconds }
    }
}

/// "09:30", with the seconds if there are any.
pub(crate) fn time_of_day(seconds: f64) -> String {
    let minutes = (seconds / MINUTE).floor();
    let milliseconds = ((seconds - minutes * MINUTE) * MILLISECONDS_IN_A_SECOND).round() as u32;
    let rest = match (milliseconds / 1000, milliseconds % 1000) {
        (0, 0) => String::new(),
        (whole, 0) => format!(":{whole:02}"),
        (whole, fraction) => format!(":{whole:02}.{fraction:03}"),
    };
    format!("{:02}:{:02}{rest}", (minutes / MINUTE).floor(), minutes % MINUTE)
}

impl fmt::Display for ClockStart {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.after(0.0))
    }
}

impl FromStr for ClockStart {
    type Err = ();

    /// "08:00", "08:00:30" or "Mon 08:00".
    fn from_str(text: &str) -> Result<Self, ()> {
        let text = text.trim();
        let (name, time) = text.split_at(text.find(|sign: char| sign.is_ascii_digit()).ok_or(())?);
        let name = name.trim().to_lowercase();
        let is_named = |day: &&str| name.len() >= LETTERS_OF_SHORT_NAME && day.to_lowercase().starts_with(&name);
        let day = if name.is_empty() { 0 } else { WEEKDAYS.iter().position(is_named).ok_or(())? };

        let (hours, rest) = time.split_once(':').ok_or(())?;
        let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "0"));
        let hours = f64::from(hours.parse::<u16>().map_err(drop)?);
        let minutes = f64::from(minutes.parse::<u8>().map_err(drop)?);
        let seconds: f64 = seconds.parse().map_err(drop)?;
        if minutes >= MINUTE || !(0.0..MINUTE).contains(&seconds) {
            return Err(());
        }
        Ok(Self {
            seconds: day as f64 * DAY + hours * HOUR + minutes * MINUTE + seconds,
            has_weekday: !name.is_empty(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clock_goes_on_into_later_days_and_weeks() {
        let morning: ClockStart = "8:00".parse().unwrap();
        assert_eq!(morning.after(90.0), "08:01:30");
        assert_eq!(morning.after(17.0 * HOUR), "01:00, day 2");
        assert_eq!(morning.until("06:00".parse().unwrap()), 22.0 * HOUR);

        let sunday: ClockStart = "sunday 23:00".parse().unwrap();
        assert_eq!(sunday.to_string(), "Sun 23:00");
        assert_eq!(sunday.after(2.0 * HOUR), "Mon 01:00, week 2");
        assert!("8:75".parse::<ClockStart>().is_err());
    }
}
