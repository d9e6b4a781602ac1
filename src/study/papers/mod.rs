//! The papers' tables and figures, from the built-in scenarios.

mod cases;
mod curves;
mod figures;
mod printed;
mod reproduce;
mod tables;

pub use reproduce::reproduce;
