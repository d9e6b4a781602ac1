//! Accumulators and confidence intervals. Nothing here knows a queue.
//!
//! Each group of replicas accumulates samples, and ends as one row of sums that add over groups.

mod count_sample;
mod empirical_cdf;
mod jackknife;
mod regression;
mod sketch;
mod slots;
mod time_sample;
mod time_weights;

pub(crate) use count_sample::CountSample;
pub(crate) use empirical_cdf::EmpiricalCdf;
pub(crate) use jackknife::{Estimate, Jackknife, student_quantile};
pub(crate) use regression::Regression;
pub(crate) use sketch::Sketch;
pub(crate) use slots::{SampleSpec, Slots};
pub(crate) use time_sample::TimeSample;
pub(crate) use time_weights::TimeWeights;
