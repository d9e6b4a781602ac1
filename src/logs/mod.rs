//! A real system's log: which column holds what, and its rows as customers or as counts.
//!
//! From the bottom up: `cells` reads one cell, and a [`survey`] looks at the first rows of each column. [`stamp`] and
//! [`length`] read instants and durations from a row. `roles` decides what the columns mean. [`customers`],
//! [`events`] and [`counts`] each read one shape of file, and [`read`](mod@read) makes a [`Log`] of it.

mod cells;
mod class_names;
mod counts;
mod customers;
mod days;
mod events;
mod headers;
mod length;
mod local_clock;
mod log;
mod occupancy;
mod passage;
mod read;
mod reading;
pub(crate) mod remarks;
mod roles;
mod sample;
mod scan;
mod set_aside;
mod spacing;
mod stamp;
mod survey;
pub(crate) mod trace;

pub(crate) use cells::date::DateOrder;
pub(crate) use local_clock::LocalClock;
pub(crate) use log::{CountRow, Customers, Log, Outcome, Records};
pub(crate) use read::{ReadLog, read};
pub(crate) use reading::{Reading, Source, Unreadable, zone_named};
