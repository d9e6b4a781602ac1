//! Service in random order. Those who wait are kept shuffled, so whoever stands last is as likely as any to be next.

use super::order::Order;
use crate::dist::Source;
use crate::sim::kernel::job::{Job, JobId, Jobs, NOBODY, Rank};
use crate::sim::reuse::clone_reusing_buffers;

#[derive(Debug, Default)]
pub(in crate::sim::kernel) struct Random {
    shuffled: Vec<JobId>,
}

clone_reusing_buffers!(Random { shuffled });

impl Random {
    fn put(&mut self, place: usize, id: JobId, jobs: &mut Jobs) {
        self.shuffled[place] = id;
        jobs[id].set_place_in_list(place);
    }
}

impl Order for Random {
    fn rank(&self, _: &Job, arrival: u64) -> Rank {
        arrival
    }

    /// One step of Fisher and Yates's shuffle.
    #[inline(never)]
    fn join(&mut self, id: JobId, jobs: &mut Jobs, lots: &mut Source) {
        let last = self.shuffled.len();
        // One who is alone draws no lot, so a path is the same whether or not it starts by a short cut.
        let place = if last == 0 { 0 } else { lots.below(last + 1) };
        self.shuffled.push(id);
        self.put(last, self.shuffled[place], jobs);
        self.put(place, id, jobs);
    }

    /// It is next, until others join.
    #[inline(never)]
    fn rejoin(&mut self, id: JobId, jobs: &mut Jobs) {
        jobs[id].set_place_in_list(self.shuffled.len());
        self.shuffled.push(id);
    }

    fn first(&self) -> JobId {
        self.shuffled.last().copied().unwrap_or(NOBODY)
    }

    #[inline(never)]
    fn remove(&mut self, id: JobId, jobs: &mut Jobs) {
        self.put(jobs[id].place_in_list(), self.first(), jobs);
        self.shuffled.pop();
    }
}
