//! Replicas on all cores. Groups are fixed by the run alone and kept apart, so threads and shards change no digit.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::effort::{Effort, round_up};
use super::layout::Layout;
use super::{Estimates, Halt, Plan, Stay, Trace, steady, transient};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use crate::stats::Sketch;
use crate::{limits, words};

/// The customers in all that a run to a precision may take, unless told otherwise.
const DEFAULT_BUDGET: u64 = 2_000_000_000;

/// Someone who wants to see the paths, and adds sums of their own to each group's row.
pub(crate) trait Watch: Sync {
    fn width(&self) -> usize;
    fn watcher<'a>(&'a self, plan: &'a Plan<'a>, control: &'a Control, unit: u64) -> Box<dyn Watcher + 'a>;
}

pub(crate) trait Watcher {
    /// In steady state: one window, with a trace for each scope.
    fn window(&mut self, _traces: &[Trace]) {}
    /// Over time: one customer.
    fn stay(&mut self, _stay: &Stay) {}
    fn end_path(&mut self) {}
    /// Writes the sums since the last call.
    fn write(&mut self, row: &mut [f64]);
}

/// What the replicas leave behind.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Harvest {
    /// By unit, the rows of its groups.
    pub(super) units: BTreeMap<usize, Vec<Vec<f64>>>,
    pub(super) sketches: Vec<Sketch>,
    pub(super) partial: bool,
}

impl Harvest {
    pub fn merge(&mut self, other: Self) {
        self.units.extend(other.units);
        self.sketches.resize_with(self.sketches.len().max(other.sketches.len()), Sketch::default);
        self.sketches.iter_mut().zip(&other.sketches).for_each(|(own, other)| own.merge(other));
        self.partial |= other.partial;
    }
}

pub(crate) struct Experiment<'a> {
    pub plan: Plan<'a>,
    pub(super) layout: Layout,
    pub effort: Effort,
    pub watch: Option<&'a dyn Watch>,
}

/// What all units of one harvest share.
pub(super) struct Shared<'a> {
    pub control: &'a Control,
    sketches: Mutex<Vec<Sketch>>,
    done: AtomicU64,
    total: f64,
    stage: &'a str,
}

impl Shared<'_> {
    pub fn sketches(&self) -> MutexGuard<'_, Vec<Sketch>> {
        self.sketches.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes that this many customers have been simulated.
    pub fn advance(&self, customers: f64) -> Result<(), Halt> {
        let done = self.done.fetch_add(customers as u64, Ordering::Relaxed);
        self.control.report(self.stage, (done as f64 + customers) / self.total);
        if self.control.is_cancelled() { Err(Halt::Cancelled) } else { Ok(()) }
    }
}

impl<'a> Experiment<'a> {
    /// With `distributions`, whole distributions are kept even where no quantile is asked for.
    pub fn new(model: &'a Model, distributions: bool) -> Result<Self> {
        let plan = Plan::new(model)?;
        Ok(Self { layout: Layout::new(model, distributions), effort: Effort::new(&plan)?, plan, watch: None })
    }

    pub(super) fn width(&self) -> usize {
        self.layout.width + self.watch.map_or(0, Watch::width)
    }

    /// Whether a harvest has every group of this experiment, each of the right shape.
    pub fn accepts(&self, harvest: &Harvest) -> bool {
        harvest.units.keys().copied().eq(0..self.effort.units())
            && harvest.units.values().flatten().all(|row| row.len() == self.width())
            && harvest.sketches.len() == self.layout.sketches
    }

    pub fn harvest(&self, units: Range<usize>, control: &Control, stage: &str) -> Result<Harvest> {
        let shared = Shared {
            control,
            sketches: Mutex::new(vec![Sketch::default(); self.layout.sketches]),
            done: AtomicU64::new(0),
            total: self.effort.total() * units.len() as f64 / self.effort.units() as f64,
            stage,
        };
        let crowded = AtomicBool::new(false);
        let run_unit = |unit: usize| {
            let mut rows = Vec::new();
            let run = if self.plan.model.is_transient() { transient::run_unit } else { steady::run_unit };
            let stop = crowded.load(Ordering::Relaxed) || control.is_cancelled();
            let halt = if stop { Some(Halt::Cancelled) } else { run(self, unit, &shared, &mut rows).err() };
            crowded.fetch_or(halt == Some(Halt::Crowded), Ordering::Relaxed);
            ((unit, rows), halt.is_some())
        };
        let (units, halts): (BTreeMap<_, _>, Vec<bool>) = units.into_par_iter().with_max_len(1).map(run_unit).unzip();
        if crowded.into_inner() {
            let message = format!(
                "the queue has grown past the limit of {} customers present",
                words::count(limits::CUSTOMERS_PRESENT)
            );
            return Err(match self.plan.model.is_transient() {
                true => Error::input(format!("{message}; ask for earlier `times`, or lower the load")),
                false => Error::new(
                    ErrorKind::Unstable,
                    format!("{message}, so the system seems unstable; lower the load, or give `times`"),
                ),
            });
        }
        let sketches = std::mem::take(&mut *shared.sketches());
        Ok(Harvest { units, sketches, partial: halts.contains(&true) })
    }

    /// Runs once, or again and longer until the precision asked for is reached.
    ///
    /// Each round starts afresh, so the result is exactly that of a plain run of its final length.
    pub fn run(&mut self, control: &Control) -> Result<Estimates> {
        let model = self.plan.model;
        let budget = model.run.budget.unwrap_or(DEFAULT_BUDGET) as f64;
        if model.run.precision.is_some() && self.effort.total() > budget && model.run.budget.is_some() {
            self.effort = self.scaled(budget / self.effort.total());
        }
        let mut estimates = self.estimates(self.harvest(0..self.effort.units(), control, "simulating")?)?;
        let Some(precision) = model.run.precision else { return Ok(estimates) };
        while !estimates.partial {
            let Some((key, reached)) = estimates.least_precise(model).filter(|worst| worst.1 > precision) else {
                break;
            };
            let (room, wanted) = (budget / self.effort.total(), 1.35 * (reached / precision).powi(2));
            if room < 1.2 {
                estimates.warnings.push(format!(
                    "the run stopped at its budget of {} customers with {} known to {} %, short of the {} % asked for; raise `--budget`, \
                     or ask for less precision",
                    words::count(budget as u64),
                    model.name_rows(&[key]),
                    words::rounded(100.0 * reached, 2),
                    words::given(100.0 * precision)
                ));
                break;
            }
            let shorter = self.effort;
            // A first guess at a very long run is rough, so that run is reached in two steps.
            self.effort = self.scaled(if wanted > 100.0 { wanted / 10.0 } else { wanted }.min(room));
            let harvest = self.harvest(0..self.effort.units(), control, "refining")?;
            let longer = self.estimates(harvest);
            let usable = |longer: &Estimates| {
                !longer.partial || longer.least_precise(model).is_some_and(|worst| worst.1 < reached)
            };
            match longer {
                Ok(longer) if usable(&longer) => estimates = longer,
                Err(error) if error.kind() != ErrorKind::Cancelled => return Err(error),
                _ => (self.effort, estimates.partial) = (shorter, true),
            }
        }
        Ok(estimates)
    }

    fn scaled(&self, factor: f64) -> Effort {
        let scaled = |count: u64| round_up(count as f64 * factor).clamp(2, limits::CUSTOMERS as u64);
        match self.plan.model.is_transient() {
            true => Effort { replicas: scaled(self.effort.replicas), ..self.effort },
            false => self.effort.with_customers(self.plan.model, scaled(self.effort.customers)),
        }
    }
}
