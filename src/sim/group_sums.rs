//! What replicas leave behind. It is all that a part holds of a run, and the names of its fields are saved with it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::stats::Sketch;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct GroupSums {
    /// By unit of work, the rows of its groups.
    pub(super) units: BTreeMap<usize, Vec<Vec<f64>>>,
    /// Pooled over all groups.
    pub(super) sketches: Vec<Sketch>,
    pub(super) partial: bool,
}

impl GroupSums {
    pub fn merge(&mut self, other: Self) {
        self.units.extend(other.units);
        if self.sketches.len() < other.sketches.len() {
            self.sketches.resize_with(other.sketches.len(), Sketch::default);
        }
        for (own, other) in self.sketches.iter_mut().zip(&other.sketches) {
            own.merge(other);
        }
        self.partial |= other.partial;
    }
}
