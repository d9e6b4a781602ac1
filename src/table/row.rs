//! One row of a result, and the words its columns may hold.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// An enum whose variants have fixed names in every format.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* #[serde(rename = $text)] $variant,)*
        }

        impl $name {
            /// The name in scenarios and results.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(self.name())
            }
        }
    };
}

named! {
    /// What is measured.
    Metric {
        /// Time until service first starts.
        W = "W",
        /// Time in the system.
        S = "S",
        /// Number in the system.
        L = "L",
        /// Number who have not yet started service.
        Q = "Q",
        /// Number that an arrival finds.
        LArrival = "L_arrival",
        /// Number that a departure leaves behind.
        LDeparture = "L_departure",
        /// 1 while there is no customer and no set-up work, else 0.
        Idle = "idle",
        /// Service time still owed to those present.
        Workload = "workload",
        /// From an arrival at an empty system until it is next empty.
        BusyPeriod = "busy_period",
        /// From the start of a visit to a queue to the start of the next.
        Cycle = "cycle",
        /// From the end of a visit to a queue to the start of the next.
        Intervisit = "intervisit",
        /// The total cost of a policy, from `optimize`.
        Cost = "cost",
        /// The renewal kernel from an equilibrium start, from `reproduce`.
        Ke = "Ke",
        /// Regulated Brownian motion, from `reproduce`.
        R = "R",
    }
}

named! {
    /// Which feature of a metric's distribution a row gives.
    Stat {
        /// The mean.
        Mean = "mean",
        /// The variance.
        Variance = "variance",
        /// The raw moment of order `at`.
        Moment = "moment",
        /// The probability of the count `at`.
        Pmf = "pmf",
        /// The probability of at most `at`.
        Cdf = "cdf",
        /// The least value whose cdf reaches `at`.
        Quantile = "quantile",
        /// The probability of the counts `at`, one for each class.
        JointPmf = "joint_pmf",
        /// The largest gap between a method's cdf and the simulated one.
        Distance = "distance",
    }
}

named! {
    /// What a row's value rests on.
    Kind {
        /// Simulation.
        Estimate = "estimate",
        /// A formula that is exact for this system.
        Exact = "exact",
        /// A formula that is not.
        Approximation = "approximation",
        /// One simulated quantity, put through a law to predict another.
        Law = "law",
        /// A paper's own figure.
        Printed = "printed",
    }
}

named! {
    /// Whether the simulation can tell a row's value from its own.
    Verdict {
        /// It cannot.
        Agrees = "agrees",
        /// It can.
        Differs = "differs",
    }
}

impl Metric {
    /// The metrics that a scenario can ask for.
    pub(crate) const OBSERVABLE: [Self; 11] = [
        Self::W,
        Self::S,
        Self::L,
        Self::Q,
        Self::LArrival,
        Self::LDeparture,
        Self::Idle,
        Self::Workload,
        Self::BusyPeriod,
        Self::Cycle,
        Self::Intervisit,
    ];

    /// Whether its values are whole numbers, and not times.
    pub(crate) fn is_count(self) -> bool {
        matches!(self, Self::L | Self::Q | Self::LArrival | Self::LDeparture | Self::Idle)
    }
}

/// The argument of a statistic.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum At {
    /// A count, or the order of a moment.
    Count(u64),
    /// A point of a cdf, or the probability of a quantile.
    Point(f64),
    /// Counts by class, such as `"1,0"`.
    Counts(String),
}

impl At {
    /// The argument, unless it is a list of counts.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Point(point) => Some(point),
            Self::Counts(_) => None,
        }
    }
}

impl fmt::Display for At {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(formatter),
            Self::Point(point) => point.fmt(formatter),
            Self::Counts(counts) => counts.fmt(formatter),
        }
    }
}

/// The point of a sweep that a row belongs to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Parameters(pub(crate) Arc<Map<String, Value>>);

impl Parameters {
    /// The swept parameters, in the scenario's order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The value of a parameter that is a number.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.0.get(name)?.as_f64()
    }

    /// The value of any parameter, as text.
    pub fn text(&self, name: &str) -> Option<String> {
        self.0.get(name).map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> =
            self.names().map(|name| format!("{name} = {}", self.text(name).unwrap_or_default())).collect();
        formatter.write_str(&pairs.join(", "))
    }
}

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
    /// Half the width of the 95 % confidence interval, where the row rests on simulation.
    pub half_width: Option<f64>,
    /// The value divided by the simulated value.
    pub efficiency: Option<f64>,
    /// Whether the simulation can tell this value from its own.
    pub verdict: Option<Verdict>,
    /// What a reader must know about this row.
    pub note: Option<String>,
    /// From `reproduce`: the paper's table or figure.
    pub table: Option<String>,
    /// From `reproduce`: the system within the table. From `optimize`: the policy.
    pub case: Option<String>,
    /// From `sweep`: the point.
    pub parameters: Option<Parameters>,
}

impl Row {
    pub(crate) const SIMULATION: &str = "simulation";
    pub(crate) const ALL: &str = "all";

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
        }
    }

    /// Whether this is an exact or law row that the simulation contradicts.
    pub(crate) fn fails(&self) -> bool {
        matches!(self.kind, Kind::Exact | Kind::Law) && self.verdict == Some(Verdict::Differs)
    }

    pub(crate) fn add_note(&mut self, note: &str) {
        self.note = Some(self.note.take().map_or_else(|| note.to_owned(), |earlier| format!("{earlier}; {note}")));
    }

    /// The statistic in symbols, such as "P(W ≤ 2)".
    pub(crate) fn quantity(&self) -> String {
        let (metric, at) = (self.metric, self.at.as_ref().map(At::to_string).unwrap_or_default());
        match self.stat {
            Stat::Mean => format!("mean {metric}"),
            Stat::Variance => format!("var {metric}"),
            Stat::Moment => format!("E {metric}^{at}"),
            Stat::Pmf | Stat::JointPmf => format!("P({metric} = {at})"),
            Stat::Cdf => format!("P({metric} ≤ {at})"),
            Stat::Quantile => format!("{at}-quantile of {metric}"),
            Stat::Distance => format!("cdf distance of {metric}"),
        }
    }

    /// The statistic with its class, station and time.
    pub(crate) fn label(&self) -> String {
        self.quantity() + &qualifiers(&self.class, self.station.as_deref(), self.t)
    }
}

/// ", class a at station b, t = 5", less the parts that go without saying.
pub(super) fn qualifiers(class: &str, station: Option<&str>, time: Option<f64>) -> String {
    let class = (class != Row::ALL).then(|| format!(", class {class}"));
    let station = station.map(|station| format!(", station {station}"));
    [class, station, time.map(|time| format!(", t = {time}"))].into_iter().flatten().collect()
}
