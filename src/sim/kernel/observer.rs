//! What the kernel shows of a path. Observers are type parameters, so what one ignores costs nothing.

use super::job::Job;

/// How a visit or a whole stay ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Served,
    Abandoned,
    Lost,
}

#[derive(Debug, Clone, Copy)]
pub(in crate::sim) struct Departure {
    pub time: f64,
    /// It follows the arrivals of its instant, as all do but the end of a service that has taken time.
    pub is_late: bool,
    pub ending: Ending,
}

impl Departure {
    /// At the end of a service that has taken time.
    #[inline(always)]
    pub fn at(time: f64) -> Self {
        Self { time, is_late: false, ending: Ending::Served }
    }
}

pub(in crate::sim) trait Observer {
    /// Whether it is only ever shown a system of one station, which the kernel then need not look up.
    const SEES_ONE_STATION: bool = false;

    /// At a station that admits it, from outside or from another one.
    fn arrives(&mut self, _job: &Job) {}
    /// At a station that does not. One who came from another station then leaves the system.
    fn finds_no_room(&mut self, _job: &Job) {}
    /// The first start of a visit's service only.
    fn starts(&mut self, _job: &Job) {}
    /// From a station. One who gives up has had no start, and its wait ends here.
    fn departs(&mut self, _job: &Job, _departure: Departure) {}
    /// From the system, just after it departs from its last station.
    fn leaves(&mut self, _job: &Job, _departure: Departure) {}
    /// Whether it wants the next two, which are for a system of one station.
    fn notes_draws(&self) -> bool {
        false
    }
    /// One comes from outside and finds so much work ahead, and the `next` of its class is drawn.
    fn draws_gap(&mut self, _class: usize, _now: f64, _next: f64, _work: f64) {}
    /// A server who makes rounds leaves so much work behind, for an absence that ends at this queue.
    fn sets_out(&mut self, _queue: usize, _now: f64, _absence: f64, _work: f64) {}

    /// Whether it wants the next two.
    fn counts_busy_servers(&self) -> bool {
        false
    }
    /// At each start of a service, and when it is resumed. A server that is shared is taken for the first class.
    fn takes_server(&mut self, _station: usize, _class: usize, _time: f64) {}
    fn frees_server(&mut self, _station: usize, _class: usize, _time: f64) {}
    /// A server who makes rounds comes to a queue.
    fn visit_begins(&mut self, _station: usize, _queue: usize, _time: f64) {}
    fn visit_ends(&mut self, _station: usize, _queue: usize, _time: f64) {}
}

pub(in crate::sim) struct Unobserved;

impl Observer for Unobserved {}
