//! Carrying the probabilities of the states forward in time.
//!
//! The top level follows the queue up and down, so the cost is linear in the horizon.

use std::iter::repeat_n;
use std::ops::RangeInclusive;

use super::states::{Servers, StateSpace};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::transient::phases::Phases;
use crate::laws::transient::timeline::Piece;
use crate::laws::view::VaryingClass;
use crate::numerics::special::poisson_window;
use crate::numerics::{effort, ode};

/// The top level begins this far above the initial customers.
pub(super) const SPARE_LEVELS: usize = 16;
/// The top is checked after about this many steps of the uniformized chain.
const STEPS_AT_ONCE: f64 = 1500.0;
/// If more than this has passed the top by then, it is raised by half and some levels, and the steps are done again.
const MOST_OVERFLOW: f64 = 1e-14;
const EXTRA_LEVELS: usize = 8;
/// A top above this level is lowered by a third when its upper two thirds hold less than this probability.
const LOW_TOP: usize = 64;
const UNUSED: f64 = 1e-13;
/// An earlier service law is forgotten when the chance of a service still going on under it is below this.
const DIED_OUT: f64 = 1e-14;
/// Masses too small to matter are dropped before they become slow subnormal numbers.
const LEAST_MASS: f64 = 1e-60;
/// An integration step is at most this over the fastest rate; longer ones would be unstable.
const LONGEST_STEP: f64 = 2.0;
const STEP_TOLERANCE: f64 = 1e-11;
/// One slope costs this, and this many passes over the states beside those for the transitions.
const EFFORT_PER_SLOPE: f64 = 100.0;
const OTHER_PASSES: usize = 4;

/// The chance of the geometric batches that are left out.
const NEGLIGIBLE_BATCHES: f64 = 1e-15;

pub(super) fn largest_batch(class: &VaryingClass) -> usize {
    class.batch.map_or(1, |batch| batch.reach(NEGLIGIBLE_BATCHES))
}

pub(super) struct Chain<'a> {
    pub class: &'a VaryingClass<'a>,
    pub arrivals: Phases,
    pub servers: Servers,
    pub space: StateSpace,
    /// For each arrival phase in turn, the probability of each state.
    mass: Vec<f64>,
}

impl<'a> Chain<'a> {
    pub fn new(
        class: &'a VaryingClass<'a>,
        arrivals: Phases,
        mut servers: Servers,
        arrival_phases: &[f64],
    ) -> Outcome<Self> {
        let space = servers.state_space(class.initial + SPARE_LEVELS + largest_batch(class) - 1, 0)?;
        let of_states = space.after_arrivals(class.initial);
        let mut mass = Vec::new();
        for of_phase in arrival_phases {
            mass.extend(of_states.iter().map(|of_state| of_state * of_phase));
        }
        Ok(Self { class, arrivals, servers, space, mass })
    }

    /// The mass of each state but the overflow, with these weights on the arrival phases.
    pub fn weighted(&self, weights: &[f64]) -> Vec<f64> {
        let by_phase = self.mass.chunks(self.space.states()).zip(weights);
        let of_state = |state: usize| by_phase.clone().map(|(mass, weight)| weight * mass[state]).sum();
        (0..self.space.overflow()).map(of_state).collect()
    }

    /// What a customer finds, where its batch finds the states with these chances.
    pub fn found_by_customer(&self, mut found: Vec<f64>) -> Outcome<Vec<f64>> {
        let Some(batch) = self.class.batch else { return Ok(found) };
        let chances: Vec<f64> = (0..largest_batch(self.class)).map(|ahead| batch.chance_of_ahead(ahead)).collect();
        let mut mixed = vec![0.0; self.space.states()];
        found.resize(self.space.states(), 0.0);
        self.space.mix_arrivals(&chances, &mut found, &mut mixed);
        mixed.truncate(self.space.overflow());
        assume::check(mixed.iter().sum(), 1.0, "the total probability")?;
        Ok(mixed)
    }

    /// Lets the services that start from now on follow the law in force at `time`.
    pub fn enter_service_law_at(&mut self, time: f64) -> Outcome {
        let entry = self.class.service.index_at(time);
        if entry == self.space.service_entry { Ok(()) } else { self.use_laws(*self.servers.laws.start()..=entry) }
    }

    fn forget_finished_laws(&mut self) -> Outcome {
        let (oldest, newest) = self.servers.laws.clone().into_inner();
        let kept = (oldest..newest).find(|&law| self.mass_under(law) >= DIED_OUT).unwrap_or(newest);
        if kept == oldest { Ok(()) } else { self.use_laws(kept..=newest) }
    }

    /// The chance that a service is going on under this entry of the schedule.
    fn mass_under(&self, law: usize) -> f64 {
        let phases = &self.servers.service.of_law[law];
        let states = self.servers.each_state(self.space.top()).zip(self.weighted(&vec![1.0; self.arrivals.count()]));
        let in_use = |occupancy: &[u32]| occupancy[phases.clone()].iter().any(|&busy| busy > 0);
        states.filter(|((_, occupancy), _)| in_use(occupancy)).map(|(_, mass)| mass.abs()).sum()
    }

    /// Moves to the states of these laws, of which the last is in force.
    fn use_laws(&mut self, laws: RangeInclusive<usize>) -> Outcome {
        let mut servers = self.servers.under(laws.clone());
        let space = servers.state_space(self.space.top(), *laws.end())?;
        let places = self.servers.places_among(self.space.top(), &servers, &space);
        let moved = |of_phase| renumbered(of_phase, &places, space.states());
        self.mass = self.mass.chunks(self.space.states()).flat_map(moved).collect();
        self.servers = servers;
        self.space = space;
        Ok(())
    }

    /// Goes from the start of a piece to its end.
    pub fn cross(&mut self, piece: Piece, report_time: impl Fn(f64)) -> Outcome {
        self.enter_service_law_at(piece.from)?;
        let mut time = piece.from;
        while time < piece.to {
            let top = self.space.top();
            let end = (time + STEPS_AT_ONCE / self.fastest()).min(piece.to);
            let mass = self.advanced(piece, time, end).ok_or_else(Decline::too_slow)?;

            let overflow = self.space.overflow();
            if self.mass_from(&mass, overflow) - self.mass_from(&self.mass, overflow) > MOST_OVERFLOW {
                self.rebuild(top + top / 2 + EXTRA_LEVELS)?;
                continue;
            }
            self.mass = mass;
            time = end;

            if top > LOW_TOP + 3 * (largest_batch(self.class) - 1) && self.mass_from_level(top / 3) < UNUSED {
                self.rebuild(top * 2 / 3)?;
            }
            self.forget_finished_laws()?;
            report_time(time);
        }
        Ok(())
    }

    /// No state is ever left at a faster rate.
    fn fastest(&self) -> f64 {
        let peak_pace = self.class.arrival.first().profile.as_ref().map_or(1.0, |profile| {
            let (_, peak) = profile.range();
            peak
        });
        self.space.fastest + self.arrivals.fastest * peak_pace
    }

    /// In this state and all after it.
    fn mass_from(&self, mass: &[f64], state: usize) -> f64 {
        mass.chunks(self.space.states()).flat_map(|of_phase| &of_phase[state..]).map(|mass| mass.abs()).sum()
    }

    /// From this level to the top.
    fn mass_from_level(&self, level: usize) -> f64 {
        self.mass_from(&self.mass, self.space.first_of(level)) - self.mass_from(&self.mass, self.space.overflow())
    }

    /// Moves to another top, and drops what lies above either.
    fn rebuild(&mut self, top: usize) -> Outcome {
        let space = self.servers.state_space(top, self.space.service_entry)?;
        let kept = self.space.overflow().min(space.overflow());
        let mut mass = Vec::new();
        for of_phase in self.mass.chunks(self.space.states()) {
            mass.extend(&of_phase[..kept]);
            mass.extend(repeat_n(0.0, space.states() - kept));
        }
        self.mass = mass;
        self.space = space;
        Ok(())
    }

    /// The masses at `end`, from those at `time` in the same piece. `None` when the effort runs out.
    fn advanced(&self, piece: Piece, time: f64, end: f64) -> Option<Vec<f64>> {
        let stream = self.class.arrival.at(piece.from);
        let pace_at = |time| stream.pace(piece.inside(time));
        let mut equations = Equations::new(self, self.class.arrival.index_at(piece.from));

        let smooth_span = stream.profile.as_ref().map_or(f64::INFINITY, |profile| profile.smooth_span());
        let is_constant = smooth_span.is_infinite() && pace_at(time) == pace_at(end);
        if is_constant {
            return self.uniformized(&mut equations, pace_at(time), end - time);
        }

        let mut mass = self.mass.clone();
        let mut slope = |time, mass: &[f64], slope: &mut [f64]| equations.slope(pace_at(time), mass, slope);
        let longest_step = (LONGEST_STEP / self.fastest()).min(smooth_span);
        ode::integrate(&mut slope, &mut mass, (time, end), longest_step, STEP_TOLERANCE)?;
        Some(mass)
    }

    /// The masses after a Poisson number of steps of the uniformized chain.
    fn uniformized(&self, equations: &mut Equations, pace: f64, length: f64) -> Option<Vec<f64>> {
        let rate = self.space.fastest + pace * self.arrivals.fastest;
        let (fewest_steps, weights) = poisson_window(rate * length);
        let mut mass = self.mass.clone();
        let mut slope = vec![0.0; mass.len()];
        let mut sums = vec![0.0; mass.len()];
        let mean_step = 1.0 / rate;
        for weight in repeat_n(0.0, fewest_steps).chain(weights) {
            equations.slope(pace, &mass, &mut slope);
            for ((sum, mass), slope) in sums.iter_mut().zip(&mut mass).zip(&slope) {
                *sum += weight * *mass;
                let next = *mass + slope * mean_step;
                *mass = if next > LEAST_MASS { next } else { 0.0 };
            }
        }
        (!effort::is_spent()).then_some(sums)
    }
}

/// The forward equations under one entry of the arrival schedule.
struct Equations<'a> {
    space: &'a StateSpace,
    arrivals: &'a Phases,
    restarts: Vec<Restart>,
    /// The chances that an arrival brings 0, 1, 2, … customers.
    sizes: Vec<f64>,
    /// The rate of arrivals that find each state, and of those that leave each state behind.
    finding: Vec<f64>,
    leaving: Vec<f64>,
}

/// Arrivals after which the phase does not depend on the one before. In a renewal stream these are all.
struct Restart {
    /// By the phase before.
    rates: Vec<f64>,
    /// By the phase after.
    chances: Vec<f64>,
}

impl Restart {
    fn all_of(chain: &Chain, arrival_entry: usize) -> Vec<Self> {
        let Some(phases) = &chain.class.arrival.first().phases else {
            return vec![Self {
                rates: chain.arrivals.exit.clone(),
                chances: chain.arrivals.starts[arrival_entry].clone(),
            }];
        };
        let into = |next: usize| Self {
            rates: phases.arriving.column(next).iter().copied().collect(),
            chances: (0..phases.order()).map(|phase| f64::from(phase == next)).collect(),
        };
        (0..phases.order()).map(into).collect()
    }
}

impl<'a> Equations<'a> {
    fn new(chain: &'a Chain, arrival_entry: usize) -> Self {
        let Chain { class, space, arrivals, .. } = chain;
        let chance_of = |size: usize| class.batch.map_or(f64::from(size == 1), |batch| batch.probability(size));
        let sizes = (0..=largest_batch(class)).map(chance_of).collect();
        let finding = vec![0.0; space.states()];
        Self {
            space,
            arrivals,
            restarts: Restart::all_of(chain, arrival_entry),
            sizes,
            leaving: finding.clone(),
            finding,
        }
    }

    /// The change of `mass` in a unit of time, while the stream's clock runs at `pace`.
    fn slope(&mut self, pace: f64, mass: &[f64], slope: &mut [f64]) {
        let states = self.space.states();
        slope.fill(0.0);
        for (mass, slope) in mass.chunks(states).zip(slope.chunks_mut(states)) {
            for transition in &self.space.serving {
                slope[transition.target()] += transition.rate * mass[transition.source()];
            }
        }
        for change in &self.arrivals.moves {
            let source = &mass[change.from * states..][..states];
            add_multiple(&mut slope[change.to * states..][..states], pace * change.rate, source);
        }
        self.add_arrivals(pace, mass, slope);

        let passes = self.arrivals.moves.len() + OTHER_PASSES * self.restarts.len() * (self.sizes.len() - 1);
        effort::spend(EFFORT_PER_SLOPE + (self.space.serving.len() * self.arrivals.count() + passes * states) as f64);
    }

    fn add_arrivals(&mut self, pace: f64, mass: &[f64], slope: &mut [f64]) {
        let states = self.space.states();
        for restart in &self.restarts {
            self.finding.fill(0.0);
            for (mass, rate) in mass.chunks(states).zip(&restart.rates) {
                add_multiple(&mut self.finding, pace * rate, mass);
            }
            if let [_, _] = self.sizes[..] {
                self.space.admit_one(&self.finding, &mut self.leaving);
            } else {
                self.space.mix_arrivals(&self.sizes, &mut self.finding, &mut self.leaving);
            }
            for (slope, &chance) in slope.chunks_mut(states).zip(&restart.chances) {
                add_multiple(slope, chance, &self.leaving);
            }
        }
    }
}

/// Each of `masses` at its new place among so many `states`. One that has no place is dropped.
pub(super) fn renumbered(masses: &[f64], places: &[Option<usize>], states: usize) -> Vec<f64> {
    let mut moved = vec![0.0; states];
    for (&mass, place) in masses.iter().zip(places) {
        if let Some(place) = *place {
            moved[place] = mass;
        }
    }
    moved
}

pub(super) fn add_multiple(sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}
