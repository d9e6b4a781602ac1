//! Which rows a model asks for, and how they are named.

use std::ops::Range;

use super::class::Class;
use super::features::Feature;
use super::shifts::Shifts;
use super::station::{Discipline, Preemption, Station};
use super::subject::{Key, Statistic, Subject};
use super::system::Model;
use crate::table::{At, Kind, Metric, Row, Stat};
use crate::words;

/// `None` for the whole, and then each of so many parts.
fn whole_and_parts(count: usize) -> Vec<Option<usize>> {
    [None].into_iter().chain((0..count).map(Some)).collect()
}

fn strands_customers(station: &Station) -> bool {
    station.shifts.as_ref().is_some_and(Shifts::close_for_good) && !station.serves_without_a_break()
}

/// One of a closed class is made to arrive at a given time through the hazard of its think time.
fn can_be_followed(class: &Class) -> bool {
    class.population.as_ref().is_none_or(|population| population.think.has_mild_hazard())
}

impl Model {
    /// The whole system, then each station if it is a network.
    pub fn scopes(&self) -> Vec<Option<usize>> {
        whole_and_parts(if self.is_network() { self.stations.len() } else { 0 })
    }

    /// The station that a scope is, unless it is a whole network.
    pub fn station_of(&self, scope: Option<usize>) -> Option<usize> {
        if self.is_network() { scope } else { Some(0) }
    }

    /// The scope in which the visits to a station are measured.
    pub fn scope_of(&self, station: usize) -> Option<usize> {
        self.is_network().then_some(station)
    }

    /// All classes together, then each if there are several.
    pub fn groups(&self) -> Vec<Option<usize>> {
        whole_and_parts(if self.classes.len() > 1 { self.classes.len() } else { 0 })
    }

    /// How rows name a class: one class alone is all.
    pub fn group(&self, class: usize) -> Option<usize> {
        (self.classes.len() > 1).then_some(class)
    }

    /// The classes in a group.
    pub fn members(&self, group: Option<usize>) -> Range<usize> {
        match group {
            Some(class) => class..class + 1,
            None => 0..self.classes.len(),
        }
    }

    /// What is measured if the scenario does not say. Saved parts depend on it.
    pub fn usual_metrics(&self) -> Vec<Metric> {
        let features = self.features();
        let is_service_system = self.is_service_system();
        let is_planned = is_service_system || features.has(Feature::Routing);
        let is_usual = |metric: &Metric| match metric {
            Metric::W | Metric::Q => !(is_service_system && self.is_void(Subject::of(*metric))),
            Metric::Lost => features.has(Feature::Capacity),
            Metric::Abandoned | Metric::WServed | Metric::SServed => features.has(Feature::Patience),
            Metric::ServiceLevel => is_service_system,
            Metric::Busy | Metric::Utilization => is_planned,
            Metric::Throughput => is_planned && !self.is_transient(),
            // A service system may be overloaded, and then hardly ever empties. Nor does a large network.
            Metric::BusyPeriod | Metric::Workload | Metric::Idle => !is_planned,
            _ => true,
        };
        Metric::OBSERVABLE.into_iter().filter(is_usual).collect()
    }

    /// Why a metric has no meaning in a scope, if it has none.
    pub fn objection(&self, metric: Metric, scope: Option<usize>) -> Option<&'static str> {
        use Metric::{
            BusyPeriod, Cycle, Intervisit, LArrival, LDeparture, S, SServed, Throughput, Utilization, Workload,
        };
        let station = self.station_of(scope);
        let stations = &self.stations[self.stations_in(scope)];
        match metric {
            LArrival | LDeparture | BusyPeriod | Cycle | Intervisit if self.is_transient() => {
                Some("it is given in steady state only")
            }
            Workload if !station.is_some_and(|station| self.knows_work(station)) => {
                Some("it needs each service time to be known on arrival")
            }
            Cycle | Intervisit if !station.is_some_and(|station| self.time_away(station) > 0.0) => {
                Some("it needs vacations or switchovers that take time")
            }
            Utilization if stations.iter().any(|station| station.servers.is_none()) => {
                Some("it needs finitely many servers")
            }
            Throughput if self.is_transient() && scope.is_some_and(|station| self.can_be_blocked_at(station)) => {
                Some("over time it needs visits that end with their service, and blocking prolongs them")
            }
            Throughput if self.is_transient() && !self.has_completion_rate(scope) => Some(
                "over time it needs one service law for each class that is exponential, or else has a smooth density \
                 and is never interrupted",
            ),
            _ if metric.follows_a_customer() && self.is_network() && self.stations.iter().any(strands_customers) => {
                Some("in a network it needs each stay to end, and one that is interrupted for good does not")
            }
            S | SServed if stations.iter().any(strands_customers) => {
                Some("it is infinite for a customer who is interrupted once the staff has left for good")
            }
            _ if metric.follows_a_customer() && self.is_transient() && !self.classes.iter().all(can_be_followed) => {
                Some("over time it needs `think` times with a smooth density, such as exponential, gamma or lognormal")
            }
            _ => None,
        }
    }

    /// Whether the state tells at what rate the services at a station are ending, or those that end a passage.
    fn has_completion_rate(&self, scope: Option<usize>) -> bool {
        let has_hazard = |class: &Class, station: usize| {
            let is_unbroken = self.stations[station].serves_without_a_break();
            let forgets = self.stations[station].preemption != Preemption::RepeatIdentical;
            let laws = &class.service[station];
            let law = laws.first();
            !laws.varies() && ((law.is_exponential() && forgets) || (is_unbroken && law.has_mild_hazard()))
        };
        let Some(station) = scope else {
            return self.classes.iter().all(|class| class.route.exits().all(|(last, _)| has_hazard(class, last)));
        };
        self.visitors(station).all(|class| has_hazard(class, station))
    }

    /// Whether a tagged customer's departure is wanted, and not only the end of its wait.
    pub fn follows_to_the_end(&self) -> bool {
        self.observe.has_any(&[Metric::S, Metric::SServed]) && self.objection(Metric::S, None).is_none()
    }

    /// The groups of classes for which a metric is given in a scope.
    pub fn groups_of(&self, metric: Metric, scope: Option<usize>) -> Vec<Option<usize>> {
        if !self.observe.has(metric) || self.objection(metric, scope).is_some() {
            return Vec::new();
        }
        let polls = |station: usize| self.stations[station].discipline == Discipline::Polling;
        let mut groups = match metric {
            Metric::Cycle | Metric::Intervisit if self.station_of(scope).is_some_and(polls) => {
                (0..self.classes.len()).map(|class| self.group(class)).collect()
            }
            Metric::Idle | Metric::Workload | Metric::BusyPeriod | Metric::Cycle | Metric::Intervisit => vec![None],
            // A server that is shared holds no one class.
            Metric::Busy | Metric::Utilization
                if self.stations[self.stations_in(scope)].iter().any(Station::shares) =>
            {
                vec![None]
            }
            _ => self.groups(),
        };
        // A server who polls comes to every queue.
        if !matches!(metric, Metric::Cycle | Metric::Intervisit) {
            groups.retain(|&group| self.comes_to(scope, group));
        }
        groups
    }

    /// Every random variable that is asked about, in the order of the rows.
    pub fn subjects(&self) -> Vec<Subject> {
        let times: Vec<Option<usize>> =
            if self.is_transient() { (0..self.run.times.len()).map(Some).collect() } else { vec![None] };
        let mut subjects = Vec::new();
        for station in self.scopes() {
            for &metric in &self.observe.metrics {
                for class in self.groups_of(metric, station) {
                    subjects.extend(times.iter().map(|&time| Subject { station, metric, class, time }));
                }
            }
        }
        subjects.retain(|&subject| subject.metric != Metric::Utilization || self.servers_for(subject) != Some(0));
        subjects
    }

    /// Every statistic that is asked of a subject, in the order of the rows.
    pub fn statistics(&self, subject: Subject) -> Vec<Statistic> {
        let observe = &self.observe;
        if subject.metric.is_single_number() {
            return vec![Statistic::Mean];
        }
        if subject.metric == Metric::ServiceLevel {
            return (0..observe.cdf_at.len()).map(Statistic::Cdf).collect();
        }
        let mut statistics = vec![Statistic::Mean, Statistic::Variance];
        statistics.extend((1..=observe.moments).map(Statistic::Moment));
        if subject.metric.is_count() {
            statistics.extend((0..observe.pmf_length(subject.metric)).map(Statistic::Pmf));
        } else {
            statistics.extend((0..observe.cdf_at.len()).map(Statistic::Cdf));
        }
        statistics.extend((0..observe.tails(subject.metric)).map(Statistic::Tail));
        statistics.extend((0..observe.quantiles.len()).map(Statistic::Quantile));
        statistics.extend((0..self.joint_cells_of(subject)).map(Statistic::Joint));
        statistics
    }

    /// How many count vectors are asked for.
    pub fn joint_cells(&self) -> usize {
        self.observe.joint_to.map_or(0, |last| (last + 1).saturating_pow(self.classes.len() as u32))
    }

    /// The joint counts are a statistic of L, over all classes of the whole system.
    pub fn joint_cells_of(&self, subject: Subject) -> usize {
        let is_total = subject.metric == Metric::L && subject.class.is_none() && subject.station.is_none();
        if is_total { self.joint_cells() } else { 0 }
    }

    /// The count vector of a cell. The last class varies fastest.
    pub fn joint_counts(&self, cell: usize) -> Vec<usize> {
        let base = self.observe.joint_to.unwrap_or(0) + 1;
        (0..self.classes.len() as u32).rev().map(|place| cell / base.pow(place) % base).collect()
    }

    /// The cell of a count vector, if it is asked for.
    pub fn joint_cell(&self, counts: impl IntoIterator<Item = usize>) -> Option<usize> {
        let last = self.observe.joint_to?;
        let mut cell = 0;
        for count in counts {
            if count > last {
                return None;
            }
            cell = cell * (last + 1) + count;
        }
        Some(cell)
    }

    pub fn row(&self, (subject, statistic): Key, kind: Kind, method: &str, value: f64) -> Row {
        Row {
            class: subject.class.map_or(Row::ALL, |class| &self.classes[class].name).into(),
            station: subject.station.map(|station| self.stations[station].name.clone()),
            t: subject.time.map(|time| self.run.times[time]),
            stat: stat_of(statistic),
            at: self.argument_of(statistic),
            ..Row::mean(subject.metric, kind, method, value)
        }
    }

    fn argument_of(&self, statistic: Statistic) -> Option<At> {
        match statistic {
            Statistic::Mean | Statistic::Variance | Statistic::Distance => None,
            Statistic::Moment(count) | Statistic::Pmf(count) => Some(At::Count(count as u64)),
            Statistic::Cdf(index) => Some(At::Point(self.observe.cdf_at[index])),
            Statistic::Tail(index) => Some(At::Point(self.observe.tail_at[index])),
            Statistic::Quantile(index) => Some(At::Point(self.observe.quantiles[index])),
            Statistic::Joint(cell) => {
                let counts: Vec<String> = self.joint_counts(cell).iter().map(usize::to_string).collect();
                Some(At::Counts(counts.join(",")))
            }
        }
    }

    /// "stations `a` and `b`".
    pub fn name_stations(&self, stations: &[usize]) -> String {
        words::stations(stations.iter().map(|&station| self.stations[station].name.as_str()))
    }

    /// "mean W, class a", "… and 3 more rows".
    pub fn name_rows(&self, keys: &[Key]) -> String {
        let Some((&first, others)) = keys.split_first() else { return String::new() };
        let label = self.row(first, Kind::Exact, "", 0.0).label();
        if others.is_empty() { label } else { format!("{label} and {}", words::counted(others.len(), "more row")) }
    }
}

fn stat_of(statistic: Statistic) -> Stat {
    match statistic {
        Statistic::Mean => Stat::Mean,
        Statistic::Variance => Stat::Variance,
        Statistic::Moment(_) => Stat::Moment,
        Statistic::Pmf(_) => Stat::Pmf,
        Statistic::Cdf(_) => Stat::Cdf,
        Statistic::Tail(_) => Stat::Tail,
        Statistic::Quantile(_) => Stat::Quantile,
        Statistic::Joint(_) => Stat::JointPmf,
        Statistic::Distance => Stat::Distance,
    }
}
