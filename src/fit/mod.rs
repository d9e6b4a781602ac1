//! From measured data to a scenario.

mod arrivals;
mod calendar;
mod cells;
mod columns;
mod duration;
mod log;
mod profile;
mod service;
mod write;

use std::path::Path;

use crate::error::{Error, Result};
use crate::input::{self, DecimalMark, Sheet};
use crate::scenario::Scenario;
use crate::{limits, words};

/// How to read a log of arrivals, counts or durations. What is not set is worked out from the file.
///
/// ```
/// let durations: String = (1..200).map(|n| format!("{}\n", 1 + n * n % 17)).collect();
/// let fitted = qlaws::Fit::new().of_text(&format!("duration\n{durations}"))?;
/// println!("{}", fitted.toml());
/// let results = fitted.scenario()?.solve(&qlaws::Options::new())?;
/// # Ok::<(), qlaws::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Fit {
    arrival: Option<String>,
    service: Option<String>,
    count: Option<String>,
    class: Option<String>,
    unit: Option<String>,
    period: Option<String>,
    bin: Option<f64>,
    servers: Option<u32>,
    mean_service: Option<f64>,
    family: Option<String>,
    date_order: Option<String>,
    decimal: Option<String>,
}

/// A fitted scenario, and what was found on the way.
#[derive(Debug, Clone, Default)]
pub struct Fitted {
    toml: String,
    diagnostics: Vec<String>,
    warnings: Vec<String>,
}

/// The value of an option that is one of a few words.
fn choice<T: Copy>(flag: &str, word: Option<&str>, choices: &[(&str, T)]) -> Result<Option<T>> {
    let find = |word: &str| {
        let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(word.trim())).map(|choice| choice.1);
        found.ok_or_else(|| {
            Error::input(format!(
                "`{word}` is no choice for `--{flag}`; {}",
                words::suggestion(word, choices.iter().map(|choice| choice.0))
            ))
        })
    };
    word.map(find).transpose()
}

impl Fit {
    /// Everything is worked out from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The column of arrival times, or a date and a time column as `"DATE,TIME"`.
    pub fn arrival(self, column: &str) -> Self {
        Self { arrival: Some(column.into()), ..self }
    }

    /// The column of service times, or a start and an end column as `"START,END"`.
    pub fn service(self, column: &str) -> Self {
        Self { service: Some(column.into()), ..self }
    }

    /// The column of counts, where a row is an interval.
    pub fn count(self, column: &str) -> Self {
        Self { count: Some(column.into()), ..self }
    }

    /// The column that names each row's class.
    pub fn class(self, column: &str) -> Self {
        Self { class: Some(column.into()), ..self }
    }

    /// The scenario's unit of time: `milliseconds`, `seconds`, `minutes`, `hours` or `days`.
    pub fn unit(self, unit: &str) -> Self {
        Self { unit: Some(unit.into()), ..self }
    }

    /// The period over which the rate is folded: a length in the unit, `day`, `week` or `none`.
    pub fn period(self, period: &str) -> Self {
        Self { period: Some(period.into()), ..self }
    }

    /// The length of one step of the rate profile, in the unit.
    pub fn bin(self, length: f64) -> Self {
        Self { bin: Some(length), ..self }
    }

    /// The number of servers.
    pub fn servers(self, servers: u32) -> Self {
        Self { servers: Some(servers), ..self }
    }

    /// The mean of an exponential service time, in the unit, in place of measured durations.
    pub fn mean_service(self, mean: f64) -> Self {
        Self { mean_service: Some(mean), ..self }
    }

    /// The family of the service law, in place of the one that fits best.
    pub fn family(self, family: &str) -> Self {
        Self { family: Some(family.into()), ..self }
    }

    /// How dates such as 01/02/2024 are read: `dmy`, `mdy` or `ymd`.
    pub fn date_order(self, order: &str) -> Self {
        Self { date_order: Some(order.into()), ..self }
    }

    /// The decimal mark, where the file does not show it: `point` or `comma`.
    pub fn decimal(self, mark: &str) -> Self {
        Self { decimal: Some(mark.into()), ..self }
    }

    /// Fits the data in a file.
    pub fn of_path(&self, path: impl AsRef<Path>) -> Result<Fitted> {
        self.of_named_text(&path.as_ref().display().to_string(), input::read(path.as_ref(), limits::DATA_BYTES)?)
    }

    /// Fits data that is given as delimited text.
    pub fn of_text(&self, text: &str) -> Result<Fitted> {
        self.of_named_text("the data", input::decode(text.as_bytes(), "the data")?)
    }

    pub(crate) fn of_named_text(&self, name: &str, text: String) -> Result<Fitted> {
        let lengths =
            [("bin", self.bin), ("mean-service", self.mean_service), ("servers", self.servers.map(f64::from))];
        if let Some((flag, _)) =
            lengths.iter().find(|length| length.1.is_some_and(|length| !(1e-12..=1e12).contains(&length)))
        {
            return Err(Error::input(format!("`--{flag}` must be a positive number")));
        }
        if self.service.is_some() && self.mean_service.is_some() {
            return Err(Error::input("`--service` and `--mean-service` both give the service time; keep one"));
        }
        let decimal = choice(
            "decimal",
            self.decimal.as_deref(),
            &[("point", DecimalMark::Point), ("comma", DecimalMark::Comma)],
        )?;
        let sheet = Sheet::new(name, text, 1, decimal, "`--decimal comma` or `--decimal point`")?;
        let mut fitted = Fitted::default();
        let log = log::read(&sheet, &columns::choose(&sheet, self, &mut fitted)?, self, &mut fitted)?;
        fitted.toml = write::scenario(&log, self, &mut fitted)?;
        let unfit = |error| {
            Error::input(format!(
                "{name} gives no scenario that runs: {error}\n  = help: check `--unit`, `--period` and `--bin`"
            ))
        };
        fitted.scenario().and_then(|scenario| scenario.resolve(&crate::Options::new())).map_err(unfit).map(|_| fitted)
    }
}

impl Fitted {
    /// The scenario as commented TOML.
    pub fn toml(&self) -> &str {
        &self.toml
    }

    /// The scenario, ready to run.
    pub fn scenario(&self) -> Result<Scenario> {
        self.toml.parse()
    }

    /// What was chosen and measured, a line each.
    pub fn diagnostics(&self) -> &[String] {
        &self.diagnostics
    }

    /// The rows that were set aside, and where the model may not fit.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
