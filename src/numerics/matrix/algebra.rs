//! Building matrices; their sums, products, powers and exponentials.

use super::scalar::{Matrix, Scalar, pay, pay_for};
use crate::numerics::special::factorial;

/// The norm to which a matrix is scaled before the library takes its exponential.
const MODEST_NORM: f64 = 2.0;
/// The library's exponential costs about so many operations to set up, and so many products.
const EXP_OVERHEAD: usize = 1500;
const EXP_PRODUCTS: usize = 12;
/// At a modest norm, the exponential series to this many blocks of so many terms leaves less than 1e-17.
const SERIES_BLOCKS: usize = 5;
const TERMS_IN_BLOCK: usize = 5;
const EFFORT_PER_ENTRY: f64 = 2.0;

pub(crate) fn eye<T: Scalar>(order: usize) -> Matrix<T> {
    Matrix::identity(order, order)
}

/// A column.
pub(crate) fn ones<T: Scalar>(length: usize) -> Matrix<T> {
    Matrix::from_element(length, 1, T::one())
}

pub(crate) fn row(values: &[f64]) -> Matrix {
    Matrix::from_row_slice(1, values.len(), values)
}

/// A real matrix as one of `T`.
pub(crate) fn lift<T: Scalar>(matrix: &Matrix) -> Matrix<T> {
    matrix.map(T::from_real)
}

/// The result of a failed operation, in the shape of `like`. Every solver's self-check refuses it.
pub(crate) fn not_a_number<T: Scalar>(like: &Matrix<T>) -> Matrix<T> {
    like.map(|_| T::from_real(f64::NAN))
}

pub(crate) fn product<T: Scalar>(left: &Matrix<T>, right: &Matrix<T>) -> Matrix<T> {
    let is_large = left.nrows().min(left.ncols()).min(right.ncols()) >= T::LARGE_ORDER;
    let cost = if is_large { T::COST_IN_LARGE_PRODUCT } else { T::COST };
    if !pay(cost * (left.len() * right.ncols()) as f64) {
        return Matrix::from_element(left.nrows(), right.ncols(), T::from_real(f64::NAN));
    }
    if is_large { T::large_product(left, right) } else { left * right }
}

/// `matrix` + `amount`·I.
pub(crate) fn shifted<T: Scalar>(matrix: &Matrix<T>, amount: T) -> Matrix<T> {
    let mut sum = matrix.clone();
    for i in 0..sum.nrows() {
        sum[(i, i)] += amount;
    }
    sum
}

pub(crate) fn kronecker_sum<T: Scalar>(left: &Matrix<T>, right: &Matrix<T>) -> Matrix<T> {
    left.kronecker(&eye::<T>(right.nrows())) + eye::<T>(left.nrows()).kronecker(right)
}

/// The largest absolute row sum; infinite if an entry is not a number.
pub(crate) fn norm<T: Scalar>(matrix: &Matrix<T>) -> f64 {
    let mut largest: f64 = 0.0;
    for row in matrix.row_iter() {
        let sum: f64 = row.iter().map(|entry| entry.modulus_squared().sqrt()).sum();
        if sum.is_nan() {
            return f64::INFINITY;
        }
        largest = largest.max(sum);
    }
    largest
}

pub(crate) fn power<T: Scalar>(matrix: &Matrix<T>, exponent: usize) -> Matrix<T> {
    match exponent {
        0 => eye(matrix.nrows()),
        1 => matrix.clone(),
        _ => {
            let half = power(matrix, exponent / 2);
            let even = product(&half, &half);
            if exponent % 2 == 1 { product(&even, matrix) } else { even }
        }
    }
}

/// exp(`matrix`·`time`). It is scaled to a modest norm first, and the result squared.
pub(crate) fn exp<T: Scalar>(matrix: &Matrix<T>, time: f64) -> Matrix<T> {
    let size = norm(matrix) * time.abs();
    if !size.is_finite() {
        return not_a_number(matrix);
    }

    let squarings = (size / MODEST_NORM).log2().ceil().max(0.0) as i32;
    let mut exponential = exp_of_modest(&matrix.scale(time * 0.5f64.powi(squarings)));
    for _ in 0..squarings {
        exponential = product(&exponential, &exponential);
    }
    exponential
}

fn exp_of_modest<T: Scalar>(matrix: &Matrix<T>) -> Matrix<T> {
    if matrix.nrows() >= T::LARGE_ORDER {
        return exp_by_series(matrix);
    }
    if pay_for::<T>(EXP_OVERHEAD + EXP_PRODUCTS * matrix.len() * matrix.nrows()) {
        matrix.exp()
    } else {
        not_a_number(matrix)
    }
}

/// By products alone, which are the quickest operations on large matrices: Horner's rule over blocks of terms
/// (Paterson and Stockmeyer 1973).
fn exp_by_series<T: Scalar>(matrix: &Matrix<T>) -> Matrix<T> {
    if !pay(EFFORT_PER_ENTRY * (SERIES_BLOCKS * TERMS_IN_BLOCK * matrix.len()) as f64) {
        return not_a_number(matrix);
    }
    let mut powers = vec![eye(matrix.nrows()), matrix.clone()];
    for order in 2..=TERMS_IN_BLOCK {
        powers.push(product(&powers[order - 1], matrix));
    }
    let mut sum = matrix.scale(0.0);
    for block in (0..SERIES_BLOCKS).rev() {
        for (order, power) in powers[..TERMS_IN_BLOCK].iter().enumerate() {
            let coefficient = 1.0 / factorial(block * TERMS_IN_BLOCK + order);
            sum.zip_apply(power, |sum, entry| *sum += entry.scale(coefficient));
        }
        if block > 0 {
            sum = product(&sum, &powers[TERMS_IN_BLOCK]);
        }
    }
    sum
}

/// The block upper triangular matrix whose algebra is that of the power series Σ `terms[k]`·xᵏ, cut after them.
pub(crate) fn toeplitz<T: Scalar>(terms: &[Matrix<T>]) -> Matrix<T> {
    let (rows, columns) = terms[0].shape();
    let entry = |i: usize, j: usize| match (j / columns).checked_sub(i / rows) {
        Some(order) => terms[order][(i % rows, j % columns)],
        None => T::zero(),
    };
    Matrix::from_fn(rows * terms.len(), columns * terms.len(), entry)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::{Complex, assert_near, effort};

    fn patternless(order: usize) -> Matrix<Complex> {
        Matrix::from_fn(order, order, |i, j| Complex::from_polar(0.3, (i * i + 3 * j * j + i * j) as f64))
    }

    #[test]
    fn large_complex_products_and_exponentials_are_those_of_the_library() {
        let matrix = patternless(2 * Complex::LARGE_ORDER);
        assert_near(norm(&(product(&matrix, &matrix.transpose()) - &matrix * matrix.transpose())), 0.0, 1e-13);
        let right = matrix.exp();
        assert_near(norm(&(exp(&matrix, 1.0) - &right)) / norm(&right), 0.0, 1e-13);
    }

    #[test]
    fn a_product_that_cannot_be_afforded_is_not_begun() {
        let matrix = patternless(200);
        let (square, _) = effort::within(1e6, || product(&matrix, &matrix));
        assert!(square.iter().all(|entry| entry.is_nan()));
    }
}
