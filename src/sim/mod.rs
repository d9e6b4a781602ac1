//! The simulator. It shares no logic with the laws, so that their agreement means something.
//!
//! From the bottom up: a [`Plan`] puts a model into ticks; the kernel and the fast paths make paths from it; `steady`
//! and `transient` turn paths into sums; and an [`Experiment`] runs the replicas and turns their sums into
//! [`Estimates`].

mod arrivals;
mod censoring;
mod clock;
mod context;
mod controls;
mod cost;
mod crowding;
mod cursor;
mod draw_cost;
mod draw_sums;
mod estimates;
mod experiment;
mod fast_path;
mod fifo_servers;
mod format_1;
mod group_sums;
mod halt;
mod kernel;
mod layout;
mod limited_queue;
mod measure;
mod monitor;
mod palm;
mod passages;
mod pilot;
mod plan;
mod precision;
mod progress;
mod random_streams;
mod rare;
mod relaxation;
mod replicas;
mod resolution;
mod reuse;
mod review;
mod routing;
mod run_length;
mod sharpen;
mod steady;
mod thinkers;
mod traffic;
mod transient;
mod unseen_tail;
mod window_log;
mod winner_tree;

pub(crate) use cursor::Cursor;
pub(crate) use estimates::{Doubt, Estimates, Measured, jackknife_in};
pub(crate) use experiment::Experiment;
pub(crate) use group_sums::GroupSums;
pub(crate) use kernel::Ending;
pub(crate) use monitor::{Monitor, MonitorPlan, Stay};
pub(crate) use palm::Palm;
pub(crate) use passages::{Passages, warmup_time};
pub(crate) use plan::Plan;
pub(crate) use random_streams::{ArrivalState, RandomStreams, Substream};
pub(crate) use transient::{Delays, TaggedCustomer};
pub(crate) use window_log::WindowLog;
