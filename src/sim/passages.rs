//! Single paths, customer by customer, as a real system's log would record them.

use super::context::Context;
use super::experiment::Experiment;
use super::halt::{Halt, deadlock_error};
use super::kernel::{self, Departure, Ending, Job, Kernel, Observer, Origin};
use super::pilot;
use super::plan::Plan;
use super::random_streams::Substream;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::model::Model;

/// Those who have not left by this many times the last time are given up.
const HORIZONS_FOLLOWED: f64 = 4.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Passage {
    pub class: usize,
    pub arrival: f64,
    /// The sum of its waits, and its whole time in the system.
    pub wait: f64,
    pub stay: f64,
    /// `None` if it never left.
    pub ending: Option<Ending>,
}

/// The time that a model in steady state takes to forget its empty start.
pub(crate) fn warmup_time(model: &Model) -> Result<f64> {
    let experiment = Experiment::new(model, false)?;
    Ok(experiment.length.warmup as f64 / experiment.plan.traffic.rate())
}

/// Of a model with `times`: all who arrive by the last.
pub(crate) struct Passages<'a> {
    plan: Plan<'a>,
}

impl<'a> Passages<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        model.gate(kernel::COVERS).map_err(|reason| Error::input(format!("the simulator declines: {reason}")))?;
        Ok(Self { plan: Plan::new(model, pilot::traffic_of(model)?)? })
    }

    /// About how many there are on one path.
    pub fn expected(&self) -> f64 {
        self.plan.traffic.arrivals_on_a_path
    }

    /// Shows those of one path as they leave.
    pub fn each(&self, replica: u64, control: &Control, show: impl FnMut(Passage)) -> Result<()> {
        let plan = &self.plan;
        let mut recorder = Recorder { tick: plan.clock.tick, horizon: plan.horizon(), outstanding: 0, show };
        self.follow(&mut Context::new(plan, control, replica, Substream::Path), &mut recorder).map_err(
            |halt| match halt {
                Halt::Cancelled => Error::cancelled(),
                Halt::Deadlock(stations) => deadlock_error(plan.model, &stations),
                Halt::Crowded | Halt::Stuck => Error::input("the model's queue grows past the limit; lower its load"),
            },
        )
    }

    fn follow(&self, context: &mut Context, recorder: &mut Recorder<impl FnMut(Passage)>) -> Result<(), Halt> {
        let mut kernel = Kernel::new(self.plan.model);
        kernel.start(context);
        kernel.run_through(recorder.horizon, context, recorder)?;

        recorder.outstanding = kernel.jobs().filter(|job| recorder.counts(job)).count();
        while recorder.outstanding > 0 && kernel.pass_next(HORIZONS_FOLLOWED * recorder.horizon, context, recorder)? {}
        for job in kernel.jobs() {
            recorder.record(job, f64::NAN, None);
        }
        Ok(())
    }
}

struct Recorder<F> {
    tick: f64,
    horizon: f64,
    /// Past the horizon: those who came before it and are still there.
    outstanding: usize,
    show: F,
}

impl<F: FnMut(Passage)> Recorder<F> {
    fn counts(&self, job: &Job) -> bool {
        job.origin != Origin::Initial && job.entered <= self.horizon
    }

    fn record(&mut self, job: &Job, left: f64, ending: Option<Ending>) {
        if self.counts(job) {
            self.outstanding = self.outstanding.saturating_sub(1);
            let [arrival, wait, stay] = [job.entered, job.waited, left - job.entered].map(|ticks| ticks * self.tick);
            (self.show)(Passage { class: job.class(), arrival, wait, stay, ending });
        }
    }
}

impl<F: FnMut(Passage)> Observer for Recorder<F> {
    fn finds_no_room(&mut self, job: &Job) {
        if job.is_entering() {
            self.record(job, job.entered, Some(Ending::Lost));
        }
    }

    fn leaves(&mut self, job: &Job, departure: Departure) {
        self.record(job, departure.time, Some(departure.ending));
    }
}
