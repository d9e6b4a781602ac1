//! How variable each class's stream is at each station: it departs, is split by its route, and merges with others.

use super::work::{Work, offered};
use crate::laws::view::{Flow, OpenSystem};
use crate::model::Station;
use crate::numerics::effort;

const EFFORT_PER_STREAM: f64 = 100.0;

/// The part of a class's departures from one station that goes to another.
pub(super) struct Link {
    pub class: usize,
    pub from: usize,

    pub share: f64,
}

pub(super) struct Streams<'a> {
    system: &'a OpenSystem<'a>,
    /// By the station that they lead to.
    links: Vec<Vec<Link>>,
    /// By station and class: the dispersion of the departures.
    departures: Vec<Vec<f64>>,
}

impl<'a> Streams<'a> {
    /// All departures are taken for Poisson at first.
    pub fn new(system: &'a OpenSystem<'a>) -> Self {
        let mut links: Vec<Vec<Link>> = system.stations.iter().map(|_| Vec::new()).collect();
        for (class, route) in system.routes.iter().enumerate() {
            for step in route.moves() {
                let share = step.frequency / route.visits(step.from);
                links[step.to].push(Link { class, from: step.from, share });
            }
        }
        Self { system, links, departures: vec![vec![1.0; system.routes.len()]; system.stations.len()] }
    }

    pub fn links_into(&self, station: usize) -> &[Link] {
        &self.links[station]
    }

    /// By class, at the rates that come from outside at `time`. A share q of a stream keeps q of its excess over Poisson.
    pub fn flows(&self, station: usize, time: f64) -> Vec<Flow<'a>> {
        let mut flows = self.system.flows(station, time);
        for (flow, route) in flows.iter_mut().zip(&self.system.routes) {
            let stop = route.stop(station);
            if stop.entry < 1.0 || stop.is_fed || stop.feeds_itself {
                let excess = Work::of(flow, 1.0).dispersion_of_customers() - 1.0;
                flow.dispersion = 1.0 + if stop.entry > 0.0 { stop.entry.powi(2) / stop.visits * excess } else { 0.0 };
                flow.batch = None;
            }
            flow.rate *= stop.visits;
        }
        for link in &self.links[station] {
            let route = self.system.routes[link.class];
            let part_of_arrivals = link.share * route.visits(link.from) / route.visits(station);
            flows[link.class].dispersion +=
                part_of_arrivals * link.share * (self.departures[link.from][link.class] - 1.0);
        }
        flows
    }

    /// Takes in the departures of a station that serves these flows, and says by what share they have changed at most.
    pub fn depart(&mut self, station: usize, flows: &[Flow]) -> f64 {
        effort::spend(EFFORT_PER_STREAM * (flows.len() + self.links[station].len()) as f64);
        let dispersions = departure_dispersions(&self.system.stations[station], flows);
        let changes =
            dispersions.iter().zip(&self.departures[station]).map(|(new, old)| (new - old).abs() / old.max(1.0));
        let change = changes.fold(0.0, f64::max);
        self.departures[station] = dispersions;
        change
    }
}

/// The dispersion of each class's departures (Whitt 1994; for several servers, Whitt 1983).
fn departure_dispersions(station: &Station, flows: &[Flow]) -> Vec<f64> {
    let classes: Vec<Work> = flows.iter().map(|flow| Work::of(flow, station.total_speed())).collect();
    let spread_over = (station.servers.unwrap_or(1) as f64).sqrt();
    let load = offered(&classes).min(1.0);
    let variability = |class: &Work| 1.0 + (class.scv - 1.0) / spread_over + class.dispersion_of_customers();
    let of_all: f64 = classes.iter().map(|class| class.offered() * class.mean * variability(class)).sum();
    let of_class =
        |class: &Work| (1.0 - 2.0 * class.offered() * load) * class.dispersion_of_customers() + class.rate * of_all;
    classes.iter().map(|class| of_class(class).max(0.0)).collect()
}
