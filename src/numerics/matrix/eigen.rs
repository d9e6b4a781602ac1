//! The Schur form and the eigenvectors of a complex matrix.

use super::algebra::{eye, norm, product};
use super::scalar::{Matrix, pay_for};
use crate::numerics::number::Complex;

/// The QR iteration costs about so many operations to set up, and so many products.
const SCHUR_OVERHEAD: usize = 2000;
const SCHUR_PRODUCTS: usize = 25;
const ATTEMPTS: usize = 3;
const ITERATIONS_PER_ROW: usize = 200;
/// These three are in relation to the matrix's norm.
const DEFLATE_BELOW: f64 = 1e-15;
const LARGEST_RESIDUAL: f64 = 1e-12;
const SAME_EIGENVALUE: f64 = 1e-14;

/// A unitary U and an upper triangular R with `matrix` = U·R·U*.
pub(crate) fn schur(matrix: &Matrix<Complex>) -> Option<(Matrix<Complex>, Matrix<Complex>)> {
    let order = matrix.nrows();
    let size = norm(matrix);
    if !size.is_finite() {
        return None;
    }
    let is_triangular = (0..order).all(|j| (j + 1..order).all(|i| matrix[(i, j)] == Complex::ZERO));
    if is_triangular {
        return Some((eye(order), matrix.clone()));
    }

    if !pay_for::<Complex>(SCHUR_OVERHEAD + SCHUR_PRODUCTS * order.pow(3)) {
        return None;
    }
    // The library's QR iteration has no exceptional shifts and stalls on the cyclic matrices that Erlang laws
    // give. An arbitrary reflection removes the symmetry.
    for attempt in 1..=ATTEMPTS {
        let mirror = arbitrary_reflection(order, attempt);
        let reflected = product(&product(&mirror, &matrix.unscale(size)), &mirror);
        let Some(form) = reflected.try_schur(DEFLATE_BELOW, ITERATIONS_PER_ROW * order) else { continue };
        let (unitary, triangle) = form.unpack();
        let unitary = product(&mirror, &unitary);
        let triangle = triangle.upper_triangle().scale(size);
        let residual = norm(&(product(matrix, &unitary) - product(&unitary, &triangle)));
        if residual < LARGEST_RESIDUAL * size {
            return Some((unitary, triangle));
        }
    }
    None
}

/// A Householder matrix whose normal has no pattern and no small entry.
fn arbitrary_reflection(order: usize, attempt: usize) -> Matrix<Complex> {
    const IRREGULAR_ANGLE: f64 = 0.754_877_666;
    const MEAN_MODULUS: f64 = 1.5;

    let angle = |i: usize| ((i + attempt) as f64).powi(2) * IRREGULAR_ANGLE;
    let normal = Matrix::from_fn(order, 1, |i, _| Complex::from_polar(MEAN_MODULUS + angle(i + 1).sin(), angle(i)));
    eye(order) - (&normal * normal.adjoint()).scale(2.0 / normal.norm_squared())
}

/// The eigenvalues of `matrix`, and its eigenvectors as columns.
pub(crate) fn eigen(matrix: &Matrix<Complex>) -> Option<(Vec<Complex>, Matrix<Complex>)> {
    let (unitary, triangle) = schur(matrix)?;
    let least_gap = SAME_EIGENVALUE * norm(matrix);

    // Those of the triangle, by back substitution.
    let mut vectors = eye::<Complex>(matrix.nrows());
    for j in 0..matrix.nrows() {
        for i in (0..j).rev() {
            let known: Complex = (i + 1..=j).map(|k| triangle[(i, k)] * vectors[(k, j)]).sum();
            let gap = triangle[(j, j)] - triangle[(i, i)];
            vectors[(i, j)] = if gap.norm() > least_gap { known / gap } else { Complex::ZERO };
        }
    }
    let values = triangle.diagonal().iter().copied().collect();
    Some((values, product(&unitary, &vectors)))
}

/// The largest real part of an eigenvalue.
pub(crate) fn abscissa(matrix: &Matrix) -> Option<f64> {
    let (_, triangular) = schur(&matrix.map(Complex::from))?;
    triangular.diagonal().iter().map(|value| value.re).reduce(f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn cyclic_matrices_have_a_schur_form() {
        for order in [2, 3, 4, 16, 50] {
            let cycle = Matrix::from_fn(order, order, |i, j| Complex::from(f64::from(j == (i + 1) % order)));
            let (_, triangle) = schur(&cycle).unwrap();
            for root in &triangle.diagonal() {
                assert_near(root.norm(), 1.0, 1e-12);
            }
        }
    }
}
