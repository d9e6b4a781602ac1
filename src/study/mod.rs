//! What can be asked of a scenario: one run, sweeps, shards, the papers' tables and figures, and the search for a
//! policy or a staff.

mod costs;
mod examples;
mod optimize;
mod papers;
mod parts;
mod region;
mod single;
mod staffing;
mod sweep;
mod sweep_summary;

pub(crate) use examples::{EXAMPLES, Example};
pub use papers::reproduce;
pub(crate) use parts::{Journal, Merged, Origin, SavedPoints, Shard, Task, merge};
pub(crate) use region::region;
pub(crate) use sweep::Sweep;
