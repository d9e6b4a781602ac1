//! The joint counts of several classes at one first-come-first-served server, from their sojourns or their waits.

use super::laws::{JOINT_FROM_S, JOINT_FROM_W};
use super::layout::{JointSlots, SteadyLayout};
use crate::check::law::PathLaw;
use crate::check::predictions::Predictions;
use crate::check::sums::{ratio, total};
use crate::model::{Statistic, Subject};
use crate::table::Metric;

/// What one class adds to the probability of each vector of counts: its sums, times a factor.
struct ClassTerm {
    slots: Option<JointSlots>,
    factor: f64,
}

pub(super) fn predict(layout: &SteadyLayout, predictions: &mut Predictions) {
    let model = predictions.model;
    if model.classes.len() == 1 {
        return;
    }

    let mut from_sojourns = Vec::new();
    let mut from_waits = Vec::new();
    for (class, slots) in model.classes.iter().zip(&layout.classes) {
        from_sojourns.push(ClassTerm { slots: slots.joint_from_s, factor: class.rate() });
        from_waits.push(ClassTerm { slots: slots.joint_from_w, factor: class.load() });
    }
    predict_cells(&JOINT_FROM_S, &from_sojourns, 1.0, predictions);
    predict_cells(&JOINT_FROM_W, &from_waits, 1.0 - model.load(0), predictions);
}

/// `when_empty` is added to the probability that nobody is present.
fn predict_cells(law: &'static PathLaw, terms: &[ClassTerm], when_empty: f64, predictions: &mut Predictions) {
    let model = predictions.model;
    let estimates = predictions.estimates;
    let law = law.gate(model).approximate_unless_poisson(model);
    predictions.consider(law);

    for cell in 0..model.joint_cells() {
        let of_class = |term: &ClassTerm| {
            let slots = term.slots?;
            Some(ratio(estimates, slots.first_cell + cell, slots.weight).map(|share| term.factor * share))
        };
        let constant = if cell == 0 { when_empty } else { 0.0 };
        let probability = total(terms.iter().map(of_class)).map(|sum| sum.map(|sum| sum + constant));
        predictions.add(law, (Subject::of(Metric::L), Statistic::Joint(cell)), probability);
    }
}
