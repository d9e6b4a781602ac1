//! The three ways in which a visit ends: the customer is served, finds no room, or gives up.

use super::job::JobId;
use super::observer::{Departure, Ending, Observer};
use super::state::Kernel;
use crate::sim::context::Context;

impl Kernel {
    /// Ends the visit of one who has been served, and its stay unless it has a `next` station.
    #[inline(always)]
    pub(super) fn depart(
        &mut self,
        id: JobId,
        next: Option<usize>,
        departure: Departure,
        context: &mut Context,
        observer: &mut impl Observer,
    ) {
        let job = &mut self.jobs[id];
        if observer.counts_busy_servers() && !self.stations[job.station()].shares() {
            observer.frees_server(job.station(), job.class(), departure.time);
        }
        observer.departs(job, departure);
        if next.is_none() {
            observer.leaves(job, departure);
            self.dismiss(id, departure, context);
        }
    }

    /// Sends away one who finds a station full.
    #[inline(never)]
    pub(super) fn turn_away(
        &mut self,
        id: JobId,
        station: usize,
        now: f64,
        context: &mut Context,
        observer: &mut impl Observer,
    ) {
        let job = &mut self.jobs[id];
        // Its times are drawn all the same, so that later customers keep theirs whatever the staff and the room.
        context.random.service_on_arrival(context.plan, station, job.class(), now);
        context.random.patience(station, job.class());

        job.begin_visit(station, now);
        job.end_wait(now);
        observer.finds_no_room(job);
        let departure = Departure { time: now, is_late: true, ending: Ending::Lost };
        if !job.is_entering() {
            observer.leaves(job, departure);
        }
        self.dismiss(id, departure, context);
    }

    /// Sends away all at a station whose patience has ended.
    pub(super) fn abandon(&mut self, station: usize, now: f64, context: &mut Context, observer: &mut impl Observer) {
        let departure = Departure { time: now, is_late: true, ending: Ending::Abandoned };
        while let Some(id) = self.stations[station].give_up_next(now, &mut self.jobs) {
            let job = &mut self.jobs[id];
            job.end_wait(now);
            observer.departs(job, departure);
            observer.leaves(job, departure);
            self.dismiss(id, departure, context);
        }
        self.calendar.set_time(station, self.stations[station].next_event());
    }

    /// Takes a customer out of the system. One of a closed class begins to think.
    #[inline(always)]
    fn dismiss(&mut self, id: JobId, departure: Departure, context: &mut Context) {
        if self.arrivals.has_closed_class() {
            // The arrivals of this instant have passed before one who leaves late.
            let earliest_return = departure.time + f64::from(departure.is_late);
            self.arrivals.begin_thinking(self.jobs[id].class(), departure.time, earliest_return, &mut context.random);
        }
        self.jobs.remove(id);
    }
}
