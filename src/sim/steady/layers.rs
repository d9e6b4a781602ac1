//! The time that a small count spends at each level, a layer at a time and without any merge.
//!
//! The area of the count above level n is Σ (i-th step down − (i + n)-th step up)⁺, and the time at each level is
//! the second difference of those areas. So one layer is a few vector instructions for many customers.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::levels::{Levels, Steps};
use crate::numerics::vector;
use crate::sim::clock::LATEST;

const WIDTH: usize = 8;
/// The vectors of customers that go through the layers together.
const VECTORS: usize = 4;
const CHUNK: usize = VECTORS * WIDTH;
const MOST_LAYERS: usize = 160;
/// Above this mean level a merge is faster.
const MOST_ON_AVERAGE: usize = 24;
/// The window is taken this late, so that all steps at its end lie inside it.
const HALF_A_TICK: f64 = 0.5;

/// A sum in as many parts as a vector has.
type Parts = [f64; WIDTH];

#[derive(Default)]
pub(super) struct Layers {
    /// The steps up, after one for each unit of the first level.
    ups: Vec<f64>,
    /// The steps down, and then the window's end again and again.
    downs: Vec<f64>,
    /// For each layer n: the area above level n, and the steps up that find at least n. They are 0 between calls.
    above: Vec<Parts>,
    finding: Vec<Parts>,
}

/// By the count at the start, in the middle and at the end.
fn is_low(steps: Steps) -> bool {
    let Steps { level, ups, downs, .. } = steps;
    let middle = ups.len() / 2;
    let gone_by_middle = ups.get(middle).map_or(0, |up| downs.partition_point(|down| down < up));
    let midway = (level + middle).saturating_sub(gone_by_middle);
    let last = level + ups.len() - downs.len();
    level + midway + last <= 3 * MOST_ON_AVERAGE
}

/// Leaves 0 in its place.
fn take_sum(parts: &mut Parts) -> f64 {
    std::mem::take(parts).iter().sum()
}

impl Layers {
    /// Adds to `levels`, unless the count is too high; says whether it did.
    pub fn add(&mut self, steps: Steps, levels: &mut Levels) -> bool {
        // Until the clock's limit, sums of four times in quarter ticks are exact.
        if !is_low(steps) || steps.window.to + HALF_A_TICK > LATEST {
            return false;
        }
        self.load(steps);
        let layers = match levels.found {
            Some(_) => dispatch!(vector::level(), simd => self.stack::<_, true>(simd)),
            None => dispatch!(vector::level(), simd => self.stack::<_, false>(simd)),
        };
        if layers == MOST_LAYERS {
            self.above.clear();
            self.finding.clear();
            return false;
        }

        let mut time_at_or_above = steps.window.to - steps.window.from;
        let mut area = take_sum(&mut self.above[0]);
        for (level, time) in levels.time_at.span(0, layers - 1).iter_mut().enumerate() {
            let next_area = take_sum(&mut self.above[level + 1]);
            let time_above = area - next_area;
            *time += vector::max(time_at_or_above - time_above, 0.0);
            time_at_or_above = time_above;
            area = next_area;
        }

        if let Some(found) = &mut levels.found {
            let mut at_least = take_sum(&mut self.finding[0]);
            for (level, found) in found.span(0, layers - 1).iter_mut().enumerate() {
                let more = take_sum(&mut self.finding[level + 1]);
                // Those who were there at the start are no arrivals, though each seems to have found those before it.
                *found += at_least - more - f64::from(level < steps.level);
                at_least = more;
            }
        }
        true
    }

    fn load(&mut self, steps: Steps) {
        let customers = (steps.level + steps.ups.len() + 1).next_multiple_of(CHUNK);
        self.ups.clear();
        self.ups.resize(steps.level, steps.window.from + HALF_A_TICK);
        self.ups.extend_from_slice(steps.ups);
        self.ups.resize(customers + MOST_LAYERS, f64::INFINITY);
        self.downs.clear();
        self.downs.extend_from_slice(steps.downs);
        self.downs.resize(customers, steps.window.to + HALF_A_TICK);
        self.above.resize(MOST_LAYERS, [0.0; WIDTH]);
        self.finding.resize(MOST_LAYERS, [0.0; WIDTH]);
    }

    /// Gives how many layers it touched. The last is empty, unless there are too many.
    #[inline(always)]
    fn stack<S: Simd, const FOUND: bool>(&mut self, simd: S) -> usize {
        let zero = f64x8::splat(simd, 0.0);
        let one = f64x8::splat(simd, 1.0);
        let mut most_layers = 0;
        for (index, downs) in self.downs.as_chunks::<CHUNK>().0.iter().enumerate() {
            let downs = load(simd, downs);
            let total = (downs[0] + downs[1]) + (downs[2] + downs[3]);
            let ups_by_layer = self.ups[index * CHUNK..].array_windows::<CHUNK>();
            let mut layers = 0;
            for ((ups, above), finding) in ups_by_layer.zip(&mut self.above).zip(&mut self.finding) {
                let ups = load(simd, ups);
                let earlier =
                    (ups[0].min(downs[0]) + ups[1].min(downs[1])) + (ups[2].min(downs[2]) + ups[3].min(downs[3]));
                let area = total - earlier;
                (f64x8::load_array_ref(simd, above) + area).store_array(above);
                if FOUND {
                    let mut came = f64x8::load_array_ref(simd, finding);
                    for vector in 0..VECTORS {
                        came += ups[vector].simd_lt(downs[vector]).select(one, zero);
                    }
                    came.store_array(finding);
                }
                layers += 1;
                if area.simd_gt(zero).all_false() {
                    break;
                }
            }
            most_layers = most_layers.max(layers);
        }
        most_layers
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, chunk: &[f64; CHUNK]) -> [f64x8<S>; VECTORS] {
    let parts = chunk.as_chunks::<WIDTH>().0;
    [
        f64x8::load_array_ref(simd, &parts[0]),
        f64x8::load_array_ref(simd, &parts[1]),
        f64x8::load_array_ref(simd, &parts[2]),
        f64x8::load_array_ref(simd, &parts[3]),
    ]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::sim::steady::engine::Window;
    use crate::sim::steady::level_merge::LevelMerge;
    use crate::sim::steady::levels::Tie;
    use crate::stats::CountSample;
    use crate::testing::strategies::seeded;

    /// Times are few multiples of this, so that steps often tie.
    const UNIT: f64 = 1e3;

    /// The arrivals and departures of one server who has `level` customers at first.
    fn one_server(level: usize, gaps_and_services: &[(u8, u8)]) -> (Vec<f64>, Vec<f64>) {
        let mut ups = Vec::new();
        let mut downs: Vec<f64> = (1..=level).map(|customer| UNIT * customer as f64).collect();
        let mut arrival = UNIT;
        for &(gap, service) in gaps_and_services {
            arrival += UNIT * f64::from(gap);
            ups.push(arrival);
            downs.push(arrival.max(downs.last().copied().unwrap_or(0.0)) + UNIT * f64::from(service));
        }
        (ups, downs)
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn layers_and_the_merge_find_the_same_levels(
            level in 0..5usize,
            customers in prop::collection::vec((0..4u8, prop_oneof![3 => Just(1u8), 1 => Just(2u8)]), 0..300),
        ) {
            let (ups, mut downs) = one_server(level, &customers);
            let window = Window { from: 0.0, to: ups.last().copied().unwrap_or(UNIT) };
            downs.retain(|&time| time <= window.to);
            let steps = Steps { window, level, ups: &ups, downs: &downs };

            let [mut time, mut found, mut right_time, mut right_found]: [CountSample; 4] = Default::default();
            let by_layers = Layers::default().add(steps, &mut Levels { time_at: &mut time, found: Some(&mut found) });
            let right = Levels { time_at: &mut right_time, found: Some(&mut right_found) };
            LevelMerge::default().add(steps, Tie::DownFirst, right);

            prop_assert!(by_layers);
            prop_assert!(found.weights().eq(right_found.weights()));
            for count in 0..400 {
                prop_assert!((time.weight_of(count) - right_time.weight_of(count)).abs() <= HALF_A_TICK);
            }
        }
    }
}
