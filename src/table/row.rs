//! One row of a result.

use serde::{Deserialize, Serialize};

use super::columns::{At, Kind, Metric, Parameters, Stat, Verdict};
use crate::numerics::same;
use crate::units::TimeFrame;

/// One value, and all that is needed to read it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// What is measured.
    pub metric: Metric,
    /// A class's name, or `all`.
    pub class: String,
    /// A station's name, or `None` for the whole system.
    pub station: Option<String>,
    /// Which feature of the distribution.
    pub stat: Stat,
    /// The statistic's argument.
    pub at: Option<At>,
    /// The time, or `None` in steady state.
    pub t: Option<f64>,
    /// What the value rests on.
    pub kind: Kind,
    /// `simulation`, or the formula's name.
    pub method: String,
    /// A finite number.
    pub value: f64,
    /// Half the width of the 95 % confidence interval, where the row rests on simulation or on a log.
    pub half_width: Option<f64>,
    /// The value divided by the simulated value, or by the measured one.
    pub efficiency: Option<f64>,
    /// Whether the simulation, or the log, can tell this value from its own.
    pub verdict: Option<Verdict>,
    /// What a reader must know about this row.
    pub note: Option<String>,
    /// From `reproduce`: the paper's table or figure.
    pub table: Option<String>,
    /// From `reproduce`: the system within the table. From `optimize`: the policy.
    pub case: Option<String>,
    /// From `sweep`: the point.
    pub parameters: Option<Parameters>,
    /// The value divided by the exact one, less 1; without an exact one, by the measured or else the simulated one.
    pub error: Option<f64>,
}

impl Row {
    pub(crate) const SIMULATION: &str = "simulation";
    /// The method of a value that a paper took from its own simulation.
    pub(crate) const PRINTED_SIMULATION: &str = "actual";
    pub(crate) const PLAIN: &str = "plain";
    pub(crate) const LOG: &str = "log";
    pub(crate) const ALL: &str = "all";
    const BETWEEN_NOTES: &str = "; ";

    /// A row about the mean over all classes of the whole system in steady state.
    pub(crate) fn mean(metric: Metric, kind: Kind, method: &str, value: f64) -> Self {
        Self {
            metric,
            class: Self::ALL.into(),
            station: None,
            stat: Stat::Mean,
            at: None,
            t: None,
            kind,
            method: method.into(),
            // Adding zero turns a negative zero into a plain one.
            value: value + 0.0,
            half_width: None,
            efficiency: None,
            verdict: None,
            note: None,
            table: None,
            case: None,
            parameters: None,
            error: None,
        }
    }

    /// Whether this is a row that should hold, and that the simulation or a log contradicts.
    pub(crate) fn fails(&self) -> bool {
        matches!(self.kind, Kind::Estimate | Kind::Exact | Kind::Law) && self.verdict == Some(Verdict::Differs)
    }

    /// Whether it is about all classes in the whole system.
    pub(crate) fn is_overall(&self) -> bool {
        self.class == Self::ALL && self.station.is_none()
    }

    /// Whether it is what stands for its metric in short: a mean, or a service level, which has none.
    pub(crate) fn is_summary(&self) -> bool {
        self.stat == Stat::Mean || self.metric == Metric::ServiceLevel
    }

    /// Whether a run has this statistic only if `[observe]` asks for it.
    pub(crate) fn is_on_request(&self) -> bool {
        !matches!(self.stat, Stat::Mean | Stat::Variance | Stat::Distance)
    }

    /// Whether the two differ at most in their methods and in what those give.
    pub(crate) fn is_about_the_same_as(&self, other: &Self) -> bool {
        (self.metric, self.stat, self.t) == (other.metric, other.stat, other.t)
            && (&self.class, &self.station, &self.at) == (&other.class, &other.station, &other.at)
            && (&self.table, &self.case, &self.parameters) == (&other.table, &other.case, &other.parameters)
    }

    /// The statistic's argument, unless it has none or a list of counts.
    pub(crate) fn argument(&self) -> Option<f64> {
        self.at.as_ref()?.number()
    }

    /// Whether the statistic has this argument, up to rounding.
    pub(crate) fn is_at(&self, argument: f64) -> bool {
        self.argument().is_some_and(|own| same(own, argument))
    }

    /// The value of a swept parameter that is a number.
    pub(crate) fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters.as_ref()?.number(name)
    }

    pub(crate) fn add_note(&mut self, note: &str) {
        match &mut self.note {
            Some(earlier) => *earlier += &format!("{}{note}", Self::BETWEEN_NOTES),
            None => self.note = Some(note.to_owned()),
        }
    }

    /// The notes one by one.
    pub(crate) fn notes(&self) -> impl Iterator<Item = &str> {
        self.note.iter().flat_map(|notes| notes.split(Self::BETWEEN_NOTES))
    }

    /// The statistic in symbols, such as "P(W ≤ 2)".
    pub(crate) fn quantity(&self) -> String {
        let metric = self.metric;
        let at = self.at.as_ref().map(At::to_string).unwrap_or_default();
        match self.stat {
            Stat::Mean if metric.is_single_number() => metric.to_string(),
            Stat::Cdf if metric == Metric::ServiceLevel => format!("{metric}({at})"),
            Stat::Mean => format!("mean {metric}"),
            Stat::Variance => format!("var {metric}"),
            Stat::Moment => format!("E {metric}^{at}"),
            Stat::Pmf | Stat::JointPmf => format!("P({metric} = {at})"),
            Stat::Cdf => format!("P({metric} ≤ {at})"),
            Stat::Tail => format!("P({metric} > {at})"),
            Stat::Quantile => format!("{at}-quantile of {metric}"),
            Stat::Distance => format!("cdf distance of {metric}"),
        }
    }

    /// That of its value, such as "min" or "1/min", if it has one and the scenario names it.
    pub(crate) fn unit_in(&self, frame: TimeFrame) -> Option<String> {
        let symbol = frame.unit?.symbol();
        match self.stat {
            Stat::Mean if self.metric == Metric::Throughput => Some(format!("1/{symbol}")),
            _ if !self.metric.is_time() || self.metric == Metric::Cost => None,
            Stat::Mean | Stat::Quantile => Some(symbol.into()),
            Stat::Variance => Some(format!("{symbol}²")),
            Stat::Moment => Some(format!("{symbol}^{}", self.at.as_ref()?)),
            _ => None,
        }
    }

    /// As [`Self::label_without_time`], with the units of its value and of its argument.
    pub(crate) fn label_in(&self, frame: TimeFrame) -> String {
        let has_time_for_argument = matches!(self.stat, Stat::Cdf | Stat::Tail) && !self.metric.is_count();
        let at = match self.argument().zip(frame.unit).filter(|_| has_time_for_argument) {
            Some((time, unit)) => Some(At::Counts(unit.in_words(time))),
            None => self.at.clone(),
        };
        let unit = self.unit_in(frame).map(|unit| format!(" ({unit})")).unwrap_or_default();
        Self { at, ..self.clone() }.quantity() + &unit + &qualifiers(&self.class, self.station.as_deref(), None)
    }

    /// The statistic with its class, station and time.
    pub(crate) fn label(&self) -> String {
        self.quantity() + &qualifiers(&self.class, self.station.as_deref(), self.t)
    }

    /// The label that the row shares with its like at other times.
    pub(crate) fn label_without_time(&self) -> String {
        self.quantity() + &qualifiers(&self.class, self.station.as_deref(), None)
    }
}

/// ", class a, station b, t = 5", less the parts that go without saying.
pub(super) fn qualifiers(class: &str, station: Option<&str>, time: Option<f64>) -> String {
    let mut text = String::new();
    if class != Row::ALL {
        text += &format!(", class {class}");
    }
    if let Some(station) = station {
        text += &format!(", station {station}");
    }
    if let Some(time) = time {
        text += &format!(", t = {time}");
    }
    text
}
