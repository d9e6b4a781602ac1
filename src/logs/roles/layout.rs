//! What only the rows together show: that their stamps were written at the end, or that some are parts of others.

use super::chooser::Chooser;
use super::shape::{Moment, VisitColumns};
use crate::logs::sample;
use crate::logs::survey::Survey;
use crate::units::SECONDS;

/// A program logs a job when it is done. Taken as arrivals, such stamps have customers overtake each other far more often.
pub(super) fn is_stamped_on_leaving(survey: &Survey, visit: &VisitColumns) -> bool {
    const LEAST_OVERTAKEN: usize = 20;
    const TIMES_AS_MANY: usize = 4;
    let has_more_stamps = [visit.start, visit.end].into_iter().flatten().any(|moment| moment.stamp().is_some());
    let Some(stamp) = visit.arrival.filter(|_| !has_more_stamps) else { return false };
    let unit = stamp.unit(survey).or(survey.reading.unit).unwrap_or(SECONDS);
    let [waits, services, stays] =
        [visit.start.and_then(Moment::length), visit.service, visit.end.and_then(Moment::length)]
            .map(|length| length.map(|length| length.sample(survey, unit)));
    let (waits, stays) = match (waits, services, stays) {
        (Some(waits), _, Some(stays)) => (of_the_served(&waits, &stays), stays),
        (Some(waits), Some(services), None) => {
            let stays: Vec<f64> = waits.iter().zip(services).map(|(wait, service)| wait + service).collect();
            (of_the_served(&waits, &stays), stays)
        }
        (None, Some(services), Some(stays)) => (of_the_served(&sample::differences(&stays, &services), &stays), stays),
        (None, Some(stays), None) => (stays.clone(), stays),
        _ => return false,
    };
    let times = stamp.sample(survey);
    let as_arrivals = overtaken(&times, &waits);
    as_arrivals >= LEAST_OVERTAKEN
        && as_arrivals > TIMES_AS_MANY * overtaken(&sample::differences(&times, &stays), &waits)
}

/// Those who give up leave the queue out of turn under either reading, so their waits count as unknown.
fn of_the_served(waits: &[f64], stays: &[f64]) -> Vec<f64> {
    waits.iter().zip(stays).map(|(&wait, &stay)| if stay > wait { wait } else { f64::NAN }).collect()
}

/// How many are done waiting after the next to arrive.
fn overtaken(arrivals: &[f64], waits: &[f64]) -> usize {
    let starts = arrivals.iter().zip(waits).map(|(&arrival, wait)| (arrival, arrival + wait));
    let mut starts: Vec<(f64, f64)> = starts.filter(|(_, start)| start.is_finite()).collect();
    starts.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    starts.array_windows().filter(|[(_, start), (_, next)]| next < start).count()
}

/// The column of ids in which rows such as `1000.batch` follow the row `1000`, as a scheduler lists the steps of a job.
pub(super) fn ids_with_parts(chooser: &Chooser) -> Option<usize> {
    const LEAST_PARTS: usize = 5;
    const NEARLY_ALL: f64 = 0.95;
    let has_parts = |column: usize| {
        let mut whole = "";
        let mut parts = 0;
        let mut following = 0;
        for cell in chooser.survey.file.sample_of(column) {
            let Some((id, _)) = cell.split_once('.') else {
                whole = cell;
                continue;
            };
            parts += 1;
            following += usize::from(id == whole);
        }
        // Fractions of one whole number also follow it.
        let has_many_ids = 2 * chooser.survey.columns[column].labels.len() > chooser.survey.file.sample.len();
        has_many_ids && parts >= LEAST_PARTS && following as f64 >= NEARLY_ALL * parts as f64
    };
    chooser.free(has_parts).first().copied()
}
