//! The queueing network analyzer: each station is taken for a GI/G/c queue, known by two moments.
//!
//! The classes are pooled into one flow, and a station's feedback to itself into one longer service. The squared
//! coefficients of variation (scv) of the flows then solve linear equations, for departure, splitting and merging:
//!
//! - d = 1 + (1 − ρ²)(a − 1) + ρ²·(max(s, 0.2) − 1)/√c, with a the scv of the arrivals and s that of the service;
//! - a share q of a stream has the scv q·d + 1 − q;
//! - streams with the shares pᵢ merge to 1 − w + w·Σ pᵢ·aᵢ, where 1/w = 1 + 4(1 − ρ)²·(1/Σ pᵢ² − 1).

use std::collections::BTreeMap;

use super::means::{Means, put_means};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::erlang::{erlang_c, kraemer_factor};
use crate::laws::law::{Law, Solver};
use crate::laws::view::{Network, NetworkClass};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::effort;
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "qna",
    system: "open networks, first come first served: the means",
    source: "Whitt (1983)",
    kind: Kind::Approximation,
    covers: Features::BURSTS.and(&[
        Feature::Series,
        Feature::Routing,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::RenewalArrivals,
        Feature::InstantService,
    ]),
    solver: Solver::Network(solve),
};

/// Fixed service times smooth the departures less than the formula would have it.
const LEAST_SERVICE_SCV: f64 = 0.2;
const TOLERANCE: f64 = 1e-13;
const EFFORT_PER_STREAM: f64 = 20.0;

#[derive(Clone, Copy)]
enum Origin {
    /// With the scv of a class's gaps, or of independent gaps that vary as much in the long run.
    Outside(f64),
    Station(usize),
}

struct Stream {
    origin: Origin,
    rate: f64,
    /// Of all that leaves its origin.
    share: f64,
}

/// A station without its feedback to itself.
#[derive(Default)]
struct Queue {
    /// Infinite for infinitely many.
    servers: f64,
    streams: Vec<Stream>,
    rate: f64,
    /// The chance that a visit is the last of an unbroken run of them.
    moving_on: f64,
    mean_service: f64,
    service_scv: f64,
}

impl Queue {
    fn new(network: &Network, station: usize, fed_back: f64) -> Self {
        let sum = |term: fn(&NetworkClass, usize) -> f64| -> f64 {
            let of_class =
                |class: &NetworkClass| class.outside_rate() * class.route.visits(station) * term(class, station);
            network.classes.iter().map(of_class).sum()
        };
        let visit_rate = sum(|_, _| 1.0);
        let mean = sum(|class, station| class.service(station).mean()) / visit_rate;
        let second_moment = sum(|class, station| class.service(station).moment(2)) / visit_rate;
        let scv = if mean > 0.0 { second_moment / mean.powi(2) - 1.0 } else { 0.0 };
        let moving_on = 1.0 - fed_back / visit_rate;
        Self {
            servers: network.stations[station].servers.map_or(f64::INFINITY, |servers| servers as f64),
            streams: Vec::new(),
            rate: visit_rate - fed_back,
            moving_on,
            mean_service: mean / moving_on,
            service_scv: 1.0 - moving_on + moving_on * scv,
        }
    }

    fn load(&self) -> f64 {
        self.rate * self.mean_service / self.servers
    }

    fn departure_scv(&self, arrival_scv: f64) -> f64 {
        let busy = self.load().powi(2);
        let of_service = (self.service_scv.max(LEAST_SERVICE_SCV) - 1.0) / self.servers.sqrt();
        1.0 + (1.0 - busy) * (arrival_scv - 1.0) + busy * of_service
    }

    /// `scv_of` gives that of all that leaves an origin.
    fn arrival_scv(&self, scv_of: impl Fn(Origin) -> f64) -> f64 {
        let mut concentration = 0.0;
        let mut mixed = 0.0;
        for stream in &self.streams {
            let part = stream.rate / self.rate;
            concentration += part * part;
            mixed += part * (stream.share * scv_of(stream.origin) + 1.0 - stream.share);
        }
        let weight = 1.0 / (1.0 + 4.0 * (1.0 - self.load()).powi(2) * (1.0 / concentration - 1.0));
        1.0 - weight + weight * mixed
    }

    /// Of one visit. Smooth arrivals at one server get the factor of Krämer and Langenbach-Belz.
    fn wait(&self, arrival_scv: f64) -> f64 {
        let load = self.load();
        let variability = arrival_scv + self.service_scv;
        if load == 0.0 || variability <= 0.0 {
            return 0.0;
        }
        let of_markovian =
            erlang_c(self.servers as usize, load * self.servers) * self.mean_service / (self.servers * (1.0 - load));
        let is_smooth = self.servers == 1.0 && arrival_scv < 1.0;
        let factor = if is_smooth { kraemer_factor(load, arrival_scv, self.service_scv) } else { 1.0 };
        self.moving_on * factor * variability / 2.0 * of_markovian
    }
}

/// One for each station; without streams where nobody comes.
fn queues(network: &Network) -> Vec<Queue> {
    let mut flows: BTreeMap<(usize, usize), f64> = BTreeMap::new();
    for class in &network.classes {
        for step in class.route.moves() {
            *flows.entry((step.from, step.to)).or_default() += class.outside_rate() * step.frequency;
        }
    }
    let queue = |station| Queue::new(network, station, flows.get(&(station, station)).copied().unwrap_or(0.0));
    let mut queues: Vec<Queue> = (0..network.stations.len()).map(queue).collect();

    for (&(from, to), &rate) in flows.iter().filter(|&(&(from, to), &rate)| from != to && rate > 0.0) {
        let share = rate / queues[from].rate;
        queues[to].streams.push(Stream { origin: Origin::Station(from), rate, share });
    }
    for class in &network.classes {
        let origin = Origin::Outside(class.dispersion());
        for entry in &class.route.entries {
            let stream = Stream { origin, rate: class.outside_rate() * entry.probability, share: entry.probability };
            queues[class.route.stages[entry.to].station].streams.push(stream);
        }
    }
    queues
}

/// By Gauss and Seidel's iteration, which converges since some of each flow comes from outside.
fn arrival_scvs(queues: &[Queue]) -> Outcome<Vec<f64>> {
    let mut scvs = vec![1.0; queues.len()];
    loop {
        let mut change: f64 = 0.0;
        for (station, queue) in queues.iter().enumerate().filter(|(_, queue)| !queue.streams.is_empty()) {
            let scv = queue.arrival_scv(|origin| match origin {
                Origin::Outside(scv) => scv,
                Origin::Station(from) => queues[from].departure_scv(scvs[from]),
            });
            change = change.max((scv - scvs[station]).abs() / scv.max(1.0));
            scvs[station] = scv;
            effort::spend(EFFORT_PER_STREAM * queue.streams.len() as f64);
        }
        if change <= TOLERANCE {
            return Ok(scvs);
        }
        assume::effort_left()?;
    }
}

fn solve(network: &Network, writer: &mut RowWriter) -> Outcome {
    let stations = || 0..network.stations.len();
    let has_variances = |class: &NetworkClass| {
        class
            .gap()
            .into_iter()
            .chain(stations().map(|station| class.service(station)))
            .all(|law| law.moment(2).is_finite())
    };
    assume::need(network.classes.iter().all(has_variances), "finite variances")?;

    let queues = queues(network);
    let scvs = arrival_scvs(&queues)?;
    let at_station = |station: usize| {
        let queue = &queues[station];
        let wait = if queue.streams.is_empty() { 0.0 } else { queue.wait(scvs[station]) };
        let of_class = |class: &NetworkClass| {
            let rate = class.outside_rate() * class.route.visits(station);
            Means::of_visits(rate, wait, wait + class.service(station).mean())
        };
        network.classes.iter().map(of_class).collect()
    };
    let visits: Vec<Vec<Means>> = stations().map(at_station).collect();
    let rates: Vec<f64> = network.classes.iter().map(NetworkClass::outside_rate).collect();
    writer.exact_if(network.has_product_form());
    writer.set_note(network.doubt_of_stability());
    put_means(writer, network, &rates, &visits);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::network::testing::{at, services, stations};
    use crate::laws::testing::{exponential, hyperexponential, solve_alone};
    use crate::model::Statistic::Mean;
    use crate::model::Subject;
    use crate::table::Metric;

    /// The first is M/G/1. Its departures have the scv 1 + 0.5²·(5 − 1) = 2.
    #[test]
    fn variable_service_reaches_the_next_station() {
        let class = format!("[[class]]\narrival = {}\n", exponential(2.0));
        let laws = services(&[hyperexponential(1.0, 5.0), exponential(1.0)]);
        let solved = solve_alone(&LAW, &(stations(&["", ""]) + &class + &laws));
        solved.assert_approximate(at(Metric::W, 0), Mean, 3.0, 1e-12);
        solved.assert_approximate(at(Metric::W, 1), Mean, 1.5, 1e-12);
    }

    /// A customer's services in one piece have the mean 2 and the scv 0.5, so M/G/1 at load 0.8 holds 3.2.
    #[test]
    fn feedback_to_the_same_station_becomes_a_longer_service() {
        let class =
            format!("[[class]]\narrival = {}\nrouting = {{ a = {{ a = 0.5 }} }}\nservice = 1", exponential(2.5));
        solve_alone(&LAW, &(stations(&[""]) + &class)).assert_approximate(Subject::of(Metric::L), Mean, 3.2, 1e-12);
    }
}
