//! The start and the end of a customer's service, from the later stamps and the durations of its row.

use super::chooser::{Chooser, Given};
use super::instants::{Sampled, Stamps};
use super::shape::{Moment, VisitColumns};
use super::{doubts, durations};
use crate::error::Result;
use crate::logs::headers::{DURATIONS, ENDS, STARTS, STAYS};
use crate::logs::length::{self, Length};
use crate::logs::sample::{self, share};
use crate::logs::survey::Survey;
use crate::units::{SECONDS, TimeUnit};

/// Waits are 0 in at least this share of the rows, or they cannot be told from whole stays.
const LEAST_SERVED_AT_ONCE: f64 = 0.05;

pub(super) struct GivenVisit {
    pub service: Given,
    pub wait: Given,
}

/// The durations of a row, and their values in the unit of its stamps.
struct Lengths<'a> {
    survey: &'a Survey<'a>,
    /// The seconds between any two stamps.
    lags: Vec<Vec<f64>>,
    unit: TimeUnit,
}

impl Lengths<'_> {
    fn of(&self, column: usize) -> Length {
        Length::new(self.survey, column, &self.lags)
    }

    fn values(&self, length: Length) -> Vec<f64> {
        length.sample(self.survey, self.unit)
    }
}

pub(super) fn choose(chooser: &mut Chooser, stamps: &Stamps, given: &GivenVisit) -> Result<VisitColumns> {
    let survey = chooser.survey;
    let arrival = stamps.arrival.as_ref().map(|arrival| arrival.stamp);
    let mut visit = VisitColumns { arrival, ..VisitColumns::default() };
    if !survey.reading.wants_durations || given.service == Given::None {
        return Ok(visit);
    }

    let later = &stamps.later;
    let mut lags: Vec<Vec<f64>> = later.iter().map(|stamp| stamp.values.clone()).collect();
    lags.extend(later.array_windows().map(|[first, second]| sample::differences(&second.values, &first.values)));
    lags.retain(|_| arrival.is_some_and(|stamp| !stamp.is_bare()));
    let unit = arrival.and_then(|stamp| stamp.unit(survey)).or(survey.reading.unit).unwrap_or(SECONDS);
    let lengths = Lengths { survey, lags, unit };

    visit.start = given.wait.column().map(|column| Moment::After(lengths.of(column)));
    visit.service = given.service.column().map(|column| lengths.of(column));
    match (&given.service, &later[..]) {
        (Given::Two(start, end), _) => between_given(&mut visit, later, *start, *end),
        (_, [] | [_]) => {
            choose_durations(chooser, &mut visit, &lengths, given, later.first())?;
            match later.first() {
                Some(stamp) => place_lone_stamp(&mut visit, stamp, &lengths),
                None => check_for_whole_stays(&mut visit, &lengths, given),
            }
        }
        (_, [start, end]) => {
            if let Some(arrival) = arrival.filter(|_| given.service == Given::Unsaid && given.wait == Given::Unsaid) {
                doubts::check_start_is_no_end(chooser, arrival, start, end)?;
            }
            between(&mut visit, start, end, given);
        }
        _ => match named_start_and_end(chooser, later) {
            Some([start, end]) => between(&mut visit, start, end, given),
            None if visit.service.is_some() => {}
            None => {
                return Err(chooser.error(&format!(
                    "it is not plain which of {} start and end the service; give {}",
                    chooser.quoted(later.iter().map(|later| later.stamp.column)),
                    survey
                        .option("service", &[later[later.len() - 2].stamp.column, later[later.len() - 1].stamp.column])
                )));
            }
        },
    }

    check_units(chooser, &visit)?;
    let is_unused = |stamp: &&Sampled| ![visit.start, visit.end].contains(&Some(Moment::At(stamp.stamp)));
    let end = later.iter().position(|stamp| visit.end == Some(Moment::At(stamp.stamp))).unwrap_or(0);
    visit.other_stamps = later[..end].iter().filter(is_unused).map(|stamp| stamp.stamp).collect();
    Ok(visit)
}

/// Bare durations beside others that name a unit may be in that, or in the usual one.
fn check_units(chooser: &Chooser, visit: &VisitColumns) -> Result<()> {
    let survey = chooser.survey;
    let of_moments = [visit.start, visit.end].into_iter().flatten().filter_map(Moment::length);
    let numbers: Vec<Length> =
        of_moments.chain(visit.service).filter(|length| length::is_number(survey, length.column)).collect();
    let usual = survey.reading.unit.unwrap_or(SECONDS);
    let bare = numbers.iter().find(|length| length.unit.is_none());
    let other = numbers.iter().find_map(|length| Some(length.column).zip(length.unit.filter(|&unit| unit != usual)));
    let is_open = survey.reading.duration_unit.is_none() && visit.arrival.is_some_and(|stamp| !stamp.is_bare());
    let Some((bare, (column, unit))) = bare.zip(other).filter(|_| is_open) else { return Ok(()) };
    Err(chooser.error(&format!(
        "{} is in {}, but {} names no unit; end its header with one, or if both are in {1} give `--duration-unit {}`",
        survey.quoted(column),
        unit.name,
        survey.quoted(bare.column),
        unit.symbol()
    )))
}

fn between_given(visit: &mut VisitColumns, later: &[Sampled], start: usize, end: usize) {
    let at = |column| later.iter().find(|later| later.stamp.column == column).map(|later| Moment::At(later.stamp));
    visit.start = at(start).or(visit.start);
    visit.end = at(end);
}

fn between(visit: &mut VisitColumns, start: &Sampled, end: &Sampled, given: &GivenVisit) {
    visit.start = visit.start.or(Some(Moment::At(start.stamp)));
    visit.end = Some(Moment::At(end.stamp));
    if given.wait == Given::None && visit.service.is_some() {
        visit.start = None;
        visit.end = None;
    }
}

/// Among several starts or ends, those of the service.
fn named_start_and_end<'a>(chooser: &Chooser, later: &'a [Sampled]) -> Option<[&'a Sampled; 2]> {
    let only_named = |stamps: &'a [Sampled], words: &[&str]| {
        let is_named = |place: &usize, words: &[&str]| chooser.survey.is_named(stamps[*place].stamp.column, words);
        let mut places: Vec<usize> = (0..stamps.len()).filter(|place| is_named(place, words)).collect();
        if places.len() > 1 {
            places.retain(|place| is_named(place, &["ser"]));
        }
        (places.len() == 1).then(|| places[0])
    };
    let start = only_named(later, STARTS)?;
    let after = &later[start + 1..];
    Some([&later[start], &after[only_named(after, ENDS)?]])
}

fn choose_durations(
    chooser: &mut Chooser,
    visit: &mut VisitColumns,
    lengths: &Lengths,
    given: &GivenVisit,
    later: Option<&Sampled>,
) -> Result<()> {
    let survey = chooser.survey;
    let mut candidates = durations::candidates(chooser);
    let unnamed = durations::unnamed(chooser, visit.arrival.is_some());
    let pair: Vec<usize> = candidates.iter().chain(&unnamed).copied().collect();
    let has_unnamed_waits = || durations::waits(chooser, &pair).is_some_and(|waits| unnamed.contains(&waits));
    if pair.len() == 2 && has_unnamed_waits() {
        candidates = pair;
    }
    if given.wait == Given::Unsaid && visit.arrival.is_some() {
        let all: Vec<usize> = candidates.iter().copied().chain(given.service.column()).collect();
        let waits = durations::waits(chooser, &all).filter(|column| candidates.contains(column));
        visit.start = waits.map(|column| Moment::After(lengths.of(column)));
        candidates.retain(|&column| Some(column) != waits);
    }
    if visit.service.is_some() {
        return Ok(());
    }

    if let (Some(Moment::After(wait)), [first, second]) = (visit.start, &candidates[..]) {
        // Of a service and a whole stay, the service is the part.
        let [waits, of_first, of_second] =
            [wait, lengths.of(*first), lengths.of(*second)].map(|length| lengths.values(length));
        if length::are_alike(&sample::differences(&of_first, &waits), &of_second)
            && durations::includes(&of_first, &waits)
        {
            candidates.remove(0);
        } else if length::are_alike(&sample::differences(&of_second, &waits), &of_first)
            && durations::includes(&of_second, &waits)
        {
            candidates.remove(1);
        }
    }
    if let Some([stay, service]) = stay_and_service(lengths, &candidates, &unnamed)
        && visit.arrival.is_some()
        && visit.start.is_none()
        && later.is_none()
        && given.wait == Given::Unsaid
    {
        visit.end = Some(Moment::After(stay));
        visit.service = Some(service);
        return Ok(());
    }
    let mut service = chooser.only(&candidates, DURATIONS, "the service times", "service")?;
    visit.unused_lengths = candidates.iter().copied().filter(|&column| may_add_to(lengths, column, service)).collect();
    let lacks_end = later.is_none_or(|later| is_start(survey, later));
    if service.is_none() && lacks_end {
        durations::check_for_unreadable(chooser)?;
        let has_clock = visit.arrival.is_some_and(|stamp| !stamp.is_bare());
        let others: Vec<usize> = unnamed.into_iter().filter(|&column| !visit.has_wait_in(column)).collect();
        service = others.first().copied().filter(|_| others.len() == 1);
        if let Some(column) = service.filter(|_| has_clock) {
            return Err(chooser.error(&format!(
                "it is not plain whether {} holds the service times; give {} with their `--duration-unit`, or else \
                 `--mean-service` or `--service none`",
                survey.quoted(column),
                survey.option("service", &[column])
            )));
        }
    }
    visit.service = service.map(|column| lengths.of(column));
    Ok(())
}

/// One duration includes another, and the rest persists from row to row as waits do.
fn stay_and_service(lengths: &Lengths, named: &[usize], unnamed: &[usize]) -> Option<[Length; 2]> {
    /// Of the columns of each kind.
    const MOST_TRIED: usize = 8;
    let parts = || named.iter().take(MOST_TRIED).chain(unnamed.iter().take(MOST_TRIED));
    let pairs = named.iter().take(MOST_TRIED).flat_map(|&whole| parts().map(move |&part| [whole, part]));
    pairs.map(|pair| pair.map(|column| lengths.of(column))).find(|pair| {
        let [whole, part] = pair.map(|length| lengths.values(length));
        durations::includes(&whole, &part) && durations::are_like_waits(&sample::differences(&whole, &part))
    })
}

/// Whether a column may hold more work beside the `service`, as the time on hold does beside the talk.
fn may_add_to(lengths: &Lengths, column: usize, service: Option<usize>) -> bool {
    let Some(service) = service.filter(|&service| service != column) else { return false };
    let [own, services] = [column, service].map(|column| lengths.values(lengths.of(column)));
    !length::are_alike(&own, &services) && !lengths.survey.is_named(column, STAYS) && sample::range(&own) > 0.0
}

/// One stamp after the arrival is the start of service or the departure.
fn place_lone_stamp(visit: &mut VisitColumns, later: &Sampled, lengths: &Lengths) {
    let survey = lengths.survey;
    let column = later.stamp.column;
    let moment = Some(Moment::At(later.stamp));
    let lags = &later.values;
    if let Some(Moment::After(wait)) = visit.start {
        if !length::are_alike(&lengths.values(wait), lags) {
            visit.end = moment;
        }
        return;
    }

    let services = visit.service.map(|service| lengths.values(service));
    let is_often_zero = is_often_zero(lags);
    let is_start = match &services {
        Some(services) if !is_often_zero && is_whole_lag(services, lags) => return,
        Some(services) => !durations::includes(lags, services) && (is_often_zero || !survey.is_named(column, ENDS)),
        None => is_start(survey, later),
    };
    if !is_start {
        visit.end = moment;
        return;
    }
    visit.start = moment;
    if services.is_some_and(|services| durations::includes(&services, lags)) {
        visit.end = visit.service.take().map(Moment::After);
    }
}

fn is_often_zero(lags: &[f64]) -> bool {
    sample::has_atom_at_zero(lags) && share(lags, |lag| lag == 0.0) >= LEAST_SERVED_AT_ONCE
}

/// As far as the stamp alone shows.
fn is_start(survey: &Survey, later: &Sampled) -> bool {
    let column = later.stamp.column;
    !survey.is_named(column, ENDS) && (is_often_zero(&later.values) || survey.is_named(column, STARTS))
}

/// Whether durations are just the times between two stamps, each of which may have been rounded.
fn is_whole_lag(durations: &[f64], lags: &[f64]) -> bool {
    const NEARLY_ALL: f64 = 0.98;
    let rounding = durations::rounding(durations, lags);
    share(&sample::differences(lags, durations), |miss| miss.abs() <= rounding) >= NEARLY_ALL
}

/// Beside waits, a duration may be the whole stay.
fn check_for_whole_stays(visit: &mut VisitColumns, lengths: &Lengths, given: &GivenVisit) {
    let (Some(Moment::After(wait)), Some(service), Given::Unsaid) = (visit.start, visit.service, &given.service) else {
        return;
    };
    let [whole, part] = [service, wait].map(|length| lengths.values(length));
    let is_never_less = share(&sample::differences(&whole, &part), |rest| rest < 0.0) == 0.0;
    if durations::includes(&whole, &part) || (is_never_less && lengths.survey.is_named(service.column, STAYS)) {
        visit.end = visit.service.take().map(Moment::After);
    }
}
