//! The low class under preemptive-repeat priority, as a queue whose service is the completion time.
//!
//! With C(s) the transform of a completion time by the high class's phase, and α that of a low gap, the transform of
//! the wait solves W(s)·(I − α(−s)·C(s)) = e·(−sI − T)⁻¹·t·Q(s). Here e is the chance of an empty system by both
//! phases, T and t are the low gap's generator and exit rates, and Q(s) drains the high class's work.

use crate::dist::{Dist, PhaseType};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::steady::input::{Input, MarkedArrivals, TINY, block_sums, drain_with};
use crate::laws::steady::priority::Transforms;
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{
    self, Matrix, Scalar, divide, eye, kronecker_sum, lift, norm, ones, product, shifted, stationary, toeplitz,
};
use crate::numerics::{Complex, effort};

/// e to the minus this is lost in rounding.
const NEGLIGIBLE_EXPONENT: f64 = 38.0;
/// The moments are found again with attempts cut off at this share of their reach, and must agree this well.
const SHORTER_REACH: f64 = 0.8;
const AGREEMENT: f64 = 1e-6;
const NEGLIGIBLE_SURVIVAL: f64 = 1e-17;

#[derive(Clone)]
pub(super) struct LowClass {
    pub high: Input,
    pub arrivals: PhaseType,
    pub service: Dist,
    /// Whether each attempt needs the same time.
    pub identical: bool,
    /// An attempt longer than this almost never gets through, and its chance is lost in rounding.
    pub longest_attempt: f64,
}

/// The transforms of the wait and the sojourn as series in s/step, up to one factor.
pub(super) struct SeriesTerms {
    pub wait: Vec<f64>,
    pub sojourn: Vec<f64>,
}

impl SeriesTerms {
    /// That factor.
    pub fn total(&self) -> Outcome<f64> {
        let total = self.wait[0];
        if total.is_nan() || total <= 0.0 {
            return Err(Decline::unreliable("with the work that is repeated the system is unstable, or very nearly"));
        }
        assume::check(self.sojourn[0] / total, 1.0, "the total probability")?;
        Ok(total)
    }
}

impl LowClass {
    /// E[exp(clock·C); phase] over a completion time C. `clock` is the generator while a service goes on, and turns no
    /// faster than `frequency`. `drain` adds to it the high class's arrivals with the busy periods that they start.
    fn completion<T: Scalar>(&self, clock: &Matrix<T>, drain: &Matrix<T>, frequency: f64) -> Matrix<T> {
        let interruption = matrix::solve(clock, &(drain - clock));
        // Any number of attempts fail, and then one gets through.
        let with_repeats = |through: Matrix<T>| {
            let failed = product(&shifted(&through, -T::one()), &interruption);
            matrix::solve(&shifted(&-failed, T::one()), &through)
        };
        if !self.identical {
            return with_repeats(self.service.expect_exp(clock));
        }

        let slowest_decay = clock.diagonal().iter().map(|rate| -rate.real()).fold(f64::INFINITY, f64::min);
        let damping = slowest_decay + self.high.quiet.diagonal().min();
        let reach = self.longest_attempt.min(NEGLIGIBLE_EXPONENT / damping.max(TINY));
        let mut mean = clock.scale(0.0);
        for (length, weight) in self.service.nodes(frequency, reach) {
            if effort::is_spent() {
                break;
            }
            if weight != 0.0 {
                mean += with_repeats(matrix::exp(clock, length)).scale(weight);
            }
        }
        if effort::is_spent() { mean.scale(f64::NAN) } else { mean }
    }

    /// Up to a factor: P(the system is empty, by both phases), with a row for each phase of the high class.
    ///
    /// The matrix G of the phases in which the low queue first falls by one solves G = Σ Aₖ·Gᵏ, where Aₖ is for k low
    /// arrivals in a completion time.
    pub fn empty(&self) -> Option<Matrix> {
        let pairs = self.high.phases() * self.arrivals.order();
        let high = &self.high.classes[0];
        let rates = high.rates.kronecker(&eye::<f64>(self.arrivals.order() * pairs));
        // Each round starts the inner iteration from where the last ended.
        let mut interruptions = rates.clone();
        let high = [MarkedArrivals { rates, service: high.service.clone() }];
        let mut while_empty = Matrix::zeros(0, 0);

        let next = |descent: &Matrix| {
            let low_counting =
                self.arrivals.generator.kronecker(&eye::<f64>(pairs)) + self.arrivals.renewal().kronecker(descent);
            let clock = kronecker_sum(&self.high.quiet, &low_counting);
            let drain = drain_with(&clock, &high, &clock + &interruptions).unwrap_or(&clock * f64::NAN);
            interruptions = &drain - &clock;
            while_empty = contracted(&drain, pairs);

            let mut descent = contracted(&self.completion(&clock, &drain, norm(&clock)), pairs);
            for mut row in descent.row_iter_mut() {
                row /= row.sum();
            }
            descent
        };
        let uniform = Matrix::from_element(pairs, pairs, 1.0 / pairs as f64);
        fixed_point(uniform, next, |descent| descent.min() >= 0.0)?;
        Some(Matrix::from_row_slice(self.high.phases(), self.arrivals.order(), stationary(&while_empty).as_slice()))
    }

    /// Up to the same factor as `empty`.
    pub fn transforms(&self, empty: &Matrix, s: Complex) -> Transforms {
        let drain = self.high.drain_at(s);
        let clock = shifted(&lift(&self.high.quiet), -s);
        let completion = self.completion(&clock, &drain, s.norm() + norm(&self.high.quiet));

        let low_rates = -shifted(&lift::<Complex>(&self.arrivals.generator), s);
        let until_arrival = matrix::solve(&low_rates, &lift(&self.arrivals.exit));
        let gap = (lift::<Complex>(&self.arrivals.start) * &until_arrival)[0];

        let source = (lift::<Complex>(empty) * until_arrival).transpose() * drain;
        let wait = divide(&source, &shifted(&(&completion * -gap), Complex::ONE));
        Transforms { wait: wait.sum(), sojourn: (wait * completion).sum() }
    }

    /// The same as series in s/`step`. A term is NaN if it depends on where the attempts are cut off, as high ones
    /// may: long attempts weigh ever more in them.
    pub fn trusted_series(&self, empty: &Matrix, order: usize, step: f64) -> Outcome<SeriesTerms> {
        let mut terms = self.series(empty, order, step)?;
        let (_, longest_service) = self.service.support();
        if self.identical && longest_service.is_infinite() {
            let reach = self.longest_attempt.min(self.service.upper_quantile(NEGLIGIBLE_SURVIVAL));
            let shorter = Self { longest_attempt: SHORTER_REACH * reach, ..self.clone() }.series(empty, order, step)?;
            discard_where_unlike(&mut terms.wait, &shorter.wait);
            discard_where_unlike(&mut terms.sojourn, &shorter.sojourn);
        }
        Ok(terms)
    }

    /// The equation for the wait, in block Toeplitz matrices with one term to spare.
    fn series(&self, empty: &Matrix, order: usize, step: f64) -> Outcome<SeriesTerms> {
        let phases = self.high.phases();
        let length = order + 2;
        let drain = toeplitz(&self.high.drain_series(order + 1, step)?);
        let minus_s = Matrix::from_fn(length, length, |i, j| if j == i + 1 { -step } else { 0.0 });
        let clock = kronecker_sum(&minus_s, &self.high.quiet);
        let completion = self.completion(&clock, &drain, norm(&clock));

        let time_in_phase = matrix::inverse(&-&self.arrivals.generator);
        let mut until_arrival = &time_in_phase * &self.arrivals.exit;
        let mut gap_terms = Vec::new();
        let mut empty_terms = Vec::new();
        for _ in 0..length {
            gap_terms.push(eye::<f64>(phases) * (&self.arrivals.start * &until_arrival)[0]);
            empty_terms.push((empty * &until_arrival).transpose());
            until_arrival = &time_in_phase * until_arrival * step;
        }
        let source = toeplitz(&empty_terms).rows(0, 1) * drain;
        let factor = eye::<f64>(length * phases) - toeplitz(&gap_terms) * &completion;

        let wait = divide_series(&source, &factor, phases);
        let terms_of = |row: &Matrix| block_sums(row, phases)[..=order].to_vec();
        Ok(SeriesTerms { wait: terms_of(&wait), sojourn: terms_of(&(&wait * completion)) })
    }
}

/// Σ Aₖ·Gᵏ from Σ Aₖ ⊗ Gᵏ, which is what a generating function gives when the matrix G is put for z.
fn contracted(product: &Matrix, size: usize) -> Matrix {
    Matrix::from_fn(size, size, |i, j| (0..size).map(|k| product[(i * size + k, k * size + j)]).sum())
}

/// The series x with x·`factor` = `source`, but for its last term. The first block of `factor` is singular, so each
/// term is fixed only up to a multiple, which the equation of the next order settles.
fn divide_series(source: &Matrix, factor: &Matrix, phases: usize) -> Matrix {
    let block = |k: usize| factor.view((0, k * phases), (phases, phases)).into_owned();
    let all = ones::<f64>(phases).transpose();
    let slope = block(1) * ones::<f64>(phases);
    let weight = 1.0 / norm(&slope);
    let regular = block(0) + &slope * &all * weight;

    let mut quotient = Matrix::zeros(1, source.ncols());
    for k in 0..source.ncols() / phases - 1 {
        let remainder = source - &quotient * factor;
        let of_next_order = remainder.columns((k + 1) * phases, phases).sum() * weight;
        let wanted = remainder.columns(k * phases, phases) + &all * of_next_order;
        quotient.columns_mut(k * phases, phases).copy_from(&divide(&wanted, &regular));
    }
    quotient
}

fn discard_where_unlike(terms: &mut [f64], others: &[f64]) {
    for (term, other) in terms.iter_mut().zip(others) {
        if (*term - other).abs() > AGREEMENT * other.abs() {
            *term = f64::NAN;
        }
    }
}
