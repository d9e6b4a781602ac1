//! The Markov chain of the number present, with the arrival phase, at the ends of vacations.
//!
//! The generating function of each level's transitions is evaluated on the unit circle, and the FFT gives its terms.

use std::f64::consts::TAU;
use std::mem;
use std::sync::Arc;

use rustfft::{Fft, FftPlanner};

use super::transitions::{Terms, Transitions};
use crate::dist::Dist;
use crate::laws::steady::input::{PhaseTypeClass, real_part};
use crate::numerics::matrix::{Matrix, eye, lift};
use crate::numerics::{Complex, effort};

/// About the nanoseconds for each pair of states: in any chain; more in a gated one; and there for each third state.
const EFFORT_PER_TRANSITION: f64 = 12.0;
const EFFORT_PER_GATED_TRANSITION: f64 = 80.0;
const EFFORT_PER_ELIMINATION: f64 = 0.025;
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
        let states = levels * circle.phases;
        effort::spend(EFFORT_PER_TRANSITION * (states * states) as f64);
        match self.rule {
            Rule::Gated => solve_gated(&circle, levels),
            Rule::Limited(limit) => solve_limited(&circle, levels, limit),
        }
    }

    /// About what `solve` takes where the transforms are cheap.
    pub fn least_effort(&self, levels: usize) -> f64 {
        let states = (levels * self.class.arrivals.order()) as f64;
        let for_each_transition = match self.rule {
            Rule::Gated => EFFORT_PER_TRANSITION + EFFORT_PER_GATED_TRANSITION + EFFORT_PER_ELIMINATION * states,
            Rule::Limited(_) => EFFORT_PER_TRANSITION,
        };
        for_each_transition * states * states
    }
}

fn solve_gated(circle: &Circle, levels: usize) -> Option<Vec<Matrix>> {
    let mut transitions = Transitions::new(levels, circle.phases);
    effort::spend(EFFORT_PER_GATED_TRANSITION * (levels * circle.phases).pow(2) as f64);
    // The generating function of the number present when the next vacation ends, from the level at hand.
    let mut next = circle.over_vacation.clone();
    for level in 0..levels {
        transitions.add(level, &circle.terms(&next), 0);
        multiply_from_left(&mut next, &circle.over_service);
        if effort::is_spent() {
            return None;
        }
    }
    transitions.stationary_rows()
}

fn solve_limited(circle: &Circle, levels: usize, limit: usize) -> Option<Vec<Matrix>> {
    let mut transitions = Transitions::new(levels, circle.phases);
    let mut emptying_by_level = Vec::new();
    let mut terms = Terms::new();
    for level in 0..levels {
        // Above the limit, each customer more who is found is one more who is left.
        if level <= limit {
            let visit = circle.limited_visit(level, limit);
            let mut next = circle.over_vacation.clone();
            multiply_from_left(&mut next, &visit.left);
            terms = circle.terms(&next);
            emptying_by_level.push(visit.emptying);
        }
        transitions.add(level, &terms, level.saturating_sub(limit));
        if effort::is_spent() {
            return None;
        }
    }
    let present = transitions.stationary_rows_falling_by(limit)?;
    Some((0..limit).map(|served| emptied_after(served, &present, &emptying_by_level)).collect())
}

/// A matrix function of z at evenly spaced points of the unit circle.
type OnCircle = Vec<Matrix<Complex>>;

struct Circle {
    points: Vec<Complex>,
    phases: usize,
    fft: Arc<dyn Fft<f64>>,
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
            fft: FftPlanner::new().plan_fft_forward(count),
            over_service: arrivals_over(&chain.class.service),
            over_vacation: arrivals_over(&chain.vacation),
            points,
        }
    }

    /// Of a generating function.
    fn terms(&self, values: &OnCircle) -> Terms {
        let terms_of_entry = |entry: usize| {
            let mut terms: Vec<Complex> = values.iter().map(|value| value[entry]).collect();
            self.fft.process(&mut terms);
            terms.iter().map(|term| term.re / values.len() as f64).collect()
        };
        (0..self.phases * self.phases).map(terms_of_entry).collect()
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

fn multiply_from_left(values: &mut OnCircle, factors: &OnCircle) {
    let mut spare = values[0].clone();
    for (value, factor) in values.iter_mut().zip(factors) {
        factor.mul_to(value, &mut spare);
        mem::swap(value, &mut spare);
    }
}

/// The mean over the circle.
fn constant_term(values: &OnCircle) -> Matrix<Complex> {
    let mut sum = values[0].clone();
    for value in &values[1..] {
        sum += value;
    }
    sum.unscale(values.len() as f64)
}

/// The chance that the queue runs empty after `served` services, by phase.
fn emptied_after(served: usize, present: &[Matrix], emptying_by_level: &[Vec<Matrix<Complex>>]) -> Matrix {
    let mut sum = &present[0] * 0.0;
    for (found, emptying) in present.iter().zip(emptying_by_level) {
        sum += found * real_part(&emptying[served]);
    }
    sum
}
