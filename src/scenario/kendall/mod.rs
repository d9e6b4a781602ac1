//! A textbook queue in one line.

mod notation;
mod request;

pub use request::Kendall;
