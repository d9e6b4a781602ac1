//! The chances of events that are too rare for a run to see: far tails, and a tiny share lost.
//!
//! Each method makes paths of its own, once the run has shown which rows need it. So a merge of shards gives the same
//! digits as an unbroken run.

mod census;
mod conditional;
mod importance;
mod method;
mod rounds;
mod splitting;
mod thresholds;
mod tilting;
mod trials;
mod upstream;
