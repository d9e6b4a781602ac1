//! Customers who share their instant of arrival more often than rounding explains.

use std::collections::BTreeMap;

use super::arrival_rows::ArrivalRows;
use super::goodness::chi_squared_tail;
use crate::limits;

/// Fewer arrivals with the one before than this share, or this number, are passed over.
const LEAST_SHARE_TIED: f64 = 0.02;
const LEAST_TIES: f64 = 10.0;
/// Rounding explains the ties if one in so many instants has another at the very next tick.
const INSTANTS_FOR_A_NEIGHBOUR: f64 = 4.0;
/// It also does unless the ties are this many times as many as such neighbours.
const TIMES_AS_MANY: f64 = 3.0;
const SIGNIFICANCE: f64 = 0.01;
const LEAST_EXPECTED: f64 = 5.0;

pub(super) struct BatchSizes {
    /// How many batches have each size.
    pub counts: BTreeMap<usize, f64>,
}

impl BatchSizes {
    /// `None` if customers come one by one.
    pub fn find(arrivals: ArrivalRows) -> Option<Self> {
        let mut counts: BTreeMap<usize, f64> = BTreeMap::new();
        let mut neighbours = 0.0;
        let mut times = arrivals.iter().map(|row| row.time).peekable();
        while let Some(time) = times.next() {
            let mut size = 1;
            while times.next_if_eq(&time).is_some() {
                size += 1;
            }
            *counts.entry(size).or_default() += 1.0;
            neighbours += f64::from(times.peek().is_some_and(|next| next - time < 1.5 * arrivals.grain()));
        }

        let sizes = Self { counts };
        let instants = sizes.batches();
        let shared = instants - sizes.counts.get(&1).unwrap_or(&0.0);
        let are_many = shared >= LEAST_TIES.max(LEAST_SHARE_TIED * instants);
        let is_rounding = neighbours * INSTANTS_FOR_A_NEIGHBOUR > instants || shared < TIMES_AS_MANY * neighbours;
        let are_within_limit = sizes.counts.keys().all(|&size| size <= limits::BATCH);
        (are_many && !is_rounding && are_within_limit).then_some(sizes)
    }

    pub fn batches(&self) -> f64 {
        self.counts.values().sum()
    }

    pub fn mean(&self) -> f64 {
        self.counts.iter().map(|(&size, count)| size as f64 * count).sum::<f64>() / self.batches()
    }

    /// By Pearson's test, with the rare sizes pooled.
    pub fn may_be_geometric(&self) -> bool {
        let chance_of_last = 1.0 / self.mean();
        let mut expected_left = self.batches();
        let mut seen_left = self.batches();
        let mut pearson = 0.0;
        let mut size = 1;
        while expected_left * chance_of_last.min(1.0 - chance_of_last) >= LEAST_EXPECTED {
            let expected = expected_left * chance_of_last;
            let seen = self.counts.get(&size).unwrap_or(&0.0);
            pearson += (seen - expected).powi(2) / expected;
            expected_left -= expected;
            seen_left -= seen;
            size += 1;
        }
        pearson += (seen_left - expected_left).powi(2) / expected_left;
        size > 2 && chi_squared_tail(pearson, size as f64 - 2.0) > SIGNIFICANCE
    }
}
