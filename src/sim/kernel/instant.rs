//! The order of events at one instant.
//!
//! First all services that are due end, at all stations, and the room that they free goes to those who are blocked.
//! Then each station that something has happened to takes its turn: its staff changes, its arrivals come in class
//! order, and its free servers choose. Services that take no time end in a further round of the same kind. After the
//! last round, those whose patience has ended leave.
//!
//! A series without blocking needs no rounds. Each station there has all its turns before the next has one.

use super::blocked::Held;
use super::job::{Approach, Job, JobId, Jobs, Origin};
use super::observer::{Departure, Observer};
use super::state::Kernel;
use super::station_context::StationContext;
use crate::sim::context::Context;
use crate::sim::halt::Halt;
use crate::sim::routing::Routes;

impl Kernel {
    /// Passes the instant `now`, or whatever a short cut has left of it.
    #[inline(never)]
    pub(super) fn pass_in_general(
        &mut self,
        now: f64,
        context: &mut Context,
        observer: &mut impl Observer,
    ) -> Result<(), Halt> {
        let plan = context.plan;
        let mut departure = Departure::at(now);
        while self.calendar.earliest_time() <= now + plan.clock.slack {
            let station = self.calendar.winner();
            self.end_services(station, departure, context, observer);
        }
        while self.arrivals.next_time() <= now {
            let id = self.enter_next(now, context, observer);
            let station = self.choose_entry(id, context);
            self.send(id, station);
        }
        loop {
            if self.blocked.is_some() {
                self.move_the_blocked(departure, context, observer);
            }
            while let Some(station) = self.awaiting_turn.take_least() {
                self.take_turn(station, now, context, observer);
            }
            departure.is_late = true;
            if !self.begin_next_round(departure, context, observer) {
                return self.check_for_deadlock(&plan.routes);
            }
        }
    }

    /// Ends the services that have taken no time, or else the waits whose patience has. Says whether there were any.
    #[inline(always)]
    fn begin_next_round(&mut self, departure: Departure, context: &mut Context, observer: &mut impl Observer) -> bool {
        let mut has_begun = false;
        while let Some(station) = self.put_off.as_mut().and_then(|put_off| put_off.to_next_round.take_least()) {
            self.end_services(station, departure, context, observer);
            has_begun = true;
        }
        if has_begun {
            return true;
        }
        while let Some(station) = self.put_off.as_mut().and_then(|put_off| put_off.to_the_end.take_least()) {
            self.abandon(station, departure.time, context, observer);
            self.note_room_at(station);
            has_begun = true;
        }
        has_begun
    }

    fn note_room_at(&mut self, station: usize) {
        if let Some(blocked) = &mut self.blocked {
            blocked.to_look_at.insert(station);
        }
    }

    #[inline(always)]
    pub(super) fn enter_next(&mut self, now: f64, context: &mut Context, observer: &mut impl Observer) -> JobId {
        let arrival = self.arrivals.pop(context.plan, &mut context.random);
        if observer.notes_draws() {
            observer.draws_gap(arrival.class, now, self.arrivals.cursors[arrival.class].next, self.work_ahead(0, now));
        }
        let mut job = Job::new(arrival.class, now);
        job.origin = if arrival.is_tagged { Origin::Tagged } else { Origin::Arrival };
        let id = self.jobs.insert(job);
        if self.rows.is_some() {
            self.note_row(id);
        }
        id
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
            if !self.hold_next_finisher(station, &context.plan.routes) {
                finished.push(self.stations[station].finish_next());
            }
        }
        if finished.len() > 1 {
            finished.sort_unstable_by_key(|&id| self.jobs[id].rank);
        }
        for id in finished.drain(..) {
            let next = context.plan.routes.station_of(self.jobs[id].next);
            self.depart(id, next, departure, context, observer);
            match next {
                Some(next) if next == station => {
                    self.jobs[id].approach = Approach::WithPlace;
                    self.send_with_place(id, next);
                }
                Some(next) => {
                    self.jobs[id].approach = Approach::Routed;
                    self.send(id, next);
                }
                None => {}
            }
        }
        self.finished = finished;
        self.note_room_at(station);
        self.await_turn(station);
    }

    /// One who is bound for a station that blocks keeps its server until it is known to have room. Says whether the
    /// next to finish at a station is such a one.
    #[inline(always)]
    fn hold_next_finisher(&mut self, station: usize, routes: &Routes) -> bool {
        let Some(blocked) = &mut self.blocked else { return false };
        let job = self.stations[station].next_finisher();
        let next = routes.station_of(self.jobs[job].next);
        let Some(bound_for) = next.filter(|&next| next != station && routes.blocks(next)) else { return false };
        let server = self.stations[station].hold_next();
        blocked.just_served.push(Held { job, server, bound_for });
        true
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
            if self.jobs[id].has_place() {
                self.stations[index].give_up_place();
            }
            if self.is_lost(id, index, now, context) {
                self.turn_away(id, index, now, context, observer);
            } else {
                self.recall_service(id, index, context.plan);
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
        let is_full = station.has_limited_room() && station.free_places(context.plan, index, now) == 0;
        is_full && !self.jobs[id].was_there() && !self.jobs[id].has_place()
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
        let ends_a_service = self.stations[index].next_event_of_servers() <= now;
        if let Some(put_off) = &mut self.put_off {
            let stations = if ends_a_service { &mut put_off.to_next_round } else { &mut put_off.to_the_end };
            stations.insert(index);
            self.calendar.clear(index);
            return false;
        }
        if ends_a_service {
            self.end_services(index, Departure { is_late: true, ..Departure::at(now) }, context, observer);
            return false;
        }
        self.abandon(index, now, context, observer);
        true
    }
}

/// Those present at time 0 come first, and then those who were blocked, in their order. Within a class, those from
/// other stations come in the order of those, and before those from outside.
#[inline(never)]
fn put_in_class_order(arriving: &mut [JobId], jobs: &Jobs) {
    arriving.sort_by_key(|&id| {
        let job = &jobs[id];
        let is_ahead = job.was_there() || job.approach == Approach::Blocked;
        (!is_ahead).then(|| (job.class(), job.station()))
    });
}
