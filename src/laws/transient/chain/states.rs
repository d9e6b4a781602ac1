//! The states of c servers with phase-type service. A state's level is the number present, and its occupancy is how
//! many servers are in each phase. Only the phases of the laws in use count: the states multiply with each one more.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::transient::phases::Phases;
use crate::numerics::effort;

const MOST_STATES_TIMES_PHASES: f64 = 2e6;
const EFFORT_PER_TRANSITION: f64 = 150.0;

type Occupancy = Vec<u32>;

/// The indices are short, since the solver spends its time reading these.
#[derive(Clone, Copy)]
pub(super) struct Transition {
    from: u32,
    to: u32,
    pub rate: f64,
}

impl Transition {
    fn new(from: usize, to: usize, rate: f64) -> Self {
        Self { from: from as u32, to: to as u32, rate }
    }

    pub fn source(self) -> usize {
        self.from as usize
    }

    pub fn target(self) -> usize {
        self.to as usize
    }
}

/// The states up to a top level, with their transitions under one entry of the service schedule.
pub(super) struct StateSpace {
    /// Where each level begins, and where the last ends.
    pub levels: Vec<usize>,
    pub service_entry: usize,
    /// Changes of phase and ends of service, with the diagonal, in order of the state left.
    pub serving: Vec<Transition>,
    /// An arrival, with probabilities for rates. One at the top level leads to the overflow state.
    pub arriving: Vec<Transition>,
    /// The fastest rate out of any state.
    pub fastest: f64,
}

impl StateSpace {
    pub fn top(&self) -> usize {
        self.levels.len() - 2
    }

    /// The last state, which keeps all that passes the top level.
    pub fn overflow(&self) -> usize {
        self.levels[self.top() + 1]
    }

    /// With the overflow state.
    pub fn states(&self) -> usize {
        self.overflow() + 1
    }

    /// The first state of a level, or the overflow state if there is no such level.
    pub fn first_of(&self, level: usize) -> usize {
        self.levels[level.min(self.top() + 1)]
    }

    /// The masses of the states `after` one arrival, from those `before`.
    pub fn admit_one(&self, before: &[f64], after: &mut [f64]) {
        after.fill(0.0);
        after[self.overflow()] = before[self.overflow()];
        for arrival in &self.arriving {
            after[arrival.target()] += arrival.rate * before[arrival.source()];
        }
    }

    /// The same after 0, 1, 2, … arrivals with these `chances`. It uses `before` up.
    pub fn mix_arrivals(&self, chances: &[f64], before: &mut Vec<f64>, after: &mut [f64]) {
        let mut one_more = vec![0.0; before.len()];
        after.fill(0.0);
        for chance in chances {
            for (sum, mass) in after.iter_mut().zip(&*before) {
                *sum += chance * mass;
            }
            self.admit_one(before, &mut one_more);
            std::mem::swap(before, &mut one_more);
        }
    }

    /// The probability of each state after this many have arrived at once at an empty system.
    pub fn after_arrivals(&self, count: usize) -> Vec<f64> {
        let first = self.first_of(count);
        let mut probabilities = vec![0.0; self.states()];
        probabilities[0] = 1.0;
        for arrival in self.arriving.iter().take_while(|arrival| arrival.source() < first) {
            probabilities[arrival.target()] += arrival.rate * probabilities[arrival.source()];
        }
        probabilities[..first].fill(0.0);
        probabilities
    }
}

pub(super) struct Servers {
    pub count: usize,
    pub service: Rc<Phases>,
    /// The entries of the service schedule under which a service may be going on.
    pub laws: RangeInclusive<usize>,
    /// By the number of busy servers, as far as they have been needed.
    occupancies: Vec<Vec<Occupancy>>,
    /// The place of each in its list.
    places: HashMap<Occupancy, usize>,
}

impl Servers {
    pub fn new(count: usize, service: Rc<Phases>, laws: RangeInclusive<usize>) -> Self {
        let all_idle = vec![0; service.count()];
        Self { count, service, laws, occupancies: vec![vec![all_idle.clone()]], places: HashMap::from([(all_idle, 0)]) }
    }

    /// The same servers with other laws in use.
    pub fn under(&self, laws: RangeInclusive<usize>) -> Self {
        Self::new(self.count, self.service.clone(), laws)
    }

    fn phases_in_use(&self) -> Range<usize> {
        self.service.of_law[*self.laws.start()].start..self.service.of_law[*self.laws.end()].end
    }

    /// The fastest rate out of a phase in use.
    pub fn fastest(&self) -> f64 {
        let in_use = self.service.moves.iter().filter(|change| self.phases_in_use().contains(&change.from));
        in_use.map(|change| -change.rate).fold(0.0, f64::max)
    }

    /// For each state up to `top`, its index in the `space` of `other` servers, if it has one there.
    pub fn places_among(&self, top: usize, other: &Self, space: &StateSpace) -> Vec<Option<usize>> {
        let place = |(level, occupancy): (usize, &[u32])| {
            let within_level = other.places.get(occupancy).filter(|_| level <= space.top())?;
            Some(space.levels[level] + within_level)
        };
        self.each_state(top).map(place).collect()
    }

    /// The level and the occupancy of each state up to `top`, in order.
    pub fn each_state(&self, top: usize) -> impl Iterator<Item = (usize, &[u32])> {
        (0..=top).flat_map(|level| self.occupancies_at(level).iter().map(move |occupancy| (level, &occupancy[..])))
    }

    /// How many states the levels up to `top` have.
    pub fn states_up_to(&self, top: usize) -> f64 {
        let most_busy = top.min(self.count);
        let ways_into = |bins: usize| (1..bins).map(|i| (most_busy + i) as f64 / i as f64).product::<f64>();
        // The idle servers are one more bin.
        let without_queue = ways_into(self.phases_in_use().len() + 1);
        without_queue + (top - most_busy) as f64 * ways_into(self.phases_in_use().len())
    }

    pub fn state_space(&mut self, top: usize, service_entry: usize) -> Outcome<StateSpace> {
        let size = self.states_up_to(top) * self.service.count() as f64;
        assume::at_most(size, MOST_STATES_TIMES_PHASES, "states times phases")?;
        let most_busy = top.min(self.count);
        while self.occupancies.len() <= most_busy {
            self.list_one_more_busy();
        }

        let mut levels = vec![0];
        for level in 0..=top {
            levels.push(levels[level] + self.occupancies_at(level).len());
        }
        let fastest = self.fastest() * most_busy as f64;
        let mut space = StateSpace { levels, service_entry, serving: Vec::new(), arriving: Vec::new(), fastest };
        for (level, occupancy) in self.each_state(top) {
            self.add_phase_changes(&mut space, level, occupancy);
            self.add_departures(&mut space, level, occupancy);
            self.add_arrival(&mut space, level, occupancy);
        }
        effort::spend(EFFORT_PER_TRANSITION * space.serving.len() as f64);
        Ok(space)
    }

    fn occupancies_at(&self, level: usize) -> &[Occupancy] {
        &self.occupancies[level.min(self.count)]
    }

    fn list_one_more_busy(&mut self) {
        let mut list = Vec::new();
        for occupancy in &self.occupancies[self.occupancies.len() - 1] {
            for phase in self.phases_in_use() {
                let next = moved(occupancy, None, Some(phase));
                if !self.places.contains_key(&next) {
                    self.places.insert(next.clone(), list.len());
                    list.push(next);
                }
            }
        }
        self.occupancies.push(list);
    }

    fn state(&self, space: &StateSpace, level: usize, occupancy: &[u32]) -> usize {
        space.levels[level] + self.places[occupancy]
    }

    /// The phases in which a service can start, each with its probability.
    fn first_phases(&self, service_entry: usize) -> impl Iterator<Item = (usize, f64)> {
        self.service.starts[service_entry].iter().copied().enumerate().filter(|&(_, chance)| chance > 0.0)
    }

    fn add_phase_changes(&self, space: &mut StateSpace, level: usize, occupancy: &[u32]) {
        let from = self.state(space, level, occupancy);
        let mut diagonal = 0.0;
        for change in self.service.moves.iter().filter(|change| occupancy[change.from] > 0) {
            let rate = change.rate * f64::from(occupancy[change.from]);
            if change.from == change.to {
                diagonal += rate;
            } else {
                let to = self.state(space, level, &moved(occupancy, Some(change.from), Some(change.to)));
                space.serving.push(Transition::new(from, to, rate));
            }
        }
        space.serving.push(Transition::new(from, from, diagonal));
    }

    fn add_departures(&self, space: &mut StateSpace, level: usize, occupancy: &[u32]) {
        let from = self.state(space, level, occupancy);
        let someone_waits = level > self.count;
        for (phase, exit) in self.service.exit.iter().enumerate() {
            let rate = exit * f64::from(occupancy[phase]);
            if rate == 0.0 {
                continue;
            }
            if someone_waits {
                for (first_phase, chance) in self.first_phases(space.service_entry) {
                    let to = self.state(space, level - 1, &moved(occupancy, Some(phase), Some(first_phase)));
                    space.serving.push(Transition::new(from, to, rate * chance));
                }
            } else {
                let to = self.state(space, level - 1, &moved(occupancy, Some(phase), None));
                space.serving.push(Transition::new(from, to, rate));
            }
        }
    }

    fn add_arrival(&self, space: &mut StateSpace, level: usize, occupancy: &[u32]) {
        let from = self.state(space, level, occupancy);
        if level == space.top() {
            space.arriving.push(Transition::new(from, space.overflow(), 1.0));
        } else if level >= self.count {
            let to = self.state(space, level + 1, occupancy);
            space.arriving.push(Transition::new(from, to, 1.0));
        } else {
            for (first_phase, chance) in self.first_phases(space.service_entry) {
                let to = self.state(space, level + 1, &moved(occupancy, None, Some(first_phase)));
                space.arriving.push(Transition::new(from, to, chance));
            }
        }
    }
}

/// With one server moved between two phases, where `None` is being idle.
fn moved(occupancy: &[u32], from: Option<usize>, to: Option<usize>) -> Occupancy {
    let mut moved = occupancy.to_vec();
    if let Some(phase) = from {
        moved[phase] -= 1;
    }
    if let Some(phase) = to {
        moved[phase] += 1;
    }
    moved
}
