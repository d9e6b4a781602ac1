//! When each customer starts, first come first served and under priority.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::class_queue::ClassQueue;
use super::instants::ClassInstant;
use crate::numerics::scan::{NOTHING, WIDTH, last_lane, running_max, running_sum};
use crate::numerics::vector;
use crate::sim::fifo_servers::FifoServers;

/// The services of all classes that start in one window, in order.
#[derive(Debug, Default)]
pub(super) struct ServiceOrder {
    /// The first `count` of each list are in use.
    starts: Vec<f64>,
    departures: Vec<f64>,
    count: usize,
}

impl ServiceOrder {
    /// Empties it, with room for all who could start.
    pub fn prepare(&mut self, queues: &[ClassQueue]) {
        let most: usize = queues.iter().map(|queue| queue.fresh.end).sum();
        if self.starts.len() < most {
            self.starts.resize(most, 0.0);
            self.departures.resize(most, 0.0);
        }
        self.count = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, start: f64, departure: f64) {
        self.starts[self.count] = start;
        self.departures[self.count] = departure;
        self.count += 1;
    }

    /// The places for the next starts and departures.
    #[inline(always)]
    pub fn unused(&mut self) -> (&mut [f64], &mut [f64]) {
        (&mut self.starts[self.count..], &mut self.departures[self.count..])
    }

    #[inline(always)]
    pub fn count_as_used(&mut self, places: usize) {
        self.count += places;
    }

    pub fn starts(&self) -> &[f64] {
        &self.starts[..self.count]
    }

    /// They rise only if there is one server.
    pub fn departures(&self) -> &[f64] {
        &self.departures[..self.count]
    }
}

/// One class, first come first served. With `notes_work`, the queue gets the work that each finds.
pub(super) fn in_order(queue: &mut ClassQueue, servers: &mut FifoServers, notes_work: bool) {
    queue.started = queue.fresh.end;
    let starts = &mut queue.starts[..queue.started];
    let arrivals = &queue.arrivals[..queue.started];
    let services = &queue.services[..queue.started];
    let done = if servers.is_single() {
        dispatch!(vector::level(), simd => lindley_in_vectors(simd, arrivals, services, starts, servers))
    } else {
        0
    };
    for customer in done..starts.len() {
        if notes_work {
            queue.work_found[customer] = servers.work_at(arrivals[customer]);
        }
        starts[customer] = servers.start(arrivals[customer]);
        servers.occupy(starts[customer] + services[customer]);
    }
}

/// Lindley's recursion for eight customers to a step. Gives how many it has started.
///
/// Take from each arrival the services before it in the step. The greatest such time up to a customer, or else the time
/// at which the server was free, is when unbroken work up to that customer would have begun.
#[inline(always)]
fn lindley_in_vectors<S: Simd>(
    simd: S,
    arrivals: &[f64],
    services: &[f64],
    starts: &mut [f64],
    server: &mut FifoServers,
) -> usize {
    let (arrivals, _) = arrivals.as_chunks::<WIDTH>();
    let (services, _) = services.as_chunks::<WIDTH>();
    let (starts, _) = starts.as_chunks_mut::<WIDTH>();
    let mut free = f64x8::splat(simd, server.first_free());
    for ((arrivals, services), starts) in arrivals.iter().zip(services).zip(starts) {
        let work_through = running_sum(f64x8::load_array_ref(simd, services));
        let work_before = work_through.shift_elements_right::<1>(NOTHING);
        let unbroken_from = running_max(f64x8::load_array_ref(simd, arrivals) - work_before);
        (unbroken_from.max(free) + work_before).store_array(starts);
        free = last_lane(simd, unbroken_from).max(free) + last_lane(simd, work_through);
    }
    server.occupy(free[0]);
    WIDTH * arrivals.len()
}

/// Several classes, first come first served.
pub(super) fn merged_in_order(
    queues: &mut [ClassQueue],
    arrivals: &[ClassInstant],
    servers: &mut FifoServers,
    notes_work: bool,
    order: &mut ServiceOrder,
) {
    for &arrival in arrivals {
        let queue = &mut queues[arrival.class()];
        if notes_work {
            queue.work_found[queue.started] = servers.work_at(arrival.time());
        }
        let start = servers.start(arrival.time());
        let departure = queue.start_next(start);
        servers.occupy(departure);
        order.push(start, departure);
    }
}

/// One server without preemption: the first class that has someone waiting goes next, or else the first to come.
pub(super) fn by_priority(queues: &mut [ClassQueue], server: &mut FifoServers, end: f64, order: &mut ServiceOrder) {
    let free = match queues {
        [high, low] => by_two_priorities(high, low, server.first_free(), end, order),
        _ => by_many_priorities(queues, server.first_free(), end, order),
    };
    server.occupy(free);
}

/// Gives when the server is free after the last service that starts by `end`.
fn by_many_priorities(queues: &mut [ClassQueue], mut free: f64, end: f64, order: &mut ServiceOrder) -> f64 {
    while free <= end {
        match queues.iter_mut().find(|queue| queue.next_arrival() <= free) {
            Some(queue) => {
                let start = free;
                free = queue.start_next(start);
                order.push(start, free);
            }
            None => free = queues.iter().map(ClassQueue::next_arrival).fold(f64::INFINITY, vector::min),
        }
    }
    free
}

/// Integers can be chosen between without a jump. These sort as the times do, but for two negative ones, which are
/// never compared here.
#[inline(always)]
fn bits(time: f64) -> i64 {
    time.to_bits().cast_signed()
}

#[inline(always)]
fn time(bits: i64) -> f64 {
    f64::from_bits(bits.cast_unsigned())
}

/// The same without a branch on who goes next, which is hard to predict.
fn by_two_priorities(
    high: &mut ClassQueue,
    low: &mut ClassQueue,
    free: f64,
    end: f64,
    order: &mut ServiceOrder,
) -> f64 {
    let mut free = bits(free);
    let mut next_high = high.started;
    let mut next_low = low.started;
    loop {
        let high_arrival = bits(high.arrivals[next_high]);
        let low_could_start = bits(low.arrivals[next_low]).max(free);
        let high_goes = high_arrival <= low_could_start;
        let start = time(high_arrival.max(free).min(low_could_start));
        if start > end {
            break;
        }
        let service = select_unpredictable(high_goes, bits(high.services[next_high]), bits(low.services[next_low]));
        let departure = start + time(service);
        // The start of the one who does not go is overwritten when its turn comes.
        high.starts[next_high] = start;
        low.starts[next_low] = start;
        order.push(start, departure);
        next_high += usize::from(high_goes);
        next_low += usize::from(!high_goes);
        free = bits(departure);
    }
    high.started = next_high;
    low.started = next_low;
    time(free)
}
