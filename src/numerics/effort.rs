//! A meter of arithmetic, so that a solver gives up after the same work on every machine.
//!
//! A clock would make the set of rows depend on the machine's speed. One unit is about a nanosecond.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static LEFT: Cell<f64> = const { Cell::new(f64::INFINITY) };
    static HAS_FALLEN_SHORT: Cell<bool> = const { Cell::new(false) };
    static CANCEL: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

pub(crate) fn spend(units: f64) {
    LEFT.set(LEFT.get() - units);
}

pub(crate) fn is_spent() -> bool {
    !affords(f64::MIN_POSITIVE) || is_cancelled()
}

/// Whoever asks leaves the work undone if it cannot be afforded.
pub(crate) fn affords(units: f64) -> bool {
    let is_enough = units <= LEFT.get();
    if !is_enough {
        HAS_FALLEN_SHORT.set(true);
    }
    is_enough
}

/// Also says whether `work` left something undone that more effort around this call would have done.
pub(crate) fn watching<R>(work: impl FnOnce() -> R) -> (R, bool) {
    let earlier = HAS_FALLEN_SHORT.replace(false);
    let result = work();
    let fell_short = HAS_FALLEN_SHORT.get();
    HAS_FALLEN_SHORT.set(earlier || fell_short);
    (result, fell_short)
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
    let earlier = HAS_FALLEN_SHORT.get();
    LEFT.set(allowance);
    let result = work();
    // More effort outside would not have raised this allowance.
    if allowance < outer {
        HAS_FALLEN_SHORT.set(earlier);
    }
    let used = allowance - LEFT.get();
    LEFT.set(outer - used);
    (result, used)
}

/// Runs `work` so that `reserve` is left for what follows it.
pub(crate) fn keeping<R>(reserve: f64, work: impl FnOnce() -> R) -> R {
    spend(reserve);
    let result = work();
    spend(-reserve);
    result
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

#[cfg(test)]
mod tests {
    use super::*;

    fn falls_short(allowance: f64, work: impl FnOnce()) -> bool {
        let ((_, fell_short), _) = within(allowance, || watching(work));
        fell_short
    }

    fn spend_and_look(units: f64) {
        spend(units);
        is_spent();
    }

    #[test]
    fn only_a_lack_of_the_outer_effort_counts_as_falling_short() {
        let with_own_limit = || within(5.0, || spend_and_look(6.0)).0;
        assert!(!falls_short(10.0, with_own_limit));
        assert!(falls_short(4.0, with_own_limit));
        assert!(falls_short(10.0, || keeping(6.0, with_own_limit)));
        assert!(!falls_short(10.0, || keeping(6.0, || spend_and_look(3.0))));
    }
}
