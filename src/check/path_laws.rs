//! The laws on paths for one model: what they want from the simulation, and what they make of it.

use super::claim::Claims;
use super::steady::{self, SteadyLayout};
use super::transient::{self, TransientLayout};
use crate::laws::{Grids, Solution};
use crate::model::Model;
use crate::sim::{Estimates, MonitorPlan};

pub(super) enum PathLaws {
    Steady(SteadyLayout),
    Transient(TransientLayout),
}

impl PathLaws {
    /// With `force`, laws are applied also where their assumptions fail.
    pub fn new(model: &Model, force: bool) -> Self {
        if model.is_transient() {
            Self::Transient(TransientLayout::new(model, force))
        } else {
            Self::Steady(SteadyLayout::new(model, force))
        }
    }

    /// What collects their sums during the simulation, if they want any.
    pub fn monitoring(&self) -> Option<&dyn MonitorPlan> {
        let monitoring: &dyn MonitorPlan = match self {
            Self::Steady(layout) => layout,
            Self::Transient(layout) => layout,
        };
        (monitoring.width() > 0).then_some(monitoring)
    }

    /// A law may add to `estimates` the direct measurement that it is compared with.
    pub fn predict(&self, model: &Model, estimates: &mut Estimates, grids: &Grids, solution: &Solution) -> Claims {
        match self {
            Self::Steady(layout) => steady::predict(model, layout, estimates, grids),
            Self::Transient(layout) => transient::predict(model, layout, estimates, grids, solution),
        }
    }
}
