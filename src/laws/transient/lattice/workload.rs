//! The recursion for the workload on one lattice, and the waits and sojourns that it gives.

use super::convolution::{Lattice, LatticeLaw};
use super::counts::CountIntegrals;
use super::extent::NEGLIGIBLE;
use super::initial::InitialWork;
use super::input::Slot;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::marginal::Marginal;
use crate::laws::refine::{interpolate, with_true_service};
use crate::laws::transient::pooled::class_weights;
use crate::laws::view::{VaryingClass, VaryingQueue};
use crate::laws::writer::RowWriter;
use crate::model::Subject;
use crate::numerics::special::binomial;
use crate::numerics::{Complex, moments};
use crate::table::Metric;

/// A distribution that lacks no more than this is whole.
const MOST_MISSED: f64 = 10.0 * NEGLIGIBLE;
const SLOTS_PER_REPORT: usize = 256;

pub(super) struct Recursion<'a> {
    queue: &'a VaryingQueue<'a>,
    lattice: Lattice,
    services: Vec<Vec<LatticeLaw>>,
    /// Whether the lattice is so long that work beyond it cannot come back to where it is read.
    may_lose_work: bool,
}

pub(super) enum Ending {
    AtHorizon,
    /// It cannot hold the work that builds up.
    LatticeTooShort,
}

/// The work present at one point of time.
struct Work {
    masses: Vec<f64>,
    /// From a recursion of their own, which needs no tail of the distribution.
    moments: Vec<f64>,
}

impl<'a> Recursion<'a> {
    pub fn new(queue: &'a VaryingQueue<'a>, lattice: Lattice, may_lose_work: bool) -> Self {
        let rounded = |class: &VaryingClass| class.service.entries().map(|law| lattice.round(law)).collect();
        let services = queue.classes.iter().map(rounded).collect();
        Self { queue, lattice, services, may_lose_work }
    }

    pub fn run(&self, writer: &mut RowWriter, report_share: &dyn Fn(f64)) -> Outcome<Ending> {
        let Self { queue, lattice, services, .. } = self;
        let initial = InitialWork::new(queue, lattice, services);
        let mut counts = CountIntegrals::new(queue, lattice, services, writer);
        let mut work = Work { masses: initial.masses.clone(), moments: initial.moments.clone() };
        let mut slot_before = Slot::default();
        let mut arriving = Vec::new();
        let mut times = queue.question.times.iter().enumerate().peekable();

        let last = lattice.point(queue.question.horizon());
        for point in 0..=last {
            let cdf = moments::running_sums(&work.masses);
            if !self.may_lose_work && 1.0 - cdf[lattice.points - 1] > NEGLIGIBLE {
                return Ok(Ending::LatticeTooShort);
            }

            let slot = Slot::after(point, queue, lattice);
            counts.add_arrivals_at(point, &cdf, &slot_before, &slot);
            while let Some((asked, _)) = times.next_if(|&(_, &time)| lattice.point(time) == point) {
                self.put_times(&work, asked, writer);
                counts.put(asked, &initial, work.masses[0], writer);
            }

            if !slot.is_like(&slot_before) {
                arriving = slot.spectrum(services, lattice);
            }
            work = self.after_slot(work, &slot, &arriving);
            slot_before = slot;
            assume::effort_left()?;
            if point % SLOTS_PER_REPORT == 0 {
                report_share(point as f64 / last.max(1) as f64);
            }
        }
        Ok(Ending::AtHorizon)
    }

    /// A step of the work is done unless there is none, and work with the spectrum `arriving` comes.
    fn after_slot(&self, work: Work, slot: &Slot, arriving: &[Complex]) -> Work {
        let Work { mut masses, moments } = work;
        let idle = masses[0];
        let order = moments.len() - 1;
        let of_rest = moments_after_step(&moments, idle, self.lattice.step);
        let of_arriving = moments_from_cumulants(order, |k| slot.cumulant(&self.services, k));

        masses[1] += idle;
        Work { masses: self.lattice.convolve(&masses[1..], arriving), moments: moments::of_sum(&of_rest, &of_arriving) }
    }

    /// A Poisson arrival waits for just the work present.
    fn put_times(&self, work: &Work, asked: usize, writer: &mut RowWriter) {
        let question = self.queue.question;
        let time = question.times[asked];
        let subject = |metric| Subject::of(metric).at_time(asked);

        let moments = if self.may_lose_work { work.moments.clone() } else { self.moments_of_masses(work) };
        let wait = self.marginal(&work.masses, moments, time);
        writer.put(subject(Metric::Workload), &wait);
        writer.put(subject(Metric::Idle), &Marginal::indicator(work.masses[0], question.order()));
        let weights = class_weights(self.queue, time);
        writer.put_classes(subject(Metric::W), &weights, &vec![wait.clone(); weights.len()]);
        if !question.observe.has(Metric::S) {
            return;
        }

        let mut sojourns = Vec::new();
        for (class, services) in self.queue.classes.iter().zip(&self.services) {
            let service = &services[class.service.index_at(time)];
            let masses = self.lattice.convolve(&work.masses, &service.spectrum);
            let moments = moments::of_sum(&wait.moments, &service.law.moments(work.moments.len()));
            let on_lattice = self.marginal(&masses, moments, time);
            sojourns.push(with_true_service(on_lattice, work.masses[0], self.rounded_cdf(service), &service.law));
        }
        writer.put_classes(subject(Metric::S), &weights, &sojourns);
    }

    fn rounded_cdf(&self, service: &LatticeLaw) -> Marginal {
        let mut masses: Vec<f64> = service.reversed.iter().rev().copied().collect();
        masses.resize(self.lattice.points, 0.0);
        self.marginal(&masses, Vec::new(), 0.0)
    }

    fn moments_of_masses(&self, work: &Work) -> Vec<f64> {
        let in_steps = moments::of_pmf(&work.masses, work.moments.len() - 1);
        in_steps.iter().enumerate().map(|(order, moment)| moment * self.lattice.step.powi(order as i32)).collect()
    }

    /// A duration that has these masses at `time`.
    fn marginal(&self, masses: &[f64], moments: Vec<f64>, time: f64) -> Marginal {
        let mut cdf = moments::running_sums(masses);
        let is_whole = 1.0 - cdf[cdf.len() - 1] <= MOST_MISSED;
        if !is_whole {
            // Work that left the lattice would have come back by a point in each slot.
            cdf.truncate(cdf.len().saturating_sub(self.lattice.point(time)));
        }
        let step = self.lattice.step;
        let past_the_end = is_whole.then_some(1.0);
        Marginal::of_moments(moments).with_cdf(move |x, _| interpolate(&cdf, x / step).or(past_the_end))
    }
}

/// Of max(V − `step`, 0), where V lies on the lattice and is 0 with the chance `idle`.
fn moments_after_step(of_work: &[f64], idle: f64, step: f64) -> Vec<f64> {
    let of_minus_step = moments::of_constant(-step, of_work.len() - 1);
    let mut after = moments::of_sum(of_work, &of_minus_step);
    for (moment, below_zero) in after.iter_mut().zip(of_minus_step).skip(1) {
        *moment -= idle * below_zero;
    }
    after
}

fn moments_from_cumulants(order: usize, cumulant: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut moments = vec![1.0];
    for k in 1..=order {
        moments.push((1..=k).map(|j| binomial(k - 1, j - 1) * cumulant(j) * moments[k - j]).sum());
    }
    moments
}
