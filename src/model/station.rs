//! A station: its servers, and the rules by which they serve.

use crate::dist::Dist;

#[derive(Debug, Clone)]
pub(crate) struct Station {
    pub name: String,
    /// `None` for infinitely many.
    pub servers: Option<usize>,
    /// Fastest first; empty when every server has speed 1.
    pub speeds: Vec<f64>,
    pub discipline: Discipline,
    pub preemption: Preemption,
    pub setup: Option<Dist>,
    pub vacation: Option<Dist>,
    pub visit: Visit,
    /// Empty for the order of the classes.
    pub orders: Vec<PriorityOrder>,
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
    pub fn capacity(&self) -> f64 {
        match self.servers {
            None => f64::INFINITY,
            Some(servers) if self.speeds.is_empty() => servers as f64,
            Some(_) => self.speeds.iter().sum(),
        }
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

    /// Whether every customer starts the moment that it arrives.
    pub fn serves_at_once(&self) -> bool {
        let has_room_for_all = self.servers.is_none() || self.discipline == Discipline::ProcessorSharing;
        has_room_for_all && self.setup.is_none() && !self.has_visits()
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
