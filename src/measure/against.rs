//! The logs that a model would have left over the time of a real one, measured as that is.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::question::Question;
use super::statistics::{self, Statistic};
use super::timeline::Timeline;
use super::verdicts::{self, LEAST_LOGS, Sizes};
use crate::check::{Analysis, Mode};
use crate::control::{Awaited, Control};
use crate::error::{Error, Result};
use crate::fit::{simulated_log, until};
use crate::logs::remarks::Remarks;
use crate::logs::{Customers, Log};
use crate::model::{Model, Observe};
use crate::options::Options;
use crate::scenario::Resolved;
use crate::sim::{Passages, warmup_time};
use crate::table::{Kind, Metric, Row};
use crate::units::{DAY, WEEK};
use crate::words::{count, listed};

/// The model's logs hold about so many customers in all, where their number allows it.
const CUSTOMERS_IN_ALL: f64 = 6e6;
const MOST_LOGS: u64 = 999;
/// A longer log is set beside shorter ones, whose spread is scaled.
const MOST_IN_A_LOG: f64 = 150_000.0;
const LIMIT_IN_ALL: f64 = 2e9;
const CUSTOMERS_DRAWN: f64 = 300_000.0;

pub(super) struct Trial<'a> {
    pub resolved: &'a Resolved,
    pub log: &'a Log,
    pub customers: &'a Customers,
    pub timeline: &'a Timeline,
    pub question: &'a Question,
}

pub(super) struct Judgement {
    /// For each measured row: the model's.
    pub rows: Vec<Vec<Row>>,
    /// How many logs were made, and a few of them.
    pub logs: u64,
    pub some_logs: Vec<Customers>,
}

impl Trial<'_> {
    pub fn judge(&self, measured: &[Statistic], options: &Options, remarks: &mut Remarks) -> Result<Judgement> {
        let zero = self.time_zero(remarks)?;
        let timeline = self.timeline.moved(self.end_of_simulated_part(), |time| self.log.local(time) - zero);
        let model = until(&self.resolved.model, timeline.span().to);
        let passages = Passages::new(&model)?;
        let logs = self.number_of_logs(passages.expected(), options)?;

        let class_of = self.classes_of_model(remarks);
        let control = &options.control;
        let log_of = |replica: u64| {
            let customers = simulated_log(&passages, replica, timeline.span().from, &class_of, control)?;
            Ok(self.as_recorded(customers))
        };
        let done = AtomicU64::new(0);
        let values_of = |replica: u64| -> Result<Vec<f64>> {
            if control.is_cancelled() {
                return Err(Error::cancelled());
            }
            let (statistics, _) = statistics::of(&log_of(replica)?, &timeline, self.question);
            control
                .report("simulating the model's logs", (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / logs as f64);
            Ok(statistics.iter().map(|statistic| statistic.row.value).collect())
        };
        let mut values: Vec<Vec<f64>> = (0..logs).into_par_iter().map(values_of).collect::<Result<_>>()?;
        self.forget_missing_classes(measured, &mut values);

        let stay = measured
            .iter()
            .map(|each| &each.row)
            .find(|row| matches!(row.metric, Metric::S | Metric::SServed))
            .map_or(1.0, |row| row.value);
        let sizes = Sizes {
            stay,
            grain: self.customers.grain_of_lengths,
            share_simulated: timeline.length() / self.timeline.length(),
        };
        let exact = self.exact_rows(control)?;
        let with_exact = |simulated: Row| {
            let is_same = |row: &&Row| row.label() == simulated.label();
            let exact = exact.iter().find(is_same).map(|row| Row { verdict: simulated.verdict, ..row.clone() });
            [simulated].into_iter().chain(exact).collect()
        };
        let rows = verdicts::model_rows(measured, &values, &sizes)
            .into_iter()
            .map(|row| row.map(with_exact).unwrap_or_default())
            .collect();
        let drawn = ((CUSTOMERS_DRAWN / passages.expected()).ceil() as u64).clamp(1, logs);
        Ok(Judgement { rows, logs, some_logs: (0..drawn).map(log_of).collect::<Result<_>>()? })
    }

    /// The model's time 0 on the log's local clock.
    fn time_zero(&self, remarks: &mut Remarks) -> Result<f64> {
        let model = &self.resolved.model;
        let first = self.log.local(self.timeline.span().from);
        if !model.is_transient() {
            return Ok(first - warmup_time(model)?);
        }
        let profiles = model
            .classes
            .iter()
            .flat_map(|class| class.arrival.entries())
            .filter_map(|stream| stream.profile.as_ref()?.period());
        let period = profiles
            .chain(model.stations.iter().filter_map(|station| station.shifts.as_ref()?.period()))
            .reduce(f64::max);
        let last_before = |phase: f64, cycle: f64| phase + ((first - phase) / cycle + 1e-9).floor() * cycle;

        let by_clock = self.log.clock.as_ref().zip(self.log.unit).map(|(clock, unit)| match model.frame.clock {
            Some(start) => Some(last_before(
                unit.express(start.seconds),
                unit.express(if clock.has_weekdays { start.cycle() } else { DAY }),
            )),
            None => period.map(|period| {
                last_before(0.0, unit.express(if period * unit.seconds > 1.5 * DAY { WEEK } else { DAY }))
            }),
        });
        let zero = match (by_clock, period) {
            (Some(Some(zero)), _) => zero,
            (None, Some(_)) => 0.0,
            (None, None) if (0.0..model.horizon() / 10.0).contains(&first) => 0.0,
            _ => first,
        };
        let instant = self.log.instant_in_words(zero);
        match self.log.clock.is_some() && model.frame.clock.is_none() {
            true => remarks.warn(format!("the scenario has no `clock`, so its time 0 is taken as {instant}")),
            false => remarks.note(format!("The scenario's time 0 is {instant}.")),
        }
        // A system that repeats is given one period to forget its empty start.
        Ok(period.map_or(zero, |period| last_before(zero, period) - period))
    }

    /// Of a long log, whole periods; but all of one whose model follows no period.
    fn end_of_simulated_part(&self) -> f64 {
        let span = self.timeline.span();
        let Some(&end) = self.customers.arrivals.get(MOST_IN_A_LOG as usize) else { return span.to };
        match self.timeline.period {
            Some(period) => span.from + ((end - span.from) / period).ceil() * period,
            None if self.resolved.model.is_transient() || !self.timeline.steps.is_empty() => span.to,
            None => end,
        }
    }

    fn number_of_logs(&self, customers: f64, options: &Options) -> Result<u64> {
        let logs =
            options.settings().replicas.unwrap_or(((CUSTOMERS_IN_ALL / customers) as u64).clamp(LEAST_LOGS, MOST_LOGS));
        if logs < LEAST_LOGS {
            return Err(Error::input(format!("a test at the 1 % level needs at least {LEAST_LOGS} `--replicas`")));
        }
        if logs as f64 * customers.max(CUSTOMERS_IN_ALL / 1e3) > LIMIT_IN_ALL {
            return Err(Error::input(format!(
                "{} logs of the model, each of about {} customers, are past the limit of 2e9 in all; check that the \
                 model and the log have one unit of time, or measure a part of the log",
                count(logs),
                count(customers as u64)
            )));
        }
        Ok(logs)
    }

    /// For each of the model's classes, the log's of the same name, or one that has no rows.
    fn classes_of_model(&self, remarks: &mut Remarks) -> Vec<u8> {
        let missing = self.missing_classes();
        if !missing.is_empty() {
            let names = listed(missing.iter().map(|name| format!("`{name}`")), "or");
            remarks.warn(format!(
                "the scenario has no class {names}, so those rows are not judged; give its classes the log's names"
            ));
        }
        let place = |name: &str| self.question.classes.iter().position(|own| own.to_lowercase() == name.to_lowercase());
        self.resolved
            .model
            .classes
            .iter()
            .map(|class| place(&class.name).map_or(u8::MAX, |place| place as u8))
            .collect()
    }

    fn missing_classes(&self) -> Vec<&String> {
        let is_known = |name: &&String| {
            self.resolved.model.classes.iter().any(|class| class.name.to_lowercase() == name.to_lowercase())
        };
        self.question.classes.iter().filter(|name| !is_known(name)).collect()
    }

    fn forget_missing_classes(&self, measured: &[Statistic], logs: &mut [Vec<f64>]) {
        let missing = self.missing_classes();
        for (index, _) in measured.iter().enumerate().filter(|(_, each)| missing.contains(&&each.row.class)) {
            for values in logs.iter_mut() {
                values[index] = f64::NAN;
            }
        }
    }

    /// Rounded as the real log is, and without its waits if that has none.
    fn as_recorded(&self, mut log: Customers) -> Customers {
        let Customers { grain, grain_of_lengths, .. } = *self.customers;
        let down = |time: f64| if grain > 0.0 { (time / grain).floor() * grain } else { time };
        let nearest = |length: f64| {
            if grain_of_lengths > 0.0 { (length / grain_of_lengths).round() * grain_of_lengths } else { length }
        };
        for row in 0..log.len() {
            let arrival = log.arrivals[row];
            let stay = log.waits[row] + log.services[row];
            let length = |length: f64| {
                if grain == grain_of_lengths { down(arrival + length) - down(arrival) } else { nearest(length) }
            };
            log.waits[row] = if self.customers.has_waits() { length(log.waits[row]) } else { 0.0 };
            log.services[row] = length(stay) - log.waits[row];
            log.arrivals[row] = down(arrival);
        }
        if !self.customers.has_waits() {
            log.waits.clear();
        }
        Customers { grain, grain_of_lengths, ..log }
    }

    /// Those of a steady state that come quickly.
    fn exact_rows(&self, control: &Control) -> Result<Vec<Row>> {
        let model = &self.resolved.model;
        if model.is_transient() {
            return Ok(Vec::new());
        }
        let Question { metrics, cdf_at, quantiles, pmf_to, .. } = self.question.clone();
        let metrics = metrics.into_iter().filter(|metric| Metric::OBSERVABLE.contains(metric)).collect();
        let observe = Observe { metrics, cdf_at, quantiles, pmf_to: Some(pmf_to), ..Observe::default() };
        let resolved = Resolved { model: Model { observe, ..model.clone() }, ..self.resolved.clone() };
        let control = Control { awaited: Awaited::Nothing, ..control.silent() };
        let mut rows = Analysis::new(&resolved, Mode::Solve, &Options::new()).execute(&control)?.rows;
        rows.retain(|row| row.kind == Kind::Exact);
        Ok(rows)
    }
}
