//! The times of a visit to c exponential servers, first come first served, from the number that it finds.
//!
//! One who finds n waits for n − c + 1 stages of rate c·μ. Its own service is a geometric number of such stages, each
//! the last with the chance 1/c. A time outlasts x if more stages are needed than a Poisson number of mean c·μ·x.

use std::rc::Rc;

use super::counts::{LEAST_TAIL, mapped, tails_of};
use crate::dist::Dist;
use crate::laws::marginal::Marginal;
use crate::numerics::special::poisson_window;
use crate::numerics::{effort, moments};

/// Past this many mean stages of the longest wait, and this many mean services, nothing is left.
const SPANS_TO_END: f64 = 100.0;
const EFFORT_PER_TERM: f64 = 10.0;

/// P(more than n stages) is `head`, and then falls by `ratio` a step.
struct Stages {
    head: Vec<f64>,
    ratio: f64,
    rate: f64,
}

impl Stages {
    fn more_than(&self, stages: usize) -> f64 {
        let last = self.head.len() - 1;
        self.head.get(stages).copied().unwrap_or_else(|| self.head[last] * self.ratio.powf((stages - last) as f64))
    }

    fn survival(&self, x: f64) -> f64 {
        let mean = self.rate * x;
        if mean > SPANS_TO_END * (self.head.len() as f64 + 1.0 / (1.0 - self.ratio)) {
            return 0.0;
        }
        let (first, window) = poisson_window(mean);
        let mut sum: f64 = window.iter().zip(first..).map(|(chance, ended)| chance * self.more_than(ended)).sum();
        // A far tail rests on the few stages that end when the clock runs slow, below the window.
        let mut chance = window[0];
        let mut ended = first;
        while ended > 0 && chance > f64::EPSILON * sum {
            chance *= ended as f64 / mean;
            ended -= 1;
            sum += chance * self.more_than(ended);
        }
        effort::spend(EFFORT_PER_TERM * (window.len() + first - ended) as f64);
        sum
    }

    fn time(self, moments: Vec<f64>) -> Marginal {
        let stages = Rc::new(self);
        let same_stages = stages.clone();
        Marginal::of_moments(moments)
            .with_cdf(move |x, _| Some(1.0 - stages.survival(x)))
            .with_tail(move |x| Some(same_stages.survival(x)).filter(|&tail| tail > LEAST_TAIL))
    }
}

/// The wait and the sojourn of one who finds a number with the pmf `found`. The `service` takes time.
pub(super) fn in_order(found: &[f64], servers: usize, service: &Dist, order: usize) -> (Marginal, Marginal) {
    let rate = servers as f64 / service.mean();
    let stages = mapped(found, |found| (found + 1).saturating_sub(servers));
    let moment = |k: usize| {
        let term =
            |(count, chance): (usize, &f64)| chance * (0..k).map(|more| (count + more) as f64 / rate).product::<f64>();
        stages.iter().enumerate().map(term).sum()
    };
    let of_wait: Vec<f64> = (0..=order).map(moment).collect();
    let of_sojourn = moments::of_sum(&of_wait, &service.moments(order));

    let waiting = tails_of(&stages);
    let going_on = 1.0 - 1.0 / servers as f64;
    let mut present = vec![1.0];
    for (ended, still_waiting) in waiting.iter().enumerate() {
        present.push(going_on * present[ended] + (1.0 - going_on) * still_waiting);
    }
    let wait = Stages { head: waiting, ratio: 0.0, rate };
    let sojourn = Stages { head: present, ratio: going_on, rate };
    (wait.time(of_wait), sojourn.time(of_sojourn))
}
