//! About how many nanoseconds a draw from a law takes, beyond those of an exponential one.

use crate::dist::{Dist, PhaseType};

/// Of a draw that is not exponential, and of each stay in a phase where it goes from phase to phase.
pub(super) const DRAW: f64 = 8.0;
const STAY_IN_PHASE: f64 = 12.0;
/// Of finding a quantile; and of that for each cubed phase, where it takes matrix exponentials.
const INVERSION: f64 = 3_000.0;
const INVERSION_BY_PHASES: f64 = 10_000.0;

pub(super) fn of_draw(law: &Dist) -> f64 {
    if !law.parts().is_empty() {
        return DRAW + law.components().map(|(_, part)| DRAW + of_draw(part)).sum::<f64>();
    }
    if law.is_exponential() || law.fixed().is_some() {
        return 0.0;
    }
    DRAW + STAY_IN_PHASE * phases_walked(law).map_or(0.0, |phases| phases.mean_stays())
}

pub(super) fn of_inversion(law: &Dist) -> f64 {
    if !law.parts().is_empty() {
        return law.components().map(|(_, part)| of_inversion(part)).sum();
    }
    INVERSION + INVERSION_BY_PHASES * phases_walked(law).map_or(0.0, |phases| (phases.order() as f64).powi(3))
}

/// Of a law that is followed from phase to phase.
pub(super) fn phases_walked(law: &Dist) -> Option<PhaseType> {
    if law.gamma().is_some() { None } else { law.phase_type() }
}
