//! The steady-state laws.

mod asymptotic;
mod balance;
mod busy_period;
mod fifo;
mod gi_ph_1;
mod heavy_traffic;
mod infinite;
mod input;
mod insensitive;
mod lindley;
mod ph_m_c;
mod polling;
mod priority;
mod repeat;
mod rivals;
mod series;
mod vacation;
mod workload;

pub(super) use rivals::erlang_c;

use super::Law;

/// Exact solvers come first, the cheaper and more accurate before the more general.
pub(super) const LAWS: &[Law] = &[
    balance::LAW,
    gi_ph_1::LAW,
    fifo::ONE_CLASS,
    fifo::CLASSES,
    fifo::DETERMINISTIC_SERVERS,
    ph_m_c::LAW,
    infinite::LAW,
    series::LAW,
    insensitive::LAW,
    vacation::LAW,
    priority::LAW,
    repeat::LAW,
    polling::LAW,
    busy_period::LAW,
    lindley::LAW,
    asymptotic::LAW,
    heavy_traffic::PLAIN,
    heavy_traffic::FULL_RATE,
    rivals::KINGMAN,
    rivals::KRAEMER,
    rivals::ALLEN_CUNNEEN,
];
