//! Doing the work of one shard.

use super::record::{Header, Record, write_part};
use super::shard::{Shard, Task};
use crate::check::{Analysis, Mode};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::scenario::Scenario;
use crate::study::sweep::Sweep;

impl Scenario {
    /// Does one shard of a task, and gives the text of its part.
    pub(crate) fn shard(&self, task: Task, shard: Shard, options: &Options) -> Result<String> {
        let records = match task {
            Task::Sweep(mode) => share_of_points(self, mode, shard, options)?,
            Task::Single(mode) => vec![options.install(|| share_of_replicas(self, mode, shard, options))?],
        };
        if options.control.is_cancelled() {
            return Err(Error::cancelled());
        }

        let header = Header::new(self, task, shard, options.settings());
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        write_part(&mut bytes, header, records.into_iter().map(Ok)).ok();
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

fn share_of_points(scenario: &Scenario, mode: Mode, shard: Shard, options: &Options) -> Result<Vec<Record>> {
    let sweep = Sweep::new(scenario, mode, options)?;
    let indices: Vec<usize> = shard.points(sweep.len()).collect();
    let points = sweep.run_and_hold(&indices)?;
    Ok(points.into_iter().map(Record::Point).collect())
}

fn share_of_replicas(scenario: &Scenario, mode: Mode, shard: Shard, options: &Options) -> Result<Record> {
    let resolved = scenario.resolve(options)?;
    if resolved.model.run.precision.is_some() {
        return Err(Error::input(
            "a run to a `precision` cannot be sharded, since no shard knows when all have enough; find the length \
             with a short run, and give `--customers` or `--replicas`",
        ));
    }

    let analysis = Analysis::new(&resolved, mode, options);
    let experiment = analysis.experiment()?;
    let groups = shard.replica_groups(experiment.length.units());
    let sums = experiment.run_units(groups, &options.control, "simulating")?;
    Ok(Record::Replicas(sums))
}
