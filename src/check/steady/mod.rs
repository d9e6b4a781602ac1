//! The steady-state laws that tie one simulated quantity to another.
//!
//! Rates and service moments come from the model, never from the path, so that each law can fail.

mod at_stations;
mod by_state;
mod conservation;
mod decomposition;
mod distributional;
mod flows;
mod inverse;
mod joint;
mod l_from_q;
pub(super) mod laws;
mod layout;
mod little;
mod moments;
mod monitor;
mod networks;
mod rates;

pub(super) use layout::SteadyLayout;

use self::rates::Rates;
use super::claim::Claims;
use super::predictions::Predictions;
use crate::laws::Grids;
use crate::model::Model;
use crate::sim::Estimates;

pub(super) fn predict(model: &Model, layout: &SteadyLayout, estimates: &Estimates, grids: &Grids) -> Claims {
    let mut predictions = Predictions::new(model, estimates, grids, layout.force);
    let rates = Rates::new(&predictions);
    little::predict(&rates, &mut predictions);
    flows::predict(&rates, &mut predictions);
    networks::predict(&mut predictions);
    distributional::predict(layout, &mut predictions);
    by_state::predict(&layout.by_state, &mut predictions);
    at_stations::predict(&layout.visits, &mut predictions);
    l_from_q::predict(&mut predictions);
    joint::predict(layout, &mut predictions);
    decomposition::predict(&mut predictions);
    conservation::predict_workload(&mut predictions);
    conservation::predict_wait(&mut predictions);
    inverse::predict(&mut predictions);
    predictions.into_claims()
}
