//! What replicas leave behind. It is all that a part holds of a run, and the names of its fields are saved with it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::stats::Sketch;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct GroupSums {
    /// Of the whole run. Parts of format 1 lack it.
    #[serde(default)]
    pub(super) length: Option<SavedLength>,
    /// By unit of work, the rows of its groups.
    pub(super) units: BTreeMap<usize, Vec<Vec<f64>>>,
    /// By unit of work, its groups' products of controls and responses. Parts of format 1 lack them.
    #[serde(default)]
    pub(super) products: BTreeMap<usize, Vec<Vec<f64>>>,
    /// Pooled over all groups.
    pub(super) sketches: Vec<Sketch>,
    /// By scope: how long the busy periods had lasted that were running when their replicas ended, in whole mean gaps.
    /// Parts of format 1 lack it.
    #[serde(default)]
    pub(super) unfinished_busy: Vec<u64>,
    /// By class: the same for the stays that had lasted for much of their replicas.
    #[serde(default)]
    pub(super) unfinished_stays: Vec<u64>,
    pub(super) partial: bool,
}

/// Of each group of one unit of work.
#[derive(Default)]
pub(super) struct UnitSums {
    pub rows: Vec<Vec<f64>>,
    /// Empty without controls.
    pub products: Vec<Vec<f64>>,
}

/// It is saved so that a later release, whose defaults may differ, reads the sums rightly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct SavedLength {
    pub replicas: u64,
    pub customers: u64,
    pub warmup: u64,
}

impl GroupSums {
    /// Whether the two are shares of a run of one length. Sums that hold nothing yet go with any.
    pub fn goes_with(&self, other: &Self) -> bool {
        self.length == other.length || self.units.is_empty() || other.units.is_empty()
    }

    pub fn merge(&mut self, other: Self) {
        if !other.units.is_empty() {
            self.length = other.length;
        }
        self.units.extend(other.units);
        self.products.extend(other.products);
        if self.sketches.len() < other.sketches.len() {
            self.sketches.resize_with(other.sketches.len(), Sketch::default);
        }
        for (own, other) in self.sketches.iter_mut().zip(&other.sketches) {
            own.merge(other);
        }
        add_by_place(&mut self.unfinished_busy, &other.unfinished_busy);
        add_by_place(&mut self.unfinished_stays, &other.unfinished_stays);
        self.partial |= other.partial;
    }
}

/// Whole numbers add up the same in any order. `totals` grows to the length of `terms`.
pub(super) fn add_by_place(totals: &mut Vec<u64>, terms: &[u64]) {
    totals.resize(totals.len().max(terms.len()), 0);
    for (total, &term) in totals.iter_mut().zip(terms) {
        *total = total.saturating_add(term);
    }
}
