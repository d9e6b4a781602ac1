//! FIFO, priority and LCFS: servers take the waiting customer of best rank, and under preemption a better
//! customer displaces the worst in service. A customer keeps its server until it ends or is displaced.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::slot_heap::{Slab, SlotHeap};
use super::{Discipline, Floor, Job};
use crate::model::{self, Preemption, Station};
use crate::numerics::vector;
use crate::sim::reusing_clone;

/// A rank is a priority level above a number of arrival.
const LEVEL_SHIFT: u32 = 50;

#[derive(Debug, Default)]
pub(super) struct Ranked {
    jobs: Slab,
    arrivals: u64,
    /// The level of each class, where the order of priority is drawn afresh for each busy period.
    levels: Vec<u64>,
    waiting: BinaryHeap<Reverse<(u64, usize)>>,
    /// Those in service, by time of ending and rank; each with its server and when it began.
    ending: SlotHeap<(f64, u64)>,
    services: Vec<(usize, f64)>,
    /// Those in service, worst rank first. Kept only under preemption.
    displaceable: SlotHeap<Reverse<u64>>,
    /// Free servers of unequal speeds, fastest first.
    free: BinaryHeap<Reverse<usize>>,
    work_rate: f64,
}

reusing_clone!(Ranked { jobs, arrivals, levels, waiting, ending, services, displaceable, free, work_rate });

impl Ranked {
    pub fn new(station: &Station) -> Self {
        Self { free: (0..station.speeds.len()).map(Reverse).collect(), ..Self::default() }
    }

    fn rank(&mut self, job: &Job, floor: &mut Floor) -> u64 {
        let station = &floor.plan.model.stations[floor.station];
        if !station.orders.is_empty() && self.jobs.len() == 0 {
            let (_, order) = &station.orders[floor.supply.choices.choose(station.orders.iter().map(|order| order.0))];
            self.levels.resize(order.len(), 0);
            order.iter().zip(0..).for_each(|(&class, level)| self.levels[class] = level);
        }
        self.arrivals += 1;
        match station.discipline {
            model::Discipline::Priority => {
                self.levels.get(job.class).unwrap_or(&(job.class as u64)) << LEVEL_SHIFT | self.arrivals
            }
            model::Discipline::Lcfs => !self.arrivals,
            _ => self.arrivals,
        }
    }

    fn serve(&mut self, rank: u64, slot: usize, station: &Station, floor: &mut Floor) {
        let server = self.free.pop().map_or(0, |server| server.0);
        let (job, speed) = (self.jobs.get(slot), speed(station, server));
        floor.start(job);
        self.ending.push((floor.now + vector::round(job.remaining / speed), rank), slot);
        self.services.resize(self.services.len().max(slot + 1), (0, 0.0));
        self.services[slot] = (server, floor.now);
        self.work_rate += speed;
        if station.preemption != Preemption::None {
            self.displaceable.push(Reverse(rank), slot);
        }
    }

    /// Frees a customer's server, and gives the work that it did.
    fn release(&mut self, slot: usize, station: &Station, now: f64) -> f64 {
        let (server, since) = self.services[slot];
        self.ending.remove(slot);
        if station.preemption != Preemption::None {
            self.displaceable.remove(slot);
        }
        if !station.speeds.is_empty() {
            self.free.push(Reverse(server));
        }
        self.work_rate = if self.ending.len() == 0 { 0.0 } else { self.work_rate - speed(station, server) };
        (now - since) * speed(station, server)
    }

    fn displace(&mut self, rank: u64, slot: usize, station: &Station, floor: &mut Floor) {
        let done = self.release(slot, station, floor.now);
        let job = self.jobs.get(slot);
        match station.preemption {
            Preemption::RepeatIdentical => floor.work += done,
            Preemption::RepeatDifferent => job.work = f64::NAN,
            Preemption::Resume | Preemption::None => job.remaining = (job.remaining - done).max(0.0),
        }
        self.waiting.push(Reverse((rank, slot)));
    }
}

fn speed(station: &Station, server: usize) -> f64 {
    station.speeds.get(server).copied().unwrap_or(1.0)
}

impl Discipline for Ranked {
    fn arrive(&mut self, job: Job, floor: &mut Floor) {
        let rank = self.rank(&job, floor);
        self.waiting.push(Reverse((rank, self.jobs.insert(job))));
    }

    fn dispatch(&mut self, floor: &mut Floor) {
        let station = &floor.plan.model.stations[floor.station];
        while let Some(&Reverse((rank, slot))) = self.waiting.peek() {
            if Some(self.ending.len()) == station.servers {
                match self.displaceable.first() {
                    Some((Reverse(worst), displaced)) if worst > rank => {
                        self.displace(worst, displaced, station, floor)
                    }
                    _ => return,
                }
            }
            self.waiting.pop();
            self.serve(rank, slot, station, floor);
        }
    }

    fn next_event(&self) -> f64 {
        self.ending.first().map_or(f64::INFINITY, |((time, _), _)| time)
    }

    fn finish(&mut self, floor: &mut Floor) {
        let (station, due) = (&floor.plan.model.stations[floor.station], floor.now + floor.plan.clock.slack);
        while let Some((_, slot)) = self.ending.first().filter(|((time, _), _)| *time <= due) {
            self.release(slot, station, floor.now);
            floor.depart(self.jobs.remove(slot));
        }
    }

    fn present(&self) -> usize {
        self.jobs.len()
    }

    fn work_rate(&self) -> f64 {
        self.work_rate
    }

    fn each_job(&mut self, visit: &mut dyn FnMut(&mut Job)) {
        self.jobs.each(visit);
    }

    fn shift(&mut self, by: f64) {
        self.ending.each_key(|(time, _)| *time -= by);
        self.services.iter_mut().for_each(|(_, since)| *since -= by);
    }
}
