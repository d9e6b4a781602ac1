//! The time that a small count spends at each level, a layer at a time and without any merge.
//!
//! Between two steps down the count is at least n from the moment that a certain step up has come, and which one
//! depends on n alone. So one layer is a few vector instructions for many customers.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::Window;
use super::levels::Tie;
use crate::numerics::vector;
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
    /// The window's start, the steps down, and then its end again and again.
    edges: Vec<f64>,
    /// For each layer n: the time with a level above n, and the steps up that find at least n.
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
        if (level + midway + (level + ups.len() - downs.len())) as f64 > 3.0 * MOST_ON_AVERAGE {
            return false;
        }
        self.ups.clear();
        self.ups.resize(level, from);
        self.ups.extend_from_slice(ups);
        self.ups.resize(heads + MOST_LAYERS, f64::INFINITY);
        self.edges.clear();
        self.edges.push(from);
        self.edges.extend_from_slice(downs);
        self.edges.resize(heads + 1, to);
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
        let mut higher = to - from;
        time_at
            .span(0, layers)
            .iter_mut()
            .zip(above)
            .for_each(|(time, above)| *time += std::mem::replace(&mut higher, above) - above);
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
        let chunks = self.edges.as_chunks::<CHUNK>().0.iter().zip(self.edges[1..].as_chunks::<CHUNK>().0);
        for (index, (earlier, own)) in chunks.enumerate() {
            let (earlier, own, mut layers) = (load(simd, earlier), load(simd, own), 0);
            let ups = self.ups[index * CHUNK..].array_windows::<CHUNK>();
            for ((ups, above), finding) in ups.zip(&mut self.above).zip(&mut self.finding) {
                let (ups, mut time, mut came) = (load(simd, ups), zero, zero);
                for part in 0..CHUNK / WIDTH {
                    time += (own[part] - ups[part].max(earlier[part])).max(zero);
                    if FOUND {
                        came += ups[part].simd_lt(own[part]).select(one, zero);
                    }
                }
                (f64x8::load_array_ref(simd, above) + time).store_array(above);
                if FOUND {
                    (f64x8::load_array_ref(simd, finding) + came).store_array(finding);
                }
                layers += 1;
                if (if FOUND { came } else { time }).simd_gt(zero).all_false() {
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
