//! The steady state of service systems: many servers, limited room, patience and closed classes.
//!
//! Each solver finds the number present, and the wait of an arrival who would never give up. All rows follow from those.

pub(super) mod batches;
pub(super) mod birth_death;
pub(super) mod congestion;
pub(super) mod fixed_service;
pub(super) mod flow;
pub(super) mod general_patience;
pub(super) mod gi_m_c_k;
pub(super) mod m_g_1_k;
pub(super) mod offered_wait;
pub(super) mod phases;
pub(super) mod planning;
mod poisson_counts;
pub(super) mod priority;
pub(super) mod times;
