//! One station: its waiting room, its servers and how many of them are on duty.

use super::job::JobId;
use super::observer::Observer;
use super::rounds::Rounds;
use super::servers::Servers;
use super::sharing::Sharing;
use super::station_context::StationContext;
use super::waiting_room::WaitingRoom;
use super::workload::Workload;
use crate::model::{Discipline, Model};
use crate::numerics::vector;
use crate::sim::reuse::clone_reusing_buffers;
use crate::table::Metric;

/// From `time` on, `staff` servers are on duty.
#[derive(Debug, Clone, Copy)]
pub(super) struct StaffChange {
    pub time: f64,
    pub staff: usize,
}

impl StaffChange {
    const NEVER: Self = Self { time: f64::INFINITY, staff: 0 };
}

/// A plain tag is quicker to read than one that hides in a field.
#[derive(Debug)]
#[repr(u8)]
enum Serving {
    OneAtATime(Servers),
    Shared(Sharing),
}

impl Clone for Serving {
    fn clone(&self) -> Self {
        match self {
            Self::OneAtATime(servers) => Self::OneAtATime(servers.clone()),
            Self::Shared(sharing) => Self::Shared(sharing.clone()),
        }
    }

    #[inline]
    fn clone_from(&mut self, other: &Self) {
        match (self, other) {
            (Self::OneAtATime(own), Self::OneAtATime(other)) => own.clone_from(other),
            (Self::Shared(own), Self::Shared(other)) => own.clone_from(other),
            (own, other) => *own = other.clone(),
        }
    }
}

#[derive(Debug)]
pub(super) struct Station {
    waiting: WaitingRoom,
    service: Serving,
    rounds: Option<Box<Rounds>>,
    /// The servers on duty.
    staff: usize,
    next_staff_change: StaffChange,
    /// When the set-up work ends.
    opens: f64,
    workload: Workload,
    /// The workload is kept up only if it is asked for.
    keeps_workload: bool,
}

clone_reusing_buffers!(Station { waiting, service, rounds, staff, next_staff_change, opens, workload, keeps_workload });

impl Station {
    /// Empty, and with nobody on duty.
    pub fn new(model: &Model, index: usize) -> Self {
        let station = &model.stations[index];
        let service = match station.discipline {
            Discipline::ProcessorSharing => Serving::Shared(Sharing::new(station)),
            _ => Serving::OneAtATime(Servers::new(station)),
        };
        Self {
            waiting: WaitingRoom::new(model, index),
            service,
            rounds: station.has_visits().then(|| Box::new(Rounds::new(model, index))),
            staff: 0,
            next_staff_change: StaffChange::NEVER,
            opens: 0.0,
            workload: Workload::default(),
            keeps_workload: model.observe.has(Metric::Workload),
        }
    }

    /// The staff comes on duty when the set-up work ends.
    pub fn open(&mut self, change: StaffChange) {
        self.opens = change.time;
        self.plan_staff_change(change);
    }

    /// It takes the place of any change that is still to come.
    pub fn plan_staff_change(&mut self, change: StaffChange) {
        self.next_staff_change = change;
    }

    pub fn opens(&self) -> f64 {
        self.opens
    }

    /// At a time from the last event to the next, set-up work included.
    pub fn workload(&self, time: f64) -> f64 {
        self.workload.at(time) + vector::max(self.opens - time, 0.0)
    }

    /// When a service next ends; infinite if none is under way.
    #[inline(always)]
    pub fn next_end(&self) -> f64 {
        match &self.service {
            Serving::OneAtATime(servers) => servers.next_end(),
            Serving::Shared(sharing) => sharing.next_end(),
        }
    }

    /// When anything next happens here of itself.
    #[inline(always)]
    pub fn next_event(&self) -> f64 {
        let next = vector::min(self.next_end(), self.next_staff_change.time);
        match &self.rounds {
            Some(rounds) if self.staff > 0 => vector::min(next, rounds.next_return()),
            _ => next,
        }
    }

    /// Ends the service that ends next, and gives up its customer.
    #[inline(always)]
    pub fn finish_next(&mut self) -> JobId {
        self.waiting.count_finished();
        if let Some(rounds) = &mut self.rounds {
            rounds.count_finished();
        }
        match &mut self.service {
            Serving::OneAtATime(servers) => servers.finish_next(),
            Serving::Shared(sharing) => sharing.finish_next(),
        }
    }

    /// Brings the station up to `now`. It comes after the departures of that instant and before its arrivals.
    #[inline(always)]
    pub fn advance(&mut self, now: f64) {
        self.advance_workload(now);
        if self.next_staff_change.time <= now {
            self.staff = self.next_staff_change.staff;
            self.next_staff_change = StaffChange::NEVER;
        }
    }

    /// Takes a customer in. Nobody starts before `choose`.
    #[inline(always)]
    pub fn admit<O: Observer>(&mut self, id: JobId, context: &mut StationContext<O>) {
        self.begin_visit(id, context);
        match &mut self.rounds {
            Some(rounds) if rounds.holds_arrivals() => rounds.hold(id, context.jobs),
            _ => self.waiting.join(id, context),
        }
    }

    /// A service time that does not depend on when service starts is drawn here, so that customers keep theirs under
    /// any discipline.
    #[inline(always)]
    fn begin_visit<O: Observer>(&mut self, id: JobId, context: &mut StationContext<O>) {
        let job = &mut context.jobs[id];
        let work = context.random.service_on_arrival(context.plan, context.station, job.class(), context.now);
        job.begin_visit(context.station, context.now);
        job.work = work.unwrap_or(f64::NAN);
        context.observer.arrives(job);
        if self.keeps_workload {
            self.workload.add(work.unwrap_or(0.0));
        }
    }

    /// A whole turn, in which this arrival is all that happens here.
    #[inline(always)]
    pub fn receive_alone<O: Observer>(&mut self, id: JobId, context: &mut StationContext<O>) {
        if self.rounds.is_some() {
            self.receive_on_rounds(id, &mut context.reborrow());
            return;
        }
        self.advance_workload(context.now);
        self.begin_visit(id, context);
        match &mut self.service {
            Serving::OneAtATime(servers) => {
                servers.offer(id, self.staff, &mut self.waiting, &mut self.workload, context)
            }
            Serving::Shared(sharing) => sharing.offer(id, self.staff, &mut self.waiting, context),
        }
        self.update_work_rate();
    }

    #[inline(never)]
    fn receive_on_rounds<O: Observer>(&mut self, id: JobId, context: &mut StationContext<O>) {
        self.advance_workload(context.now);
        self.admit(id, context);
        self.choose(context);
    }

    /// Whose service ends by `due`, if that is all that happens here by then and the server makes no rounds.
    #[inline(always)]
    pub fn only_finisher(&self, due: f64) -> Option<JobId> {
        if self.rounds.is_some() || self.next_staff_change.time <= due {
            return None;
        }
        match &self.service {
            Serving::OneAtATime(servers) => servers.only_finisher(due),
            Serving::Shared(sharing) => sharing.only_finisher(due),
        }
    }

    /// A whole turn, in which the service of `only_finisher` ends.
    #[inline(always)]
    pub fn finish_alone<O: Observer>(&mut self, context: &mut StationContext<O>) {
        self.advance_workload(context.now);
        self.waiting.count_finished();
        match &mut self.service {
            Serving::OneAtATime(servers) => servers.finish_and_go_on(self.staff, &mut self.waiting, context),
            Serving::Shared(sharing) => sharing.finish_and_go_on(self.staff, context.now),
        }
        self.update_work_rate();
    }

    /// Lets free servers choose.
    #[inline(always)]
    pub fn choose<O: Observer>(&mut self, context: &mut StationContext<O>) {
        let at_work = match &mut self.rounds {
            Some(rounds) if self.staff > 0 => usize::from(rounds.move_on(&mut self.waiting, context)),
            _ => self.staff,
        };
        match &mut self.service {
            Serving::OneAtATime(servers) => servers.choose(at_work, &mut self.waiting, &mut self.workload, context),
            Serving::Shared(sharing) => sharing.choose(at_work, &mut self.waiting, context),
        }
        self.update_work_rate();
    }

    #[inline(always)]
    fn advance_workload(&mut self, now: f64) {
        if self.keeps_workload {
            self.workload.advance(now);
        }
    }

    #[inline(always)]
    fn update_work_rate(&mut self) {
        if !self.keeps_workload {
            return;
        }
        self.workload.set_rate(match &self.service {
            Serving::OneAtATime(servers) => servers.work_rate(),
            Serving::Shared(sharing) => sharing.work_rate(),
        });
        let holds_anyone = self.rounds.as_deref().is_some_and(Rounds::holds_anyone);
        self.workload.clear_if((self.waiting.unfinished() == 0) & !holds_anyone);
    }

    pub fn shift(&mut self, by: f64) {
        match &mut self.service {
            Serving::OneAtATime(servers) => servers.shift(by),
            Serving::Shared(sharing) => sharing.shift(by),
        }
        if let Some(rounds) = &mut self.rounds {
            rounds.shift(by);
        }
        self.next_staff_change.time -= by;
        self.opens -= by;
        self.workload.shift(by);
    }
}
