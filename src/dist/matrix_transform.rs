//! E exp(MX) for a square matrix M whose eigenvalues have no positive real part.

use super::distribution::Dist;
use super::expectation::NEGLIGIBLE;
use super::phase_type::PhaseType;
use crate::numerics::matrix::{
    self, Matrix, Scalar, eigen, eye, inverse, kronecker_sum, lift, norm, not_a_number, product, shifted, solve,
};
use crate::numerics::quadrature::GAUSS;
use crate::numerics::{Complex, effort};

/// Terms of the exponential series that suffice where ‖M‖·x ≤ 1.
const TAYLOR_TERMS: usize = 19;
const EFFORT_PER_TAYLOR_POINT: f64 = 40.0;
/// The most that ‖M‖·width may be on the first panel.
const FIRST_PANEL_SPAN: f64 = 4.0;
/// Past this ‖M‖·x, exp(Mx) has no digit left.
const LONGEST_SPAN: f64 = 1e17;
/// What is left out is judged against the sum, but against no less than this.
const LEAST_SUM: f64 = 1e-3;
/// A doubled panel is good if its error, weighted by the mass still to come, is below the first; or if it is within
/// the rounding, which is the second times ‖M‖·width.
const DOUBLING_ERROR: f64 = 1e-16;
const DOUBLING_ROUNDING: f64 = 1e-15;
/// After a doubling has failed, x grows by this factor before the next try.
const RETRY_FACTOR: f64 = 1.3;
/// Lets a panel be exactly as wide as the density allows, whatever the rounding.
const WIDTH_MARGIN: f64 = 1.0 + 1e-9;
/// Up to this many atoms, an exponential for each is quicker than the eigenvalues.
const FEW_ATOMS: usize = 8;
/// The factor by which eigenvectors may enlarge the rounding.
const WORST_CONDITION: f64 = 200.0;
const LARGEST_RESIDUAL: f64 = 1e-14;

impl Dist {
    pub fn expect_exp<T: Scalar>(&self, matrix: &Matrix<T>) -> Matrix<T> {
        let order = matrix.nrows();
        let size = norm(matrix);
        if !size.is_finite() {
            return not_a_number(matrix);
        }

        let is_strictly_triangular = (0..order).all(|j| (j..order).all(|i| matrix[(i, j)] == T::zero()));
        if is_strictly_triangular {
            return self.over_moments(matrix);
        }
        if !self.parts().is_empty() {
            let of_parts: Vec<Matrix<T>> = self.parts().iter().map(|part| part.law.expect_exp(matrix)).collect();
            return weighted_sum(&of_parts, self.parts().iter().map(|part| part.probability));
        }
        if let Some((stages, rate)) = self.erlang_stages() {
            let of_one_stage = inverse(&shifted(&matrix.unscale(-rate), T::one()));
            return matrix::power(&of_one_stage, stages);
        }
        if self.is_discrete() {
            let is_long_sum = order == 1 || self.atoms().len() > FEW_ATOMS;
            let by_modes = is_long_sum.then(|| self.over_modes(matrix)).flatten();
            return by_modes.unwrap_or_else(|| over_atoms(self.atoms(), matrix, size));
        }
        let (low, high) = self.support();
        if high.is_finite() {
            let by_modes = (order == 1).then(|| self.over_modes(matrix)).flatten();
            return by_modes.unwrap_or_else(|| match self.peak() {
                Some(peak) => over_triangle(low, peak, high, matrix),
                None => over_interval(low, high, matrix),
            });
        }
        match self.phase_type() {
            Some(law) => over_phases(&law, matrix),
            None => self.over_modes(matrix).unwrap_or_else(|| self.over_density(matrix, size)),
        }
    }

    /// E exp(MX) and E ∫₀ˣ exp(Mu) du.
    pub fn expect_exp_and_integral<T: Scalar>(&self, matrix: &Matrix<T>) -> (Matrix<T>, Matrix<T>) {
        let order = matrix.nrows();
        let unit = if self.mean() > 0.0 { self.mean() } else { 1.0 };
        let both = self.expect_exp(&with_integral(matrix, 1.0 / unit));
        let exponential = both.view((0, 0), (order, order)).into_owned();
        let integral = both.view((0, order), (order, order)).scale(unit);
        (exponential, integral)
    }

    /// By the plain transform at each eigenvalue, which is many times quicker. It is for the complex matrices of which
    /// an inversion asks thousands. `None` for others, and where the eigenvectors are too near each other.
    fn over_modes<T: Scalar>(&self, matrix: &Matrix<T>) -> Option<Matrix<T>> {
        if matrix[0].imaginary() == 0.0 {
            return None;
        }
        let complex = matrix.map(|entry| Complex::new(entry.real(), entry.imaginary()));
        let at_mode = |mode: Complex| (mode.re < 0.0).then(|| self.transform(-mode));
        if complex.len() == 1 {
            return Some(Matrix::from_element(1, 1, T::from_complex(at_mode(complex[0])?)));
        }

        let (modes, mut vectors) = eigen(&complex)?;
        let coordinates = inverse(&vectors);
        // A matrix with a repeated eigenvalue may have too few eigenvectors, and what stands for them then fails here.
        let residual = product(&complex, &vectors) - product(&vectors, &Matrix::from_diagonal(&modes.clone().into()));
        let is_basis = norm(&residual) <= LARGEST_RESIDUAL * norm(&complex) * norm(&vectors);
        if !is_basis || norm(&vectors) * norm(&coordinates) > WORST_CONDITION {
            return None;
        }
        for (mut vector, &mode) in vectors.column_iter_mut().zip(&modes) {
            vector *= at_mode(mode)?;
        }
        Some(product(&vectors, &coordinates).map(T::from_complex))
    }

    /// For a strictly triangular matrix the exponential series ends, so the moments give it exactly.
    fn over_moments<T: Scalar>(&self, matrix: &Matrix<T>) -> Matrix<T> {
        let mut sum = eye(matrix.nrows());
        let mut term = eye(matrix.nrows());
        for order in 1.. {
            term = product(&term, matrix).unscale(order as f64);
            if norm(&term) == 0.0 {
                break;
            }
            sum += term.scale(self.moment(order));
        }
        sum
    }

    /// Marches panel by panel, and doubles the panel as soon as both the density and exp(Mx) are smooth enough.
    fn over_density<T: Scalar>(&self, matrix: &Matrix<T>, size: f64) -> Matrix<T> {
        let (mut sum, mut x) = self.near_zero(matrix, size);
        let mut at_start = matrix::exp(matrix, x);
        let mut panel = GaussPanel::new(matrix, self.panel_width(x).min(FIRST_PANEL_SPAN / size));
        let mut next_try = x;
        loop {
            let left = self.survival(x) * norm(&at_start);
            if left < NEGLIGIBLE * norm(&sum).max(LEAST_SUM) {
                return sum;
            }
            if !left.is_finite() || effort::is_spent() || x * size > LONGEST_SPAN {
                return not_a_number(matrix);
            }

            let weights = self.nodes_between(x, x + panel.width).map(|(_, weight)| weight);
            sum += product(&at_start, &weighted_sum(&panel.at_nodes, weights));
            at_start = product(&at_start, &panel.across);
            x += panel.width;

            if x >= next_try && 2.0 * panel.width <= self.panel_width(x) * WIDTH_MARGIN {
                let (doubled, error) = panel.doubled_nodes(&at_start);
                // Squaring doubles the rounding error, which therefore grows as ‖M‖·width.
                let rounding = DOUBLING_ROUNDING * size * panel.width * norm(&at_start);
                if error * self.survival(x) < DOUBLING_ERROR || error < rounding {
                    panel.double(doubled);
                } else {
                    next_try = RETRY_FACTOR * x;
                }
            }
        }
    }

    /// The part of the expectation that the exponential series can give, and the point where that part ends.
    fn near_zero<T: Scalar>(&self, matrix: &Matrix<T>, size: f64) -> (Matrix<T>, f64) {
        let mut x = self.lower_cut(size);
        let mut nodes = vec![self.node_below(x)];
        while x + self.panel_width(x) <= (1.0 / size).min(self.mean()) {
            nodes.extend(self.nodes_between(x, x + self.panel_width(x)));
            x += self.panel_width(x);
        }
        // A lower cut that lies further out has no mass below it.
        let sum = if x * size <= 1.0 { taylor(&nodes, 0.0, matrix, size) } else { matrix.scale(0.0) };
        (sum, x)
    }
}

/// exp(Mu) on a Gauss panel from 0 to `width`. Squaring gives the same on a panel twice as wide.
struct GaussPanel<T: Scalar> {
    width: f64,
    across: Matrix<T>,
    at_nodes: Vec<Matrix<T>>,
}

impl<T: Scalar> GaussPanel<T> {
    fn new(matrix: &Matrix<T>, width: f64) -> Self {
        let across = matrix::exp(matrix, width);
        let at_nodes = GAUSS.iter().map(|(node, _)| matrix::exp(matrix, node * width)).collect();
        Self { width, across, at_nodes }
    }

    /// The exponentials at the nodes of the doubled panel, and the error of its rule when it begins `at_start`.
    fn doubled_nodes(&self, at_start: &Matrix<T>) -> (Vec<Matrix<T>>, f64) {
        let average = |at_nodes: &[Matrix<T>]| weighted_sum(at_nodes, GAUSS.iter().map(|&(_, weight)| weight));
        let doubled: Vec<Matrix<T>> = self.at_nodes.iter().map(|at_node| product(at_node, at_node)).collect();
        let by_halves = product(&shifted(&self.across, T::one()), &average(&self.at_nodes)).scale(0.5);
        let error = norm(&product(at_start, &(average(&doubled) - by_halves)));
        (doubled, error)
    }

    fn double(&mut self, at_nodes: Vec<Matrix<T>>) {
        self.width *= 2.0;
        self.across = product(&self.across, &self.across);
        self.at_nodes = at_nodes;
    }
}

fn weighted_sum<T: Scalar>(terms: &[Matrix<T>], weights: impl Iterator<Item = f64>) -> Matrix<T> {
    let mut sum = Matrix::zeros(terms[0].nrows(), terms[0].ncols());
    for (term, weight) in terms.iter().zip(weights) {
        sum.zip_apply(term, |sum: &mut T, entry| *sum += entry.scale(weight));
    }
    sum
}

/// [[M, `rate`·I], [0, 0]], whose exponential holds the integral of exp(Mu) in its top right block.
fn with_integral<T: Scalar>(matrix: &Matrix<T>, rate: f64) -> Matrix<T> {
    let order = matrix.nrows();
    let mut wide = matrix.clone().resize(2 * order, 2 * order, T::zero());
    for i in 0..order {
        wide[(i, order + i)] = T::from_real(rate);
    }
    wide
}

/// Σ weight·exp(M(x − `origin`)) over points within 1/‖M‖ of the origin.
fn taylor<T: Scalar>(points: &[(f64, f64)], origin: f64, matrix: &Matrix<T>, size: f64) -> Matrix<T> {
    effort::spend(EFFORT_PER_TAYLOR_POINT * points.len() as f64);
    let mut coefficients = [0.0; TAYLOR_TERMS];
    for &(x, weight) in points {
        let mut term = weight;
        for (k, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient += term;
            term *= (x - origin) * size / (k + 1) as f64;
        }
    }

    let unit = matrix.unscale(size);
    let mut sum = matrix.scale(0.0);
    for &coefficient in coefficients.iter().rev() {
        sum = shifted(&product(&sum, &unit), T::from_real(coefficient));
    }
    sum
}

/// Atoms that lie within 1/‖M‖ of each other share one exponential.
fn over_atoms<T: Scalar>(mut atoms: &[(f64, f64)], matrix: &Matrix<T>, size: f64) -> Matrix<T> {
    let mut sum = matrix.scale(0.0);
    while let Some(&(origin, probability)) = atoms.first() {
        let (near, rest) = atoms.split_at(atoms.partition_point(|(value, _)| (value - origin) * size <= 1.0));
        let at_origin = matrix::exp(matrix, origin);
        sum += match near.len() {
            1 => at_origin.scale(probability),
            _ => product(&at_origin, &taylor(near, origin, matrix, size)),
        };
        atoms = rest;
    }
    sum
}

fn over_interval<T: Scalar>(low: f64, high: f64, matrix: &Matrix<T>) -> Matrix<T> {
    let order = matrix.nrows();
    let both = matrix::exp(&with_integral(&matrix.scale(high - low), 1.0), 1.0);
    let average = both.view((0, order), (order, order)).into_owned();
    product(&matrix::exp(matrix, low), &average)
}

fn over_triangle<T: Scalar>(low: f64, peak: f64, high: f64, matrix: &Matrix<T>) -> Matrix<T> {
    let order = matrix.nrows();
    // The integrals from 0 to 1 of exp(M·width·u), and of the same times 1 − u.
    let integrals = |width: f64| {
        let mut wide = with_integral(&matrix.scale(width), 1.0).resize(3 * order, 3 * order, T::zero());
        wide.view_mut((order, 2 * order), (order, order)).fill_with_identity();
        let all = matrix::exp(&wide, 1.0);
        [1, 2].map(|block| all.view((0, block * order), (order, order)).into_owned())
    };
    let [level, falling] = integrals(peak - low);
    let before_peak = product(&matrix::exp(matrix, low), &(level - falling)).scale(peak - low);
    let [_, falling] = integrals(high - peak);
    let after_peak = product(&matrix::exp(matrix, peak), &falling).scale(high - peak);
    (before_peak + after_peak).scale(2.0 / (high - low))
}

fn over_phases<T: Scalar>(law: &PhaseType, matrix: &Matrix<T>) -> Matrix<T> {
    let phases = law.order();
    let moves_back = (0..phases).any(|j| (j + 1..phases).any(|i| law.generator[(i, j)] != 0.0));
    if !moves_back {
        return over_phases_in_order(law, matrix);
    }
    let identity = eye::<T>(matrix.nrows());
    let joint = -kronecker_sum(&lift(&law.generator), matrix);
    let from_phase = solve(&joint, &lift::<T>(&law.exit).kronecker(&identity));
    product(&lift::<T>(&law.start).kronecker(&identity), &from_phase)
}

/// Without loops among the phases, the expectation from each follows from those from the later ones.
fn over_phases_in_order<T: Scalar>(law: &PhaseType, matrix: &Matrix<T>) -> Matrix<T> {
    let phases = law.order();
    let mut from_phase = vec![matrix.scale(0.0); phases];
    for i in (0..phases).rev() {
        let mut onward = eye::<T>(matrix.nrows()).scale(law.exit[i]);
        for j in (i + 1..phases).filter(|&j| law.generator[(i, j)] > 0.0) {
            onward += from_phase[j].scale(law.generator[(i, j)]);
        }
        from_phase[i] = solve(&-shifted(matrix, T::from_real(law.generator[(i, i)])), &onward);
    }
    weighted_sum(&from_phase, law.start.iter().copied())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_modes_give_what_the_density_gives_unless_they_coincide() {
        let law = Dist::lognormal(1.0, 2.0);
        let damped = |rates: &[f64]| shifted(&lift(&Matrix::from_row_slice(2, 2, rates)), Complex::new(-0.3, 2.0));

        let apart = damped(&[-1.0, 1.0, 0.5, -2.0]);
        assert_near(norm(&(law.over_modes(&apart).unwrap() - law.over_density(&apart, norm(&apart)))), 0.0, 1e-13);
        for corner in [0.0, 1e-12] {
            assert_eq!(law.over_modes(&damped(&[-1.0, 1.0, corner, -1.0])), None);
        }
    }
}
