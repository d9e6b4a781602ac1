//! A meter of arithmetic, so that a solver gives up after the same work on every machine.
//!
//! A clock would make the set of rows depend on the machine's speed. One unit is about a nanosecond.

use std::cell::Cell;

thread_local! {
    static LEFT: Cell<f64> = const { Cell::new(f64::INFINITY) };
}

pub(crate) fn spend(units: f64) {
    LEFT.set(LEFT.get() - units);
}

pub(crate) fn is_spent() -> bool {
    LEFT.get() <= 0.0
}

/// Runs `work` with an allowance of its own, and says how much it used.
pub(crate) fn within<R>(allowance: f64, work: impl FnOnce() -> R) -> (R, f64) {
    let outer = LEFT.replace(allowance);
    let result = work();
    (result, allowance - LEFT.replace(outer))
}
