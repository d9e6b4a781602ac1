//! The third party: it asks the simulator and the laws, feeds the laws on paths with simulated data, and judges.
//!
//! A law on paths ties one simulated quantity to another, as Little's law does. `steady/laws.rs` and
//! `transient/laws.rs` declare them, each with the features that it covers.

mod analysis;
mod claim;
mod coverage;
mod curves;
mod heading;
pub(crate) mod inverse;
mod law;
mod mode;
mod network_map;
mod path_laws;
mod predictions;
mod steady;
mod summary;
mod sums;
#[cfg(test)]
mod tests;
mod transient;
mod verdict;

pub(crate) use analysis::Analysis;
pub(crate) use mode::Mode;
pub(crate) use summary::{tally, verdict_line};
