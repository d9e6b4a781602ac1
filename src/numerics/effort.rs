//! A meter of arithmetic, so that a solver gives up after the same work on every machine.
//!
//! A clock would make the set of rows depend on the machine's speed. One unit is about a nanosecond.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static LEFT: Cell<f64> = const { Cell::new(f64::INFINITY) };
    static CANCEL: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

pub(crate) fn spend(units: f64) {
    LEFT.set(LEFT.get() - units);
}

pub(crate) fn is_spent() -> bool {
    LEFT.get() <= 0.0 || is_cancelled()
}

fn is_cancelled() -> bool {
    CANCEL.with_borrow(|flag| flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)))
}

pub(crate) fn left() -> f64 {
    LEFT.get()
}

/// Runs `work` with at most `allowance` of what is left, and says how much it used.
pub(crate) fn within<R>(allowance: f64, work: impl FnOnce() -> R) -> (R, f64) {
    let outer = LEFT.get();
    let allowance = allowance.min(outer);
    LEFT.set(allowance);
    let result = work();
    let used = allowance - LEFT.get();
    LEFT.set(outer - used);
    (result, used)
}

/// For work whose result is kept for later callers. Counted, it would make their effort depend on who came first.
pub(crate) fn uncounted<R>(work: impl FnOnce() -> R) -> R {
    let outer = LEFT.replace(f64::INFINITY);
    let result = work();
    LEFT.set(outer);
    result
}

/// Runs `work` so that all effort counts as spent once `flag` is set.
pub(crate) fn until<R>(flag: &Arc<AtomicBool>, work: impl FnOnce() -> R) -> R {
    let outer = CANCEL.replace(Some(flag.clone()));
    let result = work();
    CANCEL.set(outer);
    result
}
