//! The Markovian arrival process (MAP): a Markov chain of phases, some of whose moves bring an arrival (Neuts 1979).
//!
//! The phase outlasts an arrival, so successive gaps depend on each other.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::distribution::Dist;
use super::phase_type::PhaseType;
use super::source::{Source, unit_interval};
use crate::numerics::matrix::{self, Matrix, eye, inverse, ones};
use crate::numerics::vector;

/// A phase that brings a smaller share of the arrivals than this is no burst that a run must see.
const LEAST_SHARE_OF_A_BURST: f64 = 1e-3;

#[derive(Debug)]
pub(crate) struct MarkovArrivals {
    /// D₀: the moves without an arrival.
    pub quiet: Matrix,
    /// D₁: those with one.
    pub arriving: Matrix,
    /// A row: the phase at a random instant.
    pub stationary: Matrix,
    phases: Vec<Phase>,
}

#[derive(Debug)]
struct Phase {
    mean_stay: f64,
    arrival_rate: f64,
    moves: Vec<Move>,
}

#[derive(Debug, Clone, Copy)]
struct Move {
    to: usize,
    brings_arrival: bool,
    cumulative_probability: f64,
}

/// The way of the phase from some instant to the next arrival.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Walk {
    pub length: f64,
    /// Just before its end, and just after.
    pub last_phase: usize,
    pub next_phase: usize,
}

impl Phase {
    fn new(quiet: &Matrix, arriving: &Matrix, from: usize) -> Self {
        let mean_stay = -1.0 / quiet[(from, from)];
        let mut moves = Vec::new();
        let mut cumulative_probability = 0.0;
        for (rates, brings_arrival) in [(arriving, true), (quiet, false)] {
            for (to, &rate) in rates.row(from).iter().enumerate().filter(|&(_, &rate)| rate > 0.0) {
                cumulative_probability += rate * mean_stay;
                moves.push(Move { to, brings_arrival, cumulative_probability });
            }
        }
        Self { mean_stay, arrival_rate: arriving.row(from).sum(), moves }
    }

    #[inline]
    fn pick(&self, uniform: f64) -> Move {
        let passed = self.moves.partition_point(|option| option.cumulative_probability <= uniform);
        self.moves[passed.min(self.moves.len() - 1)]
    }
}

impl MarkovArrivals {
    /// The sum of the two is the generator of a chain in which each phase leads to all others.
    pub fn new(quiet: Matrix, arriving: Matrix) -> Self {
        let stationary = matrix::stationary(&(&quiet + &arriving));
        Self::with_stationary_phase(quiet, arriving, stationary)
    }

    /// The renewal stream with these gaps.
    pub fn renewal(gap: &PhaseType) -> Self {
        Self::with_stationary_phase(gap.generator.clone(), gap.renewal(), gap.equilibrium())
    }

    fn with_stationary_phase(quiet: Matrix, arriving: Matrix, stationary: Matrix) -> Self {
        let phases = (0..quiet.nrows()).map(|from| Phase::new(&quiet, &arriving, from)).collect();
        Self { quiet, arriving, stationary, phases }
    }

    /// The same process on a clock that runs so much faster.
    pub fn sped_up(&self, factor: f64) -> Self {
        Self::new(self.quiet.scale(factor), self.arriving.scale(factor))
    }

    pub fn order(&self) -> usize {
        self.phases.len()
    }

    /// Whether no arrival changes the phase: a Markov-modulated Poisson process.
    pub fn is_modulated_poisson(&self) -> bool {
        let keeps_phase = |(from, phase): (usize, &Phase)| phase.arrival_rate == self.arriving[(from, from)];
        self.phases.iter().enumerate().all(keeps_phase)
    }

    pub fn rate(&self) -> f64 {
        (&self.stationary * &self.arriving).sum()
    }

    pub fn rate_in(&self, phase: usize) -> f64 {
        self.phases[phase].arrival_rate
    }

    /// A column: the rate of arrivals in each phase.
    pub fn rates_by_phase(&self) -> Matrix {
        &self.arriving * ones::<f64>(self.order())
    }

    /// The law of one gap, picked at random.
    pub fn gap(&self) -> Dist {
        let after_arrival = &self.stationary * &self.arriving / self.rate();
        Dist::from_phase_type(&PhaseType::new(after_arrival, self.quiet.clone()))
    }

    /// Entry (i, j) is the time spent in j beyond its stationary share, from a start in i.
    fn deviations(&self) -> Matrix {
        let limit = ones::<f64>(self.order()) * &self.stationary;
        // Any rate would do here. One of the chain's own size keeps the digits.
        let generator = &self.quiet + &self.arriving;
        let rate = -generator.diagonal().min();
        inverse(&(limit.scale(rate) - generator)) * (eye::<f64>(self.order()) - limit)
    }

    /// In the long run, the variance of the number of arrivals over its mean.
    pub fn dispersion(&self) -> f64 {
        let correlated = (&self.stationary * &self.arriving * self.deviations() * &self.arriving).sum();
        (1.0 + 2.0 * correlated / self.rate()).max(0.0)
    }

    /// The sum of the time scales on which the phase forgets its past, of which the slowest is most: Kemeny's constant.
    pub fn mixing_time(&self) -> f64 {
        self.deviations().trace()
    }

    /// The mean time between two visits to the rarest phase in which customers come faster than on average.
    pub fn time_between_bursts(&self) -> f64 {
        let rate = self.rate();
        let is_burst = |&phase: &usize| {
            self.rate_in(phase) > rate && self.stationary[phase] * self.rate_in(phase) >= LEAST_SHARE_OF_A_BURST * rate
        };
        let visits =
            |phase: usize| -self.stationary[phase] * (self.quiet[(phase, phase)] + self.arriving[(phase, phase)]);
        (0..self.order()).filter(is_burst).map(|phase| 1.0 / visits(phase)).fold(0.0, f64::max)
    }

    pub fn draw_stationary_phase(&self, source: &mut Source) -> usize {
        source.choose(self.stationary.iter().copied())
    }

    /// The phase after an arrival that comes in this one.
    pub fn draw_phase_after_arrival(&self, phase: usize, source: &mut Source) -> usize {
        source.choose(self.arriving.row(phase).iter().copied())
    }

    pub fn draw_phase_after_any_arrival(&self, source: &mut Source) -> usize {
        let before = source.choose((0..self.order()).map(|phase| self.stationary[phase] * self.rate_in(phase)));
        self.draw_phase_after_arrival(before, source)
    }

    /// From `phase` to the next arrival, or for the time `longest` if that is over first. The `seed` decides the way,
    /// so walking it again tells the phase at any time between two arrivals.
    #[inline]
    pub fn walk(&self, mut phase: usize, seed: u64, longest: f64) -> Walk {
        let mut bits = Pcg64Mcg::seed_from_u64(seed);
        let mut length = 0.0;
        loop {
            length -= self.phases[phase].mean_stay * vector::ln(unit_interval(bits.next_u64()));
            let chosen = self.phases[phase].pick(unit_interval(bits.next_u64()));
            if chosen.brings_arrival || length > longest {
                return Walk { length, last_phase: phase, next_phase: chosen.to };
            }
            phase = chosen.to;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    /// With the rates 2 and 0.25, and phases that are left at the rates 0.2 and 0.1.
    fn bursts() -> MarkovArrivals {
        let quiet = Matrix::from_row_slice(2, 2, &[-2.2, 0.2, 0.1, -0.35]);
        MarkovArrivals::new(quiet, Matrix::from_row_slice(2, 2, &[2.0, 0.0, 0.0, 0.25]))
    }

    /// Heffes and Lucantoni (1986) give the dispersion as 1 + 2ab(λ₁ − λ₂)²/((a + b)²(bλ₁ + aλ₂)).
    #[test]
    fn two_phases_have_the_known_dispersion_and_time_scales() {
        for factor in [1.0, 1e-9] {
            let process = bursts().sped_up(factor);
            assert_near(process.gap().mean() * factor, 1.2, 1e-12);
            assert_near(process.dispersion(), 1.0 + 2.0 * 0.02 * 1.75f64.powi(2) / (0.09 * 0.25), 1e-10);
            assert_near(process.mixing_time() * factor, 1.0 / 0.3, 1e-10);
            assert_near(process.time_between_bursts() * factor, 15.0, 1e-10);
        }
    }

    /// The sum of n gaps has the variance n·dispersion/λ², so their mean misses by 5 deviations once in 10⁶.
    #[test]
    fn walks_that_keep_the_phase_have_the_rate() {
        const GAPS: usize = 1_000_000;
        let process = bursts();
        let mut source = Source::new(&[1]);
        let mut phase = process.draw_stationary_phase(&mut source);
        let mut time = 0.0;
        for _ in 0..GAPS {
            let walk = process.walk(phase, source.next_u64(), f64::INFINITY);
            time += walk.length;
            phase = walk.next_phase;
        }
        assert_near(time / GAPS as f64, 1.2, 5.0 * 1.2 * (process.dispersion() / GAPS as f64).sqrt());
    }
}
