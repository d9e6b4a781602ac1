//! What the columns of a row may hold.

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
        /// The share of all arrivals that finds no room.
        Lost = "lost",
        /// The share of all arrivals that gives up waiting.
        Abandoned = "abandoned",
        /// The share of all arrivals whose service starts within a time.
        ServiceLevel = "service_level",
        /// The wait of those who are served.
        WServed = "W_served",
        /// The time in the system of those who are served.
        SServed = "S_served",
        /// Number of servers that hold a customer.
        Busy = "busy",
        /// The mean of `busy` over the number of servers.
        Utilization = "utilization",
        /// Services completed in a unit of time.
        Throughput = "throughput",
        /// Number of servers at work while somebody waits, from `measure`.
        Servers = "servers",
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
        /// The probability of more than `at`.
        Tail = "tail",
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
        /// A real system's log.
        Measured = "measured",
    }
}

named! {
    /// Whether the simulation, or a log, can tell a row's value from its own.
    Verdict {
        /// It cannot.
        Agrees = "agrees",
        /// It can.
        Differs = "differs",
    }
}

impl Metric {
    /// The metrics that a scenario can ask for.
    pub(crate) const OBSERVABLE: [Self; 19] = [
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
        Self::Lost,
        Self::Abandoned,
        Self::ServiceLevel,
        Self::WServed,
        Self::SServed,
        Self::Busy,
        Self::Utilization,
        Self::Throughput,
    ];

    /// Those that rest on the times of the customers who are served.
    pub(crate) const OF_THE_SERVED: &[Self] = &[Self::ServiceLevel, Self::WServed, Self::SServed];
    /// Those that rest on what the servers are doing.
    pub(crate) const OF_SERVERS: &[Self] = &[Self::Busy, Self::Utilization, Self::Throughput];

    /// Whether its values are whole numbers, and not times.
    pub(crate) fn is_count(self) -> bool {
        matches!(self, Self::L | Self::Q | Self::LArrival | Self::LDeparture | Self::Idle | Self::Busy)
    }

    /// Whether it is one number, its mean, and has no distribution.
    pub(crate) fn is_single_number(self) -> bool {
        matches!(self, Self::Lost | Self::Abandoned | Self::Utilization | Self::Throughput | Self::Servers)
    }

    pub(crate) fn has_distribution(self) -> bool {
        !self.is_single_number() && self != Self::ServiceLevel
    }

    pub(crate) fn is_time(self) -> bool {
        self.has_distribution() && !self.is_count()
    }

    /// Whether it is about what happens to a customer, who over time is one that arrives at the time asked.
    pub(crate) fn follows_a_customer(self) -> bool {
        use Metric::{Abandoned, Lost, S, SServed, ServiceLevel, W, WServed};
        matches!(self, W | S | WServed | SServed | Lost | Abandoned | ServiceLevel)
    }

    /// Whether it is one by which a service system is judged, and so is shown wherever it is measured.
    pub(crate) fn judges_service(self) -> bool {
        self.is_single_number() || self == Self::ServiceLevel
    }

    /// Whether it is one of the four that reports show first.
    pub(crate) fn is_main(self) -> bool {
        matches!(self, Self::W | Self::S | Self::L | Self::Q)
    }
}

impl Stat {
    pub(crate) const ALL: [Self; 9] = [
        Self::Mean,
        Self::Variance,
        Self::Moment,
        Self::Pmf,
        Self::Cdf,
        Self::Tail,
        Self::Quantile,
        Self::JointPmf,
        Self::Distance,
    ];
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
        match self.0.get(name)? {
            Value::String(word) => Some(word.clone()),
            other => Some(other.to_string()),
        }
    }

    /// As [`Self::text`], but a number that nobody typed, such as 10/h in minutes, is rounded.
    pub(crate) fn shown(&self, name: &str) -> Option<String> {
        const LONGEST_TYPED: usize = 15;
        const DIGITS: usize = 6;
        let text = self.text(name)?;
        let computed = self.number(name).filter(|number| text.len() > LONGEST_TYPED && number.fract() != 0.0);
        Some(computed.map_or(text, |number| crate::words::rounded(number, DIGITS)))
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let assignment = |name| format!("{name} = {}", self.shown(name).unwrap_or_default());
        let assignments: Vec<String> = self.names().map(assignment).collect();
        formatter.write_str(&assignments.join(", "))
    }
}
