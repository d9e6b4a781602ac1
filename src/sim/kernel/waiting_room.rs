//! Those whom the servers of a station may take, in the order of its discipline.

use super::deadlines::Deadlines;
use super::discipline::{Discipline, Order};
use super::job::{JobId, Jobs, Rank};
use super::station_context::StationContext;
use crate::model::{self, Model};
use crate::sim::random_streams::RandomStreams;
use crate::sim::reuse::clone_reusing_buffers;

#[derive(Debug)]
pub(super) struct WaitingRoom {
    discipline: Discipline,
    /// Whether each busy period draws its own order of priority.
    draws_order: bool,
    arrivals: u64,
    /// Those who have joined and not finished, whether they wait or are being served.
    unfinished: usize,
    /// Also of those whom a server on its rounds still holds outside.
    pub deadlines: Deadlines,
}

clone_reusing_buffers!(WaitingRoom { discipline, draws_order, arrivals, unfinished, deadlines });

impl WaitingRoom {
    pub fn new(model: &Model, station: usize) -> Self {
        let draws_order = !model.stations[station].orders.is_empty();
        let has_impatient = model.classes.iter().any(|class| class.patience[station].is_some());
        let deadlines = Deadlines::new(has_impatient, model.stations.len());
        Self { discipline: Discipline::new(model, station), draws_order, arrivals: 0, unfinished: 0, deadlines }
    }

    #[inline(always)]
    pub fn unfinished(&self) -> usize {
        self.unfinished
    }

    /// Takes in a newcomer.
    #[inline(always)]
    pub fn join<O>(&mut self, id: JobId, context: &mut StationContext<O>) {
        self.give_rank(id, context);
        self.queue_up(id, context);
    }

    /// The first half of joining. One who can start at once needs no more.
    #[inline(always)]
    pub fn give_rank<O>(&mut self, id: JobId, context: &mut StationContext<O>) -> Rank {
        if self.draws_order {
            self.draw_order_if_idle(&context.plan.model.stations[context.station], context.random);
        }
        let job = &mut context.jobs[id];
        job.rank = self.discipline.rank(job, self.arrivals);
        self.arrivals += 1;
        self.unfinished += 1;
        job.rank
    }

    /// The second half of joining.
    #[inline(always)]
    pub fn queue_up<O>(&mut self, id: JobId, context: &mut StationContext<O>) {
        self.discipline.join(id, context.jobs, &mut context.random.lots);
    }

    #[inline(never)]
    fn draw_order_if_idle(&mut self, station: &model::Station, random: &mut RandomStreams) {
        if self.unfinished == 0
            && let Discipline::Priority(priority) = &mut self.discipline
        {
            let chosen = random.choices.choose(station.orders.iter().map(|drawn| drawn.probability));
            priority.reorder(&station.orders[chosen].order);
        }
    }

    /// Who is to be served next; `NOBODY` if nobody waits.
    #[inline(always)]
    pub fn first(&self) -> JobId {
        self.discipline.first()
    }

    /// Gives up one who waits, wherever it stands.
    #[inline(always)]
    pub fn remove(&mut self, id: JobId, jobs: &mut Jobs) {
        self.discipline.remove(id, jobs);
        self.deadlines.cancel(id);
    }

    /// Takes back one whose service was interrupted.
    #[inline(always)]
    pub fn rejoin(&mut self, id: JobId, jobs: &mut Jobs) {
        self.discipline.rejoin(id, jobs);
    }

    #[inline(always)]
    pub fn count_finished(&mut self) {
        self.unfinished -= 1;
    }
}
