//! The laws over time.

mod asymptotic;
pub(crate) mod brownian;
mod chain;
mod fluid;
mod lattice;
mod lcfs;
mod offered_load;
mod phases;
mod pooled;
mod psa;
#[cfg(test)]
mod testing;
mod timeline;

use super::registry::Registry;

pub(super) const REGISTRY: Registry = Registry::over_time(&[
    chain::LAW,
    offered_load::LAW,
    lcfs::LAW,
    lattice::LAW,
    asymptotic::LAW,
    asymptotic::EXACT_ROOT,
    brownian::LAW,
    psa::LAW,
    fluid::LAW,
]);
