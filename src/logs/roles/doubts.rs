//! Readings that the cells allow, but that would be badly wrong if a likely other one were meant.

use super::chooser::Chooser;
use super::instants::{Sampled, Stamps};
use crate::error::Result;
use crate::logs::cells::timestamp::Timestamp;
use crate::logs::cells::zone::Zone;
use crate::logs::headers::{ENDS, STARTS};
use crate::logs::sample::{self, known};
use crate::logs::stamp::{Form, Stamp};
use crate::logs::survey::{Content, Survey};
use crate::units::MINUTE;

/// No two zones are closer.
const LEAST_BETWEEN_ZONES: f64 = 15.0 * MINUTE;

/// If some stamps of a row give their zone and others do not, the time between them may be that between two zones.
pub(super) fn check_for_mixed_zones(chooser: &Chooser, stamps: &Stamps) -> Result<()> {
    const SHORTEST: f64 = 0.02;
    let survey = chooser.survey;
    let Some(arrival) = stamps.arrival.as_ref().filter(|_| survey.reading.zone.is_none()) else { return Ok(()) };
    let differs = |later: &&Sampled| gives_zone(survey, later.stamp) != gives_zone(survey, arrival.stamp);
    let Some(other) = stamps.later.iter().find(differs).filter(|_| !arrival.stamp.is_bare()) else { return Ok(()) };
    if sample::quantile(known(&other.values), SHORTEST) < LEAST_BETWEEN_ZONES {
        return Ok(());
    }
    Err(chooser.error(&format!(
        "only one of {} gives its zone, and they always lie far apart; name the zone of the other with {}, such as \
         Europe/Berlin or UTC",
        chooser.quoted([arrival.stamp.column, other.stamp.column]),
        survey.reading.source.option("zone", "PLACE")
    )))
}

fn gives_zone(survey: &Survey, stamp: Stamp) -> bool {
    let digits = survey.columns[stamp.column].bare_digits;
    let first = survey.file.sample_of(stamp.column).find_map(|cell| Timestamp::parse(cell, digits));
    matches!(stamp.form, Form::Unix(_)) || first.is_some_and(|first| first.zone != Zone::None)
}

/// Bare dates are the arrivals only if no column beside them looks like times in a spelling that is not known.
pub(super) fn check_for_unread_times(chooser: &Chooser, arrival: Stamp) -> Result<()> {
    let survey = chooser.survey;
    if survey.content(arrival.column) != Content::Date {
        return Ok(());
    }
    for column in chooser.free_with(Content::Text) {
        let labels = &survey.columns[column].labels;
        let like_times = labels.iter().filter(|label| is_like_a_time(label)).count();
        if let Some(cell) = survey.file.sample_of(column).find(|cell| is_like_a_time(cell))
            && 2 * like_times > labels.len()
        {
            return Err(chooser.error(&format!(
                "{} holds text such as `{cell}`, which cannot be read as a time; write times as 15:09:26, or give {} if \
                 only the days count",
                survey.quoted(column),
                survey.option("arrival", &[arrival.column])
            )));
        }
    }
    Ok(())
}

/// Whether two of its numbers in a row could be hours and minutes.
fn is_like_a_time(cell: &str) -> bool {
    let numbers: Vec<&str> =
        cell.split(|sign: char| !sign.is_ascii_digit()).filter(|digits| !digits.is_empty()).collect();
    let is_below = |digits: &str, limit: u8| digits.len() <= 2 && digits.parse().is_ok_and(|value: u8| value < limit);
    numbers.array_windows().any(|[hours, minutes]| is_below(hours, 24) && minutes.len() == 2 && is_below(minutes, 60))
}

/// A ticket may be changed after it was closed. Somebody is nearly always served at once, and nobody is done at once.
pub(super) fn check_start_is_no_end(chooser: &Chooser, arrival: Stamp, start: &Sampled, end: &Sampled) -> Result<()> {
    let survey = chooser.survey;
    let [first, second] = [start, end].map(|later| later.stamp.column);
    let names_the_end =
        survey.is_named(first, ENDS) && !survey.is_named(first, STARTS) && !survey.is_named(second, ENDS);
    if !names_the_end || sample::has_atom_at_zero(&start.values) {
        return Ok(());
    }
    Err(chooser.error(&format!(
        "it is not plain whether {} starts the service or ends the stay; give {} or {}",
        survey.quoted(first),
        survey.option("service", &[first, second]),
        survey.option("service", &[arrival.column, first])
    )))
}

/// A table with a row for each day and a column for each interval.
pub(super) fn check_for_wide_table(chooser: &Chooser, counts: &[usize]) -> Result<()> {
    let survey = chooser.survey;
    let is_time = |cell: &str| is_like_a_time(cell) && cell.starts_with(|sign: char| sign.is_ascii_digit());
    // A row of times is not taken for a header.
    let top = |column: usize| {
        survey.file.sample_of(column).next().filter(|cell| is_time(cell)).unwrap_or(survey.header(column))
    };
    if counts.len() < 2 || !counts.iter().all(|&column| is_time(top(column))) {
        return Ok(());
    }
    Err(chooser.error(&format!(
        "each column from `{}` to `{}` seems to count one interval; save the table with a row for each: its day, its time and its count",
        top(counts[0]),
        top(counts[counts.len() - 1])
    )))
}
