//! Dense real and complex matrices. Rows and columns are matrices too, so that formulas read as printed.

use nalgebra::{ComplexField, DMatrix};

use super::{Complex, effort};

pub(crate) type Matrix<T = f64> = DMatrix<T>;

pub(crate) trait Scalar: ComplexField<RealField = f64> + Copy {
    /// Effort of one multiplication and addition.
    const COST: f64;
}

impl Scalar for f64 {
    const COST: f64 = 0.15;
}

impl Scalar for Complex {
    const COST: f64 = 1.0;
}

fn charge<T: Scalar>(operations: usize) {
    effort::spend(100.0 + T::COST * operations as f64);
}

pub(crate) fn eye<T: Scalar>(order: usize) -> Matrix<T> {
    Matrix::identity(order, order)
}

pub(crate) fn ones<T: Scalar>(length: usize) -> Matrix<T> {
    Matrix::from_element(length, 1, T::one())
}

pub(crate) fn row(values: &[f64]) -> Matrix {
    Matrix::from_row_slice(1, values.len(), values)
}

pub(crate) fn lift<T: Scalar>(matrix: &Matrix) -> Matrix<T> {
    matrix.map(T::from_real)
}

pub(crate) fn product<T: Scalar>(left: &Matrix<T>, right: &Matrix<T>) -> Matrix<T> {
    // Large real products run several times faster for each operation.
    let discount = if T::COST < 1.0 && left.nrows() > 64 { 2 } else { 1 };
    charge::<T>(left.len() * right.ncols() / discount);
    left * right
}

/// `matrix` + `amount`·I.
pub(crate) fn shifted<T: Scalar>(matrix: &Matrix<T>, amount: T) -> Matrix<T> {
    let mut sum = matrix.clone();
    (0..sum.nrows()).for_each(|i| sum[(i, i)] += amount);
    sum
}

pub(crate) fn kronecker_sum<T: Scalar>(left: &Matrix<T>, right: &Matrix<T>) -> Matrix<T> {
    left.kronecker(&eye::<T>(right.nrows())) + eye::<T>(left.nrows()).kronecker(right)
}

/// The largest absolute row sum; infinite if an entry is not a number.
pub(crate) fn norm<T: Scalar>(matrix: &Matrix<T>) -> f64 {
    let sums = matrix.row_iter().map(|row| row.iter().map(|x| x.modulus_squared().sqrt()).sum::<f64>());
    sums.fold(0.0, |largest, sum| if sum.is_nan() { f64::INFINITY } else { largest.max(sum) })
}

/// `matrix`⁻¹·`right`. A singular matrix gives NaN, which every solver's self-check refuses.
pub(crate) fn solve<T: Scalar>(matrix: &Matrix<T>, right: &Matrix<T>) -> Matrix<T> {
    charge::<T>(200 + matrix.len() * (matrix.nrows() / 2 + 2 * right.ncols()));
    matrix.clone().lu().solve(right).unwrap_or_else(|| right.map(|_| T::from_real(f64::NAN)))
}

/// `left`·`matrix`⁻¹.
pub(crate) fn divide<T: Scalar>(left: &Matrix<T>, matrix: &Matrix<T>) -> Matrix<T> {
    solve(&matrix.transpose(), &left.transpose()).transpose()
}

pub(crate) fn inverse<T: Scalar>(matrix: &Matrix<T>) -> Matrix<T> {
    solve(matrix, &eye(matrix.nrows()))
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
        return matrix.map(|_| T::from_real(f64::NAN));
    }
    let squarings = (size / 2.0).log2().ceil().max(0.0) as i32;
    charge::<T>(1500 + 12 * matrix.len() * matrix.nrows());
    let small = matrix.scale(time * 0.5f64.powi(squarings)).exp();
    (0..squarings).fold(small, |factor, _| product(&factor, &factor))
}

/// The row v with v·1 = 1 and v·`generator` = 0, for a chain with one closed class. The diagonal is not read,
/// so a stochastic matrix serves as well.
///
/// State reduction (Grassmann, Taksar and Heyman 1985) never subtracts, so tiny entries keep their digits.
pub(crate) fn stationary(generator: &Matrix) -> Matrix {
    let order = generator.nrows();
    charge::<f64>(order.pow(3) / 2);
    let mut rates = generator.map(|rate| rate.max(0.0));
    let mut first = 0;
    for last in (1..order).rev() {
        let leaving: f64 = (0..last).map(|j| rates[(last, j)]).sum();
        if leaving <= 0.0 {
            first = last;
            break;
        }
        let (mut earlier, mut entering) = rates.columns_range_pair_mut(..last, last);
        entering.rows_mut(0, last).unscale_mut(leaving);
        for mut column in earlier.column_iter_mut() {
            let rate = column[last];
            if rate > 0.0 {
                column.rows_mut(0, last).axpy(rate, &entering.rows(0, last), 1.0);
            }
        }
    }
    let mut weights = vec![0.0; order];
    weights[first] = 1.0;
    for state in first + 1..order {
        weights[state] = (0..state).map(|i| weights[i] * rates[(i, state)]).sum();
        if weights[state] > 1e100 {
            weights.iter_mut().for_each(|weight| *weight *= 1e-100);
        }
    }
    row(&weights) / weights.iter().sum::<f64>()
}

/// A unitary U and an upper triangular R with `matrix` = U·R·U*.
pub(crate) fn schur(matrix: &Matrix<Complex>) -> Option<(Matrix<Complex>, Matrix<Complex>)> {
    let (order, size) = (matrix.nrows(), norm(matrix));
    if !size.is_finite() {
        return None;
    }
    if (0..order).all(|j| (j + 1..order).all(|i| matrix[(i, j)] == Complex::ZERO)) {
        return Some((eye(order), matrix.clone()));
    }
    charge::<Complex>(2000 + 25 * order.pow(3));
    // The library's QR iteration has no exceptional shifts and stalls on the cyclic matrices that Erlang laws
    // give. An arbitrary reflection removes the symmetry.
    (1..=3).find_map(|attempt| {
        let angle = |i: usize| ((i + attempt) as f64).powi(2) * 0.754_877_666;
        let normal = Matrix::from_fn(order, 1, |i, _| Complex::from_polar(1.5 + angle(i + 1).sin(), angle(i)));
        let mirror = eye(order) - (&normal * normal.adjoint()).scale(2.0 / normal.norm_squared());
        let (unitary, triangle) = (&mirror * matrix.unscale(size) * &mirror).try_schur(1e-15, 200 * order)?.unpack();
        let (unitary, triangle) = (mirror * unitary, triangle.upper_triangle().scale(size));
        let residual = norm(&(matrix * &unitary - &unitary * &triangle));
        (residual < 1e-12 * size).then_some((unitary, triangle))
    })
}

/// The eigenvalues of `matrix`, and its eigenvectors as columns.
pub(crate) fn eigen(matrix: &Matrix<Complex>) -> Option<(Vec<Complex>, Matrix<Complex>)> {
    let (unitary, triangle) = schur(matrix)?;
    let (mut vectors, floor) = (eye::<Complex>(matrix.nrows()), 1e-14 * norm(matrix));
    for j in 0..matrix.nrows() {
        for i in (0..j).rev() {
            let known: Complex = (i + 1..=j).map(|k| triangle[(i, k)] * vectors[(k, j)]).sum();
            let gap = triangle[(j, j)] - triangle[(i, i)];
            vectors[(i, j)] = if gap.norm() > floor { known / gap } else { Complex::ZERO };
        }
    }
    Some((triangle.diagonal().iter().copied().collect(), unitary * vectors))
}

/// As `solve`, but `None` where the pivots differ by more than the factor `spread`, which warns of lost digits.
pub(crate) fn solve_if_sound<T: Scalar>(matrix: Matrix<T>, right: &Matrix<T>, spread: f64) -> Option<Matrix<T>> {
    charge::<T>(200 + matrix.len() * (matrix.nrows() / 2 + 2));
    let (size, factors) = (norm(&matrix), matrix.lu());
    let least = factors.lu_internal().diagonal().iter().map(|pivot| pivot.modulus()).fold(f64::INFINITY, f64::min);
    (least * spread > size).then(|| factors.solve(right))?
}

/// `matrix`⁻¹·`right` for a large matrix that needs no pivoting, by blocks so that products do the work.
pub(crate) fn solve_by_blocks(matrix: &Matrix, right: &Matrix) -> Matrix {
    let (half, rest, wide) = (matrix.nrows() / 2, matrix.nrows().div_ceil(2), right.ncols());
    if half < 16 {
        return product(&inverse(matrix), right);
    }
    let mut beside = matrix.view((0, half), (half, rest)).into_owned().resize_horizontally(rest + wide, 0.0);
    beside.columns_mut(rest, wide).copy_from(&right.rows(0, half));
    let upper = solve_by_blocks(&matrix.view((0, 0), (half, half)).into_owned(), &beside);
    let reduced = product(&matrix.view((half, 0), (rest, half)).into_owned(), &upper);
    let complement = matrix.view((half, half), (rest, rest)) - reduced.columns(0, rest);
    let lower = solve_by_blocks(&complement, &(right.rows(half, rest) - reduced.columns(rest, wide)));
    let mut solution =
        (upper.columns(rest, wide) - upper.columns(0, rest) * &lower).resize_vertically(half + rest, 0.0);
    solution.rows_mut(half, rest).copy_from(&lower);
    solution
}

/// Sets the diagonal so that every row adds to `sum`, which spares it the rounding of a subtraction.
pub(crate) fn with_row_sums(mut matrix: Matrix, sum: f64) -> Matrix {
    matrix.fill_diagonal(0.0);
    matrix.set_diagonal(&matrix.column_sum().map(|others| sum - others));
    matrix
}

/// The block upper triangular matrix whose algebra is that of the power series Σ `terms[k]`·xᵏ, cut after them.
pub(crate) fn toeplitz<T: Scalar>(terms: &[Matrix<T>]) -> Matrix<T> {
    let (rows, columns) = terms[0].shape();
    Matrix::from_fn(rows * terms.len(), columns * terms.len(), |i, j| match (j / columns).checked_sub(i / rows) {
        Some(order) => terms[order][(i % rows, j % columns)],
        None => T::zero(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn a_stationary_vector_skips_transient_states() {
        let chain = Matrix::from_row_slice(3, 3, &[-1.0, 1.0, 0.0, 0.0, -2.0, 2.0, 0.0, 6.0, -6.0]);
        assert_eq!(stationary(&chain).as_slice(), [0.0, 0.75, 0.25]);
    }

    #[test]
    fn cyclic_matrices_have_a_schur_form() {
        for order in [2, 3, 4, 16, 50] {
            let cycle = Matrix::from_fn(order, order, |i, j| Complex::from(f64::from(j == (i + 1) % order)));
            let (_, triangle) = schur(&cycle).unwrap();
            triangle.diagonal().iter().for_each(|root| assert_near(root.norm(), 1.0, 1e-12));
        }
    }
}
