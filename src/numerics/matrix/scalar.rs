//! The entries of matrices, and the effort that arithmetic on them takes.

use nalgebra::{ComplexField, DMatrix};

use crate::numerics::effort;
use crate::numerics::number::Complex;

/// Allocating the result.
const EFFORT_PER_CALL: f64 = 100.0;
/// Smaller operations are done even when the effort is spent, since their callers soon look for themselves.
const EFFORT_WORTH_REFUSING: f64 = 1e6;

pub(crate) type Matrix<T = f64> = DMatrix<T>;

pub(crate) trait Scalar: ComplexField<RealField = f64> + Copy {
    /// Effort of one multiplication and addition.
    const COST: f64;
    /// The same in a product of matrices with at least `LARGE_ORDER` rows and columns.
    const COST_IN_LARGE_PRODUCT: f64;
    const LARGE_ORDER: usize;

    /// A real number takes the real part.
    fn from_complex(value: Complex) -> Self;

    fn large_product(left: &Matrix<Self>, right: &Matrix<Self>) -> Matrix<Self>;
}

impl Scalar for f64 {
    const COST: f64 = 0.15;
    const COST_IN_LARGE_PRODUCT: f64 = 0.075;
    const LARGE_ORDER: usize = 64;

    fn from_complex(value: Complex) -> Self {
        value.re
    }

    fn large_product(left: &Matrix, right: &Matrix) -> Matrix {
        left * right
    }
}

impl Scalar for Complex {
    const COST: f64 = 1.0;
    const COST_IN_LARGE_PRODUCT: f64 = 0.35;
    const LARGE_ORDER: usize = 16;

    fn from_complex(value: Complex) -> Self {
        value
    }

    /// By the real and imaginary parts, since the library has a fast routine only for real matrices.
    fn large_product(left: &Matrix<Self>, right: &Matrix<Self>) -> Matrix<Self> {
        let parts = |matrix: &Matrix<Self>| (matrix.map(|entry| entry.re), matrix.map(|entry| entry.im));
        let (left_real, left_imaginary) = parts(left);
        let (right_real, right_imaginary) = parts(right);
        let mut real = &left_real * &right_real;
        real.gemm(-1.0, &left_imaginary, &right_imaginary, 1.0);
        let mut imaginary = &left_real * &right_imaginary;
        imaginary.gemm(1.0, &left_imaginary, &right_real, 1.0);
        real.zip_map(&imaginary, Complex::new)
    }
}

/// Spends the effort of this many multiplications and additions, and says whether they may be done.
#[must_use]
pub(super) fn pay_for<T: Scalar>(operations: usize) -> bool {
    pay(T::COST * operations as f64)
}

#[must_use]
pub(super) fn pay(units: f64) -> bool {
    effort::spend(EFFORT_PER_CALL + units);
    units < EFFORT_WORTH_REFUSING || !effort::is_spent()
}
