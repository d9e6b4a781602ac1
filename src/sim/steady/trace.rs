//! What happened in one scope during one window, as plain lists of times. Every engine fills the same lists,
//! and the observers know no engine.

use crate::model::Model;
use crate::numerics::vector;
use crate::table::Metric;

/// Added to the time of a departure that follows the arrivals of its instant, so that it sorts after them.
pub(super) const LATE: f64 = 0.25;

/// The customers of one class, or of all. Lists of instants rise, and may reach past the window's end.
#[derive(Debug, Default)]
pub(crate) struct Flow {
    pub(super) arrivals: Vec<f64>,
    /// For a whole series: the arrivals at any station's queue.
    pub(super) joins: Option<Vec<f64>>,
    pub(super) starts: Vec<f64>,
    pub(super) departures: Vec<f64>,
    /// Kept by class only.
    pub waits: Vec<f64>,
    pub sojourns: Vec<f64>,
    /// At the window's start.
    pub(super) present: usize,
    pub(super) waiting: usize,
}

/// The visits to one queue.
#[derive(Debug, Default)]
pub(super) struct Visits {
    began: Option<f64>,
    ended: f64,
    pub cycles: Vec<f64>,
    pub intervisits: Vec<f64>,
}

#[derive(Debug)]
pub(crate) struct Trace {
    /// All classes together, then each if there are several.
    pub(super) flows: Vec<Flow>,
    /// By queue; empty unless cycles are measured.
    pub(super) visits: Vec<Visits>,
    pub(super) workloads: Vec<f64>,
    /// When the running busy period began, and those that ended in the window, if they are measured.
    busy_since: f64,
    pub(super) busy_periods: Vec<f64>,
}

/// How many of the rising `times` fall in a window that ends at `end`.
pub(super) fn due(times: &[f64], end: f64) -> usize {
    times.partition_point(|&time| time <= end + 2.0 * LATE)
}

impl Visits {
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

impl Flow {
    pub(super) fn joins(&self) -> &[f64] {
        self.joins.as_ref().unwrap_or(&self.arrivals)
    }

    fn close(&mut self, end: f64) {
        self.waiting = self.waiting + self.joins().len() - self.starts.drain(..due(&self.starts, end)).len();
        self.present = self.present + self.arrivals.len() - self.departures.drain(..due(&self.departures, end)).len();
        [&mut self.arrivals, &mut self.waits, &mut self.sojourns]
            .into_iter()
            .chain(&mut self.joins)
            .for_each(Vec::clear);
    }
}

impl Trace {
    pub(super) fn new(model: &Model, scope: Option<usize>) -> Self {
        let station = model.station_of(scope);
        let flow = |_| Flow { joins: station.is_none().then(Vec::new), ..Flow::default() };
        let queues = model.groups_of(Metric::Cycle, scope).len().max(model.groups_of(Metric::Intervisit, scope).len());
        Self {
            flows: model.groups().into_iter().map(flow).collect(),
            visits: (0..queues).map(|_| Visits::default()).collect(),
            workloads: Vec::new(),
            busy_since: f64::INFINITY,
            busy_periods: Vec::new(),
        }
    }

    /// The place among the flows of the first class.
    pub(super) fn first_class(&self) -> usize {
        usize::from(self.flows.len() > 1)
    }

    pub fn classes(&self) -> &[Flow] {
        &self.flows[self.first_class()..]
    }

    /// Finds the busy periods that end by `end`. The n-th departure ends one unless customer n + 1 came before it.
    pub(super) fn find_busy_periods(&mut self, end: f64) {
        let (all, lengths) = (&self.flows[0], &mut self.busy_periods);
        let mut since =
            if all.present == 0 { all.arrivals.first().copied().unwrap_or(f64::INFINITY) } else { self.busy_since };
        let departures =
            all.departures[..due(&all.departures, end)].get(all.present.saturating_sub(1)..).unwrap_or_default();
        let next_arrivals = all.arrivals.get(usize::from(all.present == 0)..).unwrap_or_default();
        lengths.resize(departures.len() + 1, 0.0);
        let mut ended = 0;
        let mut pass = |departure: f64, next: f64| {
            lengths[ended] = vector::round(departure - since);
            let ends = next.to_bits() >= departure.to_bits();
            since = f64::from_bits(std::hint::select_unpredictable(ends, next.to_bits(), since.to_bits()));
            ended += usize::from(ends);
        };
        departures.iter().zip(next_arrivals).for_each(|(&departure, &next)| pass(departure, next));
        departures.get(next_arrivals.len()).into_iter().for_each(|&departure| pass(departure, f64::INFINITY));
        lengths.truncate(ended);
        self.busy_since = since;
    }

    /// Forgets the window that ends at `end`.
    pub(super) fn close(&mut self, end: f64) {
        self.flows.iter_mut().for_each(|flow| flow.close(end));
        self.visits.iter_mut().flat_map(|visits| [&mut visits.cycles, &mut visits.intervisits]).for_each(Vec::clear);
        self.workloads.clear();
    }

    pub(super) fn shift(&mut self, by: f64) {
        let instants = self.flows.iter_mut().flat_map(|flow| flow.starts.iter_mut().chain(&mut flow.departures));
        let visits = self.visits.iter_mut().flat_map(|visits| visits.began.iter_mut().chain([&mut visits.ended]));
        instants.chain(visits).chain([&mut self.busy_since]).for_each(|time| *time -= by);
    }
}
