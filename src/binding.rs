//! What the Python package needs beyond the public API. It is built with the same release, and is no part of
//! the promise that programs keep working.

use crate::check::Mode;
use crate::error::{Error, Result};
use crate::study::{self, Origin, Sweep, Task};
use crate::{Options, Results, Row, Scenario};

fn task(command: &str) -> Result<Task> {
    match command {
        "run" => Ok(Task::Single(Mode::Run)),
        "simulate" => Ok(Task::Single(Mode::Simulate)),
        "sweep" => Ok(Task::Sweep(Mode::Run)),
        _ => Err(Error::input(format!("`{command}` cannot be sharded"))),
    }
}

/// The scenario with the data of its files, and how many shards it has work for.
pub fn pack(scenario: &Scenario, command: &str, options: &Options) -> Result<(String, usize)> {
    options.check()?;
    let pieces = match task(command)? {
        Task::Sweep(mode) => Sweep::new(scenario, mode, options)?.len(),
        Task::Single(mode) => {
            crate::check::Job::new(&scenario.resolve(options)?, mode, options).experiment()?.effort.units()
        }
    };
    Ok((serde_json::to_string(&scenario.bundle()).unwrap_or_default(), pieces))
}

/// The part of one shard, such as "2/8", of a packed scenario.
pub fn shard(packed: &str, command: &str, shard: &str, options: &Options) -> Result<String> {
    let bundle = serde_json::from_str(packed)
        .map_err(|cause| Error::input(format!("the packed scenario is damaged: {cause}")))?;
    Scenario::from_bundle(bundle)?.shard(task(command)?, shard.parse()?, options)
}

/// Joins the texts of parts.
pub fn merge(parts: Vec<String>, options: &Options) -> Result<Results> {
    let origins = parts.into_iter().zip(1..).map(|(text, place)| Origin::Text { name: format!("part {place}"), text });
    study::merge(origins.collect(), options)?.into_results()
}

/// The rows that pass `test` and nothing else, for a look-up by columns that [`crate::Lookup`] does not cover.
pub fn narrowed(results: &Results, test: impl Fn(&Row) -> bool) -> Results {
    Results { rows: results.rows.iter().filter(|row| test(row)).cloned().collect(), ..Results::default() }
}

/// The `qlaws` command; gives its exit status.
#[cfg(feature = "cli")]
pub fn main(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> u8 {
    crate::cli::main(arguments)
}
