//! When each customer starts where a server makes rounds: polling, or one queue with vacations.

use super::class_queue::ClassQueue;
use super::recursions::ServiceOrder;
use crate::model::{Discipline, Model, Visit};
use crate::sim::random_streams::Variates;
use crate::sim::window_log::{VisitLog, count_due};

#[derive(Clone, Copy)]
enum Stage {
    Leaving,
    Arriving,
    /// `quota` more may be served.
    Visiting {
        quota: usize,
    },
}

/// A switchover into a queue, or a vacation.
#[derive(Clone, Copy)]
pub(super) struct Absence {
    pub start: f64,
    pub length: f64,
    pub queue: usize,
}

impl Absence {
    pub const NEVER: Self = Self { start: f64::INFINITY, length: 0.0, queue: 0 };
}

pub(super) struct Rounds {
    visit: Visit,
    /// When the server next decides.
    now: f64,
    queue: usize,
    stage: Stage,
}

impl Rounds {
    pub fn new(model: &Model, opens: f64) -> Self {
        let station = &model.stations[0];
        let stage = if station.discipline == Discipline::Polling { Stage::Leaving } else { Stage::Arriving };
        Self { visit: station.visit, now: opens, queue: model.classes.len() - 1, stage }
    }

    pub fn next_decision(&self) -> f64 {
        self.now
    }

    /// Makes all decisions up to `end`. `visits` is empty unless cycles are measured.
    pub fn advance(
        &mut self,
        end: f64,
        queues: &mut [ClassQueue],
        absences: &mut [Variates],
        visits: &mut [VisitLog],
        order: &mut ServiceOrder,
        taken: &mut Vec<Absence>,
    ) {
        // Local copies stay in registers.
        let Self { visit, mut now, mut queue, mut stage } = *self;
        while now <= end {
            if let Stage::Leaving = stage {
                queue = if queue + 1 == queues.len() { 0 } else { queue + 1 };
                let length = absences[queue].next();
                taken.push(Absence { start: now, length, queue });
                now += length;
                stage = Stage::Arriving;
                if now > end {
                    break;
                }
            }
            let customers = &mut queues[queue];
            let quota = match stage {
                Stage::Visiting { quota } => quota,
                _ => begin_visit(visit, now, customers, visits.get_mut(queue)),
            };
            let quota = quota - serve(customers, quota, &mut now, end, order);
            stage = if now <= end { Stage::Leaving } else { Stage::Visiting { quota } };
            if let Some(log) = visits.get_mut(queue) {
                log.end(now);
            }
        }
        *self = Self { visit, now, queue, stage };
    }

    pub fn shift(&mut self, by: f64) {
        self.now -= by;
    }
}

/// Gives how many the visit may serve.
#[inline(always)]
fn begin_visit(visit: Visit, now: f64, customers: &ClassQueue, log: Option<&mut VisitLog>) -> usize {
    if let Some(log) = log {
        log.begin(now);
    }
    let at_the_gate = if visit == Visit::Gated { count_due(&customers.arrivals[customers.started..], now) } else { 0 };
    visit.quota(at_the_gate)
}

/// Serves up to `quota` one after another, for as long as the next has come and `now` is not past `end`. Gives how many.
#[inline(always)]
fn serve(customers: &mut ClassQueue, quota: usize, now: &mut f64, end: f64, order: &mut ServiceOrder) -> usize {
    let unstarted = customers.started..customers.fresh.end;
    let arrivals = &customers.arrivals[unstarted.clone()];
    let services = &customers.services[unstarted.clone()];
    let starts = &mut customers.starts[unstarted];
    let (all_starts, all_departures) = order.unused();
    let most = quota.min(arrivals.len()).min(all_starts.len()).min(all_departures.len());
    let mut served = 0;
    while served < most && *now <= end && arrivals[served] <= *now {
        starts[served] = *now;
        all_starts[served] = *now;
        *now += services[served];
        all_departures[served] = *now;
        served += 1;
    }
    customers.started += served;
    order.count_as_used(served);
    served
}
