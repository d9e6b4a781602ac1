//! Finding the first time asked that is not before an instant, in constant time where the times are evenly spread.

use crate::numerics::vector::{self, vectorized};
use crate::sim::plan::Plan;

/// The span of the times is cut into this many equal cells for each of them.
const CELLS_PER_TIME: usize = 2;
/// A cell is taken to begin a little early, so that rounding never makes a guess too high.
const JUST_BELOW: f64 = 1.0 - 1e-12;
/// Times are even if each is this near to its place, in ticks.
const EVEN_WITHIN: f64 = 2.0;
/// Arithmetic alone cannot place an instant that lies this near to a time.
const DOUBTFUL_WITHIN: f64 = 2.0 * EVEN_WITHIN;

pub(super) struct TimeIndex {
    /// The times, with the clock's slack, and then two infinities.
    times: Vec<f64>,
    count: usize,
    /// Their spacing, if it is even.
    step: Option<f64>,
    past_the_last: f64,
    cells_per_tick: f64,
    first_in_cell: Vec<u32>,
}

impl TimeIndex {
    pub fn new(plan: &Plan) -> Self {
        let mut times: Vec<f64> = plan.times.iter().map(|time| time + plan.clock.slack).collect();
        let count = times.len();
        let past_the_last = times[count - 1] + 1.0;
        let cells = CELLS_PER_TIME * count;
        let first_in = |cell: usize| {
            let start = cell as f64 * past_the_last / cells as f64 * JUST_BELOW;
            times.partition_point(|&time| time < start) as u32
        };
        let first_in_cell = (0..=cells).map(first_in).collect();
        let step = even_step(&times);
        times.extend([f64::INFINITY; 2]);
        Self { times, count, step, past_the_last, cells_per_tick: cells as f64 / past_the_last, first_in_cell }
    }

    /// Infinite for the index past the last time.
    #[inline(always)]
    pub fn time(&self, index: usize) -> f64 {
        self.times[index]
    }

    /// The number of times, if the instant lies past them all.
    #[inline(always)]
    pub fn index(&self, instant: f64) -> usize {
        let instant = vector::min(instant, self.past_the_last);
        // Through 32 bits, which convert in one instruction.
        let cell = (instant * self.cells_per_tick) as i32 as usize;
        let guess = self.first_in_cell[cell] as usize;
        let index = guess + usize::from(self.times[guess] < instant);
        if self.times[index] < instant { self.times.partition_point(|&time| time < instant) } else { index }
    }

    /// The same for many instants.
    pub fn indices(&self, instants: &[f64], indices: &mut Vec<u32>) {
        indices.resize(instants.len(), 0);
        if self.step.is_some_and(|step| self.indices_by_arithmetic(step, instants, indices)) {
            return;
        }
        for (index, &instant) in indices.iter_mut().zip(instants) {
            *index = self.index(instant) as u32;
        }
    }

    /// Says whether all are sure, which they are unless an instant falls close to a time.
    fn indices_by_arithmetic(&self, step: f64, instants: &[f64], indices: &mut [u32]) -> bool {
        let first = self.times[0];
        let count = self.count as u32;
        let per_tick = 1.0 / step;
        let margin = DOUBTFUL_WITHIN / step;
        vectorized(
            #[inline(always)]
            move || {
                let mut disagreement = 0;
                for (index, &instant) in indices.iter_mut().zip(instants) {
                    let steps = (instant - first) * per_tick + 1.0;
                    let (_, if_earlier) = vector::floor(steps - margin);
                    let (_, if_later) = vector::floor(steps + margin);
                    *index = if_earlier.min(count);
                    disagreement |= *index ^ if_later.min(count);
                }
                disagreement == 0
            },
        )
    }
}

fn even_step(times: &[f64]) -> Option<f64> {
    let [first, .., last] = *times else { return None };
    let step = (last - first) / (times.len() - 1) as f64;
    let is_in_place = |(index, time): (usize, &f64)| (time - first - index as f64 * step).abs() < EVEN_WITHIN;
    times.iter().enumerate().all(is_in_place).then_some(step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::experiment::Experiment;
    use crate::testing::model;

    #[test]
    fn both_ways_find_the_first_time_that_is_not_earlier() {
        for times in ["{ from = 0.3, to = 7, step = 0.1 }", "[0, 0.001, 0.002, 5]", "[2]"] {
            let model = model(&format!("[[class]]\narrival = 1.7\nservice = 1\n[run]\ntimes = {times}"));
            let plan = Experiment::new(&model, false).unwrap().plan;
            let index = TimeIndex::new(&plan);
            let mut found = Vec::new();
            for offset in [-1e6, -1.0, 0.0, 1.0, 1e6, f64::INFINITY] {
                let instants: Vec<f64> = plan.times.iter().map(|time| (time + offset).max(0.0)).collect();
                index.indices(&instants, &mut found);
                for (&instant, &found) in instants.iter().zip(&found) {
                    assert_eq!(found as usize, plan.times.partition_point(|&time| time < instant));
                }
            }
        }
    }
}
