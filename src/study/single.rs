//! One system, by simulation, by the laws, or by both.

use crate::check::{Analysis, Mode};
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
        options.install(|| {
            let resolved = self.resolve(options)?;
            Analysis::new(&resolved, mode, options).execute(&options.control)
        })
    }
}
