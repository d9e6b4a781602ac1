//! How crowded a system gets over time, which decides what its tagged customers and its laws cost. No formula tells,
//! least of all in overload, so a few paths are looked at.
//!
//! They have a stream of their own, and their length is counted in events, so every thread and shard finds the same.

use super::context::Context;
use super::fast_path::FastPath;
use super::halt::Halt;
use super::kernel::{Departure, Job, Kernel, Observer, Unobserved};
use super::plan::Plan;
use super::random_streams::{ArrivalState, Substream};
use crate::control::Control;

/// Paths are added until they hold about so many customers.
const CUSTOMERS: f64 = 20_000.0;
const MOST_PATHS: f64 = 256.0;
const MOST_TIMES: usize = 12;
/// All tagged customers together are followed for at most so many instants.
const MOST_INSTANTS: u32 = 1_000_000;
/// A few rare stays may hold most of the cost. So up to this many customers are followed at each look, until a part of
/// those instants is used.
const MOST_AT_A_LOOK: usize = 16;
const ENOUGH_FOLLOWED: usize = 4000;
const INSTANTS_FOR_FURTHER_CUSTOMERS: u32 = MOST_INSTANTS / 4;

/// Means over the times asked.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Crowding {
    pub present: f64,
    /// The instants that the kernel passes while it follows one customer; 0 where a fast path does that.
    pub instants_in_a_stay: f64,
}

struct Exit {
    has_happened: bool,
    /// Whether the customer is followed past the start of its service.
    awaits_departure: bool,
}

impl Observer for Exit {
    fn finds_no_room(&mut self, job: &Job) {
        self.has_happened |= job.is_tagged();
    }

    fn starts(&mut self, job: &Job) {
        self.has_happened |= job.is_tagged() && job.is_on_last_visit() && !self.awaits_departure;
    }

    fn leaves(&mut self, job: &Job, _: Departure) {
        self.has_happened |= job.is_tagged();
    }
}

struct Survey<'a> {
    context: Context<'a>,
    follows: bool,
    looks: usize,
    present: usize,
    followed: usize,
    instants: u32,
}

impl Survey<'_> {
    fn look_at_a_path(&mut self) -> Result<(), Halt> {
        let plan = self.context.plan;
        let mut kernel = Kernel::new(plan.model);
        kernel.start(&mut self.context);
        let stride = plan.times.len().div_ceil(MOST_TIMES);
        for &time in plan.times.iter().skip((plan.times.len() - 1) % stride).step_by(stride) {
            kernel.run_through(time - 1.0 - plan.clock.slack, &mut self.context, &mut Unobserved)?;
            self.looks += 1;
            self.present += kernel.present();
            if self.follows && self.instants < MOST_INSTANTS {
                self.follow_some(&kernel, time)?;
            }
        }
        Ok(())
    }

    /// One customer, and more while they are cheap and few have been followed.
    fn follow_some(&mut self, kernel: &Kernel, time: f64) -> Result<(), Halt> {
        for _ in 0..MOST_AT_A_LOOK {
            self.follow(kernel.clone(), time)?;
            if self.instants >= INSTANTS_FOR_FURTHER_CUSTOMERS || self.followed >= ENOUGH_FOLLOWED {
                break;
            }
        }
        Ok(())
    }

    /// The classes take turns.
    fn follow(&mut self, mut kernel: Kernel, time: f64) -> Result<(), Halt> {
        let model = self.context.plan.model;
        let class = self.followed % model.classes.len();
        self.followed += 1;
        if model.classes[class].trace.is_some() {
            return Ok(());
        }
        let batch = model.classes[class].batch.as_ref();
        let ahead = batch.map_or(0, |batch| batch.draw_place(&mut self.context.random.choices).ahead);
        kernel.arrivals.dictate(class, &vec![time; ahead + 1], ArrivalState::default());
        let awaits_departure = !model.is_service_system() || model.follows_to_the_end();
        let mut exit = Exit { has_happened: false, awaits_departure };
        while !exit.has_happened && self.instants < MOST_INSTANTS {
            kernel.pass_next(f64::MAX, &mut self.context, &mut exit)?;
            self.instants += 1;
        }
        Ok(())
    }
}

impl Crowding {
    /// Of paths with about so many customers.
    pub fn survey(plan: &Plan, customers: f64) -> Self {
        let control = Control::default();
        let mut survey = Survey {
            context: Context::new(plan, &control, 0, Substream::Pilot),
            follows: !FastPath::exists_for(plan.model),
            looks: 0,
            present: 0,
            followed: 0,
            instants: 0,
        };
        for _ in 0..(CUSTOMERS / customers).clamp(1.0, MOST_PATHS) as usize {
            // The run itself will say what has stopped it.
            if survey.look_at_a_path().is_err() {
                break;
            }
        }
        Self {
            present: survey.present as f64 / survey.looks.max(1) as f64,
            instants_in_a_stay: f64::from(survey.instants) / survey.followed.max(1) as f64,
        }
    }
}
