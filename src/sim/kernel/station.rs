//! One station: its waiting room, its servers and how many of them are on duty.

use super::job::{Job, JobId, Jobs};
use super::observer::Observer;
use super::own_queues::OwnQueues;
use super::rounds::Rounds;
use super::servers::Progress;
use super::serving::Serving;
use super::staff_change::StaffChange;
use super::station_context::StationContext;
use super::waiting_room::WaitingRoom;
use super::workload::Workload;
use crate::model::{Discipline, Model, Room};
use crate::numerics::vector;
use crate::sim::plan::Plan;
use crate::sim::reuse::clone_reusing_buffers;
use crate::sim::routing::StageId;
use crate::table::Metric;

#[derive(Debug)]
pub(super) struct Station {
    waiting: WaitingRoom,
    service: Serving,
    rounds: Option<Box<Rounds>>,
    own_queues: Option<Box<OwnQueues>>,
    displaces_the_longer: bool,
    /// Whether it is without those three, so that a lone event needs no whole turn.
    has_short_cuts: bool,
    room: Room,
    /// For those who are on their way here at this instant.
    places_kept: usize,
    /// Those who have been served, and hold their servers for want of room elsewhere.
    blocked: usize,
    /// The most that are ever on duty.
    most_servers: usize,
    /// The servers on duty.
    staff: usize,
    next_staff_change: StaffChange,
    /// When the set-up work ends.
    opens: f64,
    workload: Workload,
    /// The workload is kept up only if it is asked for, or the controls need it.
    keeps_workload: bool,
}

clone_reusing_buffers!(Station {
    waiting,
    service,
    rounds,
    own_queues,
    displaces_the_longer,
    has_short_cuts,
    room,
    places_kept,
    blocked,
    most_servers,
    staff,
    next_staff_change,
    opens,
    workload,
    keeps_workload
});

impl Station {
    /// Empty, and with nobody on duty.
    pub fn new(model: &Model, index: usize) -> Self {
        let station = &model.stations[index];
        let own_queues = OwnQueues::new(model, index).map(Box::new);
        let displaces_the_longer = station.discipline == Discipline::ShortestRemaining;
        Self {
            has_short_cuts: !station.has_visits() && own_queues.is_none() && !displaces_the_longer,
            own_queues,
            displaces_the_longer,
            waiting: WaitingRoom::new(model, index),
            service: Serving::new(station),
            rounds: station.has_visits().then(|| Box::new(Rounds::new(model, index))),
            room: station.room,
            places_kept: 0,
            blocked: 0,
            most_servers: station.servers.unwrap_or(usize::MAX),
            staff: 0,
            next_staff_change: StaffChange::NEVER,
            opens: 0.0,
            workload: Workload::default(),
            keeps_workload: model.observe.has(Metric::Workload),
        }
    }

    /// The staff comes on duty when the set-up work ends.
    pub fn open(&mut self, time: f64, plan: &Plan, index: usize) {
        let station = &plan.model.stations[index];
        let in_units = time * plan.clock.tick;
        let shift = station.shifts.as_ref().map_or(0, |shifts| shifts.number_at(in_units));
        self.opens = time;
        self.next_staff_change = StaffChange { time, staff: station.servers_at(in_units).unwrap_or(usize::MAX), shift };
    }

    #[inline(always)]
    pub fn shares(&self) -> bool {
        matches!(self.service, Serving::Shared(_))
    }

    pub fn busy_servers(&self) -> usize {
        self.service.busy()
    }

    pub fn show_services(&self, jobs: &Jobs, show: impl FnMut(Progress)) {
        self.service.show_services(jobs, show);
    }

    #[inline(always)]
    fn present(&self) -> usize {
        self.waiting.unfinished() + self.rounds.as_deref().map_or(0, Rounds::held_count)
    }

    #[inline(always)]
    pub fn has_limited_room(&self) -> bool {
        self.room != Room::Unlimited
    }

    /// For those who arrive now. Servers whose shift has ended hold their places until they finish.
    pub fn free_places(&self, plan: &Plan, index: usize, now: f64) -> usize {
        let station = &plan.model.stations[index];
        let on_duty = match (&station.shifts, &self.service) {
            (None, _) => self.most_servers,
            (Some(shifts), _) if now < self.opens => shifts.servers_at(now * plan.clock.tick),
            (Some(_), Serving::OneAtATime(servers)) => self.staff.max(servers.busy()),
            (Some(_), Serving::Shared(_)) => self.staff,
        };
        self.room.places(on_duty).saturating_sub(self.present() + self.places_kept)
    }

    pub fn keep_place(&mut self) {
        self.places_kept += 1;
    }

    /// The one for whom it was kept has come.
    pub fn give_up_place(&mut self) {
        self.places_kept -= 1;
    }

    /// Whether it is full, and only room at another station can change that.
    pub fn is_jammed(&self) -> bool {
        let can_serve = match self.own_queues {
            // Once they have chosen, the other servers have empty queues.
            Some(_) => self.busy_servers().max(1),
            None if self.shares() => usize::MAX,
            None => self.most_servers,
        };
        self.blocked == self.present().min(can_serve)
            && self.present() >= self.room.places(self.most_servers)
            && self.waiting.deadlines.earliest().is_infinite()
    }

    /// Those who hold a server.
    pub fn in_service(&self) -> Vec<JobId> {
        self.service.customers()
    }

    pub fn opens(&self) -> f64 {
        self.opens
    }

    /// At a time from the last event to the next, set-up work included.
    pub fn workload(&self, time: f64) -> f64 {
        self.workload.at(time) + vector::max(self.opens - time, 0.0)
    }

    pub fn keep_workload(&mut self) {
        self.keeps_workload = true;
    }

    /// The workload, with what is left of an absence in place of the set-up work.
    #[inline(always)]
    pub fn work_ahead(&self, time: f64) -> f64 {
        let back = self.rounds.as_deref().map(Rounds::next_return).filter(|back| back.is_finite());
        self.workload.at(time) + back.map_or(0.0, |back| back - time)
    }

    /// When a service next ends; infinite if none is under way.
    #[inline(always)]
    pub fn next_end(&self) -> f64 {
        self.service.next_end()
    }

    /// When anything next happens here of itself.
    #[inline(always)]
    pub fn next_event(&self) -> f64 {
        let not_an_end = vector::min(self.next_staff_change.time, self.waiting.deadlines.earliest());
        self.with_return(vector::min(self.next_end(), not_an_end))
    }

    /// The same, but for the end of anyone's patience.
    pub fn next_event_of_servers(&self) -> f64 {
        self.with_return(vector::min(self.next_end(), self.next_staff_change.time))
    }

    /// The earlier of `next` and the return of a server who makes rounds.
    #[inline(always)]
    fn with_return(&self, next: f64) -> f64 {
        match &self.rounds {
            Some(rounds) if self.staff > 0 => vector::min(next, rounds.next_return()),
            _ => next,
        }
    }

    /// Ends the service that ends next, and gives up its customer.
    #[inline(always)]
    pub fn finish_next(&mut self) -> JobId {
        self.count_finished();
        self.service.finish_next()
    }

    #[inline(always)]
    fn count_finished(&mut self) {
        self.waiting.count_finished();
        if let Some(rounds) = &mut self.rounds {
            rounds.count_finished();
        }
    }

    /// Whose service ends next.
    pub fn next_finisher(&self) -> JobId {
        self.service.next_finisher()
    }

    /// Ends the service that ends next, and gives the server, which its customer holds until it is released.
    pub fn hold_next(&mut self) -> usize {
        self.blocked += 1;
        self.service.hold_next()
    }

    /// Lets the customer go who holds this server.
    pub fn release(&mut self, server: usize) {
        self.blocked -= 1;
        self.count_finished();
        self.service.vacate(server);
    }

    /// Brings the station up to `now`. It comes after the departures of that instant and before its arrivals.
    #[inline(always)]
    pub fn advance<O: Observer>(&mut self, context: &mut StationContext<O>) {
        self.advance_workload(context.now);
        if self.next_staff_change.time <= context.now {
            self.change_staff(&mut context.reborrow());
        }
    }

    #[inline(never)]
    fn change_staff<O: Observer>(&mut self, context: &mut StationContext<O>) {
        while self.next_staff_change.time <= context.now {
            self.staff = self.next_staff_change.staff;
            self.next_staff_change =
                StaffChange::of_shift(context.plan, context.station, self.next_staff_change.shift + 1);
        }
        if context.plan.model.stations[context.station].shifts_interrupt()
            && let Serving::OneAtATime(servers) = &mut self.service
        {
            servers.interrupt_down_to(self.staff, &mut self.waiting, context);
        }
    }

    /// Takes out one whose patience has ended by `now`, if there is one. The station has had its turn then.
    pub fn give_up_next(&mut self, now: f64, jobs: &mut Jobs) -> Option<JobId> {
        let id = self.waiting.deadlines.due(now)?;
        if self.rounds.as_mut().is_some_and(|rounds| rounds.release(id, jobs)) {
            self.waiting.deadlines.cancel(id);
        } else if let (Some(queues), Serving::OneAtATime(servers)) = (&mut self.own_queues, &self.service) {
            queues.remove(id, servers, jobs);
            self.waiting.deadlines.cancel(id);
            self.waiting.count_finished();
        } else {
            self.waiting.remove(id, jobs);
            self.waiting.count_finished();
        }
        if self.keeps_workload && !jobs[id].work.is_nan() {
            self.workload.add(-jobs[id].work);
            self.workload.clear_if(self.present() == 0);
        }
        Some(id)
    }

    /// Of one who waits, and has a patience.
    pub fn move_deadline(&mut self, id: JobId, time: f64) {
        self.waiting.deadlines.cancel(id);
        self.waiting.deadlines.set(id, time);
    }

    /// As [`Servers::redraw`](super::servers::Servers::redraw) does. Shared services stay as they are.
    pub fn redraw_services(&mut self, now: f64, jobs: &mut Jobs, draw: impl FnMut(&Job, f64, f64) -> Option<f64>) {
        if let Serving::OneAtATime(servers) = &mut self.service {
            servers.redraw(now, jobs, draw);
        }
    }

    /// Takes a customer in. Nobody starts before `choose`.
    #[inline(always)]
    pub fn admit<O: Observer>(&mut self, id: JobId, context: &mut StationContext<O>) {
        self.begin_visit(id, context);
        match (&mut self.rounds, &mut self.own_queues, &mut self.service) {
            (Some(rounds), _, _) if rounds.holds_arrivals() => rounds.hold(id, context.jobs),
            (_, Some(queues), Serving::OneAtATime(servers)) => {
                self.waiting.give_rank(id, context);
                queues.join(id, self.opens, servers, &mut context.reborrow());
            }
            _ => self.waiting.join(id, context),
        }
        self.set_deadline(id, context);
    }

    /// A patience is drawn even for one who has started, so that later customers keep theirs whatever the staff.
    #[inline(always)]
    fn set_deadline<O>(&mut self, id: JobId, context: &mut StationContext<O>) {
        if !self.waiting.deadlines.are_kept() {
            return;
        }
        let job = &context.jobs[id];
        if let Some(patience) = context.random.patience(context.station, job.class())
            && !job.has_started()
        {
            self.waiting.deadlines.set(id, context.now + patience);
        }
    }

    /// A service time that does not depend on when service starts is drawn here, so that customers keep theirs under
    /// any discipline.
    #[inline(always)]
    fn begin_visit<O: Observer>(&mut self, id: JobId, context: &mut StationContext<O>) {
        let job = &mut context.jobs[id];
        let drawn = context.random.service_on_arrival(context.plan, context.station, job.class(), context.now);
        let work = drawn.or_else(|| context.plan.replayed_services(context.station, job.class()).map(|_| job.work));
        job.begin_visit(context.station, context.now);
        job.work = work.unwrap_or(f64::NAN);
        job.next = if O::SEES_ONE_STATION {
            StageId::EXIT
        } else {
            context.plan.routes.stage_after(job.next, &mut context.random.routes)
        };
        context.observer.arrives(job);
        if self.keeps_workload {
            self.workload.add(work.unwrap_or(0.0));
        }
    }

    /// A whole turn, in which this arrival is all that happens here.
    #[inline(always)]
    pub fn receive_alone<O: Observer>(&mut self, id: JobId, context: &mut StationContext<O>) {
        if !self.has_short_cuts {
            self.receive_in_a_whole_turn(id, &mut context.reborrow());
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
        self.set_deadline(id, context);
        self.note_change_of_service(context);
    }

    #[inline(never)]
    fn receive_in_a_whole_turn<O: Observer>(&mut self, id: JobId, context: &mut StationContext<O>) {
        self.advance_workload(context.now);
        self.admit(id, context);
        self.choose(context);
    }

    /// Whose service ends by `due`, if that is all that happens here by then and a short cut can take it.
    #[inline(always)]
    pub fn only_finisher(&self, due: f64) -> Option<JobId> {
        if !self.has_short_cuts || self.next_staff_change.time <= due {
            return None;
        }
        self.service.only_finisher(due)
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
        self.note_change_of_service(context);
    }

    /// Lets free servers choose.
    #[inline(always)]
    pub fn choose<O: Observer>(&mut self, context: &mut StationContext<O>) {
        let at_work = match &mut self.rounds {
            Some(rounds) if self.staff > 0 => {
                usize::from(rounds.move_on(&mut self.waiting, self.workload.at(context.now), context))
            }
            _ => self.staff,
        };
        let Self { waiting, workload, .. } = self;
        match (&mut self.service, &mut self.own_queues) {
            (Serving::OneAtATime(_), Some(_)) if at_work == 0 => {}
            (Serving::OneAtATime(servers), Some(queues)) => {
                queues.choose(servers, waiting, workload, &mut context.reborrow());
            }
            (Serving::OneAtATime(servers), None) => {
                servers.choose(at_work, waiting, workload, context);
                if self.displaces_the_longer {
                    servers.displace_the_longer(at_work, waiting, workload, &mut context.reborrow());
                }
            }
            (Serving::Shared(sharing), _) => sharing.choose(at_work, waiting, context),
        }
        self.note_change_of_service(context);
    }

    #[inline(always)]
    fn note_change_of_service<O: Observer>(&mut self, context: &mut StationContext<O>) {
        self.update_work_rate();
        if context.observer.counts_busy_servers()
            && let Serving::Shared(sharing) = &mut self.service
        {
            sharing.show_busy(&mut context.reborrow());
        }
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
        self.workload.set_rate(self.service.work_rate(self.blocked));
        self.workload.clear_if(self.present() == 0);
    }

    pub fn shift(&mut self, by: f64) {
        self.service.shift(by);
        if let Some(rounds) = &mut self.rounds {
            rounds.shift(by);
        }
        if let Some(queues) = &mut self.own_queues {
            queues.shift(by);
        }
        self.waiting.deadlines.shift(by);
        self.next_staff_change.time -= by;
        self.opens -= by;
        self.workload.shift(by);
    }
}
