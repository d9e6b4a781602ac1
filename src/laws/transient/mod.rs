//! The laws over time.

mod asymptotic;
pub(crate) mod brownian;
mod chain;
mod lattice;
mod lattice_counts;
mod lcfs;
mod offered_load;
mod rivals;
mod roots;
mod servers;
mod tagged;

use super::decline::{Decline, Outcome};
use super::registry::Registry;
use super::view::{VaryingClass, VaryingQueue};

pub(super) const REGISTRY: Registry = Registry::over_time(&[
    chain::LAW,
    offered_load::LAW,
    lcfs::LAW,
    lattice::LAW,
    asymptotic::LAW,
    roots::EXACT_ROOT,
    brownian::LAW,
    rivals::STATIONARY,
    rivals::FLUID,
]);

const MOST_BREAKS: usize = 1_000_000;

/// The times before `end` at which a class's input jumps or bends, in order.
fn breaks(class: &VaryingClass, end: f64) -> Outcome<Vec<f64>> {
    let mut breaks: Vec<f64> =
        class.arrival.switches().chain(class.service.switches()).filter(|&time| time < end).collect();
    for profile in class.arrival.entries().filter_map(|stream| stream.profile.as_ref()) {
        breaks.extend(
            profile
                .breaks(end, MOST_BREAKS)
                .ok_or_else(|| Decline::TooLarge("the rate has over a million pieces".into()))?,
        );
    }
    breaks.sort_by(f64::total_cmp);
    Ok(breaks)
}

/// The pieces between all classes' breaks and the times asked, each with the index of the time that ends it, if one does.
fn pieces(queue: &VaryingQueue) -> Outcome<Vec<(f64, f64, Option<usize>)>> {
    let mut stops: Vec<(f64, Option<usize>)> =
        queue.question.times.iter().enumerate().map(|(index, &time)| (time, Some(index))).collect();
    for class in &queue.classes {
        stops.extend(breaks(class, queue.question.horizon())?.into_iter().map(|time| (time, None)));
    }
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut earlier = 0.0;
    Ok(stops.into_iter().map(|(time, index)| (std::mem::replace(&mut earlier, time), time, index)).collect())
}

/// `time`, held just inside a piece, so that a rate is read on the right side of a step.
fn inside(time: f64, (from, to): (f64, f64)) -> f64 {
    time.min(to - 1e-12 * to).max(from)
}
