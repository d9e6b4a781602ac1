//! The assumptions that laws share, each with the reason that it gives when it fails.

use super::Outcome;
use crate::dist::{Dist, PhaseType};
use crate::model::{Class, Model, Station};

/// A reason that begins so is worth telling even without `--explain`: the law applies, but gave nothing.
pub(super) const TOO_LARGE: &str = "too large";
pub(super) const UNSETTLED: &str = "not reliable here";

/// `what` completes "it needs …".
pub(super) fn need(holds: bool, what: &str) -> Outcome {
    if holds { Ok(()) } else { Err(format!("it needs {what}")) }
}

pub(super) fn at_most(size: f64, limit: f64, what: &str) -> Outcome {
    let refusal = || {
        format!("{TOO_LARGE}: {} {what}, past its limit of {}", crate::words::number(size), crate::words::number(limit))
    };
    if size <= limit { Ok(()) } else { Err(refusal()) }
}

pub(super) fn too_slow() -> String {
    format!("{TOO_LARGE}: it would take too long")
}

pub(super) fn effort_left() -> Outcome {
    if crate::numerics::effort::is_spent() { Err(too_slow()) } else { Ok(()) }
}

pub(super) fn unsettled(what: &str) -> String {
    format!("{UNSETTLED}: {what}")
}

/// For solvers that seek a root beside 1, and so lose digits as the square of 1 − `load`.
pub(super) fn clear_of_saturation(load: f64) -> Outcome {
    if load < 1.0 - 0.9e-4 { Ok(()) } else { Err(unsettled("above a load of 0.9999 it loses too many digits")) }
}

/// A solver's check of itself.
pub(super) fn check(found: f64, right: f64, what: &str) -> Outcome {
    if (found - right).abs() <= 1e-8 * right.abs().max(1.0) {
        Ok(())
    } else {
        Err(unsettled(&format!("{what} is off by {:.1e}", found - right)))
    }
}

/// One station whose servers have speed 1.
pub(super) fn station(model: &Model) -> Outcome<&Station> {
    need(model.stations.len() == 1, "a single station")?;
    need(model.station().speeds.is_empty(), "servers of speed 1")?;
    need(
        model.classes.iter().flat_map(|class| class.service[0].entries()).all(|law| law.mean() > 0.0),
        "service that takes time",
    )?;
    Ok(model.station())
}

pub(super) fn one_server(model: &Model) -> Outcome<&Station> {
    need(station(model)?.servers == Some(1), "one server").map(|()| model.station())
}

/// Switchovers and vacations of no length are none.
pub(super) fn no_absences(model: &Model) -> Outcome {
    need(model.time_away(0) == 0.0, "a server without vacations or switchovers")
}

pub(super) fn fifo(model: &Model) -> Outcome {
    station(model)?;
    need(model.serves_in_order(0), "first come, first served").and_then(|()| no_absences(model))
}

pub(super) fn one_fifo_server(model: &Model) -> Outcome {
    one_server(model).and_then(|_| fifo(model))
}

/// One server who works whenever there is work, and loses none.
pub(super) fn conserving(model: &Model) -> Outcome {
    need(!one_server(model)?.repeats(), "that no work is repeated").and_then(|()| no_absences(model))
}

pub(super) fn one_class(model: &Model) -> Outcome<&Class> {
    need(model.classes.len() == 1, "one class").map(|()| &model.classes[0])
}

pub(super) fn poisson(model: &Model) -> Outcome {
    need(model.is_poisson(), "Poisson arrivals")
}

pub(super) fn constant_input(model: &Model) -> Outcome {
    need(!model.classes.iter().any(Class::varies), "input that does not vary in time")
}

pub(super) fn finite_variances(model: &Model) -> Outcome {
    need(
        model.durations().chain(model.classes.iter().map(Class::gap)).all(|law| law.scv().is_finite()),
        "finite variances",
    )
}

/// `what` is "arrivals" or "service".
pub(super) fn phase_type(law: &Dist, what: &str) -> Outcome<PhaseType> {
    law.phase_type().ok_or_else(|| format!("it needs phase-type {what}, of at most {} phases", crate::limits::PHASES))
}
