//! The result table of a real system, from its log.
//!
//! A [`timeline`] divides the time observed into batches and steps, over which [`statistics`] gives the rows, with
//! [`intervals`]. [`path_laws`] tests the laws on the log. [`against`] makes logs of a model, measures them in the very
//! same way, and lets [`verdicts`] say whether the real one could be among them.

mod against;
mod assumptions;
mod curves;
mod intervals;
mod path_laws;
mod question;
mod request;
mod statistics;
mod summary;
mod timeline;
mod verdicts;

pub use request::Measure;
