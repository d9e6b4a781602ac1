//! Systems of linear equations.

use super::algebra::{eye, norm, not_a_number, product};
use super::scalar::{Matrix, Scalar, pay_for};

/// The operations that setting up an LU factorization is worth.
const LU_OVERHEAD: usize = 200;
/// Smaller blocks gain nothing from being halved.
const SMALLEST_BLOCK: usize = 16;

fn pay_for_lu<T: Scalar>(matrix: &Matrix<T>, right_sides: usize) -> bool {
    pay_for::<T>(LU_OVERHEAD + matrix.len() * (matrix.nrows() / 2 + 2 * right_sides))
}

/// `matrix`⁻¹·`right`. A singular matrix gives NaN, which every solver's self-check refuses.
pub(crate) fn solve<T: Scalar>(matrix: &Matrix<T>, right: &Matrix<T>) -> Matrix<T> {
    if !pay_for_lu(matrix, right.ncols()) {
        return not_a_number(right);
    }
    matrix.clone().lu().solve(right).unwrap_or_else(|| not_a_number(right))
}

/// `left`·`matrix`⁻¹.
pub(crate) fn divide<T: Scalar>(left: &Matrix<T>, matrix: &Matrix<T>) -> Matrix<T> {
    solve(&matrix.transpose(), &left.transpose()).transpose()
}

pub(crate) fn inverse<T: Scalar>(matrix: &Matrix<T>) -> Matrix<T> {
    solve(matrix, &eye(matrix.nrows()))
}

/// As `solve`, but `None` where the pivots differ by more than the factor `spread`, which warns of lost digits.
pub(crate) fn solve_if_sound<T: Scalar>(matrix: Matrix<T>, right: &Matrix<T>, spread: f64) -> Option<Matrix<T>> {
    if !pay_for_lu(&matrix, 1) {
        return None;
    }
    let size = norm(&matrix);
    let factors = matrix.lu();
    let pivots = factors.lu_internal().diagonal();
    let least_pivot = pivots.iter().map(|pivot| pivot.modulus()).fold(f64::INFINITY, f64::min);
    if least_pivot * spread > size { factors.solve(right) } else { None }
}

/// `matrix`⁻¹·`right` for a large matrix that needs no pivoting, by blocks so that products do the work.
///
/// For [[A, B], [C, D]]·[x, y] = [r, s] it solves (D − C·A⁻¹B)·y = s − C·A⁻¹r, and then x = A⁻¹r − A⁻¹B·y.
pub(crate) fn solve_by_blocks(matrix: &Matrix, right: &Matrix) -> Matrix {
    let upper = matrix.nrows() / 2;
    let lower = matrix.nrows() - upper;
    let sides = right.ncols();
    if upper < SMALLEST_BLOCK {
        return product(&inverse(matrix), right);
    }

    let a = matrix.view((0, 0), (upper, upper)).into_owned();
    let b = matrix.view((0, upper), (upper, lower)).into_owned();
    let c = matrix.view((upper, 0), (lower, upper)).into_owned();
    let d = matrix.view((upper, upper), (lower, lower));

    // B and r stand side by side, so that one call solves for both.
    let mut b_and_r = b.resize_horizontally(lower + sides, 0.0);
    b_and_r.columns_mut(lower, sides).copy_from(&right.rows(0, upper));
    let over_a = solve_by_blocks(&a, &b_and_r);
    let reduced = product(&c, &over_a);

    let schur_complement = d - reduced.columns(0, lower);
    let y = solve_by_blocks(&schur_complement, &(right.rows(upper, lower) - reduced.columns(lower, sides)));
    let x = over_a.columns(lower, sides) - over_a.columns(0, lower) * &y;

    let mut solution = x.resize_vertically(upper + lower, 0.0);
    solution.rows_mut(upper, lower).copy_from(&y);
    solution
}
