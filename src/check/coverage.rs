//! The kinds of system for which several laws on paths hold, and the conditions that go with them.
//!
//! A new feature belongs in a set only if every law that uses the set is right with it.

use super::law::{GatedLaw, Need};
use crate::model::Feature::*;
use crate::model::{Class, Features, Model, Preemption};

/// Any renewal input of several classes, from any start.
pub(super) const RENEWAL_INPUT: Features = Features::START.and(&[SeveralClasses, RenewalArrivals, InstantService]);

/// The same with batches and correlated arrivals. A law that draws a class's arrivals afresh needs [`of_renewals`].
pub(super) const ANY_INPUT: Features = RENEWAL_INPUT.union(Features::BURSTS);

/// A run over time, with input that may vary. Poisson arrivals stay Poisson with all of these.
pub(super) const OVER_TIME: Features =
    Features::of(&[OverTime, RateProfile, ServiceScheduleAtArrival, ServiceScheduleAtStart]);

/// The same, with arrival laws that switch.
pub(super) const ANY_VARIATION: Features = OVER_TIME.and(&[ArrivalSchedule]);

/// Ways to choose among the classes that keep each class in its order.
const CHOICE_OF_CLASS: Features = Features::of(&[Priority, PriorityOrders, Polling, GatedVisits, LimitedVisits]);

const SERVER_AWAY: Features = Features::of(&[Vacations, Switchovers]);

const PREEMPTION: Features = Features::of(&[Resume, RepeatDifferent, RepeatIdentical]);

/// One server at speed 1 who never leaves, does not choose by size, and runs each service to its end. See [`without_preemption`].
pub(super) const ONE_UNINTERRUPTED_SERVER: Features = ANY_INPUT.union(CHOICE_OF_CLASS).and(&[Lcfs, RandomOrder]);

/// One station at speed 1, which does not choose by size, and runs each service to its end. See [`without_preemption`].
pub(super) const UNINTERRUPTED: Features = ONE_UNINTERRUPTED_SERVER.union(SERVER_AWAY).and(&[SeveralServers, Dispatch]);

/// One station, where the customers of a class start in their order of arrival.
pub(super) const STARTS_IN_ORDER: Features = ANY_INPUT
    .union(CHOICE_OF_CLASS)
    .union(SERVER_AWAY)
    .union(PREEMPTION)
    .and(&[SeveralServers, InfiniteServers, Speeds]);

/// Systems in which they can also leave in that order. [`has_no_overtaking`] says whether they do.
pub(super) const CAN_LEAVE_IN_ORDER: Features = STARTS_IN_ORDER.and(&[Series]);

/// Every customer who arrives passes all stations in turn, and is served at each.
pub(super) const ALL_ARE_SERVED: Features =
    CAN_LEAVE_IN_ORDER.union(Features::ORDERS_BY_LOT_OR_SIZE).and(&[Lcfs, ProcessorSharing, Dispatch]);

/// Customers may take any route, be blocked or lost, or give up. Those who leave early are still counted in the times
/// and in the counts.
pub(super) const ANY_OPEN_SYSTEM: Features = ALL_ARE_SERVED.and(&[Routing, Blocking, Capacity, Patience]);

/// The same with closed classes.
pub(super) const ANY_FATE: Features = ANY_OPEN_SYSTEM.and(&[ClosedClass]);

/// Whether, at a station of [`STARTS_IN_ORDER`], the customers of a class leave in their order of arrival.
pub(super) fn keeps_order(model: &Model, station: usize, class: usize) -> bool {
    let service = &model.classes[class].service[station];
    let is_fixed = !service.varies() && service.first().fixed().is_some();
    let takes_equal_times = is_fixed && model.stations[station].speeds.is_empty() && model.serves_in_order(station);
    model.stations[station].servers == Some(1) || takes_equal_times
}

/// Whether, in a system of [`CAN_LEAVE_IN_ORDER`] or on routes through its stations, the customers of a class leave in
/// their order of arrival, and later ones do not delay earlier ones.
pub(super) fn has_no_overtaking(model: &Model, class: usize) -> bool {
    let route = &model.classes[class].route;
    let stations = || route.stages.iter().map(|stage| stage.station);
    let on_loops = model.on_loops();
    if !route.is_fixed() || stations().any(|station| on_loops[station] || !keeps_order(model, station, class)) {
        return false;
    }

    // Upstream, a later customer may reorder another class, and so delay an earlier one of its own downstream.
    let is_alone = |station: usize| model.visitors(station).count() == 1;
    let is_one_line = |station: usize| {
        let goes_the_same_way =
            |other: &Class| other.route.entries == route.entries && other.route.stages == route.stages;
        model.stations[station].servers == Some(1)
            && model.serves_in_order(station)
            && model.visitors(station).all(goes_the_same_way)
    };
    route.stages.len() == 1 || stations().all(is_alone) || stations().all(is_one_line)
}

/// Declines the key `preemption` even with one class under priority, where it is no feature.
pub(super) fn without_preemption(law: GatedLaw, model: &Model) -> GatedLaw {
    law.assumes(model.station().preemption == Preemption::None, Need::NoPreemptionKey)
}

pub(super) fn without_overtaking(law: GatedLaw, model: &Model, class: usize) -> GatedLaw {
    law.assumes(has_no_overtaking(model, class), Need::NoOvertaking)
}

pub(super) fn of_renewals(law: GatedLaw, model: &Model, class: usize) -> GatedLaw {
    law.assumes(model.classes[class].is_renewal(), Need::RenewalClass)
}

pub(super) fn departs_singly(model: &Model, class: usize) -> bool {
    let one_at_a_time = model.classes.len() == 1 || model.stations.iter().all(|station| station.servers == Some(1));
    let class = &model.classes[class];
    let takes_time = class.route.stages.iter().all(|stage| !class.service[stage.station].first().can_be_zero());
    one_at_a_time && takes_time
}

pub(super) fn with_fixed_patience(law: GatedLaw, model: &Model, class: usize) -> GatedLaw {
    law.assumes(model.classes[class].patience.iter().flatten().all(|law| law.fixed().is_some()), Need::FixedPatience)
}
