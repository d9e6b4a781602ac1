//! Logs from the fast paths: one station without preemption, where no list of events is needed.
//!
//! Within a class such a station serves in order, so a recursion only has to say when each customer starts.
//! Everything else follows from that in vector loops.

use super::class_queue::ClassQueue;
use super::draw_levels::DrawLevels;
use super::engine::{Engine, Sampling, Window};
use super::instants::{Pending, Sorter, append_times};
use super::recursions::{self, ServiceOrder};
use super::rounds::{Absence, Rounds};
use super::workload::WorkloadSampler;
use crate::numerics::vector::vectorized;
use crate::sim::context::Context;
use crate::sim::draw_sums::DrawSums;
use crate::sim::fast_path::FastPath;
use crate::sim::fifo_servers::FifoServers;
use crate::sim::halt::Halt;
use crate::sim::window_log::WindowLog;

enum Recursion {
    InOrder,
    Priority,
    Rounds(Rounds),
}

pub(super) struct ByRecursion {
    recursion: Recursion,
    /// By class.
    queues: Vec<ClassQueue>,
    opens: f64,
    servers: FifoServers,
    order: ServiceOrder,
    sorter: Sorter,
    /// With several servers: the departures that lie past the windows so far.
    pending: Vec<Pending>,
    /// Those that begin in this window.
    absences: Vec<Absence>,
    levels: DrawLevels,
    workload: WorkloadSampler,
}

impl ByRecursion {
    /// `path` is one for the steady state that admits the model.
    pub fn new(path: FastPath, context: &mut Context) -> Self {
        let model = context.plan.model;
        let queues = (0..model.classes.len()).map(|class| ClassQueue::new(context, class)).collect();
        let opens = context.random.setup(0);
        let mut servers = FifoServers::new(model.stations[0].servers);
        servers.open_at(opens);
        let recursion = match path {
            FastPath::Priority => Recursion::Priority,
            FastPath::Rounds => Recursion::Rounds(Rounds::new(model, opens)),
            _ => Recursion::InOrder,
        };
        Self {
            recursion,
            queues,
            opens,
            servers,
            order: ServiceOrder::default(),
            sorter: Sorter::default(),
            pending: Vec::new(),
            absences: Vec::new(),
            levels: DrawLevels::default(),
            workload: WorkloadSampler::new(opens),
        }
    }

    /// Logs the arrivals of a window, starts all who can start in it, and finds their levels if draws are noted.
    fn arrive_and_start(&mut self, window: Window, context: &mut Context, log: &mut WindowLog) {
        let end = window.to;
        let work_before = log.draws.as_mut().map(|draws| self.work_at(window.from, draws));
        let needs_levels = work_before.is_some() && !self.waits_are_levels();
        let notes_work = needs_levels && !self.servers.is_single();
        let follows_one_server = needs_levels && self.servers.is_single();

        for (class, (queue, own)) in self.queues.iter_mut().zip(log.classes_mut()).enumerate() {
            queue.draw_through(end, context, class);
            own.arrivals.extend_from_slice(&queue.arrivals[queue.fresh.clone()]);
        }
        let mut merged = &[][..];
        if self.queues.len() > 1 || follows_one_server {
            merged = self.sorter.merge(self.queues.iter().map(|queue| &queue.arrivals[queue.fresh.clone()]));
        }
        if let Some(total) = log.total_mut() {
            append_times(merged, &mut total.arrivals);
        }

        self.order.prepare(&self.queues);
        self.absences.clear();
        match (&mut self.recursion, &mut self.queues[..]) {
            (Recursion::InOrder, [only]) => recursions::in_order(only, &mut self.servers, notes_work),
            (Recursion::InOrder, queues) => {
                recursions::merged_in_order(queues, merged, &mut self.servers, notes_work, &mut self.order);
            }
            (Recursion::Priority, queues) => recursions::by_priority(queues, &mut self.servers, end, &mut self.order),
            (Recursion::Rounds(rounds), queues) => {
                let draws = context.random.absences(0);
                rounds.advance(end, queues, draws, &mut log.visits, &mut self.order, &mut self.absences);
            }
        }

        let Some((draws, work)) = log.draws.as_mut().zip(work_before) else { return };
        if follows_one_server {
            self.levels.at_one_server(&self.queues, merged, &self.absences, window.from + work, draws);
        } else if self.queues.len() > 1 {
            self.levels.at_several_servers(&self.queues, merged, draws);
        }
    }

    /// They are for one class at one server who is never away.
    fn waits_are_levels(&self) -> bool {
        matches!(self.recursion, Recursion::InOrder) && self.queues.len() == 1 && self.servers.is_single()
    }

    fn log_draws(&self, log: &mut WindowLog) {
        let Some(draws) = &mut log.draws else { return };
        for (class, queue) in self.queues.iter().enumerate() {
            let levels = match self.queues.len() {
                1 if self.waits_are_levels() => &log.groups[0].waits,
                1 if !self.servers.is_single() => &queue.work_found,
                _ => self.levels.of_class(class),
            };
            queue.add_draws(class, levels, draws);
        }
    }

    fn log_starts(&self, log: &mut WindowLog) {
        let keeps_starts = log.keeps_starts;
        for (queue, own) in self.queues.iter().zip(log.classes_mut()) {
            let starts = &queue.starts[..queue.started];
            append_pairwise(&mut own.waits, starts, &queue.arrivals, |start, arrival| start - arrival);
            append_pairwise(&mut own.sojourns, &own.waits, &queue.services, |wait, service| wait + service);
            if keeps_starts {
                own.starts.extend_from_slice(starts);
            }
        }
        if keeps_starts && let Some(total) = log.total_mut() {
            total.starts.extend_from_slice(self.order.starts());
        }
    }

    /// One server lets customers go in the order in which it took them.
    fn log_departures_in_order(&self, log: &mut WindowLog) {
        for (queue, own) in self.queues.iter().zip(log.classes_mut()) {
            let starts = &queue.starts[..queue.started];
            append_pairwise(&mut own.departures, starts, &queue.services, |start, service| start + service);
        }
        if let Some(total) = log.total_mut() {
            total.departures.extend_from_slice(self.order.departures());
        }
    }

    fn log_departures_sorted(&mut self, end: f64, log: &mut WindowLog) {
        for (class, queue) in self.queues.iter().enumerate() {
            let served = queue.starts[..queue.started].iter().zip(&queue.services);
            self.pending.extend(served.map(|(start, service)| Pending { time: start + service, class }));
        }
        let departures = self.sorter.sort_due(&mut self.pending, end);
        append_times(departures, &mut log.groups[0].departures);
        if self.queues.len() > 1 {
            let classes = log.classes_mut();
            for departure in departures {
                classes[departure.class()].departures.push(departure.time());
            }
        }
    }

    fn log_workloads(&mut self, window: Window, sampling: Sampling, log: &mut WindowLog) {
        match (&self.recursion, &self.queues[..]) {
            (Recursion::InOrder, [only]) if self.servers.is_single() => {
                self.workload.sample_in_order(window, sampling, only, log);
            }
            (_, queues) => self.workload.sample(window, sampling, queues, log),
        }
    }
}

/// Appends `operation` of the pairs from two lists, the first of which is the shorter.
#[inline]
fn append_pairwise(list: &mut Vec<f64>, left: &[f64], right: &[f64], operation: impl Fn(f64, f64) -> f64) {
    vectorized(
        #[inline(always)]
        move || list.extend(left.iter().zip(right).map(move |(&left, &right)| operation(left, right))),
    );
}

impl Engine for ByRecursion {
    fn advance(
        &mut self,
        window: Window,
        sampling: Option<Sampling>,
        context: &mut Context,
        logs: &mut [WindowLog],
    ) -> Result<(), Halt> {
        let log = &mut logs[0];
        self.arrive_and_start(window, context, log);
        self.log_starts(log);
        self.log_draws(log);
        if self.servers.is_single() {
            self.log_departures_in_order(log);
        } else {
            self.log_departures_sorted(window.to, log);
        }
        if let Some(sampling) = sampling {
            self.log_workloads(window, sampling, log);
        }
        for queue in &mut self.queues {
            queue.forget_started();
        }
        Ok(())
    }

    fn work_at(&self, now: f64, draws: &mut DrawSums) -> f64 {
        draws.schedule(self.queues.iter().map(ClassQueue::first_to_come));
        let begun = match &self.recursion {
            Recursion::Rounds(rounds) => rounds.next_decision() - now,
            _ => self.servers.work_at(now),
        };
        begun + self.queues.iter().map(ClassQueue::work_waiting).sum::<f64>()
    }

    fn opens(&self) -> f64 {
        self.opens
    }

    fn shift(&mut self, by: f64) {
        for queue in &mut self.queues {
            queue.shift(by);
        }
        for departure in &mut self.pending {
            departure.time -= by;
        }
        if let Recursion::Rounds(rounds) = &mut self.recursion {
            rounds.shift(by);
        }
        self.servers.shift(by);
        self.workload.shift(by);
    }
}
