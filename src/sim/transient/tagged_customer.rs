//! Following one customer to the end of its stay, on a copy of a path or on a fresh one.

use super::fifo_path::FifoPath;
use super::past::{Past, Reading, fill_batches, intensity_on_path};
use crate::control::Control;
use crate::sim::context::Context;
use crate::sim::cursor::Renewal;
use crate::sim::fast_path::FastPath;
use crate::sim::halt::Halt;
use crate::sim::kernel::{Departure, Ending, Job, Kernel, Observer, Unobserved};
use crate::sim::monitor::Stay;
use crate::sim::palm::hazard;
use crate::sim::plan::Plan;
use crate::sim::random_streams::{ServiceRequest, Substream};

/// A customer is given up after this many more arrivals, plus some for each customer present.
const MOST_LATER_ARRIVALS: usize = 200_000;
const MORE_FOR_EACH_PRESENT: usize = 20;
/// Or after this many instants for each of their visits, since a server on short rounds passes thousands for one arrival.
const INSTANTS_PER_ARRIVAL: usize = 25;

fn most_later_arrivals(present: usize) -> usize {
    MOST_LATER_ARRIVALS + MORE_FOR_EACH_PRESENT * present
}

pub(super) fn most_instants_to_follow(plan: &Plan, present: usize) -> usize {
    INSTANTS_PER_ARRIVAL * most_later_arrivals(present) * plan.traffic.visits_per_customer().ceil() as usize
}

/// What has not ended is infinite. One who is not admitted has times of 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Delays {
    pub wait: f64,
    pub sojourn: f64,
    /// `None` until the wait has ended.
    pub(super) ending: Option<Ending>,
    pub(super) was_admitted: bool,
}

impl Delays {
    const ENDLESS: Self = Self { wait: f64::INFINITY, sojourn: f64::INFINITY, ending: None, was_admitted: true };
    pub(super) const TURNED_AWAY: Self =
        Self { wait: 0.0, sojourn: 0.0, ending: Some(Ending::Lost), was_admitted: false };

    pub(super) fn ended(ending: Ending, wait: f64, sojourn: f64) -> Self {
        Self { wait, sojourn, ending: Some(ending), was_admitted: true }
    }

    fn of(stay: Stay) -> Self {
        Self::ended(Ending::Served, stay.started - stay.arrived, stay.departed - stay.arrived)
    }
}

/// Notes the times of the tagged customer, and counts the arrivals of all.
struct Follower<'a> {
    passage: &'a mut Delays,
    visits: &'a mut Vec<(usize, Delays)>,
    arrivals: usize,
}

impl Follower<'_> {
    fn note_visit(&mut self, delays: Delays) {
        if let Some((_, current)) = self.visits.last_mut() {
            *current = delays;
        }
    }
}

impl Observer for Follower<'_> {
    #[inline(always)]
    fn arrives(&mut self, job: &Job) {
        self.arrivals += usize::from(job.is_entering());
        if job.is_tagged() {
            self.visits.push((job.station(), Delays::ENDLESS));
        }
    }

    fn finds_no_room(&mut self, job: &Job) {
        self.arrives(job);
        if !job.is_tagged() {
            return;
        }
        self.note_visit(Delays::TURNED_AWAY);
        if job.is_entering() {
            *self.passage = Delays::TURNED_AWAY;
        }
    }

    #[inline(always)]
    fn starts(&mut self, job: &Job) {
        if !job.is_tagged() {
            return;
        }
        self.note_visit(Delays::ended(Ending::Served, job.wait(), f64::INFINITY));
        if job.is_on_last_visit() {
            *self.passage = Delays::ended(Ending::Served, job.waited, f64::INFINITY);
        }
    }

    #[inline(always)]
    fn departs(&mut self, job: &Job, departure: Departure) {
        if job.is_tagged() {
            self.note_visit(Delays::ended(departure.ending, job.wait(), departure.time - job.arrived));
        }
    }

    #[inline(always)]
    fn leaves(&mut self, job: &Job, departure: Departure) {
        if job.is_tagged() {
            *self.passage = Delays::ended(departure.ending, job.waited, departure.time - job.entered);
        }
    }
}

pub(crate) struct TaggedCustomer<'a> {
    context: Context<'a>,
    unstarted: Kernel,
    kernel: Kernel,
    /// The path that is copied for each of several customers.
    common_path: Kernel,
    /// It takes the kernel's place where later customers cannot delay one.
    fifo_path: Option<FifoPath>,
    /// The arrivals of its class, up to its own.
    arrivals: Vec<f64>,
    /// Of the last customer followed, in the whole system.
    pub delays: Delays,
    /// And of each of its visits, after the station; only where the kernel has followed it.
    pub(super) visits: Vec<(usize, Delays)>,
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
            common_path: Kernel::new(plan.model),
            fifo_path: FastPath::InOrderOverTime.admits(plan.model).is_ok().then(|| FifoPath::new(plan)),
            arrivals: Vec::new(),
            delays: Delays::ENDLESS,
            visits: Vec::new(),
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
        self.delays =
            Delays::ended(Ending::Served, wait, wait + self.context.random.service(self.context.plan, request));
    }

    /// Follows one who arrives at `time` on a copy of `path`, which has passed every instant before.
    ///
    /// Gives a factor of its weight, which is 1 in an open class. Where it is 0 nobody is followed.
    pub(super) fn follow_on(&mut self, path: &Kernel, class: usize, time: f64) -> Result<f64, Halt> {
        self.kernel.clone_from(path);
        let factor = self.wake_a_thinker(class, time);
        if factor > 0.0 {
            self.make_arrive(class, time);
            self.follow(time)?;
        }
        Ok(factor)
    }

    /// On the kernel's path, which has passed every instant before `time`.
    fn make_arrive(&mut self, class: usize, time: f64) {
        let plan = self.context.plan;
        let input = &plan.model.classes[class];
        let source = &mut self.context.random.choices;
        self.arrivals.clear();
        self.arrivals.push(time);
        let mut state = fill_batches(input.batch.as_ref(), &mut self.arrivals, source);
        if let Some(phases) = input.phases() {
            let phase = self.kernel.arrivals.cursors[class].last.phase_at(plan, class, plan.own_clock(class, 0, time));
            state.phase = phases.draw_phase_after_arrival(phase, source);
        }
        self.kernel.arrivals.dictate(class, &self.arrivals, state);
    }

    /// In a closed class, one of those who think stops doing so. Gives the intensity that it stands for.
    fn wake_a_thinker(&mut self, class: usize, time: f64) -> f64 {
        let plan = self.context.plan;
        let Some(population) = &plan.model.classes[class].population else { return 1.0 };
        let taken = self.kernel.arrivals.take_thinker(class, &mut self.context.random.choices);
        taken.map_or(0.0, |(count, since)| count as f64 * hazard(&population.think, (time - since) * plan.clock.tick))
    }

    /// Follows one who arrives at `time` on a path of its own, and gives that path's weight. Where the weight is 0
    /// nobody is followed. The class is not tagged on paths.
    pub(super) fn follow_afresh(&mut self, class: usize, time: f64) -> Result<f64, Halt> {
        let Context { plan, random, .. } = &mut self.context;
        let weight = Past { plan, random, class, time, arrivals: &mut self.arrivals }.draw();
        if weight <= 0.0 {
            return Ok(weight);
        }
        let state = fill_batches(plan.model.classes[class].batch.as_ref(), &mut self.arrivals, &mut random.choices);
        if let Some(path) = &mut self.fifo_path {
            path.start(&mut self.context, |_| {});
            path.arrivals.dictate(class, &self.arrivals, state);
            self.delays = Delays::of(path.serve_until_tagged(&mut self.context));
            return Ok(weight);
        }
        self.kernel.clone_from(&self.unstarted);
        self.kernel.start(&mut self.context);
        self.kernel.arrivals.dictate(class, &self.arrivals, state);
        self.follow(time)?;
        Ok(weight)
    }

    /// Whether many customers of a class can be followed at little more than the cost of one path.
    pub fn are_cheap(&self, class: usize) -> bool {
        self.fifo_path.is_some() && self.context.plan.palms[class].is_on_path()
    }

    /// Follows one who arrives at each of the rising `times`, on new paths; none of them meets another. Shows `record`
    /// each one's place in that list, the intensity of its arrival and its delays in the whole system, unless the
    /// intensity is 0.
    pub fn follow_each(
        &mut self,
        class: usize,
        times: &[f64],
        mut record: impl FnMut(usize, f64, Delays),
    ) -> Result<(), Halt> {
        let is_on_path = self.context.plan.palms[class].is_on_path();
        if is_on_path {
            self.start_common_path();
        }
        for (place, &time) in times.iter().enumerate() {
            let intensity =
                if is_on_path { self.follow_on_common_path(class, time)? } else { self.follow_afresh(class, time)? };
            if intensity > 0.0 {
                record(place, intensity, self.delays);
            }
        }
        Ok(())
    }

    fn start_common_path(&mut self) {
        if let Some(path) = &mut self.fifo_path {
            path.start(&mut self.context, |_| {});
        } else {
            self.common_path.clone_from(&self.unstarted);
            self.common_path.start(&mut self.context);
        }
    }

    /// Takes that path on until just before `time`, and gives the intensity of an arrival there.
    #[inline]
    fn follow_on_common_path(&mut self, class: usize, time: f64) -> Result<f64, Halt> {
        let plan = self.context.plan;
        let intensity_after =
            |last: Renewal| intensity_on_path(plan, class, last, Reading::new(plan, class, last.entry, time));
        if let Some(path) = &mut self.fifo_path {
            path.serve_through(time - 1.0, &mut self.context, |_| {})?;
            self.delays = Delays::of(path.try_out(class, time, &mut self.context));
            return Ok(intensity_after(path.arrivals.cursors[class].last));
        }
        self.common_path.run_through(time - 1.0 - plan.clock.slack, &mut self.context, &mut Unobserved)?;
        let intensity = intensity_after(self.common_path.arrivals.cursors[class].last);
        if intensity > 0.0 {
            self.kernel.clone_from(&self.common_path);
            self.make_arrive(class, time);
            self.follow(time)?;
        }
        Ok(intensity)
    }

    fn follow(&mut self, time: f64) -> Result<(), Halt> {
        let plan = self.context.plan;
        self.visits.clear();
        self.delays = Delays::ENDLESS;
        let mut follower = Follower { passage: &mut self.delays, visits: &mut self.visits, arrivals: 0 };
        let mut most_arrivals = None;
        let mut instants_left = usize::MAX;
        loop {
            let now = self.kernel.next_instant(plan.clock.slack);
            if now > self.horizon {
                return Ok(());
            }
            if now.is_infinite() {
                return if follower.passage.wait.is_finite() { Ok(()) } else { Err(Halt::Stuck) };
            }
            if most_arrivals.is_none() && now > time && self.horizon.is_infinite() {
                most_arrivals = Some(follower.arrivals + most_later_arrivals(self.kernel.present()));
                instants_left = most_instants_to_follow(plan, self.kernel.present());
            }
            self.kernel.pass_next(now, &mut self.context, &mut follower)?;

            let Delays { wait, sojourn, .. } = *follower.passage;
            if sojourn.is_finite() || (wait.is_finite() && !self.to_the_end) {
                return Ok(());
            }
            instants_left -= 1;
            if instants_left == 0 || most_arrivals.is_some_and(|most| follower.arrivals > most) {
                return if wait.is_finite() { Ok(()) } else { Err(Halt::Stuck) };
            }
        }
    }
}
