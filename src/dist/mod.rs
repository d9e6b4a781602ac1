//! Distributions of times, one file a family, and rate profiles.

mod absorption;
mod discrete;
mod distribution;
mod expectation;
mod family;
mod gamma;
mod hyperexponential;
mod kept_rules;
mod lognormal;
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
mod triangular;
mod two_moment;
mod uniform;
mod weibull;

pub(crate) use distribution::Dist;
pub(crate) use normal::LARGEST_NORMAL_SCV;
pub(crate) use phase_type::PhaseType;
pub(crate) use profile::Profile;
pub(crate) use source::{BLOCK, Source, VariateBlock};
