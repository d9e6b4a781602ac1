//! Sharing work among machines, and saving it as it goes.
//!
//! A shard does some of a run's groups of replicas or some of a sweep's points. Both are fixed by the scenario alone,
//! so the merged rows are those of the whole run. A part is the file that holds a shard's work or a sweep's progress.

mod journal;
mod merge;
mod origin;
mod record;
mod saved_points;
mod shard;
mod work;

pub(crate) use journal::Journal;
pub(crate) use merge::{Merged, merge};
pub(crate) use origin::Origin;
pub(crate) use saved_points::SavedPoints;
pub(crate) use shard::{Shard, Task};
