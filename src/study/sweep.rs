//! A run at every point of a grid. All points use the same seed, and so common random numbers.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::check::{self, Job, Mode};
use crate::error::{ErrorKind, Result};
use crate::options::Options;
use crate::scenario::{Grid, Resolved, Scenario};
use crate::table::{Refusal, Results, Row};
use crate::words::{count, counted};

const MOST_WARNINGS: usize = 10;

/// What one point came to.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Point {
    pub index: usize,
    /// Without their parameters, which the index gives.
    pub rows: Vec<Row>,
    pub warnings: Vec<String>,
    pub refusal: Option<String>,
}

pub(crate) struct Sweep {
    pub(super) scenario: Scenario,
    pub(super) grid: Grid,
    pub(super) mode: Mode,
    pub(super) options: Options,
    /// The first point that is a valid system.
    first: Resolved,
}

impl Sweep {
    /// A fault that every point has is an error; one that only some have is theirs alone.
    pub fn new(scenario: &Scenario, mode: Mode, options: &Options) -> Result<Self> {
        let grid = scenario.grid(options)?;
        let mut points = (0..grid.len()).map(|index| grid.resolve(index, options));
        let first = points
            .clone()
            .find(Result::is_ok)
            .or_else(|| points.next())
            .unwrap_or_else(|| scenario.resolve(options))?;
        // Points may name different files, which must all be read before the scenario can travel.
        points.take(if scenario.names_files() { usize::MAX } else { 0 }).for_each(drop);
        Ok(Self { scenario: scenario.clone(), grid, mode, options: options.clone(), first })
    }

    pub fn len(&self) -> usize {
        self.grid.len()
    }

    /// `None` if it was interrupted.
    fn point(&self, index: usize) -> Option<Point> {
        let run = |resolved: Resolved| {
            Job::new(&resolved, self.mode, &self.options).one_of(self.len()).execute(&self.options.control.silent())
        };
        match self.grid.resolve(index, &self.options).and_then(run) {
            Ok(results) => (!results.partial).then_some(Point {
                index,
                rows: results.rows,
                warnings: results.warnings,
                refusal: None,
            }),
            Err(error) if error.kind() == ErrorKind::Cancelled => None,
            Err(error) => Some(Point {
                index,
                rows: Vec::new(),
                warnings: Vec::new(),
                refusal: error.to_string().lines().next().map(Into::into),
            }),
        }
    }

    /// Runs these points, and hands each to `keep` as it is finished, in any order.
    pub fn run(&self, indices: &[usize], keep: impl FnMut(Point) -> Result<()> + Send) -> Result<()> {
        let (keep, done, control) = (Mutex::new(keep), AtomicUsize::new(0), &self.options.control);
        let run = |&index: &usize| {
            let Some(point) = (!control.is_cancelled()).then(|| self.point(index)).flatten() else { return Ok(()) };
            control.report("sweeping", (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / indices.len() as f64);
            keep.lock().unwrap_or_else(std::sync::PoisonError::into_inner)(point)
        };
        control.report("sweeping", 0.0);
        // A thread that waits for its replicas takes up another point, so points are let in a few at a time.
        self.options.install(|| {
            indices
                .chunks(16 * rayon::current_num_threads())
                .try_for_each(|some| some.par_iter().with_max_len(1).try_for_each(run))
        })
    }

    pub fn rows_of(&self, point: Point) -> Vec<Row> {
        let parameters = Some(self.grid.parameters(point.index));
        point.rows.into_iter().map(|row| Row { parameters: parameters.clone(), ..row }).collect()
    }

    /// All of the results but their rows, from the finished points in order.
    pub fn heading<P: std::borrow::Borrow<Point>>(&self, points: impl Iterator<Item = Result<P>>) -> Result<Results> {
        let mut results = Results::new("sweep", self.first.model.run.seed);
        let (mut finished, mut judged, mut failed, mut warned) = (0, 0, 0, 0);
        for point in points {
            let point = point?;
            let Point { index, rows, warnings, refusal } = point.borrow();
            let (parameters, tally) = (self.grid.parameters(*index), check::tally(rows));
            let refused = refusal.iter().map(|reason| format!("no rows, since {reason}"));
            let differing = rows
                .iter()
                .find(|row| row.fails())
                .map(|row| format!("{} by {} differs from the simulation", row.label(), row.method));
            for warning in warnings.iter().cloned().chain(refused).chain(differing) {
                warned += 1;
                results.warnings.extend((warned <= MOST_WARNINGS).then(|| format!("at {parameters}: {warning}")));
            }
            results.refused.extend(refusal.clone().map(|reason| Refusal { index: finished, parameters, reason }));
            (finished, judged, failed) = (finished + 1, judged + tally.0, failed + tally.1);
        }
        results.warnings.extend(
            (warned > MOST_WARNINGS)
                .then(|| format!("and {} like these", counted(warned - MOST_WARNINGS, "more warning"))),
        );
        results.title = self.first.model.title();
        results.description = self.first.model.describe();
        results.description[0].insert_str(0, &format!("A sweep of {}, such as ", counted(self.len(), "point")));
        results.scenario = self.scenario.with_settings(self.options.settings());
        results.partial = finished < self.len();
        results.failures = failed;
        let refused = if results.refused.is_empty() {
            String::new()
        } else {
            format!(", {} of them without rows", count(results.refused.len()))
        };
        let verdict =
            if self.mode == Mode::Run { format!(" {}", check::verdict_line(judged, failed)) } else { String::new() };
        results.summary = vec![format!("{}{refused}.{verdict}", counted(finished, "point"))];
        Ok(results)
    }

    /// Runs every point, and holds all rows.
    pub fn collect(&self) -> Result<Results> {
        let mut points = Vec::new();
        self.run(&(0..self.len()).collect::<Vec<_>>(), |point| {
            points.push(point);
            Ok(())
        })?;
        points.sort_by_key(|point| point.index);
        let heading = self.heading(points.iter().map(Ok))?;
        Ok(Results { rows: points.into_iter().flat_map(|point| self.rows_of(point)).collect(), ..heading })
    }
}

impl Scenario {
    /// Does what [`run`](Self::run) does at every point of the scenario's `[sweep]`. A point that is unstable or
    /// invalid gives a warning and no rows.
    pub fn sweep(&self, options: &Options) -> Result<Results> {
        Sweep::new(self, Mode::Run, options)?.collect()
    }
}
