//! Short cuts for an instant that holds one arrival or one departure and nothing else, as most do.
//!
//! They need no lists of who comes where, and a test holds them to the very paths of the general way. Where one finds
//! more at its instant, it leaves the rest to that.

use super::job::{Approach, JobId};
use super::observer::{Departure, Observer};
use super::state::Kernel;
use super::station_context::StationContext;
use crate::sim::context::Context;

impl Kernel {
    /// For an instant at which no station has an event. Says whether it has passed all of it.
    #[inline(always)]
    pub(super) fn try_lone_arrival<O: Observer>(&mut self, now: f64, context: &mut Context, observer: &mut O) -> bool {
        let id = self.enter_next(now, context, observer);
        let station = if O::SEES_ONE_STATION { 0 } else { self.choose_entry(id, context) };
        if self.arrivals.next_time() <= now {
            self.send(id, station);
            return false;
        }
        self.deliver_alone(id, station, now, context, observer)
    }

    /// For an instant at which nobody comes from outside. Says whether it has passed all of it.
    #[inline(always)]
    pub(super) fn try_lone_departure<O: Observer>(
        &mut self,
        now: f64,
        context: &mut Context,
        observer: &mut O,
    ) -> bool {
        let due = now + context.plan.clock.slack;
        if !O::SEES_ONE_STATION && self.calendar.second_time() <= due {
            return false;
        }
        let index = if O::SEES_ONE_STATION { 0 } else { self.calendar.winner() };
        let Some(id) = self.stations[index].only_finisher(due) else { return false };
        let next = if O::SEES_ONE_STATION { None } else { context.plan.routes.station_of(self.jobs[id].next) };
        // One who comes straight back must be in line before the server chooses.
        if next == Some(index) || (!O::SEES_ONE_STATION && self.meets_blocking(index, next, now, context)) {
            return false;
        }

        self.depart(id, next, Departure::at(now), context, observer);
        match next {
            // It thinks for no time, and so arrives before the server chooses.
            None if self.arrivals.has_closed_class() && self.arrivals.next_time() <= now => self.leave_to_a_turn(index),
            _ => self.go_on_alone(id, index, next, now, context, observer),
        }
    }

    /// Whether one who would go from a station to the `next` is blocked, or makes room for one who is.
    #[inline(always)]
    fn meets_blocking(&self, station: usize, next: Option<usize>, now: f64, context: &Context) -> bool {
        let Some(blocked) = &self.blocked else { return false };
        let plan = context.plan;
        let is_blocked =
            |next: usize| plan.routes.blocks(next) && self.stations[next].free_places(plan, next, now) == 0;
        blocked.is_awaited(station) || next.is_some_and(is_blocked)
    }

    /// The turn of the station that a customer has left, and then that of the one that it goes to.
    #[inline(always)]
    fn go_on_alone(
        &mut self,
        id: JobId,
        left: usize,
        next: Option<usize>,
        now: f64,
        context: &mut Context,
        observer: &mut impl Observer,
    ) -> bool {
        let is_done = self.finish_alone(left, now, context, observer);
        let Some(next) = next else { return is_done };
        self.jobs[id].approach = Approach::Routed;
        if is_done {
            return self.deliver_alone(id, next, now, context, observer);
        }
        // It left before those who took no time.
        self.arriving[next].insert(0, id);
        self.awaiting_turn.insert(next);
        false
    }

    /// Frees the server of one who has departed, and leaves the rest of the instant to the general way.
    #[inline(never)]
    fn leave_to_a_turn(&mut self, left: usize) -> bool {
        self.stations[left].finish_next();
        self.await_turn(left);
        false
    }

    /// Gives a station a turn for one departure, and says whether that was the last of the instant.
    #[inline(always)]
    fn finish_alone(&mut self, index: usize, now: f64, context: &mut Context, observer: &mut impl Observer) -> bool {
        self.stations[index].finish_alone(&mut StationContext::new(index, now, context, &mut self.jobs, observer));
        self.end_turn(index, now, context, observer)
    }

    /// Gives a station a turn for one arrival, and says whether that was the last of the instant.
    #[inline(always)]
    fn deliver_alone(
        &mut self,
        id: JobId,
        index: usize,
        now: f64,
        context: &mut Context,
        observer: &mut impl Observer,
    ) -> bool {
        if self.is_lost(id, index, now, context) {
            // A turn rounds the ends of shared services anew, even if nobody joins them.
            if self.stations[index].shares() {
                self.send(id, index);
                return false;
            }
            self.turn_away(id, index, now, context, observer);
            return true;
        }
        self.recall_service(id, index, context.plan);
        self.stations[index].receive_alone(id, &mut StationContext::new(index, now, context, &mut self.jobs, observer));
        self.end_turn(index, now, context, observer)
    }
}
