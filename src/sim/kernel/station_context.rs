//! What the parts of one station draw on at one instant.

use super::job::{JobId, Jobs};
use super::observer::Observer;
use crate::sim::context::Context;
use crate::sim::plan::Plan;
use crate::sim::random_streams::{RandomStreams, ServiceRequest};

pub(super) struct StationContext<'a, O> {
    pub plan: &'a Plan<'a>,
    pub random: &'a mut RandomStreams,
    pub jobs: &'a mut Jobs,
    pub observer: &'a mut O,
    pub station: usize,
    pub now: f64,
}

impl<'a, O: Observer> StationContext<'a, O> {
    #[inline(always)]
    pub fn new(station: usize, now: f64, context: &'a mut Context, jobs: &'a mut Jobs, observer: &'a mut O) -> Self {
        Self { plan: context.plan, random: &mut context.random, jobs, observer, station, now }
    }

    /// A copy for a call that is not inlined, so that the original can stay in registers.
    #[inline(always)]
    pub fn reborrow(&mut self) -> StationContext<'_, O> {
        StationContext { random: self.random, jobs: self.jobs, observer: self.observer, ..*self }
    }

    /// Tells the observer that a job takes a server.
    #[inline(always)]
    pub fn show_taken(&mut self, id: JobId) {
        if self.observer.counts_busy_servers() {
            self.observer.takes_server(self.station, self.jobs[id].class(), self.now);
        }
    }

    /// Tells the observer that a job is interrupted.
    #[inline(always)]
    pub fn show_freed(&mut self, id: JobId) {
        if self.observer.counts_busy_servers() {
            self.observer.frees_server(self.station, self.jobs[id].class(), self.now);
        }
    }

    /// Starts or resumes a job's service, and gives the work that it still needs.
    #[inline(always)]
    pub fn start_service(&mut self, id: JobId) -> f64 {
        let job = &mut self.jobs[id];
        if job.work.is_nan() {
            let request =
                ServiceRequest { station: self.station, class: job.class(), arrived: job.arrived, starts: self.now };
            job.work = draw_at_start(self.plan, self.random, request, job.has_started());
        }
        if !job.has_started() {
            job.end_wait(self.now);
            self.observer.starts(job);
        }
        job.work
    }
}

#[inline(never)]
fn draw_at_start(plan: &Plan, random: &mut RandomStreams, request: ServiceRequest, is_repeat: bool) -> f64 {
    if is_repeat { random.repeated_service(plan, request) } else { random.service(plan, request) }
}
