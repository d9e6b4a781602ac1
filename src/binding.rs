//! What the Python package needs beyond the public API. It is built with the same release, and is no part of
//! the promise that programs keep working.

#[cfg(feature = "cli")]
use std::ffi::OsString;

use crate::check::{Analysis, Mode};
#[cfg(feature = "cli")]
use crate::cli;
use crate::error::{Error, Result};
use crate::fit::Fit;
use crate::measure::Measure;
use crate::options::Options;
use crate::scenario::Scenario;
use crate::study::{self, Origin, Sweep, Task};
use crate::table::{Results, Row};
use crate::units::Amount;

fn task_of(command: &str) -> Result<Task> {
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
    // Counting resolves the scenario, and so reads the files that the bundle is to hold.
    let shards = most_shards(scenario, task_of(command)?, options)?;
    let packed = serde_json::to_string(&scenario.bundle()).unwrap_or_default();
    Ok((packed, shards))
}

fn most_shards(scenario: &Scenario, task: Task, options: &Options) -> Result<usize> {
    match task {
        Task::Sweep(mode) => Ok(Sweep::new(scenario, mode, options)?.len()),
        Task::Single(mode) => {
            let resolved = scenario.resolve(options)?;
            Ok(Analysis::new(&resolved, mode, options).experiment()?.length.units())
        }
    }
}

/// The part of one shard, such as "2/8", of a packed scenario.
pub fn shard(packed: &str, command: &str, shard: &str, options: &Options) -> Result<String> {
    let bundle = serde_json::from_str(packed)
        .map_err(|cause| Error::input(format!("the packed scenario is damaged: {cause}")))?;
    let scenario = Scenario::from_bundle(bundle)?;
    scenario.shard(task_of(command)?, shard.parse()?, options)
}

/// Joins the texts of parts.
pub fn merge(parts: Vec<String>, options: &Options) -> Result<Results> {
    let mut origins = Vec::new();
    for (text, number) in parts.into_iter().zip(1..) {
        origins.push(Origin::Text { name: format!("part {number}"), text });
    }
    study::merge(origins, options)?.into_results()
}

/// The rows that pass `test` and nothing else, for a look-up by columns that [`crate::Lookup`] does not cover.
pub fn narrowed(results: &Results, test: impl Fn(&Row) -> bool) -> Results {
    let rows = results.rows.iter().filter(|row| test(row)).cloned().collect();
    Results { rows, ..Results::default() }
}

/// A fit with one more option, by the name of its flag and as the user would type it.
pub fn with_option(fit: Fit, flag: &str, text: &str) -> Result<Fit> {
    fit.with(flag, text)
}

/// The same for the points of a measure's cdfs.
pub fn with_cdf_at(mut measure: Measure, points: &[String]) -> Result<Measure> {
    measure.cdf_at = points.iter().map(|point| amount("cdf_at", point)).collect::<Result<_>>()?;
    Ok(measure)
}

/// A time such as "30min" in a scenario's unit.
pub fn time_in(scenario: &Scenario, option: &str, text: &str) -> Result<f64> {
    scenario.time_of(&format!("`{option}`"), amount(option, text)?)
}

fn amount(option: &str, text: &str) -> Result<Amount> {
    text.parse().map_err(|remedy| Error::input(format!("`{option}` is `{text}`; {remedy}")))
}

/// The `qlaws` command; gives its exit status.
#[cfg(feature = "cli")]
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    cli::main(arguments)
}
