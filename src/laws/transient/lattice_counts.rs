//! Counts from the lattice's waits, by the transient distributional law.
//!
//! Those present at t are the oldest of them and all who came since, so P(L(t) ≥ n) is an integral over the time
//! u of arrival of P(S(u) > t − u) times the chance of n − 1 more arrivals. The trapezoid rule does the integral.

use super::lattice::{Grid, OnGrid, Slot};
use crate::laws::marginal::{Marginal, pmf_of_tail};
use crate::laws::view::VaryingQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Statistic, Subject};
use crate::numerics::special::poisson;
use crate::numerics::vector::{LANES, vectorized};
use crate::numerics::{effort, moments};
use crate::table::Metric;

const LONGEST_PMF: usize = 2000;

/// The set-up work and the initial customers, in their order.
pub(super) struct Initial {
    pub work: Vec<f64>,
    pub moments: Vec<f64>,
    classes: Vec<usize>,
    /// For the set-up and then each customer: the chance that it is not done at each time asked.
    unfinished: Vec<Vec<f64>>,
}

impl Initial {
    pub fn new(queue: &VaryingQueue, grid: &Grid, laws: &[Vec<OnGrid>]) -> Self {
        let order =
            queue.durations().map(|law| law.moments(queue.question.observe.order()).len()).min().unwrap_or(1) - 1;
        let setup = queue.setup.cloned().unwrap_or_else(|| crate::dist::Dist::deterministic(0.0));
        let classes: Vec<usize> = queue
            .classes
            .iter()
            .enumerate()
            .flat_map(|(index, class)| std::iter::repeat_n(index, class.initial))
            .collect();
        let unfinished = |work: &[f64]| {
            let cdf = moments::running_sums(work);
            queue.question.times.iter().map(|&time| cdf.get(grid.slot(time)).map_or(0.0, |done| 1.0 - done)).collect()
        };
        let work = setup.on_lattice(grid.step, grid.length);
        let mut initial = Self { unfinished: vec![unfinished(&work)], work, moments: setup.moments(order), classes };
        for &class in &initial.classes {
            initial.work = grid.convolve(&initial.work, &laws[class][0].spectrum);
            initial.moments = moments::of_sum(&initial.moments, &laws[class][0].law.moments(order));
            initial.unfinished.push(unfinished(&initial.work));
        }
        initial
    }

    /// The pmf of the initial customers of a group who are present, or who have not started.
    fn left(&self, asked: usize, group: Option<usize>, present: bool) -> Vec<f64> {
        let own =
            (0..self.classes.len()).rev().filter(|&customer| group.is_none_or(|class| class == self.classes[customer]));
        pmf_of_tail(own.map(|customer| self.unfinished[customer + usize::from(present)][asked]).chain([0.0]))
    }
}

/// The integrals for one count.
#[derive(Clone)]
struct Sums {
    /// P(N ≥ 1), P(N ≥ 2), …
    tail: Vec<f64>,
    factorials: Vec<f64>,
}

impl Sums {
    /// Adds a customer who is there with this weight, with a Poisson number after it.
    fn add(&mut self, weight: f64, since: f64) {
        let mut term = weight * (-since).exp();
        for (n, sum) in self.tail.iter_mut().enumerate() {
            *sum += if since < 600.0 { term } else { weight * poisson(since, n) };
            term *= since / (n + 1) as f64;
        }
        (1..self.factorials.len()).for_each(|k| self.factorials[k] += weight * k as f64 * since.powi(k as i32 - 1));
        effort::spend(30.0 + 2.0 * self.tail.len() as f64);
    }
}

pub(super) struct Census<'a> {
    queue: &'a VaryingQueue<'a>,
    grid: &'a Grid,
    /// By time asked: each class's mean number of arrivals so far.
    arrived: Vec<Vec<f64>>,
    /// By time asked and group: for L, and for Q. Empty if neither is wanted.
    sums: Vec<Vec<[Sums; 2]>>,
    joint: Vec<Vec<f64>>,
    joint_counts: Vec<Vec<usize>>,
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    effort::spend(0.2 * left.len() as f64);
    let ((chunks, rest), (others, other_rest)) = (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let parts = vectorized(
        #[inline(always)]
        move || {
            let mut parts = [0.0; LANES];
            for (chunk, other) in chunks.iter().zip(others) {
                (0..LANES).for_each(|lane| parts[lane] += chunk[lane] * other[lane]);
            }
            parts
        },
    );
    parts.iter().sum::<f64>() + rest.iter().zip(other_rest).map(|(a, b)| a * b).sum::<f64>()
}

impl<'a> Census<'a> {
    pub fn new(queue: &'a VaryingQueue<'a>, grid: &'a Grid, writer: &RowWriter) -> Self {
        let times = if writer.wants_any(&[Metric::L, Metric::Q]) { queue.question.times } else { &[] };
        let arrived: Vec<Vec<f64>> = times
            .iter()
            .map(|&time| {
                queue.classes.iter().map(|class| class.arrivals_by(grid.slot(time) as f64 * grid.step)).collect()
            })
            .collect();
        let all = arrived.last().map_or(0.0, |arrived| arrived.iter().sum()) + queue.initial() as f64;
        let for_quantiles =
            if queue.question.observe.quantiles.is_empty() { 0.0 } else { all + 6.0 * all.sqrt() + 10.0 };
        let length = queue
            .question
            .observe
            .pmf_length(Metric::L)
            .max((for_quantiles.max(writer.largest_count()) as usize + 1).min(LONGEST_PMF));
        let sums = Sums {
            tail: vec![0.0; length],
            factorials: (0..=queue.question.observe.order()).map(|k| f64::from(k == 0)).collect(),
        };
        let (sums, joint) = (
            vec![vec![[sums.clone(), sums]; queue.question.groups().len()]; times.len()],
            vec![vec![0.0; queue.question.joint_cells()]; times.len()],
        );
        Self {
            queue,
            grid,
            arrived,
            sums,
            joint,
            joint_counts: (0..queue.question.joint_cells()).map(|cell| queue.question.joint_counts(cell)).collect(),
        }
    }

    /// Adds the arrivals of the half slots on both sides of a lattice point, where the wait has this cdf.
    pub fn add(&mut self, index: usize, cdf: &[f64], slots: [&Slot; 2], laws: &[Vec<OnGrid>]) {
        let (queue, grid) = (self.queue, self.grid);
        let so_far: Vec<f64> = queue.classes.iter().map(|class| class.arrivals_by(index as f64 * grid.step)).collect();
        let first = queue.question.times.partition_point(|&time| grid.slot(time) < index);
        for asked in first..self.sums.len() {
            let age = grid.slot(queue.question.times[asked]) - index;
            let Some(&started) = cdf.get(age) else { break };
            let since: Vec<f64> =
                self.arrived[asked].iter().zip(&so_far).map(|(all, so_far)| (all - so_far).max(0.0)).collect();
            let mut totals = [0.0; 2];
            for (class, laws) in laws.iter().enumerate() {
                let gone = |entry: usize| {
                    let (masses, reach) = (&laws[entry].reversed, laws[entry].reversed.len().min(age + 1));
                    dot(&masses[masses.len() - reach..], &cdf[age + 1 - reach..=age])
                };
                let halves = [slots[0].get(class), slots[1].get(class).filter(|_| age > 0)]
                    .map(|half| half.map_or((0.0, 0), |&(mean, entry)| (mean / 2.0, entry)));
                let weight = halves[0].0 + halves[1].0;
                let present = match halves[0].1 == halves[1].1 {
                    true => weight * (1.0 - gone(halves[0].1)),
                    false => halves.iter().map(|&(weight, entry)| weight * (1.0 - gone(entry))).sum(),
                };
                let own = [present, weight * (1.0 - started)];
                totals = [totals[0] + own[0], totals[1] + own[1]];
                if let Some(sums) = self.sums[asked].get_mut(class + 1) {
                    sums.iter_mut().zip(own).for_each(|(sums, weight)| sums.add(weight, since[class]));
                }
                self.add_joint(asked, own[0] - own[1], |other| usize::from(other == class), &since);
            }
            self.sums[asked][0].iter_mut().zip(totals).for_each(|(sums, weight)| sums.add(weight, since.iter().sum()));
        }
    }

    /// With this chance the classes have `known` customers, and Poisson numbers more.
    fn add_joint(&mut self, asked: usize, chance: f64, known: impl Fn(usize) -> usize, since: &[f64]) {
        let Some(last) = self.queue.question.observe.joint_to else { return };
        let own = |class: usize| {
            (0..=last)
                .map(|count| count.checked_sub(known(class)).map_or(0.0, |more| poisson(since[class], more)))
                .collect()
        };
        let pmfs: Vec<Vec<f64>> = (0..since.len()).map(own).collect();
        effort::spend((self.joint_counts.len() * since.len()) as f64 * 20.0);
        for (sum, counts) in self.joint[asked].iter_mut().zip(&self.joint_counts) {
            *sum += chance * counts.iter().zip(&pmfs).map(|(&count, pmf)| pmf[count]).product::<f64>();
        }
    }

    pub fn report(&mut self, writer: &mut RowWriter, asked: usize, initial: &Initial, idle: f64) {
        let Some(arrived) = self.arrived.get(asked).cloned() else { return };
        let (queue, order) = (self.queue, self.queue.question.observe.order());
        for (group, sums) in queue.question.groups().into_iter().zip(&self.sums[asked]) {
            for (metric, sums) in [Metric::L, Metric::Q].into_iter().zip(sums) {
                // While an initial customer is left, so are all who have arrived: Theorem 4, corrected.
                let (mean, mut left) = (
                    arrived[queue.question.members(group)].iter().sum(),
                    initial.left(asked, group, metric == Metric::L),
                );
                left[0] -= 1.0;
                let all: Vec<f64> = (0..sums.tail.len()).map(|n| poisson(mean, n)).collect();
                let pmf: Vec<f64> = pmf_of_tail(sums.tail.clone())
                    .iter()
                    .zip(moments::convolve(&left, &all, all.len()))
                    .map(|(a, b)| a + b)
                    .collect();
                let change = moments::of_sum(&moments::of_pmf(&left, order), &Marginal::poisson(mean, order).moments);
                let raw = moments::from_factorial(&sums.factorials).iter().zip(change).map(|(a, b)| a + b).collect();
                let whole = pmf.iter().sum::<f64>() > 1.0 - 1e-4;
                let padded = move |length| {
                    (whole || length <= pmf.len())
                        .then(|| pmf.iter().copied().chain(std::iter::repeat(0.0)).take(length).collect())
                };
                writer.put(
                    Subject::of(metric).at_time(asked).for_class(group),
                    &Marginal::of_moments(raw).with_pmf(padded),
                );
            }
        }
        for oldest in (0..initial.classes.len().max(1)).filter(|_| queue.question.joint_cells() > 0) {
            let unfinished = |customer: usize| initial.unfinished[customer.min(initial.classes.len())][asked];
            let chance = unfinished(oldest + 1) - if oldest > 0 { unfinished(oldest) } else { 0.0 };
            self.add_joint(
                asked,
                chance,
                |class| initial.classes[oldest..].iter().filter(|&&own| own == class).count(),
                &arrived,
            );
        }
        for (cell, sum) in self.joint[asked].iter().enumerate() {
            writer.set(
                (Subject::of(Metric::L).at_time(asked), Statistic::Joint(cell)),
                sum + idle * f64::from(cell == 0),
            );
        }
    }
}
