//! A station: its servers, and the rules by which they serve.

use super::dispatch::{Dispatch, DispatchRule};
use super::shifts::{ShiftEnd, Shifts};
use crate::dist::Dist;

#[derive(Debug, Clone)]
pub(crate) struct Station {
    pub name: String,
    /// `None` for infinitely many. With shifts, the most that are ever on duty.
    pub servers: Option<usize>,
    pub shifts: Option<Shifts>,
    pub shift_end: ShiftEnd,
    pub room: Room,
    pub when_full: WhenFull,
    /// Fastest first; empty when every server has speed 1.
    pub speeds: Vec<f64>,
    pub discipline: Discipline,
    /// `Resume` under shortest remaining time.
    pub preemption: Preemption,
    /// As it is written. [`Self::dispatches`] says what it comes to.
    pub dispatch: Option<Dispatch>,
    pub setup: Option<Dist>,
    pub vacation: Option<Dist>,
    pub visit: Visit,
    /// Empty for the order of the classes.
    pub orders: Vec<PriorityOrder>,
}

/// What becomes of a customer from another station who finds no room. One from outside is always lost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum WhenFull {
    Lose,
    /// It stays where it is, and holds its server, until there is room.
    Block,
}

/// How many customers a station holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Room {
    Unlimited,
    /// Those in service included.
    Capacity(usize),
    /// So many beside those whom the servers can take.
    Waiting(usize),
}

impl Room {
    /// The most that may be present while so many servers are on duty or still at work.
    #[inline(always)]
    pub fn places(self, servers: usize) -> usize {
        match self {
            Self::Unlimited => usize::MAX,
            Self::Capacity(places) => places,
            Self::Waiting(places) => places.saturating_add(servers),
        }
    }
}

/// An order of priority, and its chance to rule a busy period.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PriorityOrder {
    pub probability: f64,
    /// The classes, highest first.
    pub order: Vec<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Discipline {
    Fifo,
    Priority,
    Lcfs,
    ProcessorSharing,
    Polling,
    Random,
    /// Without preemption.
    ShortestJob,
    ShortestRemaining,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Preemption {
    None,
    Resume,
    RepeatDifferent,
    RepeatIdentical,
}

/// How long a server who makes rounds stays at a queue.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Visit {
    Exhaustive,
    Gated,
    Limited(usize),
}

impl Station {
    /// The work that all servers together do in a unit of time.
    pub fn total_speed(&self) -> f64 {
        match self.servers {
            None => f64::INFINITY,
            Some(servers) if self.speeds.is_empty() => servers as f64,
            Some(_) => self.speeds.iter().sum(),
        }
    }

    /// `None` where all who wait are in one queue.
    pub fn dispatches(&self) -> Option<Dispatch> {
        self.dispatch?.among(self.servers?)
    }

    /// The most work that it can keep up with. Under dispatch, slow servers may get more than they can do.
    pub fn usable_speed(&self) -> f64 {
        let unequal = self.dispatches().filter(|_| !self.speeds.is_empty());
        unequal.map_or(self.total_speed(), |dispatch| dispatch.usable_speed(&self.speeds))
    }

    /// Whether chance has a say in who is served next, or where.
    pub fn draws_lots(&self) -> bool {
        let in_choice_of_queue = self.dispatches().is_some_and(|dispatch| dispatch.rule != DispatchRule::RoundRobin);
        in_choice_of_queue || self.discipline == Discipline::Random || self.orders.len() > 1
    }

    /// For each order of priority that may rule, the classes that it puts above this one.
    pub fn classes_above(&self, class: usize) -> Vec<Vec<usize>> {
        if self.orders.is_empty() {
            return vec![(0..class).collect()];
        }
        let possible = self.orders.iter().filter(|ruling| ruling.probability > 0.0);
        possible.map(|ruling| ruling.order.iter().copied().take_while(|&other| other != class).collect()).collect()
    }

    pub fn orders_by_size(&self) -> bool {
        matches!(self.discipline, Discipline::ShortestJob | Discipline::ShortestRemaining)
    }

    /// Whether the service that a customer needs has a say in how long it waits. Under `least-work` a long one keeps
    /// later arrivals from its queue, which matters if they could pass it.
    pub fn waits_depend_on_size(&self) -> bool {
        let compares_work = self.dispatches().is_some_and(|dispatch| dispatch.rule == DispatchRule::LeastWork);
        self.orders_by_size() || (compares_work && self.discipline != Discipline::Fifo)
    }

    /// `None` for infinitely many.
    pub fn servers_at(&self, time: f64) -> Option<usize> {
        self.shifts.as_ref().map(|shifts| shifts.servers_at(time)).or(self.servers)
    }

    /// `None` if there is no limit.
    pub fn most_present(&self) -> Option<usize> {
        (self.room != Room::Unlimited).then(|| self.room.places(self.servers.unwrap_or(usize::MAX)))
    }

    pub fn shares(&self) -> bool {
        self.discipline == Discipline::ProcessorSharing
    }

    /// Whether the end of a shift sends customers back to wait.
    pub fn shifts_interrupt(&self) -> bool {
        self.shifts.is_some() && self.shift_end == ShiftEnd::Resume
    }

    /// Whether a service, once begun, runs to its end at one pace.
    pub fn serves_without_a_break(&self) -> bool {
        !self.preempts() && !self.shares() && !self.shifts_interrupt()
    }

    pub fn preempts(&self) -> bool {
        self.preemption != Preemption::None
    }

    pub fn repeats(&self) -> bool {
        matches!(self.preemption, Preemption::RepeatDifferent | Preemption::RepeatIdentical)
    }

    /// Whether the server leaves its customers at times.
    pub fn has_visits(&self) -> bool {
        self.discipline == Discipline::Polling || self.vacation.is_some()
    }

    /// Whether every customer who is admitted starts the moment that it arrives.
    pub fn serves_at_once(&self) -> bool {
        let fewest_on_duty = self.shifts.as_ref().map(Shifts::fewest).or(self.servers).unwrap_or(usize::MAX);
        let has_server_for_all = match self.room {
            _ if self.servers.is_none() => true,
            _ if self.shares() => fewest_on_duty > 0,
            _ if self.dispatches().is_some() => false,
            Room::Unlimited => false,
            Room::Capacity(places) => places <= fewest_on_duty,
            Room::Waiting(places) => places == 0,
        };
        has_server_for_all && self.setup.is_none() && !self.has_visits()
    }
}

impl Visit {
    /// The most customers that a visit may serve when it finds this many.
    pub fn quota(self, found: usize) -> usize {
        match self {
            Self::Exhaustive => usize::MAX,
            Self::Gated => found,
            Self::Limited(limit) => limit,
        }
    }
}
