//! The flags that all commands take.

use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;

use super::chart_flags::ChartFlags;
use crate::error::Error;
use crate::options::{Options, Settings};
use crate::report::{Format, ImageFormat, View};
use crate::scenario::Scenario;
use crate::table::{Metric, Stat};
use crate::units::{Amount, TimeUnit};
use crate::words;

const OUTPUT: &str = "Output";
const ROWS: &str = "Rows";
const EFFORT: &str = "Simulation and parameters";

#[derive(Args)]
pub(super) struct SharedFlags {
    /// table, json, csv, markdown, latex, html; svg, pdf, png
    #[arg(long, global = true, help_heading = OUTPUT)]
    pub format: Option<Output>,
    /// Write here, in the format that the ending names
    #[arg(long, short, global = true, value_name = "PATH", help_heading = OUTPUT)]
    pub output: Option<PathBuf>,
    /// The seed of all random streams
    #[arg(long, global = true, value_name = "N", help_heading = EFFORT)]
    seed: Option<u64>,
    /// By default one for each core; it changes no digit
    #[arg(long, global = true, value_name = "N", help_heading = EFFORT)]
    threads: Option<usize>,
    /// The number of independent replicas
    #[arg(long, global = true, value_name = "N", value_parser = count, help_heading = EFFORT)]
    replicas: Option<u64>,
    /// The customers measured in each steady-state replica
    #[arg(long, global = true, value_name = "N", value_parser = count, help_heading = EFFORT)]
    customers: Option<u64>,
    /// Run until the mean waits are this precise, such as 1%
    #[arg(long, global = true, value_name = "REL", value_parser = share, allow_negative_numbers = true, help_heading = EFFORT)]
    precision: Option<f64>,
    /// The most customers that --precision may take (2e9)
    #[arg(long, global = true, value_name = "N", value_parser = count, help_heading = EFFORT)]
    budget: Option<u64>,
    /// Give the plain estimates, without control variates
    #[arg(long, global = true, help_heading = EFFORT)]
    no_controls: bool,
    /// Give a parameter another value; may be repeated
    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = assignment, help_heading = EFFORT)]
    set: Vec<(String, String)>,
    /// Exit with status 1 if what should agree does not
    #[arg(long, global = true, help_heading = OUTPUT)]
    pub check: bool,
    /// Apply laws even where their assumptions fail
    #[arg(long, global = true, help_heading = ROWS)]
    force_laws: bool,
    /// Say which methods were used, and why not the others
    #[arg(long, global = true, help_heading = ROWS)]
    explain: bool,
    /// Show every row
    #[arg(long, global = true, help_heading = ROWS)]
    pub all: bool,
    /// Give this metric: W (wait), S (stay), L (present), Q…
    #[arg(long, global = true, value_parser = metric, help_heading = ROWS)]
    metric: Option<Metric>,
    /// Give this statistic: mean, variance, cdf, tail, quantile…
    #[arg(long, global = true, value_parser = stat, help_heading = ROWS)]
    stat: Option<Stat>,
    /// …at this probability, count or time, such as 0.99 or 20s
    #[arg(long, global = true, value_name = "X", help_heading = ROWS)]
    at: Option<Amount>,
    /// Only this class; of a log, the column of classes
    #[arg(long, global = true, value_name = "NAME", help_heading = ROWS)]
    pub class: Option<String>,
    /// Only this station of a network
    #[arg(long, global = true, value_name = "NAME", help_heading = ROWS)]
    station: Option<String>,
    /// Show no progress and no remarks
    #[arg(long, short, global = true, help_heading = OUTPUT)]
    pub quiet: bool,
    #[command(flatten)]
    pub charts: ChartFlags,
}

/// A report, or one chart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Text(Format),
    Image(ImageFormat),
}

impl Output {
    pub fn of_ending(ending: &str) -> Option<Self> {
        Format::of_ending(ending).map(Self::Text).or_else(|| ending.parse().ok().map(Self::Image))
    }
}

impl FromStr for Output {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        name.parse().map(Self::Image).or_else(|_| name.parse().map(Self::Text))
    }
}

impl SharedFlags {
    pub fn options(&self) -> Options {
        let options = Options::new().with_settings(Settings {
            seed: self.seed,
            replicas: self.replicas,
            customers: self.customers,
            precision: self.precision,
            budget: self.budget,
            parameters: self.set.clone(),
            force_laws: self.force_laws,
            controls: self.no_controls.then_some(false),
            asked: None,
        });
        match self.threads {
            Some(threads) => options.threads(threads),
            None => options,
        }
    }

    /// The statistic that the filters pick, and its argument.
    pub fn point(&self) -> Option<(Stat, Amount)> {
        self.stat.zip(self.at)
    }

    /// They also ask for the rows that the filters pick.
    pub fn options_for(&self, scenario: &Scenario) -> Result<Options, Error> {
        Ok(self.options().asking(self.view(scenario.time_frame()?.unit)?.asked()))
    }

    /// For results whose times are in `unit`.
    pub fn view(&self, unit: Option<TimeUnit>) -> Result<View, Error> {
        let at = self.at.map(|at| at.in_scenario(unit).map_err(|cause| Error::input(format!("`--at`: {cause}"))));
        Ok(View {
            all: self.all,
            explain: self.explain,
            metric: self.metric,
            stat: self.stat,
            class: self.class.clone(),
            station: self.station.clone(),
            at: at.transpose()?,
            width: None,
        })
    }
}

/// It may be written as 1e5 or 100_000.
fn count(text: &str) -> Result<u64, &'static str> {
    match text.replace('_', "").parse::<f64>() {
        Ok(number) if number.fract() == 0.0 && number >= 0.0 => Ok(number as u64),
        _ => Err("give a whole number, such as 100000 or 1e5"),
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    let number = |digits: &str| digits.trim().parse::<f64>().map_err(|_| "give a share, such as 0.01 or 1%");
    match text.strip_suffix('%') {
        Some(percentage) => Ok(number(percentage)? / 100.0),
        None => number(text),
    }
}

/// The name and the value.
fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, such as rho=0.9")?;
    Ok((name.trim().into(), value.into()))
}

fn metric(text: &str) -> Result<Metric, String> {
    choice(text, &[&Metric::OBSERVABLE[..], &[Metric::Servers]].concat(), Metric::name)
}

fn stat(text: &str) -> Result<Stat, String> {
    choice(text, &Stat::ALL, Stat::name)
}

fn choice<T: Copy>(text: &str, choices: &[T], name_of: fn(T) -> &'static str) -> Result<T, String> {
    let found = choices.iter().copied().find(|&choice| name_of(choice).eq_ignore_ascii_case(text));
    found.ok_or_else(|| words::suggestion(text, choices.iter().copied().map(name_of)))
}
