//! Putting the instants of several classes in order.

use std::hint::select_unpredictable;

use crate::limits;
use crate::numerics::vector::vectorized;

const CLASS_BITS: u32 = 12;
const _: () = assert!(limits::CLASSES <= 1 << CLASS_BITS);
/// Added to a smaller whole number, it leaves that number in the bits of the mantissa.
const TWO_TO_52: f64 = (1u64 << 52) as f64;
/// Up to this many lists, merging them in pairs beats sorting by buckets.
const FEW_LISTS: usize = 3;
/// Fuller buckets take too many rounds of swapping.
const MOST_IN_A_BUCKET: u32 = 16;

/// A time packed above a class, so that one comparison orders by both.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClassInstant(u64);

impl ClassInstant {
    /// `time` is a whole number below 2⁵².
    #[inline(always)]
    fn new(time: f64, class: usize) -> Self {
        Self((time + TWO_TO_52).to_bits() << CLASS_BITS | class as u64)
    }

    #[inline(always)]
    pub fn time(self) -> f64 {
        f64::from_bits(self.0 >> CLASS_BITS | TWO_TO_52.to_bits()) - TWO_TO_52
    }

    #[inline(always)]
    pub fn class(self) -> usize {
        (self.0 & ((1 << CLASS_BITS) - 1)) as usize
    }
}

pub(super) fn append_times(instants: &[ClassInstant], times: &mut Vec<f64>) {
    vectorized(
        #[inline(always)]
        move || times.extend(instants.iter().map(|instant| instant.time())),
    );
}

/// A departure that may lie past the windows so far, even past the times that a `ClassInstant` can hold.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pending {
    pub time: f64,
    pub class: usize,
}

/// It keeps its buffers from one window to the next.
#[derive(Debug, Default)]
pub(super) struct Sorter {
    instants: Vec<ClassInstant>,
    spare: Vec<ClassInstant>,
    /// Where each sorted run begins, and where the last ends.
    edges: Vec<usize>,
    buckets: Vec<u32>,
}

impl Sorter {
    /// The instants of one rising list for each class, in order.
    pub fn merge<'a>(&mut self, lists: impl Iterator<Item = &'a [f64]>) -> &[ClassInstant] {
        self.instants.clear();
        self.edges.clear();
        self.edges.push(0);
        for (class, times) in lists.enumerate() {
            let instants = &mut self.instants;
            vectorized(
                #[inline(always)]
                move || instants.extend(times.iter().map(move |&time| ClassInstant::new(time, class))),
            );
            self.edges.push(self.instants.len());
        }
        self.spare.resize(self.instants.len(), ClassInstant::default());
        if self.runs() <= FEW_LISTS || !self.sort_evenly_spread() {
            while self.runs() > 1 {
                self.merge_runs_in_pairs();
            }
        }
        &self.instants
    }

    /// Takes the departures up to `end` out of `pending`, and gives them in order.
    pub fn sort_due(&mut self, pending: &mut Vec<Pending>, end: f64) -> &[ClassInstant] {
        self.instants.resize(pending.len(), ClassInstant::default());
        let mut due = 0;
        let mut kept = 0;
        for index in 0..pending.len() {
            // Each goes to both lists and stays in one, which needs no branch.
            let departure = pending[index];
            self.instants[due] = ClassInstant::new(departure.time, departure.class);
            pending[kept] = departure;
            due += usize::from(departure.time <= end);
            kept += usize::from(departure.time > end);
        }
        pending.truncate(kept);
        self.instants.truncate(due);
        self.spare.resize(due, ClassInstant::default());
        if !self.sort_evenly_spread() {
            self.instants.sort_unstable();
        }
        &self.instants
    }

    fn runs(&self) -> usize {
        self.edges.len() - 1
    }

    fn merge_runs_in_pairs(&mut self) {
        let end = self.instants.len();
        if self.runs() % 2 == 1 {
            self.edges.push(end);
        }
        let pairs = self.runs() / 2;
        for pair in 0..pairs {
            let [from, middle, to] = [0, 1, 2].map(|step| self.edges[2 * pair + step]);
            merge_two(&self.instants[from..to], middle - from, &mut self.spare[from..to]);
            self.edges[pair] = from;
        }
        self.edges.truncate(pairs);
        self.edges.push(end);
        std::mem::swap(&mut self.instants, &mut self.spare);
    }

    /// Sorts in linear time, unless the instants come in bursts; says whether it did.
    ///
    /// With about one instant to a bucket, a few rounds of swapping neighbours finish the job without a branch.
    fn sort_evenly_spread(&mut self) -> bool {
        let instants = &self.instants[..];
        let (least, span) = least_and_span(instants);
        let width_bits = (span / instants.len().max(1) as u64).max(1).ilog2();
        let bucket_of = |instant: ClassInstant| ((instant.0 - least) >> width_bits) as usize;

        self.buckets.clear();
        self.buckets.resize((span >> width_bits) as usize + 1, 0);
        let buckets = &mut self.buckets[..];
        for &instant in instants {
            buckets[bucket_of(instant)] += 1;
        }
        let fullest = counts_to_first_places(buckets);
        if fullest > MOST_IN_A_BUCKET {
            return false;
        }

        let sorted = &mut self.spare[..];
        for &instant in instants {
            let place = &mut buckets[bucket_of(instant)];
            sorted[*place as usize] = instant;
            *place += 1;
        }
        swap_neighbours(sorted, fullest as usize);
        std::mem::swap(&mut self.instants, &mut self.spare);
        true
    }
}

fn least_and_span(instants: &[ClassInstant]) -> (u64, u64) {
    vectorized(
        #[inline(always)]
        move || {
            let mut least = u64::MAX;
            let mut most = 0;
            for instant in instants {
                least = least.min(instant.0);
                most = most.max(instant.0);
            }
            (least, most.saturating_sub(least))
        },
    )
}

/// Replaces each count by the sum of those before it, and gives the largest count.
fn counts_to_first_places(buckets: &mut [u32]) -> u32 {
    let mut before = 0;
    let mut fullest = 0;
    for bucket in buckets {
        let count = std::mem::replace(bucket, before);
        before += count;
        fullest = fullest.max(count);
    }
    fullest
}

/// Odd-even transposition: so many rounds sort every stretch of that length.
fn swap_neighbours(instants: &mut [ClassInstant], rounds: usize) {
    vectorized(
        #[inline(always)]
        move || {
            for round in 0..rounds {
                for [first, second] in instants[round % 2..].as_chunks_mut::<2>().0 {
                    let least = first.0.min(second.0);
                    second.0 = first.0.max(second.0);
                    first.0 = least;
                }
            }
        },
    );
}

/// Merges the two runs of `instants` that meet at `middle`, from both ends at once: each step waits for the one
/// before, so two chains of steps run nearly twice as fast as one.
fn merge_two(instants: &[ClassInstant], middle: usize, merged: &mut [ClassInstant]) {
    // What is left of each run, and of the output.
    let mut left = 0..middle;
    let mut right = middle..instants.len();
    let mut open = 0..instants.len();
    loop {
        // So many steps from each end cannot use up either run.
        let steps = left.len().min(right.len()) / 2;
        if steps == 0 {
            break;
        }
        for _ in 0..steps {
            let left_leads = instants[left.start] <= instants[right.start];
            merged[open.start] = select_unpredictable(left_leads, instants[left.start], instants[right.start]);
            left.start += usize::from(left_leads);
            right.start += usize::from(!left_leads);
            open.start += 1;

            let left_trails = instants[left.end - 1] > instants[right.end - 1];
            merged[open.end - 1] = select_unpredictable(left_trails, instants[left.end - 1], instants[right.end - 1]);
            left.end -= usize::from(left_trails);
            right.end -= usize::from(!left_trails);
            open.end -= 1;
        }
    }
    for place in &mut merged[open] {
        let left_leads = right.is_empty() || (!left.is_empty() && instants[left.start] <= instants[right.start]);
        let run = if left_leads { &mut left } else { &mut right };
        *place = instants[run.start];
        run.start += 1;
    }
}
