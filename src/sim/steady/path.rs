//! One long path, made a window at a time. Each window is forgotten once it has been seen, so memory stays flat.

use super::arrival_states::StatePairing;
use super::by_kernel::ByKernel;
use super::by_recursion::ByRecursion;
use super::engine::{Engine, Sampling, Window};
use super::fifo_network::FifoNetwork;
use super::impatient::Impatient;
use crate::dist::Source;
use crate::limits;
use crate::sim::clock::LATEST;
use crate::sim::context::Context;
use crate::sim::draw_sums::DrawSums;
use crate::sim::fast_path::FastPath;
use crate::sim::halt::Halt;
use crate::sim::progress::Progress;
use crate::sim::window_log::WindowLog;
use crate::table::Metric;

/// Progress is reported after about this many customers.
const REPORT_EVERY: f64 = 100_000.0;
/// In mean gaps. It is 2π over the golden ratio, far from any simple fraction, so that samples of the workload do not
/// fall in step with the fixed times of a model.
const GAPS_BETWEEN_SAMPLES: f64 = 3.883_222_077;

pub(super) struct Path<'a> {
    engine: Box<dyn Engine>,
    context: Context<'a>,
    /// By scope.
    logs: Vec<WindowLog>,
    pairings: Vec<StatePairing>,
    now: f64,
    /// Draws where the workload is sampled, if it is.
    sampling_source: Option<Source>,
}

impl<'a> Path<'a> {
    pub fn new(mut context: Context<'a>, replica: u64, fast_path: Option<FastPath>) -> Self {
        let model = context.plan.model;
        let pairing = |class: usize| StatePairing::new(class, model.classes[class].initial);
        let pairings = context.random.noted_classes().map(pairing).collect();
        let engine: Box<dyn Engine> = match fast_path {
            Some(FastPath::Impatient) => Box::new(Impatient::new(&mut context)),
            Some(FastPath::Network) => Box::new(FifoNetwork::new(&mut context)),
            Some(path) => Box::new(ByRecursion::new(path, &mut context)),
            None => Box::new(ByKernel::new(&mut context)),
        };
        let logs = model.scopes().into_iter().map(|scope| WindowLog::new(model, scope)).collect();
        let sampling_source = model.observe.has(Metric::Workload).then(|| Source::new(&[model.run.seed, replica]));
        Self { engine, context, logs, pairings, now: 0.0, sampling_source }
    }

    /// When the set-up work ends, asked at the start.
    pub fn opens(&self) -> f64 {
        self.engine.opens()
    }

    /// To be called at the start of a path whose draws will be noted.
    pub fn keep_work(&mut self) {
        self.engine.keep_work();
    }

    /// Adds the draws from now on to these sums, and gives the level.
    pub fn note_draws(&mut self, mut draws: DrawSums) -> f64 {
        let level = self.level(&mut draws);
        self.logs[0].draws = Some(draws);
        level
    }

    /// With the level.
    pub fn take_draws(&mut self) -> Option<(DrawSums, f64)> {
        let mut draws = self.logs[0].draws.take()?;
        let level = self.level(&mut draws);
        Some((draws, level))
    }

    fn level(&self, draws: &mut DrawSums) -> f64 {
        let work = self.engine.work_at(self.now, draws);
        draws.level(work, self.now)
    }

    pub fn present(&self) -> usize {
        self.logs[0].all().present
    }

    /// By scope, in whole mean gaps: how long the running busy period has lasted.
    pub fn ages_of_busy_periods(&self) -> Vec<u64> {
        let mean_gap = self.context.plan.mean_gap;
        self.logs.iter().map(|log| (log.age_of_busy_period(self.now) / mean_gap).round() as u64).collect()
    }

    /// By class, in whole mean gaps: the summed stays so far of those present for more than `least` ticks.
    pub fn ages_of_stays_beyond(&self, least: f64) -> Vec<u64> {
        let plan = self.context.plan;
        let mut ages = vec![0; plan.model.classes.len()];
        for (class, entered) in self.engine.entries() {
            let age = self.now - entered;
            if age > least {
                ages[class] += (age / plan.mean_gap).round() as u64;
            }
        }
        ages
    }

    /// Goes on for `length` ticks, and shows each window to `observe`.
    pub fn run(
        &mut self,
        length: f64,
        progress: &Progress,
        mut observe: impl FnMut(Window, &[WindowLog]),
    ) -> Result<(), Halt> {
        let mut left = length;
        let mut unreported = 0.0;
        while left > 0.0 {
            let step = self.step(left, &mut observe)?;
            left -= step;
            unreported += step / self.context.plan.mean_gap;
            if unreported >= REPORT_EVERY || left <= 0.0 || self.context.control.is_cancelled() {
                progress.advance(unreported)?;
                unreported = 0.0;
            }
        }
        Ok(())
    }

    /// Makes the next window, of at most `longest`, and shows it to `observe`. Gives its length.
    pub fn step(&mut self, longest: f64, observe: impl FnOnce(Window, &[WindowLog])) -> Result<f64, Halt> {
        let plan = self.context.plan;
        if self.now > LATEST {
            self.move_origin();
        }
        let window = Window { from: self.now, to: self.now + longest.min(plan.window) };
        let sampling = self.sampling(window);
        self.engine.advance(window, sampling, &mut self.context, &mut self.logs)?;
        for pairing in &mut self.pairings {
            pairing.pair(&mut self.context.random, &mut self.logs[0].classes_mut()[pairing.class]);
        }
        if plan.model.observe.has(Metric::BusyPeriod) {
            for log in &mut self.logs {
                log.find_busy_periods(window.to);
            }
        }

        observe(window, &self.logs);
        for log in &mut self.logs {
            log.close(window.to);
        }
        self.now = window.to;
        if self.present() > limits::CUSTOMERS_PRESENT { Err(Halt::Crowded) } else { Ok(window.to - window.from) }
    }

    /// Makes the present time 0.
    pub fn move_origin(&mut self) {
        self.engine.shift(self.now);
        for log in &mut self.logs {
            log.shift(self.now);
        }
        self.now = 0.0;
    }

    /// Evenly spaced from a random start.
    fn sampling(&mut self, window: Window) -> Option<Sampling> {
        let source = self.sampling_source.as_mut()?;
        let spacing = (self.context.plan.mean_gap * GAPS_BETWEEN_SAMPLES).ceil();
        let first = window.from + (source.uniform() * spacing).ceil();
        Some(Sampling { first, spacing, count: ((window.to - first) / spacing + 1.0) as usize })
    }
}
