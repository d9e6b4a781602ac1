//! Simple figures of the values in a log's first rows. A value is NaN where its cell has none.

use crate::units::{DAY, HOUR, MINUTE};

/// Values that differ by less than this share of their size are the same.
const ROUNDING: f64 = 1e-9;

pub(super) fn known(values: &[f64]) -> impl Iterator<Item = f64> + Clone {
    values.iter().copied().filter(|value| value.is_finite())
}

/// NaN if there is none.
pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

pub(super) fn quantile(values: impl Iterator<Item = f64>, probability: f64) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.get((probability * values.len() as f64) as usize).copied().unwrap_or(f64::NAN)
}

pub(super) fn least(values: &[f64]) -> f64 {
    known(values).fold(f64::INFINITY, f64::min)
}

pub(super) fn most(values: &[f64]) -> f64 {
    known(values).fold(f64::NEG_INFINITY, f64::max)
}

pub(super) fn range(values: &[f64]) -> f64 {
    most(values) - least(values)
}

/// Of the known values; 0 if there is none.
pub(super) fn share(values: &[f64], test: impl Fn(f64) -> bool) -> f64 {
    known(values).filter(|&value| test(value)).count() as f64 / known(values).count().max(1) as f64
}

/// Row by row.
pub(super) fn differences(later: &[f64], earlier: &[f64]) -> Vec<f64> {
    later.iter().zip(earlier).map(|(later, earlier)| later - earlier).collect()
}

/// From each known value to the next, where they differ.
pub(super) fn changes(values: &[f64]) -> Vec<f64> {
    known(values).zip(known(values).skip(1)).map(|(value, next)| next - value).filter(|&step| step != 0.0).collect()
}

/// From −1 where the values only fall to 1 where they only rise.
pub(super) fn direction(values: &[f64]) -> f64 {
    let changes = changes(values);
    share(&changes, |step| step > 0.0) - share(&changes, |step| step < 0.0)
}

/// Whether they nearly always change by one step, as row numbers and the parts of a date do.
pub(super) fn is_regular(values: &[f64]) -> bool {
    const LEAST_SHARE: f64 = 0.7;
    let changes = changes(values);
    let usual = median(changes.iter().copied());
    changes.len() > 1 && share(&changes, |step| (step - usual).abs() <= ROUNDING * usual.abs()) >= LEAST_SHARE
}

pub(super) fn are_whole(values: &[f64]) -> bool {
    known(values).all(|value| value.fract() == 0.0)
}

/// Whether 0 is far more frequent than rounding would make it.
pub(super) fn has_atom_at_zero(values: &[f64]) -> bool {
    const TIMES_AS_FREQUENT: f64 = 3.0;
    let smallest = known(values).filter(|&value| value > 0.0).fold(f64::INFINITY, f64::min);
    share(values, |value| value == 0.0) > TIMES_AS_FREQUENT * share(values, |value| value == smallest)
}

/// From −1 to 1: how much more often than not a value and the next lie on the same side of the median.
pub(super) fn persistence(values: &[f64]) -> f64 {
    let middle = median(known(values));
    let above = share(values, |value| value > middle);
    let pairs = known(values).zip(known(values).skip(1));
    let both_above = pairs.filter(|&(value, next)| value > middle && next > middle).count() as f64;
    (both_above / known(values).count() as f64 - above * above) / (above * (1.0 - above))
}

/// The coarsest usual step to which all `times` are rounded, or else 0. They may be `in_seconds`.
pub(super) fn grain(times: impl Iterator<Item = f64> + Clone, in_seconds: bool) -> f64 {
    /// A time that misses a multiple of a step by less than this share of it was rounded to it.
    const SLACK: f64 = 1e-3;
    const MOST_LOOKED_AT: usize = 20_000;
    const DECIMALS: [f64; 7] = [1.0, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6];
    let of_the_clock = [DAY, HOUR, MINUTE].into_iter().filter(|_| in_seconds);
    let is_whole = |steps: f64, step: f64| (steps - steps.round()).abs() * step.max(1.0) < SLACK;
    let fits_all = |&step: &f64| times.clone().take(MOST_LOOKED_AT).all(|time| is_whole(time / step, step));
    of_the_clock.chain(DECIMALS).find(fits_all).unwrap_or(0.0)
}
