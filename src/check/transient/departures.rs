//! Without overtaking, a departure leaves behind just those who came during its sojourn.
//!
//! A departure at a given instant is too rare to measure, so the law is tested on all since the time before.

use super::layout::{DepartureSlots, TransientLayout};
use crate::check::predictions::Predictions;
use crate::check::sums::ratio;
use crate::model::{Key, Model, Statistic};
use crate::sim::{Estimates, Measured};
use crate::stats::{Jackknife, student_quantile};
use crate::table::Metric;

/// With fewer paths that have a departure, the interval cannot be relied on.
const FEWEST_OBSERVATIONS: f64 = 100.0;
/// What a 95 % interval leaves out on each side.
const INTERVAL_TAIL: f64 = 0.025;

/// The mean number that the departures of one interval leave behind.
pub(super) struct LeftBehind {
    key: Key,
    counted: Jackknife,
    predicted: Jackknife,
}

/// Adds the counted means to the simulated rows, since the simulator has none for departures over time.
pub(super) fn measure(model: &Model, layout: &TransientLayout, estimates: &mut Estimates) -> Vec<LeftBehind> {
    if !layout.departures.is_applied(layout.force) {
        return Vec::new();
    }

    let student = student_quantile(INTERVAL_TAIL, estimates.groups.len());
    let mut means = Vec::new();
    let mut since = 0.0;
    for time in &layout.times {
        let slots = time.departures;
        let counted = ratio(estimates, slots.left_behind, slots.number);
        let estimate = counted.estimate();
        let observations = independent_observations(layout, slots, estimates);
        if observations >= FEWEST_OBSERVATIONS && estimate.error > 0.0 {
            let key = (time.subject(Metric::LDeparture, None), Statistic::Mean);
            let measured = Measured {
                note: Some(format!("over the departures since t = {since}")),
                ..Measured::new(estimate, Some(student * estimate.error), 1.0 / observations)
            };
            estimates.measured.insert(key, measured);
            let predicted = ratio(estimates, slots.expected_arrivals, slots.number);
            means.push(LeftBehind { key, counted, predicted });
        }
        since = model.run.times[time.index];
    }
    means
}

/// The departures of one path depend on each other, so no more count than there are paths.
fn independent_observations(layout: &TransientLayout, slots: DepartureSlots, estimates: &Estimates) -> f64 {
    let of_group = |group: &Vec<f64>| {
        let sums = &group[estimates.first_monitored..];
        sums[slots.number].min(sums[layout.paths])
    };
    estimates.groups.iter().map(of_group).sum()
}

pub(super) fn predict(layout: &TransientLayout, means: Vec<LeftBehind>, predictions: &mut Predictions) {
    predictions.consider(layout.departures);
    for LeftBehind { key, counted, predicted } in means {
        if let Some(claim) = predictions.add(layout.departures, key, Some(predicted)) {
            claim.partner = Some(counted);
        }
    }
}
