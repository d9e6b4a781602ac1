//! The closed customers at each station, and their throughputs.
//!
//! Thinking and the stations of infinite servers are pooled into one factor, whose customers are then shared out by
//! chance. That is far cheaper than convolving with each.

use super::convolution::{ClosedCounts, Lattice, Term};
use super::factor::Factor;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::view::Network;

pub(super) struct ClosedPart {
    /// By station; `None` where no closed class needs service.
    stations: Vec<Option<ClosedCounts>>,
    thinking: ClosedCounts,
    /// By class; `None` for an open one.
    throughputs: Vec<Option<f64>>,
}

impl ClosedPart {
    pub fn solve(network: &Network, factors: &[Factor]) -> Outcome<Self> {
        let lattice = Lattice::new(network, factors)?;
        let demand = |station: usize, class: usize| network.classes[class].demand(station);
        let is_used = |&station: &usize| lattice.classes.iter().any(|class| demand(station, class.index) > 0.0);
        let (queues, delays): (Vec<usize>, Vec<usize>) =
            (0..factors.len()).filter(is_used).partition(|&station| factors[station].servers.is_finite());
        let halvings = 1 + queues.len().next_power_of_two().ilog2() as usize;
        let passes = |&station: &usize| {
            halvings * (1 + factors[station].irregular_weights(lattice.customers)) + lattice.passes_to_count()
        };
        assume::affordable(lattice.effort(queues.iter().map(passes).sum()))?;

        let term = |&station: &usize| lattice.term(&factors[station], |class| demand(station, class));
        let terms: Vec<Term> = queues.iter().map(term).collect();
        let think_time =
            |class: usize| network.classes[class].population.map_or(0.0, |population| population.think.mean());
        let time_in_pool =
            |class: usize| think_time(class) + delays.iter().map(|&station| demand(station, class)).sum::<f64>();
        let pool = lattice.term(&Factor { servers: f64::INFINITY, open_load: 0.0 }, time_in_pool);

        let mut at_queues = Vec::new();
        lattice.count_each(&terms, &lattice.factor_of(&pool), &mut at_queues)?;
        let mut stations = vec![None; factors.len()];
        for (station, counts) in queues.into_iter().zip(at_queues) {
            stations[station] = Some(counts);
        }

        let (in_pool, of_closed) = lattice.views(&pool, &lattice.convolved_with_all(&terms, &lattice.nobody())?);
        let share = |time: f64, class: usize| if time > 0.0 { time / time_in_pool(class) } else { 0.0 };
        for &station in &delays {
            stations[station] = Some(lattice.counts_in_part(&in_pool, |class| share(demand(station, class), class))?);
        }
        let thinking = lattice.counts_in_part(&in_pool, |class| share(think_time(class), class))?;
        let mut throughputs = vec![None; network.classes.len()];
        for (class, throughput) in lattice.classes.iter().zip(of_closed) {
            throughputs[class.index] = Some(throughput);
        }
        Ok(Self { stations, thinking, throughputs })
    }

    /// `None` for an open class.
    pub fn throughput(&self, class: usize) -> Option<f64> {
        self.throughputs[class]
    }

    /// `None` where no closed customer stays.
    pub fn at_station(&self, station: usize) -> Option<&ClosedCounts> {
        self.stations[station].as_ref()
    }

    /// All who do not think.
    pub fn in_system(&self) -> ClosedCounts {
        let mut counts = self.thinking.clone();
        counts.total.reverse();
        for class in counts.classes.iter_mut().flatten() {
            class.present.reverse();
            class.found.reverse();
            class.total_found.reverse();
        }
        counts
    }
}
