//! What follows from the routes of all classes together: where customers are lost or blocked, loops, and product form.

use super::class::{Class, Population};
use super::features::{Feature, Features};
use super::station::{Discipline, Preemption, WhenFull};
use super::system::Model;
use crate::dist::Dist;
use crate::numerics::graph::{self, Graph};
use crate::numerics::same;

impl Model {
    /// The features that a network of product form may have.
    pub const FEATURES_OF_PRODUCT_FORM: Features = Features::START.and(&[
        Feature::Series,
        Feature::Routing,
        Feature::SeveralClasses,
        Feature::ClosedClass,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::ProcessorSharing,
        Feature::Lcfs,
        Feature::Resume,
        Feature::InstantService,
    ]);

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

    /// Stations each of which can block the one before, and which can all be full at once.
    pub fn cycle_that_could_deadlock(&self) -> Option<Vec<usize>> {
        let blocks: Vec<bool> = (0..self.stations.len()).map(|station| self.blocks(station)).collect();
        let mut waits_for = self.links();
        for targets in &mut waits_for {
            targets.retain(|&target| blocks[target]);
        }
        let rooms: Vec<usize> = self.stations.iter().map(|station| station.most_present().unwrap_or(0)).collect();
        let can_all_fill = |cycle: &Vec<usize>| {
            let comes = |class: &&Class| cycle.iter().any(|&station| class.route.reaches(station));
            let sizes = self.classes.iter().filter(comes).map(|class| Some(class.population.as_ref()?.size));
            let room: usize = cycle.iter().map(|&station| rooms[station]).sum();
            sizes.sum::<Option<usize>>().is_none_or(|population| population >= room)
        };
        let on_cycles = graph::on_cycles(&waits_for);
        let starts = (0..self.stations.len()).filter(|&station| on_cycles[station]);
        starts.filter_map(|start| graph::lightest_cycle(&waits_for, &rooms, start)).find(can_all_fill)
    }

    /// The service laws at a station, of input that does not vary.
    pub fn services_at(&self, station: usize) -> impl Iterator<Item = &Dist> + Clone {
        self.visitors(station).map(move |class| class.service[station].first())
    }

    /// Whether all who come to a station have the same mean service time.
    pub fn has_one_mean_service(&self, station: usize) -> bool {
        let mut means = self.services_at(station).map(Dist::mean);
        means.next().is_none_or(|first| means.all(|mean| same(mean, first)))
    }

    /// Whether a station is of one of the four kinds of Baskett, Chandy, Muntz and Palacios (1975), if it has none but
    /// the features of a product form.
    fn is_of_product_kind(&self, station: usize) -> bool {
        let place = &self.stations[station];
        let resumes_last_come = place.discipline == Discipline::Lcfs && place.preemption == Preemption::Resume;
        if place.servers.is_none() || place.shares() || (resumes_last_come && place.servers == Some(1)) {
            return true;
        }
        self.serves_in_order(station)
            && self.services_at(station).all(|law| law.is_exponential() || law.mean() == 0.0)
            && self.has_one_mean_service(station)
    }

    /// Whether the steady state is a product over the stations. Closed customers whose times are all discrete stay in
    /// step, and never come to it.
    pub fn has_product_form(&self) -> bool {
        let stays_in_step = |class: &Class| {
            let is_discrete = |population: &Population| population.think.is_discrete();
            class.population.as_ref().is_some_and(is_discrete)
                && class.service.iter().all(|laws| laws.first().is_discrete())
        };
        self.gate(Self::FEATURES_OF_PRODUCT_FORM).is_ok()
            && (0..self.stations.len()).all(|station| self.is_of_product_kind(station))
            && !self.classes.iter().any(stays_in_step)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::model;

    /// Two blocking stations of room 2 and 3, which send customers to each other.
    fn cycle_with(source: &str) -> Option<Vec<usize>> {
        let text = format!(
            "[[station]]\nname = 'a'\ncapacity = 2\nwhen_full = 'block'
            [[station]]\nname = 'b'\ncapacity = 3\nwhen_full = 'block'
            [[class]]\n{source}\nroute = ['a', 'b', 'a']\nservice = {{ a = 1, b = 1 }}"
        );
        model(&text).cycle_that_could_deadlock()
    }

    #[test]
    fn a_cycle_can_deadlock_only_if_there_are_customers_to_fill_it() {
        assert_eq!(cycle_with("arrival = 10"), Some(vec![0, 1]));
        assert_eq!(cycle_with("population = 5\nthink = 1"), Some(vec![0, 1]));
        assert_eq!(cycle_with("population = 4\nthink = 1"), None);
    }
}
