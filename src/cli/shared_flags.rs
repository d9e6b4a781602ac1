//! The flags that all commands take.

use std::path::PathBuf;

use clap::Args;

use crate::error::Error;
use crate::options::{Options, Settings};
use crate::report::{Format, View};
use crate::table::{Metric, Stat};
use crate::units::{Amount, TimeUnit};
use crate::words;

#[derive(Args)]
#[command(next_help_heading = "Shared options")]
pub(super) struct SharedFlags {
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
    /// Give the plain estimates, without control variates
    #[arg(long, global = true)]
    no_controls: bool,
    /// Give a parameter another value; may be repeated
    #[arg(long, global = true, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Exit with status 1 if an exact formula or a law disagrees with the simulation, or a model with a log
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
    /// Show only the statistic at this count, probability or time, such as 20s
    #[arg(long, global = true, value_name = "X")]
    at: Option<Amount>,
    /// Show only this class. For `fit` and `measure`: the column of classes
    #[arg(long, global = true, value_name = "NAME")]
    pub class: Option<String>,
    /// Show only the visits to this station of a network
    #[arg(long, global = true, value_name = "NAME")]
    station: Option<String>,
    /// Show no progress and no remarks; warnings and errors still show
    #[arg(long, short, global = true)]
    pub quiet: bool,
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
        });
        match self.threads {
            Some(threads) => options.threads(threads),
            None => options,
        }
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
