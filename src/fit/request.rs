//! What the user says about a log.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::input::{DecimalMark, DecimalOption};
use crate::logs::unit::TimeUnit;
use crate::logs::{DateOrder, Reading, Source};
use crate::words;

/// The numbers that an option may be.
const SIZES: RangeInclusive<f64> = 1e-12..=1e12;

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
    pub(super) arrival: Option<String>,
    pub(super) service: Option<String>,
    pub(super) count: Option<String>,
    pub(super) class: Option<String>,
    pub(super) unit: Option<String>,
    pub(super) period: Option<String>,
    pub(super) bin: Option<f64>,
    pub(super) servers: Option<u32>,
    pub(super) mean_service: Option<f64>,
    pub(super) family: Option<String>,
    pub(super) date_order: Option<String>,
    pub(super) decimal: Option<String>,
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

    /// Refuses options that are wrong whatever the file holds.
    pub(super) fn check(&self) -> Result<()> {
        check_size("bin", self.bin)?;
        check_size("mean-service", self.mean_service)?;
        check_size("servers", self.servers.map(f64::from))?;
        if self.service.is_some() && self.mean_service.is_some() {
            return Err(Error::input("`--service` and `--mean-service` both give the service time; keep one"));
        }
        Ok(())
    }

    pub(super) fn decimal_option(&self) -> Result<DecimalOption> {
        let mark = choice("decimal", self.decimal.as_deref(), &DecimalMark::CHOICES)?;
        Ok(DecimalOption { mark, usage: "`--decimal comma` or `--decimal point`" })
    }

    pub(super) fn reading(&self) -> Result<Reading<'_>> {
        Ok(Reading {
            source: Source::Flags,
            arrival: self.arrival.as_deref(),
            service: self.service.as_deref(),
            count: self.count.as_deref(),
            class: self.class.as_deref(),
            wants_durations: self.mean_service.is_none(),
            date_order: choice("date-order", self.date_order.as_deref(), &DateOrder::CHOICES)?,
            unit: choice("unit", self.unit.as_deref(), &TimeUnit::choices())?,
            bin: self.bin,
        })
    }
}

fn check_size(flag: &str, value: Option<f64>) -> Result<()> {
    match value {
        Some(value) if !SIZES.contains(&value) => Err(Error::input(format!("`--{flag}` must be a positive number"))),
        _ => Ok(()),
    }
}

/// The meaning of an option that is one of a few words, if it is given.
pub(super) fn choice<T: Copy>(flag: &str, word: Option<&str>, choices: &[(&str, T)]) -> Result<Option<T>> {
    let Some(word) = word else { return Ok(None) };
    for &(keyword, meaning) in choices {
        if keyword.eq_ignore_ascii_case(word.trim()) {
            return Ok(Some(meaning));
        }
    }
    let help = words::suggestion(word, choices.iter().map(|(keyword, _)| keyword));
    Err(Error::input(format!("`{word}` is no choice for `--{flag}`; {help}")))
}
