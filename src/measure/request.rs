//! What the user asks of a log, and the way from its file to the result.

use std::path::Path;

use super::against::Trial;
use super::question::Question;
use super::statistics::{self, Statistic};
use super::timeline::Timeline;
use super::{assumptions, curves, path_laws, summary};
use crate::error::{Error, Result};
use crate::fit::{Fit, Observed, clock_at_origin, in_unit_of};
use crate::input::Data;
use crate::limits;
use crate::logs::remarks::Remarks;
use crate::logs::{Customers, Log, ReadLog, Records};
use crate::options::{Options, Settings};
use crate::scenario::{Resolved, Scenario};
use crate::table::{Kind, Results, Row, fill_in_errors};
use crate::units::{Amount, TimeFrame, TimeUnit};
use crate::words::{count, counted};

/// The most points of a cdf, and the most quantiles.
const MOST_POINTS: usize = 200;

/// The result table of a real system, from its log. The laws are tested on it, and so is a model if one is given.
///
/// ```
/// use qlaws::{Measure, Metric, Options, Stat};
///
/// let log = "arrival,start,end\n0,0,4\n1,4,6\n5,6,7\n9,9,10\n";
/// let results = Measure::new().of_text(log, &Options::new())?;
/// assert_eq!(results.find(Metric::W, Stat::Mean).value(), Some(1.0));
/// # Ok::<(), qlaws::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Measure {
    reading: Fit,
    model: Option<Scenario>,
    pub(crate) cdf_at: Vec<Amount>,
    quantiles: Vec<f64>,
}

impl Measure {
    /// Everything is worked out from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the log as this fit would: with its columns, unit, period and steps.
    pub fn reading(self, reading: Fit) -> Self {
        Self { reading, ..self }
    }

    /// Judges a model by the log. [`Results::passes_check`] then says whether they agree.
    pub fn against(self, model: Scenario) -> Self {
        Self { model: Some(model), ..self }
    }

    /// Adds the cdfs of the times, and the service level, at these points in the unit.
    pub fn cdf_at(self, points: impl IntoIterator<Item = f64>) -> Self {
        Self { cdf_at: points.into_iter().map(Amount::bare).collect(), ..self }
    }

    /// Gives these quantiles, in place of those at 0.5, 0.9 and 0.99.
    pub fn quantiles(self, probabilities: impl IntoIterator<Item = f64>) -> Self {
        Self { quantiles: probabilities.into_iter().collect(), ..self }
    }

    /// Measures the log in a file. The `options` are for the model.
    pub fn of_path(&self, path: impl AsRef<Path>, options: &Options) -> Result<Results> {
        self.of_data(&Data::open(path.as_ref())?, options)
    }

    /// Measures a log that is given as text.
    pub fn of_text(&self, text: &str, options: &Options) -> Result<Results> {
        self.of_data(&Data::of_text(text)?, options)
    }

    pub(crate) fn of_data(&self, data: &Data, options: &Options) -> Result<Results> {
        self.check(options)?;
        let resolved = self.model.as_ref().map(|model| model.resolve(options)).transpose()?;
        let mut remarks = Remarks::default();
        let found = self.reading_for(resolved.as_ref())?.read(data, &mut remarks)?;
        let customers = with_departures(&found, &mut remarks)?;
        if let Some(resolved) = &resolved {
            self.check_unit(resolved, &found.log, &mut remarks)?;
        }
        options.install(|| self.results(&found.log, customers, resolved.as_ref(), options, remarks))
    }

    fn check(&self, options: &Options) -> Result<()> {
        let settings = options.settings();
        let fault = if self.reading.mean_service.is_some() || self.reading.family.is_some() {
            "a log is measured as it is, so leave out `--mean-service` and `--family`"
        } else if self.model.is_none() && *settings != Settings::default() {
            "the seed, the effort and parameters belong to a model; give one with `--against`, or leave them out"
        } else if settings.customers.is_some()
            || settings.precision.is_some()
            || settings.budget.is_some()
            || settings.force_laws
            || settings.controls.is_some()
        {
            "the model's logs are as long as the real one, so only `--replicas`, `--seed` and `--set` bear on them"
        } else if self.cdf_at.iter().any(|point| !(0.0..=limits::MAGNITUDE).contains(&point.value)) {
            "`--cdf-at` takes times of 0 or more"
        } else if self.quantiles.iter().any(|&probability| !(probability > 0.0 && probability < 1.0)) {
            "`--quantiles` takes probabilities between 0 and 1, such as 0.95"
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }

    /// In the model's unit, if that names one.
    fn reading_for(&self, model: Option<&Resolved>) -> Result<Fit> {
        let Some(unit) = model.and_then(|resolved| resolved.model.frame.unit) else { return Ok(self.reading.clone()) };
        if let Some(given) =
            self.reading.unit.as_deref().filter(|given| TimeUnit::after_amount(given.trim()) != Some(unit))
        {
            return Err(Error::input(format!(
                "the scenario is in {}, and `--unit {given}` says otherwise; for the log's bare durations give `--duration-unit`",
                unit.name
            )));
        }
        Ok(self.reading.clone().in_unit_of_model(unit))
    }

    fn check_unit(&self, resolved: &Resolved, log: &Log, remarks: &mut Remarks) -> Result<()> {
        remarks.warnings.extend_from_slice(&resolved.warnings);
        if log.unit.is_none() || resolved.model.frame.unit.is_some() || self.reading.unit.is_some() {
            return Ok(());
        }
        Err(Error::input(format!(
            "the times in {} have a unit, but the scenario names none; add a line such as `unit = \"minutes\"` at its top, \
             or give `--unit`",
            log.name
        )))
    }

    fn results(
        &self,
        log: &Log,
        customers: &Customers,
        resolved: Option<&Resolved>,
        options: &Options,
        mut remarks: Remarks,
    ) -> Result<Results> {
        let observed = Observed::new(log, &self.reading, false, &mut remarks)?;
        let timeline = Timeline::new(log, customers, &observed, &mut remarks)?;
        let cdf_at: Vec<f64> =
            self.cdf_at.iter().map(|&point| in_unit_of(log, "cdf-at", point)).collect::<Result<_>>()?;
        let mut question =
            Question::new(log, customers, &cdf_at, &self.quantiles, resolved.map(|resolved| &resolved.model));
        if question.cdf_at.len().max(question.quantiles.len()).max(question.pmf_to) > MOST_POINTS {
            return Err(Error::input(format!(
                "a log is measured at no more than the limit of {MOST_POINTS} points, counts or quantiles; ask for fewer"
            )));
        }

        let of_model = question.clone();
        question.servers = self.reading.servers.map(f64::from);
        let (measured, occupancy) = statistics::of(customers, &timeline, &question);
        let is_cyclic = timeline.has_periods_for_batches && !timeline.steps.is_empty() && observed.rate_varies;
        let mut laws = path_laws::rows(customers, &timeline, &question, &occupancy, is_cyclic);
        for row in laws.iter_mut().filter(|row| row.fails()) {
            row.note = Some(assumptions::cause(row, customers, observed.rate_varies && !is_cyclic));
        }

        let mut results = Results::new(Results::MEASURE, resolved.map_or(0, |resolved| resolved.model.run.seed));
        let frame = TimeFrame {
            unit: log.unit,
            clock: clock_at_origin(&observed.binning, log).filter(|_| !timeline.steps.is_empty()),
        };
        results.set_frame(frame);
        results.title = format!("Measured in {}", log.name);
        results.curves = curves::of_log(customers, &question);
        remarks.note(format!(
            "Measured {}; the intervals come from {}.",
            counted(customers.len(), "customer"),
            timeline.describe_batches(log)
        ));

        let mut of_model_by_row = vec![Vec::new(); measured.len()];
        if let Some(resolved) = resolved {
            let trial = Trial { resolved, log, customers, timeline: &timeline, question: &of_model };
            let judgement = trial.judge(&measured, options, &mut remarks)?;
            of_model_by_row = judgement.rows;
            results
                .curves
                .extend(results.curves.clone().iter().map(|curve| curves::of_model(&judgement.some_logs, curve)));
            results.scenario = resolved.scenario.clone();
            remarks.note(format!("Model: {}.", resolved.model.describe().join("; ")));
            remarks.note(format!(
                "Simulated {} logs of it over the same time, seed {}.",
                count(judgement.logs),
                results.seed
            ));
        }

        results.rows = joined(measured, of_model_by_row, &laws);
        fill_in_errors(&mut results.rows);
        results.laws = summary::law_uses(&results.rows);
        results.summary = summary::of_laws(&results.rows);
        results.summary.extend(resolved.into_iter().flat_map(|_| summary::of_model(&results.rows, frame)));
        let is_checked = |row: &&Row| row.kind == if resolved.is_some() { Kind::Estimate } else { Kind::Law };
        results.failures = results.rows.iter().filter(is_checked).filter(|row| row.fails()).count();
        results.description = remarks.diagnostics;
        results.warnings = remarks.warnings;
        Ok(results)
    }
}

fn with_departures<'a>(found: &'a ReadLog, remarks: &mut Remarks) -> Result<&'a Customers> {
    let lack = match &found.log.records {
        Records::Counts(_) => "has counts, which do not show how long anybody stayed",
        Records::Customers(customers) if customers.arrivals.is_empty() => {
            "shows no times of arrival; name them with `--arrival`"
        }
        Records::Customers(customers) if customers.services.is_empty() => {
            "shows no departures or durations; name them with `--service`"
        }
        Records::Customers(customers) if (0..customers.len()).all(|row| customers.stay(row).is_nan()) => {
            "shows no whole stay"
        }
        Records::Customers(customers) => {
            if !customers.has_waits() && !found.has_whole_stays {
                remarks.warn("the log shows no waits, so each duration is taken as the whole stay; `--wait` names a column of waits");
            }
            return Ok(customers);
        }
    };
    Err(Error::input(format!(
        "{} {lack}. Without that there is no queue to measure, but `qlaws fit` makes a model of it",
        found.log.name
    )))
}

/// Each measured row that has a value, followed by the model's and the laws' about the same.
fn joined(measured: Vec<Statistic>, of_model: Vec<Vec<Row>>, laws: &[Row]) -> Vec<Row> {
    let mut rows = Vec::new();
    for (Statistic { row, .. }, of_model) in
        measured.into_iter().zip(of_model).filter(|(each, _)| each.row.value.is_finite())
    {
        let is_same = |law: &&Row| {
            row.is_overall() && law.metric == row.metric && law.stat == row.stat && law.at == row.at && law.t == row.t
        };
        let others: Vec<Row> = of_model.into_iter().chain(laws.iter().filter(is_same).cloned()).collect();
        let value = row.value;
        rows.push(row);
        rows.extend(
            others
                .into_iter()
                .map(|other| Row { efficiency: Some(other.value / value).filter(|ratio| ratio.is_finite()), ..other }),
        );
    }
    rows
}
