//! The order of the instants in a row. The earliest is the arrival.

use super::chooser::{Chooser, Given};
use super::day_columns::{days_of, with_dates_beside, with_given_days};
use super::doubts;
use super::instants::{IN_ORDER, MOST_OUT_OF_TURN, Sampled, Stamps, candidates, given_stamp};
use crate::error::Result;
use crate::logs::headers::{ARRIVALS, ENDS, STARTS};
use crate::logs::sample::{self, known, median, share};
use crate::logs::stamp::{Form, Stamp};
use crate::logs::survey::{Content, Survey};
use crate::units::DAY;

/// More columns of instants than this are no stages of one visit.
const MOST_STAMPS: usize = 24;
/// Beside a short record, a stamp may lie this long before the next and still belong to the visit.
const LONGEST_VISIT: f64 = 30.0 * DAY;
/// What rounding leaves of a difference of 0.
const SAME_INSTANT: f64 = 1e-6;

pub(super) fn find(chooser: &mut Chooser, arrival: &Given, service: &Given) -> Result<Stamps> {
    let survey = chooser.survey;
    let mut stamps = candidates(chooser);
    if let Given::Two(start, end) = *service {
        stamps.extend([start, end].map(|column| given_stamp(survey, column)));
    }
    let given = match *arrival {
        Given::None if matches!(service, Given::Two(..)) => stamps.get(stamps.len() - 2).copied(),
        Given::None => return Ok(Stamps::default()),
        Given::Unsaid => None,
        Given::One(column) => Some(given_stamp(survey, column)),
        Given::Two(days, column) => Some(with_given_days(chooser, days, column)?),
    };
    stamps.retain(|stamp| given.is_none_or(|given| given.is_bare() == stamp.is_bare() && given.column != stamp.column));
    chooser.take(stamps.iter().map(|stamp| stamp.column));

    let has_own_dates = chooser.free_with(Content::Date).len() > 1 && stamps.len() + usize::from(given.is_some()) > 1;
    let sampled =
        |stamp: Stamp| Sampled::new(survey, if has_own_dates { with_dates_beside(survey, stamp) } else { stamp });
    let mut stamps: Vec<Sampled> = stamps.into_iter().take(MOST_STAMPS).map(sampled).collect();
    let mut first = match given {
        Some(stamp) => sampled(stamp),
        None if stamps.is_empty() => return Ok(Stamps::default()),
        None => take_earliest(chooser, &mut stamps)?,
    };

    let later = later_stamps(survey, &first, &stamps, service);
    if matches!(first.stamp.form, Form::TimeOfDay | Form::SinceMidnight(_)) && first.stamp.days.is_none() {
        first.stamp.days = days_of(chooser, &first, given.is_some())?;
        first = Sampled::new(survey, first.stamp);
    }
    chooser.take(later.iter().chain([&first]).flat_map(|sampled| sampled.stamp.columns()));
    if given.is_none() {
        doubts::check_for_unread_times(chooser, first.stamp)?;
    }
    Ok(Stamps { arrival: Some(first), later })
}

/// Removes it from `stamps`, with any that lie so long before the others that they are no part of the visit.
fn take_earliest(chooser: &Chooser, stamps: &mut Vec<Sampled>) -> Result<Sampled> {
    let all = stamps.clone();
    stamps.retain(|stamp| !all.iter().any(|other| lies_long_before(stamp, other)));
    let is_first = |stamp: &&Sampled| {
        let is_in_turn = |other: &Sampled| share(&other.since(stamp), |lag| lag < 0.0) < MOST_OUT_OF_TURN;
        stamps.iter().all(|other| is_in_turn(other) && !other.precedes(stamp) && !drift_apart(stamp, other))
    };
    let firsts: Vec<usize> = stamps.iter().filter(is_first).map(|first| first.stamp.column).collect();
    let columns: Vec<usize> = stamps.iter().map(|stamp| stamp.stamp.column).collect();

    let column = match (&firsts[..], &chooser.best_named(&columns, &ARRIVALS[..1])[..]) {
        ([], _) => chooser.only(&columns, ARRIVALS, "the arrivals", "arrival")?,
        (_, [named]) if firsts.contains(named) => Some(*named),
        ([first, ..], [named]) => return Err(chooser.not_plain("the arrivals", &[*first, *named], "arrival")),
        ([first, ..], _) => Some(*first),
    };
    Ok(stamps.remove(columns.iter().position(|&own| Some(own) == column).unwrap_or(0)))
}

fn lies_long_before(stamp: &Sampled, other: &Sampled) -> bool {
    let longest = sample::range(&other.values).max(LONGEST_VISIT);
    stamp.stamp.has_date() && other.stamp.has_date() && median(other.since(stamp).into_iter()) > longest
}

/// Bare numbers that both grow, but at paces of their own, are not on one clock.
fn drift_apart(stamp: &Sampled, other: &Sampled) -> bool {
    let lags = other.since(stamp);
    let is_far = sample::range(&lags) > sample::range(&other.values) / 2.0;
    stamp.stamp.is_bare() && sample::direction(&lags).abs() > IN_ORDER && is_far
}

/// Without those that come at no fixed turn, and those that only repeat the arrival or another stamp.
fn later_stamps(survey: &Survey, first: &Sampled, stamps: &[Sampled], service: &Given) -> Vec<Sampled> {
    let mut ordered: Vec<&Sampled> = stamps.iter().collect();
    ordered.sort_by_cached_key(|stamp| stamps.iter().filter(|other| other.precedes(stamp)).count());

    let mut later: Vec<Sampled> = Vec::new();
    for Sampled { stamp, values: lags } in
        ordered.iter().map(|own| Sampled { stamp: own.stamp, values: own.since(first) })
    {
        let is_given = matches!(*service, Given::Two(start, end) if [start, end].contains(&stamp.column));
        let is_in_turn = share(&lags, |lag| lag < 0.0) < MOST_OUT_OF_TURN && known(&lags).next().is_some();
        let is_same_as =
            |earlier: &Sampled| known(&sample::differences(&lags, &earlier.values)).all(|lag| lag.abs() < SAME_INSTANT);
        let is_repeat = sample::range(&lags) < SAME_INSTANT || later.iter().any(is_same_as);
        let is_named = survey.is_named(stamp.column, STARTS) || survey.is_named(stamp.column, ENDS);
        if is_given || (is_in_turn && (!is_repeat || is_named)) {
            later.push(Sampled { stamp, values: lags });
        }
    }
    later
}
