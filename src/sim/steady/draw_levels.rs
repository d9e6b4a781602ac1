//! The level before each draw of a fast path, which takes the arrivals of all classes in order of time.

use super::class_queue::ClassQueue;
use super::instants::ClassInstant;
use super::rounds::Absence;
use crate::numerics::vector::{self, vectorized};
use crate::sim::draw_sums::DrawSums;

/// Lists of the fresh customers of one class after another. It keeps them from one window to the next.
#[derive(Default)]
pub(super) struct DrawLevels {
    /// Until a customer's level is found, its place holds what that is made from.
    levels: Vec<f64>,
    /// The gap after each customer, times the load of its class.
    loaded_gaps: Vec<f64>,
    /// By class: the place of the next to come. In the end that is where the next class begins.
    next: Vec<usize>,
}

impl DrawLevels {
    pub fn of_class(&self, class: usize) -> &[f64] {
        let first = class.checked_sub(1).map_or(0, |before| self.next[before]);
        &self.levels[first..self.next[class]]
    }

    fn gather(&mut self, queues: &[ClassQueue], loads: &[f64], list: fn(&ClassQueue) -> &[f64]) {
        self.levels.clear();
        self.loaded_gaps.clear();
        self.next.clear();
        for (queue, &load) in queues.iter().zip(loads) {
            self.next.push(self.levels.len());
            self.levels.extend_from_slice(&list(queue)[queue.fresh.clone()]);
            let arrivals = &queue.arrivals[queue.fresh.start..=queue.fresh.end];
            let gaps = &mut self.loaded_gaps;
            vectorized(
                #[inline(always)]
                move || gaps.extend(arrivals.iter().zip(&arrivals[1..]).map(move |(own, next)| load * (next - own))),
            );
        }
    }

    /// At one server, who would be `free` then if nothing more came. An absence counts as work that comes when it begins.
    pub fn at_one_server(
        &mut self,
        queues: &[ClassQueue],
        merged: &[ClassInstant],
        absences: &[Absence],
        mut free: f64,
        draws: &mut DrawSums,
    ) {
        self.gather(queues, &draws.loads, |queue| &queue.services);
        let levels = &mut self.levels[..];
        let loaded_gaps = &self.loaded_gaps[..levels.len()];
        let next = &mut self.next[..];
        let spare = 1.0 - draws.load;
        let mut scheduled = draws.scheduled;
        let mut absences = absences.iter();
        let mut absence = absences.next().unwrap_or(&Absence::NEVER);

        let mut begin_absences_by = |now: f64, free: &mut f64, scheduled: f64| {
            while absence.start <= now {
                draws.absences[absence.queue].add(absence.length, *free - scheduled - spare * absence.start);
                *free += absence.length;
                absence = absences.next().unwrap_or(&Absence::NEVER);
            }
        };
        for arrival in merged {
            let now = arrival.time();
            let customer = next[arrival.class()];
            next[arrival.class()] += 1;
            let service = levels[customer];
            begin_absences_by(now, &mut free, scheduled);
            free = vector::max(free, now);
            levels[customer] = free - (scheduled + spare * now);
            free += service;
            scheduled += loaded_gaps[customer];
        }
        begin_absences_by(f64::MAX, &mut free, scheduled);
    }

    /// Where the queues hold the work that each customer found.
    pub fn at_several_servers(&mut self, queues: &[ClassQueue], merged: &[ClassInstant], draws: &mut DrawSums) {
        self.gather(queues, &draws.loads, |queue| &queue.work_found);
        for arrival in merged {
            let customer = self.next[arrival.class()];
            self.next[arrival.class()] += 1;
            self.levels[customer] = draws.level(self.levels[customer], arrival.time());
            draws.scheduled += self.loaded_gaps[customer];
        }
    }
}
