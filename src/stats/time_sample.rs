//! A weighted sample of times: its moments, its cdf at given points, and a histogram.

use std::collections::BTreeMap;

use super::empirical_cdf::{Atom, Bin, EmpiricalCdf};
use super::sketch::{Sketch, whole_weight};
use super::slots::{SampleSpec, Slots};
use crate::numerics::vector::{self, vectorized};

/// The top bits of a float's mantissa that, with its exponent, name its bin: 128 bins to the octave.
const BIN_BITS: u32 = 7;
const BIN_SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - BIN_BITS;
/// Holds the time 0.
const ZERO_BIN: usize = 0;
/// Begins at one unit, and also holds all positive times that are shorter.
const FIRST_BIN: usize = 1;
const BIN_OFFSET: u64 = (1f64.to_bits() >> BIN_SHIFT) - FIRST_BIN as u64;
/// That of 10¹⁸ units, which longer times share.
const LAST_BIN: u64 = (1e18f64.to_bits() >> BIN_SHIFT) - BIN_OFFSET;
/// Times are binned this many at once.
const CHUNK: usize = 256;
/// Only so many multiples of a lattice's step are kept exactly.
const MOST_ATOMS: f64 = 65_536.0;
/// Up to this many points, a vector pass for each beats a search for each time.
const FEW_POINTS: usize = 32;

#[derive(Debug, Clone)]
pub(crate) struct TimeSample {
    /// The sum of the squared weights.
    squares: f64,
    /// The weighted sum of each power of the times, from 0.
    powers: Vec<f64>,
    /// The weight between each point and the one before.
    between: Vec<f64>,
    /// The same for the points of the tail.
    between_tails: Vec<f64>,
    has_histogram: bool,
    /// Flat counters, since they are much cheaper than the sketch that they are folded into.
    bins: Vec<u64>,
    atoms: BTreeMap<u64, u64>,
}

/// It works on the upper half of the bits, of which a vector holds twice as many.
#[inline(always)]
fn bin_of(time: f64, per_unit: f64) -> u32 {
    let upper_bits = ((time * per_unit).to_bits() >> u32::BITS) as i32;
    let bin = ((upper_bits >> (BIN_SHIFT - u32::BITS)) - BIN_OFFSET as i32).clamp(FIRST_BIN as i32, LAST_BIN as i32);
    if upper_bits > 0 { bin as u32 } else { ZERO_BIN as u32 }
}

/// In units of the finest bin.
fn lower_edge(bin: usize) -> f64 {
    f64::from_bits((bin as u64 + BIN_OFFSET) << BIN_SHIFT)
}

/// It has no branch, so that loops over it become vector code.
#[inline(always)]
fn is_on_lattice(time: f64, step: f64) -> bool {
    is_positive_multiple(time, step) & (time < step * MOST_ATOMS)
}

#[inline(always)]
fn is_positive_multiple(time: f64, step: f64) -> bool {
    vector::max(vector::round(time * (1.0 / step)), 1.0) * step == time
}

#[inline(always)]
fn count_where(times: &[f64], test: impl Fn(f64) -> bool) -> f64 {
    vector::sum(times, move |time| if test(time) { 1.0 } else { 0.0 })
}

fn add_each<T: Copy + std::ops::AddAssign>(totals: &mut [T], terms: &[T]) {
    for (total, &term) in totals.iter_mut().zip(terms) {
        *total += term;
    }
}

/// Adds to `between` how many of the times lie between each point and the one before, and how many past the last.
fn count_between(between: &mut [f64], times: &[f64], points: &[f64]) {
    if points.len() > FEW_POINTS {
        for &time in times {
            between[points.partition_point(|&point| point < time)] += 1.0;
        }
        return;
    }
    let mut below_earlier = 0.0;
    for (between, &point) in between.iter_mut().zip(points) {
        let below = count_where(times, move |time| time <= point);
        *between += below - below_earlier;
        below_earlier = below;
    }
    between[points.len()] += times.len() as f64 - below_earlier;
}

impl TimeSample {
    pub fn new(spec: &SampleSpec, has_histogram: bool) -> Self {
        Self {
            squares: 0.0,
            powers: vec![0.0; spec.order + 1],
            between: vec![0.0; spec.points.len() + 1],
            between_tails: vec![0.0; spec.tail_times.len() + 1],
            has_histogram,
            bins: Vec::new(),
            atoms: BTreeMap::new(),
        }
    }

    #[inline]
    pub fn record(&mut self, time: f64, weight: f64, spec: &SampleSpec) {
        self.squares += weight * weight;
        let mut term = weight;
        for power in &mut self.powers {
            *power += term;
            term *= time;
        }
        self.between[spec.points.partition_point(|&point| point < time)] += weight;
        self.between_tails[spec.tail_times.partition_point(|&point| point < time)] += weight;
        if self.has_histogram {
            self.bin_one(time, whole_weight(weight), spec);
        }
    }

    fn bin_one(&mut self, time: f64, weight: u64, spec: &SampleSpec) {
        let counter = if spec.lattices.iter().any(|&step| is_on_lattice(time, step)) {
            self.atoms.entry(time as u64).or_default()
        } else {
            let bin = bin_of(time, 1.0 / spec.bin_unit) as usize;
            self.make_bins(bin + 1);
            &mut self.bins[bin]
        };
        *counter = counter.saturating_add(weight);
    }

    #[inline]
    fn make_bins(&mut self, count: usize) {
        if self.bins.len() < count {
            self.bins.resize(count, 0);
        }
    }

    /// Each with weight 1. A sample is recorded either so or by `record`, never both.
    pub fn record_all(&mut self, times: &[f64], spec: &SampleSpec) {
        if times.is_empty() {
            return;
        }
        self.squares += times.len() as f64;
        for (order, power) in self.powers.iter_mut().enumerate() {
            *power += match order {
                0 => times.len() as f64,
                1 => vector::sum(times, |time| time),
                2 => vector::sum(times, |time| time * time),
                3 => vector::sum(times, |time| time * time * time),
                _ => vector::sum(times, |time| time.powi(order as i32)),
            };
        }
        count_between(&mut self.between, times, &spec.points);
        count_between(&mut self.between_tails, times, &spec.tail_times);
        if self.has_histogram {
            for chunk in times.chunks(CHUNK) {
                self.bin_chunk(chunk, spec);
            }
        }
    }

    fn bin_chunk(&mut self, times: &[f64], spec: &SampleSpec) {
        let may_be_hit = |&step: &f64| count_where(times, move |time| is_positive_multiple(time, step)) > 0.0;
        if !spec.lattices.iter().any(may_be_hit) {
            self.bin_off_lattice(times, spec);
            return;
        }
        // Those off the lattices go to the front and the others to the back, without a branch.
        let mut parted = [0.0; CHUNK + 1];
        let mut front = 0;
        let mut back = CHUNK;
        for &time in times {
            let is_atom = spec.lattices.iter().fold(false, |hit, &step| hit | is_on_lattice(time, step));
            parted[front] = time;
            parted[back] = time;
            front += usize::from(!is_atom);
            back -= usize::from(is_atom);
        }
        self.bin_off_lattice(&parted[..front], spec);
        for run in parted[back + 1..].chunk_by(|a, b| a == b) {
            *self.atoms.entry(run[0] as u64).or_default() += run.len() as u64;
        }
    }

    /// At most `CHUNK` times.
    fn bin_off_lattice(&mut self, times: &[f64], spec: &SampleSpec) {
        let per_unit = 1.0 / spec.bin_unit;
        let mut bins = [0u32; CHUNK];
        let places = &mut bins;
        let highest = vectorized(
            #[inline(always)]
            move || {
                let mut highest = 0;
                for (bin, &time) in places.iter_mut().zip(times) {
                    *bin = bin_of(time, per_unit);
                    highest = highest.max(*bin);
                }
                highest
            },
        );
        // A mask in place of a check on each index.
        let mask = (highest as usize + 1).next_power_of_two() - 1;
        self.make_bins(mask + 1);
        let counters = &mut self.bins[..=mask];
        for &bin in &bins[..times.len()] {
            counters[bin as usize & mask] += 1;
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.squares += other.squares;
        add_each(&mut self.powers, &other.powers);
        add_each(&mut self.between, &other.between);
        add_each(&mut self.between_tails, &other.between_tails);
        self.make_bins(other.bins.len());
        add_each(&mut self.bins, &other.bins);
        for (&time, weight) in &other.atoms {
            *self.atoms.entry(time).or_default() += weight;
        }
    }

    pub fn write(&self, row: &mut [f64], slots: Slots, spec: &SampleSpec, sketch: Option<&mut Sketch>) {
        row[slots.squares()] = self.squares;
        row[slots.power(0)..=slots.power(slots.order)].copy_from_slice(&self.powers[..=slots.order]);
        let mut below = 0.0;
        for index in 0..slots.probabilities {
            below += self.between[index];
            row[slots.probability(index)] = below;
        }
        let mut beyond = 0.0;
        for index in (0..slots.tails).rev() {
            beyond += self.between_tails[index + 1];
            row[slots.tail(index)] = beyond;
        }
        slots.write_quantiles(row, spec, || self.cdf(spec.bin_unit));

        let Some(sketch) = sketch else { return };
        for (time, weight) in self.atoms_with_zero() {
            sketch.add_atom(time, weight);
        }
        for (bin, weight) in self.bins_in_use() {
            let edge = if bin == FIRST_BIN { 0 } else { lower_edge(bin) as u64 };
            sketch.add_to_bin(edge, weight);
        }
    }

    /// The cdf as a share of so many observations, of which those that are not in the sample never end.
    pub fn write_among(&self, row: &mut [f64], slots: Slots, spec: &SampleSpec, observations: f64) {
        self.write(row, slots, spec, None);
        slots.write_ratio(row, 0.0, observations);
    }

    /// Each time with its weight.
    fn atoms_with_zero(&self) -> impl Iterator<Item = (u64, u64)> {
        let zero = self.bins.get(ZERO_BIN).filter(|&&weight| weight > 0).map(|&weight| (0, weight));
        zero.into_iter().chain(self.atoms.iter().map(|(&time, &weight)| (time, weight)))
    }

    /// Each bin with its weight.
    fn bins_in_use(&self) -> impl Iterator<Item = (usize, u64)> {
        self.bins.iter().copied().enumerate().skip(FIRST_BIN).filter(|&(_, weight)| weight > 0)
    }

    fn cdf(&self, bin_unit: f64) -> EmpiricalCdf {
        let atoms = self.atoms_with_zero().map(|(time, weight)| Atom { value: time as f64, weight: weight as f64 });
        let bins = self.bins_in_use().map(|(bin, weight)| Bin {
            low: lower_edge(bin) * bin_unit,
            high: lower_edge(bin + 1) * bin_unit,
            weight: weight as f64,
        });
        EmpiricalCdf::new(atoms.collect(), bins.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn blocks_and_single_values_give_the_same_sums_and_the_right_quantile() {
        let points = vec![0.0, 5e5];
        let spec = SampleSpec {
            order: 3,
            points,
            tail_times: vec![5e5, 9e5],
            tail_counts: vec![],
            quantiles: vec![0.9],
            bin_unit: 1.0,
            lattices: vec![],
        };
        let slots = Slots { first: 0, order: 3, probabilities: 2, quantiles: 1, tails: 2 };
        let times: Vec<f64> = (0..10_000).map(|i| f64::from(i) * 100.0).collect();

        let mut in_blocks = TimeSample::new(&spec, true);
        let mut block_sums = vec![0.0; slots.end()];
        let mut sketch = Sketch::default();
        in_blocks.record_all(&times, &spec);
        in_blocks.write(&mut block_sums, slots, &spec, Some(&mut sketch));

        let mut singly = TimeSample::new(&spec, true);
        let mut single_sums = vec![0.0; slots.end()];
        for &time in &times {
            singly.record(time, 1.0, &spec);
        }
        singly.write(&mut single_sums, slots, &spec, None);

        for (&found, &right) in block_sums.iter().zip(&single_sums) {
            assert_near(found, right, 1e-11 * right);
        }
        assert_eq!([block_sums[slots.probability(0)], block_sums[slots.probability(1)]], [1.0, 5001.0]);
        assert_eq!([block_sums[slots.tail(0)], block_sums[slots.tail(1)]], [4999.0, 999.0]);
        assert_near(sketch.of_times(1.0).quantile(0.9), 900_000.0, 100.0);
    }
}
