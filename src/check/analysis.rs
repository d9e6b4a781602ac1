//! One model and what to do with it: simulate, solve, compare.

use std::collections::BTreeMap;

use super::claim::{Claim, ClaimedCdf, Claims};
use super::curves::{self, Comparison};
use super::mode::Mode;
use super::path_laws::PathLaws;
use super::verdict::Judge;
use super::{heading, network_map, summary};
use crate::control::Control;
use crate::error::Result;
use crate::laws::{self, Grids, Solution};
use crate::model::{Key, Model, Statistic, Subject};
use crate::numerics::effort;
use crate::options::Options;
use crate::scenario::Resolved;
use crate::sim::{Estimates, Experiment, MonitorPlan};
use crate::table::{Kind, Results, Row, fill_in_errors};

/// An interrupted run still gets the formulas that take no more than about this many nanoseconds.
const EFFORT_AFTER_INTERRUPT: f64 = 3e8;

pub(crate) struct Analysis<'a> {
    resolved: &'a Resolved,
    mode: Mode,
    path_laws: Option<PathLaws>,
    compares_distributions: bool,
    /// How many such jobs share one promise of few false alarms.
    family_size: usize,
}

impl<'a> Analysis<'a> {
    pub fn new(resolved: &'a Resolved, mode: Mode, options: &Options) -> Self {
        let cross_checks = mode == Mode::Run;
        let force = options.settings().force_laws;
        let path_laws = cross_checks.then(|| PathLaws::new(&resolved.model, force));
        Self { resolved, mode, path_laws, compares_distributions: cross_checks, family_size: 1 }
    }

    /// Only the simulation and the formulas, as a table of a paper needs.
    pub fn without_cross_check(self) -> Self {
        Self { path_laws: None, compares_distributions: false, ..self }
    }

    /// As one of this many whose verdicts are read together.
    pub fn one_of(self, family_size: usize) -> Self {
        Self { family_size, ..self }
    }

    pub fn experiment(&self) -> Result<Experiment<'_>> {
        let mut experiment = Experiment::new(self.model(), self.compares_distributions)?;
        experiment.monitoring = self.monitoring();
        Ok(experiment)
    }

    pub fn execute(&self, control: &Control) -> Result<Results> {
        let estimates = match self.mode {
            Mode::Solve => None,
            Mode::Run | Mode::Simulate => {
                let mut experiment = self.experiment()?;
                let estimates = experiment.run(control)?;
                Some(experiment.with_rare_events(estimates, control))
            }
        };
        Ok(self.conclude(estimates, control))
    }

    /// Everything that follows the simulation.
    pub fn conclude(&self, mut estimates: Option<Estimates>, control: &Control) -> Results {
        let model = self.model();
        let mut results = heading::of(self.resolved, self.mode, estimates.as_ref());
        let grids = match &estimates {
            Some(estimates) if self.compares_distributions => curves::grids(model, estimates),
            _ => Grids::new(),
        };

        let solution = self.solve(&grids, results.partial, control);
        results.partial |= control.is_cancelled();
        let of_formulas = Claims::of_formulas(&solution);
        let of_paths = match (&self.path_laws, &mut estimates) {
            (Some(path_laws), Some(estimates)) => path_laws.predict(model, estimates, &grids, &solution),
            _ => Claims::default(),
        };
        let claims: Vec<Claim> = of_paths.rows.into_iter().chain(of_formulas.rows).collect();
        let cdfs: Vec<ClaimedCdf> = of_formulas.cdfs.into_iter().chain(of_paths.cdfs).collect();

        let mut table = RowsByKey::default();
        if let Some(estimates) = &estimates {
            table.add_estimates(model, estimates);
            let judge = Judge::new(model, estimates, &claims, self.family_size);
            table.add_judged(&claims, &judge);
            if self.path_laws.is_some() {
                table.add_plain(estimates, &judge);
            }
            let comparison = Comparison::new(model, estimates, &grids);
            table.add_distances(&cdfs, &comparison);
            results.curves = comparison.curves_to_draw(&cdfs);
        } else {
            table.add_unjudged(model, &claims);
        }

        results.network = network_map::of(model, &|subject| table.best_mean(subject));
        results.rows = table.into_rows();
        results.laws = [of_formulas.uses, of_paths.uses].concat();
        if let Some(estimates) = estimates {
            results.laws.extend(estimates.uses);
        }
        results.left_out.extend(solution.left_out);
        results.failures = results.rows.iter().filter(|row| row.fails()).count();
        results.summary = summary::of(&results, self.mode);
        results
    }

    pub(super) fn monitoring(&self) -> Option<&dyn MonitorPlan> {
        self.path_laws.as_ref()?.monitoring()
    }

    fn model(&self) -> &'a Model {
        &self.resolved.model
    }

    fn solve(&self, grids: &Grids, was_interrupted: bool, control: &Control) -> Solution {
        if self.mode == Mode::Simulate {
            return Solution::default();
        }
        if !was_interrupted {
            return laws::solve(self.model(), grids, control);
        }
        let solve_afresh = || laws::solve(self.model(), grids, &Control::default());
        let ((mut solution, fell_short), _) = effort::within(EFFORT_AFTER_INTERRUPT, || effort::watching(solve_afresh));
        // The solvers would blame limits that they do not have in a whole run.
        if fell_short {
            solution.left_out = vec!["the slow work of the solvers, since the run was interrupted".into()];
        }
        solution
    }
}

/// The rows of a result, gathered so that those about one quantity stand together.
#[derive(Default)]
struct RowsByKey(BTreeMap<Key, Vec<Row>>);

impl RowsByKey {
    fn add(&mut self, key: Key, row: Row) {
        self.0.entry(key).or_default().push(row);
    }

    fn add_estimates(&mut self, model: &Model, estimates: &Estimates) {
        for (&key, measured) in &estimates.measured {
            let mut row = measured.row(model, key);
            if estimates.partial {
                row.add_note("partial: the run was interrupted");
            }
            self.add(key, row);
        }
    }

    fn add_judged(&mut self, claims: &[Claim], judge: &Judge) {
        for claim in claims {
            self.add(claim.key, judge.row(claim));
        }
    }

    fn add_plain(&mut self, estimates: &Estimates, judge: &Judge) {
        for (&key, measured) in &estimates.measured {
            if let Some(row) = judge.plain_row(key, measured) {
                self.add(key, row);
            }
        }
    }

    fn add_unjudged(&mut self, model: &Model, claims: &[Claim]) {
        for claim in claims {
            self.add(claim.key, claim.row(model));
        }
    }

    fn add_distances(&mut self, cdfs: &[ClaimedCdf], comparison: &Comparison) {
        for cdf in cdfs {
            let (key, row) = comparison.distance(cdf);
            self.add(key, row);
        }
    }

    /// The exact one, or else the simulated one, or else any.
    fn best_mean(&self, subject: Subject) -> Option<f64> {
        let rows = self.0.get(&(subject, Statistic::Mean))?;
        let of_kind = |kind| rows.iter().find(|row| row.kind == kind);
        Some(of_kind(Kind::Exact).or(of_kind(Kind::Estimate)).or(rows.first())?.value)
    }

    fn into_rows(self) -> Vec<Row> {
        let mut rows = Vec::new();
        for mut of_key in self.0.into_values() {
            of_key.sort_by_key(|row| row.kind);
            fill_in_errors(&mut of_key);
            rows.append(&mut of_key);
        }
        rows
    }
}
