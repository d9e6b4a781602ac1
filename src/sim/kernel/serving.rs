//! The two ways in which a station serves, and what can be asked of either.

use super::job::{JobId, Jobs};
use super::servers::{Progress, Servers};
use super::sharing::Sharing;
use crate::model::{Discipline, Station};

/// A plain tag is quicker to read than one that hides in a field.
#[derive(Debug)]
#[repr(u8)]
pub(super) enum Serving {
    OneAtATime(Servers),
    Shared(Sharing),
}

impl Clone for Serving {
    fn clone(&self) -> Self {
        match self {
            Self::OneAtATime(servers) => Self::OneAtATime(servers.clone()),
            Self::Shared(sharing) => Self::Shared(sharing.clone()),
        }
    }

    #[inline]
    fn clone_from(&mut self, other: &Self) {
        match (self, other) {
            (Self::OneAtATime(own), Self::OneAtATime(other)) => own.clone_from(other),
            (Self::Shared(own), Self::Shared(other)) => own.clone_from(other),
            (own, other) => *own = other.clone(),
        }
    }
}

impl Serving {
    pub fn new(station: &Station) -> Self {
        match station.discipline {
            Discipline::ProcessorSharing => Self::Shared(Sharing::new(station)),
            _ => Self::OneAtATime(Servers::new(station)),
        }
    }

    pub fn busy(&self) -> usize {
        match self {
            Self::OneAtATime(servers) => servers.busy(),
            Self::Shared(sharing) => sharing.busy(),
        }
    }

    pub fn show_services(&self, jobs: &Jobs, show: impl FnMut(Progress)) {
        match self {
            Self::OneAtATime(servers) => servers.services(jobs).for_each(show),
            Self::Shared(sharing) => sharing.services(jobs).for_each(show),
        }
    }

    pub fn customers(&self) -> Vec<JobId> {
        match self {
            Self::OneAtATime(servers) => servers.customers().collect(),
            Self::Shared(sharing) => sharing.customers().collect(),
        }
    }

    #[inline(always)]
    pub fn next_end(&self) -> f64 {
        match self {
            Self::OneAtATime(servers) => servers.next_end(),
            Self::Shared(sharing) => sharing.next_end(),
        }
    }

    pub fn next_finisher(&self) -> JobId {
        match self {
            Self::OneAtATime(servers) => servers.next_finisher(),
            Self::Shared(sharing) => sharing.next_finisher(),
        }
    }

    #[inline(always)]
    pub fn only_finisher(&self, due: f64) -> Option<JobId> {
        match self {
            Self::OneAtATime(servers) => servers.only_finisher(due),
            Self::Shared(sharing) => sharing.only_finisher(due),
        }
    }

    #[inline(always)]
    pub fn finish_next(&mut self) -> JobId {
        match self {
            Self::OneAtATime(servers) => servers.finish_next(),
            Self::Shared(sharing) => sharing.finish_next(),
        }
    }

    pub fn hold_next(&mut self) -> usize {
        match self {
            Self::OneAtATime(servers) => servers.hold_next(),
            Self::Shared(sharing) => sharing.hold_next(),
        }
    }

    pub fn vacate(&mut self, server: usize) -> JobId {
        match self {
            Self::OneAtATime(servers) => servers.vacate(server),
            Self::Shared(sharing) => sharing.vacate(server),
        }
    }

    #[inline(always)]
    pub fn work_rate(&self, blocked: usize) -> f64 {
        match self {
            Self::OneAtATime(servers) => servers.work_rate(),
            Self::Shared(sharing) => sharing.work_rate(blocked),
        }
    }

    pub fn shift(&mut self, by: f64) {
        match self {
            Self::OneAtATime(servers) => servers.shift(by),
            Self::Shared(sharing) => sharing.shift(by),
        }
    }
}
