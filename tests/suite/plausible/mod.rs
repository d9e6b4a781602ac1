//! Scenarios drawn at random, and what must hold for all of them.

mod formulas;
mod generator;
#[cfg(feature = "cli")]
mod keys;
mod properties;
#[cfg(all(feature = "cli", unix))]
mod study;
