//! What the stability of a network rests on beside the loads of its stations: loops, thinning and deadlock.

use super::class::Class;
use super::station::Station;
use super::system::Model;
use crate::numerics::graph::{self, Graph};

impl Model {
    /// Whether a network is stable if each of its stations is. That holds without loops through two stations, for a
    /// product form, for one class under `routing` (Dai 1995), and in order of arrival at single servers where all
    /// have the same mean service (Bramson 1996).
    pub(super) fn loads_decide(&self) -> bool {
        let stations = || 0..self.stations.len();
        let is_on_loop = graph::on_cycles(&self.links());
        let can_grow = |station: usize| {
            self.stations[station].servers.is_some()
                && (0..self.classes.len()).any(|class| self.can_pile_up(station, class))
        };
        if !stations().any(|station| is_on_loop[station] && can_grow(station)) || self.has_product_form() {
            return true;
        }
        let tells_customers_apart = |place: &Station| place.orders_by_size() || place.dispatches().is_some();
        let only_routes_by_station = matches!(&self.classes[..], [only] if only.route.is_memoryless())
            && !self.stations.iter().any(tells_customers_apart);
        let is_of_kelly_type = |station: usize| {
            let place = &self.stations[station];
            let is_plain = place.servers == Some(1) && self.serves_in_order(station) && !place.has_visits();
            is_plain && self.has_one_mean_service(station)
        };
        only_routes_by_station || (!self.is_service_system() && stations().all(is_of_kelly_type))
    }

    /// Whether a class can lose customers on its way to a station.
    pub(super) fn is_thinned_before(&self, station: usize, class: &Class) -> bool {
        let stages = &class.route.stages;
        let steps: Graph = stages.iter().map(|stage| stage.onward.iter().map(|step| step.to).collect()).collect();
        let thinning = (0..stages.len()).filter(|&stage| self.thins(stages[stage].station, class));
        let is_after_thinning = graph::reached(&steps, thinning.flat_map(|stage| steps[stage].iter().copied()));
        stages.iter().zip(is_after_thinning).any(|(stage, is_after)| is_after && stage.station == station)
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
