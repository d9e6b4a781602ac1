//! The quadrature rules for a law's transform. An inversion asks for thousands of values, and few rules serve them all.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::point_masses::PointMasses;
use crate::numerics::effort;

/// A frequency or a reach is rounded up to one of so many values in an octave.
const STEPS_PER_OCTAVE: f64 = 2.0;
/// With more nodes than this the store starts afresh, which bounds its memory.
const MOST_KEPT_NODES: usize = 500_000;

#[derive(Debug, Default)]
pub(super) struct KeptRules {
    /// Where the law's mass ends, but for rounding.
    pub end: OnceLock<f64>,
    /// By the steps of the frequency and of the reach.
    rules: Mutex<HashMap<(i32, i32), Arc<PointMasses>>>,
}

impl KeptRules {
    /// A rule for at least this frequency and this reach. `nodes` makes one, and may fail with a weight of NaN.
    pub fn get(&self, frequency: f64, reach: f64, nodes: impl FnOnce(f64, f64) -> Vec<(f64, f64)>) -> Arc<PointMasses> {
        let key = (step_above(frequency), step_above(reach));
        let mut rules = self.rules.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(rule) = rules.get(&key) {
            return rule.clone();
        }

        let nodes = effort::uncounted(|| nodes(value_of(key.0), value_of(key.1)));
        let rule = Arc::new(PointMasses::new(&nodes));
        if rules.values().map(|rule| rule.count()).sum::<usize>() > MOST_KEPT_NODES {
            rules.clear();
        }
        if nodes.iter().all(|(_, weight)| weight.is_finite()) {
            rules.insert(key, rule.clone());
        }
        rule
    }
}

fn step_above(value: f64) -> i32 {
    (STEPS_PER_OCTAVE * value.log2()).ceil() as i32
}

fn value_of(step: i32) -> f64 {
    (f64::from(step) / STEPS_PER_OCTAVE).exp2()
}
