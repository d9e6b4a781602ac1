//! The commands and their flags, as typed.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::report::{Format, View};
use crate::study::Shard;
use crate::table::{Metric, Stat};
use crate::{Fit, Options, words};

/// Simulate a queueing system, solve it with every law that applies, and see how far each formula is from the truth.
#[derive(Parser)]
#[command(
    name = "qlaws",
    bin_name = "qlaws",
    version,
    after_help = "Start with: qlaws examples mm1 > mm1.toml && qlaws run mm1.toml"
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Simulate, solve, and compare the two
    Run(Sharded),
    /// Give the simulated rows only
    Simulate(Sharded),
    /// Give the analytic rows only
    Solve(Plain),
    /// Make the papers' tables and figures afresh
    Reproduce {
        /// table2, table3, table5, table7, table8, table12, figure3 … figure10, lcfs, rbm; or tables (the default), figures, all
        names: Vec<String>,
    },
    /// Run at every point of the scenario's `sweep` table
    Sweep {
        #[command(flatten)]
        work: Sharded,
        /// Finish the sweep whose progress is saved beside --output
        #[arg(long)]
        resume: bool,
        /// Only simulate or only solve at each point
        #[arg(long, value_name = "WHAT")]
        only: Option<Only>,
    },
    /// Join the parts that --shard wrote
    Merge {
        #[arg(required = true, value_name = "PART")]
        parts: Vec<PathBuf>,
    },
    /// Turn measured data into a scenario
    Fit(Box<FitFlags>),
    /// Find the priority policy of least cost
    Optimize(Plain),
    /// Show a saved JSON result in any format, without simulating
    Report { result: PathBuf },
    /// List the built-in scenarios, or print one
    Examples { name: Option<String> },
    /// Print a JSON Schema of scenarios, for editors
    Schema,
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Only {
    Simulate,
    Solve,
}

#[derive(Args)]
pub(super) struct Plain {
    /// A .toml or .json file, or - for standard input
    pub scenario: PathBuf,
}

#[derive(Args)]
pub(super) struct Sharded {
    /// A .toml or .json file, or - for standard input
    pub scenario: PathBuf,
    /// Do the I-th of N shares of the work, and write a part for `qlaws merge`
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

#[derive(Args)]
#[command(next_help_heading = "Shared options")]
pub(super) struct Shared {
    /// table, json, csv, markdown, latex or html; by default as the ending of --output says, else table
    #[arg(long, global = true)]
    pub format: Option<Format>,
    /// Write here, whole or not at all. For `reproduce` it may be a folder
    #[arg(long, short, global = true, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// Also write the charts to this folder, as SVG files
    #[arg(long, global = true, value_name = "DIR")]
    pub plots: Option<PathBuf>,
    /// The seed of all random streams
    #[arg(long, global = true, value_name = "N")]
    seed: Option<u64>,
    /// By default one for each core; it changes no digit
    #[arg(long, global = true, value_name = "N")]
    threads: Option<usize>,
    /// The number of independent replicas
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    replicas: Option<u64>,
    /// The customers measured in each steady-state replica
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    customers: Option<u64>,
    /// Run until the mean waits are this precise, such as 0.01 or 1%
    #[arg(long, global = true, value_name = "REL", value_parser = share, allow_negative_numbers = true)]
    precision: Option<f64>,
    /// The most customers in all that --precision may take; by default 2e9
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    budget: Option<u64>,
    /// Give a parameter another value; may be repeated
    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Exit with status 1 if an exact formula or a law disagrees with the simulation
    #[arg(long, global = true)]
    pub check: bool,
    /// Apply laws even where their assumptions fail, marked as approximations
    #[arg(long, global = true)]
    force_laws: bool,
    /// Say which laws were used, with their sources, and why the others were not
    #[arg(long, global = true)]
    explain: bool,
    /// Show every row
    #[arg(long, global = true)]
    all: bool,
    /// Show only this metric, such as W or L
    #[arg(long, global = true, value_parser = metric)]
    metric: Option<Metric>,
    /// Show only this statistic, such as mean, cdf or quantile
    #[arg(long, global = true, value_parser = stat)]
    stat: Option<Stat>,
    /// Show only the statistic at this point, count or probability
    #[arg(long, global = true, value_name = "X")]
    at: Option<f64>,
    /// Show only this class. For `fit`: the column of classes
    #[arg(long, global = true, value_name = "NAME")]
    pub class: Option<String>,
    /// Show no progress and no remarks; warnings and errors still show
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(Args)]
pub(super) struct FitFlags {
    /// Delimited text with a row for each customer or each interval, or - for standard input
    pub data: PathBuf,
    /// The column of arrival times, or a date and a time column as DATE,TIME
    #[arg(long, value_name = "COLUMN")]
    arrival: Option<String>,
    /// The column of service times, or a start and an end column as START,END
    #[arg(long, value_name = "COLUMN")]
    service: Option<String>,
    /// The column of counts, where a row is an interval
    #[arg(long, value_name = "COLUMN")]
    count: Option<String>,
    /// The scenario's unit of time: milliseconds, seconds, minutes, hours or days
    #[arg(long)]
    unit: Option<String>,
    /// Fold the rate over this period: a length in the unit, day, week or none
    #[arg(long)]
    period: Option<String>,
    /// The length of one step of the rate profile, in the unit
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    bin: Option<f64>,
    /// The number of servers; by default enough for the busiest step
    #[arg(long, value_name = "N")]
    servers: Option<u32>,
    /// The mean service time, in the unit, for a file without durations
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    mean_service: Option<f64>,
    /// Take this family for the service law, and not the one that fits best
    #[arg(long)]
    family: Option<String>,
    /// How dates such as 01/02/2024 are to be read: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    date_order: Option<String>,
    /// The decimal mark, where the file does not show it: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
}

fn count(text: &str) -> Result<u64, String> {
    let number = text.replace('_', "").parse::<f64>().ok().filter(|number| number.fract() == 0.0 && *number >= 0.0);
    number.map(|number| number as u64).ok_or_else(|| "give a whole number, such as 100000 or 1e5".into())
}

fn share(text: &str) -> Result<f64, String> {
    let (digits, scale) = text.strip_suffix('%').map_or((text, 1.0), |digits| (digits, 100.0));
    digits.trim().parse::<f64>().map(|number| number / scale).map_err(|_| "give a share, such as 0.01 or 1%".into())
}

fn assignment(text: &str) -> Result<(String, String), String> {
    text.split_once('=')
        .map(|(name, value)| (name.into(), value.into()))
        .ok_or_else(|| "write NAME=VALUE, such as rho=0.9".into())
}

fn named<T: Copy>(text: &str, choices: &[T], name: fn(T) -> &'static str) -> Result<T, String> {
    let found = choices.iter().copied().find(|&choice| name(choice).eq_ignore_ascii_case(text));
    found.ok_or_else(|| words::suggestion(text, choices.iter().map(|&choice| name(choice))))
}

fn metric(text: &str) -> Result<Metric, String> {
    named(text, &Metric::OBSERVABLE, Metric::name)
}

fn stat(text: &str) -> Result<Stat, String> {
    named(
        text,
        &[
            Stat::Mean,
            Stat::Variance,
            Stat::Moment,
            Stat::Pmf,
            Stat::Cdf,
            Stat::Quantile,
            Stat::JointPmf,
            Stat::Distance,
        ],
        Stat::name,
    )
}

impl Shared {
    pub fn options(&self) -> Options {
        let Self { seed, replicas, customers, precision, budget, force_laws, .. } = *self;
        let parameters = self.set.iter().map(|(name, value)| (name.trim().into(), value.clone())).collect();
        let options = Options::new().with_settings(crate::options::Settings {
            seed,
            replicas,
            customers,
            precision,
            budget,
            parameters,
            force_laws,
        });
        self.threads.into_iter().fold(options, Options::threads)
    }

    pub fn view(&self) -> View {
        View {
            all: self.all,
            explain: self.explain,
            metric: self.metric,
            stat: self.stat,
            class: self.class.clone(),
            at: self.at,
        }
    }
}

impl FitFlags {
    pub fn fit(&self, class: Option<&String>) -> Fit {
        type Setter = fn(Fit, &str) -> Fit;
        let words: [(Option<&String>, Setter); 9] = [
            (self.arrival.as_ref(), Fit::arrival),
            (self.service.as_ref(), Fit::service),
            (self.count.as_ref(), Fit::count),
            (class, Fit::class),
            (self.unit.as_ref(), Fit::unit),
            (self.period.as_ref(), Fit::period),
            (self.family.as_ref(), Fit::family),
            (self.date_order.as_ref(), Fit::date_order),
            (self.decimal.as_ref(), Fit::decimal),
        ];
        let fit = words
            .into_iter()
            .fold(Fit::new(), |fit, (word, set)| word.into_iter().fold(fit, |fit, word| set(fit, word)));
        let fit = self.mean_service.into_iter().fold(self.bin.into_iter().fold(fit, Fit::bin), Fit::mean_service);
        self.servers.into_iter().fold(fit, Fit::servers)
    }
}
