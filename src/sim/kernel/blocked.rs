//! Those who have been served and wait for room at their next station.

use std::collections::VecDeque;

use super::job::JobId;
use super::small_set::SmallSet;
use crate::sim::reuse::clone_reusing_buffers;

/// A customer who has been served, and still holds a server of its station.
#[derive(Debug, Clone, Copy)]
pub(super) struct Held {
    pub job: JobId,
    pub server: usize,
    pub bound_for: usize,
}

#[derive(Debug)]
pub(super) struct Blocked {
    /// By the station that they are bound for, the first to have been blocked in front.
    pub lines: Vec<VecDeque<Held>>,
    /// Those whose services have just ended, and who have yet to ask for room.
    pub just_served: Vec<Held>,
    /// The stations that may have room for their lines.
    pub to_look_at: SmallSet,
    /// Those whose lines have grown at this instant.
    pub grown: SmallSet,
}

clone_reusing_buffers!(Blocked { lines, just_served, to_look_at, grown });

impl Blocked {
    pub fn new(stations: usize) -> Self {
        Self {
            lines: vec![VecDeque::new(); stations],
            just_served: Vec::new(),
            to_look_at: SmallSet::new(stations),
            grown: SmallSet::new(stations),
        }
    }

    #[inline(always)]
    pub fn is_awaited(&self, station: usize) -> bool {
        !self.lines[station].is_empty()
    }
}
