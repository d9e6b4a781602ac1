//! One who arrives at a given time, followed through the staffing to come.
//!
//! Later arrivals cannot delay it, so they are switched off, and the rates are constant from one change of staff to
//! the next. It counts among those who wait, as the last. Once it has started, `started` counts it and its elders.

use std::rc::Rc;

use super::grid::{Grid, State, Transition, add_flows};
use super::system::System;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::marginal::{Marginal, TIME_ROUNDING};
use crate::laws::service::times::Times;
use crate::numerics::effort;
use crate::numerics::piecewise::nodes;
use crate::numerics::special::poisson_window;

/// A stretch holds about so many steps of the uniformized chain, so that their rate can fall as the customer moves up.
const STEPS_AT_ONCE: f64 = 128.0;
const NEGLIGIBLE: f64 = 1e-14;
/// A panel of the quadrature spans so many standard deviations of the number of steps.
const DEVIATIONS_PER_PANEL: f64 = 4.0;
const EFFORT_PER_WEIGHT: f64 = 10.0;

/// How far the customer is followed.
#[derive(Clone, Copy)]
pub(super) enum Until {
    /// For so long after it has come.
    Time(f64),
    WaitEnds,
    Departure,
}

/// The chances of where it is.
#[derive(Clone, Copy, Default)]
struct Whereabouts {
    waiting: f64,
    in_service: f64,
    abandoned: f64,
}

impl Whereabouts {
    fn started(self) -> f64 {
        1.0 - self.waiting - self.abandoned
    }
}

/// A time under one staff. Times count from the arrival.
struct Stretch {
    from: f64,
    rate: f64,
    after_steps: Vec<Whereabouts>,
}

pub(super) struct Course {
    /// The last holds for ever.
    stretches: Vec<Stretch>,
    /// Times that differ by less are the same.
    rounding: f64,
    until: Until,
}

impl Course {
    /// `found` has the states that admit an arrival at `time`, with chances that add to 1.
    pub fn follow(system: &System, found: &[(State, f64)], time: f64, until: Until) -> Outcome<Self> {
        let joined = found.iter().map(|&(state, mass)| (State { waiting: state.waiting + 1, ..state }, mass));
        let mut states: Vec<(State, f64)> = joined.collect();
        let mut changes = system.station.shifts.iter().flat_map(|shifts| shifts.after(time)).peekable();
        let mut staff = system.staff_at(time);
        let mut course = Self { stretches: Vec::new(), rounding: TIME_ROUNDING * time, until };
        let mut abandoned = 0.0;
        let mut from = 0.0;
        loop {
            assume::effort_left()?;
            let kept =
                states.iter().filter_map(|&(state, mass)| Some((course.kept(system, state.settled(staff))?, mass)));
            let mut grid = Grid::of(kept, staff, 0);
            let now = whereabouts(&has_started(&grid), &grid.mass, abandoned);
            let limit = if let Until::Time(limit) = until { limit } else { f64::INFINITY };
            let next_change = changes.peek().map_or(f64::INFINITY, |shift| shift.from - time);
            if now.waiting + now.in_service < NEGLIGIBLE
                || (from >= limit && next_change > limit + course.margin(limit))
            {
                course.stretches.push(Stretch { from, rate: 0.0, after_steps: vec![now] });
                return Ok(course);
            }

            let rate = system.fastest_departures(&grid);
            let end = if next_change <= limit + course.margin(limit) { next_change } else { limit };
            let to = (from + STEPS_AT_ONCE / rate).min(end);
            let after_steps = course.take_steps(system, &mut grid, rate, to - from, abandoned);
            course.stretches.push(Stretch { from, rate, after_steps });
            abandoned = course.stretches[course.stretches.len() - 1].at(to).abandoned;
            states = grid.states().collect();
            if let Some(shift) = changes.next_if(|_| to == next_change) {
                staff = shift.servers;
            }
            from = to;
        }
    }

    fn margin(&self, x: f64) -> f64 {
        self.rounding + TIME_ROUNDING * x
    }

    /// The state that stands for this one; `None` once the customer is followed no further.
    fn kept(&self, system: &System, state: State) -> Option<State> {
        match self.until {
            _ if state.waiting > 0 => Some(state),
            Until::Departure if system.station.shifts_interrupt() => Some(state),
            // Nobody can take its server, so its elders no longer matter.
            Until::Departure => Some(State { started: 1, waiting: 0 }),
            Until::Time(_) | Until::WaitEnds => None,
        }
    }

    fn transitions(&self, system: &System, grid: &Grid) -> Vec<Transition> {
        let states: Vec<State> = grid.states().map(|(state, _)| state).collect();
        let mut transitions = Vec::new();
        for &state in &states {
            if state.waiting > 0 {
                for mut transition in system.departures(grid, state, state.waiting - 1) {
                    let to = transition.to.and_then(|to| self.kept(system, states[to as usize]));
                    transition.to = to.map(|to| grid.place(to) as u32);
                    transitions.push(transition);
                }
                transitions.push(grid.transition(state, None, system.abandonment_rate));
            } else if state.started > 0 {
                let elders = State { started: state.started - 1, waiting: 0 };
                let elders_at_work = system.busy(elders, grid.staff);
                let own_pace = (system.busy(state, grid.staff) - elders_at_work) as f64;
                transitions.push(grid.transition(state, Some(elders), elders_at_work as f64 * system.service_rate));
                transitions.push(grid.transition(state, None, own_pace * system.service_rate));
            }
        }
        transitions.retain(|transition| transition.rate > 0.0);
        transitions
    }

    /// Takes the grid on by `length`, and gives the whereabouts after each step.
    fn take_steps(
        &self,
        system: &System,
        grid: &mut Grid,
        rate: f64,
        length: f64,
        mut abandoned: f64,
    ) -> Vec<Whereabouts> {
        let transitions = self.transitions(system, grid);
        let has_started = has_started(grid);
        let (fewest, weights) = poisson_window(rate * length);
        let mut mass = std::mem::replace(&mut grid.mass, vec![0.0; has_started.len()]);
        let mut before = mass.clone();
        let mut after_steps = Vec::new();
        for weight in std::iter::repeat_n(0.0, fewest).chain(weights) {
            let now = whereabouts(&has_started, &mass, abandoned);
            after_steps.push(now);
            abandoned += now.waiting * system.abandonment_rate / rate;
            for ((sum, before), mass) in grid.mass.iter_mut().zip(&mut before).zip(&mass) {
                *sum += weight * mass;
                *before = *mass;
            }
            effort::spend(3.0 * mass.len() as f64);
            add_flows(&transitions, 1.0 / rate, &before, &mut mass);
        }
        after_steps
    }

    /// At a change of staff, those after it.
    fn at(&self, x: f64) -> Whereabouts {
        self.stretches[self.stretches.partition_point(|stretch| stretch.from <= x + self.margin(x)) - 1].at(x)
    }

    /// The share of the admitted that gives up, if it has been followed to the end of its wait.
    pub fn abandoned(&self) -> f64 {
        self.stretches[self.stretches.len() - 1].after_steps[0].abandoned
    }

    /// ∫k·xᵏ⁻¹·(the chance of each place) dx, from order 0, where `abandoned` stands for those who have yet to.
    fn moments(&self, order: usize) -> Vec<Whereabouts> {
        let mut moments = vec![Whereabouts::default(); order + 1];
        for [stretch, next] in self.stretches.array_windows() {
            let further = |x: &f64| {
                Some(x + DEVIATIONS_PER_PANEL * (1.0 + stretch.rate * (x - stretch.from)).sqrt() / stretch.rate)
            };
            let mut edges: Vec<f64> =
                std::iter::successors(Some(stretch.from), further).take_while(|&x| x < next.from).collect();
            edges.push(next.from);
            for (x, weight) in nodes(&edges) {
                let now = stretch.at(x);
                for (k, moment) in moments.iter_mut().enumerate().skip(1) {
                    let weight = weight * k as f64 * x.powi(k as i32 - 1);
                    moment.waiting += weight * now.waiting;
                    moment.in_service += weight * now.in_service;
                    moment.abandoned += weight * (self.abandoned() - now.abandoned);
                }
            }
        }
        moments
    }

    /// Only what it has been followed far enough for.
    pub fn into_times(self, order: usize) -> Times {
        let until = self.until;
        let (integrals, served) = match until {
            Until::Time(_) => (vec![Whereabouts::default()], 1.0),
            _ => (self.moments(order), 1.0 - self.abandoned()),
        };
        let course = Rc::new(self);
        let marginal = |given: f64, survival: fn(Whereabouts) -> f64, cdf: fn(Whereabouts) -> f64| {
            let mut moments: Vec<f64> = integrals.iter().map(|&integral| survival(integral) / given).collect();
            moments[0] = 1.0;
            let course = course.clone();
            Marginal::of_moments(moments).with_cdf(move |x, _| Some(cdf(course.at(x)) / given))
        };
        let mut times = Times {
            wait: marginal(1.0, |at| at.waiting, |at| 1.0 - at.waiting),
            served,
            served_wait: marginal(served, |at| at.waiting - at.abandoned, Whereabouts::started),
            ..Times::default()
        };
        if matches!(until, Until::Departure) {
            times.sojourn = marginal(1.0, |at| at.waiting + at.in_service, |at| 1.0 - at.waiting - at.in_service);
            times.served_sojourn =
                marginal(served, |at| at.waiting + at.in_service - at.abandoned, |at| at.started() - at.in_service);
        }
        times
    }
}

impl Stretch {
    fn at(&self, x: f64) -> Whereabouts {
        if self.rate == 0.0 || x <= self.from {
            return self.after_steps[0];
        }
        let (fewest, weights) = poisson_window(self.rate * (x - self.from));
        effort::spend(EFFORT_PER_WEIGHT * weights.len() as f64);
        let mut mixed = Whereabouts::default();
        for (after, weight) in self.after_steps.iter().skip(fewest).zip(weights) {
            mixed.waiting += weight * after.waiting;
            mixed.in_service += weight * after.in_service;
            mixed.abandoned += weight * after.abandoned;
        }
        mixed
    }
}

fn has_started(grid: &Grid) -> Vec<bool> {
    grid.states().map(|(state, _)| state.waiting == 0).collect()
}

fn whereabouts(has_started: &[bool], mass: &[f64], abandoned: f64) -> Whereabouts {
    let mut sums = Whereabouts { abandoned, ..Whereabouts::default() };
    for (&has_started, mass) in has_started.iter().zip(mass) {
        *(if has_started { &mut sums.in_service } else { &mut sums.waiting }) += mass;
    }
    sums
}
