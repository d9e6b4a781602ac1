//! What is there at time 0: the set-up work, and behind it the initial customers in class order.

use std::iter::repeat_n;

use super::convolution::Lattice;
use super::input::Services;
use crate::dist::Dist;
use crate::laws::marginal::pmf_of_tail;
use crate::laws::view::VaryingQueue;
use crate::numerics::moments;
use crate::table::Metric;

pub(super) struct InitialWork {
    pub masses: Vec<f64>,
    /// As far as they are wanted, and exist for all durations.
    pub moments: Vec<f64>,
    /// The class of each customer.
    pub classes: Vec<usize>,
    /// For the set-up and then each customer: the chance that it is not done at each time asked.
    unfinished: Vec<Vec<f64>>,
}

impl InitialWork {
    pub fn new(queue: &VaryingQueue, lattice: &Lattice, services: &Services) -> Self {
        let existing = queue.durations().map(|law| law.moments(queue.question.order()).len());
        let order = existing.min().unwrap_or(1) - 1;
        let by_class = queue.classes.iter().enumerate().map(|(index, class)| repeat_n(index, class.initial));
        let classes: Vec<usize> = by_class.flatten().collect();
        let not_done = |masses: &[f64]| {
            let cdf = moments::running_sums(masses);
            let at = |&time| cdf.get(lattice.point(time)).map_or(0.0, |done| 1.0 - done);
            queue.question.times.iter().map(at).collect()
        };

        let setup = queue.setup.cloned().unwrap_or_else(|| Dist::deterministic(0.0));
        let mut masses = setup.on_lattice(lattice.step, lattice.points);
        let mut moments = setup.moments(order);
        let mut unfinished = vec![not_done(&masses)];
        for &class in &classes {
            let service = &services[class][0];
            masses = lattice.convolve(&masses, &service.spectrum);
            moments = moments::of_sum(&moments, &service.law.moments(order));
            unfinished.push(not_done(&masses));
        }
        Self { masses, moments, classes, unfinished }
    }

    /// The pmf of the initial customers of a group who still count in `metric`, which is L or Q.
    pub fn left(&self, asked: usize, group: Option<usize>, metric: Metric) -> Vec<f64> {
        let is_member = |&customer: &usize| group.is_none_or(|class| class == self.classes[customer]);
        // A customer waits until the one before it is done.
        let still_counts = |customer: usize| self.unfinished[customer + usize::from(metric == Metric::L)][asked];
        let from_last = (0..self.classes.len()).rev().filter(is_member);
        pmf_of_tail(from_last.map(still_counts).chain([0.0]))
    }

    /// The chance that just the customers from `oldest` on are left. With none at all, that the set-up still lasts.
    pub fn chance_to_be_oldest(&self, asked: usize, oldest: usize) -> f64 {
        let is_there = self.unfinished[(oldest + 1).min(self.classes.len())][asked];
        let older_is_there = if oldest > 0 { self.unfinished[oldest][asked] } else { 0.0 };
        is_there - older_is_there
    }
}
