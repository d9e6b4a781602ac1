//! The whole model, and what follows from its stations and classes together.

use std::ops::Range;
use std::ptr;

use super::class::Class;
use super::run::{Observe, Run};
use super::schedule::Schedule;
use super::station::{Discipline, Preemption, Station};
use super::subject::Subject;
use crate::dist::{Batch, Dist};
use crate::table::Metric;
use crate::units::TimeFrame;

#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub name: Option<String>,
    pub frame: TimeFrame,
    /// At least one.
    pub stations: Vec<Station>,
    /// At least one.
    pub classes: Vec<Class>,
    pub run: Run,
    pub observe: Observe,
}

impl Model {
    /// The first station: the only one in most systems.
    pub fn station(&self) -> &Station {
        &self.stations[0]
    }

    pub fn is_transient(&self) -> bool {
        !self.run.times.is_empty()
    }

    /// The last time asked for.
    pub fn horizon(&self) -> f64 {
        self.run.times.last().copied().unwrap_or(0.0)
    }

    /// The total arrival rate of input that does not vary.
    pub fn rate(&self) -> f64 {
        self.classes.iter().map(Class::rate).sum()
    }

    pub fn initial(&self) -> usize {
        self.classes.iter().map(|class| class.initial).sum()
    }

    pub fn is_poisson(&self) -> bool {
        self.classes.iter().all(Class::is_poisson)
    }

    /// The number of all customers, if every class is closed.
    pub fn population(&self) -> Option<usize> {
        self.classes.iter().map(|class| Some(class.population.as_ref()?.size)).sum()
    }

    /// The stations of a scope.
    pub fn stations_in(&self, scope: Option<usize>) -> Range<usize> {
        scope.map_or(0..self.stations.len(), |station| station..station + 1)
    }

    /// The servers on duty in a subject's scope at its time; `None` for infinitely many.
    pub fn servers_for(&self, subject: Subject) -> Option<usize> {
        let time = subject.time.map_or(0.0, |time| self.run.times[time]);
        self.stations[self.stations_in(subject.station)].iter().map(|station| station.servers_at(time)).sum()
    }

    /// The most that a count can be, if it has a limit.
    pub fn most_of(&self, subject: Subject) -> Option<usize> {
        let most_at = |station: usize| {
            let place = &self.stations[station];
            let servers = place.servers.filter(|_| subject.metric == Metric::Busy);
            servers.into_iter().chain(place.most_present()).min()
        };
        let by_stations: Option<usize> = self.stations_in(subject.station).map(most_at).sum();
        let sizes = self.classes[self.members(subject.class)].iter().map(|class| Some(class.population.as_ref()?.size));
        by_stations.into_iter().chain(sizes.sum::<Option<usize>>()).min().filter(|_| subject.metric.is_count())
    }

    /// Whether every customer who arrives is served at every station.
    pub fn serves_all(&self) -> bool {
        !self.classes.iter().any(Class::is_impatient) && !(0..self.stations.len()).any(|station| self.can_fill(station))
    }

    /// Σ λ·E X at a station, for input that does not vary.
    pub fn offered(&self, station: usize) -> f64 {
        self.classes.iter().map(|class| class.rate() * class.demand(station)).sum()
    }

    /// The offered work per unit of capacity.
    pub fn load(&self, station: usize) -> f64 {
        self.offered(station) / self.stations[station].total_speed()
    }

    /// The laws of the times that the server of a station spends away in one cycle.
    pub fn absences(&self, station: usize) -> Vec<&Dist> {
        match self.stations[station].discipline {
            Discipline::Polling => self.classes.iter().map(|class| &class.switchover).collect(),
            _ => self.stations[station].vacation.iter().collect(),
        }
    }

    /// The mean time away in one cycle.
    pub fn time_away(&self, station: usize) -> f64 {
        self.absences(station).iter().map(|law| law.mean()).sum()
    }

    /// Whether a station serves in order of arrival, when it serves.
    pub fn serves_in_order(&self, station: usize) -> bool {
        match self.stations[station].discipline {
            _ if self.stations[station].dispatches().is_some() => false,
            Discipline::Fifo => true,
            Discipline::Priority | Discipline::Polling => self.visitors(station).nth(1).is_none(),
            Discipline::Lcfs
            | Discipline::ProcessorSharing
            | Discipline::Random
            | Discipline::ShortestJob
            | Discipline::ShortestRemaining => false,
        }
    }

    /// Whether a class's first service time at a station does not depend on when its service starts.
    pub fn draws_service_on_arrival(&self, station: usize, class: usize) -> bool {
        let class = &self.classes[class];
        let starts_on_arrival = self.stations[station].servers.is_none() && self.stations[station].setup.is_none();
        starts_on_arrival || class.drawn_at_arrival || !class.service[station].varies()
    }

    /// Whether all the service that a customer needs at a station is known on arrival there.
    pub fn knows_work(&self, station: usize) -> bool {
        self.stations[station].preemption != Preemption::RepeatDifferent
            && (0..self.classes.len()).all(|class| self.draws_service_on_arrival(station, class))
    }

    /// Every law of a duration, as opposed to an interarrival time.
    pub fn durations(&self) -> impl Iterator<Item = &Dist> + Clone {
        let of_classes = self.classes.iter().flat_map(|class| {
            let services = class.service.iter().flat_map(Schedule::entries);
            let think = class.population.iter().map(|population| &population.think);
            services.chain([&class.switchover]).chain(class.patience.iter().flatten()).chain(think)
        });
        let of_stations = self.stations.iter().flat_map(|station| station.setup.iter().chain(&station.vacation));
        of_classes.chain(of_stations)
    }

    /// Whether nothing is left to chance but where the streams start.
    pub fn is_periodic(&self) -> bool {
        let with_streams = self.classes.iter().filter(|class| !class.is_closed() && class.trace.is_none());
        let gaps = with_streams.flat_map(|class| class.arrival.entries()).map(|stream| &stream.gap);
        !self.stations.iter().any(Station::draws_lots)
            && self
                .classes
                .iter()
                .all(|class| class.route.is_fixed() && class.batch.as_ref().is_none_or(Batch::is_fixed))
            && gaps.chain(self.durations()).all(|law| law.fixed().is_some() || self.is_replayed(law))
    }

    /// Whether one of the model's own laws only stands for service times that are replayed.
    pub fn is_replayed(&self, law: &Dist) -> bool {
        let mut replayed = self.classes.iter().filter(|class| class.trace.is_some()).flat_map(|class| {
            (0..self.stations.len())
                .filter_map(|station| class.replayed_services(station).and(class.service.get(station)))
        });
        replayed.any(|laws| ptr::eq(laws.first(), law))
    }

    pub fn has_trace(&self) -> bool {
        self.classes.iter().any(|class| class.trace.is_some())
    }

    /// Whether every path is the same.
    pub fn is_deterministic(&self) -> bool {
        self.is_periodic()
            && self.classes.iter().all(|class| class.ordinary || class.is_closed() || class.trace.is_some())
    }

    /// Whether a subject is 0 by the very make of the system, such as a wait where all are served at once.
    pub fn is_void(&self, subject: Subject) -> bool {
        let mut stations = self.stations_in(subject.station);
        let classes = &self.classes[self.members(subject.class)];
        match subject.metric {
            Metric::W | Metric::WServed | Metric::Q => stations
                .all(|station| self.stations[station].serves_at_once() || !self.comes_to(Some(station), subject.class)),
            Metric::Lost => !stations.any(|station| classes.iter().any(|class| self.can_lose(station, class))),
            Metric::Abandoned => stations.all(|station| classes.iter().all(|class| class.patience[station].is_none())),
            _ => false,
        }
    }

    /// A typical service time, by which times are judged large or small.
    pub fn time_scale(&self) -> f64 {
        let services = self.classes.iter().flat_map(|class| &class.service).flat_map(Schedule::entries);
        let longest = services.map(Dist::mean).fold(0.0, f64::max);
        if longest > 0.0 {
            return longest;
        }
        self.durations().map(Dist::mean).fold(self.classes[0].gap().mean(), f64::max)
    }
}
