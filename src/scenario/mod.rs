//! From text to a model, with errors that point at the line.
//!
//! The files form four layers, each using only those before it:
//!
//! 1. [`syntax`] parses TOML or JSON into a [`tree`], whose nodes know their places in the [`source_text`].
//! 2. A [`field`] is a node with its path and a [`reader`], which knows the parameters. [`number`], [`times`], [`table`] and
//!    [`range`] read fields as what they should be.
//! 3. [`distribution`], [`class`], [`station`], [`run`] and [`observe`] each read one part of a model.
//! 4. [`written`] holds the scenario itself. [`parameters`] puts in the values of a run, [`system`] joins the parts,
//!    and [`resolve`] and [`sweep`] give one model or many.

mod asked;
mod batch;
mod builder;
mod by_station;
mod class;
mod columns;
mod combinations;
mod dispatch;
mod distribution;
mod expression;
mod field;
mod files;
mod from_json;
mod from_toml;
mod kendall;
mod keys;
mod markov_arrivals;
mod number;
mod observe;
mod parameters;
mod phase_type;
mod profile;
mod range;
mod reader;
mod resolve;
mod route;
mod run;
mod schema;
mod source_text;
mod staffing;
mod station;
mod station_keys;
mod sweep;
mod syntax;
mod system;
mod table;
mod times;
mod to_json;
mod trace;
mod tree;
mod written;

pub use builder::{
    Class, Discipline, Dispatch, Distribution, Preemption, Profile, ScenarioBuilder, ShiftEnd, Station, Value,
};
pub use kendall::Kendall;
pub(crate) use resolve::Resolved;
pub(crate) use schema::schema;
pub(crate) use staffing::schedule_as_json;
pub(crate) use sweep::ParameterGrid;
pub(crate) use written::Bundle;
pub use written::Scenario;
