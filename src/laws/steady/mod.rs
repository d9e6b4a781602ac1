//! The steady-state laws.

mod asymptotic;
mod balance;
mod batches;
pub(super) mod by_size;
mod clearing;
mod decay;
mod delays;
mod fifo;
mod fifo_counts;
mod generator;
mod geometric;
mod gi_ph_1;
mod heavy_tail;
mod heavy_traffic;
mod infinite;
mod infinite_ages;
mod infinite_batches;
mod input;
mod ladder;
mod lindley;
mod ph_d_s;
mod ph_m_c;
mod polling;
mod priority;
mod processor_sharing;
mod random_order;
mod repeat;
mod series;
mod two_moment;
mod vacation;
mod work_conserving;
mod workload;

pub(super) use two_moment::ALLEN_CUNNEEN;

use super::registry::Registry;
use super::{network, service};

/// Exact solvers come first, the cheaper and more accurate before the more general.
pub(super) const REGISTRY: Registry = Registry::steady(&[
    balance::LAW,
    heavy_tail::LAW,
    gi_ph_1::LAW,
    fifo::ONE_CLASS,
    fifo::CLASSES,
    fifo::CORRELATED,
    batches::LAW,
    ph_d_s::LAW,
    ph_m_c::LAW,
    service::birth_death::LAW,
    service::batches::LAW,
    service::general_patience::LAW,
    service::phases::LAW,
    service::fixed_service::LAW,
    service::gi_m_c_k::LAW,
    service::m_g_1_k::LAW,
    service::priority::LAW,
    infinite::LAW,
    series::LAW,
    network::product_form::LAW,
    network::feedback::LAW,
    network::chain::LAW,
    geometric::LAW,
    random_order::LAW,
    by_size::LAW,
    vacation::LAW,
    priority::LAW,
    repeat::LAW,
    polling::LAW,
    work_conserving::LAW,
    lindley::LAW,
    service::flow::LAW,
    network::flow::LAW,
    asymptotic::LAW,
    heavy_traffic::PLAIN,
    heavy_traffic::FULL_RATE,
    two_moment::KINGMAN,
    two_moment::KRAEMER,
    two_moment::ALLEN_CUNNEEN,
    service::planning::ERLANG_B,
    service::planning::ERLANG_C,
    service::planning::ERLANG_A,
    network::qna::LAW,
    network::schweitzer::LAW,
]);
