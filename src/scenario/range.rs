//! A field read as a list of points, which may be written as a range.

use super::field::Field;
use super::number::ROUNDING;
use super::table::Table;
use crate::error::Result;
use crate::numerics::same;
use crate::words;

pub(super) const KEYS: &[&str] = &["from", "to", "step"];
/// A point that misses `to` or 0 by this share of a step lands on it.
const NEAR_MISS: f64 = 1e-9;
/// Every decimal of this many digits survives as a float.
const DECIMAL_DIGITS: usize = 15;

/// A list of numbers, or `{ from, to, step }`, which includes `to` if a step lands on it.
pub(super) fn points<'a>(field: &Field<'a>, most: usize, read: impl Fn(&Field<'a>) -> Result<f64>) -> Result<Vec<f64>> {
    if !field.is_table() {
        return field.list(most)?.iter().map(read).collect();
    }

    let range = Table::new(field, KEYS)?;
    let from = read(&range.need("from")?)?;
    let to_field = range.need("to")?;
    let step = range.need("step")?.positive()?;
    to_field.number_that(|to| to >= from, "at least `from`")?;
    let to = read(&to_field)?;

    let steps = ((to - from) / step * (1.0 + ROUNDING) + NEAR_MISS).floor();
    if steps >= most as f64 {
        let count = words::number(steps + 1.0);
        let message = format!("`{}` has {count} points, past the limit of {}", field.key(), words::count(most));
        return Err(field.error(&message, "take a larger `step`"));
    }
    Ok((0..=steps as usize).map(|index| point(from, step, index)).collect())
}

/// The same points in rising order, each once.
pub(super) fn rising_points<'a>(
    field: &Field<'a>,
    most: usize,
    read: impl Fn(&Field<'a>) -> Result<f64>,
) -> Result<Vec<f64>> {
    let mut points = points(field, most, read)?;
    points.sort_by(f64::total_cmp);
    points.dedup_by(|later, earlier| same(*later, *earlier));
    Ok(points)
}

/// Rounded so that three steps of 0.1 from 0 give 0.3.
fn point(from: f64, step: f64, index: usize) -> f64 {
    let value = from + index as f64 * step;
    if value.abs() <= NEAR_MISS * step {
        return 0.0;
    }
    words::rounded(value, DECIMAL_DIGITS).parse().unwrap_or(value)
}
