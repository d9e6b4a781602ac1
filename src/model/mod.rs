//! A checked system and the question asked of it. Only the scenario reader builds one.

mod describe;
mod features;
mod question;
mod stability;
mod tails;

use std::sync::Arc;

pub(crate) use features::{Feature, Features, Uncovered};
pub(crate) use question::{Key, Observe, Run, Statistic, Subject};
pub(crate) use stability::Stability;

use crate::dist::{Dist, Profile};
use crate::table::Metric;

#[derive(Debug, Clone)]
pub(crate) struct Model {
    pub name: Option<String>,
    /// In series; at least one.
    pub stations: Vec<Station>,
    /// At least one.
    pub classes: Vec<Class>,
    pub run: Run,
    pub observe: Observe,
}

#[derive(Debug, Clone)]
pub(crate) struct Station {
    pub name: String,
    /// `None` for infinitely many.
    pub servers: Option<usize>,
    /// Fastest first; empty when every server has speed 1.
    pub speeds: Vec<f64>,
    pub discipline: Discipline,
    pub preemption: Preemption,
    pub setup: Option<Dist>,
    pub vacation: Option<Dist>,
    pub visit: Visit,
    /// Priority orders, highest class first, with the chance of each to rule a busy period. Empty for the
    /// order of the classes.
    pub orders: Vec<(f64, Vec<usize>)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Discipline {
    Fifo,
    Priority,
    Lcfs,
    ProcessorSharing,
    Polling,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Preemption {
    None,
    Resume,
    RepeatDifferent,
    RepeatIdentical,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Visit {
    Exhaustive,
    Gated,
    Limited(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct Class {
    pub name: String,
    pub arrival: Schedule<Stream>,
    /// A renewal epoch lies at time 0; else the stream starts in equilibrium.
    pub ordinary: bool,
    /// One for each station.
    pub service: Vec<Schedule<Dist>>,
    pub drawn_at_arrival: bool,
    pub initial: usize,
    pub switchover: Dist,
    pub cost: Option<Cost>,
}

/// A renewal stream. With a profile, `gap` has mean 1 and runs on the clock Λ(t).
#[derive(Debug, Clone)]
pub(crate) struct Stream {
    pub gap: Dist,
    pub profile: Option<Arc<Profile>>,
}

/// Entries with the times from which they are in force. The first is in force from 0.
#[derive(Debug, Clone)]
pub(crate) struct Schedule<T>(pub Vec<(f64, T)>);

/// A class's cost as a function of its mean wait.
#[derive(Clone)]
pub(crate) struct Cost(pub Arc<dyn Fn(f64) -> f64 + Send + Sync>);

impl std::fmt::Debug for Cost {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Cost")
    }
}

impl<T> Schedule<T> {
    pub fn first(&self) -> &T {
        &self.0[0].1
    }

    pub fn varies(&self) -> bool {
        self.0.len() > 1
    }

    pub fn index_at(&self, time: f64) -> usize {
        self.0.partition_point(|entry| entry.0 <= time + 1e-13 * time).max(1) - 1
    }

    pub fn at(&self, time: f64) -> &T {
        &self.0[self.index_at(time)].1
    }

    pub fn entries(&self) -> impl Iterator<Item = &T> + Clone {
        self.0.iter().map(|entry| &entry.1)
    }

    pub fn switches(&self) -> impl Iterator<Item = f64> + Clone {
        self.0[1..].iter().map(|entry| entry.0)
    }

    /// Each entry with the part of [0, `end`] in which it is in force.
    pub fn spans(&self, end: f64) -> impl Iterator<Item = (f64, f64, &T)> {
        let ends = self.switches().chain([end]);
        self.0
            .iter()
            .zip(ends)
            .filter(move |(entry, _)| entry.0 < end)
            .map(move |((from, entry), to)| (*from, to.min(end), entry))
    }
}

impl Stream {
    /// How fast the stream's own clock runs at `time`.
    pub fn pace(&self, time: f64) -> f64 {
        self.profile.as_ref().map_or(1.0, |profile| profile.rate(time))
    }

    /// The stream's own clock at `time`.
    pub fn clock(&self, time: f64) -> f64 {
        self.profile.as_ref().map_or(time, |profile| profile.cumulative(time))
    }

    pub fn rate(&self, time: f64) -> f64 {
        self.pace(time) / self.gap.mean()
    }

    pub fn peak_rate(&self) -> f64 {
        self.profile.as_ref().map_or(1.0, |profile| profile.range().1) / self.gap.mean()
    }
}

impl Class {
    /// The interarrival law of a class whose input does not vary.
    pub fn gap(&self) -> &Dist {
        &self.arrival.first().gap
    }

    /// The arrival rate of a class whose input does not vary.
    pub fn rate(&self) -> f64 {
        1.0 / self.gap().mean()
    }

    /// The service law at the first station at time 0: the only one in most systems.
    pub fn work(&self) -> &Dist {
        self.service[0].first()
    }

    /// λ·E X at the first station, for input that does not vary.
    pub fn load(&self) -> f64 {
        self.rate() * self.work().mean()
    }

    /// A schedule of exponential laws is not Poisson: an interval begun before a switch keeps its law.
    pub fn is_poisson(&self) -> bool {
        !self.arrival.varies() && self.gap().is_exponential()
    }

    pub fn arrivals_vary(&self) -> bool {
        self.arrival.varies() || self.arrival.first().profile.is_some()
    }

    pub fn varies(&self) -> bool {
        self.arrivals_vary() || self.service.iter().any(Schedule::varies)
    }

    /// Whether the mean number of arrivals is the integral of the rate at all times.
    pub fn has_known_intensity(&self) -> bool {
        self.is_poisson() || !(self.ordinary || self.arrival.varies())
    }

    /// The integral of the nominal rate up to `end`.
    pub fn arrivals_by(&self, end: f64) -> f64 {
        self.arrival
            .spans(end)
            .map(|(from, to, stream)| (stream.clock(to) - stream.clock(from)) / stream.gap.mean())
            .sum()
    }
}

impl Station {
    /// The work that all servers together do in a unit of time.
    pub fn capacity(&self) -> f64 {
        match self.servers {
            None => f64::INFINITY,
            Some(servers) if self.speeds.is_empty() => servers as f64,
            Some(_) => self.speeds.iter().sum(),
        }
    }

    pub fn repeats(&self) -> bool {
        matches!(self.preemption, Preemption::RepeatDifferent | Preemption::RepeatIdentical)
    }

    /// Whether the server leaves its customers at times.
    pub fn has_visits(&self) -> bool {
        self.discipline == Discipline::Polling || self.vacation.is_some()
    }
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

    /// Σ λ·E X at a station, for input that does not vary.
    pub fn offered(&self, station: usize) -> f64 {
        self.classes.iter().map(|class| class.rate() * class.service[station].first().mean()).sum()
    }

    /// The offered work per unit of capacity.
    pub fn load(&self, station: usize) -> f64 {
        self.offered(station) / self.stations[station].capacity()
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
            Discipline::Fifo => true,
            Discipline::Priority | Discipline::Polling => self.classes.len() == 1,
            Discipline::Lcfs | Discipline::ProcessorSharing => false,
        }
    }

    /// Whether a customer's service time at a station is known on arrival there.
    pub fn knows_work(&self, station: usize) -> bool {
        let known = |class: &Class| class.drawn_at_arrival || !class.service[station].varies();
        let instant = self.stations[station].servers.is_none() && self.stations[station].setup.is_none();
        self.stations[station].preemption != Preemption::RepeatDifferent && (instant || self.classes.iter().all(known))
    }

    /// Every law of a duration, as opposed to an interarrival time.
    pub fn durations(&self) -> impl Iterator<Item = &Dist> + Clone {
        let of_classes = self
            .classes
            .iter()
            .flat_map(|class| class.service.iter().flat_map(Schedule::entries).chain([&class.switchover]));
        of_classes.chain(self.stations.iter().flat_map(|station| station.setup.iter().chain(&station.vacation)))
    }

    /// Whether nothing is left to chance but where the streams start.
    pub fn is_periodic(&self) -> bool {
        let gaps = self.classes.iter().flat_map(|class| class.arrival.entries()).map(|stream| &stream.gap);
        self.stations.iter().all(|station| station.orders.len() <= 1)
            && gaps.chain(self.durations()).all(|law| law.fixed().is_some())
    }

    /// Whether every path is the same.
    pub fn is_deterministic(&self) -> bool {
        self.is_periodic() && self.classes.iter().all(|class| class.ordinary)
    }

    /// Whether a subject is 0 by the very make of the system: a wait where all are served at once.
    pub fn is_void(&self, subject: Subject) -> bool {
        let at_once = |station: &Station| {
            (station.servers.is_none() || station.discipline == Discipline::ProcessorSharing)
                && station.setup.is_none()
                && !station.has_visits()
        };
        let mut stations =
            subject.station.map_or(&self.stations[..], |station| &self.stations[station..=station]).iter();
        matches!(subject.metric, Metric::W | Metric::Q) && stations.all(at_once)
    }

    /// A typical service time, by which times are judged large or small.
    pub fn time_scale(&self) -> f64 {
        let means =
            self.classes.iter().flat_map(|class| class.service.iter().flat_map(Schedule::entries)).map(Dist::mean);
        let longest = means.fold(0.0, f64::max);
        if longest > 0.0 {
            longest
        } else {
            self.durations().map(Dist::mean).fold(self.classes[0].gap().mean(), f64::max)
        }
    }
}

impl Visit {
    /// The most customers that a visit may serve when it finds this many.
    pub fn quota(self, found: usize) -> usize {
        match self {
            Self::Exhaustive => usize::MAX,
            Self::Gated => found,
            Self::Limited(limit) => limit,
        }
    }
}
