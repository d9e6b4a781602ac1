//! A sample of positive durations, pooled so that a fit costs the same for any log.

use std::collections::HashMap;

use super::goodness::{PooledValue, kolmogorov_distance};
use crate::dist::Dist;

/// Of the 52 bits of a float's fraction this leaves eight, which pools values within 0.4 % of each other.
const BITS_POOLED: u32 = 44;
/// A floor on densities, lest one outlier make a likelihood 0.
const LEAST_DENSITY: f64 = 1e-300;

pub(super) struct DurationSample {
    /// In rising order. Each pool stands at the mean of its values.
    pub pooled: Vec<PooledValue>,
    pub size: f64,
    pub mean: f64,
    pub scv: f64,
}

impl DurationSample {
    pub fn new(durations: impl Iterator<Item = f64>) -> Self {
        let mut pools: HashMap<u64, PooledValue> = HashMap::new();
        for duration in durations {
            let pool =
                pools.entry(duration.to_bits() >> BITS_POOLED).or_insert(PooledValue { value: duration, count: 0.0 });
            pool.count += 1.0;
            pool.value += (duration - pool.value) / pool.count;
        }
        let mut pooled: Vec<PooledValue> = pools.into_values().collect();
        pooled.sort_by(|a, b| a.value.total_cmp(&b.value));

        let mut sample = Self { size: pooled.iter().map(|pool| pool.count).sum(), pooled, mean: 0.0, scv: 0.0 };
        sample.mean = sample.mean_of(|value| value);
        sample.scv = sample.mean_of(|value| (value / sample.mean - 1.0).powi(2));
        sample
    }

    pub fn sum_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.pooled.iter().map(|pooled| pooled.count * function(pooled.value)).sum()
    }

    pub fn mean_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.sum_of(function) / self.size
    }

    pub fn log_likelihood(&self, law: &Dist) -> f64 {
        self.sum_of(|value| law.density(value).max(LEAST_DENSITY).ln())
    }

    /// The Kolmogorov distance.
    pub fn distance_from(&self, law: &Dist) -> f64 {
        kolmogorov_distance(&self.pooled, self.size, law)
    }

    /// The least value that no more than this share passes.
    pub fn upper_quantile(&self, share: f64) -> f64 {
        let mut above = 0.0;
        for pool in self.pooled.iter().rev() {
            above += pool.count;
            if above > share * self.size {
                return pool.value;
            }
        }
        0.0
    }

    /// Each value with the share that passes it.
    pub fn survival(&self) -> impl Iterator<Item = (f64, f64)> {
        let mut left = self.size;
        self.pooled.iter().map(move |pool| {
            left -= pool.count;
            (pool.value, left / self.size)
        })
    }
}
