//! Splitting, for any model on the kernel.

use super::method::{Batch, Description, GROUPS, Method};
use super::thresholds::{self, Thresholds};
use super::trials::{Setting, Trials};
use crate::model::Key;
use crate::sim::halt::Halt;

pub(super) const DESCRIPTION: Description = Description {
    method: "splitting",
    in_words: "splitting",
    system: "any model in steady state",
    source: "the simulator: RESTART, after Villén-Altamirano and Villén-Altamirano (1994)",
    aim: 0.2,
};
/// A batch whose copies take this many times its effort has thresholds that are of no use.
const MOST_OVERRUN: f64 = 40.0;

pub(super) struct Splitting<'a> {
    setting: Setting<'a>,
    thresholds: Thresholds,
}

impl<'a> Splitting<'a> {
    /// `None` if pilot runs find no event within the `effort`, from which theirs is taken.
    pub fn new(setting: Setting<'a>, relaxation: f64, effort: &mut f64) -> Option<Self> {
        Some(Self { setting, thresholds: thresholds::place(setting, relaxation, effort)? })
    }

    /// Of the shortest round: each of its batches must warm up.
    pub fn least_effort(&self) -> f64 {
        GROUPS as f64 * self.thresholds.cost_of_warmup
    }
}

impl Method for Splitting<'_> {
    fn description(&self) -> Description {
        DESCRIPTION
    }

    fn keys(&self) -> &[Key] {
        self.setting.keys
    }

    fn sample(&self, batch: u64, effort: f64) -> Result<Batch, Halt> {
        let Thresholds { values, cost, cost_of_warmup } = &self.thresholds;
        let mut trials = Trials::new(self.setting, values, batch, MOST_OVERRUN * (effort + cost_of_warmup));
        trials.run(effort / cost)?;
        Ok(Batch { scores: trials.tails.scores(), effort: trials.effort })
    }
}
