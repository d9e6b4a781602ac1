//! Small networks with loss, blocking or patience, and small closed ones, by their Markov chain.
//!
//! `state` says what a state holds, and `moves` how it changes. The states that can be reached are put in the order of
//! the number present. That changes by at most one in a move, so the rates lie in a band, which is solved by state
//! reduction. Unlimited room is cut off, farther and farther out, until the chance of being there is negligible.

mod moves;
mod rows;
mod state;

use std::collections::HashMap;

use self::moves::Rules;
use self::state::State;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::Network;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::banded::{self, Transition};
use crate::numerics::{effort, graph};
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "network-chain",
    system: "small networks of phase-type times, first come first served, with loss, blocking or exponential patience",
    source: "the Markov chain, solved after Grassmann, Taksar and Heyman (1985)",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::Series,
        Feature::Routing,
        Feature::Blocking,
        Feature::Capacity,
        Feature::Patience,
        Feature::ClosedClass,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::RenewalArrivals,
    ]),
    solver: Solver::Network(solve),
};

const MOST_STATES: f64 = 100_000.0;
const MOST_RATES_IN_BAND: f64 = 4e7;
/// Unlimited room is first cut off so many places beyond the servers, and at most at so many stations.
const FIRST_CUT: usize = 16;
const MOST_CUT_STATIONS: usize = 2;
const NEGLIGIBLE_AT_CUT: f64 = 1e-14;
/// If the chance of being at the cut keeps this share of itself when that is twice as far, the queue has no end.
const UNSTABLE_SHARE: f64 = 0.9;
/// For each station, in making one move.
const EFFORT_PER_MOVE: f64 = 250.0;

struct Chain {
    /// Rising in the number present.
    states: Vec<State>,
    transitions: Vec<Transition>,
}

impl Chain {
    fn explore(rules: &Rules) -> Outcome<Self> {
        let mut states = vec![rules.empty_state()];
        let mut numbers = HashMap::from([(states[0].clone(), 0)]);
        let mut transitions = Vec::new();
        let mut from = 0;
        while let Some(state) = states.get(from).cloned() {
            rules.moves(&state, &mut |rate, next, _| {
                let to = *numbers.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    states.len() - 1
                });
                transitions.push(Transition { from, to, rate });
                effort::spend(EFFORT_PER_MOVE * state.stations.len() as f64);
            });
            assume::need(states.len() as f64 <= MOST_STATES, "a chain of at most 100,000 states")?;
            assume::effort_left()?;
            from += 1;
        }
        Ok(Self { states, transitions })
    }

    /// Whether every state leads back to the empty one, which was the first to be found.
    fn can_always_empty(&self) -> bool {
        let mut led_to_by = vec![Vec::new(); self.states.len()];
        for transition in &self.transitions {
            led_to_by[transition.to].push(transition.from);
        }
        !graph::reached(&led_to_by, [0]).contains(&false)
    }

    fn sort_by_number_present(&mut self) {
        let mut numbered: Vec<(usize, State)> = std::mem::take(&mut self.states).into_iter().enumerate().collect();
        numbered.sort_by_cached_key(|(_, state)| (state.present(), state.counts()));
        let mut places = vec![0; numbered.len()];
        for (place, (number, state)) in numbered.into_iter().enumerate() {
            places[number] = place;
            self.states.push(state);
        }
        for transition in &mut self.transitions {
            transition.from = places[transition.from];
            transition.to = places[transition.to];
        }
    }
}

/// Each state with its probability.
fn steady_state(rules: &Rules) -> Outcome<Vec<(State, f64)>> {
    let mut chain = Chain::explore(rules)?;
    if !chain.can_always_empty() {
        return Err(Decline::unreliable("sooner or later the network deadlocks, so it has no steady state"));
    }
    chain.sort_by_number_present();
    let states = chain.states.len();
    let reach = banded::reach(&chain.transitions);
    assume::at_most((states * (2 * reach + 1)) as f64, MOST_RATES_IN_BAND, "rates in the band of its chain")?;
    assume::affordable(banded::effort(states, reach))?;
    let chances = banded::stationary(states, &chain.transitions).ok_or_else(Decline::too_slow)?;
    Ok(chain.states.into_iter().zip(chances).collect())
}

/// The stations of unlimited room that open classes come to.
fn unlimited_stations(network: &Network) -> Vec<usize> {
    let is_open = |class: usize| network.classes[class].population.is_none();
    let stations = 0..network.stations.len();
    stations
        .filter(|&station| network.stations[station].room.is_none() && network.visitors(station).any(is_open))
        .collect()
}

/// A bound from below, so that a large network is declined at once.
fn fewest_states(network: &Network) -> f64 {
    let stations = || 0..network.stations.len();
    let has_open =
        |&station: &usize| network.visitors(station).any(|class| network.classes[class].population.is_none());
    let of_open =
        stations().filter(has_open).map(|station| network.stations[station].room.unwrap_or(FIRST_CUT) as f64 + 1.0);
    let of_closed = network.classes.iter().filter_map(|class| {
        let size = class.population?.size as f64;
        let unlimited =
            stations().filter(|&station| class.route.reaches(station) && network.stations[station].room.is_none());
        Some(unlimited.zip(1..).map(|(_, places)| 1.0 + size / f64::from(places)).product())
    });
    of_closed.fold(of_open.product(), f64::max)
}

fn solve(network: &Network, writer: &mut RowWriter) -> Outcome {
    let mut rules = Rules::new(network)?;
    if writer.avoids_overlap() && network.has_product_form() {
        return Err(Decline::AddsNothing);
    }
    let unlimited = unlimited_stations(network);
    let never_gives_up = |&&station: &&usize| {
        network.stations[station].servers.is_some()
            && network.visitors(station).any(|class| network.classes[class].patience(station).is_none())
    };
    let is_limited = unlimited.len() <= MOST_CUT_STATIONS && unlimited.iter().filter(never_gives_up).count() <= 1;
    assume::need(is_limited, "limited room at all stations but one, or but two if customers give up there")?;
    assume::need(fewest_states(network) <= MOST_STATES, "a chain of at most 100,000 states")?;

    let mut cuts = vec![FIRST_CUT; unlimited.len()];
    let mut at_cuts = vec![f64::INFINITY; unlimited.len()];
    loop {
        for (&station, cut) in unlimited.iter().zip(&cuts) {
            let in_service = network.stations[station].servers.unwrap_or(2 * network.open_load(station) as usize);
            rules.rooms[station] = in_service + cut;
        }
        let steady = steady_state(&rules)?;
        let mut is_wide_enough = true;
        for ((&station, cut), at_cut) in unlimited.iter().zip(&mut cuts).zip(&mut at_cuts) {
            let chance: f64 =
                steady.iter().filter(|(state, _)| rules.is_full(state, station)).map(|(_, chance)| chance).sum();
            if chance > NEGLIGIBLE_AT_CUT {
                let may_end = chance < UNSTABLE_SHARE * *at_cut || !never_gives_up(&&station);
                assume::need(may_end, "a queue that does not keep growing")?;
                *at_cut = chance;
                *cut *= 2;
                is_wide_enough = false;
            }
        }
        if is_wide_enough {
            rows::put(writer, network, &rules, &steady);
            return Ok(());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::network::testing::{at, services, stations};
    use crate::laws::testing::{exponential, solve_alone};
    use crate::model::Statistic::Mean;
    use crate::model::Subject;
    use crate::table::Metric;

    const BLOCKS: &str = "capacity = 1\nwhen_full = 'block'";

    fn line(first: &str, mean_gap: f64, rest: &str) -> String {
        let laws = services(&[exponential(1.0), exponential(1.0)]);
        format!("{}[[class]]\narrival = {}\n{laws}{rest}", stations(&[first, BLOCKS]), exponential(mean_gap))
    }

    /// With all rates 1, the states 00, 10, 01, 11 and b1 have the chances 2, 3, 2, 1 and 1 in 9.
    #[test]
    fn two_places_in_a_line_have_five_states() {
        let solved = solve_alone(&LAW, &line("capacity = 1", 1.0, ""));
        solved.assert_exact(Subject::of(Metric::Lost), Mean, 5.0 / 9.0, 1e-13);
        solved.assert_exact(at(Metric::Utilization, 0), Mean, 5.0 / 9.0, 1e-13);
        solved.assert_exact(at(Metric::S, 0), Mean, 5.0 / 4.0, 1e-13);
    }

    /// Such a line passes at most 2/3 in a unit of time (Hunt 1956).
    #[test]
    fn an_unlimited_first_queue_is_solved_only_below_what_the_line_can_pass() {
        solve_alone(&LAW, &line("", 1.0 / 0.6, "")).assert_exact(at(Metric::Throughput, 1), Mean, 0.6, 1e-12);
        assert_eq!(
            solve_alone(&LAW, &line("", 1.0 / 0.7, "")).declined(),
            Some("it needs a queue that does not keep growing")
        );
    }

    #[test]
    fn a_network_that_can_deadlock_is_declined() {
        let solved = solve_alone(&LAW, &line(BLOCKS, 1.0, "route = ['a', 'b', 'a']"));
        assert!(solved.declined().unwrap().contains("deadlocks"));
    }
}
