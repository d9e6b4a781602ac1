//! The number present in PH/G/∞, from equations over the ages of the customers.
//!
//! The arrivals are followed from long ago until now. One of age x is still present with probability P(X > x), so the
//! generating function g of the count, by arrival phase, obeys g′ = g·(D₀ + D₁·(1 + (z − 1)·P(X > x))) as x falls to 0.
//! Its first terms in z are probabilities, and those in z − 1 give moments.

use crate::dist::{Dist, PhaseType};
use crate::laws::counts::{Counts, moments_of_taylor_terms};
use crate::numerics::special::{factorial, poisson};
use crate::numerics::{effort, ode};

/// The ages are followed until a customer is present with this probability.
const NEGLIGIBLE_SURVIVAL: f64 = 1e-11;
/// The equations start afresh at each value of a discrete law.
const MOST_ATOMS: usize = 2000;
/// The longest step, in mean stays in the fastest phase.
const LONGEST_STEP: f64 = 1.5;
const TOLERANCE: f64 = 1e-12;
/// Each entry of the state costs about as much as this many moves, and each mean stay this many slopes.
const OVERHEAD_IN_MOVES: usize = 20;
const SLOPES_PER_STAY: f64 = 3.0;
const EFFORT_PER_SURVIVAL: usize = 40;

/// The point about which the generating function is expanded.
#[derive(Clone, Copy)]
enum Centre {
    Zero,
    One,
}

struct AgeEquations {
    arrivals: PhaseType,
    /// The entries of the arrivals' generator that are not 0. An Erlang law has two for each phase.
    moves: Vec<Move>,
    service: Dist,
}

struct Move {
    from: usize,
    to: usize,
    rate: f64,
}

fn moves_of(arrivals: &PhaseType) -> Vec<Move> {
    let phases = arrivals.order();
    let pairs = (0..phases).flat_map(|from| (0..phases).map(move |to| (from, to)));
    let moves = pairs.map(|(from, to)| Move { from, to, rate: arrivals.generator[(from, to)] });
    moves.filter(|each| each.rate != 0.0).collect()
}

/// `None` if even the moments would take too long.
pub(super) fn number_present(arrivals: PhaseType, service: &Dist, order: usize) -> Option<Counts> {
    let equations = AgeEquations { moves: moves_of(&arrivals), arrivals, service: service.clone() };
    let moments = equations.terms(order + 1, Centre::One)?.map(|terms| moments_of_taylor_terms(&terms));
    Some(Counts::new(moments, move |length| equations.terms(length, Centre::Zero)))
}

impl AgeEquations {
    /// The first `count` terms of the generating function, at a random instant and at an arrival.
    fn terms(&self, count: usize, centre: Centre) -> Option<[Vec<f64>; 2]> {
        let phases = self.arrivals.order();
        let equilibrium = self.arrivals.equilibrium();
        let rate = (&equilibrium * &self.arrivals.exit)[0];
        let fastest = -self.arrivals.generator.diagonal().min();
        let (_, longest_service) = self.service.support();
        let oldest = self.service.upper_quantile(NEGLIGIBLE_SURVIVAL).min(longest_service);

        let cost =
            oldest * fastest * (count * (self.moves.len() + phases * OVERHEAD_IN_MOVES)) as f64 * SLOPES_PER_STAY;
        if self.service.values().count() > MOST_ATOMS || !effort::affords(cost) {
            return None;
        }

        // The few who are older than that are as good as Poisson.
        let older = rate * self.service.excess(oldest);
        let mut state = Vec::new();
        for n in 0..count {
            let term = match centre {
                Centre::Zero => poisson(older, n),
                Centre::One => older.powi(n as i32) / factorial(n),
            };
            state.extend(equilibrium.iter().map(|share| term * share));
        }
        self.follow_to_now(&mut state, oldest, LONGEST_STEP / fastest, centre)?;

        let at_random = |term: &[f64]| term.iter().sum();
        let at_arrival = |term: &[f64]| term.iter().zip(&self.arrivals.exit).map(|(own, exit)| own * exit / rate).sum();
        Some([state.chunks(phases).map(at_random).collect(), state.chunks(phases).map(at_arrival).collect()])
    }

    /// The time of the equations is minus the age.
    fn follow_to_now(&self, state: &mut [f64], oldest: f64, longest_step: f64, centre: Centre) -> Option<()> {
        for ages in self.corners(oldest).windows(2) {
            let older = ages[0];
            let younger = ages[1];
            let mut slope = |time: f64, state: &[f64], slope: &mut [f64]| {
                self.slope(self.service.survival_on_stretch(-time, younger), centre, state, slope);
            };
            ode::integrate(&mut slope, state, (-older, -younger), longest_step, TOLERANCE)?;
        }
        Some(())
    }

    /// The ages from `oldest` down to 0 between which P(X > x) is smooth.
    fn corners(&self, oldest: f64) -> Vec<f64> {
        let mut ages = self.service.corners();
        ages.extend(self.service.values().chain([0.0, oldest]));
        ages.retain(|&age| age <= oldest);
        ages.sort_by(|a, b| b.total_cmp(a));
        ages.dedup();
        ages
    }

    /// An arrival `stays` until now with this probability, and then moves the count up by one term.
    fn slope(&self, stays: f64, centre: Centre, state: &[f64], slope: &mut [f64]) {
        let PhaseType { start, exit, .. } = &self.arrivals;
        effort::spend((EFFORT_PER_SURVIVAL + state.len() / start.len() * self.moves.len()) as f64);
        let keeps_its_term = match centre {
            Centre::Zero => 1.0 - stays,
            Centre::One => 1.0,
        };
        let mut arriving_below = 0.0;
        for (term, slope) in state.chunks(start.len()).zip(slope.chunks_mut(start.len())) {
            let arriving: f64 = term.iter().zip(exit).map(|(mass, rate)| mass * rate).sum();
            let renewed = arriving * keeps_its_term + stays * arriving_below;
            for (slope, share) in slope.iter_mut().zip(start) {
                *slope = renewed * share;
            }
            for &Move { from, to, rate } in &self.moves {
                slope[to] += term[from] * rate;
            }
            arriving_below = arriving;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn h2_d_infinity_matches_values_computed_apart() {
        let arrivals = Dist::two_moment(1.0, 4.0).phase_type().unwrap();
        let Counts { at_random, at_arrival } = number_present(arrivals, &Dist::deterministic(6.0), 2).unwrap();
        assert_near(at_random.moments[2] - 36.0, 17.1803846, 1e-6);
        assert_near(at_random.probabilities(4).unwrap()[3], 0.0675665987, 1e-8);
        assert_near(at_arrival.mean(), 7.36392307, 1e-7);
        assert_near(at_arrival.probabilities(7).unwrap()[6], 0.0922263371, 1e-8);
    }
}
