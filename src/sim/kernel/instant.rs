//! The order of events at one instant.
//!
//! First all services that are due end, at all stations. Then each station that something has happened to takes its
//! turn, in the order of the stations: its staff changes, its arrivals come in class order, and its free servers
//! choose. One whose service takes no time goes on at once, and its next station gets a turn too. At the end of
//! a station's last turn, those whose patience has ended leave.

use super::job::{Job, JobId, Jobs};
use super::observer::{Departure, Observer};
use super::state::Kernel;
use super::station_context::StationContext;
use crate::sim::context::Context;

impl Kernel {
    /// Passes the instant `now`, or whatever a short cut has left of it.
    #[inline(never)]
    pub(super) fn pass_in_general(&mut self, now: f64, context: &mut Context, observer: &mut impl Observer) {
        let plan = context.plan;
        while self.calendar.earliest_time() <= now + plan.clock.slack {
            let station = self.calendar.winner();
            self.end_services(station, Departure::at(now), context, observer);
        }
        while self.arrivals.next_time() <= now {
            let id = self.enter_next(now, context);
            self.send(id, plan.routes.first_station(self.jobs[id].class()));
        }
        while let Some(station) = self.awaiting_turn.take_least() {
            self.take_turn(station, now, context, observer);
        }
    }

    #[inline(always)]
    pub(super) fn enter_next(&mut self, now: f64, context: &mut Context) -> JobId {
        let arrival = self.arrivals.pop(context.plan, &mut context.random);
        let mut job = Job::new(arrival.class, now);
        job.is_tagged = arrival.is_tagged;
        self.jobs.insert(job)
    }

    /// Sends on, in order of rank, all at a station whose service is due to end. The station then awaits a turn.
    #[inline(never)]
    fn end_services(
        &mut self,
        station: usize,
        departure: Departure,
        context: &mut Context,
        observer: &mut impl Observer,
    ) {
        let mut finished = std::mem::take(&mut self.finished);
        while self.stations[station].next_end() <= departure.time + context.plan.clock.slack {
            finished.push(self.stations[station].finish_next());
        }
        if finished.len() > 1 {
            finished.sort_unstable_by_key(|&id| self.jobs[id].rank);
        }
        for id in finished.drain(..) {
            let job = &self.jobs[id];
            let next = context.plan.routes.next_station(job.class(), job.visits_made() + 1);
            self.depart(id, next, departure, context, observer);
            if let Some(next) = next {
                self.send(id, next);
            }
        }
        self.finished = finished;
        self.await_turn(station);
    }

    /// Its event has come, and its turn will set the next.
    pub(super) fn await_turn(&mut self, station: usize) {
        self.calendar.clear(station);
        self.awaiting_turn.insert(station);
    }

    #[inline(always)]
    fn take_turn(&mut self, index: usize, now: f64, context: &mut Context, observer: &mut impl Observer) {
        let station = &mut self.stations[index];
        let arriving = &mut self.arriving[index];
        if arriving.len() > 1 {
            put_in_class_order(arriving, &self.jobs);
        }
        station.advance(&mut StationContext::new(index, now, context, &mut self.jobs, observer));
        for place in 0..arriving.len() {
            let id = self.arriving[index][place];
            if self.is_lost(id, index, now, context) {
                self.turn_away(id, index, now, context, observer);
            } else {
                self.stations[index].admit(id, &mut StationContext::new(index, now, context, &mut self.jobs, observer));
            }
        }
        self.arriving[index].clear();
        self.stations[index].choose(&mut StationContext::new(index, now, context, &mut self.jobs, observer));
        self.end_turn(index, now, context, observer);
    }

    /// Whether one who comes to a station now finds no room. Those present at time 0 have their places.
    #[inline(always)]
    pub(super) fn is_lost(&self, id: JobId, index: usize, now: f64, context: &Context) -> bool {
        let station = &self.stations[index];
        station.has_limited_room() && station.is_full(context.plan, index, now) && !self.jobs[id].was_there()
    }

    /// Says whether the station is done with this instant. If a service has taken no time, it gets another turn.
    #[inline(always)]
    pub(super) fn end_turn(
        &mut self,
        index: usize,
        now: f64,
        context: &mut Context,
        observer: &mut impl Observer,
    ) -> bool {
        let next_event = self.stations[index].next_event();
        if next_event <= now {
            return self.end_crowded_turn(index, now, context, observer);
        }
        self.calendar.set_time(index, next_event);
        true
    }

    /// The same where something more is due. Those who give up go last, when the servers have done choosing.
    #[inline(never)]
    fn end_crowded_turn(
        &mut self,
        index: usize,
        now: f64,
        context: &mut Context,
        observer: &mut impl Observer,
    ) -> bool {
        if self.stations[index].next_event_of_servers() <= now {
            self.end_services(index, Departure { is_late: true, ..Departure::at(now) }, context, observer);
            return false;
        }
        self.abandon(index, now, context, observer);
        self.calendar.set_time(index, self.stations[index].next_event());
        true
    }
}

/// Those present at time 0 are there before anyone who arrives at that instant.
#[inline(never)]
fn put_in_class_order(arriving: &mut [JobId], jobs: &Jobs) {
    arriving.sort_by_key(|&id| {
        let job = &jobs[id];
        (!job.was_there(), job.class())
    });
}
