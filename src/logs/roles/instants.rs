//! Which columns hold instants, and in what form.

use std::ops::Range;

use super::chooser::Chooser;
use crate::logs::headers::{self, ARRIVALS, DATES, DURATIONS, ENDS, GAPS, HOURS_OF_DAY, STARTS, STAYS, TIMES, WAITS};
use crate::logs::sample::{self, known, median, share};
use crate::logs::stamp::{Form, Stamp};
use crate::logs::survey::{Content, Survey};
use crate::units::{DAY, HOUR, HOURS};

/// The years 1989 to 2096, in seconds since 1970.
const UNIX_SECONDS: Range<f64> = 6e8..4e9;
/// Unix times come in seconds, milliseconds, microseconds or nanoseconds.
const UNIX_TICKS_PER_SECOND: [f64; 4] = [1.0, 1e3, 1e6, 1e9];
/// The years 1954 to 2119 as a spreadsheet's serial dates, which count days.
pub(super) const SERIAL_DATES: Range<f64> = 20_000.0..80_000.0;
/// In days. Numbers that are no dates do not all lie within ten years' worth of one large number.
const LONGEST_RECORD: f64 = 3_650.0;

/// Rows are in order if they rise this much more often than they fall, or the reverse.
pub(super) const IN_ORDER: f64 = 0.5;
/// Times of day are mostly later than this, and durations shorter.
const EARLY_MORNING: f64 = 5.0 * HOUR;
/// The times of one visit are mostly this near each other.
const NEAR: f64 = 3.0 * HOUR;
/// Midnight is too frequent if it has this many times the rows of any other instant.
const FALSE_MIDNIGHT_RATIO: usize = 5;
/// A later stamp may lie before the arrival in this share of the rows, by error.
pub(super) const MOST_OUT_OF_TURN: f64 = 0.1;

/// The instants of a row.
#[derive(Default)]
pub(super) struct Stamps {
    pub arrival: Option<Sampled>,
    /// In the order in which they happen. Their values are the times since the arrival.
    pub later: Vec<Sampled>,
}

/// A stamp, and its values in the first rows.
#[derive(Clone)]
pub(super) struct Sampled {
    pub stamp: Stamp,
    pub values: Vec<f64>,
}

impl Sampled {
    pub fn new(survey: &Survey, stamp: Stamp) -> Self {
        Self { stamp, values: stamp.sample(survey) }
    }

    pub fn since(&self, earlier: &Self) -> Vec<f64> {
        self.stamp.lags(&self.values, earlier.stamp, &earlier.values)
    }

    pub fn precedes(&self, other: &Self) -> bool {
        let lags = other.since(self);
        share(&lags, |lag| lag > 0.0) > share(&lags, |lag| lag < 0.0)
    }
}

/// Those of the surest kind that the file has.
pub(super) fn candidates(chooser: &Chooser) -> Vec<Stamp> {
    let survey = chooser.survey;
    let numbers = chooser.free_with(Content::Number);
    let varies = |column: usize| sample::range(survey.values(column)) > 0.0;

    let mut stamps: Vec<Stamp> =
        chooser.free(varies).into_iter().filter_map(|column| on_calendar(survey, column)).collect();
    let beside = stamps.first().map(|&stamp| Sampled::new(survey, stamp));
    let times = chooser.free_with(Content::Time).into_iter().map(|column| time_of_day(survey, column));
    stamps.extend(times.filter(|&stamp| is_clock(survey, stamp, beside.as_ref())));
    if !stamps.is_empty() {
        return stamps;
    }

    let has_days = !chooser.free(|column| shows_days(survey, column)).is_empty();
    if let Some(&hours) = numbers.iter().find(|&&column| is_hours(survey, column, has_days)) {
        return vec![Stamp::new(hours, Form::SinceMidnight(HOURS))];
    }
    let dates =
        chooser.free(|column| varies(column) && (survey.content(column) == Content::Date || is_serial(survey, column)));
    let bare = bare_instants(survey, &numbers);
    if !dates.is_empty()
        && !bare.iter().any(|stamp| survey.is_named(stamp.column, ARRIVALS) && !dates.contains(&stamp.column))
    {
        return dates.into_iter().map(|column| given_stamp(survey, column)).collect();
    }
    bare
}

/// A column that is known to hold instants.
pub(super) fn given_stamp(survey: &Survey, column: usize) -> Stamp {
    let form = match survey.content(column) {
        Content::Time | Content::Duration => return time_of_day(survey, column),
        Content::Number if survey.is_named(column, GAPS) => Form::Gaps,
        Content::Number if is_serial(survey, column) => Form::Serial,
        Content::Number
            if is_hours(survey, column, (0..survey.columns.len()).any(|other| shows_days(survey, other))) =>
        {
            Form::SinceMidnight(HOURS)
        }
        Content::Number => unix_ticks(survey.values(column)).map_or(Form::Bare, Form::Unix),
        _ => Form::Calendar,
    };
    Stamp::new(column, form)
}

fn on_calendar(survey: &Survey, column: usize) -> Option<Stamp> {
    let values = survey.values(column);
    let form = match survey.content(column) {
        Content::DateAndTime => Form::Calendar,
        Content::Number if is_serial(survey, column) && !sample::are_whole(values) => Form::Serial,
        Content::Number => {
            let ticks = unix_ticks(values)?;
            let is_id = headers::names_no_duration(survey.header(column)) || (counts_rows(values) && ticks > 1.0);
            (middle_spread(values) < LONGEST_RECORD * DAY * ticks && !is_id).then_some(Form::Unix(ticks))?
        }
        _ => return None,
    };
    Some(Stamp::new(column, form))
}

fn counts_rows(values: &[f64]) -> bool {
    sample::is_regular(values) && median(sample::changes(values).into_iter()).abs() == 1.0
}

fn unix_ticks(values: &[f64]) -> Option<f64> {
    let typical = median(known(values).filter(|&value| value > 0.0));
    UNIX_TICKS_PER_SECOND.into_iter().find(|ticks| UNIX_SECONDS.contains(&(typical / ticks)))
}

/// Of all but the outermost positive values.
fn middle_spread(values: &[f64]) -> f64 {
    const OUTERMOST: f64 = 0.02;
    let positive = known(values).filter(|&value| value > 0.0);
    sample::quantile(positive.clone(), 1.0 - OUTERMOST) - sample::quantile(positive, OUTERMOST)
}

/// Whole numbers need a header that speaks of dates, or must step from day to day.
pub(super) fn is_serial(survey: &Survey, column: usize) -> bool {
    let values = survey.values(column);
    if survey.content(column) != Content::Number || !SERIAL_DATES.contains(&median(known(values))) {
        return false;
    }
    let repeats = 2 * survey.columns[column].labels.len() < values.len();
    let is_likely = survey.unit_of(column).is_none() && (repeats || !sample::are_whole(values));
    middle_spread(values) < LONGEST_RECORD
        && (survey.is_named(column, DATES) || survey.is_named(column, &["stamp"]) || is_likely)
}

pub(super) fn time_of_day(survey: &Survey, column: usize) -> Stamp {
    let mut others: Vec<f64> = known(survey.values(column)).filter(|&time| time > 0.0).collect();
    others.sort_by(f64::total_cmp);
    let most_elsewhere = others.chunk_by(|a, b| a == b).map(<[f64]>::len).max();
    let midnights = known(survey.values(column)).filter(|&time| time == 0.0).count();
    let has_false_midnights = most_elsewhere.is_some_and(|most| midnights / FALSE_MIDNIGHT_RATIO > most);
    Stamp { has_false_midnights, ..Stamp::new(column, Form::TimeOfDay) }
}

/// Whether a column with colons holds times of day, and not durations. `beside` is a stamp with a date.
fn is_clock(survey: &Survey, stamp: Stamp, beside: Option<&Sampled>) -> bool {
    let sampled = Sampled::new(survey, stamp);
    if let Some(dated) = beside {
        let lags = sampled.since(dated);
        let is_near = share(&lags, |lag| (0.0..NEAR).contains(&lag)) > 1.0 - MOST_OUT_OF_TURN;
        return is_near && !names_durations(survey, stamp.column);
    }
    let is_in_order = sample::direction(&sampled.values).abs() > IN_ORDER;
    let is_in_daytime = median(known(&sampled.values)) > EARLY_MORNING && sample::most(&sampled.values) <= DAY;
    let is_named = [ARRIVALS, STARTS, ENDS].iter().any(|words| survey.is_named(stamp.column, words));
    match names_durations(survey, stamp.column) && !is_named {
        true => is_in_order && is_in_daytime,
        false => is_in_order || is_in_daytime || is_named,
    }
}

fn names_durations(survey: &Survey, column: usize) -> bool {
    let names_moment = survey.is_named(column, STARTS) || survey.is_named(column, ENDS);
    !names_moment && [DURATIONS, STAYS, WAITS].iter().any(|words| survey.is_named(column, words))
}

fn shows_days(survey: &Survey, column: usize) -> bool {
    survey.content(column) == Content::Date || survey.columns[column].week.is_some() || is_serial(survey, column)
}

/// Whole hours that go round the clock, or that a header names beside days.
fn is_hours(survey: &Survey, column: usize, has_days: bool) -> bool {
    /// The days of a week also go round.
    const LAST_WEEKDAY: f64 = 7.0;
    let values = survey.values(column);
    let are_on_the_clock = sample::least(values) >= 0.0 && sample::most(values) * HOUR <= DAY;
    let goes_round =
        sample::is_regular(values) && sample::direction(values).abs() < 1.0 && sample::most(values) > LAST_WEEKDAY;
    let is_named = headers::is_any(survey.header(column), HOURS_OF_DAY);
    let is_one_day = has_days && sample::is_regular(values) && sample::range(values) * HOUR >= DAY - HOUR;
    are_on_the_clock && (goes_round || is_one_day || (is_named && has_days))
}

/// Numbers that grow with the rows, or that a header names; and those that stay near them.
fn bare_instants(survey: &Survey, numbers: &[usize]) -> Vec<Stamp> {
    /// Fewer rows may rise by chance.
    const LEAST_ROWS: usize = 8;
    let is_named = |&column: &usize| {
        let header = survey.header(column);
        let names_instants =
            survey.is_named(column, ARRIVALS) || survey.is_named(column, STARTS) || headers::is_any(header, TIMES);
        let may_be_counts = headers::names_counts(header) && sample::are_whole(survey.values(column));
        names_instants
            && !survey.is_named(column, GAPS)
            && (!may_be_counts || sample::direction(survey.values(column)) == 1.0)
    };
    let grows = |&column: &usize| {
        let values = survey.values(column);
        let is_sure = values.len() >= LEAST_ROWS && !counts_rows(values) && !names_durations(survey, column);
        let is_hours = headers::is_any(survey.header(column), HOURS_OF_DAY);
        sample::direction(values).abs() > 1.0 - MOST_OUT_OF_TURN
            && (is_hours || (is_sure && !headers::names_no_duration(survey.header(column))))
    };
    let mut anchors: Vec<usize> = numbers.iter().copied().filter(is_named).collect();
    if anchors.is_empty() {
        anchors.extend(numbers.iter().copied().filter(grows));
    }
    if anchors.is_empty() {
        anchors.extend(
            numbers
                .iter()
                .copied()
                .find(|&column| numbers.iter().any(|&other| other != column && keep_close(survey, column, other))),
        );
    }
    if anchors.is_empty() {
        let gaps = numbers.iter().find(|&&column| survey.is_named(column, GAPS));
        return Vec::from_iter(gaps.map(|&column| Stamp::new(column, Form::Gaps)));
    }

    let anchor = survey.values(anchors[0]);
    let follows = |&column: &usize| {
        let lags = sample::differences(survey.values(column), anchor);
        let has_one_sign = share(&lags, |lag| lag > 0.0).min(share(&lags, |lag| lag < 0.0)) < MOST_OUT_OF_TURN;
        let is_near = middle_spread(&Vec::from_iter(lags.iter().map(|lag| lag.abs())))
            < sample::range(survey.values(column)) / 2.0;
        let is_evident = is_near
            && anchor.len() >= LEAST_ROWS
            && !sample::is_regular(survey.values(column))
            && !names_durations(survey, column);
        has_one_sign && (is_evident || survey.is_named(column, ENDS))
    };
    let instants = numbers.iter().copied().filter(|column| anchors.contains(column) || follows(column));
    instants.map(|column| Stamp::new(column, Form::Bare)).collect()
}

/// Whether two columns of numbers go together as the stamps of a row do, in whatever order the rows are.
fn keep_close(survey: &Survey, first: usize, second: usize) -> bool {
    const LEAST_ROWS: usize = 50;
    /// Stamps spread evenly over a record, which is at least this many times as long as a stay.
    const STAYS_IN_A_RECORD: f64 = 20.0;
    let values = survey.values(first);
    let lags = sample::differences(survey.values(second), values);
    let middle_half = sample::quantile(known(values), 0.75) - sample::quantile(known(values), 0.25);
    let is_near = STAYS_IN_A_RECORD * sample::quantile(known(&lags).map(f64::abs), 0.9) < middle_half;
    values.len() >= LEAST_ROWS && is_near && share(&lags, |lag| lag != 0.0) > 0.5 && !names_durations(survey, first)
}
