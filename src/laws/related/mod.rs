//! Laws that solve a related system in place of the one given: one that is the same in law, or one that is near it.
//!
//! The related system has the same classes and stations, so its rows have the same keys.

mod borrow;
pub(super) mod dispatch;
pub(super) mod fit;
