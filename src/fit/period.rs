//! Choosing the period and the steps of the rate profile: a day, a week or the whole record.

use std::ops::Range;

use super::arrival_rows::ArrivalRows;
use super::binning::{Binning, Dispersion, Recording, TimeSpan};
use super::request::{Fit, in_unit_of};
use crate::error::{Error, Result};
use crate::logs::Log;
use crate::numerics::lattice;
use crate::units::{Amount, DAY, DAYS_IN_A_WEEK, HOUR, WEEK};

const PERIODS: Range<f64> = 1e-12..1e12;

// The shortest records, in days, that are folded over a day and over a week.
const DAYS_FOR_DAILY: f64 = 1.5;
const DAYS_FOR_WEEKLY: f64 = 14.0;
/// Days differ by more than a Poisson stream's chance, so weekdays must differ by more than a stream of this scv does.
const SCV_OF_DAYS: f64 = 4.0;
/// Some weekday must also differ from the mean by this share.
const LEAST_WEEKLY_SWING: f64 = 0.25;

/// A period of at least this many whole hours has hourly steps.
const LEAST_HOURLY_STEPS: f64 = 12.0;
/// Any other period has this many steps.
const STEPS_IN_A_PERIOD: f64 = 24.0;
/// A record without a period has a step for about so many arrivals, and no more than so many steps.
const ARRIVALS_IN_A_STEP: f64 = 100.0;
const MOST_STEPS_IN_A_RECORD: f64 = 30.0;
/// In seconds: the steps that a clock makes round, of which one is taken if it is at most so many times too long.
const CLOCK_STEPS: [f64; 11] = [15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, HOUR, 2.0 * HOUR, 4.0 * HOUR];
const MOST_ROUNDING_UP: f64 = 2.5;
/// Intervals of counts are joined until there are no more steps than this.
const MOST_STEPS_OF_COUNTS: f64 = 2_000.0;

/// The log has at least one arrival. A period that is not given is a week only if it `may_be_weekly`.
pub(super) fn choose_binning(log: &Log, fit: &Fit, may_be_weekly: bool) -> Result<Binning> {
    let arrivals = ArrivalRows::of(log, None);
    let recording = recording(log, arrivals)?;
    let period = match &fit.period {
        Some(text) => given_period(text, log)?,
        None if may_be_weekly && varies_by_weekday(&recording, arrivals) => log.in_unit(WEEK),
        None => daily_period(&recording),
    };
    let bin = match fit.bin {
        Some(bin) => in_unit_of(log, "bin", bin)?,
        None => usual_bin(&recording, period, log, arrivals.iter().count()),
    };
    Binning::new(&recording, period, bin)
}

fn recording(log: &Log, arrivals: ArrivalRows) -> Result<Recording> {
    let interval = arrivals.interval();
    let [first, last] =
        [arrivals.iter().next(), arrivals.iter().next_back()].map(|row| row.map_or(0.0, |row| row.time));
    let span = TimeSpan { from: first, to: last + interval.unwrap_or(0.0) };
    if span.length() <= 0.0 || arrivals.total() < 2.0 {
        return Err(Error::input(format!("{}: a rate needs at least two arrivals at different times", log.name)));
    }
    let calendar_day = log.clock.as_ref().and(log.in_unit(DAY));
    Ok(Recording { span, calendar_day, interval, clock: log.clock.clone() })
}

fn given_period(text: &str, log: &Log) -> Result<Option<f64>> {
    let text = text.trim().to_lowercase();
    let seconds = match text.as_str() {
        "none" => return Ok(None),
        "day" => DAY,
        "week" => WEEK,
        _ => return Ok(Some(given_length(&text, log)?)),
    };
    match log.in_unit(seconds) {
        Some(period) => Ok(Some(period)),
        None => Err(Error::input("a period of a day or a week needs the unit of time; give `--unit`")),
    }
}

fn given_length(text: &str, log: &Log) -> Result<f64> {
    match text.parse::<Amount>() {
        Ok(period) if PERIODS.contains(&period.value) => in_unit_of(log, "period", period),
        _ => Err(Error::input(format!("`--period {text}` is no positive length, `day`, `week` or `none`"))),
    }
}

fn varies_by_weekday(recording: &Recording, arrivals: ArrivalRows) -> bool {
    let Some(day) = recording.calendar_day.filter(|day| recording.span.length() >= DAYS_FOR_WEEKLY * day) else {
        return false;
    };
    let weekdays = Binning::new(recording, Some(DAYS_IN_A_WEEK * day), day);
    weekdays.is_ok_and(|weekdays| weekdays.varies(arrivals, Dispersion::known(SCV_OF_DAYS), LEAST_WEEKLY_SWING))
}

/// A day, where the record has a calendar and is long enough.
fn daily_period(recording: &Recording) -> Option<f64> {
    let day = recording.calendar_day?;
    let fills_days =
        recording.interval.is_none_or(|interval| interval < day && lattice::multiple(day, interval).is_some());
    (recording.span.length() >= DAYS_FOR_DAILY * day && fills_days).then_some(day)
}

fn usual_bin(recording: &Recording, period: Option<f64>, log: &Log, rows: usize) -> f64 {
    if let Some(interval) = recording.interval {
        let intervals = period.unwrap_or(recording.span.length()) / interval;
        return interval * (intervals / MOST_STEPS_OF_COUNTS).ceil();
    }
    let Some(period) = period else {
        let steps = (rows as f64 / ARRIVALS_IN_A_STEP).clamp(1.0, MOST_STEPS_IN_A_RECORD);
        let length = recording.span.length() / steps;
        let mut on_the_clock = CLOCK_STEPS.into_iter().filter_map(|step| log.clock.as_ref().and(log.in_unit(step)));
        return on_the_clock
            .find(|&step| (length..=MOST_ROUNDING_UP * length).contains(&step))
            .unwrap_or_else(|| round_up(length));
    };

    if let Some(hour) = log.in_unit(HOUR)
        && let Some(hours) = lattice::multiple(period, hour)
        && hours >= LEAST_HOURLY_STEPS
    {
        return hour;
    }
    period / STEPS_IN_A_PERIOD
}

/// To 1, 2 or 5 times a power of ten.
fn round_up(length: f64) -> f64 {
    let power_of_ten = 10f64.powf(length.log10().floor());
    let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power_of_ten >= length).unwrap_or(10.0);
    power_of_ten * factor
}
