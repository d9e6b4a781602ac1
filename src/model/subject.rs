//! What a row is about: a random variable, and a statistic of it.

use crate::table::Metric;

/// One random variable. `None` stands for the steady state, the whole system and all classes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Subject {
    pub station: Option<usize>,
    pub metric: Metric,
    pub class: Option<usize>,
    /// An index into the times.
    pub time: Option<usize>,
}

/// `Cdf`, `Tail` and `Quantile` hold an index into their lists, and `Joint` one into the grid of count vectors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Statistic {
    Mean,
    Variance,
    Moment(usize),
    Pmf(usize),
    Cdf(usize),
    Tail(usize),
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

    /// Whether this statistic of it lies between 0 and 1, as probabilities, shares and all about `idle` do.
    pub fn is_bounded(self, statistic: Statistic) -> bool {
        statistic.is_probability() || matches!(self.metric, Metric::Idle | Metric::Lost | Metric::Abandoned)
    }

    /// The size by which this statistic of it is judged large or small, where services take about `time_scale`.
    pub fn usual_size(self, statistic: Statistic, time_scale: f64) -> f64 {
        match self.metric {
            Metric::Throughput => 1.0 / time_scale,
            metric if metric.is_time() => time_scale.powi(statistic.order() as i32),
            _ => 1.0,
        }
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
        matches!(self, Self::Pmf(_) | Self::Cdf(_) | Self::Tail(_) | Self::Joint(_))
    }
}
