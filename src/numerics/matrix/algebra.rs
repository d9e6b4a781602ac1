//! Building matrices; their sums, products, powers and exponentials.

use super::scalar::{Matrix, Scalar, charge};

/// A real product with more rows than this runs several times faster for each operation.
const LARGE_ORDER: usize = 64;
/// The norm to which a matrix is scaled before the library takes its exponential.
const MODEST_NORM: f64 = 2.0;
/// The library's exponential costs about so many operations to set up, and so many products.
const EXP_OVERHEAD: usize = 1500;
const EXP_PRODUCTS: usize = 12;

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
    let is_real = T::COST < 1.0;
    let discount = if is_real && left.nrows() > LARGE_ORDER { 2 } else { 1 };
    charge::<T>(left.len() * right.ncols() / discount);
    left * right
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

/// exp(`matrix`·`time`). Scaled here first, since the library's routine assumes a finite, modest norm.
pub(crate) fn exp<T: Scalar>(matrix: &Matrix<T>, time: f64) -> Matrix<T> {
    let size = norm(matrix) * time.abs();
    if !size.is_finite() {
        return not_a_number(matrix);
    }

    let squarings = (size / MODEST_NORM).log2().ceil().max(0.0) as i32;
    charge::<T>(EXP_OVERHEAD + EXP_PRODUCTS * matrix.len() * matrix.nrows());
    let mut exponential = matrix.scale(time * 0.5f64.powi(squarings)).exp();
    for _ in 0..squarings {
        exponential = product(&exponential, &exponential);
    }
    exponential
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
