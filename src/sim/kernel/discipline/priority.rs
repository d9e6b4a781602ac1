//! Priority by class, and first come first served within a class.

use super::order::Order;
use crate::dist::Source;
use crate::sim::kernel::job::{ARRIVAL_BITS, Job, JobId, Jobs, Rank};
use crate::sim::kernel::lines::Lines;
use crate::sim::reuse::clone_reusing_buffers;

#[derive(Debug)]
pub(in crate::sim::kernel) struct Priority {
    /// Of each class. Level 0 goes first.
    levels: Vec<usize>,
    /// By level.
    lines: Lines,
}

clone_reusing_buffers!(Priority { levels, lines });

#[inline(always)]
fn level_of(job: &Job) -> usize {
    (job.rank >> ARRIVAL_BITS) as usize
}

impl Priority {
    /// In the order of the classes.
    pub fn new(classes: usize) -> Self {
        Self { levels: (0..classes).collect(), lines: Lines::new(classes) }
    }

    /// `order` names the classes, highest first. Nobody may be present.
    pub fn reorder(&mut self, order: &[usize]) {
        for (level, &class) in order.iter().enumerate() {
            self.levels[class] = level;
        }
    }
}

impl Order for Priority {
    #[inline(always)]
    fn rank(&self, job: &Job, arrival: u64) -> Rank {
        (self.levels[job.class()] as Rank) << ARRIVAL_BITS | arrival
    }

    #[inline(always)]
    fn join(&mut self, id: JobId, jobs: &mut Jobs, _: &mut Source) {
        self.lines.push_back(level_of(&jobs[id]), id, jobs);
    }

    #[inline(always)]
    fn rejoin(&mut self, id: JobId, jobs: &mut Jobs) {
        self.lines.insert_by_rank(level_of(&jobs[id]), id, jobs);
    }

    #[inline(always)]
    fn first(&self) -> JobId {
        self.lines.first()
    }

    #[inline(always)]
    fn remove(&mut self, id: JobId, jobs: &mut Jobs) {
        self.lines.remove(level_of(&jobs[id]), id, jobs);
    }
}
