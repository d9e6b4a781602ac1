//! Steady state: each replica is one long path, made and measured a window of time after another.

mod by_kernel;
mod fast;
mod layers;
mod levels;
mod merge;
mod observers;
mod recursions;
#[cfg(test)]
mod tests;
mod trace;
mod workload;

use by_kernel::ByKernel;
use fast::Fast;
pub(super) use fast::has_fast_path;
use observers::Observers;
pub(crate) use trace::Trace;

use super::clock::LATEST;
use super::experiment::Shared;
use super::kernel::Setting;
use super::{Experiment, Halt, Realm, Supply};
use crate::dist::Source;
use crate::limits;
use crate::table::Metric;

/// Progress is reported, and cancellation noticed, after about this many customers.
const REPORT_EVERY: f64 = 100_000.0;

/// A stretch of time, open at the start and closed at the end.
#[derive(Debug, Clone, Copy)]
struct Window {
    from: f64,
    to: f64,
    /// The first instant at which the workload is sampled, the spacing, and how many there are.
    samples: (f64, f64, usize),
}

/// Something that makes paths.
trait Engine {
    /// Adds at least all that happens in `window` to the traces, one for each scope.
    fn advance(&mut self, window: Window, setting: &mut Setting, traces: &mut [Trace]) -> Result<(), Halt>;
    /// When the set-up work ends, asked at the start.
    fn opens(&self) -> f64;
    /// Moves the origin of time forward to `by`, which has passed.
    fn shift(&mut self, by: f64);
}

struct Path<'a> {
    engine: Box<dyn Engine>,
    setting: Setting<'a>,
    traces: Vec<Trace>,
    now: f64,
    /// Draws where the workload is sampled, if it is.
    sampler: Option<Source>,
}

impl<'a> Path<'a> {
    fn new(mut setting: Setting<'a>, replica: u64, fast: bool) -> Self {
        let model = setting.plan.model;
        let engine: Box<dyn Engine> =
            if fast { Box::new(Fast::new(&mut setting)) } else { Box::new(ByKernel::new(&mut setting)) };
        let traces = model.scopes().into_iter().map(|scope| Trace::new(model, scope)).collect();
        let sampler = model.observe.has(Metric::Workload).then(|| Source::new(&[model.run.seed, replica]));
        Self { engine, setting, traces, now: 0.0, sampler }
    }

    /// Makes the next window, of at most `longest`, and shows it to `observe`. Gives its length.
    fn step(&mut self, longest: f64, observe: impl FnOnce(Window, &mut [Trace])) -> Result<f64, Halt> {
        let plan = self.setting.plan;
        if self.now > LATEST {
            self.engine.shift(self.now);
            self.traces.iter_mut().for_each(|trace| trace.shift(self.now));
            self.now = 0.0;
        }
        let (from, to) = (self.now, self.now + longest.min(plan.window));
        // Evenly spaced from a random start, with a spacing that no fixed time of the model divides.
        let spacing = (plan.mean_gap() * 3.883_222_077).ceil();
        let first = self.sampler.as_mut().map_or(f64::INFINITY, |source| from + (source.uniform() * spacing).ceil());
        let window = Window { from, to, samples: (first, spacing, ((to - first) / spacing + 1.0) as usize) };
        self.engine.advance(window, &mut self.setting, &mut self.traces)?;
        if plan.model.observe.has(Metric::BusyPeriod) {
            self.traces.iter_mut().for_each(|trace| trace.find_busy_periods(to));
        }
        observe(window, &mut self.traces);
        self.traces.iter_mut().for_each(|trace| trace.close(to));
        self.now = to;
        if self.present() > limits::CUSTOMERS_PRESENT { Err(Halt::Crowded) } else { Ok(to - from) }
    }

    fn run(
        &mut self,
        mut left: f64,
        shared: &Shared,
        mut observe: impl FnMut(Window, &mut [Trace]),
    ) -> Result<(), Halt> {
        let (gap, mut unreported) = (self.setting.plan.mean_gap(), 0.0);
        while left > 0.0 {
            let length = self.step(left, &mut observe)?;
            (left, unreported) = (left - length, unreported + length / gap);
            if unreported >= REPORT_EVERY || left <= 0.0 || self.setting.control.is_cancelled() {
                shared.advance(std::mem::take(&mut unreported))?;
            }
        }
        Ok(())
    }

    fn present(&self) -> usize {
        self.traces[0].flows[0].present
    }
}

/// Runs a unit's replicas and adds a row for each of its groups. A cancelled run still gives what it measured.
pub(super) fn run_unit(
    experiment: &Experiment,
    unit: usize,
    shared: &Shared,
    rows: &mut Vec<Vec<f64>>,
) -> Result<(), Halt> {
    let Experiment { plan, layout, effort, .. } = experiment;
    let (control, replicas) = (shared.control, effort.replicas_of(unit));
    let mut watcher = experiment.watch.map(|watch| watch.watcher(plan, control, unit as u64));
    let mut observers = Observers::new(plan, layout);
    let mut row = vec![0.0; experiment.width()];
    let length = (effort.customers as f64 * plan.mean_gap() / effort.batches() as f64).round().max(1.0);
    for replica in replicas.clone() {
        let setting = Setting { plan, supply: Supply::new(plan, replica, Realm::Path), control };
        let mut path = Path::new(setting, replica, has_fast_path(plan));
        let warmup = (effort.warmup as f64 * plan.mean_gap()).round().max(path.engine.opens());
        let mut outcome = path.run(warmup, shared, |_, _| {});
        for _ in 0..effort.batches() {
            if outcome.is_ok() {
                row[layout.diagnostics] += path.present() as f64;
                outcome = path.run(length, shared, |window, traces| {
                    observers.observe(window, traces);
                    watcher.iter_mut().for_each(|watcher| watcher.window(traces));
                });
                row[layout.diagnostics + 1] += path.present() as f64;
            }
            if observers.has_data() && (replica + 1 == replicas.end || outcome.is_err()) {
                std::mem::replace(&mut observers, Observers::new(plan, layout)).write(&mut row, &mut shared.sketches());
                watcher.iter_mut().for_each(|watcher| watcher.write(&mut row[layout.width..]));
                rows.push(std::mem::replace(&mut row, vec![0.0; experiment.width()]));
            }
            outcome?;
        }
    }
    Ok(())
}
