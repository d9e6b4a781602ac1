//! What happened in one scope during one window of a steady-state path, as plain lists of times. Every engine fills
//! the same lists, and those who read them know no engine.

use std::hint::select_unpredictable;

use super::draw_sums::DrawSums;
use super::random_streams::ArrivalState;
use crate::dist::Dist;
use crate::model::{Class, Feature, Model, Observe};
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
    /// When waits end, by a start or by giving up. Empty unless the log keeps starts.
    pub(super) starts: Vec<f64>,
    pub(super) departures: Vec<f64>,
    /// `None` unless busy servers are counted, and starts and departures do not tell them.
    pub(super) servers: Option<ServerLog>,
    /// How many were present when each of those came who were not admitted.
    pub(super) found_by_lost: Vec<usize>,
    /// The same for the admitted; `None` where the order of the instants tells it.
    pub(super) found: Option<Vec<usize>>,
    /// These and the next three are kept by class only, for the admitted.
    pub waits: Vec<f64>,
    pub sojourns: Vec<f64>,
    /// Beside each of those, the state in which the customer's arrival left its stream. Empty unless a monitor asks.
    pub states_of_waits: Vec<ArrivalState>,
    pub states_of_sojourns: Vec<ArrivalState>,
    /// `None` unless their times are asked for and others can be admitted too.
    pub(super) served: Option<ServedTimes>,
    pub(super) abandoned: usize,
    /// For a whole network: those who were lost past its first station.
    pub(super) lost_on_the_way: usize,
    /// At the window's start.
    pub(super) present: usize,
    pub(super) waiting: usize,
    pub(super) busy: usize,
}

/// When servers took customers, and when they were freed.
#[derive(Debug, Default)]
pub(super) struct ServerLog {
    pub taken: Vec<f64>,
    pub freed: Vec<f64>,
}

#[derive(Debug, Default)]
pub(super) struct ServedTimes {
    pub waits: Vec<f64>,
    pub sojourns: Vec<f64>,
}

impl CustomerLog {
    pub(super) fn joins(&self) -> &[f64] {
        self.joins.as_ref().unwrap_or(&self.arrivals)
    }

    pub(super) fn servers_taken(&self) -> &[f64] {
        self.servers.as_ref().map_or(&self.starts, |servers| &servers.taken)
    }

    pub(super) fn servers_freed(&self) -> &[f64] {
        self.servers.as_ref().map_or(&self.departures, |servers| &servers.freed)
    }

    pub(super) fn served_waits(&self) -> &[f64] {
        self.served.as_ref().map_or(&self.waits, |served| &served.waits)
    }

    pub(super) fn served_sojourns(&self) -> &[f64] {
        self.served.as_ref().map_or(&self.sojourns, |served| &served.sojourns)
    }

    /// For an engine that logs nothing ahead of its clock.
    pub(super) fn present_now(&self) -> usize {
        self.present + self.arrivals.len() - self.departures.len()
    }

    fn close(&mut self, end: f64, keeps_starts: bool, counts_busy: bool) {
        if counts_busy {
            let taken = count_due(self.servers_taken(), end);
            let freed = count_due(self.servers_freed(), end);
            self.busy = self.busy + taken - freed;
            if let Some(servers) = &mut self.servers {
                servers.taken.drain(..taken);
                servers.freed.drain(..freed);
            }
        }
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
        self.found_by_lost.clear();
        self.abandoned = 0;
        self.lost_on_the_way = 0;
        if let Some(joins) = &mut self.joins {
            joins.clear();
        }
        if let Some(found) = &mut self.found {
            found.clear();
        }
        if let Some(served) = &mut self.served {
            served.waits.clear();
            served.sojourns.clear();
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
    /// Only the number waiting, the workload and the busy servers need the instants at which services start.
    pub(super) keeps_starts: bool,
    pub(super) counts_busy: bool,
    /// By queue; empty unless cycles are measured.
    pub(super) visits: Vec<VisitLog>,
    pub(super) workloads: Vec<f64>,
    /// When the running busy period began, and those that ended in the window, if they are measured.
    busy_since: f64,
    pub(super) busy_periods: Vec<f64>,
    /// `None` unless controls are being collected. The sums go on from window to window.
    pub(super) draws: Option<DrawSums>,
}

/// The queues of a scope whose cycles or intervisit times are asked for.
pub(super) fn visited_queues(model: &Model, scope: Option<usize>) -> Vec<Option<usize>> {
    let with_cycles = model.groups_of(Metric::Cycle, scope);
    if with_cycles.is_empty() { model.groups_of(Metric::Intervisit, scope) } else { with_cycles }
}

/// By the features and not the keys, as the fast paths are chosen: they log no servers.
fn may_break_a_service(model: &Model) -> bool {
    use Feature::{InterruptingShifts, ProcessorSharing, RepeatDifferent, RepeatIdentical, Resume, ShortestRemaining};
    let features = model.features();
    [Resume, ShortestRemaining, RepeatDifferent, RepeatIdentical, ProcessorSharing, InterruptingShifts]
        .into_iter()
        .any(|feature| features.has(feature))
}

pub(super) fn sees_levels(observe: &Observe) -> bool {
    observe.has(Metric::LArrival) || observe.has(Metric::LDeparture)
}

/// Whether an arrival can follow a late departure of its own instant, in a later round.
fn has_late_arrivals(model: &Model, scope: Option<usize>) -> bool {
    let can_be_instant = |station: usize| model.services_at(station).any(Dist::can_be_zero);
    model.acts_upstream() && scope.is_some_and(|station| can_be_instant(station) || model.has_blocking())
}

impl WindowLog {
    pub(super) fn new(model: &Model, scope: Option<usize>) -> Self {
        let is_network = model.station_of(scope).is_none();
        let observe = &model.observe;
        let counts_busy = observe.has_any(&[Metric::Busy, Metric::Utilization]);
        let serves_the_admitted = !is_network && !model.classes.iter().any(Class::is_impatient);
        // A station is then at work on each customer from its start to its departure.
        let is_plain = serves_the_admitted && !model.has_blocking() && !may_break_a_service(model);
        let notes_what_is_found = !is_network && sees_levels(observe) && has_late_arrivals(model, scope);
        let group = |_| CustomerLog {
            joins: is_network.then(Vec::new),
            found: notes_what_is_found.then(Vec::new),
            servers: (counts_busy && !is_plain).then(ServerLog::default),
            served: (observe.has_any(Metric::OF_THE_SERVED) && !serves_the_admitted).then(ServedTimes::default),
            ..CustomerLog::default()
        };
        Self {
            groups: model.groups().into_iter().map(group).collect(),
            keeps_starts: observe.has_any(&[Metric::Q, Metric::Workload]) || (counts_busy && is_plain),
            counts_busy,
            visits: visited_queues(model, scope).into_iter().map(|_| VisitLog::default()).collect(),
            workloads: Vec::new(),
            busy_since: f64::INFINITY,
            busy_periods: Vec::new(),
            draws: None,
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
            group.close(end, self.keeps_starts, self.counts_busy);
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
            let of_servers =
                group.servers.iter_mut().flat_map(|servers| servers.taken.iter_mut().chain(&mut servers.freed));
            for time in group.starts.iter_mut().chain(&mut group.departures).chain(of_servers) {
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
