//! Reading `[run]`.

use super::field::Field;
use super::table::Table;
use super::tree::Value;
use super::{keys, range};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Run;
use crate::options::Settings;

pub(super) const AUTOMATIC: &[&str] = &["auto", "automatic"];
const DEFAULT_SEED: u64 = 1;
/// A seed from an expression is a float, and floats hold every whole number only up to here.
const LARGEST_COMPUTED_SEED: usize = 1 << f64::MANTISSA_DIGITS;

/// The run that `field` describes, if there is one, under `settings`.
pub(super) fn read(field: Option<Field>, settings: &Settings) -> Result<Run> {
    let mut run = match field {
        Some(field) => as_written(&Table::new(&field, keys::RUN)?)?,
        None => Run { seed: DEFAULT_SEED, ..Run::default() },
    };
    let is_transient = !run.times.is_empty();
    if is_transient && settings.customers.is_some() {
        return Err(Error::input("`--customers` has no meaning with `times`; set the effort with `--replicas`"));
    }

    // A length given on the spot is meant as it stands.
    let given_length = if is_transient { settings.replicas } else { settings.customers };
    if given_length.is_some() {
        run.precision = None;
    }

    run.seed = settings.seed.unwrap_or(run.seed);
    run.replicas = settings.replicas.or(run.replicas);
    run.customers = settings.customers.or(run.customers);
    run.budget = settings.budget.or(run.budget);
    run.precision = settings.precision.or(run.precision);
    run.without_controls = settings.controls.map_or(run.without_controls, |controls| !controls);
    Ok(run)
}

fn as_written(table: &Table) -> Result<Run> {
    let run = Run {
        seed: table.read("seed", seed)?.unwrap_or(DEFAULT_SEED),
        replicas: table.read("replicas", |field| positive_count(field, limits::REPLICAS))?,
        customers: table.read("customers", |field| positive_count(field, limits::CUSTOMERS))?,
        warmup: table.read("warmup", warmup)?.flatten(),
        precision: table.read("precision", precision)?,
        budget: table.read("budget", |field| positive_count(field, limits::BUDGET))?,
        without_controls: table.read("controls", switch)? == Some(false),
        times: table.read("times", times)?.unwrap_or_default(),
    };

    if !run.times.is_empty() {
        let warms_up = run.warmup.is_some_and(|customers| customers > 0);
        let steady_keys: &[&str] = if warms_up { &["customers", "warmup"] } else { &["customers"] };
        table.forbid(
            steady_keys,
            "belongs to a steady-state run, and has no meaning with `times`",
            "remove it; `replicas` sets the effort",
        )?;
    }
    Ok(run)
}

fn seed(field: &Field) -> Result<u64> {
    match field.node.value {
        Value::Whole(seed) => Ok(seed),
        _ => Ok(field.count(0, LARGEST_COMPUTED_SEED)? as u64),
    }
}

fn switch(field: &Field) -> Result<bool> {
    match field.node.value {
        Value::Bool(is_on) => Ok(is_on),
        _ => Err(field.mismatch("true or false")),
    }
}

fn positive_count(field: &Field, most: usize) -> Result<u64> {
    Ok(field.count(1, most)? as u64)
}

/// `None` leaves the choice to the simulator.
fn warmup(field: &Field) -> Result<Option<u64>> {
    if field.is_word(AUTOMATIC) {
        return Ok(None);
    }
    Ok(Some(field.count(0, limits::CUSTOMERS)? as u64))
}

fn precision(field: &Field) -> Result<f64> {
    field.number_that(|share| share > 0.0 && share < 1.0, "between 0 and 1, such as 0.01 for 1 %")
}

fn times(field: &Field) -> Result<Vec<f64>> {
    // An empty list would pass for the steady state.
    field.filled_list(limits::TIMES)?;
    range::rising_points(field, limits::TIMES, Field::non_negative)
}
