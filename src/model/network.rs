//! What follows from the routes of all classes together: who comes where, who is lost or blocked there, and loops.

use super::class::Class;
use super::station::WhenFull;
use super::system::Model;
use crate::dist::Dist;
use crate::numerics::graph::{self, Graph};

impl Model {
    /// Whether any class states a route.
    pub fn is_routed(&self) -> bool {
        self.classes.iter().any(|class| class.route.is_stated)
    }

    /// Whether a visit and a passage have rows of their own.
    pub fn is_network(&self) -> bool {
        self.stations.len() > 1 || self.is_routed()
    }

    /// Whether a customer can affect a station that comes before its own in the file.
    pub fn acts_upstream(&self) -> bool {
        self.is_routed() || self.has_blocking()
    }

    /// The classes that come to a station.
    pub fn visitors(&self, station: usize) -> impl Iterator<Item = &Class> + Clone {
        self.classes.iter().filter(move |class| class.route.reaches(station))
    }

    /// Whether any class of a group comes into a scope.
    pub fn comes_to(&self, scope: Option<usize>, group: Option<usize>) -> bool {
        scope.is_none_or(|station| self.classes[self.members(group)].iter().any(|class| class.route.reaches(station)))
    }

    /// The number of all customers who come to a station, if all their classes are closed.
    pub fn population_at(&self, station: usize) -> Option<usize> {
        self.visitors(station).map(|class| Some(class.population.as_ref()?.size)).sum()
    }

    /// Whether a customer can ever find a station full.
    pub fn can_fill(&self, station: usize) -> bool {
        let Some(room) = self.stations[station].most_present() else { return false };
        self.stations[station].shifts.is_some()
            || self.population_at(station).is_none_or(|population| population > room)
    }

    /// Whether one who is bound for a station can have to wait at another.
    pub fn blocks(&self, station: usize) -> bool {
        self.stations[station].when_full == WhenFull::Block
            && self.can_fill(station)
            && self.classes.iter().any(|class| class.route.stop(station).is_fed)
    }

    pub fn has_blocking(&self) -> bool {
        (0..self.stations.len()).any(|station| self.blocks(station))
    }

    /// Whether a customer who has been served at a station can have to stay there.
    pub fn can_be_blocked_at(&self, station: usize) -> bool {
        self.classes.iter().any(|class| {
            let stages = &class.route.stages;
            let onward = stages.iter().filter(|stage| stage.station == station).flat_map(|stage| &stage.onward);
            onward.map(|step| stages[step.to].station).any(|next| next != station && self.blocks(next))
        })
    }

    /// Whether a customer of a class can be turned away at a station.
    pub fn can_lose(&self, station: usize, class: &Class) -> bool {
        let stop = class.route.stop(station);
        let is_exposed = stop.entry > 0.0 || (stop.is_fed && self.stations[station].when_full == WhenFull::Lose);
        is_exposed && self.can_fill(station)
    }

    /// Whether a class can lose customers at a station, or see them give up there.
    pub fn thins(&self, station: usize, class: &Class) -> bool {
        class.patience[station].is_some() || self.can_lose(station, class)
    }

    /// The same for any station.
    pub fn is_thinned(&self, class: &Class) -> bool {
        (0..self.stations.len()).any(|station| self.thins(station, class))
    }

    /// By station: the other stations to which any class goes from there.
    pub fn links(&self) -> Graph {
        let mut links = vec![Vec::new(); self.stations.len()];
        for step in self.classes.iter().flat_map(|class| class.route.moves()).filter(|step| step.from != step.to) {
            links[step.from].push(step.to);
        }
        links
    }

    /// By station: whether those who leave it can affect who comes to it later.
    pub fn on_loops(&self) -> Vec<bool> {
        let mut on_loops = graph::on_cycles(&self.links());
        for (station, is_on_loop) in on_loops.iter_mut().enumerate() {
            *is_on_loop |=
                self.visitors(station).any(|class| class.is_closed() || class.route.stop(station).feeds_itself);
        }
        on_loops
    }

    /// The service laws at a station, of input that does not vary.
    pub fn services_at(&self, station: usize) -> impl Iterator<Item = &Dist> + Clone {
        self.visitors(station).map(move |class| class.service[station].first())
    }
}
