//! From Laplace transforms and generating functions back to values.

mod generating;
mod laplace;

pub(crate) use generating::{probabilities, tails, taylor};
pub(crate) use laplace::{COARSE, FINE, laplace, talbot};
