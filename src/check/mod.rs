//! The third party: it asks the simulator and the laws, feeds the laws with simulated data, and judges.

mod curves;
pub(crate) mod inverse;
mod orderly;
mod prediction;
mod steady_laws;
mod steady_watch;
mod summary;
#[cfg(test)]
mod tests;
mod transient_laws;
mod transient_watch;
mod verdict;

use std::collections::BTreeMap;

use prediction::Predictions;
use steady_watch::SteadyWatch;
pub(crate) use summary::{tally, verdict_line};
use transient_watch::TransientWatch;
use verdict::{Claim, Judge};

use crate::control::Control;
use crate::error::Result;
use crate::laws::{self, Grids, Solution};
use crate::model::{Key, Model};
use crate::options::Options;
use crate::scenario::Resolved;
use crate::sim::{Estimates, Experiment, Watch};
use crate::table::{Kind, Results, Row};
use crate::words::count;

/// What to do with a model.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mode {
    Run,
    Simulate,
    Solve,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::Simulate => "simulate",
            Self::Solve => "solve",
        }
    }
}

/// The sums that the laws want from the paths.
enum Witness {
    None,
    Steady(SteadyWatch),
    Transient(TransientWatch),
}

impl Witness {
    fn new(model: &Model, force: bool) -> Self {
        if model.is_transient() {
            Self::Transient(TransientWatch::new(model, force))
        } else {
            Self::Steady(SteadyWatch::new(model, force))
        }
    }

    fn watch(&self) -> Option<&dyn Watch> {
        match self {
            Self::None => None,
            Self::Steady(watch) => Some(watch as &dyn Watch),
            Self::Transient(watch) => Some(watch as &dyn Watch),
        }
        .filter(|watch| watch.width() > 0)
    }
}

/// One model and what to do with it.
pub(crate) struct Job<'a> {
    resolved: &'a Resolved,
    mode: Mode,
    force: bool,
    witness: Witness,
    /// Whether whole distributions are compared.
    distances: bool,
    /// How many such jobs share one promise of few false alarms.
    family: usize,
}

impl<'a> Job<'a> {
    pub fn new(resolved: &'a Resolved, mode: Mode, options: &Options) -> Self {
        let force = options.settings().force_laws;
        let witness = if mode == Mode::Run { Witness::new(&resolved.model, force) } else { Witness::None };
        Self { resolved, mode, force, witness, distances: mode == Mode::Run, family: 1 }
    }

    /// Only the simulation and the formulas, as a table of a paper needs.
    pub fn without_cross_check(self) -> Self {
        Self { witness: Witness::None, distances: false, ..self }
    }

    /// As one of this many whose verdicts are read together.
    pub fn one_of(self, family: usize) -> Self {
        Self { family, ..self }
    }

    pub fn experiment(&self) -> Result<Experiment<'_>> {
        let mut experiment = Experiment::new(&self.resolved.model, self.distances)?;
        experiment.watch = self.witness.watch();
        Ok(experiment)
    }

    pub fn execute(&self, control: &Control) -> Result<Results> {
        let estimates = if self.mode == Mode::Solve { None } else { Some(self.experiment()?.run(control)?) };
        Ok(self.conclude(estimates, control))
    }

    /// Everything that follows the simulation.
    pub fn conclude(&self, mut estimates: Option<Estimates>, control: &Control) -> Results {
        let model = &self.resolved.model;
        let mut results = self.heading(estimates.as_ref());
        let grids = estimates
            .as_ref()
            .filter(|_| self.distances)
            .map_or_else(Grids::new, |estimates| curves::grids(model, estimates));
        // An interrupted run still gets the laws that are quick.
        let solution = match self.mode {
            Mode::Simulate => Solution::default(),
            _ if results.partial => {
                crate::numerics::effort::within(3e8, || laws::solve(model, &grids, &Control::default())).0
            }
            _ => laws::solve(model, &grids, control),
        };
        results.partial |= control.is_cancelled();
        let mut predictions = Predictions::new(model, self.force);
        match (&self.witness, &mut estimates) {
            (Witness::Steady(watch), Some(estimates)) => steady_laws::apply(watch, estimates, &grids, &mut predictions),
            (Witness::Transient(watch), Some(estimates)) => {
                transient_laws::apply(watch, estimates, &grids, &solution, &mut predictions)
            }
            _ => {}
        }
        let mut claims: Vec<Claim> = predictions.claims;
        let answered = solution
            .answers
            .iter()
            .flat_map(|answer| answer.rows.iter().map(|(&key, value)| Claim::of_formula(key, answer.method, value)));
        claims.extend(answered);
        let mut rows: BTreeMap<Key, Vec<Row>> = BTreeMap::new();
        let judge = estimates.as_ref().map(|estimates| Judge::new(model, estimates, &claims, self.family));
        for (&key, measured) in estimates.iter().flat_map(|estimates| &estimates.measured) {
            rows.entry(key).or_default().push(Estimates::row(model, key, measured));
        }
        for claim in &claims {
            rows.entry(claim.key)
                .or_default()
                .push(judge.as_ref().map_or_else(|| claim.row(model), |judge| judge.row(claim)));
        }
        if let Some(estimates) = &estimates {
            let solved = solution.answers.iter().flat_map(|answer| {
                answer.curves.iter().map(|(&subject, (kind, cdf))| (subject, answer.method, *kind, cdf.clone()))
            });
            for (key, row) in
                curves::compare(model, estimates, &grids, solved.chain(predictions.curves), &mut results.curves)
            {
                rows.entry(key).or_default().push(row);
            }
        }
        rows.values_mut().for_each(|rows| rows.sort_by_key(|row| row.kind));
        results.rows = rows.into_values().flatten().collect();
        for row in results
            .rows
            .iter_mut()
            .filter(|row| row.kind == Kind::Estimate && estimates.as_ref().is_some_and(|estimates| estimates.partial))
        {
            row.add_note("partial: the run was interrupted");
        }
        results.laws = solution.uses.into_iter().chain(predictions.uses).collect();
        results.left_out.extend(solution.left_out);
        results.failures = tally(&results.rows).1;
        results.summary = summary::of(&results, self.mode);
        results
    }

    fn heading(&self, estimates: Option<&Estimates>) -> Results {
        let Resolved { model, scenario, warnings } = self.resolved;
        let mut results = Results::new(self.mode.name(), model.run.seed);
        (results.scenario, results.warnings) = (scenario.clone(), warnings.clone());
        (results.title, results.description) = (model.title(), model.describe());
        for class in model.classes.iter().filter(|class| class.arrivals_vary() && self.mode == Mode::Run).take(6) {
            let at = |step: u32| model.horizon() * f64::from(step) / 480.0;
            results.rates.insert(
                class.name.clone(),
                (0..=480).map(|step| (at(step), class.arrival.at(at(step)).rate(at(step)))).collect(),
            );
        }
        let Some(estimates) = estimates else { return results };
        let (effort, run) = (estimates.effort, &mut results.scenario["run"]);
        run["replicas"] = effort.replicas.into();
        let mut length = String::new();
        if !model.is_transient() {
            (run["customers"], run["warmup"]) = (effort.customers.into(), effort.warmup.into());
            length = format!(" of {} customers after a warm-up of {}", count(effort.customers), count(effort.warmup));
        }
        let extent = if estimates.partial { "a part of " } else { "" };
        results.description.push(format!(
            "Simulated {extent}{} replicas{length}, seed {}",
            count(effort.replicas),
            model.run.seed
        ));
        results.partial = estimates.partial;
        results.warnings.extend(estimates.warnings.iter().cloned());
        results.left_out.clone_from(&estimates.left_out);
        results
    }
}
