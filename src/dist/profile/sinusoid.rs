//! The rate base + amplitude·sin(2πt/period + phase), over one period.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use super::cycle::Cycle;
use crate::numerics::interpolant::{Interpolant, MOST_POINTS};
use crate::numerics::{roots, vector};

const TABLE_CELLS: usize = 1024;
/// In periods.
const TABLE_TOLERANCE: f64 = 1e-12;
const SEARCH_TOLERANCE: f64 = 1e-15;
/// The search ends past the period, so that it brackets the period's total whatever the rounding.
const SEARCHED_PERIODS: f64 = 1.01;

#[derive(Debug)]
pub(super) struct Sinusoid {
    pub base: f64,
    pub amplitude: f64,
    phase: f64,
    pub cycle: Cycle,
    /// Of the inverse of Λ.
    table: OnceLock<Interpolant>,
}

impl Sinusoid {
    pub fn new(base: f64, amplitude: f64, period: f64, phase: f64) -> Self {
        Self { base, amplitude, phase, cycle: Cycle { period, total: base * period }, table: OnceLock::new() }
    }

    pub fn rate(&self, time: f64) -> f64 {
        self.base + self.amplitude * (TAU * time / self.cycle.period + self.phase).sin()
    }

    /// The difference of two cosines is written as a product, which keeps its digits near 0.
    pub fn cumulative(&self, time: f64) -> f64 {
        let period = self.cycle.period;
        let half_angle = TAU * time / period / 2.0;
        self.base * time + 2.0 * self.amplitude * period / TAU * (half_angle + self.phase).sin() * half_angle.sin()
    }

    /// The first time at which Λ reaches a `level` within the first period.
    #[inline]
    pub fn inverse(&self, level: f64) -> f64 {
        self.table().at(level).unwrap_or_else(|| self.search(level))
    }

    /// The same for many levels in any periods, in place. Short passes let the processor overlap what one long chain
    /// would not.
    pub fn invert_all(&self, levels: &mut [f64]) {
        let table = self.table();
        let cycle = self.cycle;
        for levels in levels.chunks_mut(MOST_POINTS) {
            let mut starts = [0.0; MOST_POINTS];
            let starts = &mut starts[..levels.len()];
            starts.copy_from_slice(levels);
            vector::map_in_place(starts, move |level| cycle.start_for(level));
            vector::map_in_place(levels, move |level| cycle.level_within(level));
            table.map_all(levels, |level| self.search(level));
            for (time, start) in levels.iter_mut().zip(starts) {
                *time += *start;
            }
        }
    }

    #[inline]
    fn table(&self) -> &Interpolant {
        let Cycle { period, total } = self.cycle;
        let tabulate = || Interpolant::new(|level| self.search(level), total, TABLE_CELLS, TABLE_TOLERANCE * period);
        self.table.get_or_init(tabulate)
    }

    #[cold]
    fn search(&self, level: f64) -> f64 {
        if level <= 0.0 {
            return 0.0;
        }
        let excess = |time| {
            let (periods, within) = self.cycle.split_time(time);
            Some(periods * self.cycle.total + self.cumulative(within) - level)
        };
        roots::crossing(&excess, 0.0, SEARCHED_PERIODS * self.cycle.period, SEARCH_TOLERANCE).unwrap_or(0.0)
    }
}
