//! A line of jobs, linked through the jobs themselves. It allocates nothing, and any job can step out in constant time.

use std::hint::select_unpredictable;

use super::job::{JobId, Jobs, NOBODY};

#[derive(Debug, Clone, Copy)]
pub(super) struct Line {
    first: JobId,
    last: JobId,
}

impl Line {
    pub const EMPTY: Self = Self { first: NOBODY, last: NOBODY };

    /// `NOBODY` if the line is empty.
    #[inline(always)]
    pub fn first(&self) -> JobId {
        self.first
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.first == NOBODY
    }

    #[inline(always)]
    pub fn push_back(&mut self, id: JobId, jobs: &mut Jobs) {
        self.insert_between(self.last, NOBODY, id, jobs);
    }

    #[inline(always)]
    pub fn push_front(&mut self, id: JobId, jobs: &mut Jobs) {
        self.insert_between(NOBODY, self.first, id, jobs);
    }

    /// For a line in order of rank, and a job that belongs near its front.
    #[inline(always)]
    pub fn insert_by_rank(&mut self, id: JobId, jobs: &mut Jobs) {
        let mut ahead = NOBODY;
        let mut behind = self.first;
        while jobs[behind].rank < jobs[id].rank {
            ahead = behind;
            behind = jobs[behind].behind;
        }
        self.insert_between(ahead, behind, id, jobs);
    }

    #[inline(always)]
    pub fn remove(&mut self, id: JobId, jobs: &mut Jobs) {
        self.link(jobs[id].ahead, jobs[id].behind, jobs);
    }

    #[inline(always)]
    fn insert_between(&mut self, ahead: JobId, behind: JobId, id: JobId, jobs: &mut Jobs) {
        jobs[id].ahead = ahead;
        jobs[id].behind = behind;
        jobs[ahead].behind = id;
        jobs[behind].ahead = id;
        self.first = select_unpredictable(ahead == NOBODY, id, self.first);
        self.last = select_unpredictable(behind == NOBODY, id, self.last);
    }

    /// Makes two jobs neighbours. `NOBODY` stands for an end of the line.
    #[inline(always)]
    fn link(&mut self, ahead: JobId, behind: JobId, jobs: &mut Jobs) {
        jobs[ahead].behind = behind;
        jobs[behind].ahead = ahead;
        self.first = select_unpredictable(ahead == NOBODY, behind, self.first);
        self.last = select_unpredictable(behind == NOBODY, ahead, self.last);
    }
}
