//! Work of many runs: sweeps, shards, the papers' tables and figures, and the search for a policy.

mod examples;
mod figures;
mod optimize;
mod parts;
mod reproduce;
mod shards;
mod sweep;
mod tables;

pub(crate) use examples::{EXAMPLES, example};
pub(crate) use optimize::region;
pub(crate) use parts::{Journal, Origin, Points};
pub use reproduce::reproduce;
pub(crate) use shards::{Merged, Shard, Task, merge};
pub(crate) use sweep::Sweep;

use crate::check::{Job, Mode};
use crate::error::Result;
use crate::options::Options;
use crate::scenario::Scenario;
use crate::table::Results;

impl Scenario {
    /// Simulates the system, solves it with every law that applies, and compares the two.
    pub fn run(&self, options: &Options) -> Result<Results> {
        self.execute(Mode::Run, options)
    }

    /// Gives the simulated rows only.
    pub fn simulate(&self, options: &Options) -> Result<Results> {
        self.execute(Mode::Simulate, options)
    }

    /// Gives the analytic rows only.
    pub fn solve(&self, options: &Options) -> Result<Results> {
        self.execute(Mode::Solve, options)
    }

    pub(crate) fn execute(&self, mode: Mode, options: &Options) -> Result<Results> {
        options.install(|| Job::new(&self.resolve(options)?, mode, options).execute(&options.control))
    }
}
