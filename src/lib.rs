//! x
#![allow(dead_code, unused_imports)]
mod control;
mod dist;
mod error;
mod input;
mod limits;
mod model;
mod numerics;
mod options;
mod scenario;
mod table;
mod words;
pub use error::{Error, ErrorKind};
mod sim;
mod stats;
#[cfg(test)]
mod testing;
pub use options::Options;
pub use scenario::Scenario;
