//! The entries of matrices, and the effort that arithmetic on them takes.

use nalgebra::{ComplexField, DMatrix};

use crate::numerics::effort;
use crate::numerics::number::Complex;

/// Allocating the result.
const EFFORT_PER_CALL: f64 = 100.0;

pub(crate) type Matrix<T = f64> = DMatrix<T>;

pub(crate) trait Scalar: ComplexField<RealField = f64> + Copy {
    /// Effort of one multiplication and addition.
    const COST: f64;

    /// A real number takes the real part.
    fn from_complex(value: Complex) -> Self;
}

impl Scalar for f64 {
    const COST: f64 = 0.15;

    fn from_complex(value: Complex) -> Self {
        value.re
    }
}

impl Scalar for Complex {
    const COST: f64 = 1.0;

    fn from_complex(value: Complex) -> Self {
        value
    }
}

/// Spends the effort of this many multiplications and additions.
pub(super) fn charge<T: Scalar>(operations: usize) {
    effort::spend(EFFORT_PER_CALL + T::COST * operations as f64);
}
