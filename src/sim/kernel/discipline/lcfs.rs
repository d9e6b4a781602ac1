//! Last come, first served.

use super::order::Order;
use crate::dist::Source;
use crate::sim::kernel::job::{Job, JobId, Jobs, RANK_LIMIT, Rank};
use crate::sim::kernel::line::Line;

#[derive(Debug, Clone)]
pub(in crate::sim::kernel) struct Lcfs {
    line: Line,
}

impl Lcfs {
    pub fn new() -> Self {
        Self { line: Line::EMPTY }
    }
}

impl Order for Lcfs {
    #[inline(always)]
    fn rank(&self, _: &Job, arrival: u64) -> Rank {
        RANK_LIMIT - 1 - arrival
    }

    #[inline(always)]
    fn join(&mut self, id: JobId, jobs: &mut Jobs, _: &mut Source) {
        self.line.push_front(id, jobs);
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
