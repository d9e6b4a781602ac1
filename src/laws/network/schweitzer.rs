//! Approximate mean value analysis, for closed and mixed networks.
//!
//! A class r needs R = D·(1 + A) in all at a single server, where D is its demand there and A the number that it finds.
//! A is taken to be all of the other classes and (Nᵣ − 1)/Nᵣ of its own (Schweitzer 1979). With Little's law that gives
//! new numbers present, and so on until they settle. Open classes of load ρ slow the server by the factor 1 − ρ.

use super::means::{Means, put_flows, put_means};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::view::Network;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::effort;
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "schweitzer",
    system: "closed and mixed networks of single and infinite servers: the means",
    source: "Schweitzer (1979); Bard (1979)",
    kind: Kind::Approximation,
    covers: Features::of(&[
        Feature::Series,
        Feature::Routing,
        Feature::SeveralClasses,
        Feature::ClosedClass,
        Feature::InfiniteServers,
        Feature::ProcessorSharing,
        Feature::Lcfs,
        Feature::Resume,
        Feature::InstantService,
    ]),
    solver: Solver::Network(solve),
};

/// Of a class's number at a station, in relation to its population.
const TOLERANCE: f64 = 1e-12;
const EFFORT_PER_TERM: f64 = 8.0;

struct Iteration<'a> {
    network: &'a Network<'a>,
    /// By station: the share of the time that the open classes leave.
    spare: Vec<f64>,
    /// By station, then class; 0 for an open one.
    present: Vec<Vec<f64>>,
    /// By class.
    passages: Vec<f64>,
}

impl<'a> Iteration<'a> {
    /// With each population spread evenly over the stations.
    fn new(network: &'a Network<'a>) -> Self {
        let stations = network.stations.len();
        let sizes = network.classes.iter().map(|class| class.population.map_or(0, |population| population.size));
        Self {
            network,
            spare: (0..stations).map(|station| 1.0 - network.open_load(station)).collect(),
            present: vec![sizes.map(|size| size as f64 / stations as f64).collect(); stations],
            passages: network.classes.iter().map(|class| class.outside_rate()).collect(),
        }
    }

    /// How many times as long as its service a visit takes. `closed` is the number of all closed classes there.
    fn stretch(&self, station: usize, class: usize, closed: f64) -> f64 {
        if self.network.stations[station].servers.is_none() {
            return 1.0;
        }
        let population = self.network.classes[class].population;
        let itself = population.map_or(0.0, |population| self.present[station][class] / population.size as f64);
        (1.0 + closed - itself) / self.spare[station]
    }

    fn closed_totals(&self) -> Vec<f64> {
        self.present.iter().map(|by_class| by_class.iter().sum()).collect()
    }

    /// Gives the largest change.
    fn step(&mut self) -> f64 {
        let totals = self.closed_totals();
        let mut change: f64 = 0.0;
        for (index, class) in self.network.classes.iter().enumerate() {
            let Some(population) = class.population else { continue };
            let residence = |station: usize| class.demand(station) * self.stretch(station, index, totals[station]);
            let residences: Vec<f64> = (0..totals.len()).map(residence).collect();
            let size = population.size as f64;
            self.passages[index] = size / (population.think.mean() + residences.iter().sum::<f64>());
            for (by_class, residence) in self.present.iter_mut().zip(residences) {
                let present = self.passages[index] * residence;
                change = change.max((present - by_class[index]).abs() / size);
                by_class[index] = present;
            }
        }
        change
    }

    fn visit(&self, station: usize, class: usize, closed: f64) -> Means {
        let of_class = &self.network.classes[class];
        let service = of_class.service(station).mean();
        let sojourn = service * self.stretch(station, class, closed);
        let wait = if self.network.stations[station].queues_in_order { sojourn - service } else { 0.0 };
        Means::of_visits(self.passages[class] * of_class.route.visits(station), wait, sojourn)
    }
}

fn solve(network: &Network, writer: &mut RowWriter) -> Outcome {
    assume::need(network.classes.iter().any(|class| class.population.is_some()), "a closed class")?;
    assume::need(network.serves_in_order_or_at_once(), "preemption wherever the last to come is served first")?;
    let mut iteration = Iteration::new(network);
    while iteration.step() > TOLERANCE {
        effort::spend(EFFORT_PER_TERM * (network.stations.len() * network.classes.len()) as f64);
        assume::effort_left()?;
    }

    let at_station = |(station, closed): (usize, f64)| {
        (0..network.classes.len()).map(|class| iteration.visit(station, class, closed)).collect()
    };
    let visits: Vec<Vec<Means>> = iteration.closed_totals().into_iter().enumerate().map(at_station).collect();
    writer.set_note(network.doubt_of_stability());
    put_means(writer, network, &iteration.passages, &visits);
    put_flows(writer, network, &iteration.passages);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::network::testing::{at, stations};
    use crate::laws::testing::solve_alone;
    use crate::model::Statistic::Mean;
    use crate::model::Subject;
    use crate::table::Metric;

    /// With N = 2, L at the first station solves L = 2·(2 + L)/(2 + L + 2·(4 − L)), so L² − 8L + 4 = 0.
    #[test]
    fn two_customers_at_two_stations_give_the_root_of_a_quadratic() {
        let class = "[[class]]\npopulation = 2\nthink = 0\nservice = { a = 1, b = 2 }";
        let solved = solve_alone(&LAW, &(stations(&["", ""]) + class));
        let first = 4.0 - 12f64.sqrt();
        solved.assert_approximate(at(Metric::L, 0), Mean, first, 1e-10);
        solved.assert_approximate(Subject::of(Metric::Throughput), Mean, first / (1.0 + first / 2.0), 1e-10);
    }
}
