//! How a row shows that its customer was not served.

use super::chooser::Chooser;
use super::shape::{Markers, Moment, VisitColumns};
use crate::error::Result;
use crate::input::simplified;
use crate::logs::log::Outcome;
use crate::logs::sample::{self, share};
use crate::logs::survey::Survey;
use crate::units::SECONDS;
use crate::words::suggestion;

/// A value holds one of these somewhere.
const ABANDONED: [&str; 7] = ["abandon", "hangup", "hungup", "reneg", "gaveup", "lwbs", "leftwithout"];
/// A value is one of these and no more.
const HUNG_UP: [&str; 2] = ["hang", "hung"];
const LOST: [&str; 7] = ["lost", "blocked", "busy", "rejected", "refused", "balked", "turnedaway"];
const TRUE: [&str; 5] = ["1", "true", "yes", "y", "x"];

const MOST_OUTCOMES: usize = 12;
const LEAST_UNSERVED: usize = 3;
const NEARLY_ALL: f64 = 0.9;

pub(super) fn meaning_of(value: &str) -> Option<Outcome> {
    let word = simplified(value);
    if (ABANDONED.iter().any(|part| word.contains(part)) && !word.starts_with("no")) || HUNG_UP.contains(&word.as_str())
    {
        Some(Outcome::Abandoned)
    } else {
        LOST.contains(&word.as_str()).then_some(Outcome::Lost)
    }
}

pub(super) fn given(chooser: &Chooser) -> Result<Markers> {
    let survey = chooser.survey;
    let reading = survey.reading;
    let mut markers = Markers::default();
    for (option, outcome) in [(reading.abandoned, Outcome::Abandoned), (reading.lost, Outcome::Lost)] {
        let Some(text) = option else { continue };
        markers.are_given = true;
        if text.trim().eq_ignore_ascii_case("none") {
            continue;
        }
        let Some((name, values)) = text.split_once('=') else {
            return Err(chooser
                .error(&format!("`--{outcome} {text}` names no value; write COLUMN=VALUE, such as outcome=hang")));
        };
        let column = survey.file.find(name.trim())?;
        let labels = &survey.columns[column].labels;
        for value in values.split(',').map(|value| value.trim().to_lowercase()) {
            if !labels.contains(&value) && !is_in_file(survey, column, &value)? {
                let help = suggestion(&value, labels);
                return Err(chooser.error(&format!("{} never holds `{value}`; {help}", survey.quoted(column))));
            }
            markers.values.push((column, value, outcome));
        }
    }
    Ok(markers)
}

fn is_in_file(survey: &Survey, column: usize, value: &str) -> Result<bool> {
    let mut is_found = false;
    survey.file.each_row(|row| {
        is_found = is_found || row.cell(column).to_lowercase() == value;
        Ok(())
    })?;
    Ok(is_found)
}

pub(super) fn choose(chooser: &Chooser, visit: &VisitColumns, given: Markers) -> Markers {
    let survey = chooser.survey;
    if given.are_given || !visit.shows_services() {
        return given;
    }
    let services = services(survey, visit);
    let has_service: Vec<bool> = services.iter().map(|&service| service > 0.0).collect();
    let columns = chooser.free(|column| survey.columns[column].has_few_labels(MOST_OUTCOMES));
    let by_words = columns.iter().map(|&column| by_words(survey, column));
    let by_service =
        columns.iter().filter(|_| visit.shows_waits()).map(|&column| by_service(survey, column, &has_service));
    // A column that tells the unserved apart knows all its values, and one that has a known word may have others.
    let values = by_service.chain(by_words).find(|values| !values.is_empty()).unwrap_or_default();
    let mut markers = Markers { values, ..Markers::default() };

    if let Some(waits) = waits(survey, visit) {
        let have_waited = |lacks_service: fn(f64) -> bool| {
            let theirs: Vec<f64> = waits
                .iter()
                .zip(&services)
                .filter(|&(_, &service)| lacks_service(service))
                .map(|(&wait, _)| wait)
                .collect();
            sample::known(&theirs).count() >= LEAST_UNSERVED && share(&theirs, |wait| wait > 0.0) >= NEARLY_ALL
        };
        markers.blank_is_unserved = matches!(visit.start, Some(Moment::After(_))) && have_waited(f64::is_nan);
        markers.zero_is_unserved = have_waited(|service| service == 0.0) && sample::has_atom_at_zero(&services);
    }
    markers
}

/// In the first rows. Only their signs count.
fn since_arrival(survey: &Survey, visit: &VisitColumns, moment: Moment) -> Option<Vec<f64>> {
    match moment {
        Moment::After(length) => Some(length.sample(survey, visit.arrival?.unit(survey).unwrap_or(SECONDS))),
        Moment::At(stamp) => Some(stamp.sample_since(visit.arrival?, survey)),
    }
}

fn waits(survey: &Survey, visit: &VisitColumns) -> Option<Vec<f64>> {
    match (visit.start, visit.end) {
        (Some(start), _) => since_arrival(survey, visit, start),
        (None, Some(end @ Moment::After(_))) => {
            let services = since_arrival(survey, visit, Moment::After(visit.service?))?;
            Some(sample::differences(&since_arrival(survey, visit, end)?, &services))
        }
        _ => None,
    }
}

fn services(survey: &Survey, visit: &VisitColumns) -> Vec<f64> {
    if let Some(service) = visit.service {
        return service.sample(survey, SECONDS);
    }
    let stays = visit.end.and_then(|end| since_arrival(survey, visit, end)).unwrap_or_default();
    waits(survey, visit).map_or_else(|| stays.clone(), |waits| sample::differences(&stays, &waits))
}

fn by_words(survey: &Survey, column: usize) -> Vec<(usize, String, Outcome)> {
    let of_header = meaning_of(survey.header(column));
    let meaning = |label: &str| meaning_of(label).or(of_header.filter(|_| TRUE.contains(&label)));
    survey.columns[column].labels.iter().filter_map(|label| Some((column, label.clone(), meaning(label)?))).collect()
}

/// The values that go with the rows without a service, if there are such values and they cover those rows.
fn by_service(survey: &Survey, column: usize, has_service: &[bool]) -> Vec<(usize, String, Outcome)> {
    let sample = &survey.columns[column];
    let mut rows = vec![0.0; sample.labels.len()];
    let mut unserved = vec![0.0; sample.labels.len()];
    for (&code, &is_served) in sample.codes.iter().zip(has_service) {
        rows[code] += 1.0;
        unserved[code] += f64::from(!is_served);
    }
    let is_unfinished = |label: &str| ["pending", "running", "waiting", "queued", "open"].contains(&label);
    let marks = |&code: &usize| {
        unserved[code] >= NEARLY_ALL * rows[code]
            && !is_unfinished(&sample.labels[code])
            && !sample.labels[code].is_empty()
    };
    let marking: Vec<usize> = (0..rows.len()).filter(marks).collect();
    let covered: f64 = marking.iter().map(|&code| unserved[code]).sum();
    if covered < LEAST_UNSERVED as f64 || covered < NEARLY_ALL * unserved.iter().sum::<f64>() {
        return Vec::new();
    }
    let of_header = meaning_of(survey.header(column));
    let labels = marking.into_iter().map(|code| sample.labels[code].clone());
    labels
        .map(|label| (column, label.clone(), meaning_of(&label).or(of_header).unwrap_or(Outcome::Abandoned)))
        .collect()
}
