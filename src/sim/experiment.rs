//! All that is decided before the first replica: the plan, the length of the run, the engine and the layout of the sums.

use super::controls::{ControlLayout, Controls, NoControls};
use super::fast_path::{FastPath, NoFastPath, need};
use super::kernel;
use super::layout::Layout;
use super::monitor::MonitorPlan;
use super::pilot;
use super::plan::Plan;
use super::run_length::RunLength;
use super::traffic::Traffic;
use crate::error::{Error, Result};
use crate::model::{Model, Stability};
use crate::numerics::vector::LANES;
use crate::table::LawUse;

/// Paths side by side are kept whole, and all are made as long as the longest. So they must be short and alike.
const MOST_CUSTOMERS_SIDE_BY_SIDE: u64 = 2000;
const MOST_SCV_SIDE_BY_SIDE: f64 = 100.0;
/// Few of the paths that a unit makes may be left over.
const LEAST_PATHS_OF_A_UNIT_SIDE_BY_SIDE: u64 = 4 * LANES as u64;

pub(crate) struct Experiment<'a> {
    pub plan: Plan<'a>,
    pub(super) layout: Layout,
    pub(super) controls: Result<Controls, NoControls>,
    pub length: RunLength,
    pub monitoring: Option<&'a dyn MonitorPlan>,
}

impl<'a> Experiment<'a> {
    /// With `distributions`, whole distributions are kept even where no quantile is asked for.
    pub fn new(model: &'a Model, distributions: bool) -> Result<Self> {
        if let Err(reason) = model.gate(kernel::COVERS) {
            return Err(Error::input(format!("the simulator declines: {reason}; use `qlaws solve`")));
        }
        Self::with_traffic(model, pilot::traffic_of(model)?, distributions)
    }

    pub(super) fn with_traffic(model: &'a Model, traffic: Traffic, distributions: bool) -> Result<Self> {
        let plan = Plan::new(model, traffic)?;
        let length = RunLength::new(&plan)?;
        let controls = Controls::new(&plan);
        Ok(Self { plan, layout: Layout::new(model, distributions), controls, length, monitoring: None })
    }

    pub(super) fn control_layout(&self) -> Result<ControlLayout<'_>, NoControls> {
        self.controls.as_ref().map_err(|&reason| reason)?.layout(&self.plan, &self.layout, self.length)
    }

    /// Plants a fault: the sampler draws service times so many times too long.
    #[cfg(test)]
    pub fn stretch_services(&mut self, factor: f64) {
        for laws in &mut self.plan.stations[0].services {
            *laws = laws.map(|time| time, |law| super::plan::TickLaw { scale: factor * law.scale, ..law.clone() });
        }
    }

    /// Plants a fault: a customer's level sees this share of its own service time.
    #[cfg(test)]
    pub fn leak_into_levels(&mut self, share: f64) {
        self.controls.as_mut().unwrap().empty_sums.leak = share;
    }

    /// Of a group's row.
    pub(super) fn width(&self) -> usize {
        self.layout.width + self.monitoring.map_or(0, MonitorPlan::width)
    }

    /// `None` leaves the paths to the kernel.
    pub(super) fn fast_path(&self) -> Option<FastPath> {
        FastPath::candidates(self.plan.model).iter().copied().find(|&path| self.admit(path).is_ok())
    }

    fn admit(&self, path: FastPath) -> Result<(), NoFastPath> {
        path.admits(self.plan.model)?;
        if path != FastPath::SideBySide {
            return Ok(());
        }
        let length = self.length;
        let are_short = length.customers <= MOST_CUSTOMERS_SIDE_BY_SIDE;
        let are_alike = self.plan.traffic.classes[0].dispersion <= MOST_SCV_SIDE_BY_SIDE;
        let are_many = length.replicas >= LEAST_PATHS_OF_A_UNIT_SIDE_BY_SIDE * length.units() as u64;
        need(are_short && are_alike && are_many, "thousands of short paths of about equal length")
    }

    /// For `--explain`: which fast path ran and why the others did not, and why stability is unknown if it is.
    pub(super) fn explain(&self) -> Vec<LawUse> {
        let model = self.plan.model;
        let chosen = self.fast_path();
        let mut uses = Vec::new();
        for &path in FastPath::candidates(model) {
            let refusal = (chosen != Some(path)).then(|| self.admit(path).err().unwrap_or(NoFastPath::Superseded));
            uses.push(path.report(refusal));
        }
        if !model.is_transient()
            && let Stability::Unknown(reason) = model.overall_stability()
        {
            uses.push(LawUse {
                method: "stability".into(),
                system: "whether there is a steady state".into(),
                source: "the load, with the work that is repeated after Gaver (1962)".into(),
                declined: Some(reason.to_string()),
            });
        }
        uses
    }
}
