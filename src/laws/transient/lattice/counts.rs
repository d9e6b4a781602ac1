//! Counts from the lattice's waits, by the transient distributional law.
//!
//! Those present at t are the oldest of them and all who came since, so P(L(t) ≥ n) is an integral over the time
//! u of arrival of P(S(u) > t − u) times the chance of n − 1 more arrivals. The trapezoid rule does the integral.

use super::convolution::{Lattice, LatticeLaw};
use super::initial::InitialWork;
use super::input::{Services, Slot, SlotArrivals};
use crate::laws::marginal::{Marginal, pmf_of_tail};
use crate::laws::view::{Question, VaryingQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Statistic, Subject};
use crate::numerics::special::poisson;
use crate::numerics::vector::{LANES, vectorized};
use crate::numerics::{effort, moments};
use crate::table::Metric;

const LONGEST_PMF: usize = 2000;
/// For quantiles the pmf reaches past all who ever come, by so many standard deviations and counts more.
const DEVIATIONS: f64 = 6.0;
const EXTRA_COUNTS: f64 = 10.0;
/// A pmf that lacks less than this is taken to be 0 past its end.
const MOST_MISSED: f64 = 1e-4;
/// From this mean on, exp(−mean) is too near underflow to start a recursion.
const LARGE_MEAN: f64 = 600.0;
const EFFORT_PER_COUNT: f64 = 30.0;
const EFFORT_PER_PROBABILITY: f64 = 2.0;
const EFFORT_PER_JOINT_FACTOR: f64 = 20.0;
const EFFORT_PER_PRODUCT: f64 = 0.2;

pub(super) struct CountIntegrals<'a> {
    queue: &'a VaryingQueue<'a>,
    lattice: &'a Lattice,
    services: &'a Services,
    /// For each time asked. Empty if neither L nor Q is wanted.
    times: Vec<AtTime>,
    /// The vector of counts of each joint cell.
    joint_counts: Vec<Vec<usize>>,
}

struct AtTime {
    point: usize,
    /// Each class's mean number of arrivals by then.
    arrived: Vec<f64>,
    /// By group of classes.
    present: Vec<Integrals>,
    waiting: Vec<Integrals>,
    /// By cell.
    joint: Vec<f64>,
}

impl<'a> CountIntegrals<'a> {
    pub fn new(queue: &'a VaryingQueue<'a>, lattice: &'a Lattice, services: &'a Services, writer: &RowWriter) -> Self {
        let question = queue.question;
        let joint_counts = (0..question.joint_cells()).map(|cell| question.joint_counts(cell)).collect();
        let mut counts = Self { queue, lattice, services, times: Vec::new(), joint_counts };
        if !writer.wants_any(&[Metric::L, Metric::Q]) {
            return counts;
        }

        let arrivals: f64 = counts.arrived_by(lattice.point(question.horizon())).iter().sum();
        let length = pmf_length(question, arrivals + queue.initial() as f64, writer.largest_count());
        let by_group = vec![Integrals::new(length, question.order()); question.groups().len()];
        for &time in question.times {
            let point = lattice.point(time);
            counts.times.push(AtTime {
                point,
                arrived: counts.arrived_by(point),
                present: by_group.clone(),
                waiting: by_group.clone(),
                joint: vec![0.0; question.joint_cells()],
            });
        }
        counts
    }

    /// Each class's mean number of arrivals up to a point.
    fn arrived_by(&self, point: usize) -> Vec<f64> {
        self.queue.classes.iter().map(|class| class.arrivals_by(self.lattice.time(point))).collect()
    }

    /// Adds the arrivals of the half slots on both sides of a point, where the wait has this cdf.
    pub fn add_arrivals_at(&mut self, point: usize, cdf: &[f64], before: &Slot, after: &Slot) {
        let so_far = self.arrived_by(point);
        let no_slot = Slot::default();
        let first = self.times.partition_point(|time| time.point < point);
        for asked in first..self.times.len() {
            let time = &self.times[asked];
            let age = time.point - point;
            if age >= cdf.len() {
                break;
            }
            let since: Vec<f64> =
                time.arrived.iter().zip(&so_far).map(|(all, so_far)| (all - so_far).max(0.0)).collect();
            // The integral ends at the time asked.
            let after = if age > 0 { after } else { &no_slot };
            self.add_to_time(asked, &cdf[..=age], before, after, &since);
        }
    }

    /// `cdf` is that of their wait, up to their age then. `since` has the mean number of each class who came later.
    fn add_to_time(&mut self, asked: usize, cdf: &[f64], before: &Slot, after: &Slot, since: &[f64]) {
        let started = cdf[cdf.len() - 1];
        let mut all_present = 0.0;
        let mut all_waiting = 0.0;
        for (class, services) in self.services.iter().enumerate() {
            let early = before.half(class);
            let late = after.half(class);
            let present = still_present(early, late, services, cdf);
            let waiting = (early.mean + late.mean) * (1.0 - started);
            all_present += present;
            all_waiting += waiting;

            if since.len() > 1 {
                self.times[asked].add(1 + class, present, waiting, since[class]);
            }
            // The one in service is the oldest of all.
            self.add_joint(asked, present - waiting, |other| usize::from(other == class), since);
        }
        self.times[asked].add(0, all_present, all_waiting, since.iter().sum());
    }

    /// With this chance the classes have `known` customers, and Poisson numbers more with the means `since`.
    fn add_joint(&mut self, asked: usize, chance: f64, known: impl Fn(usize) -> usize, since: &[f64]) {
        let Some(last) = self.queue.question.observe.joint_to else { return };
        let pmf_of = |class: usize| {
            let known = known(class);
            let probability = |count| if count < known { 0.0 } else { poisson(since[class], count - known) };
            (0..=last).map(probability).collect()
        };
        let pmfs: Vec<Vec<f64>> = (0..since.len()).map(pmf_of).collect();
        effort::spend((self.joint_counts.len() * since.len()) as f64 * EFFORT_PER_JOINT_FACTOR);
        for (sum, counts) in self.times[asked].joint.iter_mut().zip(&self.joint_counts) {
            *sum += chance * counts.iter().zip(&pmfs).map(|(&count, pmf)| pmf[count]).product::<f64>();
        }
    }

    /// Writes the counts at a time that the recursion has reached.
    pub fn put(&mut self, asked: usize, initial: &InitialWork, idle: f64, writer: &mut RowWriter) {
        let Some(time) = self.times.get(asked) else { return };
        let question = self.queue.question;
        for (index, group) in question.groups().into_iter().enumerate() {
            let arrived = time.arrived[question.members(group)].iter().sum();
            for (metric, integrals) in [(Metric::L, &time.present[index]), (Metric::Q, &time.waiting[index])] {
                let count = integrals.with_initial(initial.left(asked, group, metric), arrived);
                writer.put(Subject::of(metric).at_time(asked).for_class(group), &count);
            }
        }
        if question.joint_cells() > 0 {
            self.put_joint(asked, initial, idle, writer);
        }
    }

    fn put_joint(&mut self, asked: usize, initial: &InitialWork, idle: f64, writer: &mut RowWriter) {
        let arrived = self.times[asked].arrived.clone();
        for oldest in 0..initial.classes.len().max(1) {
            let left_of = |class| initial.classes[oldest..].iter().filter(|&&own| own == class).count();
            self.add_joint(asked, initial.chance_to_be_oldest(asked, oldest), left_of, &arrived);
        }

        let subject = Subject::of(Metric::L).at_time(asked);
        for (cell, &while_busy) in self.times[asked].joint.iter().enumerate() {
            let while_idle = if cell == 0 { idle } else { 0.0 };
            writer.set((subject, Statistic::Joint(cell)), while_busy + while_idle);
        }
    }
}

impl AtTime {
    fn add(&mut self, group: usize, present: f64, waiting: f64, since: f64) {
        self.present[group].add(present, since);
        self.waiting[group].add(waiting, since);
    }
}

/// `customers` is the mean number who ever come, and `largest_drawn` the last count of a whole distribution.
fn pmf_length(question: Question, customers: f64, largest_drawn: f64) -> usize {
    let mut largest = largest_drawn;
    if !question.observe.quantiles.is_empty() {
        largest = largest.max(customers + DEVIATIONS * customers.sqrt() + EXTRA_COUNTS);
    }
    question.observe.pmf_length(Metric::L).max((largest as usize + 1).min(LONGEST_PMF))
}

/// The mean number still present of one class's arrivals in two half slots. `cdf` is that of their wait, up to their
/// age.
fn still_present(early: SlotArrivals, late: SlotArrivals, services: &[LatticeLaw], cdf: &[f64]) -> f64 {
    let chance_to_stay = |arrivals: SlotArrivals| {
        let masses = &services[arrivals.service_entry].reversed;
        let overlap = masses.len().min(cdf.len());
        1.0 - dot(&masses[masses.len() - overlap..], &cdf[cdf.len() - overlap..])
    };
    if early.service_entry == late.service_entry {
        (early.mean + late.mean) * chance_to_stay(early)
    } else {
        early.mean * chance_to_stay(early) + late.mean * chance_to_stay(late)
    }
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    effort::spend(EFFORT_PER_PRODUCT * left.len() as f64);
    let (left_chunks, left_rest) = left.as_chunks::<LANES>();
    let (right_chunks, right_rest) = right.as_chunks::<LANES>();
    let parts = vectorized(
        #[inline(always)]
        move || {
            let mut parts = [0.0; LANES];
            for (left, right) in left_chunks.iter().zip(right_chunks) {
                for lane in 0..LANES {
                    parts[lane] += left[lane] * right[lane];
                }
            }
            parts
        },
    );
    parts.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The integrals for one count.
#[derive(Clone)]
struct Integrals {
    /// P(N ≥ 1), P(N ≥ 2), …
    tail: Vec<f64>,
    factorial_moments: Vec<f64>,
}

impl Integrals {
    fn new(length: usize, order: usize) -> Self {
        let mut factorial_moments = vec![0.0; order + 1];
        factorial_moments[0] = 1.0;
        Self { tail: vec![0.0; length], factorial_moments }
    }

    /// Adds a customer who is there with this weight, with a Poisson number of mean `since` after it.
    fn add(&mut self, weight: f64, since: f64) {
        let mut term = weight * (-since).exp();
        for (later, sum) in self.tail.iter_mut().enumerate() {
            *sum += if since < LARGE_MEAN { term } else { weight * poisson(since, later) };
            term *= since / (later + 1) as f64;
        }
        for (k, moment) in self.factorial_moments.iter_mut().enumerate().skip(1) {
            *moment += weight * k as f64 * since.powi(k as i32 - 1);
        }
        effort::spend(EFFORT_PER_COUNT + EFFORT_PER_PROBABILITY * self.tail.len() as f64);
    }

    /// The whole count, given the pmf of the initial customers `left` and the mean number who have `arrived`.
    ///
    /// While an initial customer is left, so are all who have arrived: Theorem 4, corrected. The integrals have those
    /// arrivals already, so what is added is the difference from there being no initial customer.
    fn with_initial(&self, mut left: Vec<f64>, arrived: f64) -> Marginal {
        left[0] -= 1.0;
        let order = self.factorial_moments.len() - 1;
        let length = self.tail.len();

        let pmf_of_arrived: Vec<f64> = (0..length).map(|count| poisson(arrived, count)).collect();
        let pmf = plus(pmf_of_tail(self.tail.clone()), &moments::convolve(&left, &pmf_of_arrived, length));
        let added = moments::of_sum(&moments::of_pmf(&left, order), &Marginal::poisson(arrived, order).moments);
        let moments = plus(moments::from_factorial(&self.factorial_moments), &added);

        let is_whole = pmf.iter().sum::<f64>() > 1.0 - MOST_MISSED;
        Marginal::of_moments(moments).with_pmf(move |wanted| {
            let mut padded = pmf.clone();
            padded.resize(wanted, 0.0);
            (is_whole || wanted <= length).then_some(padded)
        })
    }
}

fn plus(left: Vec<f64>, right: &[f64]) -> Vec<f64> {
    left.into_iter().zip(right).map(|(a, b)| a + b).collect()
}
