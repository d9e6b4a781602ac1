//! Servers who each serve one customer at a time. A customer keeps its server until it ends or is displaced.
//!
//! The fastest free server takes the first who waits. Under preemption, that one displaces the customer in service of
//! worst rank if it ranks before it; or the one with most work left, if it has less. When the staff falls no service
//! starts until a server is free again, and nobody is interrupted unless the station asks for that.

use std::hint::select_unpredictable;

use super::job::{Job, JobId, Jobs, NOBODY, RANK_LIMIT, Rank};
use super::observer::Observer;
use super::station_context::StationContext;
use super::vacancies::Vacancies;
use super::waiting_room::WaitingRoom;
use super::workload::Workload;
use crate::model::{Discipline, Preemption, Station};
use crate::numerics::vector;
use crate::sim::reuse::clone_reusing_buffers;
use crate::sim::winner_tree::WinnerTree;

#[derive(Debug, Clone, Copy)]
struct Service {
    job: JobId,
    /// It has ended, but its customer cannot go on.
    is_blocked: bool,
    /// When it started or resumed.
    since: f64,
}

impl Service {
    const NONE: Self = Self { job: NOBODY, is_blocked: false, since: 0.0 };
}

/// What lets one who waits take the server of another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Displacement {
    Never,
    ByRank,
    ByWorkLeft,
}

/// A service that is under way.
#[derive(Debug, Clone, Copy)]
pub(in crate::sim) struct Progress {
    pub class: usize,
    /// Whether its customer leaves the system after it.
    pub is_last: bool,
    /// The work that is done on it in a unit of time.
    pub pace: f64,
    /// When it started or resumed.
    pub since: f64,
}

#[derive(Debug)]
pub(super) struct Servers {
    preemption: Preemption,
    displacement: Displacement,
    /// Fastest first; empty when all are 1.
    speeds: Vec<f64>,
    /// By server; a free one serves `NOBODY`.
    services: Vec<Service>,
    free: Vacancies,
    busy: usize,
    /// The sum of the busy servers' speeds.
    work_rate: f64,
    /// When each service ends.
    ends: WinnerTree,
    /// How far each customer in service ranks before the limit, so that the worst wins. Empty without preemption.
    displaceable: WinnerTree,
    /// The same for the ends of the services, where the work left decides.
    last_to_end: WinnerTree,
}

clone_reusing_buffers!(Servers {
    preemption,
    displacement,
    speeds,
    services,
    free,
    busy,
    work_rate,
    ends,
    displaceable,
    last_to_end
});

impl Servers {
    pub fn new(station: &Station) -> Self {
        let with_own_queues = station.dispatches().and(station.servers);
        Self {
            preemption: station.preemption,
            displacement: match station.discipline {
                Discipline::ShortestRemaining => Displacement::ByWorkLeft,
                _ if station.preempts() => Displacement::ByRank,
                _ => Displacement::Never,
            },
            last_to_end: WinnerTree::new(),
            speeds: station.speeds.clone(),
            services: vec![Service::NONE; with_own_queues.unwrap_or(0)],
            free: Vacancies::new(!station.speeds.is_empty()),
            busy: 0,
            work_rate: 0.0,
            ends: WinnerTree::new(),
            displaceable: WinnerTree::new(),
        }
    }

    #[inline(always)]
    pub fn next_end(&self) -> f64 {
        self.ends.earliest_time()
    }

    #[inline(always)]
    pub fn work_rate(&self) -> f64 {
        if self.busy == 0 { 0.0 } else { self.work_rate }
    }

    #[inline(always)]
    pub fn busy(&self) -> usize {
        self.busy
    }

    /// The busy servers, each with its service.
    fn at_work(&self) -> impl Iterator<Item = (usize, Service)> {
        self.services.iter().copied().enumerate().filter(|(_, service)| service.job != NOBODY)
    }

    pub fn services(&self, jobs: &Jobs) -> impl Iterator<Item = Progress> {
        self.at_work().map(|(server, Service { job, since, .. })| Progress {
            class: jobs[job].class(),
            is_last: jobs[job].is_on_last_visit(),
            pace: self.speed(server),
            since,
        })
    }

    pub fn customers(&self) -> impl Iterator<Item = JobId> {
        self.at_work().map(|(_, service)| service.job)
    }

    #[inline(always)]
    pub fn next_finisher(&self) -> JobId {
        self.services[self.ends.winner()].job
    }

    /// Whose service ends next, if no other ends by `due`.
    #[inline(always)]
    pub fn only_finisher(&self, due: f64) -> Option<JobId> {
        (self.next_end() <= due && self.ends.second_time() > due).then(|| self.next_finisher())
    }

    /// Ends the service that ends next.
    #[inline(always)]
    pub fn finish_next(&mut self) -> JobId {
        self.release(self.ends.winner())
    }

    /// The same for one who keeps its server, which this gives. Nobody can displace it.
    pub fn hold_next(&mut self) -> usize {
        let server = self.ends.winner();
        self.stop(server);
        self.services[server].is_blocked = true;
        server
    }

    #[inline(always)]
    fn release(&mut self, server: usize) -> JobId {
        self.stop(server);
        self.vacate(server)
    }

    #[inline(always)]
    fn stop(&mut self, server: usize) {
        self.ends.clear(server);
        match self.displacement {
            Displacement::Never => {}
            Displacement::ByRank => self.displaceable.clear(server),
            Displacement::ByWorkLeft => self.last_to_end.clear(server),
        }
        self.work_rate -= self.speed(server);
    }

    /// Frees a server who has stopped.
    #[inline(always)]
    pub fn vacate(&mut self, server: usize) -> JobId {
        self.free.give_back(server);
        self.busy -= 1;
        std::mem::replace(&mut self.services[server].job, NOBODY)
    }

    /// Sends the last to have started back to the head of the queue, until no more are served than there is `staff`.
    /// One who is blocked has no service left to wait for, and stays.
    #[inline(never)]
    pub fn interrupt_down_to<O: Observer>(
        &mut self,
        staff: usize,
        waiting: &mut WaitingRoom,
        context: &mut StationContext<O>,
    ) {
        if self.busy <= staff {
            return;
        }
        let surplus = self.busy - staff;
        let mut by_first_start: Vec<(usize, Service)> =
            self.at_work().filter(|(_, service)| !service.is_blocked).collect();
        by_first_start.sort_unstable_by_key(|(_, service)| {
            let job = &context.jobs[service.job];
            (job.started.to_bits(), job.rank)
        });
        for (server, service) in by_first_start.into_iter().rev().take(surplus) {
            self.release(server);
            let job = &mut context.jobs[service.job];
            job.work = vector::max(job.work - (context.now - service.since), 0.0);
            // Under preemption a higher rank would take its server again at once.
            if self.preemption == Preemption::None {
                job.rank = 0;
            }
            waiting.rejoin(service.job, context.jobs);
            context.show_freed(service.job);
        }
    }

    /// Lets `staff` servers take customers for as long as they can.
    #[inline(always)]
    pub fn choose<O: Observer>(
        &mut self,
        staff: usize,
        waiting: &mut WaitingRoom,
        workload: &mut Workload,
        context: &mut StationContext<O>,
    ) {
        loop {
            let first = waiting.first();
            if context.jobs[first].rank >= self.rank_to_beat(staff) {
                return;
            }
            waiting.remove(first, context.jobs);
            self.seize(first, staff, waiting, workload, context);
        }
    }

    /// After `choose`, where the work left decides and all servers are equally fast.
    #[inline(never)]
    pub fn displace_the_longer<O: Observer>(
        &mut self,
        staff: usize,
        waiting: &mut WaitingRoom,
        workload: &mut Workload,
        context: &mut StationContext<O>,
    ) {
        while self.busy == staff && !self.last_to_end.is_empty() {
            let server = self.last_to_end.winner();
            let first = waiting.first();
            if first == NOBODY || !self.would_take(server, first, context) {
                return;
            }
            waiting.remove(first, context.jobs);
            let displaced = self.displace(server, workload, context);
            waiting.rejoin(displaced, context.jobs);
            self.start(first, server, context);
        }
    }

    /// Whether a given server is free, or would drop its customer for this one. A tie does not displace.
    pub fn would_take<O>(&self, server: usize, id: JobId, context: &StationContext<O>) -> bool {
        let service = self.services[server];
        let job = &context.jobs[id];
        match self.displacement {
            _ if service.job == NOBODY => true,
            _ if service.is_blocked => false,
            Displacement::Never => false,
            Displacement::ByRank => job.rank < context.jobs[service.job].rank,
            Displacement::ByWorkLeft => {
                context.now + self.duration(job.work, server) + context.plan.clock.slack < self.ends.time_in(server)
            }
        }
    }

    /// Starts a customer at a server with a queue of its own, and gives the one whom it displaces there.
    pub fn give_to<O: Observer>(
        &mut self,
        server: usize,
        id: JobId,
        workload: &mut Workload,
        context: &mut StationContext<O>,
    ) -> Option<JobId> {
        let displaced = (self.services[server].job != NOBODY).then(|| self.displace(server, workload, context));
        if displaced.is_none() {
            self.count_as_busy(server);
        }
        self.start(id, server, context);
        displaced
    }

    /// Of servers with queues of their own: one that has been freed since this was last asked.
    pub fn next_freed(&mut self) -> Option<usize> {
        self.free.take_given_back()
    }

    /// As joining and `choose` would, for a newcomer who is all that has changed since the last choice.
    #[inline(always)]
    pub fn offer<O: Observer>(
        &mut self,
        id: JobId,
        staff: usize,
        waiting: &mut WaitingRoom,
        workload: &mut Workload,
        context: &mut StationContext<O>,
    ) {
        if waiting.give_rank(id, context) < self.rank_to_beat(staff) {
            self.seize(id, staff, waiting, workload, context);
        } else {
            waiting.queue_up(id, context);
        }
    }

    /// As `finish_next` and `choose` would, where that end is all that happens. While anyone waits no other server is
    /// free, so the same one goes on.
    #[inline(always)]
    pub fn finish_and_go_on<O: Observer>(
        &mut self,
        staff: usize,
        waiting: &mut WaitingRoom,
        context: &mut StationContext<O>,
    ) {
        let first = waiting.first();
        if first == NOBODY || self.busy > staff {
            self.finish_next();
        } else {
            waiting.remove(first, context.jobs);
            self.start(first, self.ends.winner(), context);
        }
    }

    /// A customer gets a server if it ranks before this. One test so stands for three, each hard to predict: whether
    /// there is such a customer, whether a server is free, and whether someone can be displaced.
    #[inline(always)]
    fn rank_to_beat(&self, staff: usize) -> Rank {
        let worst_in_service = RANK_LIMIT.saturating_sub(self.displaceable.least_key());
        let when_full = select_unpredictable(self.busy == staff, worst_in_service, 0);
        select_unpredictable(self.busy < staff, RANK_LIMIT, when_full)
    }

    #[inline(always)]
    fn speed(&self, server: usize) -> f64 {
        self.speeds.get(server).copied().unwrap_or(1.0)
    }

    /// How long a server takes over so much work.
    #[inline(always)]
    pub fn duration(&self, work: f64, server: usize) -> f64 {
        self.speeds.get(server).map_or(work, |speed| vector::round(work / speed))
    }

    /// Starts a customer at a free server, or else in the place of the one of worst rank.
    #[inline(always)]
    fn seize<O: Observer>(
        &mut self,
        id: JobId,
        staff: usize,
        waiting: &mut WaitingRoom,
        workload: &mut Workload,
        context: &mut StationContext<O>,
    ) {
        let server = if self.busy < staff {
            let server = self.free.take(&mut self.services, Service::NONE);
            self.count_as_busy(server);
            server
        } else {
            let server = self.displaceable.winner();
            let displaced = self.displace(server, workload, context);
            waiting.rejoin(displaced, context.jobs);
            server
        };
        self.start(id, server, context);
    }

    #[inline(always)]
    fn count_as_busy(&mut self, server: usize) {
        self.busy += 1;
        self.work_rate += self.speed(server);
    }

    /// Breaks off a server's service, and gives the customer, who is to wait again.
    #[inline(always)]
    fn displace<O: Observer>(
        &mut self,
        server: usize,
        workload: &mut Workload,
        context: &mut StationContext<O>,
    ) -> JobId {
        let service = self.services[server];
        let done = (context.now - service.since) * self.speed(server);
        let job = &mut context.jobs[service.job];
        match self.preemption {
            Preemption::Resume | Preemption::None => job.work = vector::max(job.work - done, 0.0),
            Preemption::RepeatIdentical => workload.add(done),
            Preemption::RepeatDifferent => job.work = f64::NAN,
        }
        context.show_freed(service.job);
        service.job
    }

    /// The server is counted as busy already.
    #[inline(always)]
    fn start<O: Observer>(&mut self, id: JobId, server: usize, context: &mut StationContext<O>) {
        let work = context.start_service(id);
        context.show_taken(id);
        let end = context.now + self.duration(work, server);
        self.services[server] = Service { job: id, is_blocked: false, since: context.now };
        self.ends.set_time(server, end);
        match self.displacement {
            Displacement::Never => {}
            Displacement::ByRank => self.displaceable.set(server, RANK_LIMIT - context.jobs[id].rank),
            Displacement::ByWorkLeft => self.note_end(server, end),
        }
    }

    /// Gives each service under way the work that `draw` gives for its job, when it began, and the work done since.
    pub fn redraw(&mut self, now: f64, jobs: &mut Jobs, mut draw: impl FnMut(&Job, f64, f64) -> Option<f64>) {
        for server in 0..self.services.len() {
            let Service { job, is_blocked, since } = self.services[server];
            if job == NOBODY || is_blocked {
                continue;
            }
            if let Some(work) = draw(&jobs[job], since, (now - since) * self.speed(server)) {
                jobs[job].work = work;
                self.ends.set_time(server, (since + self.duration(work, server)).max(now + 1.0));
            }
        }
    }

    #[inline(never)]
    fn note_end(&mut self, server: usize, end: f64) {
        self.last_to_end.set(server, RANK_LIMIT.saturating_sub(end as Rank));
    }

    pub fn shift(&mut self, by: f64) {
        self.ends.shift(by);
        if self.displacement == Displacement::ByWorkLeft {
            for (server, _) in Vec::from_iter(self.at_work().filter(|(_, service)| !service.is_blocked)) {
                self.note_end(server, self.ends.time_in(server));
            }
        }
        for service in &mut self.services {
            service.since -= by;
        }
    }
}
