//! Numerical tools that know nothing of queues.

pub(crate) mod banded;
pub(crate) mod effort;
pub(crate) mod fixed_point;
pub(crate) mod graph;
pub(crate) mod interpolant;
pub(crate) mod inversion;
pub(crate) mod lattice;
pub(crate) mod matrix;
pub(crate) mod minimum;
pub(crate) mod moments;
mod number;
pub(crate) mod ode;
pub(crate) mod piecewise;
pub(crate) mod quadrature;
pub(crate) mod roots;
pub(crate) mod scan;
pub(crate) mod series;
pub(crate) mod special;
pub(crate) mod vector;

#[cfg(test)]
pub(crate) use number::assert_near;
pub(crate) use number::{Complex, same};
