//! The steady-state laws that tie one simulated quantity to another.
//!
//! Rates and service moments come from the model, never from the path, so that each law can fail.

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

pub(super) use layout::SteadyLayout;

use super::claim::Claims;
use super::predictions::Predictions;
use crate::laws::Grids;
use crate::model::Model;
use crate::sim::Estimates;

pub(super) fn predict(model: &Model, layout: &SteadyLayout, estimates: &Estimates, grids: &Grids) -> Claims {
    let mut predictions = Predictions::new(model, estimates, grids, layout.force);
    little::predict(&mut predictions);
    flows::predict(&mut predictions);
    distributional::predict(layout, &mut predictions);
    l_from_q::predict(&mut predictions);
    joint::predict(layout, &mut predictions);
    decomposition::predict(&mut predictions);
    conservation::predict_workload(&mut predictions);
    conservation::predict_wait(&mut predictions);
    inverse::predict(&mut predictions);
    predictions.into_claims()
}
