//! What is asked of a system: how long to run it, and which rows to give.

use super::{Discipline, Model};
use crate::table::{At, Kind, Metric, Row, Stat};

/// `None` leaves the choice to the simulator.
#[derive(Debug, Clone, Default)]
pub(crate) struct Run {
    pub seed: u64,
    pub replicas: Option<u64>,
    pub customers: Option<u64>,
    pub warmup: Option<u64>,
    pub precision: Option<f64>,
    /// The most customers that a run to a precision may take in all.
    pub budget: Option<u64>,
    /// Rising and distinct; empty in steady state.
    pub times: Vec<f64>,
}

/// The lists are rising and distinct.
#[derive(Debug, Clone, Default)]
pub(crate) struct Observe {
    pub metrics: Vec<Metric>,
    pub cdf_at: Vec<f64>,
    pub pmf_to: Option<usize>,
    pub quantiles: Vec<f64>,
    pub moments: usize,
    pub joint_to: Option<usize>,
}

/// One random variable. `None` stands for the steady state, the whole system and all classes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Subject {
    pub station: Option<usize>,
    pub metric: Metric,
    pub class: Option<usize>,
    /// An index into the times.
    pub time: Option<usize>,
}

/// `Cdf` and `Quantile` hold an index into their lists, and `Joint` one into the grid of count vectors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Statistic {
    Mean,
    Variance,
    Moment(usize),
    Pmf(usize),
    Cdf(usize),
    Quantile(usize),
    Joint(usize),
    Distance,
}

pub(crate) type Key = (Subject, Statistic);

impl Subject {
    /// About all classes of the whole system in steady state.
    pub fn of(metric: Metric) -> Self {
        Self { station: None, metric, class: None, time: None }
    }

    pub fn with(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    pub fn for_class(self, class: Option<usize>) -> Self {
        Self { class, ..self }
    }

    pub fn at_time(self, time: usize) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Whether this statistic of it lies between 0 and 1, as probabilities and everything about `idle` do.
    pub fn is_bounded(self, statistic: Statistic) -> bool {
        statistic.is_probability() || self.metric == Metric::Idle
    }
}

impl Statistic {
    /// The order of the moment that must exist for this statistic to exist.
    pub fn order(self) -> usize {
        match self {
            Self::Mean => 1,
            Self::Variance => 2,
            Self::Moment(order) => order,
            _ => 0,
        }
    }

    pub fn is_probability(self) -> bool {
        matches!(self, Self::Pmf(_) | Self::Cdf(_) | Self::Joint(_))
    }
}

impl Observe {
    pub fn has(&self, metric: Metric) -> bool {
        self.metrics.contains(&metric)
    }

    /// The highest moment that any row needs.
    pub fn order(&self) -> usize {
        self.moments.max(2)
    }

    /// How many probabilities of a count are asked for.
    pub fn pmf_length(&self, metric: Metric) -> usize {
        self.pmf_to.map_or(0, |last| if metric == Metric::Idle { last.min(1) } else { last } + 1)
    }
}

impl Model {
    /// The whole system, then each station if there are several.
    pub fn scopes(&self) -> Vec<Option<usize>> {
        let stations = if self.stations.len() > 1 { self.stations.len() } else { 0 };
        [None].into_iter().chain((0..stations).map(Some)).collect()
    }

    /// The station that a scope is, unless it is a whole series.
    pub fn station_of(&self, scope: Option<usize>) -> Option<usize> {
        scope.or((self.stations.len() == 1).then_some(0))
    }

    /// All classes together, then each if there are several.
    pub fn groups(&self) -> Vec<Option<usize>> {
        let classes = if self.classes.len() > 1 { self.classes.len() } else { 0 };
        [None].into_iter().chain((0..classes).map(Some)).collect()
    }

    /// How rows name a class: one class alone is all.
    pub fn group(&self, class: usize) -> Option<usize> {
        (self.classes.len() > 1).then_some(class)
    }

    /// The classes in a group.
    pub fn members(&self, group: Option<usize>) -> std::ops::Range<usize> {
        group.map_or(0..self.classes.len(), |class| class..class + 1)
    }

    /// Why a metric has no meaning in a scope, if it has none.
    pub fn objection(&self, metric: Metric, scope: Option<usize>) -> Option<&'static str> {
        use Metric::{BusyPeriod, Cycle, Intervisit, LArrival, LDeparture, Workload};
        match (metric, self.station_of(scope)) {
            (LArrival | LDeparture | BusyPeriod | Cycle | Intervisit, _) if self.is_transient() => {
                Some("it is given in steady state only")
            }
            (Workload, station) if !station.is_some_and(|station| self.knows_work(station)) => {
                Some("it needs each service time to be known on arrival")
            }
            (Cycle | Intervisit, station) if !station.is_some_and(|station| self.time_away(station) > 0.0) => {
                Some("it needs vacations or switchovers that take time")
            }
            _ => None,
        }
    }

    /// The groups of classes for which a metric is given in a scope.
    pub fn groups_of(&self, metric: Metric, scope: Option<usize>) -> Vec<Option<usize>> {
        let polled =
            self.station_of(scope).is_some_and(|station| self.stations[station].discipline == Discipline::Polling);
        match metric {
            _ if !self.observe.has(metric) || self.objection(metric, scope).is_some() => Vec::new(),
            Metric::Cycle | Metric::Intervisit if polled => {
                (0..self.classes.len()).map(|class| self.group(class)).collect()
            }
            Metric::Idle | Metric::Workload | Metric::BusyPeriod | Metric::Cycle | Metric::Intervisit => vec![None],
            _ => self.groups(),
        }
    }

    /// Every random variable that is asked about, in the order of the rows.
    pub fn subjects(&self) -> Vec<Subject> {
        let times: Vec<_> =
            if self.is_transient() { (0..self.run.times.len()).map(Some).collect() } else { vec![None] };
        let mut subjects = Vec::new();
        for station in self.scopes() {
            for &metric in &self.observe.metrics {
                for class in self.groups_of(metric, station) {
                    subjects.extend(times.iter().map(|&time| Subject { station, metric, class, time }));
                }
            }
        }
        subjects
    }

    pub fn statistics(&self, subject: Subject) -> Vec<Statistic> {
        let observe = &self.observe;
        let mut statistics = vec![Statistic::Mean, Statistic::Variance];
        statistics.extend((1..=observe.moments).map(Statistic::Moment));
        match subject.metric.is_count() {
            true => statistics.extend((0..observe.pmf_length(subject.metric)).map(Statistic::Pmf)),
            false => statistics.extend((0..observe.cdf_at.len()).map(Statistic::Cdf)),
        }
        statistics.extend((0..observe.quantiles.len()).map(Statistic::Quantile));
        statistics.extend((0..self.joint_cells_of(subject)).map(Statistic::Joint));
        statistics
    }

    /// How many count vectors are asked for.
    pub fn joint_cells(&self) -> usize {
        self.observe.joint_to.map_or(0, |last| (last + 1).saturating_pow(self.classes.len() as u32))
    }

    pub fn joint_cells_of(&self, subject: Subject) -> usize {
        if (subject.metric, subject.class, subject.station) == (Metric::L, None, None) { self.joint_cells() } else { 0 }
    }

    /// The count vector of a cell. The last class varies fastest.
    pub fn joint_counts(&self, cell: usize) -> Vec<usize> {
        let base = self.observe.joint_to.unwrap_or(0) + 1;
        (0..self.classes.len() as u32).rev().map(|place| cell / base.pow(place) % base).collect()
    }

    /// The cell of a count vector, if it is asked for.
    pub fn joint_cell(&self, counts: impl IntoIterator<Item = usize>) -> Option<usize> {
        let last = self.observe.joint_to?;
        counts.into_iter().try_fold(0, |cell, count| (count <= last).then(|| cell * (last + 1) + count))
    }

    pub fn row(&self, (subject, statistic): Key, kind: Kind, method: &str, value: f64) -> Row {
        let (stat, at) = match statistic {
            Statistic::Mean => (Stat::Mean, None),
            Statistic::Variance => (Stat::Variance, None),
            Statistic::Moment(order) => (Stat::Moment, Some(At::Count(order as u64))),
            Statistic::Pmf(count) => (Stat::Pmf, Some(At::Count(count as u64))),
            Statistic::Cdf(index) => (Stat::Cdf, Some(At::Point(self.observe.cdf_at[index]))),
            Statistic::Quantile(index) => (Stat::Quantile, Some(At::Point(self.observe.quantiles[index]))),
            Statistic::Joint(cell) => {
                let counts: Vec<_> = self.joint_counts(cell).iter().map(usize::to_string).collect();
                (Stat::JointPmf, Some(At::Counts(counts.join(","))))
            }
            Statistic::Distance => (Stat::Distance, None),
        };
        Row {
            class: subject.class.map_or(Row::ALL, |class| &self.classes[class].name).into(),
            station: subject.station.map(|station| self.stations[station].name.clone()),
            t: subject.time.map(|time| self.run.times[time]),
            stat,
            at,
            ..Row::mean(subject.metric, kind, method, value)
        }
    }

    /// "mean W, class a", "… and 3 more rows".
    pub fn name_rows(&self, keys: &[Key]) -> String {
        let first = keys.first().map(|&key| self.row(key, Kind::Exact, "", 0.0).label()).unwrap_or_default();
        match keys.len() {
            0 | 1 => first,
            count => format!("{first} and {}", crate::words::counted(count - 1, "more row")),
        }
    }
}
