//! Dense real and complex matrices. Rows and columns are matrices too, so that formulas read as printed.

mod algebra;
mod eigen;
mod linear;
mod markov;
mod scalar;

pub(crate) use algebra::{
    exp, eye, kronecker_sum, lift, norm, not_a_number, ones, power, product, row, shifted, toeplitz,
};
pub(crate) use eigen::{abscissa, eigen, schur};
pub(crate) use linear::{divide, inverse, solve, solve_by_blocks, solve_if_sound};
pub(crate) use markov::{rescale_if_huge, stationary, with_row_sums};
pub(crate) use scalar::{Matrix, Scalar};
