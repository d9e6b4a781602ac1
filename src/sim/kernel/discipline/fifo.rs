//! First come, first served.

use super::order::Order;
use crate::dist::Source;
use crate::sim::kernel::job::{Job, JobId, Jobs, Rank};
use crate::sim::kernel::line::Line;

#[derive(Debug, Clone)]
pub(in crate::sim::kernel) struct Fifo {
    line: Line,
}

impl Fifo {
    pub fn new() -> Self {
        Self { line: Line::EMPTY }
    }
}

impl Order for Fifo {
    #[inline(always)]
    fn rank(&self, _: &Job, arrival: u64) -> Rank {
        arrival
    }

    #[inline(always)]
    fn join(&mut self, id: JobId, jobs: &mut Jobs, _: &mut Source) {
        self.line.push_back(id, jobs);
    }

    #[inline(always)]
    fn rejoin(&mut self, id: JobId, jobs: &mut Jobs) {
        self.line.insert_by_rank(id, jobs);
    }

    #[inline(always)]
    fn first(&self) -> JobId {
        self.line.first()
    }

    #[inline(always)]
    fn remove(&mut self, id: JobId, jobs: &mut Jobs) {
        self.line.remove(id, jobs);
    }
}
