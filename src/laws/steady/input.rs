//! Phase-type streams of work, taken together on their joint phases, and how work that they bring drains.
//!
//! While the work in the system falls by x, with these streams adding to it, the phase moves by exp(Q·x), where
//! Q = D₀ + Σ Dᵢ·E exp(Q·Xᵢ) (Takine and Hasegawa 1994). No roots are needed.

use crate::dist::{Dist, PhaseType};
use crate::laws::{Outcome, assume};
use crate::model::Class;
use crate::numerics::Complex;
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{
    Matrix, Scalar, eye, kronecker_sum, lift, norm, ones, product, shifted, toeplitz, with_row_sums,
};
use crate::numerics::series::Series;

const MOST_PHASES: f64 = 256.0;
const MOST_CLASSES: f64 = 200.0;

/// The last stream's phase varies fastest.
#[derive(Clone)]
pub(super) struct Input {
    /// D₀: the moves without an arrival.
    pub quiet: Matrix,
    /// Each stream's arrivals Dᵢ, and the work that each brings.
    pub streams: Vec<(Matrix, Dist)>,
    /// The joint phase at a random instant.
    pub equilibrium: Matrix,
    pub load: f64,
    /// Q.
    pub drain: Matrix,
}

/// The Q with Q = `base` + Σ Dᵢ·E exp(Q·Xᵢ) whose eigenvalues lie to the left.
pub(super) fn drain_with<T: Scalar>(
    base: &Matrix<T>,
    streams: &[(Matrix<T>, Dist)],
    start: Matrix<T>,
) -> Option<Matrix<T>> {
    let dissipative = |matrix: &Matrix<T>| {
        let excess = |i: usize| {
            matrix.row(i).iter().map(|x| x.modulus()).sum::<f64>() - matrix[(i, i)].modulus() + matrix[(i, i)].real()
        };
        (0..matrix.nrows()).all(|i| excess(i) <= 1e-13 * norm(base))
    };
    // The iteration runs on Q − base, so that a large base does not hide its error.
    let added = |added: &Matrix<T>| {
        let drain = base + added;
        streams.iter().fold(base.scale(0.0), |sum, (arrivals, work)| sum + product(arrivals, &work.expect_exp(&drain)))
    };
    fixed_point(start - base, added, |added| dissipative(&(base + added))).map(|added| base + added)
}

/// The moments of a time from the terms of its transform as a series in s/`step`.
pub(super) fn moments_of_series(terms: impl Iterator<Item = f64>, step: f64) -> Vec<f64> {
    Series(terms.zip(0..).map(|(term, k)| term / step.powi(k)).collect()).moments()
}

/// The sums of the blocks of a row.
pub(super) fn block_sums(row: &Matrix, block: usize) -> impl Iterator<Item = f64> {
    row.as_slice().chunks(block).map(|block| block.iter().sum())
}

impl Input {
    /// No streams at all.
    pub fn none() -> Self {
        Self {
            quiet: Matrix::zeros(1, 1),
            streams: Vec::new(),
            equilibrium: ones(1),
            load: 0.0,
            drain: Matrix::zeros(1, 1),
        }
    }

    pub fn of_classes(classes: &[Class]) -> Outcome<Self> {
        Self::new(&Self::streams_of(classes)?)
    }

    pub fn streams_of(classes: &[Class]) -> Outcome<Vec<(PhaseType, Dist)>> {
        let streams: Vec<_> = classes
            .iter()
            .map(|class| Ok((assume::phase_type(class.gap(), "arrivals")?, class.work().clone())))
            .collect::<Outcome<_>>()?;
        assume::at_most(classes.len() as f64, MOST_CLASSES, "classes")?;
        assume::at_most(
            streams.iter().map(|stream| stream.0.order() as f64).product(),
            MOST_PHASES,
            "joint arrival phases",
        )?;
        Ok(streams)
    }

    pub fn new(streams: &[(PhaseType, Dist)]) -> Outcome<Self> {
        let mut input = Self::none();
        for (arrivals, work) in streams {
            let (before, own) = (eye::<f64>(input.phases()), eye::<f64>(arrivals.order()));
            input.streams.iter_mut().for_each(|stream| stream.0 = stream.0.kronecker(&own));
            input.streams.push((before.kronecker(&arrivals.renewal()), work.clone()));
            input.quiet = kronecker_sum(&input.quiet, &arrivals.generator);
            input.equilibrium = input.equilibrium.kronecker(&arrivals.equilibrium());
            input.load += (arrivals.equilibrium() * &arrivals.exit)[0] * work.mean();
        }
        let drain = match input.phases() {
            1 => Some(Matrix::zeros(1, 1)),
            _ => drain_with(&input.quiet, &input.streams, input.counting(&vec![1.0; streams.len()])),
        };
        let drain = drain.ok_or_else(|| assume::unsettled("its iteration does not converge"))?;
        assume::check(
            norm(&(&drain * ones::<f64>(input.phases()))) / norm(&input.quiet).max(1e-300),
            0.0,
            "a row sum of the generator",
        )?;
        Ok(Self { drain: with_row_sums(drain, 0.0), ..input })
    }

    pub fn phases(&self) -> usize {
        self.quiet.nrows()
    }

    /// D(z) = D₀ + Σ zᵢ·Dᵢ.
    pub fn counting<T: Scalar>(&self, z: &[T]) -> Matrix<T> {
        self.streams.iter().zip(z).fold(lift(&self.quiet), |sum, (stream, &z)| sum + lift::<T>(&stream.0) * z)
    }

    /// A rate at which a transform's series has terms of like size.
    pub fn series_step(&self, scale: f64) -> f64 {
        (1.0 - self.load).powi(2) / scale
    }

    /// The highest order up to `order` for which all services have the moment `spare` orders higher.
    pub fn order_within(&self, order: usize, spare: usize) -> usize {
        self.streams.iter().map(|stream| stream.1.moments(order + spare).len() - 1 - spare).fold(order, usize::min)
    }

    /// Q(s): exp(Q(s)·x)·1 is the transform of the time for the work to fall by x. NaN if it cannot be found.
    pub fn drain_at(&self, s: Complex) -> Matrix<Complex> {
        let base = shifted(&lift(&self.quiet), -s);
        let streams: Vec<_> = self.streams.iter().map(|(arrivals, work)| (lift(arrivals), work.clone())).collect();
        let found = if streams.is_empty() { Some(base.clone()) } else { drain_with(&base, &streams, base.clone()) };
        found.unwrap_or(base * Complex::from(f64::NAN))
    }

    /// Q(s) as a series in s/`step`, up to `order`. Each term solves a linear equation in itself.
    pub fn drain_series(&self, order: usize, step: f64) -> Outcome<Vec<Matrix>> {
        let (phases, mut terms) = (self.phases(), vec![self.drain.clone()]);
        for k in 1..=order {
            let forced = eye::<f64>(phases) * if k == 1 { -step } else { 0.0 };
            let next = |term: &Matrix| {
                let series = toeplitz(&[&terms[..], std::slice::from_ref(term)].concat());
                let top = |work: &Dist| work.expect_exp(&series).view((0, k * phases), (phases, phases)).into_owned();
                self.streams.iter().fold(forced.clone(), |sum, (arrivals, work)| sum + product(arrivals, &top(work)))
            };
            let term = fixed_point(forced.clone(), next, |_| true);
            terms.push(term.ok_or_else(|| assume::unsettled("the iteration for its moments does not converge"))?);
        }
        Ok(terms)
    }
}
