//! Gives a head of the queue to an order that has none, for those whom the end of a shift interrupts.

use super::order::Order;
use crate::dist::Source;
use crate::sim::kernel::job::{Job, JobId, Jobs, Rank};
use crate::sim::kernel::line::Line;

#[derive(Debug, Clone)]
pub(in crate::sim::kernel) struct InterruptedFirst<O> {
    interrupted: Line,
    others: O,
}

impl<O: Default> InterruptedFirst<O> {
    pub fn new() -> Self {
        Self { interrupted: Line::EMPTY, others: O::default() }
    }
}

impl<O: Order> Order for InterruptedFirst<O> {
    fn rank(&self, job: &Job, arrival: u64) -> Rank {
        self.others.rank(job, arrival)
    }

    fn join(&mut self, id: JobId, jobs: &mut Jobs, lots: &mut Source) {
        self.others.join(id, jobs, lots);
    }

    #[inline(never)]
    fn rejoin(&mut self, id: JobId, jobs: &mut Jobs) {
        self.interrupted.push_front(id, jobs);
    }

    #[inline(never)]
    fn first(&self) -> JobId {
        if self.interrupted.is_empty() { self.others.first() } else { self.interrupted.first() }
    }

    #[inline(never)]
    fn remove(&mut self, id: JobId, jobs: &mut Jobs) {
        if jobs[id].has_started() { self.interrupted.remove(id, jobs) } else { self.others.remove(id, jobs) }
    }
}
