//! The phase-type laws of a schedule, side by side on one set of phases.
//!
//! An entry of the schedule is then just a start vector, and a time that is under way keeps its phases across a switch.

use std::ops::Range;

use crate::dist::PhaseType;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::view::VaryingClass;
use crate::numerics::matrix::inverse;

#[derive(Clone, Default)]
pub(super) struct Phases {
    /// The entries of the generator that are not 0, with the diagonal.
    pub moves: Vec<Move>,
    /// The rate of finishing from each phase.
    pub exit: Vec<f64>,
    /// For each law, the chance to start in each phase.
    pub starts: Vec<Vec<f64>>,
    /// For each law, its phases.
    pub of_law: Vec<Range<usize>>,
    /// The fastest rate out of any phase.
    pub fastest: f64,
    /// From each phase.
    pub time_left: Vec<TimeLeft>,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub from: usize,
    pub to: usize,
    pub rate: f64,
}

#[derive(Clone)]
pub(super) struct TimeLeft {
    pub mean: f64,
    pub variance: f64,
}

impl Phases {
    pub fn new(laws: &[PhaseType]) -> Self {
        let count = laws.iter().map(PhaseType::order).sum();
        let mut phases = Self::default();
        for law in laws {
            phases.append(law, count);
        }
        phases
    }

    pub fn count(&self) -> usize {
        self.exit.len()
    }

    /// `final_count` is the number of phases when all laws are there.
    fn append(&mut self, law: &PhaseType, final_count: usize) {
        let first = self.count();
        for i in 0..law.order() {
            for j in (0..law.order()).filter(|&j| law.generator[(i, j)] != 0.0) {
                self.moves.push(Move { from: first + i, to: first + j, rate: law.generator[(i, j)] });
            }
        }
        self.exit.extend(&law.exit);
        self.of_law.push(first..self.count());
        self.fastest = self.fastest.max(-law.generator.diagonal().min());

        let mut start = vec![0.0; first];
        start.extend(&law.start);
        start.resize(final_count, 0.0);
        self.starts.push(start);

        let time_in_phase = inverse(&-&law.generator);
        let means = time_in_phase.column_sum();
        let half_second_moments = &time_in_phase * &means;
        for (&mean, half_second) in means.iter().zip(&half_second_moments) {
            self.time_left.push(TimeLeft { mean, variance: 2.0 * half_second - mean * mean });
        }
    }
}

/// A class's interarrival laws, in the order of its schedule. `what` completes "it needs phase-type …".
pub(super) fn interarrival_laws(class: &VaryingClass, what: &str) -> Outcome<Vec<PhaseType>> {
    let has_profile = class.arrival.entries().any(|stream| stream.profile.is_some());
    assume::need(!(class.arrival.varies() && has_profile), "a schedule or a profile, not both")?;
    // A Markovian stream keeps all its phases, and its `start` is the phase at time 0.
    if let Some(phases) = &class.arrival.first().phases {
        return Ok(vec![PhaseType::new(phases.stationary.clone(), phases.quiet.clone())]);
    }
    class.arrival.entries().map(|stream| assume::phase_type(&stream.gap, what)).collect()
}

/// The chance that a class's stream is in each of the phases of its `laws` at time 0.
pub(super) fn arrival_phases_at_start(class: &VaryingClass, laws: &[PhaseType]) -> Vec<f64> {
    let is_given = class.ordinary || class.arrival.first().phases.is_some();
    let of_first_law = if is_given { laws[0].start.clone() } else { laws[0].equilibrium() };
    let mut chances = of_first_law.as_slice().to_vec();
    chances.resize(laws.iter().map(PhaseType::order).sum(), 0.0);
    chances
}
