//! Settings that stand above a scenario's own.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use crate::control::Control;
use crate::error::{Error, Result};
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
    pub parameters: Vec<(String, String)>,
    pub force_laws: bool,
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

    fn changed(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }

    /// The seed of all random streams.
    pub fn seed(self, seed: u64) -> Self {
        self.changed(|settings| settings.seed = Some(seed))
    }

    /// The number of independent replicas.
    pub fn replicas(self, replicas: u64) -> Self {
        self.changed(|settings| settings.replicas = Some(replicas))
    }

    /// The customers measured in each steady-state replica.
    pub fn customers(self, customers: u64) -> Self {
        self.changed(|settings| settings.customers = Some(customers))
    }

    /// Runs until the intervals of the mean waits are within this share of their values, such as 0.01.
    pub fn precision(self, share: f64) -> Self {
        self.changed(|settings| settings.precision = Some(share))
    }

    /// The most customers in all that a run to a precision may take.
    pub fn budget(self, customers: u64) -> Self {
        self.changed(|settings| settings.budget = Some(customers))
    }

    /// Gives a parameter another value: a number, an expression or a keyword.
    pub fn set(self, name: &str, value: impl ToString) -> Self {
        self.changed(|settings| settings.parameters.push((name.trim().into(), value.to_string())))
    }

    /// Applies laws even where their assumptions fail, marked as approximations.
    pub fn force_laws(self, force: bool) -> Self {
        self.changed(|settings| settings.force_laws = force)
    }

    /// The number of threads. It changes no digit of a result.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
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

    pub(crate) fn check(&self) -> Result<()> {
        let counts = [
            ("replicas", self.settings.replicas, limits::REPLICAS),
            ("customers", self.settings.customers, limits::CUSTOMERS),
            ("budget", self.settings.budget, limits::CUSTOMERS * 1000),
            ("threads", self.threads.map(|threads| threads as u64), limits::THREADS),
        ];
        for (name, count, limit) in counts {
            if let Some(count) = count.filter(|count| !(1..=limit as u64).contains(count)) {
                return Err(Error::input(format!(
                    "`--{name}` is {count}; give a number from 1 to the limit of {}",
                    words::count(limit)
                )));
            }
        }
        match self.settings.precision {
            Some(share) if !(share > 0.0 && share < 1.0) => Err(Error::input(format!(
                "`--precision` is {share}; give a share between 0 and 1, such as 0.01 for 1 %"
            ))),
            _ => Ok(()),
        }
    }

    /// Runs `work` on as many threads as were asked for.
    pub(crate) fn install<R: Send>(&self, work: impl FnOnce() -> Result<R> + Send) -> Result<R> {
        self.check()?;
        let Some(threads) = self.threads else { return work() };
        let refuse = |cause| Error::input(format!("cannot start {threads} threads: {cause}; ask for fewer"));
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(refuse)?.install(work)
    }
}
