//! E exp(MX) for a square matrix M whose eigenvalues have no positive real part.

use super::expectation::NEGLIGIBLE;
use super::{Dist, PhaseType};
use crate::numerics::effort;
use crate::numerics::matrix::{self, Matrix, Scalar, eye, inverse, kronecker_sum, lift, norm, product, shifted, solve};
use crate::numerics::quadrature::{GAUSS, panel};

/// Terms of the exponential series that suffice where ‖M‖·x ≤ 1.
const TAYLOR_TERMS: usize = 19;

impl Dist {
    pub fn expect_exp<T: Scalar>(&self, matrix: &Matrix<T>) -> Matrix<T> {
        let (order, size) = (matrix.nrows(), norm(matrix));
        if !size.is_finite() {
            return matrix.map(|_| T::from_real(f64::NAN));
        }
        if (0..order).all(|j| (j..order).all(|i| matrix[(i, j)] == T::zero())) {
            return self.over_moments(matrix);
        }
        match self.gamma() {
            Some((shape, rate)) if shape.fract() == 0.0 => {
                matrix::power(&inverse(&shifted(&matrix.unscale(-rate), T::one())), shape as usize)
            }
            _ if self.is_discrete() => over_atoms(self.atoms(), matrix, size),
            _ if self.support().1.is_finite() => {
                let (low, high) = self.support();
                let average = matrix::exp(&with_integral(&matrix.scale(high - low), 1.0), 1.0);
                product(&matrix::exp(matrix, low), &average.view((0, order), (order, order)).into_owned())
            }
            _ => match self.phase_type() {
                Some(law) => over_phases(&law, matrix),
                None => self.over_density(matrix, size),
            },
        }
    }

    /// E exp(MX) and E ∫₀ˣ exp(Mu) du.
    pub fn expect_exp_and_integral<T: Scalar>(&self, matrix: &Matrix<T>) -> (Matrix<T>, Matrix<T>) {
        let (order, unit) = (matrix.nrows(), if self.mean > 0.0 { self.mean } else { 1.0 });
        let both = self.expect_exp(&with_integral(matrix, 1.0 / unit));
        (both.view((0, 0), (order, order)).into_owned(), both.view((0, order), (order, order)).scale(unit))
    }

    /// For a strictly triangular matrix the exponential series ends, so the moments give it exactly.
    fn over_moments<T: Scalar>(&self, matrix: &Matrix<T>) -> Matrix<T> {
        let terms = (1..).scan(eye(matrix.nrows()), |term, k: usize| {
            *term = product(term, matrix).unscale(k as f64);
            (norm(term) > 0.0).then(|| term.scale(self.moment(k)))
        });
        terms.fold(eye(matrix.nrows()), |sum, term| sum + term)
    }

    /// Marches panel by panel. The exponentials at the nodes of a panel are squared when the panel doubles,
    /// which it does as soon as both the density and exp(Mx) are smooth enough.
    fn over_density<T: Scalar>(&self, matrix: &Matrix<T>, size: f64) -> Matrix<T> {
        let mut x = self.lower_cut(size);
        let mut head = vec![(x / 2.0, (1.0 - self.survival(x)).max(0.0))];
        while x + self.panel_width(x) <= (1.0 / size).min(self.mean) {
            head.extend(panel(x, x + self.panel_width(x)).map(|(x, weight)| (x, weight * self.density(x))));
            x += self.panel_width(x);
        }
        let mut sum = if x * size <= 1.0 { taylor(&head, 0.0, matrix, size) } else { matrix.scale(0.0) };
        let mut width = self.panel_width(x).min(4.0 / size);
        let mut at_start = matrix::exp(matrix, x);
        let mut across = matrix::exp(matrix, width);
        let mut at_nodes: Vec<Matrix<T>> = GAUSS.iter().map(|node| matrix::exp(matrix, node.0 * width)).collect();
        let weighted = |at_nodes: &[Matrix<T>], weights: &mut dyn Iterator<Item = f64>| {
            let mut sum = matrix.scale(0.0);
            at_nodes.iter().zip(weights).for_each(|(at, weight)| sum.zip_apply(at, |sum, at| *sum += at.scale(weight)));
            sum
        };
        let average = |at_nodes: &[Matrix<T>]| weighted(at_nodes, &mut GAUSS.iter().map(|node| node.1));
        let mut next_try = x;
        loop {
            let left = self.survival(x) * norm(&at_start);
            if left < NEGLIGIBLE * norm(&sum).max(1e-3) {
                return sum;
            }
            if !left.is_finite() || effort::is_spent() || x * size > 1e17 {
                return matrix.map(|_| T::from_real(f64::NAN));
            }
            let mut weights = panel(x, x + width).map(|(x, weight)| weight * self.density(x));
            sum += product(&at_start, &weighted(&at_nodes, &mut weights));
            at_start = product(&at_start, &across);
            x += width;
            if x >= next_try && 2.0 * width <= self.panel_width(x) * (1.0 + 1e-9) {
                let doubled: Vec<Matrix<T>> = at_nodes.iter().map(|at| product(at, at)).collect();
                let halves = product(&shifted(&across, T::one()), &average(&at_nodes)).scale(0.5);
                let error = norm(&product(&at_start, &(average(&doubled) - halves)));
                // Squaring doubles the rounding error, which therefore grows as ‖M‖·width.
                if error * self.survival(x) < 1e-16 || error < 1e-15 * size * width * norm(&at_start) {
                    (at_nodes, across, width) = (doubled, product(&across, &across), 2.0 * width);
                } else {
                    next_try = 1.3 * x;
                }
            }
        }
    }
}

/// [[M, `rate`·I], [0, 0]], whose exponential holds the integral of exp(Mu) in its top right block.
fn with_integral<T: Scalar>(matrix: &Matrix<T>, rate: f64) -> Matrix<T> {
    let order = matrix.nrows();
    let mut wide = matrix.clone().resize(2 * order, 2 * order, T::zero());
    (0..order).for_each(|i| wide[(i, order + i)] = T::from_real(rate));
    wide
}

/// Σ weight·exp(M(x − `origin`)) over points within 1/‖M‖ of the origin.
fn taylor<T: Scalar>(points: &[(f64, f64)], origin: f64, matrix: &Matrix<T>, size: f64) -> Matrix<T> {
    let mut coefficients = [0.0; TAYLOR_TERMS];
    effort::spend(40.0 * points.len() as f64);
    for &(x, mut term) in points {
        for (k, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient += term;
            term *= (x - origin) * size / (k + 1) as f64;
        }
    }
    let unit = matrix.unscale(size);
    coefficients.iter().rev().fold(matrix.scale(0.0), |sum, &term| shifted(&product(&sum, &unit), T::from_real(term)))
}

fn over_atoms<T: Scalar>(mut atoms: &[(f64, f64)], matrix: &Matrix<T>, size: f64) -> Matrix<T> {
    let mut sum = matrix.scale(0.0);
    while let Some(&(origin, probability)) = atoms.first() {
        let (near, rest) = atoms.split_at(atoms.partition_point(|atom| (atom.0 - origin) * size <= 1.0));
        let at_origin = matrix::exp(matrix, origin);
        sum += match near.len() {
            1 => at_origin.scale(probability),
            _ => product(&at_origin, &taylor(near, origin, matrix, size)),
        };
        atoms = rest;
    }
    sum
}

fn over_phases<T: Scalar>(law: &PhaseType, matrix: &Matrix<T>) -> Matrix<T> {
    let (phases, order) = (law.order(), matrix.nrows());
    if (0..phases).any(|j| (j + 1..phases).any(|i| law.generator[(i, j)] != 0.0)) {
        let joint = -kronecker_sum(&lift(&law.generator), matrix);
        let from_phase = solve(&joint, &lift::<T>(&law.exit).kronecker(&eye::<T>(order)));
        return lift::<T>(&law.start).kronecker(&eye::<T>(order)) * from_phase;
    }
    // Without loops among the phases, each follows from the later ones.
    let mut from_phase = vec![matrix.scale(0.0); phases];
    for i in (0..phases).rev() {
        let onward = (i + 1..phases).filter(|&j| law.generator[(i, j)] > 0.0);
        let right =
            onward.fold(eye::<T>(order).scale(law.exit[i]), |sum, j| sum + from_phase[j].scale(law.generator[(i, j)]));
        from_phase[i] = solve(&-shifted(matrix, T::from_real(law.generator[(i, i)])), &right);
    }
    from_phase.iter().zip(&law.start).fold(matrix.scale(0.0), |sum, (value, &start)| sum + value.scale(start))
}
