//! What the user says about a log.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::input::{Data, DataFile, DecimalMark, DecimalOption, FileOptions};
use crate::logs::remarks::Remarks;
use crate::logs::{self, DateOrder, Log, ReadLog, Reading, Source, Unreadable, zone_named};
use crate::units::{Amount, TimeUnit};
use crate::words;

/// The numbers that an option may be.
const SIZES: RangeInclusive<f64> = 1e-12..=1e12;

/// How to read a log of arrivals, counts or durations. What is not set is worked out from the file.
///
/// A column is a name, a number from 1, or `none`.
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
    pub(super) service: Option<String>,
    count: Option<String>,
    class: Option<String>,
    pub(crate) unit: Option<String>,
    pub(crate) period: Option<String>,
    pub(crate) bin: Option<Amount>,
    pub(crate) servers: Option<u32>,
    pub(crate) mean_service: Option<Amount>,
    pub(crate) family: Option<String>,
    date_order: Option<String>,
    decimal: Option<String>,
    wait: Option<String>,
    abandoned: Option<String>,
    lost: Option<String>,
    events: Option<String>,
    steps: Option<String>,
    duration_unit: Option<String>,
    sheet: Option<String>,
    zone: Option<String>,
    unreadable: Option<String>,
    /// That of the model which the log is to judge.
    unit_of_model: Option<TimeUnit>,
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

    /// The period over which the rate is folded: a length, such as `24` in the unit or `12h`; `day`, `week` or `none`.
    pub fn period(self, period: &str) -> Self {
        Self { period: Some(period.into()), ..self }
    }

    /// The length of one step of the rate profile, in the unit.
    pub fn bin(self, length: f64) -> Self {
        Self { bin: Some(Amount::bare(length)), ..self }
    }

    /// The number of servers.
    pub fn servers(self, servers: u32) -> Self {
        Self { servers: Some(servers), ..self }
    }

    /// The mean of an exponential service time, in the unit, in place of measured durations.
    pub fn mean_service(self, mean: f64) -> Self {
        Self { mean_service: Some(Amount::bare(mean)), ..self }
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

    /// The column of waiting times.
    pub fn wait(self, column: &str) -> Self {
        Self { wait: Some(column.into()), ..self }
    }

    /// The rows of customers who gave up waiting, as `"COLUMN=VALUE"`, with commas between several values.
    pub fn abandoned(self, marker: &str) -> Self {
        Self { abandoned: Some(marker.into()), ..self }
    }

    /// The rows of customers who were turned away, in the same form.
    pub fn lost(self, marker: &str) -> Self {
        Self { lost: Some(marker.into()), ..self }
    }

    /// The columns of cases and of activities as `"CASE,ACTIVITY"`, where a row is an event.
    pub fn events(self, columns: &str) -> Self {
        Self { events: Some(columns.into()), ..self }
    }

    /// The activities of one queue, as `"ARRIVAL,START,END"` or `"ARRIVAL,END"`.
    pub fn steps(self, activities: &str) -> Self {
        Self { steps: Some(activities.into()), ..self }
    }

    /// What a 1 among bare durations stands for: a unit such as `ms`, or a time such as `20ms`.
    pub fn duration_unit(self, unit: &str) -> Self {
        Self { duration_unit: Some(unit.into()), ..self }
    }

    /// The name or the number of a workbook's sheet.
    pub fn sheet(self, sheet: &str) -> Self {
        Self { sheet: Some(sheet.into()), ..self }
    }

    /// The system's time zone, such as `Europe/Berlin`.
    pub fn zone(self, zone: &str) -> Self {
        Self { zone: Some(zone.into()), ..self }
    }

    /// What to do if unreadable rows are many, or unlike the rest: `stop`, the default, or `skip`.
    pub fn unreadable(self, choice: &str) -> Self {
        Self { unreadable: Some(choice.into()), ..self }
    }

    /// Sets an option by the name of its flag, from the text that a user typed.
    pub(crate) fn with(self, flag: &str, text: &str) -> Result<Self> {
        let amount = || {
            text.parse::<Amount>().map_err(|remedy| Error::input(format!("`--{flag} {text}` cannot be read; {remedy}")))
        };
        let set = match flag {
            "bin" => return Ok(Self { bin: Some(amount()?), ..self }),
            "mean-service" => return Ok(Self { mean_service: Some(amount()?), ..self }),
            "arrival" => Self::arrival,
            "service" => Self::service,
            "wait" => Self::wait,
            "count" => Self::count,
            "class" => Self::class,
            "abandoned" => Self::abandoned,
            "lost" => Self::lost,
            "events" => Self::events,
            "steps" => Self::steps,
            "unit" => Self::unit,
            "duration-unit" => Self::duration_unit,
            "period" => Self::period,
            "family" => Self::family,
            "date-order" => Self::date_order,
            "decimal" => Self::decimal,
            "sheet" => Self::sheet,
            "zone" => Self::zone,
            "unreadable" => Self::unreadable,
            _ => return Err(Error::input(format!("there is no option `{flag}`"))),
        };
        Ok(set(self, text))
    }

    pub(crate) fn in_unit_of_model(self, unit: TimeUnit) -> Self {
        Self { unit_of_model: Some(unit), ..self }
    }

    pub(crate) fn read(&self, data: &Data, remarks: &mut Remarks) -> Result<ReadLog> {
        self.check()?;
        let reading = self.reading()?;
        let mark = choice("decimal", self.decimal.as_deref(), &DecimalMark::CHOICES)?;
        let decimal = DecimalOption { mark, usage: "`--decimal comma` or `--decimal point`" };
        let options = FileOptions {
            least_columns: 1,
            decimal,
            sheet: self.sheet.as_deref(),
            sheet_usage: "choose one with `--sheet`",
        };
        let found = logs::read(&DataFile::new(data, options)?, &reading, remarks)?;
        self.warn_of_bare_times(&found.log, remarks);
        Ok(found)
    }

    /// Refuses options that are wrong whatever the file holds.
    fn check(&self) -> Result<()> {
        check_size("bin", self.bin.map(|bin| bin.value))?;
        check_size("mean-service", self.mean_service.map(|mean| mean.value))?;
        check_size("servers", self.servers.map(f64::from))?;
        if self.service.as_deref().is_some_and(|service| service != "none") && self.mean_service.is_some() {
            return Err(Error::input("`--service` and `--mean-service` both give the service time; keep one"));
        }
        Ok(())
    }

    fn reading(&self) -> Result<Reading<'_>> {
        Ok(Reading {
            source: Source::Flags,
            arrival: self.arrival.as_deref(),
            service: self.service.as_deref(),
            wait: self.wait.as_deref(),
            count: self.count.as_deref(),
            class: self.class.as_deref(),
            abandoned: self.abandoned.as_deref(),
            lost: self.lost.as_deref(),
            events: self.events.as_deref(),
            steps: self.steps.as_deref(),
            wants_durations: self.mean_service.is_none(),
            date_order: choice("date-order", self.date_order.as_deref(), &DateOrder::CHOICES)?,
            unit: choice("unit", self.unit.as_deref(), &TimeUnit::choices())?,
            suggested_unit: self.unit_of_model.or(self.mean_service.and_then(|mean| mean.unit)),
            duration_unit: self.duration_unit.as_deref().map(duration_unit).transpose()?,
            zone: self.zone.as_deref().map(zone_named).transpose().map_err(Error::input)?,
            unreadable: choice("unreadable", self.unreadable.as_deref(), &Unreadable::CHOICES)?.unwrap_or_default(),
            bin: self.bin,
        })
    }

    fn warn_of_bare_times(&self, log: &Log, remarks: &mut Remarks) {
        let Some(unit) = log.unit.filter(|_| self.unit.is_none() && self.unit_of_model.is_none()) else { return };
        let period = self.period.as_deref().and_then(|period| period.parse::<Amount>().ok());
        for (flag, amount) in [("mean-service", self.mean_service), ("bin", self.bin), ("period", period)] {
            if let Some(value) = amount.filter(|amount| amount.unit.is_none()).map(|amount| words::given(amount.value))
            {
                remarks.warn(format!(
                    "`--{flag} {value}` names no unit and is taken as {value} {}; write its unit, as in `{value}{}`, or \
                     give `--unit`",
                    unit.name,
                    unit.symbol()
                ));
            }
        }
    }
}

/// The time that a flag gives, in the log's unit.
pub(crate) fn in_unit_of(log: &Log, flag: &str, amount: Amount) -> Result<f64> {
    amount.in_unit(log.unit).ok_or_else(|| {
        Error::input(format!(
            "`--{flag}` has a unit, but the times in {} name none; give theirs with `--unit`",
            log.name
        ))
    })
}

fn duration_unit(text: &str) -> Result<Amount> {
    let named = TimeUnit::after_amount(text.trim()).map(|unit| Amount { value: 1.0, unit: Some(unit) });
    let amount =
        named.or_else(|| text.parse().ok()).filter(|amount| amount.unit.is_some() && SIZES.contains(&amount.value));
    amount.ok_or_else(|| {
        Error::input(format!("`--duration-unit {text}` is no unit such as `ms`, and no time such as `20ms`"))
    })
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
