//! What a law needs beyond the features that it covers, each with the reason that it gives when it fails.

use std::sync::Arc;

use super::decline::{Decline, Outcome};
use crate::dist::{Dist, MarkovArrivals, PhaseType};
use crate::limits;
use crate::numerics::effort;
use crate::words::number;

/// A load of 0.9999, with room for its rounding.
const HIGHEST_LOAD: f64 = 1.0 - 0.9e-4;
/// A hundredth of the error that exact rows may have.
const CHECK_TOLERANCE: f64 = 1e-8;

/// `what` completes "it needs …".
pub(super) fn need(holds: bool, what: &str) -> Outcome {
    if holds { Ok(()) } else { Err(Decline::needs(what)) }
}

/// `what` is "arrivals" or "service".
pub(super) fn phase_type(law: &Dist, what: &str) -> Outcome<PhaseType> {
    law.phase_type().ok_or_else(|| Decline::Needs(format!("phase-type {what}, of at most {} phases", limits::PHASES)))
}

/// The instants of a stream that has these `phases`, or else independent gaps with the law `gap`.
pub(super) fn markovian(gap: &Dist, phases: Option<&Arc<MarkovArrivals>>) -> Outcome<Arc<MarkovArrivals>> {
    match phases {
        Some(phases) => Ok(phases.clone()),
        None => Ok(Arc::new(MarkovArrivals::renewal(&phase_type(gap, "arrivals")?))),
    }
}

/// `what` names the things that `size` counts.
pub(super) fn at_most(size: f64, limit: f64, what: &str) -> Outcome {
    if size <= limit {
        return Ok(());
    }
    Err(Decline::TooLarge(format!("{} {what}, past its limit of {}", number(size), number(limit))))
}

/// So that hopeless work is declined before it is begun.
pub(super) fn affordable(operations: f64) -> Outcome {
    if effort::affords(operations) { Ok(()) } else { at_most(operations, effort::left(), "operations") }
}

pub(super) fn effort_left() -> Outcome {
    if effort::is_spent() { Err(Decline::too_slow()) } else { Ok(()) }
}

/// For solvers that seek a root beside 1, and so lose digits as the square of 1 − `load`.
pub(super) fn clear_of_saturation(load: f64) -> Outcome {
    if load < HIGHEST_LOAD {
        return Ok(());
    }
    Err(Decline::unreliable("above a load of 0.9999 it loses too many digits"))
}

/// A solver's check of itself.
pub(super) fn check(found: f64, right: f64, what: &str) -> Outcome {
    let error = found - right;
    if error.abs() <= CHECK_TOLERANCE * right.abs().max(1.0) {
        return Ok(());
    }
    Err(Decline::Unreliable(format!("{what} is off by {error:.1e}")))
}
