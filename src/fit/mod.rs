//! From measured data to a scenario.
//!
//! [`observed`] says what time a log covers, [`estimate`] fits laws to it, and [`write`](mod@write) gives the TOML.
//! [`trial`] then runs that beside the log. Each step leaves [`Remarks`](crate::logs::remarks::Remarks) for the user.

mod arrival_rows;
mod arrivals;
mod batches;
mod binning;
mod bursts;
mod candidates;
mod durations;
mod estimate;
mod fitted;
mod gaps;
mod goodness;
mod lists;
mod mixtures;
mod observed;
mod outages;
mod overlays;
mod patience;
mod period;
mod request;
mod service;
mod simulated;
mod staff;
mod trial;
mod write;

pub(crate) use binning::{Binning, TimeSpan};
pub use fitted::Fitted;
pub(crate) use gaps::rank_correlation;
pub(crate) use observed::Observed;
pub use request::Fit;
pub(crate) use request::in_unit_of;
pub(crate) use simulated::{simulated_log, until};
pub(crate) use write::clock_at_origin;
