//! A real system's log: which column holds what, and its cells as instants and durations.
//!
//! [`log`] gives the rows as a fit needs them, and [`trace`] as a replay does.

mod cells;
mod chooser;
mod content;
mod conversion;
mod date;
mod duration;
mod headers;
mod instants;
mod lengths;
pub(crate) mod log;
mod reading;
pub(crate) mod remarks;
mod roles;
mod set_aside;
mod timestamp;
pub(crate) mod trace;
pub(crate) mod unit;

pub(crate) use date::DateOrder;
pub(crate) use reading::{Reading, Source};
