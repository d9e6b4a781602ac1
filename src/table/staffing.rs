//! The answer to `staff`: how many servers are needed, and how well they meet the targets.

use serde::{Deserialize, Serialize};

/// A staffing plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Staffing {
    /// In order of time; one alone in steady state. The last holds for ever.
    pub shifts: Vec<PlannedShift>,
    /// The servers times the length of each shift, added up; `None` in steady state.
    pub server_time: Option<f64>,
    /// When the last interval ends.
    pub(crate) end: Option<f64>,
    /// The offered load at each time asked.
    pub(crate) offered_loads: Vec<(f64, f64)>,
    pub(crate) targets: Vec<TargetOutcome>,
}

/// One interval of a plan.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlannedShift {
    /// When it begins.
    pub from: f64,
    /// The servers on duty.
    pub servers: usize,
    /// The most that infinitely many servers would hold on average, at the times asked in it.
    pub offered_load: Option<f64>,
    /// The servers that Erlang C asks for at its mean arrival rate, if it can judge any target.
    pub erlang_c: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct TargetOutcome {
    /// As "service_level(0.33) >= 0.8".
    pub target: String,
    pub bound: f64,
    pub under_plan: Attainment,
    /// In the system as it is, with the staff that Erlang C asks for; `None` if it has none, or is unstable then.
    pub under_erlang_c: Option<Attainment>,
}

/// How one staff does against one target.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attainment {
    pub worst: f64,
    /// Of a simulated value.
    pub half_width: Option<f64>,
    pub worst_at: Option<f64>,
    /// At how many of the times asked the target is missed.
    pub missed: usize,
    /// Each time asked, with the value then.
    pub course: Vec<(f64, f64)>,
}

impl Staffing {
    /// When each shift ends.
    pub(crate) fn ends(&self) -> impl Iterator<Item = f64> {
        self.shifts.iter().skip(1).map(|shift| shift.from).chain(self.end)
    }

    /// `None` in steady state, or if a shift has no such staff.
    pub(crate) fn server_time_of(&self, servers: impl Fn(&PlannedShift) -> Option<usize>) -> Option<f64> {
        self.end?;
        self.shifts.iter().zip(self.ends()).map(|(shift, end)| Some(servers(shift)? as f64 * (end - shift.from))).sum()
    }
}
