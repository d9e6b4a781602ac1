//! Processor sharing: with n present and c servers, each is served at the rate min(1, c/n).
//!
//! All receive the same service, so one running total of it, and the total at which each is done, suffice.

use super::slot_heap::{Slab, SlotHeap};
use super::{Discipline, Floor, Job};
use crate::model::Station;
use crate::numerics::vector;
use crate::sim::reusing_clone;

#[derive(Debug, Default)]
pub(super) struct Sharing {
    servers: f64,
    speed: f64,
    jobs: Slab,
    admitted: Vec<usize>,
    done_at: SlotHeap<f64>,
    /// The running total at `since`, and how fast it grows.
    received: f64,
    since: f64,
    rate: f64,
}

reusing_clone!(Sharing { servers, speed, jobs, admitted, done_at, received, since, rate });

impl Sharing {
    pub fn new(station: &Station) -> Self {
        let speed = station.speeds.first().copied().unwrap_or(1.0);
        Self { servers: station.capacity() / speed, speed, ..Self::default() }
    }

    fn advance(&mut self, now: f64) {
        self.received = if self.done_at.len() == 0 { 0.0 } else { self.received + self.rate * (now - self.since) };
        self.since = now;
    }
}

impl Discipline for Sharing {
    fn arrive(&mut self, job: Job, _: &mut Floor) {
        self.admitted.push(self.jobs.insert(job));
    }

    fn dispatch(&mut self, floor: &mut Floor) {
        self.advance(floor.now);
        for slot in self.admitted.drain(..) {
            let job = self.jobs.get(slot);
            floor.start(job);
            self.done_at.push(self.received + job.remaining, slot);
        }
        self.rate = self.speed * (self.servers / self.done_at.len() as f64).min(1.0);
    }

    fn next_event(&self) -> f64 {
        let left = |(total, _): (f64, usize)| vector::round((total - self.received).max(0.0) / self.rate);
        self.since + self.done_at.first().map_or(f64::INFINITY, left)
    }

    fn finish(&mut self, floor: &mut Floor) {
        // Decided on the old footing, so that rounding cannot leave a customer who is due unfinished.
        let due = floor.now + floor.plan.clock.slack;
        while let Some((_, slot)) = self.done_at.first().filter(|_| self.next_event() <= due) {
            self.done_at.remove(slot);
            floor.depart(self.jobs.remove(slot));
        }
        self.advance(floor.now);
    }

    fn present(&self) -> usize {
        self.jobs.len()
    }

    fn work_rate(&self) -> f64 {
        self.speed * self.servers.min(self.done_at.len() as f64)
    }

    fn each_job(&mut self, visit: &mut dyn FnMut(&mut Job)) {
        self.jobs.each(visit);
    }

    fn shift(&mut self, by: f64) {
        let received = std::mem::take(&mut self.received);
        self.done_at.each_key(|total| *total -= received);
        self.since -= by;
    }
}
