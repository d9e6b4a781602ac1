//! The times of customers who are replayed from a trace. Nobody is tagged among them: each counts for the first time
//! asked that is not before its arrival.

use super::tagged_customer::{Delays, most_instants_to_follow};
use super::tagged_times::TaggedTimes;
use crate::sim::context::Context;
use crate::sim::halt::Halt;
use crate::sim::kernel::{Departure, Ending, Job, Kernel, Observer, Origin};
use crate::sim::plan::Plan;

/// Those of one path.
pub(super) struct Replayed<'a> {
    plan: &'a Plan<'a>,
    /// Those who arrive by the last time, and have not yet left.
    outstanding: usize,
}

pub(super) struct Recording<'a, 'b> {
    plan: &'a Plan<'a>,
    outstanding: &'a mut usize,
    times: &'a mut TaggedTimes<'b>,
}

impl<'a> Replayed<'a> {
    /// `None` if there is no trace, or nothing is asked about customers.
    pub fn new(plan: &'a Plan<'a>, times: &TaggedTimes) -> Option<Self> {
        let outstanding = plan.traces.iter().flatten().map(|trace| trace.rows_by(plan.horizon())).sum();
        (outstanding > 0 && times.is_asked()).then_some(Self { plan, outstanding })
    }

    pub fn recording_in<'r, 'b>(&'r mut self, times: &'r mut TaggedTimes<'b>) -> Recording<'r, 'b> {
        Recording { plan: self.plan, outstanding: &mut self.outstanding, times }
    }

    /// Lets a path that has passed the last time go on until they have all left, or never will.
    pub fn follow_to_the_end(
        &mut self,
        kernel: &mut Kernel,
        context: &mut Context,
        times: &mut TaggedTimes,
    ) -> Result<(), Halt> {
        let plan = self.plan;
        let rows: usize = plan.traces.iter().flatten().map(|trace| trace.times.len()).sum();
        let mut recording = self.recording_in(times);
        for _ in 0..most_instants_to_follow(plan, kernel.present() + rows) {
            if *recording.outstanding == 0 || !kernel.pass_next(f64::MAX, context, &mut recording)? {
                break;
            }
        }
        for job in kernel.jobs() {
            if recording.counts(job) {
                recording.record_unfinished(job);
            }
        }
        Ok(())
    }
}

impl Recording<'_, '_> {
    fn counts(&self, job: &Job) -> bool {
        self.plan.traces[job.class()].is_some() && job.origin == Origin::Arrival && job.entered <= self.plan.horizon()
    }

    fn record_unfinished(&mut self, job: &Job) {
        let has_done_waiting = job.started.is_finite() && job.is_on_last_visit();
        self.times.note_unfinished(job.class(), has_done_waiting);
        if has_done_waiting {
            self.times.record_replayed(job, None, Delays::ended(Ending::Served, job.waited, f64::INFINITY));
            self.record_visit(job, Delays::ended(Ending::Served, job.wait(), f64::INFINITY));
        }
    }

    fn record_visit(&mut self, job: &Job, delays: Delays) {
        if self.plan.model.is_network() {
            self.times.record_replayed(job, Some(job.station()), delays);
        }
    }
}

impl Observer for Recording<'_, '_> {
    fn finds_no_room(&mut self, job: &Job) {
        if !self.counts(job) {
            return;
        }
        self.record_visit(job, Delays::TURNED_AWAY);
        if job.is_entering() {
            self.times.record_replayed(job, None, Delays::TURNED_AWAY);
            *self.outstanding -= 1;
        }
    }

    fn departs(&mut self, job: &Job, departure: Departure) {
        if self.counts(job) {
            self.record_visit(job, Delays::ended(departure.ending, job.wait(), departure.time - job.arrived));
        }
    }

    fn leaves(&mut self, job: &Job, departure: Departure) {
        if self.counts(job) {
            let delays = Delays::ended(departure.ending, job.waited, departure.time - job.entered);
            self.times.record_replayed(job, None, delays);
            *self.outstanding -= 1;
        }
    }
}
