//! Finding the first time asked that is not before an instant, in constant time where the times are evenly spread.

use crate::numerics::vector::{self, vectorized};
use crate::sim::Plan;

pub(super) struct Grid {
    /// Ends in two infinities.
    pub times: Vec<f64>,
    /// Their spacing, if it is even to within a tick or two.
    step: Option<f64>,
    last: f64,
    cells_per_tick: f64,
    first_in_cell: Vec<u32>,
}

impl Grid {
    pub fn new(plan: &Plan) -> Self {
        let mut times: Vec<f64> = plan.times.iter().map(|time| time + plan.clock.slack).collect();
        let (last, cells) = (times[times.len() - 1] + 1.0, 2 * times.len());
        let start_of = |cell: usize| cell as f64 * last / cells as f64 * (1.0 - 1e-12);
        let first_in_cell =
            (0..=cells).map(|cell| times.partition_point(|&time| time < start_of(cell)) as u32).collect();
        let step = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
        let even = times.iter().enumerate().all(|(index, time)| (time - times[0] - index as f64 * step).abs() < 2.0);
        times.extend([f64::INFINITY; 2]);
        Self { times, step: even.then_some(step), last, cells_per_tick: cells as f64 / last, first_in_cell }
    }

    #[inline(always)]
    pub fn index(&self, instant: f64) -> usize {
        let instant = vector::min(instant, self.last);
        let guess = self.first_in_cell[(instant * self.cells_per_tick) as i32 as usize] as usize;
        let index = guess + usize::from(self.times[guess] < instant);
        if self.times[index] < instant { self.times.partition_point(|&time| time < instant) } else { index }
    }

    /// The same for many instants. Even times need only arithmetic, unless an instant falls close to one.
    pub fn indices(&self, instants: &[f64], indices: &mut Vec<u32>) {
        indices.resize(instants.len(), 0);
        let (places, first, count) = (&mut indices[..], self.times[0], self.times.len() as u32 - 2);
        let sure = self.step.is_some_and(|step| {
            let (scale, margin) = (1.0 / step, 4.0 / step);
            vectorized(
                #[inline(always)]
                move || {
                    let mut doubtful = 0;
                    for (index, &instant) in places.iter_mut().zip(instants) {
                        let steps = (instant - first) * scale + 1.0;
                        *index = vector::floor(steps - margin).1.min(count);
                        doubtful |= *index ^ vector::floor(steps + margin).1.min(count);
                    }
                    doubtful == 0
                },
            )
        });
        if !sure {
            indices.iter_mut().zip(instants).for_each(|(index, &instant)| *index = self.index(instant) as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_find_the_first_time_that_is_not_earlier() {
        for times in ["{ from = 0.3, to = 7, step = 0.1 }", "[0, 0.001, 0.002, 5]", "[2]"] {
            let model =
                crate::testing::model(&format!("[[class]]\narrival = 1.7\nservice = 1\n[run]\ntimes = {times}"));
            let plan = Plan::new(&model).unwrap();
            let (grid, mut found) = (Grid::new(&plan), Vec::new());
            for offset in [-1e6, -1.0, 0.0, 1.0, 1e6, f64::INFINITY] {
                let instants: Vec<f64> = plan.times.iter().map(|time| (time + offset).max(0.0)).collect();
                grid.indices(&instants, &mut found);
                assert!(
                    instants
                        .iter()
                        .zip(&found)
                        .all(|(&instant, &index)| index as usize == plan.times.partition_point(|&time| time < instant))
                );
            }
        }
    }
}
