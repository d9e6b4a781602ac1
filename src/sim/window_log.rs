//! What happened in one scope during one window of a steady-state path, as plain lists of times. Every engine fills
//! the same lists, and those who read them know no engine.

use std::hint::select_unpredictable;

use crate::model::Model;
use crate::numerics::vector;
use crate::table::Metric;

/// Added to the time of a departure that follows the arrivals of its instant, so that it sorts after them.
pub(super) const LATE: f64 = 0.25;

/// How many of the rising `times` fall in a window that ends at `end`.
pub(super) fn count_due(times: &[f64], end: f64) -> usize {
    times.partition_point(|&time| time <= end + 2.0 * LATE)
}

/// Those of the rising `times` that fall in a window that ends at `end`.
pub(super) fn due(times: &[f64], end: f64) -> &[f64] {
    &times[..count_due(times, end)]
}

/// The customers of one class, or of all. Lists of instants rise, and may reach past the window's end.
#[derive(Debug, Default)]
pub(crate) struct CustomerLog {
    pub(super) arrivals: Vec<f64>,
    /// For a whole network: the arrivals at any station's queue.
    pub(super) joins: Option<Vec<f64>>,
    /// Empty unless the log keeps starts.
    pub(super) starts: Vec<f64>,
    pub(super) departures: Vec<f64>,
    /// Kept by class only.
    pub waits: Vec<f64>,
    pub sojourns: Vec<f64>,
    /// At the window's start.
    pub(super) present: usize,
    pub(super) waiting: usize,
}

impl CustomerLog {
    pub(super) fn joins(&self) -> &[f64] {
        self.joins.as_ref().unwrap_or(&self.arrivals)
    }

    fn close(&mut self, end: f64, keeps_starts: bool) {
        if keeps_starts {
            let started = count_due(&self.starts, end);
            self.waiting = self.waiting + self.joins().len() - started;
            self.starts.drain(..started);
        }
        let departed = count_due(&self.departures, end);
        self.present = self.present + self.arrivals.len() - departed;
        self.departures.drain(..departed);

        self.arrivals.clear();
        self.waits.clear();
        self.sojourns.clear();
        if let Some(joins) = &mut self.joins {
            joins.clear();
        }
    }
}

/// The visits of a server to one queue.
#[derive(Debug, Default)]
pub(super) struct VisitLog {
    began: Option<f64>,
    ended: f64,
    pub cycles: Vec<f64>,
    pub intervisits: Vec<f64>,
}

impl VisitLog {
    #[inline]
    pub fn begin(&mut self, time: f64) {
        if let Some(earlier) = self.began.replace(time) {
            self.cycles.push(time - earlier);
            self.intervisits.push(time - self.ended);
        }
    }

    #[inline]
    pub fn end(&mut self, time: f64) {
        self.ended = time;
    }
}

#[derive(Debug)]
pub(crate) struct WindowLog {
    /// All classes together, then each if there are several.
    pub(super) groups: Vec<CustomerLog>,
    /// Only the number waiting and the workload need the instants at which services start.
    pub(super) keeps_starts: bool,
    /// By queue; empty unless cycles are measured.
    pub(super) visits: Vec<VisitLog>,
    pub(super) workloads: Vec<f64>,
    /// When the running busy period began, and those that ended in the window, if they are measured.
    busy_since: f64,
    pub(super) busy_periods: Vec<f64>,
}

/// The queues of a scope whose cycles or intervisit times are asked for.
pub(super) fn visited_queues(model: &Model, scope: Option<usize>) -> Vec<Option<usize>> {
    let with_cycles = model.groups_of(Metric::Cycle, scope);
    if with_cycles.is_empty() { model.groups_of(Metric::Intervisit, scope) } else { with_cycles }
}

impl WindowLog {
    pub(super) fn new(model: &Model, scope: Option<usize>) -> Self {
        let is_network = model.station_of(scope).is_none();
        let group = |_| CustomerLog { joins: is_network.then(Vec::new), ..CustomerLog::default() };
        Self {
            groups: model.groups().into_iter().map(group).collect(),
            keeps_starts: model.observe.has(Metric::Q) || model.observe.has(Metric::Workload),
            visits: visited_queues(model, scope).into_iter().map(|_| VisitLog::default()).collect(),
            workloads: Vec::new(),
            busy_since: f64::INFINITY,
            busy_periods: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn all(&self) -> &CustomerLog {
        &self.groups[0]
    }

    /// The place among the groups of the first class. One class alone is all.
    #[inline(always)]
    fn first_class(&self) -> usize {
        usize::from(self.groups.len() > 1)
    }

    pub fn classes(&self) -> &[CustomerLog] {
        &self.groups[self.first_class()..]
    }

    #[inline(always)]
    pub(super) fn classes_mut(&mut self) -> &mut [CustomerLog] {
        let first = self.first_class();
        &mut self.groups[first..]
    }

    /// The log of all classes, if it is not that of the only one.
    #[inline(always)]
    pub(super) fn total_mut(&mut self) -> Option<&mut CustomerLog> {
        if self.groups.len() > 1 { self.groups.first_mut() } else { None }
    }

    /// Finds the busy periods that end by `end`. The n-th departure ends one unless customer n + 1 came before it.
    pub(super) fn find_busy_periods(&mut self, end: f64) {
        let all = &self.groups[0];
        let mut since = self.busy_since;
        let mut arrivals = all.arrivals.iter().copied();
        if all.present == 0 {
            since = arrivals.next().unwrap_or(f64::INFINITY);
        }
        // Of those present at the start, only the last to leave can end one.
        let departures = due(&all.departures, end).get(all.present.saturating_sub(1)..).unwrap_or_default();

        self.busy_periods.resize(departures.len() + 1, 0.0);
        let mut ended = 0;
        for &departure in departures {
            // Each length is written, and kept only if the period ends; a branch would be hard to predict.
            let next_arrival = arrivals.next().unwrap_or(f64::INFINITY).to_bits();
            let ends = next_arrival >= departure.to_bits();
            self.busy_periods[ended] = vector::round(departure - since);
            since = f64::from_bits(select_unpredictable(ends, next_arrival, since.to_bits()));
            ended += usize::from(ends);
        }
        self.busy_periods.truncate(ended);
        self.busy_since = since;
    }

    /// How long the busy period that is running at `now` has lasted; 0 if none is, or if they are not measured.
    pub(super) fn age_of_busy_period(&self, now: f64) -> f64 {
        if self.all().present == 0 { 0.0 } else { (now - self.busy_since).max(0.0) }
    }

    /// Forgets the window that ends at `end`.
    pub(super) fn close(&mut self, end: f64) {
        for group in &mut self.groups {
            group.close(end, self.keeps_starts);
        }
        for visits in &mut self.visits {
            visits.cycles.clear();
            visits.intervisits.clear();
        }
        self.workloads.clear();
    }

    /// Moves the origin of time forward to `by`, between two windows.
    pub(super) fn shift(&mut self, by: f64) {
        for group in &mut self.groups {
            for time in group.starts.iter_mut().chain(&mut group.departures) {
                *time -= by;
            }
        }
        for visits in &mut self.visits {
            visits.began = visits.began.map(|time| time - by);
            visits.ended -= by;
        }
        self.busy_since -= by;
    }
}
