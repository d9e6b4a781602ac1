//! The chances of the states (b, q): b have started and are present, and q have not started.
//!
//! Nobody waits to start while b is below the staff, so there only q = 0 is held.

use crate::numerics::effort;

/// A state with less mass is dropped when the grid is made anew.
const NEGLIGIBLE: f64 = 1e-15;
const EFFORT_PER_STATE: f64 = 60.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct State {
    pub started: usize,
    pub waiting: usize,
}

impl State {
    /// Once all who can have started.
    pub fn settled(self, staff: usize) -> Self {
        let starting = self.waiting.min(staff.saturating_sub(self.started));
        Self { started: self.started + starting, waiting: self.waiting - starting }
    }

    pub fn present(self) -> usize {
        self.started + self.waiting
    }
}

#[derive(Clone)]
pub(super) struct Grid {
    pub staff: usize,
    pub most_started: usize,
    pub most_waiting: usize,
    pub mass: Vec<f64>,
}

/// From one place of a grid to another, or out of it.
pub(super) struct Transition {
    pub from: u32,
    pub to: Option<u32>,
    pub rate: f64,
}

impl Grid {
    /// Holds these states under this staff, and has room for so many more to arrive.
    pub fn of(states: impl Iterator<Item = (State, f64)>, staff: usize, spare: usize) -> Self {
        let kept = states.filter(|&(_, mass)| mass > NEGLIGIBLE);
        let settled: Vec<(State, f64)> = kept.map(|(state, mass)| (state.settled(staff), mass)).collect();
        let farthest = |(state, _): &(State, f64)| State { waiting: state.waiting + spare, ..*state }.settled(staff);
        let most_started = settled.iter().map(|entry| farthest(entry).started).max().unwrap_or(0);
        let most_waiting = settled.iter().map(|entry| farthest(entry).waiting).max().unwrap_or(0);

        let mut grid = Self { staff, most_started, most_waiting, mass: Vec::new() };
        grid.mass = vec![0.0; grid.place(State { started: most_started, waiting: most_waiting }) + 1];
        effort::spend(EFFORT_PER_STATE * grid.mass.len() as f64);
        for (state, mass) in settled {
            let place = grid.place(state);
            grid.mass[place] += mass;
        }
        grid
    }

    pub fn place(&self, state: State) -> usize {
        match state.started.checked_sub(self.staff) {
            None => state.started,
            Some(extra) => self.staff + extra * (self.most_waiting + 1) + state.waiting,
        }
    }

    pub fn holds(&self, state: State) -> bool {
        state.started <= self.most_started && state.waiting <= self.most_waiting
    }

    /// Each with its mass, in the order of their places.
    pub fn states(&self) -> impl Iterator<Item = (State, f64)> + Clone {
        let with_started = |started: usize| {
            let most_waiting = if started < self.staff { 0 } else { self.most_waiting };
            (0..=most_waiting).map(move |waiting| State { started, waiting })
        };
        (0..=self.most_started).flat_map(with_started).zip(self.mass.iter().copied())
    }

    /// `to` is a state that the grid holds once it has settled.
    pub fn transition(&self, from: State, to: Option<State>, rate: f64) -> Transition {
        Transition { from: self.place(from) as u32, to: to.map(|to| self.place(to.settled(self.staff)) as u32), rate }
    }
}

/// Adds `pace` times the flows of `transitions` out of `mass` to `change`.
pub(super) fn add_flows(transitions: &[Transition], pace: f64, mass: &[f64], change: &mut [f64]) {
    effort::spend(2.0 * transitions.len() as f64);
    for transition in transitions {
        let flow = pace * transition.rate * mass[transition.from as usize];
        change[transition.from as usize] -= flow;
        if let Some(to) = transition.to {
            change[to as usize] += flow;
        }
    }
}
