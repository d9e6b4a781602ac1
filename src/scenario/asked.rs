//! The rows that a filter picks, added to those that `[observe]` asks for.

use serde_json::Value as Json;

use super::keys::canonical;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Model, Observe};
use crate::numerics::same;
use crate::options::Asked;
use crate::table::{Metric, Stat};

const USUAL_QUANTILES: [f64; 3] = [0.5, 0.9, 0.99];
const USUAL_LAST_COUNT: usize = 10;
const USUAL_MOMENTS: usize = 3;

/// Gives each key of `[observe]` that has changed, with its new value.
pub(super) fn add(model: &mut Model, asked: Asked, warnings: &mut Vec<String>) -> Result<Vec<(&'static str, Json)>> {
    let mut observe = model.observe.clone();
    if let Some(metric) = asked.metric.filter(|metric| Metric::OBSERVABLE.contains(metric) && !observe.has(*metric)) {
        match objection_everywhere(model, metric) {
            Some(objection) => warnings.push(format!("`{metric}` cannot be given here: {objection}")),
            None => {
                observe.metrics =
                    Metric::OBSERVABLE.into_iter().filter(|&own| own == metric || observe.has(own)).collect()
            }
        }
    }
    let is_service_level = asked.metric == Some(Metric::ServiceLevel);
    if let Some(stat) = asked.stat.or(is_service_level.then_some(Stat::Cdf)) {
        add_statistic(&mut observe, stat, asked.at)?;
    }
    if observe.has(Metric::ServiceLevel) && observe.cdf_at.is_empty() {
        observe.cdf_at.push(0.0);
    }

    let changed = keys_of(&observe).into_iter().zip(keys_of(&model.observe)).filter(|(new, old)| new != old);
    let changed = changed.map(|(new, _)| new).collect();
    model.observe = observe;
    Ok(changed)
}

/// Puts them into the `scenario` that a result keeps, so that it gives the same rows again.
pub(super) fn record(changed: Vec<(&str, Json)>, scenario: &mut Json) {
    for (key, value) in changed {
        if let Some(keys) = scenario["observe"].as_object_mut() {
            keys.retain(|own, _| canonical(own) != key);
        }
        scenario["observe"][key] = value;
    }
}

fn objection_everywhere(model: &Model, metric: Metric) -> Option<&'static str> {
    let objections: Option<Vec<&str>> =
        model.scopes().into_iter().map(|scope| model.objection(metric, scope)).collect();
    objections?.first().copied()
}

fn add_statistic(observe: &mut Observe, stat: Stat, at: Option<f64>) -> Result<()> {
    let checked = |at: f64, is_valid: bool, what: &str| {
        is_valid.then_some(at).ok_or_else(|| Error::input(format!("`--at` is {at}; for a {stat} give {what}")))
    };
    let point = |at: f64| checked(at, at >= 0.0 && at.is_finite(), "a time or a count that is not negative");
    let whole = |at: f64, least: usize, most: usize| {
        let is_valid = at.fract() == 0.0 && (least as f64..=most as f64).contains(&at);
        checked(at, is_valid, &format!("a whole number from {least} to {most}")).map(|at| at as usize)
    };
    match (stat, at) {
        (Stat::Quantile, Some(at)) => {
            insert(&mut observe.quantiles, checked(at, at > 0.0 && at < 1.0, "a share between 0 and 1, such as 0.99")?);
        }
        (Stat::Quantile, None) if observe.quantiles.is_empty() => observe.quantiles = USUAL_QUANTILES.into(),
        (Stat::Cdf, Some(at)) => insert(&mut observe.cdf_at, point(at)?),
        (Stat::Tail, Some(at)) => insert(&mut observe.tail_at, point(at)?),
        (Stat::Pmf, Some(at)) => observe.pmf_to = observe.pmf_to.max(Some(whole(at, 0, limits::ROWS)?)),
        (Stat::Pmf, None) => observe.pmf_to = observe.pmf_to.or(Some(USUAL_LAST_COUNT)),
        (Stat::Moment, Some(at)) => observe.moments = observe.moments.max(whole(at, 1, limits::MOMENTS)?),
        (Stat::Moment, None) if observe.moments == 0 => observe.moments = USUAL_MOMENTS,
        _ => {}
    }
    Ok(())
}

fn insert(points: &mut Vec<f64>, point: f64) {
    if !points.iter().any(|&own| same(own, point)) {
        points.insert(points.partition_point(|&own| own < point), point);
    }
}

fn keys_of(observe: &Observe) -> [(&'static str, Json); 6] {
    [
        ("metrics", observe.metrics.iter().map(|metric| metric.name()).collect()),
        ("cdf_at", observe.cdf_at.clone().into()),
        ("tail_at", observe.tail_at.clone().into()),
        ("quantiles", observe.quantiles.clone().into()),
        ("pmf_to", observe.pmf_to.into()),
        ("moments", observe.moments.into()),
    ]
}
