//! u(s): the transform of the work that is waiting when a vacation starts, by phase.
//!
//! It is a sum of the chain's rows, each times a weight. With φ, α and ν the transforms of a service, a gap and a
//! vacation, row n has the weight φ(s)ⁿ under gated visits. Under visits limited to k, row j has the weight
//! (1 − yᵏ⁻ʲ) / (1 − ν(s)·yᵏ), where y = α(−s)·φ(s).

use std::iter::successors;

use super::chain::{Chain, Rule};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::view::RenewalQueue;
use crate::model::Stability;
use crate::numerics::matrix::{self, Matrix, lift, shifted};
use crate::numerics::series::Series;
use crate::numerics::{Complex, effort};

const MOST_STATES: usize = 4096;
const FEWEST_LEVELS: usize = 32;
/// Keeps the first guess at the levels finite; either is far past the limit on the states.
const MOST_LEVELS: usize = 1 << 20;
const HIGHEST_SCV: f64 = 1e6;
/// The first guess is about this many times the number who would wait in heavy traffic, without vacations.
const QUEUES_TO_HOLD: f64 = 4.0;
/// About the nanoseconds for each state in one value of the transform.
const STATE_EFFORT: f64 = 20.0;

pub(super) struct WorkLeft {
    chain: Chain,
    gap: Dist,
    rows: Vec<Matrix>,
}

impl WorkLeft {
    /// Solves ever longer chains, until one holds all the mass.
    pub fn new(queue: &RenewalQueue, chain: Chain) -> Outcome<Self> {
        let mut levels = first_guess(queue, &chain)?;
        while levels * chain.class.arrivals.order() <= MOST_STATES {
            assume::affordable(chain.least_effort(levels))?;
            if let Some(rows) = chain.solve(levels) {
                return Ok(Self { chain, gap: queue.only_class().gap.clone(), rows });
            }
            levels *= 2;
        }
        Err(Decline::TooLarge(format!("its chain would need more than {MOST_STATES} states")))
    }

    /// u(s)·`column`.
    pub fn transform_times(&self, column: &Matrix<Complex>, s: Complex) -> Complex {
        effort::spend(STATE_EFFORT * (self.rows.len() * column.len()) as f64);
        let times_column = |row: &Matrix| row.iter().zip(column).map(|(mass, value)| value * mass).sum::<Complex>();
        self.rows.iter().zip(self.weights(s)).map(|(row, weight)| times_column(row) * weight).sum()
    }

    /// The same as a series in s/`step`, where `columns` holds the terms of such a series.
    pub fn series_times(&self, columns: &Matrix, step: f64) -> Vec<f64> {
        let order = columns.ncols() - 1;
        let mut terms = vec![0.0; order + 1];
        for (row, Series(weight)) in self.rows.iter().zip(self.weight_series(order)) {
            let weight = Series(weight.iter().zip(0..).map(|(term, k)| term * step.powi(k)).collect());
            let Series(own) = Series((row * columns).as_slice().into()).times(&weight);
            for (sum, term) in terms.iter_mut().zip(own) {
                *sum += term;
            }
        }
        terms
    }

    fn weights(&self, s: Complex) -> Vec<Complex> {
        let service = self.chain.class.service.transform(s);
        let Rule::Limited(limit) = self.chain.rule else {
            return successors(Some(Complex::ONE), |power| Some(power * service)).take(self.rows.len()).collect();
        };
        let arrivals = &self.chain.class.arrivals;
        let until_arrival = matrix::solve(&-shifted(&lift::<Complex>(&arrivals.generator), s), &lift(&arrivals.exit));
        let y = (lift::<Complex>(&arrivals.start) * until_arrival)[0] * service;
        let vacation = self.chain.vacation.transform(s);

        // The powers of a large y would overflow, so then all is divided by the highest.
        let limit = limit as u32;
        let weight = |served: u32| {
            if y.norm() <= 1.0 {
                (1.0 - y.powu(limit - served)) / (1.0 - vacation * y.powu(limit))
            } else {
                (y.inv().powu(limit) - y.inv().powu(served)) / (y.inv().powu(limit) - vacation)
            }
        };
        (0..limit).map(weight).collect()
    }

    /// The weights as series in s.
    fn weight_series(&self, order: usize) -> Vec<Series> {
        let series_of = |law: &Dist| Series::of_transform(&law.moments(order + 1));
        let service = series_of(&self.chain.class.service);
        let Rule::Limited(limit) = self.chain.rule else { return service.powers().take(self.rows.len()).collect() };

        let Series(gap) = series_of(&self.gap);
        let gap_at_minus_s = Series(gap.iter().map(|term| term.abs()).collect());
        let powers_of_y: Vec<Series> = gap_at_minus_s.times(&service).powers().take(limit + 1).collect();
        let denominator = series_of(&self.chain.vacation).times(&powers_of_y[limit]).complement();
        (0..limit).map(|served| powers_of_y[limit - served].complement().over(&denominator)).collect()
    }
}

/// A number of levels that may be enough, and is a power of 2.
fn first_guess(queue: &RenewalQueue, chain: &Chain) -> Outcome<usize> {
    let Stability::Stable(load_with_vacations) = queue.stability() else {
        return Err(Decline::needs("a stable system"));
    };
    let class = queue.only_class();
    let variability = class.gap.scv() + class.service.scv().min(HIGHEST_SCV) + 1.0;
    let for_queue = variability * QUEUES_TO_HOLD / (1.0 - load_with_vacations);
    let for_two_cycles = 2.0 * class.rate * chain.vacation.mean() / (1.0 - queue.load);
    let for_two_visits = match chain.rule {
        Rule::Gated => 0,
        Rule::Limited(limit) => 2 * limit,
    };
    let levels = ((for_queue + for_two_cycles) as usize).max(for_two_visits);
    Ok(levels.clamp(FEWEST_LEVELS, MOST_LEVELS).next_power_of_two())
}
