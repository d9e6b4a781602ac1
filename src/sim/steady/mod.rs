//! Steady state: each replica is one long path, made and measured a window of time after another.
//!
//! An engine, the kernel or a recursion, fills the logs of a window. The samples then take whole lists at once.

mod arrival_states;
mod by_kernel;
mod by_recursion;
mod class_queue;
mod control_batches;
mod draw_levels;
mod engine;
mod fifo_network;
mod impatient;
mod instants;
mod layers;
mod level_merge;
mod levels;
mod path;
mod recorder;
mod recursions;
mod rounds;
mod samples;
#[cfg(test)]
mod tests;
mod unit;
mod visit_list;
mod workload;

pub(super) use unit::run_unit;
