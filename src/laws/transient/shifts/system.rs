//! The rates of M(t)/M/s(t)/K+M, and its forward equations.

use super::grid::{Grid, State, Transition, add_flows};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::transient::timeline::Piece;
use crate::laws::view::ServiceQueue;
use crate::model::Station;
use crate::numerics::ode;

/// The grid is made anew after about so many events, at first with room for so many more arrivals.
const EVENTS_AT_ONCE: f64 = 400.0;
const LEAST_SPARE: usize = 8;
/// If more than this passes the edge of the grid meanwhile, the stretch is done again with twice the room.
const MOST_OVERFLOW: f64 = 1e-13;
const MOST_STATES: f64 = 4e6;
/// An integration step is at most this over the fastest rate; longer ones would be unstable.
const LONGEST_STEP: f64 = 1.5;
const STEP_TOLERANCE: f64 = 1e-10;

pub(super) struct System<'a> {
    pub queue: &'a ServiceQueue<'a>,
    pub station: &'a Station,
    pub service_rate: f64,
    pub abandonment_rate: f64,
}

impl System<'_> {
    pub fn staff_at(&self, time: f64) -> usize {
        self.station.servers_at(time).or(self.queue.places()).unwrap_or(0)
    }

    pub fn busy(&self, state: State, staff: usize) -> usize {
        if self.station.shifts_interrupt() { state.started.min(staff) } else { state.started }
    }

    pub fn admits(&self, state: State, staff: usize) -> bool {
        state.present() < self.station.room.places(staff.max(self.busy(state, staff)))
    }

    /// The arrival rate in a state is this times the `pace`.
    pub fn sources(&self, state: State) -> f64 {
        self.queue.classes[0]
            .population
            .map_or(1.0, |population| population.size.saturating_sub(state.present()) as f64)
    }

    fn pace(&self, time: f64) -> f64 {
        self.queue.classes[0].population.map_or_else(|| self.queue.rate_at(time), |all| 1.0 / all.think.mean())
    }

    fn peak_arrival_rate(&self) -> f64 {
        let class = &self.queue.classes[0];
        class.population.map_or(class.input.arrival.first().peak_rate(), |all| all.size as f64 / all.think.mean())
    }

    /// The end of a service, and one of so many giving up.
    pub fn departures(&self, grid: &Grid, state: State, impatient: usize) -> impl Iterator<Item = Transition> {
        let busy = self.busy(state, grid.staff);
        let served =
            (busy > 0).then(|| (State { started: state.started - 1, ..state }, busy as f64 * self.service_rate));
        let gives_up = impatient > 0 && self.abandonment_rate > 0.0;
        let gone =
            gives_up.then(|| (State { waiting: state.waiting - 1, ..state }, impatient as f64 * self.abandonment_rate));
        served.into_iter().chain(gone).map(move |(to, rate)| grid.transition(state, Some(to), rate))
    }

    /// No state of a grid is left faster by departures.
    pub fn fastest_departures(&self, grid: &Grid) -> f64 {
        let busy = self.busy(State { started: grid.most_started, waiting: 0 }, grid.staff);
        busy.max(1) as f64 * self.service_rate + grid.most_waiting as f64 * self.abandonment_rate
    }

    /// The grid at the end of a piece in which the staff is constant and the rate smooth.
    ///
    /// `spare` is the room for arrivals that has last been enough.
    pub fn cross(&self, mut grid: Grid, piece: Piece, spare: &mut usize) -> Outcome<Grid> {
        let staff = self.staff_at(piece.from);
        let mut time = piece.from;
        while time < piece.to {
            *spare = LEAST_SPARE.max(*spare);
            let mut next = Grid::of(grid.states(), staff, *spare);
            assume::at_most(next.mass.len() as f64, MOST_STATES, "states")?;
            let fastest = self.fastest_departures(&next) + self.peak_arrival_rate();
            let end = (time + EVENTS_AT_ONCE / fastest).min(piece.to);
            let overflow = self.advance(&mut next, piece, (time, end), fastest)?;
            if overflow > MOST_OVERFLOW {
                *spare *= 2;
                continue;
            }
            *spare -= *spare / LEAST_SPARE;
            grid = next;
            time = end;
        }
        Ok(grid)
    }

    /// Gives the mass that has passed the edge of the grid.
    fn advance(&self, grid: &mut Grid, piece: Piece, span: (f64, f64), fastest: f64) -> Outcome<f64> {
        let departures: Vec<Transition> =
            grid.states().flat_map(|(state, _)| self.departures(grid, state, state.waiting)).collect();
        let overflow = grid.mass.len() as u32;
        let arrival = |(state, _): (State, f64)| {
            let after = State { waiting: state.waiting + 1, ..state }.settled(grid.staff);
            let mut transition = grid.transition(state, Some(after), self.sources(state));
            if !grid.holds(after) {
                transition.to = Some(overflow);
            }
            self.admits(state, grid.staff).then_some(transition)
        };
        let arrivals: Vec<Transition> = grid.states().filter_map(arrival).collect();

        let mut slope = |time: f64, mass: &[f64], slope: &mut [f64]| {
            slope.fill(0.0);
            add_flows(&departures, 1.0, mass, slope);
            add_flows(&arrivals, self.pace(piece.inside(time)), mass, slope);
        };
        let profile = &self.queue.classes[0].input.arrival.first().profile;
        let longest = (LONGEST_STEP / fastest).min(profile.as_ref().map_or(f64::INFINITY, |rate| rate.smooth_span()));
        grid.mass.push(0.0);
        ode::integrate(&mut slope, &mut grid.mass, span, longest, STEP_TOLERANCE).ok_or_else(Decline::too_slow)?;
        Ok(grid.mass.pop().unwrap_or(0.0))
    }
}
