//! The laws over time.

mod asymptotic;
pub(crate) mod brownian;
mod chain;
mod fluid;
mod lattice;
mod lcfs;
mod mol;
mod offered_load;
mod phases;
mod pooled;
mod psa;
mod shifts;
#[cfg(test)]
mod testing;
mod timeline;

pub(super) use offered_load::offered_loads;

use super::network;
use super::registry::Registry;
use super::service::planning;

pub(super) const REGISTRY: Registry = Registry::over_time(&[
    chain::LAW,
    shifts::LAW,
    offered_load::LAW,
    network::infinite_servers::LAW,
    lcfs::LAW,
    lattice::LAW,
    asymptotic::LAW,
    asymptotic::EXACT_ROOT,
    brownian::LAW,
    psa::LAW,
    fluid::LAW,
    mol::LAW,
    planning::ERLANG_B,
    planning::ERLANG_C,
    planning::ERLANG_A,
]);
