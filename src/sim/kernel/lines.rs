//! Numbered lines, such as one for each class, that know which of them are occupied.

use super::job::{JobId, Jobs};
use super::line::Line;
use super::small_set::SmallSet;
use crate::sim::reuse::clone_reusing_buffers;

#[derive(Debug)]
pub(super) struct Lines {
    lines: Vec<Line>,
    occupied: SmallSet,
}

clone_reusing_buffers!(Lines { lines, occupied });

impl Lines {
    pub fn new(count: usize) -> Self {
        Self { lines: vec![Line::EMPTY; count], occupied: SmallSet::new(count) }
    }

    pub fn count(&self) -> usize {
        self.lines.len()
    }

    /// The first job of the first line that has one; else `NOBODY`.
    #[inline(always)]
    pub fn first(&self) -> JobId {
        self.lines[self.occupied.least()].first()
    }

    /// The next line that is occupied, going round from the last to the first.
    pub fn next_occupied(&self, after: usize) -> Option<usize> {
        self.occupied.next_in_cycle(after)
    }

    #[inline(always)]
    pub fn push_back(&mut self, line: usize, id: JobId, jobs: &mut Jobs) {
        self.lines[line].push_back(id, jobs);
        self.occupied.insert(line);
    }

    #[inline(always)]
    pub fn insert_by_rank(&mut self, line: usize, id: JobId, jobs: &mut Jobs) {
        self.lines[line].insert_by_rank(id, jobs);
        self.occupied.insert(line);
    }

    #[inline(always)]
    pub fn remove(&mut self, line: usize, id: JobId, jobs: &mut Jobs) {
        self.lines[line].remove(id, jobs);
        self.occupied.remove_if(self.lines[line].is_empty(), line);
    }

    #[inline]
    pub fn pop_front(&mut self, line: usize, jobs: &mut Jobs) -> Option<JobId> {
        if self.lines[line].is_empty() {
            return None;
        }
        let id = self.lines[line].first();
        self.remove(line, id, jobs);
        Some(id)
    }
}
