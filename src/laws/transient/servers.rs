//! The states of c servers with phase-type service: the number present, and how many are in each phase.
//!
//! The phases of all entries of a schedule lie side by side, so an entry is just a start vector, and a service
//! that is under way keeps its phases across a switch.

use std::collections::HashMap;

use crate::dist::PhaseType;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::numerics::matrix::Matrix;

const MOST_STATES: f64 = 2e6;

/// Phase-type laws on one set of phases.
pub(super) struct SideBySide {
    /// From, to and rate, with the diagonal.
    pub moves: Vec<(usize, usize, f64)>,
    pub exit: Vec<f64>,
    /// For each law.
    pub starts: Vec<Vec<f64>>,
    pub fastest: f64,
    /// The first two moments of the time left from each phase.
    pub time_left: Vec<[f64; 2]>,
}

impl SideBySide {
    pub fn new(laws: &[PhaseType]) -> Self {
        let phases = laws.iter().map(PhaseType::order).sum();
        let mut all =
            Self { moves: Vec::new(), exit: Vec::new(), starts: Vec::new(), fastest: 0.0, time_left: Vec::new() };
        for law in laws {
            let (first, order) = (all.exit.len(), law.order());
            let cells =
                (0..order * order).map(|cell| (cell / order, cell % order)).filter(|&cell| law.generator[cell] != 0.0);
            all.moves.extend(cells.map(|(i, j)| (first + i, first + j, law.generator[(i, j)])));
            all.exit.extend(&law.exit);
            all.starts.push(
                (0..phases)
                    .map(|phase: usize| law.start.get(phase.wrapping_sub(first)).copied().unwrap_or(0.0))
                    .collect(),
            );
            all.fastest = all.fastest.max(-law.generator.diagonal().min());
            let sojourns: Matrix = crate::numerics::matrix::inverse(&-&law.generator);
            let means = sojourns.column_sum();
            all.time_left.extend(means.iter().zip(&(&sojourns * &means)).map(|(&mean, half)| [mean, 2.0 * half]));
        }
        all
    }

    pub fn phases(&self) -> usize {
        self.exit.len()
    }
}

/// From, to and rate.
pub(super) type Moves = Vec<(u32, u32, f64)>;

/// The states up to some level, with the moves under one entry of the service schedule.
pub(super) struct Space {
    /// Where each level begins, and where the last ends.
    pub levels: Vec<usize>,
    /// Changes of phase and ends of service, with the diagonal, in order of the state left.
    pub serving: Moves,
    /// An arrival, as probabilities. One at the top level leads to a last state, which holds what overflows.
    pub arriving: Moves,
    /// The fastest rate out of any state.
    pub fastest: f64,
}

pub(super) struct Servers {
    pub count: usize,
    pub service: SideBySide,
    /// For each number of busy servers, the ways to spread them over the phases.
    spreads: Vec<Vec<Vec<u32>>>,
    places: HashMap<Vec<u32>, usize>,
}

impl Servers {
    pub fn new(count: usize, service: SideBySide) -> Self {
        let none = vec![0; service.phases()];
        Self { count, service, spreads: vec![vec![none.clone()]], places: HashMap::from([(none, 0)]) }
    }

    pub fn spreads(&self, level: usize) -> &[Vec<u32>] {
        &self.spreads[level.min(self.count)]
    }

    /// How many states the levels up to `top` have.
    pub fn states(&self, top: usize) -> f64 {
        let (busy, phases) = (top.min(self.count), self.service.phases());
        let ways = |extra: usize| (1..phases + extra).map(|i| (busy + i) as f64 / i as f64).product::<f64>();
        ways(1) + (top - busy) as f64 * ways(0)
    }

    fn changed(spread: &[u32], less: Option<usize>, more: Option<usize>) -> Vec<u32> {
        spread
            .iter()
            .enumerate()
            .map(|(phase, busy)| busy + u32::from(more == Some(phase)) - u32::from(less == Some(phase)))
            .collect()
    }

    pub fn space(&mut self, top: usize, entry: usize) -> Outcome<Space> {
        assume::at_most(self.states(top) * self.service.phases() as f64, MOST_STATES, "states times phases")?;
        while self.spreads.len() <= top.min(self.count) {
            let mut wider = Vec::new();
            for spread in &self.spreads[self.spreads.len() - 1] {
                for next in (0..spread.len()).map(|phase| Self::changed(spread, None, Some(phase))) {
                    self.places.entry(next.clone()).or_insert_with(|| (wider.len(), wider.push(next)).0);
                }
            }
            self.spreads.push(wider);
        }
        let mut space = Space {
            levels: vec![0],
            serving: Vec::new(),
            arriving: Vec::new(),
            fastest: self.service.fastest * top.min(self.count) as f64,
        };
        (0..=top).for_each(|level| space.levels.push(space.levels[level] + self.spreads(level).len()));
        let starts = || self.service.starts[entry].iter().copied().enumerate().filter(|start| start.1 > 0.0);
        for (level, spread) in (0..=top).flat_map(|level| self.spreads(level).iter().map(move |spread| (level, spread)))
        {
            let state = |level: usize, less, more| {
                (space.levels[level] + self.places[&Self::changed(spread, less, more)]) as u32
            };
            let (from, mut leaving) = (state(level, None, None), 0.0);
            for &(i, j, rate) in self.service.moves.iter().filter(|step| spread[step.0] > 0) {
                if i == j {
                    leaving += rate * f64::from(spread[i])
                } else {
                    space.serving.push((from, state(level, Some(i), Some(j)), rate * f64::from(spread[i])))
                }
            }
            space.serving.push((from, from, leaving));
            for (i, rate) in self
                .service
                .exit
                .iter()
                .zip(spread)
                .map(|(exit, &busy)| exit * f64::from(busy))
                .enumerate()
                .filter(|end| end.1 > 0.0)
            {
                match level > self.count {
                    true => space
                        .serving
                        .extend(starts().map(|(j, share)| (from, state(level - 1, Some(i), Some(j)), rate * share))),
                    false => space.serving.push((from, state(level - 1, Some(i), None), rate)),
                }
            }
            match level {
                _ if level == top => space.arriving.push((from, space.levels[top + 1] as u32, 1.0)),
                _ if level >= self.count => space.arriving.push((from, state(level + 1, None, None), 1.0)),
                _ => space.arriving.extend(starts().map(|(j, share)| (from, state(level + 1, None, Some(j)), share))),
            }
        }
        crate::numerics::effort::spend(150.0 * space.serving.len() as f64);
        Ok(space)
    }
}

impl Space {
    pub fn top(&self) -> usize {
        self.levels.len() - 2
    }

    /// With the one that holds the overflow.
    pub fn states(&self) -> usize {
        self.levels[self.top() + 1] + 1
    }

    /// The first state of a level, or the end of all if there is no such level.
    pub fn first_of(&self, level: usize) -> usize {
        self.levels[level.min(self.top() + 1)]
    }
}
