//! The laws: formulas and solvers. They share no logic with the simulator.
//!
//! A new law is one file and one line in the registry of `steady` or `transient`. It declares the features that it
//! covers, reads the system through a narrow view, and puts what it finds into a `RowWriter`.

mod assume;
pub(crate) mod conservation;
mod counts;
mod decline;
mod decomposition;
mod erlang;
mod law;
mod marginal;
mod memo;
mod network;
mod refine;
mod registry;
mod related;
pub(crate) mod renewal;
mod roughness;
mod service;
mod solution;
mod statistics;
mod steady;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod time;
pub(crate) mod transient;
mod twins;
mod view;
mod writer;

pub(crate) use solution::{Answer, Grids, Solution};

use crate::control::Control;
use crate::model::Model;
use registry::Registry;
use view::ServiceQueue;
use writer::Overlap;

const STEADY: Registry = steady::REGISTRY.followed_by(&[
    related::dispatch::LEAST_WORK,
    related::dispatch::OWN_QUEUES,
    related::fit::LAW,
    decomposition::mean_field::LAW,
    decomposition::steady::BONDI_BUZEN,
    decomposition::steady::FUHRMANN_WANG,
    decomposition::steady::TWO_MOMENT,
]);
const OVER_TIME: Registry = transient::REGISTRY.followed_by(&[
    related::dispatch::LEAST_WORK,
    related::fit::LAW,
    decomposition::fluid_flow::LAW,
]);

fn registry_for(model: &Model) -> Registry {
    if model.is_transient() { OVER_TIME } else { STEADY }
}

/// Tries every law for the steady state, or over time if the model has times.
pub(crate) fn solve(model: &Model, grids: &Grids, control: &Control) -> Solution {
    registry_for(model).solve(model, grids, control, Overlap::Avoided)
}

/// The same with the exact solvers alone.
pub(crate) fn solve_exactly(model: &Model, control: &Control) -> Solution {
    registry_for(model).only_exact().solve(model, &Grids::new(), control, Overlap::Avoided)
}

/// At each time asked, the mean number that infinitely many servers would hold of those who have arrived.
pub(crate) fn offered_loads(model: &Model) -> Option<Vec<f64>> {
    transient::offered_loads(&ServiceQueue::of(model).ok()?).ok()
}
