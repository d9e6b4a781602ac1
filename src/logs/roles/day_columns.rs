//! Which column gives the days of a clock that has no dates.

use super::chooser::Chooser;
use super::instants::{IN_ORDER, SERIAL_DATES, Sampled, is_serial, time_of_day};
use crate::error::{Error, Result};
use crate::logs::days::{Days, RowOrder};
use crate::logs::headers::{self, ARRIVALS, DATES};
use crate::logs::sample::{self, known, median};
use crate::logs::stamp::{Form, Stamp, number_of_day};
use crate::logs::survey::{Content, Survey};
use crate::units::{DAY, HOURS};
use crate::words::listed;

/// A column goes with the restarts of a clock if this share of them are its changes, and the reverse.
const COINCIDING: f64 = 0.6;

/// Where each time has its own dates, they stand before it, or else after it.
pub(super) fn with_dates_beside(survey: &Survey, stamp: Stamp) -> Stamp {
    let beside = [stamp.column.wrapping_sub(1), stamp.column + 1];
    let has_dates = |&column: &usize| survey.columns.get(column).is_some_and(|sample| sample.content == Content::Date);
    let dates = beside.into_iter().find(has_dates).filter(|_| stamp.form == Form::TimeOfDay);
    Stamp { days: stamp.days.or(dates.map(Days::Dates)), ..stamp }
}

pub(super) fn with_given_days(chooser: &Chooser, column: usize, time: usize) -> Result<Stamp> {
    let survey = chooser.survey;
    let stamp = match survey.content(time) {
        Content::Number => Stamp::new(time, Form::SinceMidnight(survey.unit_of(time).unwrap_or(HOURS))),
        _ => time_of_day(survey, time),
    };
    let order = row_order(&Sampled::new(survey, stamp).values);
    let by_restarts = order.map(Days::Restarts).filter(|_| survey.content(column) == Content::Text);
    match days_in(chooser, column, order)?.or(by_restarts) {
        Some(days) => Ok(Stamp { days: Some(days), ..stamp }),
        None => Err(chooser.error(&format!(
            "{} holds no days; check {}",
            survey.quoted(column),
            survey.option("arrival", &[column, time])
        ))),
    }
}

fn row_order(times: &[f64]) -> Option<RowOrder> {
    let direction = sample::direction(times);
    let slack = (sample::range(times) / 2.0).min(DAY / 4.0);
    (direction.abs() > IN_ORDER).then_some(RowOrder { direction: direction.signum(), slack })
}

/// The days that a column gives, if it can give any.
fn days_in(chooser: &Chooser, column: usize, order: Option<RowOrder>) -> Result<Option<Days>> {
    let survey = chooser.survey;
    let sample = &survey.columns[column];
    if sample.has_dates() {
        return Ok(Some(Days::Dates(column)));
    }
    if survey.content(column) == Content::Number && SERIAL_DATES.contains(&median(known(&sample.values))) {
        return Ok(Some(Days::Serials(column)));
    }
    let comes_in_runs =
        2 * sample.codes.array_windows().filter(|[code, next]| code != next).count() < sample.codes.len();
    let order = order.filter(|_| comes_in_runs);
    match (sample.week, order) {
        (Some(week), Some(order)) => Ok(Some(Days::Names(column, week, order))),
        (Some(_), None) => Err(chooser.error(&format!(
            "the days in {} do not show their week, since the rows are not in order of time; sort them, or add dates",
            survey.quoted(column)
        ))),
        (None, _) => {
            let numbered = survey.file.sample_of(column).filter(|cell| number_of_day(cell).is_some()).count();
            Ok((2 * numbered > sample.codes.len()).then_some(Days::Numbers(column, order)))
        }
    }
}

/// Of a clock without dates. If it `is_given`, a column of other labels is passed over.
pub(super) fn days_of(chooser: &Chooser, clock: &Sampled, is_given: bool) -> Result<Option<Days>> {
    let survey = chooser.survey;
    let order = row_order(&clock.values);
    let restarts = order.map_or(Vec::new(), |order| restarts(&clock.values, order));
    let changing = chooser.free(|column| changes_with(&survey.columns[column].codes, &restarts));

    let dated = chooser.free(|column| survey.content(column) == Content::Date || is_serial(survey, column));
    let named = chooser.free(|column| survey.columns[column].week.is_some());
    let numbered = chooser.free(|column| survey.content(column) == Content::Number && survey.is_named(column, DATES));
    let dates_that_change: Vec<usize> = dated.iter().copied().filter(|column| changing.contains(column)).collect();
    let has_number = |&column: &usize| {
        let numbers: Vec<f64> =
            survey.file.sample_of(column).map(|cell| number_of_day(cell).unwrap_or(f64::NAN)).collect();
        let is_other_thing = headers::names_no_duration(survey.header(column)) && !survey.is_named(column, DATES);
        known(&numbers).next().is_some() && !is_other_thing
    };
    let numbers_that_change: Vec<usize> = changing.iter().copied().filter(has_number).collect();

    let column = if !dated.is_empty() {
        let candidates = if dates_that_change.is_empty() { &dated } else { &dates_that_change[..1] };
        chooser
            .only(candidates, ARRIVALS, "the days", "arrival")
            .map_err(|_| several_days(chooser, candidates, clock))?
    } else {
        [named, numbers_that_change, numbered].concat().first().copied()
    };
    match column {
        Some(column) => days_in(chooser, column, order),
        None if restarts.is_empty() => Ok(None),
        None if changing.is_empty() => Ok(order.map(Days::Restarts)),
        None if is_given => Ok(None),
        None => Err(chooser.error(&format!(
            "the clock in {} starts over whenever {} changes; give {} if that is the day, or {} if all rows are of one day",
            survey.quoted(clock.stamp.column),
            survey.quoted(changing[0]),
            survey.option("arrival", &[changing[0], clock.stamp.column]),
            survey.option("arrival", &[clock.stamp.column])
        ))),
    }
}

fn several_days(chooser: &Chooser, candidates: &[usize], clock: &Sampled) -> Error {
    let options = candidates.iter().map(|&days| chooser.survey.option("arrival", &[days, clock.stamp.column]));
    chooser.error(&format!("it is not plain which column holds the days; give {}", listed(options, "or")))
}

/// The rows at which a clock starts over.
fn restarts(times: &[f64], order: RowOrder) -> Vec<usize> {
    (1..times.len()).filter(|&row| order.direction * (times[row] - times[row - 1]) < -order.slack).collect()
}

fn changes_with(codes: &[usize], restarts: &[usize]) -> bool {
    let changes = codes.array_windows().filter(|[code, next]| code != next).count();
    let shared = restarts.iter().filter(|&&row| codes[row] != codes[row - 1]).count();
    shared > 0 && shared as f64 >= COINCIDING * changes.max(restarts.len()) as f64
}
