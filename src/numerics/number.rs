//! Complex numbers, and the comparison of real ones.

pub(crate) type Complex = nalgebra::Complex<f64>;

/// The relative error that a few thousand roundings can leave.
const ROUNDING: f64 = 1e-12;

/// Whether two numbers differ by rounding alone.
pub(crate) fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * a.abs().max(b.abs())
}

#[cfg(test)]
#[track_caller]
pub(crate) fn assert_near(found: f64, right: f64, tolerance: f64) {
    assert!((found - right).abs() <= tolerance, "found {found}, right is {right} ± {tolerance}");
}
