//! When the patience of those who wait at one station ends.

use super::job::JobId;
use crate::sim::reuse::clone_reusing_buffers;
use crate::sim::winner_tree::WinnerTree;

/// A job's deadline lies in the slot of its own number, so it is dropped without a search when its service starts.
#[derive(Debug)]
pub(super) struct Deadlines {
    /// Whether any class gives up here. If none does, the tree is never touched.
    are_kept: bool,
    times: WinnerTree,
}

clone_reusing_buffers!(Deadlines { are_kept, times });

impl Deadlines {
    pub fn new(are_kept: bool) -> Self {
        Self { are_kept, times: WinnerTree::new() }
    }

    #[inline(always)]
    pub fn are_kept(&self) -> bool {
        self.are_kept
    }

    /// Infinite if nobody will give up.
    #[inline(always)]
    pub fn earliest(&self) -> f64 {
        self.times.earliest_time()
    }

    /// Whose patience has ended by `now`, if anyone's.
    pub fn due(&self, now: f64) -> Option<JobId> {
        (self.earliest() <= now).then(|| JobId::of_place(self.times.winner()))
    }

    #[inline(always)]
    pub fn set(&mut self, id: JobId, time: f64) {
        self.times.set_time(id.place(), time);
    }

    #[inline(always)]
    pub fn cancel(&mut self, id: JobId) {
        if self.are_kept {
            self.times.clear(id.place());
        }
    }

    pub fn shift(&mut self, by: f64) {
        self.times.shift(by);
    }
}
