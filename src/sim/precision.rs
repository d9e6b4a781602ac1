//! A whole run: once, or again and longer until the precision asked for is reached.
//!
//! Each round starts afresh, so the result is exactly that of a plain run of its final length.

use super::estimates::{Estimates, Precision};
use super::experiment::Experiment;
use super::group_sums::GroupSums;
use super::run_length::{RunLength, round_up};
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::{limits, words};

/// The customers in all that a run to a precision may take, unless told otherwise.
const DEFAULT_BUDGET: u64 = 2_000_000_000;
/// The next round is this much longer than the present intervals call for, since they are estimates themselves.
const SAFETY_FACTOR: f64 = 1.35;
/// A round that could be no longer than this many times the last is not worth running.
const LEAST_GROWTH: f64 = 1.2;
/// A first guess at a very long run is rough, so past this growth a round goes only a part of the way.
const MOST_GROWTH_AT_ONCE: f64 = 100.0;
const PART_OF_THE_WAY: f64 = 10.0;
const LEAST_COUNT: u64 = 2;

impl Experiment<'_> {
    pub fn run(&mut self, control: &Control) -> Result<Estimates> {
        let run = &self.plan.model.run;
        let Some(target) = run.precision else { return self.round(control, "simulating") };
        self.begin_short();
        if run.budget.is_some() && self.length.total() > self.budget() {
            self.length = self.scaled(self.budget() / self.length.total());
        }

        let mut estimates = self.round(control, "simulating")?;
        while !estimates.partial {
            let Some(worst) = estimates.least_precise(self.plan.model) else { break };
            let is_too_short = worst.is_too_short && run.customers.is_none() && self.controls.is_ok();
            if worst.reached <= target && !is_too_short {
                break;
            }
            let room = self.budget() / self.length.total();
            if room < LEAST_GROWTH {
                estimates.warnings.push(self.out_of_budget(worst, target));
                break;
            }
            let to_be_sound = if is_too_short { self.needed_customers() / self.length.customers as f64 } else { 0.0 };
            let wanted = (SAFETY_FACTOR * (worst.reached / target).powi(2)).max(to_be_sound);
            let growth = if wanted > MOST_GROWTH_AT_ONCE { wanted / PART_OF_THE_WAY } else { wanted };
            match self.refine(growth.min(room), worst, control)? {
                Some(longer) => estimates = longer,
                None => estimates.partial = true,
            }
        }
        Ok(estimates)
    }

    /// The estimates of the replicas that left these sums, with all that must be said about them.
    pub fn estimates(&self, mut sums: GroupSums) -> Result<Estimates> {
        let products: Vec<Vec<f64>> = std::mem::take(&mut sums.products).into_values().flatten().collect();
        let unfinished_busy = sums.unfinished_busy.clone();
        let unfinished_stays = sums.unfinished_stays.clone();
        let mut estimates = self.measure(sums)?;
        self.review_busy_periods(&mut estimates, &unfinished_busy);
        self.review(&mut estimates, &products)?;
        self.review_long_stays(&mut estimates, &unfinished_stays);
        Ok(estimates)
    }

    /// Controls may reach the precision in a small part of the default length. Whole distributions, where they are
    /// asked for, still get the length that their intervals need.
    fn begin_short(&mut self) {
        let model = self.plan.model;
        let (Ok(controls), None) = (&self.controls, model.run.customers) else { return };
        let observe = &model.observe;
        let wants_distributions =
            observe.points_of_times().next().is_some() || !observe.quantiles.is_empty() || observe.pmf_to.is_some();
        let for_distributions = if wants_distributions { round_up(self.needed_customers()) } else { 0 };
        let least = controls.least_customers(&self.plan, self.length).max(for_distributions);
        if least < self.length.customers {
            self.length = self.length.with_customers(model, least);
        }
    }

    fn round(&self, control: &Control, stage: &str) -> Result<Estimates> {
        self.estimates(self.run_units(0..self.length.units(), control, stage)?)
    }

    /// A longer round; `None` if it was interrupted before it could do better than the last.
    fn refine(&mut self, growth: f64, to_beat: Precision, control: &Control) -> Result<Option<Estimates>> {
        let shorter = self.length;
        self.length = self.scaled(growth);
        let model = self.plan.model;
        let is_better = |longer: &Estimates| {
            !longer.partial || longer.least_precise(model).is_some_and(|worst| worst.reached < to_beat.reached)
        };
        match self.round(control, "refining") {
            Ok(longer) if is_better(&longer) => Ok(Some(longer)),
            Err(error) if error.kind() != ErrorKind::Cancelled => Err(error),
            _ => {
                self.length = shorter;
                Ok(None)
            }
        }
    }

    pub(super) fn budget(&self) -> f64 {
        self.plan.model.run.budget.unwrap_or(DEFAULT_BUDGET) as f64
    }

    /// In steady state the replicas get longer; over time there are more of them.
    fn scaled(&self, factor: f64) -> RunLength {
        let scaled = |count: u64| round_up(count as f64 * factor).clamp(LEAST_COUNT, limits::CUSTOMERS as u64);
        if self.plan.model.is_transient() {
            RunLength { replicas: scaled(self.length.replicas), ..self.length }
        } else {
            self.length.with_customers(self.plan.model, scaled(self.length.customers))
        }
    }

    fn out_of_budget(&self, worst: Precision, target: f64) -> String {
        format!(
            "the run stopped at its budget of {} customers with {} known to {} %, short of the {} % asked for; raise \
             `--budget`, or ask for less precision",
            words::count(self.budget() as u64),
            self.plan.model.name_rows(&[worst.key]),
            words::rounded_above(100.0 * worst.reached, 100.0 * target, 2),
            words::given(100.0 * target)
        )
    }
}
