//! Over time: many short paths from the same start. The paths of a unit follow each other on its streams.
//!
//! An engine makes a path, and shows its customers to the snapshots, which count them at each time asked. W(t) and
//! S(t) come from customers who are made to arrive at t, and tagged.

mod at_work;
mod by_kernel;
mod engine;
mod fifo_path;
mod in_order;
mod outcomes;
mod past;
mod replayed;
mod side_by_side;
mod snapshots;
mod tagged_customer;
mod tagged_times;
#[cfg(test)]
mod tests;
mod time_index;
mod unit;

pub(crate) use tagged_customer::{Delays, TaggedCustomer};
pub(super) use unit::run_unit;
