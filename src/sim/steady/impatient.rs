//! The fast path for one class that gives up, first come first served.
//!
//! Nobody who comes later can delay a customer, so its fate is known when it arrives: it is served if the first free
//! server comes within its patience, and else leaves the servers as they were.

use super::class_queue::ClassQueue;
use super::engine::{Engine, Sampling, Window};
use super::instants::{Pending, Sorter, append_times};
use crate::sim::context::Context;
use crate::sim::draw_sums::DrawSums;
use crate::sim::fifo_servers::FifoServers;
use crate::sim::halt::Halt;
use crate::sim::window_log::{CustomerLog, LATE, WindowLog};

/// They stand in the place of a class, so that at one instant those who give up sort after those who were served.
const SERVED: usize = 0;
const ABANDONED: usize = 1;

pub(super) struct Impatient {
    queue: ClassQueue,
    opens: f64,
    servers: FifoServers,
    sorter: Sorter,
    /// The departures, and the ends of waits, that lie past the windows so far.
    departures: Vec<Pending>,
    ends_of_waits: Vec<Pending>,
}

impl Impatient {
    pub fn new(context: &mut Context) -> Self {
        let queue = ClassQueue::new(context, 0);
        let opens = context.random.setup(0);
        let mut servers = FifoServers::new(context.plan.model.stations[0].servers);
        servers.open_at(opens);
        Self { queue, opens, servers, sorter: Sorter::default(), departures: Vec::new(), ends_of_waits: Vec::new() }
    }

    fn decide_fates(&mut self, context: &mut Context, log: &mut CustomerLog, keeps_starts: bool) {
        let fresh = self.queue.fresh.clone();
        let customers = self.queue.arrivals[fresh.clone()].iter().zip(&self.queue.services[fresh]);
        for ((&arrival, &service), work_found) in customers.zip(&mut self.queue.work_found) {
            *work_found = self.servers.work_at(arrival);
            let patience = context.random.patience(0, 0).unwrap_or(f64::INFINITY);
            let start = self.servers.start(arrival);
            let mut wait = start - arrival;
            let departure = if wait <= patience {
                self.servers.occupy(start + service);
                log_served(log, start, wait, service);
                Pending { time: start + service, class: SERVED }
            } else {
                wait = patience;
                log.abandoned += 1;
                Pending { time: arrival + patience, class: ABANDONED }
            };
            log.waits.push(wait);
            log.sojourns.push(departure.time - arrival);
            self.departures.push(departure);
            if keeps_starts {
                self.ends_of_waits.push(Pending { time: arrival + wait, ..departure });
            }
        }
    }

    fn log_instants(&mut self, end: f64, log: &mut CustomerLog) {
        append_times(self.sorter.sort_due(&mut self.ends_of_waits, end), &mut log.starts);
        let departures = self.sorter.sort_due(&mut self.departures, end);
        let lateness = |class: usize| LATE * f64::from(class == ABANDONED);
        log.departures.extend(departures.iter().map(|departure| departure.time() + lateness(departure.class())));
        if let Some(servers) = &mut log.servers {
            let served = departures.iter().filter(|departure| departure.class() == SERVED);
            servers.freed.extend(served.map(|departure| departure.time()));
        }
    }
}

#[inline(always)]
fn log_served(log: &mut CustomerLog, start: f64, wait: f64, service: f64) {
    if let Some(servers) = &mut log.servers {
        servers.taken.push(start);
    }
    if let Some(served) = &mut log.served {
        served.waits.push(wait);
        served.sojourns.push(wait + service);
    }
}

impl Engine for Impatient {
    /// The workload is never asked of this path.
    fn advance(
        &mut self,
        window: Window,
        _: Option<Sampling>,
        context: &mut Context,
        logs: &mut [WindowLog],
    ) -> Result<(), Halt> {
        let keeps_starts = logs[0].keeps_starts;
        let log = &mut logs[0].groups[0];
        self.queue.draw_through(window.to, context, 0);
        log.arrivals.extend_from_slice(&self.queue.arrivals[self.queue.fresh.clone()]);
        self.decide_fates(context, log, keeps_starts);
        self.log_instants(window.to, log);
        if let Some(draws) = &mut logs[0].draws {
            self.queue.add_draws(0, &self.queue.work_found, draws);
        }
        self.queue.started = self.queue.fresh.end;
        self.queue.forget_started();
        Ok(())
    }

    fn work_at(&self, now: f64, draws: &mut DrawSums) -> f64 {
        draws.schedule([self.queue.first_to_come()].into_iter());
        self.servers.work_at(now)
    }

    fn opens(&self) -> f64 {
        self.opens
    }

    fn shift(&mut self, by: f64) {
        self.queue.shift(by);
        for pending in self.departures.iter_mut().chain(&mut self.ends_of_waits) {
            pending.time -= by;
        }
        self.servers.shift(by);
    }
}
