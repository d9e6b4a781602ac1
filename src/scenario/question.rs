//! Reading `[run]` and `[observe]`.

use super::reader::{Field, Table};
use super::tree::Value;
use crate::error::{Error, Result};
use crate::model::{Model, Observe, Run};
use crate::numerics::same;
use crate::options::Settings;
use crate::table::Metric;
use crate::{limits, words};

fn ordered(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values.dedup_by(|a, b| same(*a, *b));
    values
}

pub(super) fn run(table: Option<&Table>, options: &Settings) -> Result<Run> {
    let mut run = table.map_or(Ok(Run { seed: 1, ..Run::default() }), written_run)?;
    if options.customers.is_some() && !run.times.is_empty() {
        return Err(Error::input("`--customers` has no meaning with `times`; set the effort with `--replicas`"));
    }
    run.seed = options.seed.unwrap_or(run.seed);
    run.replicas = options.replicas.or(run.replicas);
    run.customers = options.customers.or(run.customers);
    run.budget = options.budget.or(run.budget);
    // A length given on the spot is meant as it stands.
    let length_given = if run.times.is_empty() { options.customers } else { options.replicas }.is_some();
    run.precision = options.precision.or(run.precision.filter(|_| !length_given));
    Ok(run)
}

fn written_run(table: &Table) -> Result<Run> {
    let count = |key, most| table.read(key, |field| field.count(1, most).map(|count| count as u64));
    let seed = |field: &Field| match field.node.value {
        Value::Whole(seed) => Ok(seed),
        _ => field.count(0, 1 << 53).map(|seed| seed as u64),
    };
    let warmup = |field: &Field| match field.is_word(&["auto", "automatic"]) {
        true => Ok(None),
        false => field.count(0, limits::CUSTOMERS).map(|warmup| Some(warmup as u64)),
    };
    let times =
        |field: &Field| field.filled_list(limits::TIMES).and_then(|_| field.grid(limits::TIMES, Field::non_negative));
    let run = Run {
        seed: table.read("seed", seed)?.unwrap_or(1),
        replicas: count("replicas", limits::REPLICAS)?,
        customers: count("customers", limits::CUSTOMERS)?,
        warmup: table.read("warmup", warmup)?.flatten(),
        precision: table.read("precision", |field| {
            field.number_that(|share| share > 0.0 && share < 1.0, "between 0 and 1, such as 0.01 for 1 %")
        })?,
        budget: count("budget", limits::CUSTOMERS * 1000)?,
        times: ordered(table.read("times", times)?.unwrap_or_default()),
    };
    if !run.times.is_empty() {
        let unused: &[&str] =
            if run.warmup.is_some_and(|warmup| warmup > 0) { &["customers", "warmup"] } else { &["customers"] };
        table.forbid(
            unused,
            "belongs to a steady-state run, and has no meaning with `times`",
            "remove it; `replicas` sets the effort",
        )?;
    }
    Ok(run)
}

/// Fills in `model.observe`, and refuses what does not apply or is too much.
pub(super) fn observe(table: Option<&Table>, model: &mut Model) -> Result<()> {
    let mut observe = Observe { metrics: Metric::OBSERVABLE.into(), ..Observe::default() };
    if let Some(table) = table {
        let metric = |field: &Field| {
            let metric = field.choice(&Metric::OBSERVABLE.map(|metric| (metric.name(), metric)))?;
            let objections: Option<Vec<_>> =
                model.scopes().into_iter().map(|scope| model.objection(metric, scope)).collect();
            objections.map_or(Ok(metric), |reasons| {
                Err(field
                    .error(&format!("`{metric}` cannot be given here: {}", reasons[0]), "remove it from `metrics`"))
            })
        };
        if let Some(asked) =
            table.read("metrics", |list| list.filled_list(100)?.iter().map(metric).collect::<Result<Vec<_>>>())?
        {
            observe.metrics.retain(|metric| asked.contains(metric));
        }
        let inside = |field: &Field| field.number_that(|p| p > 0.0 && p < 1.0, "between 0 and 1, such as 0.99");
        observe.cdf_at =
            ordered(table.read("cdf_at", |field| field.grid(limits::POINTS, Field::non_negative))?.unwrap_or_default());
        observe.quantiles =
            ordered(table.read("quantiles", |field| field.grid(limits::POINTS, inside))?.unwrap_or_default());
        observe.pmf_to = table.read("pmf_to", |field| field.count(0, limits::ROWS))?;
        observe.joint_to = table.read("joint_to", |field| field.count(0, limits::ROWS))?;
        observe.moments = table.read("moments", |field| field.count(0, limits::MOMENTS))?.unwrap_or(0);
        if !observe.has(Metric::L) {
            table.forbid(&["joint_to"], "needs the metric `L`", "add \"L\" to `metrics`")?;
        }
    }
    model.observe = observe;
    let (mut subjects, mut rows) = (0.0, model.joint_cells() as f64);
    for (scope, &metric) in
        model.scopes().into_iter().flat_map(|scope| model.observe.metrics.iter().map(move |metric| (scope, metric)))
    {
        let points = if metric.is_count() { model.observe.pmf_length(metric) } else { model.observe.cdf_at.len() };
        let groups = model.groups_of(metric, scope).len() as f64;
        subjects += groups;
        rows += groups * (2 + model.observe.moments + points + model.observe.quantiles.len()) as f64;
    }
    let times = model.run.times.len().max(1) as f64;
    let too_many = |count: f64, what: &str, limit: usize| {
        let count = if count < 1e15 { words::count(count as u64) } else { "more than 1e15".into() };
        let message = format!("the scenario asks for {count} {what}, past the limit of {}", words::count(limit));
        let help = "name fewer `metrics` or `times`, or lower `pmf_to` and `joint_to`";
        Err(table.map_or_else(|| Error::input(format!("{message}; {help}")), |table| table.field.error(&message, help)))
    };
    if rows * times > limits::ROWS as f64 {
        return too_many(rows * times, "rows", limits::ROWS);
    }
    if !model.observe.quantiles.is_empty() && subjects * times > limits::DISTRIBUTIONS_WITH_QUANTILES as f64 {
        return too_many(subjects * times, "distributions with quantiles", limits::DISTRIBUTIONS_WITH_QUANTILES);
    }
    Ok(())
}
