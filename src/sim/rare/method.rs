//! What a method for rare events provides.

use crate::model::Key;
use crate::sim::halt::Halt;

/// The samples are made in this many independent groups, whatever the threads.
pub(super) const GROUPS: usize = 32;
/// Sets the streams of these methods apart from all others.
pub(super) const STREAMS: u64 = u64::MAX;

#[derive(Debug, Clone, Copy)]
pub(super) struct Description {
    pub method: &'static str,
    /// Completes "by …".
    pub in_words: &'static str,
    pub system: &'static str,
    pub source: &'static str,
    /// The relative half-width that it aims at, unless a precision is asked for.
    pub aim: f64,
}

/// A chance is the sum of the scores over that of the weights.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Score {
    pub sum: f64,
    pub weight: f64,
}

pub(super) struct Batch {
    /// One for each key.
    pub scores: Vec<Score>,
    /// What it took, which may be more than it was given.
    pub effort: f64,
}

pub(super) trait Method: Sync {
    fn description(&self) -> Description;

    fn keys(&self) -> &[Key];

    /// From about so many nanoseconds of work by a fixed model of cost. Each `batch` has random streams of its own.
    fn sample(&self, batch: u64, effort: f64) -> Result<Batch, Halt>;
}
