//! What sets a model apart from the plainest queue, and the gate that keeps it from those who cannot handle it.
//!
//! The plainest queue is M/G/1 in steady state: one Poisson class at one server, first come first served. Every
//! departure from it is a [`Feature`]. Whatever computes with a model declares the features that it covers and asks
//! [`Model::gate`], so a new feature is declined by all who have not heard of it.

use std::fmt;
use std::ops::Range;

use super::class::{Class, Stream};
use super::run::Run;
use super::shifts::ShiftEnd;
use super::station::{Discipline, Preemption, Room, Station, Visit};
use super::system::Model;

/// Declares the enum, the list of its variants and their names together, so that the three cannot drift apart.
macro_rules! features {
    ($($(#[$comment:meta])* $variant:ident = $name:literal,)*) => {
        /// A key that changes nothing is no feature: with one class, priority is first come first served.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Feature {
            $($(#[$comment])* $variant,)*
        }

        impl Feature {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// Completes "it does not cover …".
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

features! {
    OverTime = "a run over time",
    /// All classes pass several stations in order.
    Series = "stations in series",
    /// A class has a `route`, or `enter` and `routing`.
    Routing = "routes through a network",
    /// Anywhere in the system, since it reaches upstream.
    Blocking = "blocking",
    SeveralClasses = "several classes",
    SeveralServers = "several servers",
    InfiniteServers = "infinitely many servers",
    Speeds = "server speeds other than 1",
    Priority = "priorities",
    /// An order other than that of the classes, or one drawn for each busy period.
    PriorityOrders = "priority `orders`",
    Lcfs = "last come first served",
    ProcessorSharing = "processor sharing",
    Polling = "polling",
    RandomOrder = "service in random order",
    ShortestJob = "shortest job first",
    /// Its preemption is part of it.
    ShortestRemaining = "shortest remaining time first",
    /// Each of several servers has a queue of its own.
    Dispatch = "dispatch",
    Resume = "preemption with resume",
    RepeatDifferent = "preemption with a fresh service time",
    RepeatIdentical = "preemption with the same service time again",
    /// They take time. The switchover of a lone class is a vacation.
    Vacations = "vacations",
    /// They take time, between several classes.
    Switchovers = "switchovers",
    GatedVisits = "gated visits",
    LimitedVisits = "limited visits",
    /// Interarrival times that are not exponential.
    RenewalArrivals = "arrivals that are not Poisson",
    Batches = "batches",
    /// `map` or `mmpp`.
    PhasedArrivals = "correlated arrivals",
    /// With or without its service times.
    Trace = "a trace",
    RateProfile = "a rate profile",
    /// Not Poisson even if each entry is exponential: an interval begun before a switch keeps its law.
    ArrivalSchedule = "a schedule of arrival laws",
    ServiceScheduleAtArrival = "a service schedule drawn at arrival",
    ServiceScheduleAtStart = "a service schedule drawn at the start of service",
    InstantService = "service that takes no time",
    /// A renewal at time 0, in a stream that is not Poisson.
    OrdinaryStart = "an ordinary start of the arrivals",
    InitialCustomers = "customers present at time 0",
    Setup = "set-up work",
    /// `capacity` or `waiting_room`.
    Capacity = "limited room",
    Patience = "patience",
    ClosedClass = "a closed class",
    Shifts = "shifts",
    InterruptingShifts = "shifts that interrupt services",
}

/// A set of features. There is no set of all of them, since it would take in the next one unseen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Features(u64);

impl Features {
    pub const NONE: Self = Self(0);
    /// How a system starts, which its steady state forgets.
    pub const START: Self = Self::of(&[Feature::OrdinaryStart, Feature::InitialCustomers, Feature::Setup]);

    /// What makes a service system: customers who are lost, give up or come back, and staff that changes.
    pub const SERVICE: Self = Self::of(&[
        Feature::Capacity,
        Feature::Patience,
        Feature::ClosedClass,
        Feature::Shifts,
        Feature::InterruptingShifts,
    ]);

    /// The orders of service, and the absences of a server, under which no work is done twice.
    pub const ORDERS_WITHOUT_WASTE: Self = Self::of(&[
        Feature::Priority,
        Feature::PriorityOrders,
        Feature::Lcfs,
        Feature::ProcessorSharing,
        Feature::Polling,
        Feature::Resume,
        Feature::Vacations,
        Feature::Switchovers,
        Feature::GatedVisits,
        Feature::LimitedVisits,
    ]);

    /// Streams in which an arrival tells something of those that follow.
    pub const BURSTS: Self = Self::of(&[Feature::Batches, Feature::PhasedArrivals]);

    pub const ORDERS_BY_LOT_OR_SIZE: Self =
        Self::of(&[Feature::RandomOrder, Feature::ShortestJob, Feature::ShortestRemaining]);

    /// Every way to serve all customers without doing any work twice.
    pub const WITHOUT_WASTE: Self =
        Self::ORDERS_WITHOUT_WASTE.union(Self::ORDERS_BY_LOT_OR_SIZE).and(&[Feature::Dispatch]);

    pub const fn of(features: &[Feature]) -> Self {
        Self::NONE.and(features)
    }

    pub const fn and(mut self, features: &[Feature]) -> Self {
        let mut index = 0;
        while index < features.len() {
            self.0 |= 1 << features[index] as u32;
            index += 1;
        }
        self
    }

    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn has(self, feature: Feature) -> bool {
        self.0 & Self::of(&[feature]).0 != 0
    }

    pub fn has_any(self, others: Self) -> bool {
        self.0 & others.0 != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |&feature| self.has(feature))
    }

    fn add(&mut self, feature: Feature) {
        *self = self.and(&[feature]);
    }

    fn add_if(&mut self, present: bool, feature: Feature) {
        if present {
            self.add(feature);
        }
    }
}

/// The features of a model that someone has not declared. Its text is the reason for declining.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Uncovered(Features);

impl fmt::Display for Uncovered {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.0.iter().map(Feature::name).collect();
        match names.split_last() {
            Some((last, others)) if !others.is_empty() => {
                write!(formatter, "it does not cover {} or {last}", others.join(", "))
            }
            _ => write!(formatter, "it does not cover {}", names.concat()),
        }
    }
}

impl Model {
    pub fn is_service_system(&self) -> bool {
        self.features().has_any(Features::SERVICE)
    }

    /// Lets the model pass only if all its features are among those `covered`.
    pub fn gate(&self, covered: Features) -> Result<(), Uncovered> {
        self.gate_in(None, covered)
    }

    /// The same for what concerns one station, or with `None` the whole system.
    pub fn gate_in(&self, scope: Option<usize>, covered: Features) -> Result<(), Uncovered> {
        let uncovered = Features(self.features_in(scope).0 & !covered.0);
        if uncovered == Features::NONE { Ok(()) } else { Err(Uncovered(uncovered)) }
    }

    pub fn features(&self) -> Features {
        self.features_in(None)
    }

    /// Leaves out what happens at stations other than `scope`.
    ///
    /// The patterns here and below name every field and have no `..`, so that a new field does not compile until it is
    /// classified.
    pub fn features_in(&self, scope: Option<usize>) -> Features {
        let Self { name: _, frame: _, stations, classes, run, observe: _ } = self;
        let Run { times, seed: _, replicas: _, customers: _, warmup: _, precision: _, budget: _, without_controls: _ } =
            run;
        let mut features = Features::NONE;
        features.add_if(!times.is_empty(), Feature::OverTime);
        features.add_if(stations.len() > 1 && !self.is_routed(), Feature::Series);
        features.add_if(self.has_blocking(), Feature::Blocking);
        features.add_if(classes.len() > 1, Feature::SeveralClasses);
        for station in &stations[self.stations_in(scope)] {
            features = features.union(of_station(station, classes));
        }
        for class in classes {
            features = features.union(of_class(class, self.stations_in(scope)));
        }
        features
    }
}

fn of_station(station: &Station, classes: &[Class]) -> Features {
    let Station {
        name: _,
        servers,
        shifts,
        shift_end,
        room,
        // Whether it blocks depends on the routes.
        when_full: _,
        speeds,
        discipline,
        preemption,
        // What it comes to depends on the servers.
        dispatch: _,
        setup,
        vacation,
        visit,
        orders,
    } = station;
    let mut features = Features::NONE;
    match servers {
        None => features.add(Feature::InfiniteServers),
        Some(count) => features.add_if(*count > 1, Feature::SeveralServers),
    }
    features.add_if(shifts.is_some(), Feature::Shifts);
    features.add_if(shifts.is_some() && *shift_end == ShiftEnd::Resume, Feature::InterruptingShifts);
    features.add_if(*room != Room::Unlimited, Feature::Capacity);
    features.add_if(!speeds.is_empty(), Feature::Speeds);
    features.add_if(setup.is_some(), Feature::Setup);
    features.add_if(station.dispatches().is_some(), Feature::Dispatch);

    let several_classes = classes.len() > 1;
    let reordering = match discipline {
        Discipline::Fifo => None,
        Discipline::Priority => several_classes.then_some(Feature::Priority),
        Discipline::Polling => several_classes.then_some(Feature::Polling),
        Discipline::Lcfs => Some(Feature::Lcfs),
        Discipline::ProcessorSharing => Some(Feature::ProcessorSharing),
        Discipline::Random => Some(Feature::RandomOrder),
        Discipline::ShortestJob => Some(Feature::ShortestJob),
        Discipline::ShortestRemaining => Some(Feature::ShortestRemaining),
    };
    if let Some(feature) = reordering {
        features.add(feature);
        features.add_if(!orders.is_empty(), Feature::PriorityOrders);
        match preemption {
            Preemption::None => {}
            Preemption::Resume => features.add_if(feature != Feature::ShortestRemaining, Feature::Resume),
            Preemption::RepeatDifferent => features.add(Feature::RepeatDifferent),
            Preemption::RepeatIdentical => features.add(Feature::RepeatIdentical),
        }
    }

    let rests = vacation.as_ref().is_some_and(|vacation| vacation.mean() > 0.0);
    let travels = *discipline == Discipline::Polling && classes.iter().any(|class| class.switchover.mean() > 0.0);
    features.add_if(rests, Feature::Vacations);
    features.add_if(travels, if several_classes { Feature::Switchovers } else { Feature::Vacations });
    // Where a visit ends makes no difference if the next begins at once and goes on in the same order.
    if rests || travels || reordering.is_some() {
        match visit {
            Visit::Exhaustive => {}
            Visit::Gated => features.add(Feature::GatedVisits),
            Visit::Limited(_) => features.add(Feature::LimitedVisits),
        }
    }
    features
}

fn of_class(class: &Class, stations: Range<usize>) -> Features {
    // A switchover counts at the station that polls. A cost changes nothing in the system.
    let Class {
        name: _,
        arrival,
        batch,
        trace,
        population,
        ordinary,
        route,
        service,
        patience,
        drawn_at_arrival,
        initial,
        switchover: _,
        cost: _,
    } = class;
    let mut features = Features::NONE;
    features.add_if(route.is_stated, Feature::Routing);
    features.add_if(population.is_some(), Feature::ClosedClass);
    features.add_if(arrival.varies(), Feature::ArrivalSchedule);
    features.add_if(batch.is_some(), Feature::Batches);
    features.add_if(trace.is_some(), Feature::Trace);
    for Stream { gap, profile, phases } in arrival.entries() {
        features.add_if(phases.is_some(), Feature::PhasedArrivals);
        features.add_if(phases.is_none() && !gap.is_exponential(), Feature::RenewalArrivals);
        features.add_if(profile.is_some(), Feature::RateProfile);
    }
    features.add_if(*ordinary && !class.has_poisson_batches(), Feature::OrdinaryStart);
    features.add_if(*initial > 0, Feature::InitialCustomers);

    let scheduled = if *drawn_at_arrival { Feature::ServiceScheduleAtArrival } else { Feature::ServiceScheduleAtStart };
    for station in stations.filter(|&station| route.reaches(station)) {
        let laws = &service[station];
        features.add_if(laws.varies(), scheduled);
        features.add_if(patience[station].is_some(), Feature::Patience);
        features.add_if(laws.entries().any(|law| law.mean() == 0.0), Feature::InstantService);
    }
    features
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{model, model_with};

    const POISSON_CLASS: &str = "[[class]]\narrival = { dist = 'exponential', rate = 0.2 }\nservice = 1\n";

    #[test]
    fn each_feature_is_found_and_stops_at_a_gate_that_lacks_it_alone() {
        for &feature in Feature::ALL {
            let others: Vec<Feature> = Feature::ALL.iter().copied().filter(|&other| other != feature).collect();
            let model = model_with(feature);
            let reason = model.gate(Features::of(&others)).unwrap_err().to_string();
            assert_eq!(reason, format!("it does not cover {}", feature.name()));
            assert_eq!(model.gate(Features::of(Feature::ALL)), Ok(()));
        }
    }

    #[test]
    fn the_reason_names_all_that_is_missing() {
        let reason = model_with(Feature::Switchovers).gate(Features::NONE).unwrap_err().to_string();
        assert_eq!(reason, "it does not cover several classes, polling or switchovers");
    }

    #[test]
    fn keys_that_change_nothing_are_no_features() {
        for station in ["", "discipline = 'priority'\npreemption = 'resume'", "vacation = 0\nvisit = 'gated'"] {
            assert_eq!(model(&format!("[station]\n{station}\n{POISSON_CLASS}")).features(), Features::NONE);
        }
    }

    #[test]
    fn a_station_has_only_its_own_features() {
        let model = model(
            "[[station]]\n[[station]]\nservers = 2
            [[class]]\narrival = { dist = 'exponential', rate = 0.2 }\nservice = { 1 = 0, 2 = 1 }",
        );
        assert_eq!(model.features_in(Some(0)), Features::of(&[Feature::Series, Feature::InstantService]));
        assert_eq!(model.features_in(Some(1)), Features::of(&[Feature::Series, Feature::SeveralServers]));
    }
}
