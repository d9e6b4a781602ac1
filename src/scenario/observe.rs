//! Reading `[observe]`, and refusing what does not apply or is too much.

use super::field::Field;
use super::range::rising_points;
use super::table::Table;
use crate::error::{Error, Result};
use crate::model::{Model, Observe};
use crate::table::Metric;
use crate::{limits, words};

/// The longest list of metrics, repeats included.
pub(super) const MOST_METRICS: usize = 100;
/// Every quantity has a mean and a variance.
const STANDING_ROWS: usize = 2;
/// A count of rows past this is not spelt out.
const LARGEST_COUNT_SHOWN: f64 = 1e15;

pub(super) fn read(table: Option<&Table>, model: &Model) -> Result<Observe> {
    let mut observe = match table {
        Some(table) => as_written(table, model)?,
        None => Observe { metrics: model.usual_metrics(), ..Observe::default() },
    };
    // The share that is served at once.
    if observe.has(Metric::ServiceLevel) && observe.cdf_at.is_empty() {
        observe.cdf_at.push(0.0);
    }
    Ok(observe)
}

fn as_written(table: &Table, model: &Model) -> Result<Observe> {
    let observe = Observe {
        metrics: table.read("metrics", |field| metrics(field, model))?.unwrap_or_else(|| model.usual_metrics()),
        cdf_at: table.read("cdf_at", cdf_points)?.unwrap_or_default(),
        tail_at: table.read("tail_at", cdf_points)?.unwrap_or_default(),
        quantiles: table.read("quantiles", quantile_probabilities)?.unwrap_or_default(),
        pmf_to: table.read("pmf_to", |field| field.count(0, limits::ROWS))?,
        joint_to: table.read("joint_to", |field| field.count(0, limits::ROWS))?,
        moments: table.read("moments", |field| field.count(0, limits::MOMENTS))?.unwrap_or(0),
    };
    if !observe.has(Metric::L) {
        table.forbid(&["joint_to"], "needs the metric `L`", "add \"L\" to `metrics`")?;
    }
    Ok(observe)
}

/// Each once and in their usual order, however they are listed.
fn metrics(field: &Field, model: &Model) -> Result<Vec<Metric>> {
    let listed = field.list_of(MOST_METRICS, |item| metric(item, model))?;
    Ok(Metric::OBSERVABLE.into_iter().filter(|metric| listed.contains(metric)).collect())
}

/// A metric that has a meaning for the whole system or for some station.
fn metric(field: &Field, model: &Model) -> Result<Metric> {
    let metric = field.choice(&Metric::OBSERVABLE.map(|metric| (metric.name(), metric)))?;

    let mut objections = Vec::new();
    for scope in model.scopes() {
        match model.objection(metric, scope) {
            Some(objection) => objections.push(objection),
            None => return Ok(metric),
        }
    }
    let message = format!("`{metric}` cannot be given here: {}", objections[0]);
    Err(field.error(&message, "remove it from `metrics`"))
}

fn cdf_points(field: &Field) -> Result<Vec<f64>> {
    rising_points(field, limits::POINTS, Field::non_negative)
}

fn quantile_probabilities(field: &Field) -> Result<Vec<f64>> {
    rising_points(field, limits::POINTS, |point| {
        point.number_that(|probability| probability > 0.0 && probability < 1.0, "between 0 and 1, such as 0.99")
    })
}

/// Refuses a model that asks for too many rows. The error points at `[observe]`, if there is one.
pub(super) fn check_size(model: &Model, table: Option<&Table>) -> Result<()> {
    let observe = &model.observe;

    // The counts are floats, since they can overflow any integer.
    let mut distributions = 0.0;
    let mut rows = model.joint_cells() as f64;
    for scope in model.scopes() {
        for &metric in &observe.metrics {
            let groups = model.groups_of(metric, scope).len() as f64;
            distributions += groups;
            rows += groups * rows_of_one_distribution(observe, metric) as f64;
        }
    }

    let times = model.run.times.len().max(1) as f64;
    check_count(rows * times, "rows", limits::ROWS, table)?;
    if !observe.quantiles.is_empty() {
        let limit = limits::DISTRIBUTIONS_WITH_QUANTILES;
        check_count(distributions * times, "distributions with quantiles", limit, table)?;
    }
    Ok(())
}

fn rows_of_one_distribution(observe: &Observe, metric: Metric) -> usize {
    let points = observe.probabilities(metric);
    if !metric.has_distribution() {
        return points.max(1);
    }
    STANDING_ROWS + observe.moments + points + observe.tails(metric) + observe.quantiles.len()
}

fn check_count(count: f64, what: &str, limit: usize, table: Option<&Table>) -> Result<()> {
    if count <= limit as f64 {
        return Ok(());
    }

    let count = if count < LARGEST_COUNT_SHOWN { words::count(count as u64) } else { "more than 1e15".into() };
    let message = format!("the scenario asks for {count} {what}, past the limit of {}", words::count(limit));
    let help = "name fewer `metrics` or `times`, or lower `pmf_to` and `joint_to`";
    match table {
        Some(table) => Err(table.field.error(&message, help)),
        None => Err(Error::input(format!("{message}; {help}"))),
    }
}
