//! A fitted model on trial: its long waits beside those of the log, or of the log's own customers at its servers.

use std::sync::Arc;

use super::binning::Binning;
use super::estimate::{FittedSystem, Servers, ServiceLaw};
use super::simulated::{simulated_log, until};
use super::staff::Evidence;
use crate::control::Control;
use crate::logs::remarks::Remarks;
use crate::logs::{Customers, Log, Outcome, Records};
use crate::model::{Class, Model, Schedule, Stream, Trace};
use crate::sim::Passages;
use crate::words::rounded;

const PROBABILITY: f64 = 0.99;
/// Fewer customers have no such quantile to speak of.
const LEAST_CUSTOMERS: usize = 300;
/// The most that are taken from the log, and about how many the model is given.
const MOST_LOGGED: usize = 100_000;
const SIMULATED: f64 = 400_000.0;
const MOST_SIMULATED: f64 = 3e6;
/// The model is trusted within this factor.
const FACTOR: f64 = 2.0;
/// Above this ratio, a rerun of the real system might well pass that factor.
const NEARLY_THE_FACTOR: f64 = 1.6;
/// Waits below this share of the whole stay are too short for their ratio to matter.
const NEGLIGIBLE_WAIT: f64 = 0.1;

/// The quantiles of the wait and of the whole stay.
struct Quantiles {
    wait: f64,
    stay: f64,
}

pub(super) fn compare(model: &Model, system: &FittedSystem, log: &Log, remarks: &mut Remarks) {
    let (Records::Customers(customers), Some(binning)) = (&log.records, &system.binning) else { return };
    if customers.len() < LEAST_CUSTOMERS || !matches!(system.classes[0].service, ServiceLaw::Measured(_)) {
        return;
    }
    // Arrivals that were let in only when a server was free make no queue in a replay.
    let is_censored = matches!(&system.servers, Servers::Shown(staff) if staff.evidence != Evidence::Waits);
    if is_censored {
        return;
    }
    let rows = customers.len().min(MOST_LOGGED);
    let end = binning.scenario_time(customers.arrivals[rows - 1]);
    let are_own_servers = matches!(system.servers, Servers::Shown(_));
    let (source, real) = match are_own_servers {
        true => ("the log", quantiles(&[customers], if model.is_transient() { rows } else { usize::MAX })),
        false => ("a replay of the log", replayed(model, customers, rows, binning, end)),
    };
    let Some((real, fitted)) = real.zip(simulated(model, binning.scenario_time(customers.arrivals[0]), end, rows))
    else {
        return;
    };

    let [fitted_wait, real_wait, fitted_stay, real_stay] =
        [fitted.wait, real.wait, fitted.stay, real.stay].map(|value| rounded(value, 3));
    remarks.note(format!(
        "The {PROBABILITY}-quantiles of W and S are {fitted_wait} and {fitted_stay} in the scenario, and {real_wait} and {real_stay} in {source}."
    ));
    let waits_matter = fitted.wait.max(real.wait) > NEGLIGIBLE_WAIT * real.stay;
    let passes = |factor: f64| {
        let is_far = |a: f64, b: f64| a.max(b) > factor * a.min(b);
        is_far(fitted.stay, real.stay) || (waits_matter && is_far(fitted.wait, real.wait))
    };
    if passes(NEARLY_THE_FACTOR) {
        let how = if passes(FACTOR) { "not" } else { "barely" };
        remarks.warn(format!(
            "the scenario's longest waits are {how} within a factor of two of those in {source}: the {PROBABILITY}-quantile of \
             W is {fitted_wait} against {real_wait}; do not plan by its tail, but replay the log as a `trace`"
        ));
    }
}

/// Over the first `rows` of each log.
fn quantiles(logs: &[&Customers], rows: usize) -> Option<Quantiles> {
    let quantile = |time_of: fn(&Customers, usize) -> f64| {
        let admitted = logs.iter().flat_map(|&log| {
            (0..log.len().min(rows)).filter(|&row| log.outcomes[row] != Outcome::Lost).map(move |row| time_of(log, row))
        });
        let mut times: Vec<f64> = admitted.filter(|time| time.is_finite()).collect();
        let rank = (PROBABILITY * times.len() as f64) as usize;
        (rank < times.len()).then(|| *times.select_nth_unstable_by(rank, f64::total_cmp).1)
    };
    Some(Quantiles { wait: quantile(Customers::wait)?, stay: quantile(Customers::stay)? })
}

/// A steady state is given one long path, and a system over time many as long as the log's first `rows`.
fn simulated(model: &Model, from: f64, end: f64, rows: usize) -> Option<Quantiles> {
    let repeats = (SIMULATED / rows as f64).ceil();
    let (model, replicas) = match model.is_transient() {
        true => (until(model, end), repeats as u64),
        false => (until(model, SIMULATED / model.rate()), 1),
    };
    let passages =
        Passages::new(&model).ok().filter(|passages| passages.expected() * replicas as f64 <= MOST_SIMULATED)?;
    let from = if replicas > 1 { from } else { 0.0 };
    let logs: Vec<Customers> = (0..replicas)
        .map(|replica| simulated_log(&passages, replica, from, &[], &Control::default()).ok())
        .collect::<Option<_>>()?;
    quantiles(&Vec::from_iter(&logs), usize::MAX)
}

/// Those without a duration bring their class's mean.
fn replayed(model: &Model, customers: &Customers, rows: usize, binning: &Binning, end: f64) -> Option<Quantiles> {
    let mut model = until(model, end);
    for (class, index) in model.classes.iter_mut().zip(0..) {
        let own = customers.rows_of(Some(index)).take_while(|&row| row < rows);
        let mut times: Vec<f64> =
            own.clone().map(|row| binning.scenario_time(customers.arrivals[row]).max(0.0)).collect();
        times.sort_by(f64::total_cmp);
        let mean = class.work().mean();
        let services = own
            .map(|row| if customers.outcomes[row] == Outcome::Served { customers.services[row] } else { mean })
            .collect();
        let arrival = Schedule::new(Stream::poisson(end / times.len() as f64));
        times.first()?;
        let trace = Arc::new(Trace { name: String::new(), times, services: vec![Some(services)] });
        *class = Class { arrival, batch: None, trace: Some(trace), ..class.clone() };
    }
    let log = simulated_log(&Passages::new(&model).ok()?, 0, 0.0, &[], &Control::default()).ok()?;
    quantiles(&[&log], usize::MAX)
}
