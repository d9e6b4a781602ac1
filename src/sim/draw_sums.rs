//! The sums of a path's random draws, from which the controls are made.
//!
//! Each draw comes with the *level* just before it: the work present, less that which the next arrival of each class
//! will on average find done. A draw is independent of its level, so its deviation times the level has mean 0. In
//! heavy traffic those products make up nearly all the error of a mean wait.

use crate::numerics::vector::vectorized;

/// Sums are kept in this many parts whatever the hardware's width. Three such sets fit the registers.
const PARTS: usize = 8;

/// Of the draws from one law, in ticks.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Deviations {
    pub mean: f64,
    pub count: f64,
    pub sum: f64,
    pub squares: f64,
    pub by_level: f64,
}

impl Deviations {
    pub fn from_mean(mean: f64) -> Self {
        Self { mean, ..Self::default() }
    }

    #[inline(always)]
    pub fn add(&mut self, draw: f64, level: f64) {
        let deviation = draw - self.mean;
        self.count += 1.0;
        self.sum += deviation;
        self.squares += deviation * deviation;
        self.by_level += deviation * level;
    }

    /// `pair` makes a draw and its level of the values at one place of all `lists`, which are equally long.
    #[inline(always)]
    fn add_all<const N: usize>(&mut self, lists: [&[f64]; N], pair: impl Fn([f64; N]) -> (f64, f64) + Copy) {
        let mean = self.mean;
        let whole = lists[0].len() / PARTS;
        let parts = vectorized(
            #[inline(always)]
            move || {
                let chunks = lists.map(|list| &list.as_chunks::<PARTS>().0[..whole]);
                let mut sum = [0.0; PARTS];
                let mut squares = [0.0; PARTS];
                let mut by_level = [0.0; PARTS];
                for chunk in 0..whole {
                    let values = chunks.map(|list| &list[chunk]);
                    for part in 0..PARTS {
                        let (draw, level) = pair(values.map(|list| list[part]));
                        let deviation = draw - mean;
                        sum[part] += deviation;
                        squares[part] += deviation * deviation;
                        by_level[part] += deviation * level;
                    }
                }
                [sum, squares, by_level]
            },
        );
        for (total, parts) in [&mut self.sum, &mut self.squares, &mut self.by_level].into_iter().zip(parts) {
            *total += parts.iter().sum::<f64>();
        }
        self.count += (whole * PARTS) as f64;
        for place in whole * PARTS..lists[0].len() {
            let (draw, level) = pair(lists.map(|list| list[place]));
            self.add(draw, level);
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct DrawSums {
    /// By class.
    pub services: Vec<Deviations>,
    pub gaps: Vec<Deviations>,
    /// By queue.
    pub absences: Vec<Deviations>,
    /// By class, and of all: the work that comes in a tick.
    pub loads: Vec<f64>,
    pub load: f64,
    /// The sum of the classes' next arrivals, each times its load. An engine sets it when a window begins.
    pub scheduled: f64,
    /// The share of its service time that a planted fault lets a customer's level see.
    #[cfg(test)]
    pub leak: f64,
}

impl DrawSums {
    pub fn schedule(&mut self, next_arrivals: impl Iterator<Item = f64>) {
        self.scheduled = self.loads.iter().zip(next_arrivals).map(|(load, next)| load * next).sum();
    }

    #[inline(always)]
    pub fn level(&self, work: f64, now: f64) -> f64 {
        work + self.load * now - self.scheduled
    }

    /// The customers of one class. `arrivals` has one more, and each of `levels` is from before both draws.
    pub fn add_customers(&mut self, class: usize, arrivals: &[f64], services: &[f64], levels: &[f64]) {
        #[cfg(test)]
        let levels = &Vec::from_iter(levels.iter().zip(services).map(|(level, service)| level + self.leak * service));
        let mean_service = self.services[class].mean;
        self.services[class].add_all([services, levels], |[service, level]| (service, level));
        self.gaps[class].add_all(
            [&arrivals[..services.len()], &arrivals[1..], services, levels],
            move |[arrival, next, service, level]| (next - arrival, level + (service - mean_service)),
        );
    }

    /// For an engine that draws the next gap first, and the service time after it.
    #[inline(always)]
    pub fn add_gap(&mut self, class: usize, now: f64, next: f64, work: f64) {
        let level = self.level(work, now);
        self.gaps[class].add(next - now, level);
        self.scheduled += self.loads[class] * (next - now);
    }

    #[inline(always)]
    pub fn add_service(&mut self, class: usize, now: f64, service: f64, work: f64) {
        let level = self.level(work, now) + self.services[class].mean;
        self.services[class].add(service, level);
    }
}
