//! The laws on paths over time: what each is about, and the features that it covers.

use crate::check::coverage::{
    ALL_ARE_SERVED, ANY_VARIATION, CAN_LEAVE_IN_ORDER, ONE_UNINTERRUPTED_SERVER, OVER_TIME, STARTS_IN_ORDER,
};
use crate::check::law::PathLaw;
use crate::model::Feature::*;
use crate::model::Features;

#[cfg(test)]
pub(in crate::check) const ALL: &[PathLaw] =
    &[LITTLE, L_FROM_S, Q_FROM_W, L_BY_STATE, Q_BY_STATE, JOINT, L_FROM_Q, DEPARTURES, INFINITE_SERVERS];

const ALL_ARE_SERVED_OVER_TIME: Features = ALL_ARE_SERVED.union(ANY_VARIATION);
const SHIFTS: Features = Features::of(&[Shifts, InterruptingShifts]);
const NOT_POISSON: Features = Features::of(&[RenewalArrivals, ArrivalSchedule, OrdinaryStart]);

pub(super) const LITTLE: PathLaw = PathLaw {
    method: "little",
    system: "any system: E L(t) from the sojourns of earlier arrivals",
    source: "Bertsimas and Mourtzinou (1995), Corollary 1 and Theorem 6, corrected",
    covers: ALL_ARE_SERVED_OVER_TIME.union(SHIFTS).and(&[Routing, Blocking, Capacity, Patience, Trace]),
    forcible: Features::NONE,
};

pub(super) const L_FROM_S: PathLaw = PathLaw {
    method: "distributional",
    system: "no overtaking: L(t) and Q(t) from earlier times",
    source: "Bertsimas and Mourtzinou (1995), Theorems 3 and 4, corrected",
    covers: CAN_LEAVE_IN_ORDER.union(ANY_VARIATION).and(&[Routing]),
    forcible: ALL_ARE_SERVED_OVER_TIME,
};

pub(super) const Q_FROM_W: PathLaw = PathLaw { covers: STARTS_IN_ORDER.union(ANY_VARIATION).union(SHIFTS), ..L_FROM_S };

/// The fresh arrivals after a customer go on from the state that its own left.
pub(super) const L_BY_STATE: PathLaw = PathLaw {
    method: "distributional-by-state",
    system: "no overtaking, batches or correlated arrivals: L(t) and Q(t) from earlier times and states",
    source: "Bertsimas and Mourtzinou (1995), Theorems 3 and 4, conditioned on the state after an arrival",
    ..L_FROM_S
};

pub(super) const Q_BY_STATE: PathLaw = PathLaw { covers: Q_FROM_W.covers, ..L_BY_STATE };

/// With streams that are not Poisson it is an approximation.
pub(super) const JOINT: PathLaw = PathLaw {
    method: "joint-from-s",
    system: "several classes, FIFO: total and joint counts",
    source: "Bertsimas and Mourtzinou (1995), Theorem 5",
    covers: OVER_TIME.union(NOT_POISSON).and(&[
        SeveralClasses,
        InstantService,
        Speeds,
        Setup,
        Vacations,
        GatedVisits,
        LimitedVisits,
    ]),
    forcible: ALL_ARE_SERVED_OVER_TIME,
};

pub(super) const L_FROM_Q: PathLaw = PathLaw {
    method: "l-from-q",
    system: "one server: E L(t) from E Q(t)",
    source: "Bertsimas and Mourtzinou (1995), Proposition 3",
    covers: ONE_UNINTERRUPTED_SERVER.union(ANY_VARIATION).and(&[ShortestJob]),
    forcible: ALL_ARE_SERVED_OVER_TIME,
};

pub(super) const DEPARTURES: PathLaw = PathLaw {
    method: "departure",
    system: "Poisson arrivals, no overtaking: those left behind, from the sojourn",
    source: "Fralix and Riaño (2008), Theorem 3.3",
    covers: OVER_TIME.and(&[
        Series,
        SeveralServers,
        InfiniteServers,
        Speeds,
        InstantService,
        InitialCustomers,
        Setup,
        Vacations,
        GatedVisits,
        LimitedVisits,
    ]),
    forcible: NOT_POISSON,
};

pub(super) const INFINITE_SERVERS: PathLaw = PathLaw {
    method: "factorial-moments",
    system: "M(t)/G(t)/∞: the whole count from its mean",
    source: "Fralix and Riaño (2008), Theorem 3.4",
    covers: OVER_TIME.and(&[InfiniteServers, SeveralClasses, InstantService]),
    forcible: NOT_POISSON.and(&[InitialCustomers]),
};
