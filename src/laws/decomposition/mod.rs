//! Mean times from two moments of each law, for any station that serves everybody, and for open networks of such.
//!
//! Each formula is exact for Poisson arrivals at one server where such a formula is known. Other arrivals change the
//! work that is found, and more servers the chance to wait.

pub(super) mod fluid_flow;
pub(super) mod mean_field;
mod orders;
mod rows;
mod station;
pub(super) mod steady;
mod streams;
mod visits;
mod work;
