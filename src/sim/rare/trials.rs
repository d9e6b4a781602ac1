//! One main path on the kernel, and the copies that RESTART splits from it (Villén-Altamirano and Villén-Altamirano 1994).
//!
//! A path that rises past a threshold of importance is split. The copies end when they fall back below it, and the path
//! itself goes on. So above k thresholds there are `SPLIT`ᵏ times as many paths as there would be, and what happens there
//! counts for so much less.

use super::census::{Census, Quantity, Tails, Tally, Target};
use super::importance::Importance;
use super::method::STREAMS;
use crate::control::Control;
use crate::model::Key;
use crate::sim::clock::LATEST;
use crate::sim::context::Context;
use crate::sim::cost;
use crate::sim::halt::Halt;
use crate::sim::kernel::{Kernel, Redraws};
use crate::sim::plan::Plan;
use crate::sim::random_streams::Substream;
use crate::sim::reuse::clone_reusing_buffers;

pub(super) const SPLIT: usize = 3;
/// The importance of a time costs a look at everybody, so it is found once in an instant for each so many of them.
const CUSTOMERS_FOR_AN_INSTANT: usize = 24;

/// In nanoseconds.
const COST_OF_AN_INSTANT: f64 = 80.0;
const COST_OF_A_LOOK: f64 = 2.0;
/// For each customer in the census, when one is taken out of it.
const COST_OF_A_SEARCH: f64 = 0.25;
const COST_OF_A_STATION: f64 = 250.0;
const COST_OF_A_CUSTOMER: f64 = 12.0;

struct Trial {
    kernel: Kernel,
    census: Census,
    now: f64,
}
clone_reusing_buffers!(Trial { kernel, census, now });

/// A time spent above the last threshold.
#[derive(Clone, Copy)]
pub(super) struct AtTheTop {
    pub importance: f64,
    /// Weighted, and in ticks.
    pub length: f64,
}

/// What all runs for one target have in common.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub plan: &'a Plan<'a>,
    pub control: &'a Control,
    pub target: Target,
    pub keys: &'a [Key],
    /// In ticks.
    pub warmup: f64,
}

pub(super) struct Trials<'a> {
    setting: Setting<'a>,
    /// Rising. Several may be equal.
    thresholds: &'a [f64],
    context: Context<'a>,
    redraws: Redraws,
    importance: Importance,
    /// Copies that have ended, for their buffers.
    spare: Vec<Trial>,
    cost_of_an_instant: f64,
    most_effort: f64,
    pub effort: f64,
    pub tails: Tails,
    /// `None` unless it is wanted.
    pub at_the_top: Option<Vec<AtTheTop>>,
}

impl<'a> Trials<'a> {
    /// With more than `most_effort` they halt, as if the system were crowded.
    pub fn new(setting: Setting<'a>, thresholds: &'a [f64], batch: u64, most_effort: f64) -> Self {
        let plan = setting.plan;
        Self {
            setting,
            thresholds,
            context: Context::new(plan, setting.control, batch, Substream::Rare),
            redraws: Redraws::new(plan, &[plan.model.run.seed, STREAMS, batch]),
            importance: Importance::new(plan, setting.target),
            spare: Vec::new(),
            cost_of_an_instant: COST_OF_AN_INSTANT + cost::of_draws_in_an_instant(plan.model),
            most_effort,
            effort: 0.0,
            tails: Tails::new(plan, setting.keys),
            at_the_top: None,
        }
    }

    /// Measures the main path for so many ticks, and each copy to its end. Gives the effort that its warm-up took.
    pub fn run(&mut self, length: f64) -> Result<f64, Halt> {
        let model = self.setting.plan.model;
        let mut main = Trial { kernel: Kernel::new(model), census: Census::new(model), now: 0.0 };
        main.kernel.start(&mut self.context);
        let mut left = self.setting.warmup.max(main.kernel.last_opening());
        while left > 0.0 {
            left -= self.step(&mut main, 0.0)?;
        }
        let of_warmup = self.effort;

        // Its copies from before belong to another stretch of time, as those that outlast it belong to this.
        let level = self.level_of(&main).1;
        self.follow(&mut main, 0, level, length)?;
        Ok(of_warmup)
    }

    /// With the importance.
    fn level_of(&mut self, trial: &Trial) -> (f64, usize) {
        let importance = self.importance.of(&trial.census, trial.now);
        let Census { running, present, elsewhere, .. } = &trial.census;
        self.effort += COST_OF_A_LOOK * (running.len() + present.len() + elsewhere.len() - 1) as f64;
        (importance, self.thresholds.partition_point(|&threshold| threshold <= importance))
    }

    /// Until the trial falls below `floor`, or the time that is `left` has passed. It has been split up to `level`.
    fn follow(&mut self, trial: &mut Trial, floor: usize, mut level: usize, mut left: f64) -> Result<(), Halt> {
        while left > 0.0 {
            let (importance, reached) = self.level_of(trial);
            if reached < floor {
                break;
            }
            for passed in level + 1..=reached {
                for _ in 1..SPLIT {
                    self.follow_a_copy(trial, passed)?;
                }
            }
            level = reached;

            let weight = (SPLIT as f64).powi(-(level as i32));
            let length = self.step(trial, weight)?;
            left -= length;
            if let Some(at_the_top) = self.at_the_top.as_mut().filter(|_| level == self.thresholds.len()) {
                at_the_top.push(AtTheTop { importance, length: weight * length });
            }
        }
        Ok(())
    }

    fn follow_a_copy(&mut self, trial: &Trial, level: usize) -> Result<(), Halt> {
        let plan = self.setting.plan;
        let mut copy = self.spare.pop().unwrap_or_else(|| trial.clone());
        copy.clone_from(trial);
        copy.kernel.redraw(copy.now, plan, &mut self.redraws, &mut self.effort);
        self.effort +=
            COST_OF_A_STATION * plan.stations.len() as f64 + COST_OF_A_CUSTOMER * copy.kernel.present() as f64;
        self.follow(&mut copy, level, level, f64::INFINITY)?;
        self.spare.push(copy);
        Ok(())
    }

    /// Passes one instant or a few, and gives the time that they took.
    fn step(&mut self, trial: &mut Trial, weight: f64) -> Result<f64, Halt> {
        let Setting { plan, target, control, .. } = self.setting;
        if trial.now > LATEST {
            trial.kernel.shift(trial.now);
            trial.census.shift(trial.now);
            trial.now = 0.0;
        }
        let listed = if target.quantity == Quantity::Count { 0 } else { trial.census.running.len() };
        let instants = 1 + listed / CUSTOMERS_FOR_AN_INSTANT;
        self.effort += (self.cost_of_an_instant + COST_OF_A_SEARCH * listed as f64) * instants as f64;
        if self.effort > self.most_effort {
            return Err(Halt::Crowded);
        }
        if control.is_cancelled() {
            return Err(Halt::Cancelled);
        }

        let is_passage = plan.model.station_of(target.scope).is_none();
        let mut tally = Tally { target, is_passage, census: &mut trial.census, tails: &mut self.tails, weight };
        let from = trial.now;
        for _ in 0..instants {
            let next = trial.kernel.next_instant(plan.clock.slack);
            if !next.is_finite() {
                return Err(Halt::Crowded);
            }
            tally.pass_time(next - trial.now);
            trial.now = next;
            trial.kernel.pass_next(next, &mut self.context, &mut tally)?;
        }
        Ok(trial.now - from)
    }
}
