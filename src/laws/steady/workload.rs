//! The work in one server fed by phase-type streams, by phase: the core of the FIFO, priority and vacation laws.
//!
//! Its transform V(s) solves V(s)·(sI + D₀ + Σ Dᵢ·φᵢ(s)) = s·v + Σ rₗ·(1 − φₗ(s)). Here v is the probability of
//! no work, and rₗ the rate at which something else with transform φₗ starts when the work runs out. All that
//! the laws need is ∫dV(x)·C·exp(G·x), for a generator G of what happens while x of work is done.

use super::input::{Input, block_sums, moments_of_series};
use crate::dist::Dist;
use crate::laws::time::{Roughness, Time};
use crate::numerics::Complex;
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{
    Matrix, eye, lift, norm, ones, product, schur, shifted, solve_if_sound, stationary, toeplitz,
};

#[derive(Clone)]
pub(super) struct Workload {
    pub input: Input,
    /// v.
    pub empty: Matrix,
    /// The rows rₗ, with the laws of what they start.
    pub fillers: Vec<(Matrix, Dist)>,
}

/// A matrix G, with a unitary matrix that makes it upper triangular.
pub(super) struct Generator {
    pub matrix: Matrix<Complex>,
    unitary: Option<Matrix<Complex>>,
    /// Whether 0 is an eigenvalue, where the equation for V has a removable pole.
    singular: bool,
}

impl Generator {
    pub fn new(matrix: Matrix<Complex>) -> Self {
        Self { unitary: schur(&matrix).map(|form| form.0), matrix, singular: false }
    }

    /// A block triangular matrix with `block` all along its diagonal.
    pub fn of_blocks(matrix: &Matrix, block: &Matrix, singular: bool) -> Self {
        let unitary = schur(&lift(block)).map(|form| eye::<Complex>(matrix.nrows() / block.nrows()).kronecker(&form.0));
        Self { matrix: lift(matrix), unitary, singular }
    }

    /// From the terms of a series whose first term is a proper generator.
    pub fn of_series(terms: &[Matrix]) -> Self {
        Self::of_blocks(&toeplitz(terms), &terms[0], true)
    }

    /// −s as a series in s/`step`.
    pub fn of_time(order: usize, step: f64) -> Self {
        Self::of_series(
            &(0..=order).map(|k| Matrix::from_element(1, 1, if k == 1 { -step } else { 0.0 })).collect::<Vec<_>>(),
        )
    }

    /// E exp(G·X), and E ∫₀ˣ exp(G·u) du if `integral` is set.
    pub fn over(&self, law: &Dist, integral: bool) -> (Matrix<Complex>, Matrix<Complex>) {
        match self.matrix.as_slice() {
            &[rate] if !self.singular => {
                let transform = law.transform(-rate);
                (Matrix::from_element(1, 1, transform), Matrix::from_element(1, 1, (transform - 1.0) / rate))
            }
            _ if integral => law.expect_exp_and_integral(&self.matrix),
            _ => (law.expect_exp(&self.matrix), Matrix::zeros(0, 0)),
        }
    }

    /// C with a block of zeros for each higher term of a series.
    pub fn widened(&self, columns: &Matrix) -> Matrix<Complex> {
        lift::<Complex>(columns).resize_horizontally(self.matrix.ncols(), Complex::ZERO)
    }
}

impl Workload {
    /// Of a server who only serves.
    pub fn new(input: Input) -> Self {
        Self { empty: stationary(&input.drain) * (1.0 - input.load), input, fillers: Vec::new() }
    }

    /// The row ∫dV(x)·`columns`·exp(G·x). It is NaN where it cannot be found reliably.
    pub fn passage(&self, generator: &Generator, columns: &Matrix<Complex>) -> Matrix<Complex> {
        let plain = self.fillers.is_empty();
        let solved = self.resolve(generator, columns, if plain { 1e5 } else { 1e9 });
        let Some(solved) = solved.or_else(|| plain.then(|| self.climb(generator, columns))?) else {
            return columns.rows(0, 1) * Complex::from(f64::NAN);
        };
        let filled =
            self.fillers.iter().map(|(rates, law)| lift::<Complex>(rates) * &solved * generator.over(law, true).1);
        filled.fold(lift::<Complex>(&self.empty) * &solved, |sum, term| sum + term)
    }

    /// The Y for which the passage is v·Y + Σ rₗ·Y·E∫exp(G·u)du, a column at a time in G's triangular form.
    /// For G = −s it is s·(sI + D₀ + Σ Dᵢ·φᵢ(s))⁻¹·C.
    pub fn resolve(&self, generator: &Generator, columns: &Matrix<Complex>, spread: f64) -> Option<Matrix<Complex>> {
        let (input, unitary, size) = (&self.input, generator.unitary.as_ref()?, generator.matrix.nrows());
        let turned = |matrix: &Matrix<Complex>| product(&unitary.adjoint(), &product(matrix, unitary));
        let (all, equilibrium) = (ones::<Complex>(input.phases()), lift::<Complex>(&input.equilibrium));
        // The equation as a sum of terms left·Z·right. The balance of work, added in, removes the pole at 0.
        let anchor = (&all * &equilibrium).scale(if generator.singular { norm(&input.quiet) } else { 0.0 });
        let mut terms = vec![
            (eye(input.phases()), -turned(&generator.matrix)),
            (lift::<Complex>(&input.quiet) + &anchor, eye(size)),
        ];
        for (arrivals, work) in &input.streams {
            let (exponential, integral) = generator.over(work, generator.singular);
            terms.extend(generator.singular.then(|| (-lift::<Complex>(arrivals) * &anchor, turned(&integral))));
            terms.push((lift(arrivals), turned(&exponential)));
        }
        let mut solved = product(columns, unitary);
        for j in 0..size {
            let (mut matrix, mut right) = (anchor.scale(0.0), solved.columns(j, 1).into_owned());
            for (left, factor) in &terms {
                matrix.zip_apply(left, |sum, left| *sum += left * factor[(j, j)]);
                if j > 0 {
                    right -= product(left, &(solved.columns(0, j) * factor.view((0, j), (j, 1))));
                }
            }
            solved.columns_mut(j, 1).copy_from(&solve_if_sound(matrix, &right, spread)?);
        }
        let solved = product(&solved, &unitary.adjoint());
        Some(anchor * &solved - product(&solved, &generator.matrix))
    }

    /// The same Y as a sum over ladder heights. It is slower, but has no poles to lose digits at.
    fn climb(&self, generator: &Generator, columns: &Matrix<Complex>) -> Option<Matrix<Complex>> {
        let (phases, size) = columns.shape();
        let mut joint = lift::<Complex>(&self.input.drain).resize(phases + size, phases + size, Complex::ZERO);
        joint.view_mut((phases, phases), (size, size)).copy_from(&generator.matrix);
        let next = |sum: &Matrix<Complex>| {
            let scale = norm(&self.input.quiet) / norm(sum).max(1e-300);
            joint.view_mut((0, phases), (phases, size)).copy_from(&sum.scale(scale));
            let height = |work: &Dist| work.expect_exp(&joint).view((0, phases), (phases, size)).unscale(scale);
            self.input
                .streams
                .iter()
                .fold(columns.clone(), |sum, (arrivals, work)| sum + product(&lift(arrivals), &height(work)))
        };
        fixed_point(columns.clone(), next, |_| true)
    }

    pub fn roughness(&self) -> Roughness {
        Roughness::of(self.input.streams.iter().chain(&self.fillers).map(|stream| &stream.1))
    }

    /// The highest moment up to `order` that the work has.
    pub fn order_within(&self, order: usize) -> usize {
        self.fillers
            .iter()
            .map(|filler| filler.1.moments(order + 1).len() - 2)
            .fold(self.input.order_within(order, 1), usize::min)
    }

    /// The work as seen with the weight `column` on each phase.
    pub fn seen(&self, column: &Matrix, order: usize, scale: f64) -> Time {
        let (column, step) = (column / (&self.input.equilibrium * column)[0], self.input.series_step(scale));
        let series = Generator::of_time(self.order_within(order), step);
        let moments =
            moments_of_series(block_sums(&self.passage(&series, &series.widened(&column)).map(|x| x.re), 1), step);
        let (own, weights) = (self.clone(), lift(&column));
        let transform = move |s: Complex| own.passage(&Generator::new(shifted(&Matrix::zeros(1, 1), -s)), &weights)[0];
        Time::new(transform, (&self.empty * column)[0], moments, self.roughness())
    }

    /// The work that an arrival of a stream finds.
    pub fn found_by(&self, stream: usize, order: usize, scale: f64) -> Time {
        self.seen(&(&self.input.streams[stream].0 * ones::<f64>(self.input.phases())), order, scale)
    }
}
