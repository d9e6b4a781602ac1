//! The inverse problem: the distribution of a time from that of its count.
//!
//! P(Q = n) = Σⱼ fⱼ·P(N*(tⱼ) = n) on a fixed set of times, and expectation–maximisation fits the weights f. The
//! contour integral of Bertsimas and Nakazato (1995, Theorem 10) needs poles that data do not give.

use crate::dist::{BLOCK, Dist, Source};
use crate::numerics::moments::running_sums;

pub(crate) const LARGEST_MEAN: f64 = 1e4;

/// The times other than 0 that get a weight. They form a geometric sequence.
const TIMES: usize = 80;
/// The shortest of them, in means of the time.
const SHORTEST: f64 = 0.02;
/// The longest, in the same unit, unless the largest count lies further out; and the limit even then.
const LONGEST: f64 = 25.0;
const LONGEST_LIMIT: f64 = 100.0;
/// Counts are pooled into at most this many cells.
const MOST_CELLS: usize = 200;
const ROUNDS: usize = 2000;
/// These keep every cell possible and every weight off the slow subnormal numbers.
const LEAST_CHANCE: f64 = 1e-12;
const LEAST_WEIGHT: f64 = 1e-100;
/// The chances of the counts are simulated from about this many arrivals, on a number of paths within these bounds.
const ARRIVALS: f64 = 2e6;
const FEWEST_PATHS: f64 = 200.0;
const MOST_PATHS: f64 = 40_000.0;

/// A cdf that is straight between its knots.
#[derive(Debug, Clone)]
pub(crate) struct FittedCdf {
    times: Vec<f64>,
    probabilities: Vec<f64>,
}

impl FittedCdf {
    /// `frequencies[n]` is in proportion to P(count = n); `gap` is the law between arrivals.
    pub fn new(frequencies: &[f64], gap: &Dist) -> Self {
        let total: f64 = frequencies.iter().sum();
        let mean = frequencies.iter().enumerate().map(|(n, frequency)| n as f64 * frequency).sum::<f64>() / total;
        if mean == 0.0 {
            return Self { times: vec![0.0], probabilities: vec![1.0] };
        }

        let largest_count = frequencies.len() as f64 - 1.0;
        let longest = (LONGEST * mean).max(largest_count).min(LONGEST_LIMIT * mean.max(1.0)) * gap.mean();
        let ratio = (longest / (SHORTEST * mean * gap.mean())).powf(1.0 / (TIMES - 1) as f64);
        let mut times = vec![0.0];
        times.extend((1..=TIMES).map(|index| longest * ratio.powi(index as i32 - TIMES as i32)));

        let cell_width = frequencies.len().div_ceil(MOST_CELLS);
        let seen: Vec<f64> = frequencies.chunks(cell_width).map(|cell| cell.iter().sum::<f64>() / total).collect();
        let chances = chances_of_cells(gap, &times, cell_width, seen.len());
        let weights = fit_weights(&chances, &seen);

        // A weight stands for the times around its own, so it is used up halfway to the next.
        Self {
            times: times.iter().map(|time| time * ratio.sqrt()).collect(),
            probabilities: running_sums(&weights).iter().map(|sum| sum.min(1.0)).collect(),
        }
    }

    pub fn cdf(&self, x: f64) -> f64 {
        if x < 0.0 { 0.0 } else { interpolate(&self.times, &self.probabilities, x) }
    }

    pub fn quantile(&self, probability: f64) -> f64 {
        interpolate(&self.probabilities, &self.times, probability)
    }
}

/// Straight between the knots, and flat outside them. The `xs` do not fall.
fn interpolate(xs: &[f64], ys: &[f64], x: f64) -> f64 {
    if x.is_nan() {
        return f64::NAN;
    }
    let above = xs.partition_point(|&knot| knot <= x);
    if above == 0 {
        return ys[0];
    }
    let below = above - 1;
    if above == xs.len() {
        return ys[below];
    }
    ys[below] + (ys[above] - ys[below]) * (x - xs[below]) / (xs[above] - xs[below])
}

/// For each time, the chance of each cell of counts, from seeded streams in equilibrium.
fn chances_of_cells(gap: &Dist, times: &[f64], cell_width: usize, cells: usize) -> Vec<Vec<f64>> {
    let paths = (ARRIVALS * gap.mean() / times[TIMES]).clamp(FEWEST_PATHS, MOST_PATHS) as usize;
    let mut stream = RenewalStream::new(gap);
    let mut chances = vec![vec![LEAST_CHANCE; cells]; times.len()];
    for _ in 0..paths {
        let mut next_arrival = stream.residual_gap();
        let mut count = 0;
        for (of_time, &time) in chances.iter_mut().zip(times) {
            while next_arrival < time && count < cell_width * cells {
                next_arrival += stream.gap();
                count += 1;
            }
            if let Some(chance) = of_time.get_mut(count / cell_width) {
                *chance += 1.0 / paths as f64;
            }
        }
    }
    chances
}

/// Expectation–maximisation: the weights of the times whose mixture is most likely to give the cells that were seen.
fn fit_weights(chances: &[Vec<f64>], seen: &[f64]) -> Vec<f64> {
    let mut weights = vec![1.0 / chances.len() as f64; chances.len()];
    for _ in 0..ROUNDS {
        let mut mixture = vec![0.0; seen.len()];
        for (of_time, weight) in chances.iter().zip(&weights) {
            for (sum, chance) in mixture.iter_mut().zip(of_time) {
                *sum += weight * chance;
            }
        }

        let ratios: Vec<f64> = seen.iter().zip(&mixture).map(|(seen, fitted)| seen / fitted).collect();
        for (weight, of_time) in weights.iter_mut().zip(chances) {
            let factor: f64 = of_time.iter().zip(&ratios).map(|(chance, ratio)| chance * ratio).sum();
            *weight = (*weight * factor).max(LEAST_WEIGHT);
        }
    }
    weights
}

/// Interarrival times from a fixed seed, drawn a block at a time.
struct RenewalStream<'a> {
    law: &'a Dist,
    source: Source,
    block: [f64; BLOCK],
    used: usize,
}

impl<'a> RenewalStream<'a> {
    fn new(law: &'a Dist) -> Self {
        Self { law, source: Source::new(&[0]), block: [0.0; BLOCK], used: BLOCK }
    }

    /// The time to the first arrival in equilibrium.
    fn residual_gap(&mut self) -> f64 {
        self.law.length_biased(&mut self.source) * self.source.uniform()
    }

    fn gap(&mut self) -> f64 {
        if self.used == BLOCK {
            self.law.fill(&mut self.source, &mut self.block);
            self.used = 0;
        }
        self.used += 1;
        self.block[self.used - 1]
    }
}
