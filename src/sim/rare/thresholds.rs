//! Pilot runs that place the thresholds of splitting: one wherever the tail of the importance has fallen by `SPLIT`.
//!
//! Each run splits at the thresholds so far, and places a few more from what it sees above the last. They aim at the
//! tail itself and not at its ratios, so the errors of one run are not handed on to the next.

use super::method::Score;
use super::trials::{AtTheTop, SPLIT, Setting, Trials};

/// That is a chance of 2·10⁻¹⁵.
const MOST_THRESHOLDS: usize = 31;
const THRESHOLDS_OF_A_RUN: usize = 3;
/// A threshold rests on at least so many observations.
const LEAST_ABOVE: usize = 30;
/// With so many at the top and none higher, the importance can rise no more.
const ENOUGH_AT_THE_TOP: usize = 3000;
/// A pilot's main path has so many relaxation times, and at least so many customers.
const SPANS: f64 = 120.0;
const LEAST_CUSTOMERS: f64 = 2000.0;
/// An event needs no further threshold once it is this common above the last.
const COMMON: f64 = 0.1;
/// Sets the pilots' streams apart from those of the batches.
const FIRST_PILOT: u64 = 1 << 40;

pub(super) struct Thresholds {
    pub values: Vec<f64>,
    /// The nanoseconds for a tick of the main path, with all its copies; and for its warm-up.
    pub cost: f64,
    pub cost_of_warmup: f64,
}

/// How many thresholds lie below an event of this chance.
fn depth_of(chance: f64) -> f64 {
    -chance.ln() / (SPLIT as f64).ln()
}

/// `None` if no event was seen within the `effort`, from which the pilots' is taken. `relaxation` is in customers.
pub(super) fn place(setting: Setting, relaxation: f64, effort: &mut f64) -> Option<Thresholds> {
    let mut length = (SPANS * relaxation).max(LEAST_CUSTOMERS) * setting.plan.mean_gap;
    let mut values = Vec::new();
    let mut found = None;
    for pilot in FIRST_PILOT.. {
        let mut trials = Trials::new(setting, &values, pilot, *effort);
        trials.at_the_top = Some(Vec::new());
        let outcome = trials.run(length);
        *effort -= trials.effort;
        let Ok(cost_of_warmup) = outcome else { break };

        let chances: Vec<f64> = trials.tails.scores().iter().map(|Score { sum, weight }| sum / weight).collect();
        let seen = || chances.iter().copied().filter(|&chance| chance > 0.0);
        let depth = seen().map(|chance| depth_of(chance / COMMON)).reduce(f64::max);
        if let Some(depth) = depth {
            let needed = values.len().min((depth.max(0.0) as usize) + THRESHOLDS_OF_A_RUN);
            let cost = (trials.effort - cost_of_warmup) / length * (needed + 1) as f64 / (values.len() + 1) as f64;
            found = Some(Thresholds { values: values[..needed].to_vec(), cost, cost_of_warmup });
        }
        let are_all_common = seen().count() == chances.len() && depth.is_some_and(|depth| depth < values.len() as f64);
        if are_all_common || values.len() >= MOST_THRESHOLDS {
            break;
        }

        let at_the_top = trials.at_the_top.unwrap_or_default();
        let observations = at_the_top.len();
        let further = further_thresholds(at_the_top, length, values.len());
        if further.is_empty() && observations >= ENOUGH_AT_THE_TOP && found.is_some() {
            break;
        }
        if further.is_empty() {
            length *= 2.0;
        }
        values.extend(further);
    }
    found
}

/// From a run of this `length` that had so many thresholds.
fn further_thresholds(mut at_the_top: Vec<AtTheTop>, length: f64, placed: usize) -> Vec<f64> {
    at_the_top.sort_by(|a, b| a.importance.total_cmp(&b.importance));
    let of_top = at_the_top.iter().map(|each| each.length).sum::<f64>() / length;
    let mut tail = of_top;
    let mut above = at_the_top.len();
    let mut further = Vec::new();
    for equals in at_the_top.chunk_by(|a, b| a.importance == b.importance) {
        if above < LEAST_ABOVE || tail <= 0.0 || further.len() >= THRESHOLDS_OF_A_RUN {
            break;
        }
        // A run that has seen too little of the top must not pile up thresholds to make that good.
        let wanted = (depth_of(tail) - placed as f64).min(1.5 * depth_of(tail / of_top));
        further.resize(further.len().max(wanted as usize), equals[0].importance);
        tail -= equals.iter().map(|each| each.length).sum::<f64>() / length;
        above -= equals.len();
    }
    further
}
