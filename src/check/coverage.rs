//! The kinds of system for which several laws on paths hold, and the conditions that go with them.
//!
//! A new feature belongs in a set only if every law that uses the set is right with it.

use super::law::{GatedLaw, Need};
use crate::model::Feature::*;
use crate::model::{Features, Model, Preemption};

/// Any renewal input of several classes, from any start.
pub(super) const ANY_INPUT: Features = Features::START.and(&[SeveralClasses, RenewalArrivals, InstantService]);

/// A run over time, with input that may vary. Poisson arrivals stay Poisson with all of these.
pub(super) const OVER_TIME: Features =
    Features::of(&[OverTime, RateProfile, ServiceScheduleAtArrival, ServiceScheduleAtStart]);

/// The same, with arrival laws that switch.
pub(super) const ANY_VARIATION: Features = OVER_TIME.and(&[ArrivalSchedule]);

/// Ways to choose among the classes that keep each class in its order.
const CHOICE_OF_CLASS: Features = Features::of(&[Priority, PriorityOrders, Polling, GatedVisits, LimitedVisits]);

const SERVER_AWAY: Features = Features::of(&[Vacations, Switchovers]);

const PREEMPTION: Features = Features::of(&[Resume, RepeatDifferent, RepeatIdentical]);

/// One server at speed 1 who never leaves, and runs each service to its end. See [`without_preemption`].
pub(super) const ONE_UNINTERRUPTED_SERVER: Features = ANY_INPUT.union(CHOICE_OF_CLASS).and(&[Lcfs]);

/// One station at speed 1, where each service runs to its end. See [`without_preemption`].
pub(super) const UNINTERRUPTED: Features = ONE_UNINTERRUPTED_SERVER.union(SERVER_AWAY).and(&[SeveralServers]);

/// One station, where the customers of a class start in their order of arrival.
pub(super) const STARTS_IN_ORDER: Features = ANY_INPUT
    .union(CHOICE_OF_CLASS)
    .union(SERVER_AWAY)
    .union(PREEMPTION)
    .and(&[SeveralServers, InfiniteServers, Speeds]);

/// Systems in which they can also leave in that order. [`has_no_overtaking`] says whether they do.
pub(super) const CAN_LEAVE_IN_ORDER: Features = STARTS_IN_ORDER.and(&[Series]);

/// Every customer who arrives passes all stations in turn, and is served at each.
pub(super) const ALL_ARE_SERVED: Features = CAN_LEAVE_IN_ORDER.and(&[Lcfs, ProcessorSharing]);

/// Customers may be lost or give up. Those who do so are still counted in the times and in the counts.
pub(super) const SOME_LEAVE: Features = ALL_ARE_SERVED.and(&[Capacity, Patience]);

/// The same with closed classes.
pub(super) const ANY_FATE: Features = SOME_LEAVE.and(&[ClosedClass]);

/// Whether, in a system of [`CAN_LEAVE_IN_ORDER`], the customers of a class leave in their order of arrival, and
/// later ones do not delay earlier ones.
pub(super) fn has_no_overtaking(model: &Model, class: usize) -> bool {
    let stations = 0..model.stations.len();
    let has_one_server = |station: usize| model.stations[station].servers == Some(1);
    let takes_equal_times = |station: usize| {
        let service = &model.classes[class].service[station];
        let is_fixed = !service.varies() && service.first().fixed().is_some();
        is_fixed && model.stations[station].speeds.is_empty() && model.serves_in_order(station)
    };
    let keeps_order = stations.clone().all(|station| has_one_server(station) || takes_equal_times(station));

    // Upstream, a later customer may reorder another class, and so delay an earlier one of its own downstream.
    let is_one_line = stations.clone().all(|station| has_one_server(station) && model.serves_in_order(station));
    let is_undisturbed = model.classes.len() == 1 || model.stations.len() == 1 || is_one_line;

    keeps_order && is_undisturbed
}

/// Declines the key `preemption` even with one class under priority, where it is no feature.
pub(super) fn without_preemption(law: GatedLaw, model: &Model) -> GatedLaw {
    law.assumes(model.station().preemption == Preemption::None, Need::NoPreemptionKey)
}

pub(super) fn without_overtaking(law: GatedLaw, model: &Model, class: usize) -> GatedLaw {
    law.assumes(has_no_overtaking(model, class), Need::NoOvertaking)
}

pub(super) fn with_fixed_patience(law: GatedLaw, model: &Model, class: usize) -> GatedLaw {
    law.assumes(model.classes[class].patience.iter().flatten().all(|law| law.fixed().is_some()), Need::FixedPatience)
}
