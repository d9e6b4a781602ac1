//! Numerical tools that know nothing of queues.

pub(crate) mod effort;
pub(crate) mod fixed_point;
pub(crate) mod interpolant;
pub(crate) mod inversion;
pub(crate) mod lattice;
pub(crate) mod matrix;
pub(crate) mod moments;
pub(crate) mod ode;
pub(crate) mod quadrature;
pub(crate) mod roots;
pub(crate) mod series;
pub(crate) mod special;
pub(crate) mod vector;

pub(crate) type Complex = nalgebra::Complex<f64>;

/// Whether two numbers differ by rounding alone.
pub(crate) fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * a.abs().max(b.abs())
}

#[cfg(test)]
#[track_caller]
pub(crate) fn assert_near(found: f64, right: f64, tolerance: f64) {
    assert!((found - right).abs() <= tolerance, "found {found}, right is {right} ± {tolerance}");
}
