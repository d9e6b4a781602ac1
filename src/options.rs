//! Settings that stand above a scenario's own.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rayon::ThreadPoolBuilder;
use serde::{Deserialize, Serialize};

use crate::control::Control;
use crate::error::{Error, Result};
use crate::table::{Metric, Stat};
use crate::{limits, words};

/// How to run a scenario. What is not set here is taken from the scenario, or chosen to suit it.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    settings: Settings,
    threads: Option<usize>,
    pub(crate) control: Control,
}

/// The options that decide the digits of a result.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Settings {
    pub seed: Option<u64>,
    pub replicas: Option<u64>,
    pub customers: Option<u64>,
    pub precision: Option<f64>,
    pub budget: Option<u64>,
    /// Each name with its value as typed. Of two with one name the later holds.
    pub parameters: Vec<(String, String)>,
    pub force_laws: bool,
    pub controls: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub asked: Option<Asked>,
}

/// Rows that are to be worked out beside those of `[observe]`, since a filter picks them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Asked {
    pub metric: Option<Metric>,
    pub stat: Option<Stat>,
    /// In the scenario's unit.
    pub at: Option<f64>,
}

impl Options {
    /// No changes to the scenario, and all cores.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    pub(crate) fn asking(mut self, asked: Asked) -> Self {
        self.settings.asked = (asked.metric.is_some() || asked.stat.is_some()).then_some(asked);
        self
    }

    /// The seed of all random streams.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = Some(seed);
        self
    }

    /// The number of independent replicas.
    pub fn replicas(mut self, replicas: u64) -> Self {
        self.settings.replicas = Some(replicas);
        self
    }

    /// The customers measured in each steady-state replica.
    pub fn customers(mut self, customers: u64) -> Self {
        self.settings.customers = Some(customers);
        self
    }

    /// Runs until the intervals of the mean waits are within this share of their values, such as 0.01.
    pub fn precision(mut self, share: f64) -> Self {
        self.settings.precision = Some(share);
        self
    }

    /// The most customers in all that a run to a precision may take.
    pub fn budget(mut self, customers: u64) -> Self {
        self.settings.budget = Some(customers);
        self
    }

    /// Gives a parameter another value: a number, an expression or a keyword.
    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        self.settings.parameters.push((name.trim().into(), value.to_string()));
        self
    }

    /// Applies laws even where their assumptions fail, marked as approximations.
    pub fn force_laws(mut self, force: bool) -> Self {
        self.settings.force_laws = force;
        self
    }

    /// Whether control variates sharpen the estimates where they can. By default they do.
    pub fn controls(mut self, controls: bool) -> Self {
        self.settings.controls = Some(controls);
        self
    }

    /// The number of threads. It changes no digit of a result.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Once `flag` is set, the work stops soon and gives what it has, marked as partial.
    pub fn cancel_on(mut self, flag: Arc<AtomicBool>) -> Self {
        self.control.cancel = flag;
        self
    }

    /// Calls `listener` now and then, from any thread, with a stage of the work and the share of it that is done.
    pub fn on_progress(mut self, listener: impl Fn(&str, f64) + Send + Sync + 'static) -> Self {
        self.control.listener = Some(Arc::new(listener));
        self
    }

    /// Refuses values that are out of range.
    pub(crate) fn check(&self) -> Result<()> {
        check_count("replicas", self.settings.replicas, limits::REPLICAS)?;
        check_count("customers", self.settings.customers, limits::CUSTOMERS)?;
        check_count("budget", self.settings.budget, limits::BUDGET)?;
        check_count("threads", self.threads.map(|threads| threads as u64), limits::THREADS)?;
        check_precision(self.settings.precision)
    }

    /// Runs `work` on as many threads as were asked for.
    pub(crate) fn install<R: Send>(&self, work: impl FnOnce() -> Result<R> + Send) -> Result<R> {
        self.check()?;
        let Some(threads) = self.threads else { return work() };
        match ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => pool.install(work),
            Err(cause) => Err(Error::input(format!("cannot start {threads} threads: {cause}; ask for fewer"))),
        }
    }
}

fn check_count(flag: &str, count: Option<u64>, limit: usize) -> Result<()> {
    let Some(count) = count else { return Ok(()) };
    if (1..=limit as u64).contains(&count) {
        return Ok(());
    }
    Err(Error::input(format!("`--{flag}` is {count}; give a number from 1 to the limit of {}", words::count(limit))))
}

fn check_precision(share: Option<f64>) -> Result<()> {
    let Some(share) = share else { return Ok(()) };
    if share > 0.0 && share < 1.0 {
        return Ok(());
    }
    Err(Error::input(format!("`--precision` is {share}; give a share between 0 and 1, such as 0.01 for 1 %")))
}
