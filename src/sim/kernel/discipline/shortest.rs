//! The least work left goes first, and of equal ones the earliest to have come.

use std::collections::BTreeMap;

use super::order::Order;
use crate::dist::Source;
use crate::sim::kernel::job::{Job, JobId, Jobs, NOBODY, Rank};

#[derive(Debug, Clone, Default)]
pub(in crate::sim::kernel) struct Shortest {
    by_work: BTreeMap<(u64, Rank), JobId>,
}

/// The bits of a time sort as the time does. Neither part changes while a job waits.
fn key_of(job: &Job) -> (u64, Rank) {
    (job.work.to_bits(), job.rank)
}

impl Order for Shortest {
    fn rank(&self, _: &Job, arrival: u64) -> Rank {
        arrival
    }

    fn join(&mut self, id: JobId, jobs: &mut Jobs, _: &mut Source) {
        self.rejoin(id, jobs);
    }

    #[inline(never)]
    fn rejoin(&mut self, id: JobId, jobs: &mut Jobs) {
        self.by_work.insert(key_of(&jobs[id]), id);
    }

    #[inline(never)]
    fn first(&self) -> JobId {
        self.by_work.first_key_value().map_or(NOBODY, |(_, &id)| id)
    }

    #[inline(never)]
    fn remove(&mut self, id: JobId, jobs: &mut Jobs) {
        self.by_work.remove(&key_of(&jobs[id]));
    }
}
