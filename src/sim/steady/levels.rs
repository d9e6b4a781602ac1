//! A count that moves in steps during one window, and what is asked about it.

use super::engine::Window;
use crate::stats::CountSample;

#[derive(Debug, Clone, Copy)]
pub(super) struct Steps<'a> {
    pub window: Window,
    /// The count at the window's start.
    pub level: usize,
    /// The rising instants in the window at which it goes up, and down.
    pub ups: &'a [f64],
    pub downs: &'a [f64],
}

/// Which comes first when a step up and a step down share an instant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tie {
    DownFirst,
    UpFirst,
}

pub(super) struct Levels<'a> {
    /// The time spent at each level.
    pub time_at: &'a mut CountSample,
    /// The level that each step up finds, if that is wanted. Steps down then go first.
    pub found: Option<&'a mut CountSample>,
}
