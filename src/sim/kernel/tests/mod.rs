//! The tests of the kernel as a whole.

mod narrator;
mod networks;
mod short_cuts;
mod stories;
