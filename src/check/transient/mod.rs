//! The laws over time that tie one simulated quantity to another.

mod departures;
mod distributional;
mod infinite_servers;
pub(super) mod laws;
mod layout;
mod little;
mod little_sampler;
mod monitor;

pub(super) use layout::TransientLayout;
use little::Little;

use super::claim::Claims;
use super::predictions::Predictions;
use crate::laws::{Grids, Solution};
use crate::model::Model;
use crate::sim::Estimates;

pub(super) fn predict(
    model: &Model,
    layout: &TransientLayout,
    estimates: &mut Estimates,
    grids: &Grids,
    solution: &Solution,
) -> Claims {
    let departures = departures::measure(model, layout, estimates);
    let mut predictions = Predictions::new(model, estimates, grids, layout.force);
    predictions.consider(layout.little);
    if layout.times.is_empty() {
        return predictions.into_claims();
    }

    let little = Little::new(model, layout);
    for time in &layout.times {
        little.predict(time, &mut predictions);
        distributional::predict(layout, time, &mut predictions);
        little.predict_l_from_q(time, solution, &mut predictions);
        infinite_servers::predict(time, &mut predictions);
    }
    departures::predict(layout, departures, &mut predictions);
    predictions.into_claims()
}
