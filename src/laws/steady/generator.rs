//! The generator G of what happens while work is done: time passes, or customers arrive.
//!
//! G may also stand for a power series, as a block Toeplitz matrix. Its functions are then power series too, whose
//! terms give moments.

use crate::dist::Dist;
use crate::numerics::Complex;
use crate::numerics::matrix::{Matrix, eye, lift, schur, toeplitz};

pub(super) struct Generator {
    pub matrix: Matrix<Complex>,
    /// Makes the matrix upper triangular; `None` if Schur's form could not be found.
    pub unitary: Option<Matrix<Complex>>,
    /// Whether 0 is an eigenvalue, where the equation for the workload has a removable pole.
    pub singular: bool,
}

impl Generator {
    pub fn new(matrix: Matrix<Complex>) -> Self {
        let unitary = schur(&matrix).map(|(unitary, _)| unitary);
        Self { matrix, unitary, singular: false }
    }

    /// −s, whose exponential gives the transform of a time.
    pub fn of_time(s: Complex) -> Self {
        Self::new(Matrix::from_element(1, 1, -s))
    }

    /// −s as a series in s/`step`.
    pub fn of_time_series(order: usize, step: f64) -> Self {
        let term = |k| Matrix::from_element(1, 1, if k == 1 { -step } else { 0.0 });
        let terms: Vec<Matrix> = (0..=order).map(term).collect();
        Self::of_series(&terms)
    }

    /// From the terms of a series whose first term is a proper generator.
    pub fn of_series(terms: &[Matrix]) -> Self {
        Self { singular: true, ..Self::of_blocks(&toeplitz(terms), &terms[0]) }
    }

    /// A block triangular matrix with `block` all along its diagonal.
    pub fn of_blocks(matrix: &Matrix, block: &Matrix) -> Self {
        let blocks = matrix.nrows() / block.nrows();
        let unitary = schur(&lift(block)).map(|(of_block, _)| eye::<Complex>(blocks).kronecker(&of_block));
        Self { matrix: lift(matrix), unitary, singular: false }
    }

    /// E exp(G·X).
    pub fn exp_over(&self, law: &Dist) -> Matrix<Complex> {
        match self.as_number() {
            Some(rate) => Matrix::from_element(1, 1, law.transform(-rate)),
            None => law.expect_exp(&self.matrix),
        }
    }

    /// E ∫₀ˣ exp(G·u) du.
    pub fn integral_over(&self, law: &Dist) -> Matrix<Complex> {
        if let Some(rate) = self.as_number() {
            return Matrix::from_element(1, 1, (law.transform(-rate) - 1.0) / rate);
        }
        let (_, integral) = law.expect_exp_and_integral(&self.matrix);
        integral
    }

    /// `columns`, with a block of zeros for each higher term of a series.
    pub fn widened(&self, columns: &Matrix) -> Matrix<Complex> {
        lift::<Complex>(columns).resize_horizontally(self.matrix.ncols(), Complex::ZERO)
    }

    /// G, if it is one number other than 0.
    fn as_number(&self) -> Option<Complex> {
        (self.matrix.len() == 1 && !self.singular).then(|| self.matrix[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_series_of_a_time_gives_the_terms_of_a_transform() {
        // E exp(−2s) = 1 − 2·s + 2·s², here in s/0.5.
        let series = Generator::of_time_series(2, 0.5).exp_over(&Dist::deterministic(2.0));
        for (k, term) in [1.0, -1.0, 0.5].into_iter().enumerate() {
            assert_near(series[(0, k)].re, term, 1e-12);
        }
        let integral = Generator::of_time(Complex::ONE).integral_over(&Dist::deterministic(2.0));
        assert_near(integral[0].re, 1.0 - (-2.0f64).exp(), 1e-12);
    }
}
