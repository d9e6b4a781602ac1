//! What programs written against release 0.1.0 rely on. Later releases may add to it, but must pass these tests as
//! they are.
//!
//! Nothing here depends on simulated digits or on the wording of a law's reason to decline, which may both change.

mod building;
#[cfg(feature = "cli")]
mod columns;
#[cfg(feature = "cli")]
mod commands;
mod fitting;
#[cfg(feature = "cli")]
mod flags;
mod inputs;
mod results;
mod running;
mod signatures;
mod theory;
