//! Following one customer to the end of its stay, on a copy of a path or on a fresh one.

use super::past::{Past, Reading, intensity_on_path};
use crate::control::Control;
use crate::sim::context::Context;
use crate::sim::halt::Halt;
use crate::sim::kernel::{Departure, Job, Kernel, Observer, Unobserved};
use crate::sim::plan::Plan;
use crate::sim::random_streams::{ServiceRequest, Substream};
use crate::sim::routing::Routes;

/// A customer is given up after this many more arrivals, plus some for each customer present.
const MOST_LATER_ARRIVALS: usize = 200_000;
const MORE_FOR_EACH_PRESENT: usize = 20;

/// What has not ended is infinite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Delays {
    pub wait: f64,
    pub sojourn: f64,
}

impl Delays {
    const ENDLESS: Self = Self { wait: f64::INFINITY, sojourn: f64::INFINITY };
}

/// Notes the times of the tagged customer, and counts the arrivals of all.
struct Follower<'a> {
    routes: &'a Routes,
    delays: &'a mut [Delays],
    arrivals: usize,
}

impl Follower<'_> {
    fn whole(&mut self) -> &mut Delays {
        &mut self.delays[0]
    }

    /// One station alone is the whole system, and has no entry of its own.
    fn at_station(&mut self, job: &Job) -> Option<&mut Delays> {
        self.delays.get_mut(1 + job.station())
    }
}

impl Observer for Follower<'_> {
    #[inline(always)]
    fn arrives(&mut self, _: &Job) {
        self.arrivals += 1;
    }

    #[inline(always)]
    fn starts(&mut self, job: &Job) {
        if !job.is_tagged {
            return;
        }
        if let Some(delays) = self.at_station(job) {
            delays.wait = job.wait();
        }
        if self.routes.next_station(job.class(), job.visits_made() + 1).is_none() {
            self.whole().wait = job.waited;
        }
    }

    #[inline(always)]
    fn departs(&mut self, job: &Job, departure: Departure) {
        if job.is_tagged
            && let Some(delays) = self.at_station(job)
        {
            delays.sojourn = departure.time - job.arrived;
        }
    }

    #[inline(always)]
    fn leaves(&mut self, job: &Job, departure: Departure) {
        if job.is_tagged {
            self.whole().sojourn = departure.time - job.entered;
        }
    }
}

pub(crate) struct TaggedCustomer<'a> {
    context: Context<'a>,
    unstarted: Kernel,
    kernel: Kernel,
    /// The arrivals of its class, up to its own.
    arrivals: Vec<f64>,
    /// Of the last customer followed: in the whole system, then at each station if there are several.
    pub delays: Vec<Delays>,
    /// A customer is followed no further than this.
    pub horizon: f64,
    /// Whether the sojourn is wanted, and not only the wait. It stays infinite if the customer is given up in service.
    pub to_the_end: bool,
}

impl<'a> TaggedCustomer<'a> {
    pub fn new(plan: &'a Plan<'a>, control: &'a Control, unit: u64, substream: Substream) -> Self {
        Self {
            context: Context::new(plan, control, unit, substream),
            unstarted: Kernel::new(plan.model),
            kernel: Kernel::new(plan.model),
            arrivals: Vec::new(),
            delays: vec![Delays::ENDLESS; plan.model.scopes().len()],
            horizon: f64::INFINITY,
            to_the_end: true,
        }
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.context.control.is_cancelled()
    }

    /// Serves one who arrives at a single station at `time` and starts at `starts`, whatever comes later.
    #[inline]
    pub(super) fn serve_in_order(&mut self, class: usize, time: f64, starts: f64) {
        let request = ServiceRequest { station: 0, class, arrived: time, starts };
        let wait = starts - time;
        self.delays[0] = Delays { wait, sojourn: wait + self.context.random.service(self.context.plan, request) };
    }

    /// Follows one who arrives at `time` on a copy of `path`, which has passed every instant before.
    pub(super) fn follow_on(&mut self, path: &Kernel, class: usize, time: f64) -> Result<(), Halt> {
        self.kernel.clone_from(path);
        self.kernel.arrivals.dictate(class, &[time]);
        self.follow(time)
    }

    /// Follows one who arrives at `time` on a path of its own, and gives that path's weight. Where the weight is 0
    /// nobody is followed.
    pub fn follow_afresh(&mut self, class: usize, time: f64) -> Result<f64, Halt> {
        let weight = if self.context.plan.palms[class].is_on_path() {
            self.run_up_to(class, time)?
        } else {
            self.start_with_past(class, time)
        };
        if weight > 0.0 {
            self.kernel.arrivals.dictate(class, &self.arrivals);
            self.follow(time)?;
        }
        Ok(weight)
    }

    fn restart(&mut self) {
        self.kernel.clone_from(&self.unstarted);
        self.kernel.start(&mut self.context);
    }

    /// Makes an ordinary path until just before `time`, and gives the intensity of an arrival there.
    fn run_up_to(&mut self, class: usize, time: f64) -> Result<f64, Halt> {
        let plan = self.context.plan;
        self.restart();
        self.kernel.run_through(time - 1.0, &mut self.context, &mut Unobserved)?;
        self.arrivals.clear();
        self.arrivals.push(time);
        let last = self.kernel.arrivals.cursors[class].last;
        Ok(intensity_on_path(plan, class, last, Reading::new(plan, class, last.entry, time)))
    }

    /// Draws the class's arrivals up to one at `time`, and gives their weight.
    fn start_with_past(&mut self, class: usize, time: f64) -> f64 {
        let Context { plan, random, .. } = &mut self.context;
        let weight = Past { plan, random, class, time, arrivals: &mut self.arrivals }.draw();
        if weight > 0.0 {
            self.restart();
        }
        weight
    }

    fn follow(&mut self, time: f64) -> Result<(), Halt> {
        let plan = self.context.plan;
        self.delays.fill(Delays::ENDLESS);
        let mut follower = Follower { routes: &plan.routes, delays: &mut self.delays, arrivals: 0 };
        let mut most_arrivals = None;
        loop {
            let now = self.kernel.next_instant(plan.clock.slack);
            if now > self.horizon {
                return Ok(());
            }
            if most_arrivals.is_none() && now > time && self.horizon.is_infinite() {
                let allowed = MOST_LATER_ARRIVALS + MORE_FOR_EACH_PRESENT * self.kernel.present();
                most_arrivals = Some(follower.arrivals + allowed);
            }
            self.kernel.pass_next(now, &mut self.context, &mut follower)?;

            let Delays { wait, sojourn } = *follower.whole();
            if sojourn.is_finite() || (wait.is_finite() && !self.to_the_end) {
                return Ok(());
            }
            if most_arrivals.is_some_and(|most| follower.arrivals > most) {
                return if wait.is_finite() { Ok(()) } else { Err(Halt::Stuck) };
            }
        }
    }
}
