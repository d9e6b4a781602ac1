//! A parallel queueing simulator that checks itself against the laws of queueing theory.
//!
//! Describe a system as a [`Scenario`]. [`Scenario::run`] simulates it, solves it with every law that applies, and
//! gives [`Results`]: one long table that shows how far each formula is from the truth.
//!
//! ```
//! use qlaws::{Distribution, Metric, Options, Scenario, Stat};
//!
//! let scenario = Scenario::builder().class(Distribution::erlang(2, 1.25), Distribution::exponential(1.0)).build()?;
//! let results = scenario.run(&Options::new().seed(7))?;
//! let simulated = results.find(Metric::W, Stat::Mean).value().unwrap();
//! let heavy_traffic = results.find(Metric::W, Stat::Mean).method("ht").value().unwrap();
//! assert!(results.passes_check() && heavy_traffic > simulated);
//! println!("{results}");
//! # Ok::<(), qlaws::Error>(())
//! ```
//!
//! A scenario comes from a file or its text, from [`Kendall`]'s notation, from [`Scenario::builder`], or from a log through
//! [`Fit`]. [`Measure`] gives the same table for a real system, and a [`Chart`] says how to draw one.
//!
//! The default features are `cli`, which builds the command; `images`, which makes PDF and PNG files; and `xlsx`, which
//! reads workbooks. Turn them off to use the library without their dependencies.

// Some of the crate's own machinery has only the command as its user.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[doc(hidden)]
pub mod binding;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod control;
mod dist;
mod error;
mod fit;
mod input;
mod laws;
mod limits;
mod logs;
mod measure;
mod model;
mod numerics;
mod options;
mod report;
mod scenario;
mod sim;
mod stats;
mod study;
mod table;
#[cfg(test)]
mod testing;
pub mod theory;
mod units;
mod words;

pub use error::{Error, ErrorKind};
pub use fit::{Fit, Fitted};
pub use measure::Measure;
pub use options::Options;
pub use report::{Chart, Format, ImageFormat};
pub use scenario::{
    Class, Discipline, Dispatch, Distribution, Kendall, Preemption, Profile, Scenario, ScenarioBuilder, ShiftEnd,
    Station, Value,
};
pub use study::reproduce;
pub use table::{At, Kind, LawUse, Lookup, Metric, Parameters, PlannedShift, Results, Row, Staffing, Stat, Verdict};
