//! The laws on paths in steady state: what each is about, and the features that it covers.

use crate::check::coverage::{
    ALL_ARE_SERVED, ANY_FATE, ANY_INPUT, ANY_OPEN_SYSTEM, CAN_LEAVE_IN_ORDER, ONE_UNINTERRUPTED_SERVER, RENEWAL_INPUT,
    STARTS_IN_ORDER, UNINTERRUPTED,
};
use crate::check::law::PathLaw;
use crate::model::Feature::*;
use crate::model::{Features, Model};

#[cfg(test)]
pub(in crate::check) const ALL: &[PathLaw] = &[
    LITTLE,
    THROUGHPUT,
    BUSY_SERVERS,
    ABANDONMENT,
    PASTA,
    FORCED_FLOW,
    ARRIVAL_THEOREM,
    AT_STATION,
    L_FROM_S,
    Q_FROM_W,
    L_BY_STATE,
    Q_BY_STATE,
    SECOND_MOMENT,
    MOMENTS_OF_L,
    MOMENTS_OF_Q,
    MEAN_L_FROM_Q,
    SPREAD_OF_L_FROM_Q,
    JOINT_FROM_S,
    JOINT_FROM_W,
    DECOMPOSITION,
    WORK_FROM_W,
    CONSERVATION,
    INVERSE,
];

pub(super) const LITTLE: PathLaw = PathLaw {
    method: "little",
    system: "any system: L from S, and Q from W",
    source: "Little (1961)",
    covers: ANY_FATE,
    forcible: Features::NONE,
};

pub(super) const THROUGHPUT: PathLaw = PathLaw {
    method: "flow",
    system: "service systems and networks: the throughput and the busy servers, from the shares that are lost and give up",
    source: "Denning and Buzen (1978), the utilization law",
    covers: ANY_FATE,
    forcible: Features::NONE,
};

pub(super) const BUSY_SERVERS: PathLaw = PathLaw {
    covers: UNINTERRUPTED.union(Features::ORDERS_BY_LOT_OR_SIZE).and(&[
        Series,
        Routing,
        InfiniteServers,
        ProcessorSharing,
        Resume,
        Capacity,
        Patience,
        ClosedClass,
    ]),
    ..THROUGHPUT
};

pub(super) const ABANDONMENT: PathLaw = PathLaw {
    method: "abandonment",
    system: "exponential patience: the share that gives up, from Q",
    source: "Palm (1946)",
    ..THROUGHPUT
};

pub(super) const PASTA: PathLaw = PathLaw {
    method: "pasta",
    system: "service systems and networks with Poisson arrivals: what all arrivals find, from L",
    source: "Wolff (1982)",
    ..THROUGHPUT
};

pub(super) const FORCED_FLOW: PathLaw = PathLaw {
    method: "forced-flow",
    system: "networks: each station's throughput from the whole one's, and the time of a passage from the visits'",
    source: "Denning and Buzen (1978)",
    ..THROUGHPUT
};

pub(super) const ARRIVAL_THEOREM: PathLaw = PathLaw {
    method: "arrival-theorem",
    system: "networks of product form: what arrivals find at a station, from L",
    source: "Lavenberg and Reiser (1980); Sevcik and Mitrani (1981)",
    covers: Model::FEATURES_OF_PRODUCT_FORM,
    forcible: ANY_FATE,
};

pub(super) const L_FROM_S: PathLaw = PathLaw {
    method: "distributional",
    system: "no overtaking: the counts from the times",
    source: "Haji and Newell (1971); Bertsimas and Nakazato (1995), Theorem 1",
    covers: CAN_LEAVE_IN_ORDER.and(&[Routing]),
    forcible: ANY_OPEN_SYSTEM,
};

pub(super) const Q_FROM_W: PathLaw = PathLaw { covers: STARTS_IN_ORDER.and(&[Patience]), ..L_FROM_S };

pub(super) const AT_STATION: PathLaw = PathLaw { covers: STARTS_IN_ORDER.and(&[Routing]), ..L_FROM_S };

pub(super) const L_BY_STATE: PathLaw = PathLaw {
    method: "distributional-by-state",
    system: "no overtaking, batches or correlated arrivals: the counts from the times and the state after each arrival",
    source: "Haji and Newell (1971), conditioned on that state",
    forcible: Features::NONE,
    ..L_FROM_S
};

pub(super) const Q_BY_STATE: PathLaw = PathLaw { covers: Q_FROM_W.covers, ..L_BY_STATE };

pub(super) const SECOND_MOMENT: PathLaw = PathLaw {
    method: "second-moment",
    system: "no overtaking: E L² from S and the renewal function",
    source: "Bertsimas and Nakazato (1995), Theorem 5, corrected",
    covers: CAN_LEAVE_IN_ORDER.and(&[Routing]),
    forcible: ALL_ARE_SERVED,
};

/// Only the class that is counted must be Poisson.
pub(super) const MOMENTS_OF_L: PathLaw = PathLaw {
    method: "factorial-moments",
    system: "no overtaking, Poisson arrivals: the moments of counts from those of times",
    source: "Brumelle (1972); Bertsimas and Nakazato (1995), §3.1",
    covers: CAN_LEAVE_IN_ORDER.and(&[Routing]),
    forcible: ANY_OPEN_SYSTEM,
};

pub(super) const MOMENTS_OF_Q: PathLaw = PathLaw { covers: STARTS_IN_ORDER.and(&[Patience]), ..MOMENTS_OF_L };

pub(super) const MEAN_L_FROM_Q: PathLaw = PathLaw {
    method: "l-from-q",
    system: "L from Q and those in service",
    source: "Bertsimas and Mourtzinou (1996), proof of Theorem 5",
    covers: UNINTERRUPTED.and(&[ShortestJob]),
    forcible: ALL_ARE_SERVED,
};

pub(super) const SPREAD_OF_L_FROM_Q: PathLaw =
    PathLaw { covers: ONE_UNINTERRUPTED_SERVER.and(&[ShortestJob]), ..MEAN_L_FROM_Q };

/// With streams that are not Poisson it is an approximation.
pub(super) const JOINT_FROM_S: PathLaw = PathLaw {
    method: "joint-from-s",
    system: "several classes, FIFO: joint counts from S",
    source: "Bertsimas and Mourtzinou (1993), Theorem 2",
    covers: RENEWAL_INPUT,
    forcible: ALL_ARE_SERVED,
};

pub(super) const JOINT_FROM_W: PathLaw = PathLaw {
    method: "joint-from-w",
    system: "several classes, FIFO: joint counts from W",
    source: "Bertsimas and Mourtzinou (1993), Theorem 5",
    covers: RENEWAL_INPUT,
    forcible: ALL_ARE_SERVED,
};

/// Only the class whose wait is predicted must be Poisson.
pub(super) const DECOMPOSITION: PathLaw = PathLaw {
    method: "decomposition",
    system: "vacations and polling: W from the intervisit time or the cycle",
    source: "Fuhrmann and Cooper (1985); Bertsimas and Mourtzinou (1993), equation 47",
    covers: ANY_INPUT.and(&[Lcfs, RandomOrder, Polling, Vacations, Switchovers, GatedVisits]),
    forcible: ALL_ARE_SERVED,
};

pub(super) const WORK_FROM_W: PathLaw = PathLaw {
    method: "work-from-w",
    system: "the mean workload from the waits",
    source: "Brumelle (1971)",
    covers: UNINTERRUPTED.and(&[InfiniteServers]),
    forcible: ALL_ARE_SERVED,
};

pub(super) const CONSERVATION: PathLaw = PathLaw {
    method: "conservation",
    system: "one class's mean wait from the others'",
    source: "Kleinrock (1965); for polling, Boxma and Groenendijk (1987)",
    covers: Features::START.and(&[
        SeveralClasses,
        InstantService,
        Priority,
        PriorityOrders,
        Lcfs,
        RandomOrder,
        Polling,
        Switchovers,
        GatedVisits,
        LimitedVisits,
    ]),
    forcible: ALL_ARE_SERVED,
};

pub(super) const INVERSE: PathLaw = PathLaw {
    method: "inverse",
    system: "no overtaking: the distribution of W from that of Q alone",
    source: "Bertsimas and Nakazato (1995), Theorem 10, by a fit",
    covers: STARTS_IN_ORDER,
    forcible: ALL_ARE_SERVED,
};
