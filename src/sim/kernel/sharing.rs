//! Processor sharing: with n present and c servers, each is served at the rate min(1, c/n).
//!
//! All receive the same service, so one running total of it, and the total at which each is done, suffice.

use super::job::{JobId, Jobs, NOBODY};
use super::observer::Observer;
use super::servers::Progress;
use super::station_context::StationContext;
use super::vacancies::Vacancies;
use super::waiting_room::WaitingRoom;
use crate::model::Station;
use crate::numerics::vector;
use crate::sim::reuse::clone_reusing_buffers;
use crate::sim::winner_tree::WinnerTree;

/// More than rounding can move the end of a service.
const ROUNDING_TICKS: f64 = 2.0;

#[derive(Debug)]
pub(super) struct Sharing {
    speed: f64,
    /// Those in service, each in a place of its own. A vacant place holds `NOBODY`.
    places: Vec<JobId>,
    vacancies: Vacancies,
    in_service: usize,
    /// By place: the running total at which its job is done.
    done_at: WinnerTree,
    /// The running total at `since`, and how fast it grows.
    received: f64,
    since: f64,
    rate: f64,
    next_end: f64,
    /// The busy servers that the observer has been told of.
    shown_busy: usize,
}

clone_reusing_buffers!(Sharing {
    speed,
    places,
    vacancies,
    in_service,
    done_at,
    received,
    since,
    rate,
    next_end,
    shown_busy
});

impl Sharing {
    pub fn new(station: &Station) -> Self {
        Self {
            speed: station.speeds.first().copied().unwrap_or(1.0),
            places: Vec::new(),
            vacancies: Vacancies::new(false),
            in_service: 0,
            done_at: WinnerTree::new(),
            received: 0.0,
            since: 0.0,
            rate: 0.0,
            next_end: f64::INFINITY,
            shown_busy: 0,
        }
    }

    #[inline(always)]
    pub fn next_end(&self) -> f64 {
        self.next_end
    }

    /// So many of those in service are blocked. They keep their shares, and have no use of them.
    #[inline(always)]
    pub fn work_rate(&self, blocked: usize) -> f64 {
        self.rate * (self.in_service - blocked) as f64
    }

    pub fn busy(&self) -> usize {
        (self.work_rate(0) / self.speed).round() as usize
    }

    pub fn services(&self, jobs: &Jobs) -> impl Iterator<Item = Progress> {
        self.customers().map(|id| Progress {
            class: jobs[id].class(),
            is_last: jobs[id].is_on_last_visit(),
            pace: self.rate,
            since: self.since,
        })
    }

    pub fn customers(&self) -> impl Iterator<Item = JobId> {
        self.places.iter().copied().filter(|&id| id != NOBODY)
    }

    #[inline(always)]
    pub fn next_finisher(&self) -> JobId {
        self.places[self.done_at.winner()]
    }

    /// Tells the observer of the servers that have been taken or freed since it was last told.
    #[inline(never)]
    pub fn show_busy<O: Observer>(&mut self, context: &mut StationContext<O>) {
        let busy = self.busy();
        for _ in self.shown_busy..busy {
            context.observer.takes_server(context.station, 0, context.now);
        }
        for _ in busy..self.shown_busy {
            context.observer.frees_server(context.station, 0, context.now);
        }
        self.shown_busy = busy;
    }

    /// Whose service ends next, if surely no other ends by `due`.
    #[inline(always)]
    pub fn only_finisher(&self, due: f64) -> Option<JobId> {
        let received_by_then = self.received + self.rate * (due + ROUNDING_TICKS - self.since);
        let is_alone = self.next_end <= due && self.done_at.second_time() > received_by_then;
        is_alone.then(|| self.next_finisher())
    }

    /// Ends the service that ends next. The rate stays until `choose`, so that all who are due together are judged
    /// alike, whatever the rounding.
    #[inline(always)]
    pub fn finish_next(&mut self) -> JobId {
        let id = self.release_next();
        self.find_next_end();
        id
    }

    /// The same for one who keeps its place, which this gives.
    pub fn hold_next(&mut self) -> usize {
        let place = self.done_at.winner();
        self.done_at.clear(place);
        self.find_next_end();
        place
    }

    /// Takes in all who wait, if there is any staff.
    #[inline(always)]
    pub fn choose<O: Observer>(&mut self, staff: usize, waiting: &mut WaitingRoom, context: &mut StationContext<O>) {
        self.advance(context.now);
        if staff == 0 {
            self.rate = 0.0;
            self.next_end = f64::INFINITY;
            return;
        }
        while waiting.first() != NOBODY {
            let id = waiting.first();
            waiting.remove(id, context.jobs);
            self.start(id, context);
        }
        self.share_out(staff);
    }

    /// As joining and `choose` would, for a newcomer who is all that has changed since the last choice.
    #[inline(always)]
    pub fn offer<O: Observer>(
        &mut self,
        id: JobId,
        staff: usize,
        waiting: &mut WaitingRoom,
        context: &mut StationContext<O>,
    ) {
        waiting.give_rank(id, context);
        if staff == 0 {
            waiting.queue_up(id, context);
            return;
        }
        self.advance(context.now);
        self.start(id, context);
        self.share_out(staff);
    }

    /// As `finish_next` and `choose` would, where that end is all that happens.
    #[inline(always)]
    pub fn finish_and_go_on(&mut self, staff: usize, now: f64) {
        self.release_next();
        self.advance(now);
        self.share_out(staff);
    }

    #[inline(always)]
    fn advance(&mut self, now: f64) {
        let total = self.received + self.rate * (now - self.since);
        self.received = if self.in_service == 0 { 0.0 } else { total };
        self.since = now;
    }

    #[inline(always)]
    fn start<O: Observer>(&mut self, id: JobId, context: &mut StationContext<O>) {
        let place = self.vacancies.take(&mut self.places, id);
        self.places[place] = id;
        self.done_at.set_time(place, self.received + context.start_service(id));
        self.in_service += 1;
    }

    #[inline(always)]
    fn release_next(&mut self) -> JobId {
        let place = self.done_at.winner();
        self.done_at.clear(place);
        self.vacate(place)
    }

    /// Frees the place of one whose service has ended.
    #[inline(always)]
    pub fn vacate(&mut self, place: usize) -> JobId {
        self.vacancies.give_back(place);
        self.in_service -= 1;
        std::mem::replace(&mut self.places[place], NOBODY)
    }

    #[inline(always)]
    fn share_out(&mut self, staff: usize) {
        self.rate = self.speed * vector::min(staff as f64 / self.in_service as f64, 1.0);
        self.find_next_end();
    }

    #[inline(always)]
    fn find_next_end(&mut self) {
        let least_left = vector::max(self.done_at.earliest_time() - self.received, 0.0);
        self.next_end = self.since + vector::round(least_left / self.rate);
    }

    pub fn shift(&mut self, by: f64) {
        self.done_at.shift(self.received);
        self.received = 0.0;
        self.since -= by;
        self.next_end -= by;
    }
}
