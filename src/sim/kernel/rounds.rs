//! A server who makes rounds: polling, or one queue with vacations.
//!
//! Customers whom the present visit may not serve are held outside the waiting room, so vacations work with any
//! discipline. At time 0 a polling server sets out for the first queue, and one with vacations begins a visit. If no
//! absence takes time, the server waits where it is while the system is empty.

use super::job::{JobId, Jobs, RANK_LIMIT};
use super::lines::Lines;
use super::observer::Observer;
use super::station_context::StationContext;
use super::waiting_room::WaitingRoom;
use crate::model::{Discipline, Model, Visit};
use crate::sim::reuse::clone_reusing_buffers;

#[derive(Debug, Clone, Copy)]
enum Stage {
    Leaving,
    Away {
        until: f64,
    },
    Arriving,
    /// `quota` more may be served.
    Visiting {
        quota: usize,
    },
}

#[derive(Debug)]
pub(super) struct Rounds {
    visit: Visit,
    polls: bool,
    absences_take_time: bool,
    /// By queue: one for each class under polling.
    held: Lines,
    held_count: usize,
    queue: usize,
    stage: Stage,
}

clone_reusing_buffers!(Rounds { visit, polls, absences_take_time, held, held_count, queue, stage });

impl Rounds {
    pub fn new(model: &Model, station: usize) -> Self {
        let polls = model.stations[station].discipline == Discipline::Polling;
        let queues = if polls { model.classes.len() } else { 1 };
        Self {
            visit: model.stations[station].visit,
            polls,
            absences_take_time: model.time_away(station) > 0.0,
            held: Lines::new(queues),
            held_count: 0,
            queue: queues - 1,
            stage: if polls { Stage::Leaving } else { Stage::Arriving },
        }
    }

    #[inline(always)]
    pub fn holds_arrivals(&self) -> bool {
        self.polls || self.visit == Visit::Gated
    }

    #[inline(always)]
    pub fn hold(&mut self, id: JobId, jobs: &mut Jobs) {
        jobs[id].rank = RANK_LIMIT;
        self.held.push_back(self.queue_of(id, jobs), id, jobs);
        self.held_count += 1;
    }

    #[inline(always)]
    fn queue_of(&self, id: JobId, jobs: &Jobs) -> usize {
        if self.polls { jobs[id].class() } else { 0 }
    }

    #[inline(always)]
    pub fn held_count(&self) -> usize {
        self.held_count
    }

    /// Gives up a job if it is held here, and says whether it was. It has a rank only once it has been let in.
    pub fn release(&mut self, id: JobId, jobs: &mut Jobs) -> bool {
        let is_held = jobs[id].rank == RANK_LIMIT;
        if is_held {
            self.held.remove(self.queue_of(id, jobs), id, jobs);
            self.held_count -= 1;
        }
        is_held
    }

    /// Lets the first of the queue that is being visited into the waiting room, and says whether there was one.
    fn let_in<O>(&mut self, waiting: &mut WaitingRoom, context: &mut StationContext<O>) -> bool {
        let Some(id) = self.held.pop_front(self.queue, context.jobs) else { return false };
        self.held_count -= 1;
        waiting.join(id, context);
        true
    }

    /// When the server is back; infinite unless it is away.
    #[inline(always)]
    pub fn next_return(&self) -> f64 {
        if let Stage::Away { until } = self.stage { until } else { f64::INFINITY }
    }

    #[inline(always)]
    pub fn count_finished(&mut self) {
        if let Stage::Visiting { quota } = &mut self.stage {
            *quota -= 1;
        }
    }

    /// Moves the server on until it has a customer to serve, is away or rests. Says whether it has one.
    pub fn move_on<O: Observer>(
        &mut self,
        waiting: &mut WaitingRoom,
        work: f64,
        context: &mut StationContext<O>,
    ) -> bool {
        loop {
            self.stage = match self.stage {
                Stage::Leaving if self.absences_take_time => self.set_out(work, context),
                Stage::Leaving => match self.next_queue_with_customers(waiting) {
                    Some(queue) => {
                        self.queue = queue;
                        Stage::Arriving
                    }
                    None => return false,
                },
                Stage::Away { until } if until > context.now + context.plan.clock.slack => return false,
                Stage::Away { .. } | Stage::Arriving => self.begin_visit(waiting, context),
                Stage::Visiting { quota } => {
                    if quota > 0 && self.finds_customer(waiting, context) {
                        return true;
                    }
                    context.observer.visit_ends(context.station, self.queue, context.now);
                    Stage::Leaving
                }
            };
        }
    }

    fn set_out<O: Observer>(&mut self, work: f64, context: &mut StationContext<O>) -> Stage {
        self.queue = if self.queue + 1 == self.held.count() { 0 } else { self.queue + 1 };
        let absence = context.random.absences(context.station)[self.queue].next();
        context.observer.sets_out(self.queue, context.now, absence, work);
        Stage::Away { until: context.now + absence }
    }

    fn next_queue_with_customers(&self, waiting: &WaitingRoom) -> Option<usize> {
        if waiting.unfinished() > 0 { Some(self.queue) } else { self.held.next_occupied(self.queue) }
    }

    fn begin_visit<O: Observer>(&mut self, waiting: &mut WaitingRoom, context: &mut StationContext<O>) -> Stage {
        context.observer.visit_begins(context.station, self.queue, context.now);
        if self.visit == Visit::Gated {
            while self.let_in(waiting, context) {}
        }
        Stage::Visiting { quota: self.visit.quota(waiting.unfinished()) }
    }

    /// Without a gate, those who are held are let in one at a time, so that none is left inside when the visit ends.
    fn finds_customer<O>(&mut self, waiting: &mut WaitingRoom, context: &mut StationContext<O>) -> bool {
        if waiting.unfinished() == 0 && self.visit != Visit::Gated {
            self.let_in(waiting, context);
        }
        waiting.unfinished() > 0
    }

    pub fn shift(&mut self, by: f64) {
        if let Stage::Away { until } = &mut self.stage {
            *until -= by;
        }
    }
}
