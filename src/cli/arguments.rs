//! The commands, as typed. Doc comments in the types here are the text of `--help`.

use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::log_flags::{FitFlags, MeasureFlags};
use super::scenario_flags::{KendallFlags, ScenarioFlags};
use super::shared_flags::SharedFlags;
use crate::check::Mode;
use crate::study::Shard;
use crate::units::Amount;

/// Simulate a queueing system, solve it with every law that applies, and see how far each formula is from the truth.
#[derive(Parser)]
#[command(name = "qlaws", bin_name = "qlaws", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub shared: SharedFlags,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Simulate, solve, and compare the two
    Run(ShardedScenario),
    /// Give the simulation only
    Simulate(ShardedScenario),
    /// Give the formulas only
    Solve(ScenarioFlags),
    /// Make the papers' tables and figures afresh
    Reproduce {
        /// table2, table3, table5, table7, table8, table12, figure3 … figure10, lcfs, rbm; or tables (the default), figures, all
        names: Vec<String>,
    },
    /// Run at every point of the scenario's `sweep` table
    Sweep(SweepFlags),
    /// Join the parts that --shard wrote
    Merge {
        /// Files or pipes, or - for standard input
        #[arg(required = true, value_name = "PART")]
        parts: Vec<PathBuf>,
    },
    /// Turn measured data into a scenario
    Fit(Box<FitFlags>),
    /// Measure a real system in its log, and test the laws and a model against it
    Measure(Box<MeasureFlags>),
    /// Find the fewest servers that meet your targets
    Staff(StaffFlags),
    /// Find the priority policy of least cost
    Optimize(ScenarioFlags),
    /// Show a saved JSON result in any format, without simulating
    Report { result: PathBuf },
    /// Say in plain words what a name means, such as dl, scv or efficiency
    Explain { names: Vec<String> },
    /// List the built-in scenarios, or print one
    Examples { name: Option<String> },
    /// Print a JSON Schema of scenarios, for editors
    Schema,
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct ShardedScenario {
    /// Do the I-th of N shares, and write a part for `qlaws merge`
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub source: ScenarioFlags,
}

#[derive(Args)]
#[command(after_help = "As CSV the output is the plan, which `servers = { file = \"plan.csv\" }` reads.")]
pub(super) struct StaffFlags {
    /// Such as 'service_level(0.33) >= 0.8' or 'abandoned <= 0.05', in quotes; may be repeated
    #[arg(long = "target", value_name = "TARGET", required = true)]
    pub targets: Vec<String>,
    /// With `times`: the length of the intervals that each get their own number of servers
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub interval: Option<Amount>,
    #[command(flatten)]
    pub source: ScenarioFlags,
}

#[derive(Args)]
pub(super) struct SweepFlags {
    /// Finish the sweep whose progress is saved beside --output
    #[arg(long)]
    pub resume: bool,
    /// Only simulate or only solve at each point
    #[arg(long, value_name = "WHAT")]
    only: Option<Only>,
    #[command(flatten)]
    pub work: ShardedScenario,
}

#[derive(Clone, Copy, ValueEnum)]
enum Only {
    Simulate,
    Solve,
}

impl SweepFlags {
    pub fn mode(&self) -> Mode {
        match self.only {
            None => Mode::Run,
            Some(Only::Simulate) => Mode::Simulate,
            Some(Only::Solve) => Mode::Solve,
        }
    }
}

impl Command {
    /// What names its scenario, and the flags that go with Kendall's notation.
    pub fn scenario(&self) -> Option<(Option<&Path>, &KendallFlags)> {
        let source = match self {
            Self::Run(work) | Self::Simulate(work) | Self::Sweep(SweepFlags { work, .. }) => &work.source,
            Self::Solve(source) | Self::Optimize(source) | Self::Staff(StaffFlags { source, .. }) => source,
            Self::Measure(flags) => return Some((flags.against.as_deref(), &flags.kendall)),
            _ => return None,
        };
        Some((Some(&source.scenario), &source.kendall))
    }

    /// The files that it names.
    pub fn inputs(&self) -> Vec<&Path> {
        match self {
            Self::Merge { parts } => parts.iter().map(PathBuf::as_path).collect(),
            Self::Fit(flags) => vec![&flags.log.data],
            Self::Measure(flags) => flags.against.iter().chain([&flags.log.data]).map(PathBuf::as_path).collect(),
            Self::Report { result } => vec![result],
            _ => Vec::from_iter(self.scenario().and_then(|(path, _)| path)),
        }
    }

    pub fn writes_a_part(&self) -> bool {
        match self {
            Self::Run(work) | Self::Simulate(work) | Self::Sweep(SweepFlags { work, .. }) => work.shard.is_some(),
            _ => false,
        }
    }

    pub fn reads_saved_work(&self) -> bool {
        matches!(self, Self::Merge { .. } | Self::Report { .. })
    }

    pub fn only_simulates_or_solves(&self) -> bool {
        match self {
            Self::Simulate(_) | Self::Solve(_) => true,
            Self::Sweep(flags) => flags.only.is_some(),
            _ => false,
        }
    }
}
