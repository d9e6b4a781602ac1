//! Accumulators and confidence intervals. Nothing here knows a queue.

mod estimate;
mod recorder;
mod sketch;

pub(crate) use estimate::{Estimate, Replicates, student_quantile};
pub(crate) use recorder::{Counts, Gauge, Slots, Times};
pub(crate) use sketch::{Cumulative, Sketch};
