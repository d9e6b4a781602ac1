//! Distributions of times, one file a family; rate profiles, batches, and arrivals that follow phases.

mod absorption;
mod batch;
mod discrete;
mod distribution;
mod expectation;
mod family;
mod gamma;
mod hyperexponential;
mod kept_rules;
mod lognormal;
mod markov_arrivals;
mod matrix_transform;
mod mixture;
mod normal;
mod pareto;
mod phase_type;
mod point_masses;
mod profile;
mod source;
#[cfg(test)]
mod tests;
mod tilt;
mod triangular;
mod two_moment;
mod uniform;
mod weibull;

pub(crate) use batch::Batch;
pub(crate) use distribution::Dist;
pub(crate) use markov_arrivals::MarkovArrivals;
pub(crate) use normal::LARGEST_NORMAL_SCV;
pub(crate) use phase_type::PhaseType;
pub(crate) use profile::Profile;
pub(crate) use source::{BLOCK, Source, VariateBlock};
pub(crate) use tilt::Sampler;
