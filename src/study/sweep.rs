//! A run at every point of a grid. All points use the same seed, and so common random numbers.

use std::borrow::Borrow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::sweep_summary::{FinishedPoint, SweepSummary};
use crate::check::{Analysis, Mode};
use crate::error::{ErrorKind, Result};
use crate::options::Options;
use crate::scenario::{ParameterGrid, Resolved, Scenario};
use crate::table::{Results, Row, fill_in_errors};
use crate::words::counted;

/// A thread that waits for its replicas takes up another point, so only this many for each are let in at a time.
const POINTS_TO_A_THREAD: usize = 16;
const STAGE: &str = "sweeping";

impl Scenario {
    /// Does what [`run`](Self::run) does at every point of the scenario's `[sweep]`. A point that is unstable or
    /// invalid gives a warning and no rows.
    pub fn sweep(&self, options: &Options) -> Result<Results> {
        self.sweep_in(Mode::Run, options)
    }

    pub(crate) fn sweep_in(&self, mode: Mode, options: &Options) -> Result<Results> {
        let sweep = Sweep::new(self, mode, options)?;
        let every_index: Vec<usize> = (0..sweep.len()).collect();
        let mut points = sweep.run_and_hold(&every_index)?;
        points.sort_by_key(|point| point.index);

        let mut results = sweep.heading(points.iter().map(Ok))?;
        results.rows = points.into_iter().flat_map(|point| sweep.rows_of(point)).collect();
        Ok(results)
    }
}

pub(crate) struct Sweep {
    pub(super) scenario: Scenario,
    pub(super) mode: Mode,
    pub(super) options: Options,
    grid: ParameterGrid,
    /// The first point that is a valid system.
    first: Resolved,
}

impl Sweep {
    /// A fault that every point has is an error; one that only some have is theirs alone.
    pub fn new(scenario: &Scenario, mode: Mode, options: &Options) -> Result<Self> {
        let grid = scenario.parameter_grid(options)?;
        let first = match (0..grid.len()).find_map(|index| grid.resolve(index, options).ok()) {
            Some(valid) => valid,
            None if grid.len() > 0 => grid.resolve(0, options)?,
            None => scenario.resolve(options)?,
        };
        // Points may name different files, which must all be read before the scenario can travel.
        if scenario.names_files() {
            for index in 0..grid.len() {
                grid.resolve(index, options).ok();
            }
        }
        Ok(Self { scenario: scenario.clone(), mode, options: options.clone(), grid, first })
    }

    pub fn len(&self) -> usize {
        self.grid.len()
    }

    /// Runs these points, and hands each to `keep` as it is finished, in any order.
    pub(super) fn run(&self, indices: &[usize], keep: impl FnMut(FinishedPoint) -> Result<()> + Send) -> Result<()> {
        let control = &self.options.control;
        let keep = Mutex::new(keep);
        let finished = AtomicUsize::new(0);
        let run_and_keep = |&index: &usize| {
            let Some(point) = self.run_point(index) else { return Ok(()) };
            let finished = finished.fetch_add(1, Ordering::Relaxed) + 1;
            control.report(STAGE, finished as f64 / indices.len() as f64);

            let mut keep = keep.lock().unwrap_or_else(PoisonError::into_inner);
            keep(point)
        };

        control.report(STAGE, 0.0);
        self.options.install(|| {
            for batch in indices.chunks(POINTS_TO_A_THREAD * rayon::current_num_threads()) {
                batch.par_iter().with_max_len(1).try_for_each(run_and_keep)?;
            }
            Ok(())
        })
    }

    /// Runs these points, and gives them in the order in which they were finished.
    pub(super) fn run_and_hold(&self, indices: &[usize]) -> Result<Vec<FinishedPoint>> {
        let mut points = Vec::new();
        self.run(indices, |point| {
            points.push(point);
            Ok(())
        })?;
        Ok(points)
    }

    /// `None` if it was interrupted.
    fn run_point(&self, index: usize) -> Option<FinishedPoint> {
        if self.options.control.is_cancelled() {
            return None;
        }
        match self.results_at(index) {
            Ok(results) if results.partial => None,
            Ok(Results { rows, warnings, .. }) => Some(FinishedPoint { index, rows, warnings, refusal: None }),
            Err(error) if error.kind() == ErrorKind::Cancelled => None,
            Err(error) => {
                let first_line = error.to_string().lines().next().map(String::from);
                Some(FinishedPoint { index, rows: Vec::new(), warnings: Vec::new(), refusal: first_line })
            }
        }
    }

    fn results_at(&self, index: usize) -> Result<Results> {
        let system = self.grid.resolve(index, &self.options)?;
        let analysis = Analysis::new(&system, self.mode, &self.options).one_of(self.len());
        analysis.execute(&self.options.control.silent())
    }

    pub fn rows_of(&self, mut point: FinishedPoint) -> Vec<Row> {
        // The parts of earlier releases have none.
        fill_in_errors(&mut point.rows);
        let parameters = self.grid.parameters(point.index);
        point.rows.into_iter().map(|row| Row { parameters: Some(parameters.clone()), ..row }).collect()
    }

    /// All of the results but their rows, from the finished points in order.
    pub fn heading(&self, points: impl Iterator<Item = Result<impl Borrow<FinishedPoint>>>) -> Result<Results> {
        let mut summary = SweepSummary::default();
        for point in points {
            let point = point?;
            let point = point.borrow();
            summary.add(point, self.grid.parameters(point.index));
        }

        let model = &self.first.model;
        let mut results = Results::new(Results::SWEEP, model.run.seed);
        results.scenario = self.scenario.with_settings(self.options.settings());
        if let Some(observe) = self.first.scenario.get("observe").filter(|_| self.options.settings().asked.is_some()) {
            results.scenario["observe"] = observe.clone();
        }
        results.title = model.title();
        results.description = model.describe();
        results.set_frame(model.frame);
        results.description[0].insert_str(0, &format!("A sweep of {}, such as ", counted(self.len(), "point")));
        summary.write_into(&mut results, self.len(), self.mode);
        Ok(results)
    }
}
