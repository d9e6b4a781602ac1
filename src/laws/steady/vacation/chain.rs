//! The Markov chain of the number present, with the arrival phase, at the ends of vacations.
//!
//! The generating function of each level's transitions is evaluated on the unit circle, and the FFT gives its terms.
//! The chain is cut off at a level so high that the top tenth holds no mass.

use std::f64::consts::TAU;

use rustfft::{Fft, FftPlanner};

use crate::dist::Dist;
use crate::laws::steady::input::{PhaseTypeClass, real_part};
use crate::numerics::matrix::{Matrix, eye, lift, row, shifted, solve_by_blocks};
use crate::numerics::{Complex, effort};

/// The chain is long enough if its top tenth holds less than this, and no probability is more negative than rounding.
const NEGLIGIBLE_MASS: f64 = 1e-11;
const ROUNDING: f64 = 1e-12;
/// About the nanoseconds of one product of small matrices, beyond its arithmetic.
const PRODUCT_OVERHEAD: usize = 200;

/// When a visit ends, though customers may be left.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    Gated,
    Limited(usize),
}

pub(super) struct Chain {
    pub class: PhaseTypeClass,
    pub vacation: Dist,
    pub rule: Rule,
}

impl Chain {
    /// Probabilities as rows by phase. Gated: row n is that n are present when a vacation ends. Limited: for each j
    /// below the limit, row j is that the queue runs empty after j services. `None` if more `levels` are needed.
    pub fn solve(&self, levels: usize) -> Option<Vec<Matrix>> {
        let circle = Circle::new(self, 2 * levels);
        let fft = FftPlanner::new().plan_fft_forward(circle.points.len());
        let states = levels * circle.phases;
        let mut balance = Matrix::zeros(states, states);

        // The generating function of the number present when the next vacation ends, from the level at hand.
        let mut next = circle.over_vacation.clone();
        let mut emptying_by_level = Vec::new();
        for level in 0..levels {
            match self.rule {
                Rule::Gated if level == 0 => {}
                Rule::Gated => next = times(&circle.over_service, &next),
                Rule::Limited(limit) if level > limit => circle.add_one(&mut next),
                Rule::Limited(limit) => {
                    let visit = circle.limited_visit(level, limit);
                    next = times(&visit.left, &circle.over_vacation);
                    emptying_by_level.push(visit.emptying);
                }
            }
            subtract_transitions(&mut balance, level, &next, &*fft);
            if effort::is_spent() {
                return None;
            }
        }

        let present = stationary_rows(balance, circle.phases)?;
        Some(match self.rule {
            Rule::Gated => present,
            Rule::Limited(limit) => {
                (0..limit).map(|served| emptied_after(served, &present, &emptying_by_level)).collect()
            }
        })
    }
}

/// A matrix function of z at evenly spaced points of the unit circle.
type OnCircle = Vec<Matrix<Complex>>;

struct Circle {
    points: Vec<Complex>,
    phases: usize,
    /// The generating functions of the arrivals in one service, and in one vacation.
    over_service: OnCircle,
    over_vacation: OnCircle,
}

struct LimitedVisit {
    /// The generating function of the number left when it ends.
    left: OnCircle,
    /// The chance that the queue runs empty after 0, 1, … services, from phase to phase.
    emptying: Vec<Matrix<Complex>>,
}

impl Circle {
    fn new(chain: &Chain, count: usize) -> Self {
        let arrivals = &chain.class.arrivals;
        let points: Vec<Complex> =
            (0..count).map(|k| Complex::from_polar(1.0, TAU * k as f64 / count as f64)).collect();
        let counting = |z: Complex| lift::<Complex>(&arrivals.generator) + lift::<Complex>(&arrivals.renewal()) * z;
        let arrivals_over = |law: &Dist| points.iter().map(|&z| law.expect_exp(&counting(z))).collect();
        Self {
            phases: arrivals.order(),
            over_service: arrivals_over(&chain.class.service),
            over_vacation: arrivals_over(&chain.vacation),
            points,
        }
    }

    fn add_one(&self, count: &mut OnCircle) {
        for (value, &z) in count.iter_mut().zip(&self.points) {
            *value *= z;
        }
    }

    /// A visit that finds `found` customers. Each service takes one away, from the paths that have any left.
    fn limited_visit(&self, found: usize, limit: usize) -> LimitedVisit {
        let mut left: OnCircle =
            self.points.iter().map(|z| eye::<Complex>(self.phases) * z.powu(found as u32)).collect();
        let mut emptying = Vec::new();
        for _ in 0..limit {
            let empty = constant_term(&left);
            for ((value, over_service), &z) in left.iter_mut().zip(&self.over_service).zip(&self.points) {
                *value = (&*value - &empty) * over_service / z;
            }
            emptying.push(empty);
        }

        // The paths that ran empty leave nobody.
        for value in &mut left {
            for empty in &emptying {
                *value += empty;
            }
        }
        effort::spend((limit * self.points.len() * (PRODUCT_OVERHEAD + self.phases.pow(3))) as f64);
        LimitedVisit { left, emptying }
    }
}

fn times(left: &OnCircle, right: &OnCircle) -> OnCircle {
    left.iter().zip(right).map(|(left, right)| left * right).collect()
}

/// The mean over the circle.
fn constant_term(values: &OnCircle) -> Matrix<Complex> {
    let mut sum = values[0].clone();
    for value in &values[1..] {
        sum += value;
    }
    sum.unscale(values.len() as f64)
}

/// Takes the transitions from `level`, whose generating function is `next`, from that level's columns of `balance`.
/// Those past the top level go to it.
fn subtract_transitions(balance: &mut Matrix, level: usize, next: &OnCircle, fft: &dyn Fft<f64>) {
    let phases = next[0].nrows();
    let top = balance.nrows() / phases - 1;
    for from in 0..phases {
        for to in 0..phases {
            let mut terms: Vec<Complex> = next.iter().map(|value| value[(from, to)]).collect();
            fft.process(&mut terms);
            for (count, term) in terms.iter().enumerate() {
                balance[(count.min(top) * phases + to, level * phases + from)] -= term.re / next.len() as f64;
            }
        }
    }
}

/// The stationary probabilities, a row for each level, from minus the transposed transition matrix. `None` if the chain
/// is too short.
fn stationary_rows(mut balance: Matrix, phases: usize) -> Option<Vec<Matrix>> {
    // A term of rank one asks that the probabilities add to 1.
    let states = balance.nrows();
    let wanted = Matrix::from_fn(states, 1, |state, _| f64::from(state < phases) / phases as f64);
    balance.view_mut((0, 0), (phases, states)).add_scalar_mut(1.0 / phases as f64);
    let probabilities = solve_by_blocks(&shifted(&balance, 1.0), &wanted);

    let rows: Vec<Matrix> = probabilities.as_slice().chunks(phases).map(row).collect();
    let top_mass: f64 = rows[rows.len() * 9 / 10..].iter().map(|row| row.abs().sum()).sum();
    (top_mass < NEGLIGIBLE_MASS && probabilities.min() > -ROUNDING).then_some(rows)
}

/// The chance that the queue runs empty after `served` services, by phase.
fn emptied_after(served: usize, present: &[Matrix], emptying_by_level: &[Vec<Matrix<Complex>>]) -> Matrix {
    let mut sum = &present[0] * 0.0;
    for (found, emptying) in present.iter().zip(emptying_by_level) {
        sum += found * real_part(&emptying[served]);
    }
    sum
}
