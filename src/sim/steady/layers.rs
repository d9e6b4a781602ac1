//! The time that a small count spends at each level, a layer at a time and without any merge.
//!
//! The area of the count above level n is Σ (i-th step down − (i + n)-th step up)⁺, and the time at each level is
//! the second difference of those areas. So one layer is a few vector instructions for many customers.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::Window;
use super::levels::Tie;
use crate::numerics::vector;
use crate::sim::clock::LATEST;
use crate::stats::Counts;

const WIDTH: usize = 8;
const CHUNK: usize = 4 * WIDTH;
const MOST_LAYERS: usize = 160;
/// Above this mean level a merge is faster.
const MOST_ON_AVERAGE: f64 = 24.0;

type Layer = [f64; WIDTH];

#[derive(Default)]
pub(super) struct Layers {
    /// The steps up, after one for each unit of the first level.
    ups: Vec<f64>,
    /// The steps down, and then the window's end again and again.
    downs: Vec<f64>,
    /// For each layer n: the area above level n, and the steps up that find at least n.
    above: Vec<Layer>,
    finding: Vec<Layer>,
}

impl Layers {
    /// Adds to `time_at` and to what `tie` holds, unless the count is too high; says whether it did.
    pub fn run(
        &mut self,
        window: Window,
        level: usize,
        (ups, downs): (&[f64], &[f64]),
        tie: &mut Tie,
        time_at: &mut Counts,
    ) -> bool {
        // Half a tick late, so that all steps at the window's end lie inside it.
        let (from, to, heads) = (window.from + 0.5, window.to + 0.5, (level + ups.len() + 1).next_multiple_of(CHUNK));
        let middle = ups.len() / 2;
        let midway = (level + middle).saturating_sub(downs.partition_point(|time| Some(time) < ups.get(middle)));
        // Until the clock's limit, sums of four times in quarter ticks are exact.
        if (level + midway + (level + ups.len() - downs.len())) as f64 > 3.0 * MOST_ON_AVERAGE || to > LATEST {
            return false;
        }
        self.ups.clear();
        self.ups.resize(level, from);
        self.ups.extend_from_slice(ups);
        self.ups.resize(heads + MOST_LAYERS, f64::INFINITY);
        self.downs.clear();
        self.downs.extend_from_slice(downs);
        self.downs.resize(heads, to);
        self.above.resize(MOST_LAYERS, [0.0; WIDTH]);
        self.finding.resize(MOST_LAYERS, [0.0; WIDTH]);
        let found = if let Tie::DownFirst(found) = tie { found.as_deref_mut() } else { None };
        let layers = match found {
            Some(_) => dispatch!(vector::level(), simd => self.stack::<_, true>(simd)),
            None => dispatch!(vector::level(), simd => self.stack::<_, false>(simd)),
        };
        let totals = |layers: &mut [Layer]| {
            layers.iter_mut().map(|layer| std::mem::take(layer).iter().sum()).collect::<Vec<f64>>()
        };
        let (above, finding) = (totals(&mut self.above[..layers]), totals(&mut self.finding[..layers]));
        if layers == MOST_LAYERS {
            return false;
        }
        let mut at_least = to - from;
        for (n, time) in time_at.span(0, layers).iter_mut().take(layers).enumerate() {
            let higher = above[n] - above.get(n + 1).unwrap_or(&0.0);
            *time += vector::max(std::mem::replace(&mut at_least, higher) - higher, 0.0);
        }
        for (n, found) in
            found.into_iter().flat_map(|found| found.span(0, layers).iter_mut().take(layers - 1).enumerate())
        {
            // Those who were there at the start are no arrivals, though each seems to have found those before it.
            *found += finding[n] - finding[n + 1] - f64::from(n < level);
        }
        true
    }

    /// Gives how many layers it touched. The last is empty, unless there are too many.
    #[inline(always)]
    fn stack<S: Simd, const FOUND: bool>(&mut self, simd: S) -> usize {
        let (zero, one, mut most) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0), 0);
        for (index, downs) in self.downs.as_chunks::<CHUNK>().0.iter().enumerate() {
            let (downs, mut layers) = (load(simd, downs), 0);
            let total = (downs[0] + downs[1]) + (downs[2] + downs[3]);
            let ups = self.ups[index * CHUNK..].array_windows::<CHUNK>();
            for ((ups, above), finding) in ups.zip(&mut self.above).zip(&mut self.finding) {
                let (ups, mut came) = (load(simd, ups), zero);
                let area = total
                    - ((ups[0].min(downs[0]) + ups[1].min(downs[1])) + (ups[2].min(downs[2]) + ups[3].min(downs[3])));
                if FOUND {
                    for part in 0..CHUNK / WIDTH {
                        came += ups[part].simd_lt(downs[part]).select(one, zero);
                    }
                }
                (f64x8::load_array_ref(simd, above) + area).store_array(above);
                if FOUND {
                    (f64x8::load_array_ref(simd, finding) + came).store_array(finding);
                }
                layers += 1;
                if area.simd_gt(zero).all_false() {
                    break;
                }
            }
            most = most.max(layers);
        }
        most
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, chunk: &[f64; CHUNK]) -> [f64x8<S>; CHUNK / WIDTH] {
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
    use super::*;
    use crate::sim::steady::levels::Merge;
    use crate::testing::Random;

    #[test]
    fn layers_and_the_merge_find_the_same_levels() {
        let mut random = Random::new(4);
        for _ in 0..200 {
            let (level, mut ups, mut downs, mut free) = (random.below(5), Vec::<f64>::new(), Vec::new(), 0.0f64);
            for customer in 0..level + random.below(300) {
                ups.extend((customer >= level).then(|| ups.last().unwrap_or(&1e3) + 1e3 * random.below(4) as f64));
                free = free.max(ups.last().copied().unwrap_or(0.0)) + 1e3 * (1 + random.below(4) / 3) as f64;
                downs.push(free);
            }
            let window = Window { from: 0.0, to: ups.last().copied().unwrap_or(1e3), samples: (0.0, 0.0, 0) };
            downs.retain(|&time| time <= window.to);
            let [mut time, mut found, mut right_time, mut right_found]: [Counts; 4] = Default::default();
            assert!(Layers::default().run(
                window,
                level,
                (&ups, &downs),
                &mut Tie::DownFirst(Some(&mut found)),
                &mut time
            ));
            Merge::default().run(
                window,
                level,
                (&ups, &downs),
                Tie::DownFirst(Some(&mut right_found)),
                &mut right_time,
            );
            assert!(found.weights().eq(right_found.weights()));
            assert!((0..400).all(|count| (time.weight_of(count) - right_time.weight_of(count)).abs() <= 0.5));
        }
    }
}
