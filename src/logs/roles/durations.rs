//! Which columns hold durations, and which of those are the waits.

use super::chooser::Chooser;
use crate::error::Result;
use crate::logs::headers::{self, DURATIONS, STAYS, WAITS};
use crate::logs::length::{self, Length};
use crate::logs::sample::{self, share};
use crate::logs::survey::{Content, Survey};
use crate::units::SECONDS;

/// In a queue a long wait is followed by another, at least this much more often than by chance.
const LEAST_PERSISTENCE: f64 = 0.2;
/// Fewer different values are codes.
const LEAST_VARIETY: usize = 10;
const MOST_NEGATIVE: f64 = 0.1;

/// Whether its header or the row of units says that it holds durations.
pub(super) fn is_named(survey: &Survey, column: usize) -> bool {
    let has_words = [DURATIONS, STAYS, WAITS].iter().any(|words| survey.is_named(column, words));
    let header = survey.header(column);
    let is_rate = header.contains('/') || header.to_lowercase().contains("per");
    let has_unit = survey.unit_of(column).is_some() && !is_rate;
    (has_words || has_unit) && !headers::names_no_duration(header) && !headers::names_counts(header)
}

pub(super) fn candidates(chooser: &Chooser) -> Vec<usize> {
    let survey = chooser.survey;
    chooser.free(|column| match survey.content(column) {
        Content::Time | Content::Duration => true,
        Content::Number => is_named(survey, column),
        _ => false,
    })
}

/// The columns of numbers that nothing speaks for or against.
pub(super) fn unnamed(chooser: &Chooser, needs_variety: bool) -> Vec<usize> {
    let survey = chooser.survey;
    let may_be_durations = |column: usize| {
        let values = survey.values(column);
        let is_varied = !sample::are_whole(values) || survey.columns[column].labels.len() >= LEAST_VARIETY;
        let is_id = sample::are_whole(values) && (sample::is_regular(values) || sample::direction(values).abs() == 1.0);
        let is_ruled_out = headers::names_no_duration(survey.header(column)) || (is_id && survey.columns.len() > 1);
        length::is_number(survey, column)
            && share(values, |value| value < 0.0) < MOST_NEGATIVE
            && !is_ruled_out
            && (is_varied || !needs_variety)
    };
    chooser.free(|column| may_be_durations(column) && !is_named(survey, column))
}

/// Durations such as "12 beats" must not pass for a file without durations.
pub(super) fn check_for_unreadable(chooser: &Chooser) -> Result<()> {
    let survey = chooser.survey;
    for column in chooser.free(|column| survey.content(column) == Content::Text && is_named(survey, column)) {
        if let Some(cell) = survey.file.sample_of(column).find(|cell| !cell.is_empty())
            && cell.starts_with(|sign: char| sign.is_ascii_digit())
        {
            return Err(chooser.error(&format!(
                "{} holds text such as `{cell}`; keep bare numbers there, and name their unit in the header, as in \
                 `duration (min)`",
                survey.quoted(column)
            )));
        }
    }
    Ok(())
}

/// Of `candidates` beside a lone stamp: by its name, or else the one that is often 0 and persists from row to row.
pub(super) fn waits(chooser: &Chooser, candidates: &[usize]) -> Option<usize> {
    let survey = chooser.survey;
    let mut found = chooser.best_named(candidates, WAITS);
    if found.is_empty() && candidates.len() > 1 {
        let is_like_waits = |&column: &usize| {
            let values = Length::new(survey, column, &[]).sample(survey, SECONDS);
            are_like_waits(&values)
                && !survey.is_named(column, DURATIONS)
                && (is_named(survey, column) || !are_queue_lengths(&values))
        };
        found.extend(candidates.iter().copied().filter(is_like_waits));
    }
    (found.len() == 1).then(|| found[0])
}

pub(super) fn are_like_waits(values: &[f64]) -> bool {
    sample::has_atom_at_zero(values) && sample::persistence(values) > LEAST_PERSISTENCE
}

/// They too are often 0 and persist, but they are whole, and an arrival finds at most one more than the last did.
fn are_queue_lengths(values: &[f64]) -> bool {
    const MOST_LEAPS: f64 = 0.05;
    sample::are_whole(values) && share(&sample::changes(values), |change| change > 1.0) < MOST_LEAPS
}

/// Whether `whole` is never less than `part`, though it often would be if they had nothing to do with each other.
pub(super) fn includes(whole: &[f64], part: &[f64]) -> bool {
    /// Of the rows in which chance would put the part above the whole, this share may have it there by rounding.
    const BY_ROUNDING: f64 = 0.02;
    const LEAST_ROWS_BY_CHANCE: f64 = 5.0;
    let rounding = rounding(whole, part);
    let falls_short = |part: &[f64]| share(&sample::differences(whole, part), |rest| rest < -rounding);
    let mut of_other_rows = part.to_vec();
    of_other_rows.rotate_left(part.len() / 2);
    let by_chance = falls_short(&of_other_rows);
    by_chance * part.len() as f64 >= LEAST_ROWS_BY_CHANCE && falls_short(part) <= BY_ROUNDING * by_chance
}

/// How far two lists of durations may differ by rounding alone: the least step of each.
pub(super) fn rounding(first: &[f64], second: &[f64]) -> f64 {
    /// What the arithmetic leaves of a difference of 0.
    const NOISE: f64 = 1e-6;
    /// Fewer rows than this may all lie far apart by chance.
    const LEAST_ROWS: usize = 20;
    let least_step = |values: &[f64]| {
        let mut sorted: Vec<f64> = sample::known(values).collect();
        sorted.sort_by(f64::total_cmp);
        let steps = sample::changes(&sorted).into_iter().filter(|&step| step > NOISE);
        steps.reduce(f64::min).filter(|_| sorted.len() >= LEAST_ROWS).unwrap_or(0.0)
    };
    least_step(first) + least_step(second) + NOISE
}
