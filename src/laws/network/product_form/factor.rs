//! One station's factor of the product, summed over its open customers.
//!
//! With nᵣ of each closed class and t of them in all, it is w(t)·t!·Π Dᵣ^nᵣ/nᵣ!, where Dᵣ is the class's demand. The
//! weight is w(t) = Σₘ C(t + m, m)·aᵐ/β(t + m), over the m open customers, whose offered work is a. β(n) is the product
//! of min(j, c) for j up to n, with c servers. From t = c − 1 on, the weights fall by 1/(c − a) a step.

use crate::laws::view::Network;
use crate::numerics::effort;

/// Probabilities are kept down to e to this power times the largest, which is enough for the twelfth moment.
const LEAST_LOGARITHM: f64 = -80.0;
/// A Poisson count has fallen that far after so many standard deviations.
const DEVIATIONS_TO_END: f64 = 15.0;
const EFFORT_PER_TERM: f64 = 25.0;

pub(super) struct Factor {
    /// Infinite for infinitely many.
    pub servers: f64,
    /// a.
    pub open_load: f64,
}

/// The open customers who are present beside a given number of closed ones.
pub(super) struct OpenCount {
    pub pmf: Vec<f64>,
    /// Of the sum of the terms of w(t), in relation to the first.
    log_sum: f64,
}

impl Factor {
    pub fn new(network: &Network, station: usize) -> Self {
        let servers = network.stations[station].servers.map_or(f64::INFINITY, |servers| servers as f64);
        Self { servers, open_load: network.open_load(station) }
    }

    /// About how many probabilities the open count has.
    pub fn reach_of_open_count(&self) -> f64 {
        let load = self.open_load / self.servers;
        self.open_load + DEVIATIONS_TO_END * self.open_load.sqrt() + LEAST_LOGARITHM / load.ln()
    }

    pub fn open_count(&self, closed: usize) -> OpenCount {
        let mut logarithms = vec![0.0];
        let mut logarithm: f64 = 0.0;
        let mut peak: f64 = 0.0;
        while self.open_load > 0.0 && logarithm > peak + LEAST_LOGARITHM && !effort::is_spent() {
            let open = logarithms.len() as f64;
            let all = open + closed as f64;
            logarithm += (all / open * self.open_load / all.min(self.servers)).ln();
            peak = peak.max(logarithm);
            logarithms.push(logarithm);
            effort::spend(EFFORT_PER_TERM);
        }
        let terms: Vec<f64> = logarithms.iter().map(|logarithm| (logarithm - peak).exp()).collect();
        let sum: f64 = terms.iter().sum();
        OpenCount { pmf: terms.iter().map(|term| term / sum).collect(), log_sum: peak + sum.ln() }
    }

    /// How many of the weights, for `customers` closed ones in all, come before those that fall by a constant ratio.
    pub fn irregular_weights(&self, customers: usize) -> usize {
        (self.servers - 1.0).min(customers as f64) as usize
    }

    /// The logarithm of that ratio.
    pub fn log_ratio(&self) -> f64 {
        -(self.servers - self.open_load).ln()
    }

    /// ln w(t), up to a constant, for t from 0 to `customers`.
    pub fn log_weights(&self, customers: usize) -> Vec<f64> {
        // Infinite servers give the open customers the same sum beside any number of closed ones.
        let of_open = |closed| if self.servers.is_finite() { self.open_count(closed).log_sum } else { 0.0 };
        let irregular = self.irregular_weights(customers);
        let mut log_factorial = 0.0;
        let mut weights = vec![of_open(0)];
        for closed in 1..=irregular {
            log_factorial += (closed as f64).ln();
            weights.push(of_open(closed) - log_factorial);
        }
        let last = weights[irregular];
        weights.extend((1..=customers - irregular).map(|steps| last + steps as f64 * self.log_ratio()));
        weights
    }
}
