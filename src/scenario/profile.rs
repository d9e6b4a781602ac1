//! Reading a rate profile.

use std::f64::consts::TAU;

use serde_json::{Value as Json, json};

use super::columns::NumberColumns;
use super::distribution::{MOST_INLINED, columns_of_file};
use super::field::Field;
use super::number::ROUNDING;
use super::table::Table;
use crate::dist::Profile;
use crate::error::Result;
use crate::words;

pub(super) const KEYS: &[&str] =
    &["times", "values", "shape", "period", "file", "decimal", "base", "amplitude", "phase"];
pub(super) const MOST_PIECES: usize = 2_000_000;

/// How the rate gets from one breakpoint to the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Interpolation {
    Steps,
    Linear,
}

pub(super) const SHAPES: [(&str, Interpolation); 3] =
    [("steps", Interpolation::Steps), ("step", Interpolation::Steps), ("linear", Interpolation::Linear)];

/// The rate at each of at least one time.
struct Breakpoints {
    times: Vec<f64>,
    rates: Vec<f64>,
}

pub(super) fn read(field: &Field) -> Result<Profile> {
    let table = Table::new(field, KEYS)?;
    if table.has("base") || table.has("amplitude") { sinusoid(&table) } else { piecewise(&table) }
}

fn sinusoid(table: &Table) -> Result<Profile> {
    table.forbid(
        &["times", "values", "shape", "file", "decimal"],
        "has no meaning for a sinusoid",
        "give either `base` and `amplitude`, or `times` and `values`",
    )?;
    let base = table.need("base")?.positive()?;
    let is_within_base = |amplitude: f64| amplitude.abs() <= base * (1.0 + ROUNDING);
    let amplitude =
        table.need("amplitude")?.number_that(is_within_base, "no larger than `base`, lest the rate be negative")?;
    let phase = table.read("phase", Field::number)?.unwrap_or(0.0);
    let period = table.need("period")?.positive()?;
    Ok(Profile::sinusoid(base, amplitude.clamp(-base, base), period, phase % TAU))
}

fn piecewise(table: &Table) -> Result<Profile> {
    table.forbid(&["phase"], "belongs to a sinusoid", "remove it, or give `base`, `amplitude` and `period`")?;
    let shape = table.read("shape", |shape| shape.choice(&SHAPES))?.unwrap_or(Interpolation::Steps);
    let period = table.read("period", Field::positive)?;

    let points = if table.has("file") { from_file(table, shape, period)? } else { from_lists(table)? };
    if let Some(period) = table.get("period") {
        period.number_that(|period| points.fit_within(period, shape), "later than the last of the times")?;
    }
    Ok(Profile::pieces(&points.times, &points.rates, shape == Interpolation::Linear, period))
}

fn from_lists(table: &Table) -> Result<Breakpoints> {
    table.forbid(&["decimal"], "belongs to a file", "remove it")?;
    let times_field = table.need("times")?;
    let times = times_field.list_of(MOST_PIECES, Field::non_negative)?;
    let rates = table.need("values")?.matching_list(times.len(), Field::non_negative)?;
    check_times(&times, "rate", &times_field)?;
    Ok(Breakpoints { times, rates })
}

fn from_file(table: &Table, shape: Interpolation, period: Option<f64>) -> Result<Breakpoints> {
    table.forbid(&["times", "values"], "cannot stand beside `file`", "give either `file`, or `times` and `values`")?;
    let data = columns_of_file(table, &["time", "rate"])?;

    let (times, rates) = rows_in_order(&data);
    let points = Breakpoints { times, rates };

    check_times(&points.times, "rate", &table.need("file")?)?;
    if points.times.len() <= MOST_INLINED {
        table.field.resolves_to(points.to_json(shape, period));
    }
    Ok(points)
}

/// The times and the values of a file, whose rows may come in any order, and may repeat.
pub(super) fn rows_in_order(data: &NumberColumns) -> (Vec<f64>, Vec<f64>) {
    let mut rows: Vec<(f64, f64)> = data.columns[0].iter().copied().zip(data.columns[1].iter().copied()).collect();
    rows.sort_by(|(time, _), (other_time, _)| time.total_cmp(other_time));
    rows.dedup();
    rows.into_iter().unzip()
}

/// The times must rise from 0. `what` is given at each, and an error points at `place`.
pub(super) fn check_times(times: &[f64], what: &str, place: &Field) -> Result<()> {
    if times[0] != 0.0 {
        let message = format!("the {what} before time {} is not given", words::given(times[0]));
        return Err(place.error(&message, "start the times at 0"));
    }
    for &[earlier, later] in times.array_windows() {
        if later <= earlier {
            let message = format!("the time {} follows {}", words::given(later), words::given(earlier));
            return Err(place.error(&message, &format!("give each time once, with one {what}, in rising order")));
        }
    }
    Ok(())
}

impl Breakpoints {
    /// A closing point at the period itself ends the last line, or repeats the first step.
    fn fit_within(&self, period: f64, shape: Interpolation) -> bool {
        let last_time = self.times[self.times.len() - 1];
        let can_close = shape == Interpolation::Linear || self.rates.last() == self.rates.first();
        period > last_time || (period == last_time && can_close)
    }

    fn to_json(&self, shape: Interpolation, period: Option<f64>) -> Json {
        let shape = match shape {
            Interpolation::Steps => "steps",
            Interpolation::Linear => "linear",
        };
        let mut profile = json!({ "times": self.times, "values": self.rates, "shape": shape });
        if let Some(period) = period {
            profile["period"] = period.into();
        }
        profile
    }
}
