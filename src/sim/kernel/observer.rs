//! What the kernel shows of a path. Observers are type parameters, so what one ignores costs nothing.

use super::job::Job;

#[derive(Debug, Clone, Copy)]
pub(in crate::sim) struct Departure {
    pub time: f64,
    /// It ends a service of no length, and so follows the arrivals of its instant.
    pub is_late: bool,
}

pub(in crate::sim) trait Observer {
    /// Whether it is only ever shown a system of one station, which the kernel then need not look up.
    const SEES_ONE_STATION: bool = false;

    /// At a station, from outside or from another one.
    fn arrives(&mut self, _job: &Job) {}
    /// The first start of a visit's service only.
    fn starts(&mut self, _job: &Job) {}
    /// From a station.
    fn departs(&mut self, _job: &Job, _departure: Departure) {}
    /// From the system, just after it departs from its last station.
    fn leaves(&mut self, _job: &Job, _departure: Departure) {}
    /// A server who makes rounds comes to a queue.
    fn visit_begins(&mut self, _station: usize, _queue: usize, _time: f64) {}
    fn visit_ends(&mut self, _station: usize, _queue: usize, _time: f64) {}
}

pub(in crate::sim) struct Unobserved;

impl Observer for Unobserved {}
