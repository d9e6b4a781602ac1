//! Which moments exist. A simulation gives a finite number for any moment, so it has to be told.
//!
//! A tail index is the order below which moments exist; it is infinite for a light tail.

use super::class::Class;
use super::dispatch::DispatchRule;
use super::shifts::Shifts;
use super::station::{Discipline, Preemption, Room};
use super::subject::Subject;
use super::system::Model;
use crate::dist::Dist;
use crate::numerics::graph::{self, Graph};
use crate::table::Metric;

const LIGHT: f64 = f64::INFINITY;
/// Stands for an index of 0, which would not survive multiplication by infinitely many servers.
const HEAVIEST: f64 = 1e-9;

fn heaviest(indices: impl IntoIterator<Item = f64>) -> f64 {
    indices.into_iter().fold(LIGHT, f64::min)
}

/// The exponential rate at which a class's gaps decay, once its input has stopped changing.
fn final_gap_decay(class: &Class) -> f64 {
    let far_future = f64::MAX.sqrt();
    let stream = class.arrival.last();
    stream.gap.decay_rate() * stream.pace(far_future)
}

impl Model {
    /// Whether any metric may lack a moment.
    pub fn has_heavy_tail(&self) -> bool {
        self.durations().any(|law| law.tail_index().is_finite())
            || self.stations.iter().any(|station| station.preemption == Preemption::RepeatIdentical)
    }

    /// By station: the tail index that others can give it, through the bursts that follow a long service and through
    /// blocking. The true one may be higher.
    pub fn tail_indices_from_elsewhere(&self) -> Vec<f64> {
        let mut influences = self.links();
        for (from, to) in self.classes.iter().flat_map(|class| class.route.moves()).map(|step| (step.from, step.to)) {
            if from == to || self.blocks(to) {
                influences[to].push(from);
            }
        }
        for route in self.classes.iter().filter(|class| class.is_closed()).map(|class| &class.route) {
            for (last, _) in route.exits() {
                influences[last].extend(route.entries.iter().map(|entry| route.stages[entry.to].station));
            }
        }
        let mut indices = vec![LIGHT; self.stations.len()];
        for source in (0..indices.len()).filter(|_| self.is_network()) {
            let index = self.tail_index(Subject { station: Some(source), ..Subject::of(Metric::S) });
            let is_reached = graph::reached(&influences, influences[source].iter().copied().filter(|_| index < LIGHT));
            for (own, _) in indices.iter_mut().zip(is_reached).filter(|&(_, is_reached)| is_reached) {
                *own = own.min(index);
            }
        }
        indices
    }

    /// The least of such `indices` that can reach a subject.
    pub fn tail_index_from_elsewhere(&self, subject: Subject, indices: &[f64]) -> f64 {
        let is_exposed = |&station: &usize| {
            let visit = Subject { station: Some(station), ..subject };
            let is_light = |class| self.is_always_light(subject.metric, station, class);
            let is_own_service = subject.metric.is_time()
                && self.stations[station].servers.is_none()
                && !self.can_be_blocked_at(station);
            self.comes_to(Some(station), subject.class)
                && !(self.is_void(visit) || is_own_service || self.members(subject.class).all(is_light))
        };
        heaviest(self.stations_in(subject.station).filter(is_exposed).map(|station| indices[station]))
    }

    /// The moments of a subject exist below this order.
    pub fn tail_index(&self, subject: Subject) -> f64 {
        let waits_for = self.lasting_blocks();
        let mut index = LIGHT;
        for station in self.stations_in(subject.station) {
            let holding =
                |class| self.service_index(station, class).min(self.blocking_index(station, class, &waits_for));
            let services: Vec<f64> = (0..self.classes.len()).map(holding).collect();
            for class in self.members(subject.class).filter(|&class| self.classes[class].route.reaches(station)) {
                index = index.min(self.index_at(subject.metric, station, class, &services));
            }
        }
        index
    }

    /// The moment of a class's service at `station`, or else of its gaps, on which a subject's moment of this
    /// order rests; `None` if it rests on single draws at most. Order 0 stands for a probability.
    pub fn moment_behind(&self, subject: Subject, order: usize, station: Option<usize>, class: usize) -> Option<usize> {
        if self.is_void(subject) || self.counts_whole_populations(subject) || self.is_shielded(subject, station, class)
        {
            return None;
        }
        let by_tail = station.and_then(|station| self.service_moment_behind(subject, order, station, class));
        // Through the load, everything in steady state rests on the means.
        let has_own_server = self.stations[station.unwrap_or(0)].servers.is_none() && !self.is_routed();
        let meets_no_others =
            has_own_server && matches!(subject.metric, Metric::W | Metric::S | Metric::WServed | Metric::SServed);
        let feels_load = !self.is_transient() && !meets_no_others;
        by_tail.or(feels_load.then_some(1))
    }

    /// The same for the vacations or switchovers of a station.
    pub fn moment_of_absence_behind(&self, subject: Subject, order: usize, station: usize) -> Option<usize> {
        if self.is_upstream(subject, station) {
            return None;
        }
        let is_a_time = subject.metric.is_time();
        match subject.metric {
            Metric::Cycle | Metric::Intervisit => (order > 0).then_some(order),
            _ if self.is_transient() => (is_a_time && order > 0).then_some(order),
            // The share of the time that long absences take rests on their mean.
            metric if self.members(subject.class).all(|class| self.is_always_light(metric, station, class)) => Some(1),
            Metric::BusyPeriod => Some(order.max(1)),
            // An arrival meets the residual of an absence, which takes one more moment.
            _ => Some(order + 1),
        }
    }

    /// Whether a subject counts customers who never think, and so are always present.
    fn counts_whole_populations(&self, subject: Subject) -> bool {
        let never_thinks = |class: &Class| class.population.as_ref().is_some_and(|all| all.think.mean() == 0.0);
        let counts_all = matches!(subject.metric, Metric::L | Metric::LArrival | Metric::LDeparture);
        counts_all && subject.station.is_none() && self.classes[self.members(subject.class)].iter().all(never_thinks)
    }

    /// Whether a subject lies before a station in a series, out of the reach of what happens there.
    fn is_upstream(&self, subject: Subject, station: usize) -> bool {
        subject.station.is_some_and(|own| own < station) && !self.acts_upstream()
    }

    /// Whether what a class does at a station, or on arrival, cannot reach a subject.
    fn is_shielded(&self, subject: Subject, station: Option<usize>, class: usize) -> bool {
        if self.is_routed() {
            return false;
        }
        let is_upstream = station.is_some_and(|station| self.is_upstream(subject, station));
        let members = self.members(subject.class);
        let place = &self.stations[station.unwrap_or(0)];
        if place.room != Room::Unlimited {
            return is_upstream;
        }
        if place.servers.is_none() {
            return is_upstream || !members.contains(&class);
        }
        let preempts_by_class = place.discipline == Discipline::Priority && place.preempts() && place.orders.is_empty();
        is_upstream || (preempts_by_class && members.end <= class)
    }

    /// The last moment of a class's service without which the subject's moment would not exist.
    fn service_moment_behind(&self, subject: Subject, order: usize, station: usize, class: usize) -> Option<usize> {
        if order == 0 || self.stations[station].repeats() || subject.station.is_some_and(|own| own != station) {
            return None;
        }
        let members = self.members(subject.class);
        let nearest_member = class.clamp(members.start, members.end - 1);
        let mut services = vec![LIGHT; self.classes.len()];
        (1..=order + 1).rev().find(|&moment| {
            services[class] = moment as f64;
            self.index_at(subject.metric, station, nearest_member, &services) <= order as f64
        })
    }

    /// The index of a class's service time as drawn.
    fn drawn_index(&self, station: usize, class: usize) -> f64 {
        heaviest(self.classes[class].service[station].entries().map(Dist::tail_index))
    }

    /// The index of a class's time in service, repeats included.
    fn service_index(&self, station: usize, class: usize) -> f64 {
        let place = &self.stations[station];
        let drawn = self.drawn_index(station, class);
        if !place.repeats() || place.servers != Some(1) || station > 0 || self.is_routed() {
            return drawn;
        }
        let interrupting = match place.discipline {
            Discipline::Lcfs => vec![(0..self.classes.len()).collect()],
            _ => place.classes_above(class),
        };
        let of_all = |others: &Vec<usize>| others.iter().map(|&other| final_gap_decay(&self.classes[other])).sum();
        let gap_decay = interrupting.iter().map(of_all).fold(0.0, f64::max);
        if gap_decay == 0.0 || !gap_decay.is_finite() {
            return drawn;
        }
        if place.preemption == Preemption::RepeatDifferent {
            return LIGHT;
        }
        // Repeating the same service until it fits between interruptions gives a power tail: the ratio of the
        // two decay rates (Jelenković and Tan 2007).
        let laws = self.classes[class].service[station].entries();
        drawn.min(heaviest(laws.map(|law| law.decay_rate() / gap_decay)))
    }

    /// By station: those that can block it for as long as a service there lasts, as nobody makes room by giving up.
    /// Empty without blocking.
    fn lasting_blocks(&self) -> Graph {
        let mut waits_for = if self.has_blocking() { self.links() } else { Graph::new() };
        for targets in &mut waits_for {
            targets
                .retain(|&next| self.blocks(next) && self.visitors(next).all(|class| class.patience[next].is_none()));
        }
        waits_for
    }

    /// The index of the time for which a class is blocked at a station. It takes a long service at each server of one
    /// station further on, of which all but the last are met under way.
    fn blocking_index(&self, station: usize, class: usize, waits_for: &Graph) -> f64 {
        let Some(blockers) = waits_for.get(station).filter(|blockers| !blockers.is_empty()) else { return LIGHT };
        let moves =
            self.classes[class].route.moves().filter(|step| step.from == station && blockers.contains(&step.to));
        let is_awaited = graph::reached(waits_for, moves.map(|step| step.to));
        let of_blocker = |blocker: usize| {
            let place = &self.stations[blocker];
            let holders = if place.shares() { place.most_present() } else { place.servers.or(place.most_present()) };
            let service = heaviest((0..self.classes.len()).map(|class| self.drawn_index(blocker, class)));
            holders.map_or(LIGHT, |holders| holders as f64 * (service - 1.0) + 1.0)
        };
        heaviest((0..waits_for.len()).filter(|&blocker| is_awaited[blocker]).map(of_blocker))
    }

    /// The index of the server's absences, and over time of its set-up work.
    fn absence_index(&self, station: usize) -> f64 {
        let mut laws = self.absences(station);
        if self.is_transient() {
            laws.extend(&self.stations[station].setup);
        }
        heaviest(laws.into_iter().map(Dist::tail_index))
    }

    /// In steady state a customer meets the residual of a long time, which has one moment fewer.
    fn residual_index(&self, index: f64) -> f64 {
        if self.is_transient() { index } else { index - 1.0 }
    }

    /// `services` holds the index of each class's time in service.
    fn wait_index(&self, station: usize, class: usize, services: &[f64]) -> f64 {
        let place = &self.stations[station];
        let of_offered_wait = self.offered_wait_index(station, class, services);
        let Some(patience) = &self.classes[class].patience[station] else {
            // Only so many can wait behind one long service, so its length no longer adds to the chance of meeting it.
            let is_few = !self.is_transient() && !self.can_pile_up(station, class);
            return if is_few { of_offered_wait + 1.0 } else { of_offered_wait };
        };
        // Out of order and in overload, some would wait far longer than their patience lets them.
        if !self.serves_in_order(station) && self.offered(station) >= place.total_speed() {
            return patience.tail_index();
        }
        // The lesser of two independent times.
        of_offered_wait + patience.tail_index()
    }

    /// That of one who never gives up.
    fn offered_wait_index(&self, station: usize, class: usize, services: &[f64]) -> f64 {
        let place = &self.stations[station];
        if place.serves_at_once() {
            return LIGHT;
        }
        let waited_for = match place.discipline {
            Discipline::ProcessorSharing => LIGHT,
            Discipline::Lcfs if place.preempts() => LIGHT,
            Discipline::Priority if place.preempts() => {
                let above = place.classes_above(class).into_iter().flatten();
                heaviest(above.chain([class]).map(|ahead| services[ahead]))
            }
            _ => heaviest(services.iter().copied()),
        };
        // It takes as many long services as there are servers to spare (Scheller-Wolf and Vesilo 2006).
        let needed = if self.is_transient() { 0.0 } else { self.load_that_piles_up(station).floor() };
        let fewest_servers = place.shifts.as_ref().map(Shifts::fewest).or(place.servers);
        let spare = fewest_servers.map_or(f64::INFINITY, |servers| (servers as f64 - needed).max(1.0));
        let reach = place.dispatches().zip(place.servers).map(|(dispatch, servers)| dispatch.reach(servers) as f64);
        let of_one_server = self.residual_index(waited_for).max(HEAVIEST);
        let mut of_services = of_one_server * reach.map_or(spare, |reach| reach.min(spare));
        if place.discipline == Discipline::ShortestRemaining {
            // Only one whose own service is long waits for another long one.
            of_services += services[class];
        }
        of_services.min(self.residual_index(self.absence_index(station)))
    }

    /// The same for the times alone. A few are stuck behind each long service if it is their number that is looked at.
    fn time_index(&self, station: usize, class: usize, services: &[f64]) -> f64 {
        let dispatch = self.stations[station].dispatches();
        let gets_stuck = dispatch.is_some_and(|dispatch| dispatch.rule == DispatchRule::ShortestQueue)
            && !self.stations[station].preempts()
            && self.classes[class].patience[station].is_none();
        let of_being_stuck = if gets_stuck { heaviest(services.iter().copied()) } else { LIGHT };
        self.wait_index(station, class, services).min(of_being_stuck)
    }

    /// Whether a metric has all its moments whatever the services and the absences are: it is bounded, or it counts
    /// customers who leave a queue of their own accord.
    fn is_always_light(&self, metric: Metric, station: usize, class: usize) -> bool {
        let is_bounded = !metric.has_distribution() || matches!(metric, Metric::Idle | Metric::Busy);
        is_bounded || (metric.is_count() && !self.can_pile_up(station, class))
    }

    fn index_at(&self, metric: Metric, station: usize, class: usize, services: &[f64]) -> f64 {
        let place = &self.stations[station];
        let any_service = heaviest(services.iter().copied());
        let absence = self.absence_index(station);
        match metric {
            _ if self.is_always_light(metric, station, class) => LIGHT,
            _ if metric.is_count() && self.is_transient() => LIGHT,
            Metric::S | Metric::SServed => {
                let is_interrupted_by_all = place.discipline == Discipline::Lcfs && place.preempts();
                let service = if is_interrupted_by_all { any_service } else { services[class] };
                self.time_index(station, class, services).min(service)
            }
            Metric::W | Metric::WServed => self.time_index(station, class, services),
            // No order holds fewer customers, so these are no more than under processor sharing.
            _ if metric.is_count() && place.discipline == Discipline::ShortestRemaining => self.residual_index(absence),
            // Up to a given time, repeats add no work that has not been drawn.
            Metric::Workload if self.is_transient() && place.repeats() => {
                absence.min(heaviest((0..services.len()).map(|class| self.drawn_index(station, class))))
            }
            Metric::Workload => self.residual_index(any_service.min(absence)),
            Metric::BusyPeriod => any_service.min(self.residual_index(absence)),
            Metric::Cycle | Metric::Intervisit => any_service.min(absence),
            _ => self.wait_index(station, class, services),
        }
    }
}
