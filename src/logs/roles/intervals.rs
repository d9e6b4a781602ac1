//! Whether the rows count the arrivals of intervals: evenly spaced stamps beside whole numbers.

use std::collections::HashSet;

use super::chooser::{Chooser, Given};
use super::instants::Stamps;
use super::shape::CountColumns;
use super::{doubts, durations};
use crate::error::Result;
use crate::logs::headers::{self, DURATIONS};
use crate::logs::length::Length;
use crate::logs::reading::Source;
use crate::logs::sample::{self, known, share};
use crate::logs::spacing::usual_interval;
use crate::logs::survey::{Content, Survey};

/// Rows of one interval are told apart by a column with at most this many labels.
const MOST_KINDS: usize = 32;
/// Nearly all intervals must have the same number of rows.
const LEAST_SHARE_ALIKE: f64 = 0.9;
/// Of the values in a column of counts, this share may be faulty.
const MOST_FAULTY: f64 = 0.1;
/// A flag such as "holiday" changes from row to row less often than this.
const RARE_CHANGE: f64 = 0.1;

/// `None` if the rows are no counts.
pub(super) fn choose(
    chooser: &mut Chooser,
    stamps: &Stamps,
    count: &Given,
    service: &Given,
) -> Result<Option<CountColumns>> {
    let survey = chooser.survey;
    let has_later_stamps = stamps.later.iter().any(|later| sample::range(&later.values) > 1.0);
    let are_even = stamps.arrival.as_ref().map(|times| !has_later_stamps && are_evenly_spaced(survey, &times.values));
    let column = match (count, are_even) {
        _ if survey.reading.source == Source::Trace => None,
        (Given::One(_), Some(false)) if survey.file.sample.len() > 2 => None,
        (Given::One(column), _) => Some(*column),
        (Given::Unsaid, Some(true)) => beside_even_stamps(chooser, service)?,
        (Given::Unsaid, _) => named_without_even_stamps(chooser, stamps, service)?,
        _ => None,
    };
    let Some(count) = column else { return Ok(None) };
    chooser.take([count]);

    let service = match *service {
        Given::One(column) => Some(column),
        Given::Two(..) => {
            return Err(chooser.error("rows of counts have no start and end of service; name one column of averages"));
        }
        Given::Unsaid if survey.reading.wants_durations => {
            let mut candidates = durations::candidates(chooser);
            candidates.retain(|&column| !is_part_of_counts(survey, column, count));
            let named = chooser.best_named(&candidates, DURATIONS);
            chooser.only(&named, &[], "the service times", "service")?
        }
        _ => None,
    };
    let stamp = stamps.arrival.as_ref().map(|times| times.stamp);
    Ok(Some(CountColumns { stamp, count, service: service.map(|column| Length::new(survey, column, &[])) }))
}

/// As the calls handled are of those offered.
fn is_part_of_counts(survey: &Survey, column: usize, count: usize) -> bool {
    let values = survey.values(column);
    let are_bare = survey.content(column) == Content::Number && survey.unit_of(column).is_none();
    let rests = sample::differences(survey.values(count), values);
    are_bare
        && sample::are_whole(values)
        && sample::range(&rests) < sample::range(survey.values(count))
        && sample::least(&rests) >= 0.0
}

/// Customers whose stamps are rounded also fill every minute, but each minute with a number of rows of its own.
fn are_evenly_spaced(survey: &Survey, times: &[f64]) -> bool {
    let mut sorted: Vec<f64> = known(times).collect();
    sorted.sort_by(f64::total_cmp);
    let rows_of_each: Vec<f64> = sorted.chunk_by(|a, b| a == b).map(|rows| rows.len() as f64).collect();
    let usual_rows = sample::median(known(&rows_of_each));
    let are_alike = share(&rows_of_each, |rows| rows == usual_rows) >= LEAST_SHARE_ALIKE;

    let tells_rows_apart = |codes: &[usize]| {
        let pairs: HashSet<(u64, usize)> = times.iter().map(|time| time.to_bits()).zip(codes.iter().copied()).collect();
        pairs.len() == times.len()
    };
    let mut kinds =
        survey.columns.iter().filter(|column| column.content == Content::Text && column.has_few_labels(MOST_KINDS));
    let has_kinds = kinds.any(|column| tells_rows_apart(&column.codes));
    rows_of_each.len() > 2
        && (are_alike || has_kinds)
        && usual_interval(sorted.into_iter()).is_some_and(|interval| interval.is_even)
}

fn may_be_counts(survey: &Survey, column: usize) -> bool {
    let values = survey.values(column);
    let are_whole = share(values, |value| value >= 0.0 && value.fract() == 0.0) >= 1.0 - MOST_FAULTY;
    survey.content(column) == Content::Number && are_whole && !durations::is_named(survey, column)
}

fn beside_even_stamps(chooser: &Chooser, service: &Given) -> Result<Option<usize>> {
    let survey = chooser.survey;
    let whole = chooser.free(|column| may_be_counts(survey, column));
    let named: Vec<usize> =
        whole.iter().copied().filter(|&column| headers::names_counts(survey.header(column))).collect();
    let goes_up_and_down = |&column: &usize| {
        let values = survey.values(column);
        let is_one_way = sample::direction(values).abs() == 1.0 && values.len() > 4;
        sample::range(values) > 0.0 && !sample::is_regular(values) && !is_one_way
    };
    let mut lively: Vec<usize> = whole.iter().copied().filter(goes_up_and_down).collect();
    let changes_often = |&column: &usize| {
        sample::changes(survey.values(column)).len() as f64 > RARE_CHANGE * survey.file.sample.len() as f64
    };
    if lively.iter().any(changes_often) {
        lively.retain(changes_often);
    }

    match (&named[..], &lively[..]) {
        ([only], _) | ([], [only]) => Ok(Some(*only)),
        ([], []) => no_counts(chooser, service).map(|()| None),
        _ => {
            let candidates = if named.is_empty() { &lively } else { &named };
            doubts::check_for_wide_table(chooser, candidates)?;
            let total = candidates.iter().copied().find(|&column| is_total(survey, column, &lively));
            total.map(Some).ok_or_else(|| chooser.not_plain("the counts", candidates, "count"))
        }
    }
}

/// Whether it is the sum of two others, as calls offered are of those answered and those abandoned.
fn is_total(survey: &Survey, column: usize, others: &[usize]) -> bool {
    const MOST_COMPARED: usize = 16;
    let others = &others[..others.len().min(MOST_COMPARED)];
    let adds_up = |first: usize, second: usize| {
        let rest = sample::differences(survey.values(column), survey.values(first));
        share(&sample::differences(&rest, survey.values(second)), |miss| miss == 0.0) >= LEAST_SHARE_ALIKE
    };
    others.iter().any(|&first| {
        others.iter().any(|&second| first < second && ![first, second].contains(&column) && adds_up(first, second))
    })
}

/// Evenly spaced rows are customers only if nothing beside them could be the counts.
fn no_counts(chooser: &Chooser, service: &Given) -> Result<()> {
    let survey = chooser.survey;
    if *service != Given::Unsaid || !durations::candidates(chooser).is_empty() {
        return Ok(());
    }
    let or_customers = "or `--count none` if each row is one customer";
    if let Some(&empty) =
        chooser.free_with(Content::Empty).iter().find(|&&column| survey.header(column) != (column + 1).to_string())
    {
        let name = survey.quoted(empty);
        return Err(chooser.error(&format!("the rows are evenly spaced, as counts are, but {name} is empty; give a file with its counts, {or_customers}")));
    }
    let is_doubtful =
        |column: usize| survey.content(column) == Content::Number && !sample::is_regular(survey.values(column));
    match chooser.free(is_doubtful).first() {
        None => Ok(()),
        Some(&column) => Err(chooser.error(&format!(
            "the rows are evenly spaced, but the numbers in {} do not look like the counts of intervals; give {} if they are, {or_customers}",
            survey.quoted(column),
            survey.option("count", &[column])
        ))),
    }
}

/// Without stamps the name decides. Beside uneven ones it leaves two readings.
fn named_without_even_stamps(chooser: &Chooser, stamps: &Stamps, service: &Given) -> Result<Option<usize>> {
    let survey = chooser.survey;
    let named = chooser.free(|column| may_be_counts(survey, column) && headers::names_counts(survey.header(column)));
    let are_visits =
        *service != Given::Unsaid || !stamps.later.is_empty() || !durations::candidates(chooser).is_empty();
    match named.first() {
        _ if are_visits => Ok(None),
        Some(&column) if stamps.arrival.is_some() && survey.file.sample.len() > 2 => Err(chooser.error(&format!(
            "the rows are not evenly spaced, as counts of intervals are; give {} if so many arrive together at each \
             stamp, or `--count none` if each row is one customer",
            survey.option("count", &[column])
        ))),
        _ => chooser.only(&named, &[], "the counts", "count"),
    }
}
