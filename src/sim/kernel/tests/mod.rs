//! The tests of the kernel as a whole.

mod short_cuts;
mod stories;
