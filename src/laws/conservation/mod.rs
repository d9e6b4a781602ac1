//! Conservation laws for one server (Bertsimas and Mourtzinou 1993, §4): the waits that policies can achieve, and the
//! policy of least cost.

mod decomposition;
mod descent;
mod least_cost;
mod membership;
mod mixture;
mod region;

pub(crate) use mixture::Mixture;
pub(crate) use region::Region;
