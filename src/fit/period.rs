//! Choosing the period and the steps of the rate profile: a day, a week or the whole record.

use std::ops::Range;

use super::binning::{Binning, INTERVAL_SLACK, Recording, TimeSpan};
use super::request::Fit;
use crate::error::{Error, Result};
use crate::logs::log::{ArrivalRow, Log};
use crate::logs::unit::{DAY, DAYS_IN_A_WEEK, HOUR, WEEK};
use crate::numerics::lattice;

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
/// Intervals of counts are joined until there are no more steps than this.
const MOST_STEPS_OF_COUNTS: f64 = 2_000.0;

/// `arrivals` are those of all classes, in order; at least one.
pub(super) fn choose_binning(log: &Log, arrivals: &[ArrivalRow], fit: &Fit) -> Result<Binning> {
    let recording = recording(log, arrivals, fit)?;
    let period = match &fit.period {
        Some(text) => given_period(text, log)?,
        None => usual_period(&recording, arrivals),
    };
    let bin = fit.bin.unwrap_or_else(|| usual_bin(&recording, period, log, arrivals.len()));
    Binning::new(&recording, period, bin)
}

fn recording(log: &Log, arrivals: &[ArrivalRow], fit: &Fit) -> Result<Recording> {
    let interval = if log.has_counts { commonest_interval(arrivals).or(fit.bin) } else { None };
    let last = arrivals[arrivals.len() - 1];
    let span = TimeSpan { from: arrivals[0].time, to: last.time + interval.unwrap_or(0.0) };

    let count: f64 = arrivals.iter().map(|row| row.count).sum();
    if span.length() <= 0.0 || count < 2.0 {
        return Err(Error::input("a rate needs at least two arrivals at different times"));
    }
    let calendar_day = if log.has_calendar { log.in_unit(DAY) } else { None };
    Ok(Recording { span, calendar_day, interval })
}

/// The commonest distance between rows of counts; of several, the shortest.
fn commonest_interval(arrivals: &[ArrivalRow]) -> Option<f64> {
    let mut distances: Vec<f64> = arrivals.array_windows().map(|[earlier, later]| later.time - earlier.time).collect();
    distances.retain(|&distance| distance > 0.0);
    distances.sort_by(f64::total_cmp);

    let mut commonest: &[f64] = &[];
    for alike in distances.chunk_by(|shorter, longer| longer - shorter < INTERVAL_SLACK * longer) {
        if alike.len() > commonest.len() {
            commonest = alike;
        }
    }
    commonest.get(commonest.len() / 2).copied()
}

fn given_period(text: &str, log: &Log) -> Result<Option<f64>> {
    let text = text.trim().to_lowercase();
    let seconds = match text.as_str() {
        "none" => return Ok(None),
        "day" => DAY,
        "week" => WEEK,
        _ => return Ok(Some(given_length(&text)?)),
    };
    match log.in_unit(seconds) {
        Some(period) => Ok(Some(period)),
        None => Err(Error::input("a period of a day or a week needs the unit of time; give `--unit`")),
    }
}

fn given_length(text: &str) -> Result<f64> {
    match text.parse() {
        Ok(period) if PERIODS.contains(&period) => Ok(period),
        _ => Err(Error::input(format!("`--period {text}` is no positive length, `day`, `week` or `none`"))),
    }
}

/// A week or a day, where the record has a calendar and is long enough.
fn usual_period(recording: &Recording, arrivals: &[ArrivalRow]) -> Option<f64> {
    let day = recording.calendar_day?;
    let week = DAYS_IN_A_WEEK * day;
    let length = recording.span.length();

    if length >= DAYS_FOR_WEEKLY * day
        && let Ok(weekdays) = Binning::new(recording, Some(week), day)
        && weekdays.varies(arrivals, SCV_OF_DAYS, LEAST_WEEKLY_SWING)
    {
        return Some(week);
    }
    let shows_times_of_day = recording.interval.is_none_or(|interval| interval < day);
    (length >= DAYS_FOR_DAILY * day && shows_times_of_day).then_some(day)
}

fn usual_bin(recording: &Recording, period: Option<f64>, log: &Log, rows: usize) -> f64 {
    if let Some(interval) = recording.interval {
        let intervals = period.unwrap_or(recording.span.length()) / interval;
        return interval * (intervals / MOST_STEPS_OF_COUNTS).ceil();
    }
    let Some(period) = period else {
        let steps = (rows as f64 / ARRIVALS_IN_A_STEP).clamp(1.0, MOST_STEPS_IN_A_RECORD);
        return round_up(recording.span.length() / steps);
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
