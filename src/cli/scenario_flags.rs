//! Where a scenario comes from: a file, or Kendall's notation with its numbers.

use std::path::{Path, PathBuf};

use clap::Args;

use super::source::read_scenario;
use crate::error::{Error, Result};
use crate::scenario::{Kendall, Scenario};

#[derive(Args)]
pub(super) struct ScenarioFlags {
    /// A .toml or .json file, - for standard input, or a queue such as M/M/3
    pub scenario: PathBuf,
    #[command(flatten)]
    pub kendall: KendallFlags,
}

#[derive(Args)]
#[command(next_help_heading = "With a queue such as M/M/3, E2/H2/1, M/D/5/20 or M/M/50+M")]
pub(super) struct KendallFlags {
    /// Arrivals in a unit of time, such as 2.4 or 30/h
    #[arg(long, allow_negative_numbers = true)]
    rate: Option<String>,
    /// The share of its time that each server has work for
    #[arg(long, allow_negative_numbers = true)]
    load: Option<String>,
    /// The mean service time, such as 4min; by default 1
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    mean_service: Option<String>,
    /// For G and H2: variance / mean² of the gaps between arrivals
    #[arg(long, value_name = "SCV", allow_negative_numbers = true)]
    arrival_scv: Option<String>,
    /// The same for the service times
    #[arg(long, value_name = "SCV", allow_negative_numbers = true)]
    service_scv: Option<String>,
    /// For +M: the mean time until a customer gives up
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    patience: Option<String>,
    /// Print the scenario file that it stands for, and stop
    #[arg(long)]
    pub print_scenario: bool,
}

/// What a command does with its scenario.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    OneSystem,
    Sweep,
    Staff,
}

impl KendallFlags {
    /// `None` if the `path` is a file's, or there is none.
    pub fn kendall(&self, path: Option<&Path>) -> Result<Option<Kendall>> {
        let values = [&self.rate, &self.load, &self.mean_service, &self.arrival_scv, &self.service_scv, &self.patience];
        let mut given =
            Kendall::VALUES.into_iter().zip(values).filter_map(|(name, value)| Some((name, value.as_ref()?)));
        if let Some(notation) = path.and_then(Path::to_str).filter(|text| Kendall::is_meant(text)) {
            return Ok(Some(given.fold(Kendall::new(notation), |kendall, (name, value)| kendall.with(name, value))));
        }
        match given.next().map(|(name, _)| name).or(self.print_scenario.then_some("print_scenario")) {
            None => Ok(None),
            Some(name) => Err(Error::input(format!(
                "`--{}` goes with a queue such as M/M/3; in a file, edit the value or change a parameter with `--set`",
                name.replace('_', "-")
            ))),
        }
    }

    pub fn read(&self, path: &Path, purpose: Purpose) -> Result<Scenario> {
        let Some(kendall) = self.kendall(Some(path))? else { return read_scenario(path) };
        let scenario = kendall.scenario()?;
        kendall.check_suits(purpose == Purpose::Sweep, purpose == Purpose::Staff)?;
        Ok(scenario)
    }
}

impl ScenarioFlags {
    pub fn read(&self, purpose: Purpose) -> Result<Scenario> {
        self.kendall.read(&self.scenario, purpose)
    }
}
