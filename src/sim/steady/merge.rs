//! Putting the instants of several classes in order. A key packs a time above a class, so that one comparison
//! orders by both.

use std::hint::select_unpredictable;

use crate::numerics::vector::vectorized;

const CLASS_BITS: u32 = 12;
const TWO_TO_52: f64 = (1u64 << 52) as f64;
const _: () = assert!(crate::limits::CLASSES <= 1 << CLASS_BITS);

/// `time` is a whole number below 2⁵².
#[inline(always)]
fn key(time: f64, class: usize) -> u64 {
    (time + TWO_TO_52).to_bits() << CLASS_BITS | class as u64
}

#[inline(always)]
pub(super) fn time_of(key: u64) -> f64 {
    f64::from_bits(key >> CLASS_BITS | TWO_TO_52.to_bits()) - TWO_TO_52
}

#[inline(always)]
pub(super) fn class_of(key: u64) -> usize {
    (key & ((1 << CLASS_BITS) - 1)) as usize
}

pub(super) fn append_times(keys: &[u64], times: &mut Vec<f64>) {
    let old = times.len();
    times.resize(old + keys.len(), 0.0);
    let times = &mut times[old..];
    vectorized(
        #[inline(always)]
        move || {
            for (time, &key) in times.iter_mut().zip(keys) {
                *time = time_of(key);
            }
        },
    );
}

/// Takes the instants up to `end` out of `pending`, and gives their keys in order.
pub(super) fn sort_due<'a>(
    pending: &mut Vec<(f64, usize)>,
    end: f64,
    Merger { keys, spare, buckets, .. }: &'a mut Merger,
) -> &'a [u64] {
    keys.resize(pending.len(), 0);
    let (mut due, mut kept) = (0, 0);
    for index in 0..pending.len() {
        let (time, class) = pending[index];
        (keys[due], pending[kept]) = (key(time, class), (time, class));
        (due, kept) = (due + usize::from(time <= end), kept + usize::from(time > end));
    }
    pending.truncate(kept);
    keys.truncate(due);
    spare.resize(due, 0);
    if sort_evenly_spread(keys, spare, buckets) {
        std::mem::swap(keys, spare)
    } else {
        keys.sort_unstable()
    }
    keys
}

/// Sorts into `sorted` in linear time, unless the keys come in bursts; says whether it did.
///
/// With about one key to a bucket, a few rounds of swapping neighbours finish the job without a branch.
fn sort_evenly_spread(keys: &[u64], sorted: &mut [u64], buckets: &mut Vec<u32>) -> bool {
    const MOST_IN_A_BUCKET: u32 = 16;
    let (least, most) = vectorized(
        #[inline(always)]
        move || keys.iter().fold((u64::MAX, 0), |(least, most), &key| (key.min(least), key.max(most))),
    );
    let shift = (most.saturating_sub(least) / keys.len().max(1) as u64).max(1).ilog2();
    buckets.clear();
    buckets.resize((most.saturating_sub(least) >> shift) as usize + 1, 0);
    let (buckets, bucket_of) = (&mut buckets[..], |key: u64| ((key - least) >> shift) as usize);
    keys.iter().for_each(|&key| buckets[bucket_of(key)] += 1);
    let (mut first, mut fullest) = (0, 0);
    for bucket in buckets.iter_mut() {
        (first, fullest, *bucket) = (first + *bucket, fullest.max(*bucket), first);
    }
    if fullest > MOST_IN_A_BUCKET {
        return false;
    }
    for &key in keys {
        let place = &mut buckets[bucket_of(key)];
        sorted[*place as usize] = key;
        *place += 1;
    }
    vectorized(
        #[inline(always)]
        move || {
            for round in 0..fullest as usize {
                for pair in sorted[round % 2..].as_chunks_mut::<2>().0 {
                    *pair = [pair[0].min(pair[1]), pair[0].max(pair[1])];
                }
            }
        },
    );
    true
}

#[derive(Debug, Default)]
pub(super) struct Merger {
    keys: Vec<u64>,
    spare: Vec<u64>,
    /// Where each sorted run begins, and where the last ends.
    edges: Vec<usize>,
    buckets: Vec<u32>,
}

impl Merger {
    /// The keys of one rising list for each class, in order. Bursts take log₂(classes) passes of pairwise merges.
    pub fn merge<'a>(&mut self, lists: impl Iterator<Item = &'a [f64]>) -> &[u64] {
        self.keys.clear();
        self.edges.clear();
        self.edges.push(0);
        for (class, times) in lists.enumerate() {
            self.keys.extend(times.iter().map(|&time| key(time, class)));
            self.edges.push(self.keys.len());
        }
        self.spare.resize(self.keys.len(), 0);
        if self.edges.len() > 4 && sort_evenly_spread(&self.keys, &mut self.spare, &mut self.buckets) {
            return &self.spare;
        }
        while self.edges.len() > 2 {
            if self.edges.len().is_multiple_of(2) {
                self.edges.push(self.keys.len());
            }
            for pair in 0..self.edges.len() / 2 {
                let [from, middle, to] = [0, 1, 2].map(|step| self.edges[2 * pair + step]);
                merge_two(&self.keys[from..to], middle - from, &mut self.spare[from..to]);
                self.edges[pair] = from;
            }
            self.edges.truncate(self.edges.len() / 2);
            self.edges.push(self.keys.len());
            std::mem::swap(&mut self.keys, &mut self.spare);
        }
        &self.keys
    }
}

/// Merges the two runs of `keys` that meet at `middle`, from both ends at once: each step waits for the one
/// before, so two chains of steps run nearly twice as fast as one.
fn merge_two(keys: &[u64], middle: usize, out: &mut [u64]) {
    let (mut left, mut right, mut left_end, mut right_end) = (0, middle, middle, keys.len());
    let (mut front, mut back) = (0, keys.len());
    loop {
        // So many steps from each end cannot use up either run.
        let steps = (left_end - left).min(right_end - right) / 2;
        if steps == 0 {
            break;
        }
        for _ in 0..steps {
            let (a, b, c, d) = (keys[left], keys[right], keys[left_end - 1], keys[right_end - 1]);
            (out[front], out[back - 1]) = (select_unpredictable(a <= b, a, b), select_unpredictable(c > d, c, d));
            (left, right) = (left + usize::from(a <= b), right + usize::from(a > b));
            (left_end, right_end) = (left_end - usize::from(c > d), right_end - usize::from(c <= d));
            (front, back) = (front + 1, back - 1);
        }
    }
    for slot in &mut out[front..back] {
        let from_left = right == right_end || (left < left_end && keys[left] <= keys[right]);
        *slot = keys[if from_left { left } else { right }];
        (left, right) = (left + usize::from(from_left), right + usize::from(!from_left));
    }
}
