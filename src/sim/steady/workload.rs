//! The workload of a fast path at evenly spaced instants.
//!
//! Each arrival, start and departure changes the entry of the next instant, so nothing has to be merged.

use super::class_queue::ClassQueue;
use super::engine::{Sampling, Window};
use crate::numerics::vector;
use crate::sim::window_log::{WindowLog, due};

/// What changes from one instant to the next.
#[derive(Debug, Clone, Copy, Default)]
struct Change {
    work: f64,
    serving: f64,
}

/// The instants at which the workload is sampled, and then the window's end.
#[derive(Clone, Copy)]
struct SampleInstants {
    sampling: Sampling,
    end: f64,
    /// One spacing before the first, and half a tick later so that no event lies on an edge.
    origin: f64,
    per_tick: f64,
}

impl SampleInstants {
    fn new(window: Window, sampling: Sampling) -> Self {
        Self {
            sampling,
            end: window.to,
            origin: sampling.first - sampling.spacing + 0.5,
            per_tick: 1.0 / sampling.spacing,
        }
    }

    fn count(self) -> usize {
        self.sampling.count + 1
    }

    #[inline(always)]
    fn at(self, index: usize) -> f64 {
        vector::min(self.sampling.instant(index), self.end)
    }

    /// The first that is not before `time`.
    #[inline(always)]
    fn next_from(self, time: f64) -> usize {
        // Through 32 bits, which convert in one instruction.
        let index = ((time - self.origin) * self.per_tick) as i32;
        (index as usize).min(self.sampling.count)
    }
}

#[derive(Debug)]
pub(super) struct WorkloadSampler {
    opens: f64,
    /// At the start of the window: the work of the customers, and how many are being served.
    work: f64,
    serving: f64,
    changes: Vec<Change>,
    /// For one server who never rests: when all work so far will be done, and when the last who has come by each
    /// instant leaves.
    cleared: f64,
    last_departures: Vec<f64>,
}

impl WorkloadSampler {
    pub fn new(opens: f64) -> Self {
        Self { opens, work: 0.0, serving: 0.0, changes: Vec::new(), cleared: opens, last_departures: Vec::new() }
    }

    /// For one class at one server who works whenever there is work: the workload lasts until the last who has come
    /// leaves.
    pub fn sample_in_order(&mut self, window: Window, sampling: Sampling, queue: &ClassQueue, log: &mut WindowLog) {
        let instants = SampleInstants::new(window, sampling);
        self.last_departures.clear();
        self.last_departures.resize(instants.count(), 0.0);
        let last_departures = &mut self.last_departures[..=sampling.count];
        let served = queue.starts.iter().zip(&queue.services);
        for (&arrival, (start, service)) in queue.arrivals[..queue.started].iter().zip(served) {
            last_departures[instants.next_from(arrival)] = start + service;
        }
        for (index, &departure) in last_departures.iter().enumerate() {
            self.cleared = vector::max(self.cleared, departure);
            log.workloads.push(vector::max(self.cleared - instants.at(index), 0.0));
        }
        log.workloads.truncate(sampling.count);
    }

    /// For any fast path, from the work that comes and the servers that are busy.
    pub fn sample(&mut self, window: Window, sampling: Sampling, queues: &[ClassQueue], log: &mut WindowLog) {
        let instants = SampleInstants::new(window, sampling);
        self.find_changes(instants, queues, log);
        let mut earlier = window.from;
        for (index, change) in self.changes.iter().enumerate() {
            let now = instants.at(index);
            self.work += change.work - self.serving * (now - earlier);
            self.serving += change.serving;
            log.workloads.push(vector::max(self.work, 0.0) + vector::max(self.opens - now, 0.0));
            earlier = now;
        }
        log.workloads.truncate(sampling.count);
    }

    fn find_changes(&mut self, instants: SampleInstants, queues: &[ClassQueue], log: &WindowLog) {
        self.changes.clear();
        self.changes.resize(instants.count(), Change::default());
        let changes = &mut self.changes[..=instants.sampling.count];
        for queue in queues {
            let services = &queue.services[queue.fresh.clone()];
            for (&arrival, service) in queue.arrivals[queue.fresh.clone()].iter().zip(services) {
                changes[instants.next_from(arrival)].work += service;
            }
        }
        for (times, more_serving) in [(&log.all().starts, 1.0), (&log.all().departures, -1.0)] {
            for &time in due(times, instants.end) {
                let index = instants.next_from(time);
                changes[index].work -= more_serving * (instants.at(index) - time);
                changes[index].serving += more_serving;
            }
        }
    }

    pub fn shift(&mut self, by: f64) {
        self.opens -= by;
        self.cleared -= by;
    }
}
