//! The distributions of L(t) and Q(t), and the joint counts, from the fresh arrivals that were counted after each
//! customer.

use super::layout::{TimeSlots, TransientLayout, laws_of_counts};
use crate::check::predictions::Predictions;
use crate::check::sums::ratio;
use crate::model::Statistic;
use crate::table::Metric;

pub(super) fn predict(layout: &TransientLayout, time: &TimeSlots, predictions: &mut Predictions) {
    let model = predictions.model;
    let of_first_class = laws_of_counts(model, model.group(0), layout.joint);
    predictions.consider(of_first_class.present);
    if model.classes.len() > 1 {
        predictions.consider(layout.joint);
    }

    for (group, counts) in model.groups().into_iter().zip(&time.counts) {
        if let Some(present) = counts.present {
            predictions.add_count(time.subject(Metric::L, group), present);
        }
        if let Some(waiting) = counts.waiting {
            predictions.add_count(time.subject(Metric::Q, group), waiting);
        }
    }

    let Some(first_cell) = time.first_joint_cell else { return };
    for cell in 0..model.joint_cells() {
        // The sums hold the changes to a system that is empty for certain.
        let when_empty = if cell == 0 { 1.0 } else { 0.0 };
        let change = ratio(predictions.estimates, first_cell + cell, layout.paths);
        let probability = change.map(|change| change + when_empty);
        predictions.add(layout.joint, (time.subject(Metric::L, None), Statistic::Joint(cell)), Some(probability));
    }
}
