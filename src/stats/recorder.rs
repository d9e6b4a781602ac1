//! Accumulators for one group of replicas. Each ends as a row of sums that add over groups.

use std::collections::BTreeMap;

use super::{Cumulative, Sketch};
use crate::numerics::vector::{self, vectorized};

/// Weights near 1 become integers in this unit.
const WEIGHT_UNIT: f64 = (1 << 20) as f64;
/// A float's exponent and top seven bits of mantissa name the histogram's bin.
const BIN_SHIFT: u32 = 45;
const FIRST_BIN: u64 = (1023 << 7) - 1;
const CHUNK: usize = 256;
const MOST_ATOMS: f64 = 65_536.0;

/// What is kept of each sample. Times are in whatever unit the caller records.
#[derive(Debug, Clone)]
pub(crate) struct Gauge {
    pub order: usize,
    /// Rising points of the cdf.
    pub points: Vec<f64>,
    pub quantiles: Vec<f64>,
    /// The width of the histogram's finest bins.
    pub bin_unit: f64,
    /// Times may have atoms at the multiples of these, which are then kept exactly.
    pub lattices: Vec<f64>,
}

/// Where the sums of one random variable lie in a group's row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Slots {
    pub first: usize,
    pub order: usize,
    pub probabilities: usize,
    pub quantiles: usize,
}

impl Slots {
    /// The sum of the squared weights.
    pub fn squares(self) -> usize {
        self.first
    }

    /// Order 0 is the total weight.
    pub fn power(self, order: usize) -> usize {
        self.first + 1 + order
    }

    pub fn probability(self, index: usize) -> usize {
        self.power(self.order) + 1 + index
    }

    /// The group's own quantile, which does not add.
    pub fn quantile(self, index: usize) -> usize {
        self.probability(self.probabilities) + index
    }

    pub fn end(self) -> usize {
        self.quantile(self.quantiles)
    }
}

/// A weighted sample of times.
#[derive(Debug, Clone)]
pub(crate) struct Times {
    squares: f64,
    powers: Vec<f64>,
    /// The weight between each point and the one before.
    between: Vec<f64>,
    sketched: bool,
    /// Flat counters, since they are much cheaper than the histogram that they are folded into. Bin 0 holds 0.
    bins: Vec<u64>,
    atoms: BTreeMap<u64, u64>,
}

#[inline(always)]
fn bin_of(time: f64, scale: f64) -> u32 {
    let bin = (vector::min(vector::max(time * scale, 1.0), 1e18).to_bits() >> BIN_SHIFT).wrapping_sub(FIRST_BIN);
    if time > 0.0 { bin as u32 } else { 0 }
}

#[inline(always)]
fn is_on_lattice(time: f64, step: f64) -> bool {
    (time > 0.0) & (time < step * MOST_ATOMS) & (vector::round(time * (1.0 / step)) * step == time)
}

fn lower_edge(bin: usize) -> f64 {
    f64::from_bits((bin as u64 + FIRST_BIN) << BIN_SHIFT)
}

impl Times {
    pub fn new(gauge: &Gauge, sketched: bool) -> Self {
        let (powers, between) = (vec![0.0; gauge.order + 1], vec![0.0; gauge.points.len() + 1]);
        Self { squares: 0.0, powers, between, sketched, bins: Vec::new(), atoms: BTreeMap::new() }
    }

    #[inline]
    pub fn record(&mut self, time: f64, weight: f64, gauge: &Gauge) {
        self.squares += weight * weight;
        let mut term = weight;
        for power in &mut self.powers {
            *power += term;
            term *= time;
        }
        self.between[gauge.points.partition_point(|&point| point < time)] += weight;
        if self.sketched {
            self.bin(time, (weight * WEIGHT_UNIT + 0.5) as u64, gauge);
        }
    }

    fn bin(&mut self, time: f64, weight: u64, gauge: &Gauge) {
        let counter = if gauge.lattices.iter().any(|&step| is_on_lattice(time, step)) {
            self.atoms.entry(time as u64).or_default()
        } else {
            let bin = bin_of(time, 1.0 / gauge.bin_unit) as usize;
            self.bins.resize(self.bins.len().max(bin + 1), 0);
            &mut self.bins[bin]
        };
        *counter = counter.saturating_add(weight);
    }

    /// Each with weight 1. A sample is recorded either so or by `record`, never both.
    pub fn record_all(&mut self, times: &[f64], gauge: &Gauge) {
        let count = times.len() as f64;
        self.squares += count;
        for (order, power) in self.powers.iter_mut().enumerate() {
            *power += match order {
                0 => count,
                1 => vector::sum(times, |time| time),
                2 => vector::sum(times, |time| time * time),
                3 => vector::sum(times, |time| time * time * time),
                _ => vector::sum(times, |time| time.powi(order as i32)),
            };
        }
        if gauge.points.len() <= 32 {
            let mut earlier = 0.0;
            for (between, &point) in self.between.iter_mut().zip(&gauge.points) {
                let below = vector::sum(times, move |time| if time <= point { 1.0 } else { 0.0 });
                *between += below - std::mem::replace(&mut earlier, below);
            }
        } else {
            times.iter().for_each(|&time| self.between[gauge.points.partition_point(|&point| point < time)] += 1.0);
        }
        if self.sketched {
            times.chunks(CHUNK).for_each(|chunk| self.bin_chunk(chunk, gauge));
        }
    }

    fn bin_chunk(&mut self, times: &[f64], gauge: &Gauge) {
        let hits =
            |&step: &f64| vector::sum(times, move |time| if is_on_lattice(time, step) { 1.0 } else { 0.0 }) > 0.0;
        if !gauge.lattices.iter().any(hits) {
            return self.bin_all(times, 1.0 / gauge.bin_unit);
        }
        // Those off the lattices go to the front and the others to the back, without a branch.
        let (mut sorted, mut off, mut on) = ([0.0; CHUNK + 1], 0, CHUNK);
        for &time in times {
            let hit = gauge.lattices.iter().fold(false, |hit, &step| hit | is_on_lattice(time, step));
            (sorted[off], sorted[on]) = (time, time);
            (off, on) = (off + usize::from(!hit), on - usize::from(hit));
        }
        self.bin_all(&sorted[..off], 1.0 / gauge.bin_unit);
        for run in sorted[on + 1..].chunk_by(|a, b| a == b) {
            *self.atoms.entry(run[0] as u64).or_default() += run.len() as u64;
        }
    }

    fn bin_all(&mut self, times: &[f64], scale: f64) {
        let mut bins = [0u32; CHUNK];
        let places = &mut bins;
        let highest = vectorized(
            #[inline(always)]
            move || {
                let mut highest = 0;
                for (bin, &time) in places.iter_mut().zip(times) {
                    *bin = bin_of(time, scale);
                    highest = highest.max(*bin);
                }
                highest
            },
        );
        // A mask in place of a check on each index.
        let mask = (highest as usize + 1).next_power_of_two() - 1;
        self.bins.resize(self.bins.len().max(mask + 1), 0);
        let counters = &mut self.bins[..=mask];
        bins[..times.len()].iter().for_each(|&bin| counters[bin as usize & mask] += 1);
    }

    pub fn absorb(&mut self, other: &Self) {
        self.squares += other.squares;
        self.powers.iter_mut().zip(&other.powers).for_each(|(own, other)| *own += other);
        self.between.iter_mut().zip(&other.between).for_each(|(own, other)| *own += other);
        self.bins.resize(self.bins.len().max(other.bins.len()), 0);
        self.bins.iter_mut().zip(&other.bins).for_each(|(own, other)| *own += other);
        other.atoms.iter().for_each(|(&time, weight)| *self.atoms.entry(time).or_default() += weight);
    }

    pub fn write(&self, row: &mut [f64], slots: Slots, gauge: &Gauge, sketch: Option<&mut Sketch>) {
        row[slots.squares()] = self.squares;
        row[slots.power(0)..=slots.power(slots.order)].copy_from_slice(&self.powers);
        let mut below = 0.0;
        for index in 0..slots.probabilities {
            below += self.between[index];
            row[slots.probability(index)] = below;
        }
        let zero = self.bins.first().map(|&weight| (0, weight)).filter(|zero| zero.1 > 0);
        let atoms = || zero.into_iter().chain(self.atoms.iter().map(|(&time, &weight)| (time, weight)));
        let bins = || self.bins.iter().copied().enumerate().skip(1).filter(|bin| bin.1 > 0);
        write_quantiles(row, slots, gauge, || {
            let edges = |bin| (lower_edge(bin) * gauge.bin_unit, lower_edge(bin + 1) * gauge.bin_unit);
            Cumulative::new(
                atoms().map(|(time, weight)| (time as f64, weight as f64)),
                bins().map(|(bin, weight)| (edges(bin), weight as f64)),
            )
        });
        if let Some(sketch) = sketch {
            // The first bin also holds all that is smaller.
            sketch
                .add(atoms(), bins().map(|(bin, weight)| (if bin == 1 { 0 } else { lower_edge(bin) as u64 }, weight)));
        }
    }
}

fn write_quantiles(row: &mut [f64], slots: Slots, gauge: &Gauge, cumulative: impl FnOnce() -> Cumulative) {
    if let Some(cumulative) = (slots.quantiles > 0).then(cumulative).filter(|cumulative| !cumulative.is_empty()) {
        gauge.quantiles.iter().enumerate().for_each(|(index, &p)| row[slots.quantile(index)] = cumulative.quantile(p));
    }
}

/// The weight of each value of a count, over the range that has been seen.
#[derive(Debug, Clone, Default)]
pub(crate) struct Counts {
    least: usize,
    weights: Vec<f64>,
}

impl Counts {
    #[inline]
    pub fn record(&mut self, count: usize, weight: f64) {
        match self.weights.get_mut(count.wrapping_sub(self.least)) {
            Some(total) => *total += weight,
            None => self.span(count, count)[0] += weight,
        }
    }

    /// The weights of the counts from `least` to `most`, to be added to.
    #[inline(never)]
    pub fn span(&mut self, least: usize, most: usize) -> &mut [f64] {
        if self.weights.is_empty() {
            self.least = least;
        } else if least < self.least {
            let lowered = least.saturating_sub(self.weights.len() / 2);
            self.weights.splice(..0, std::iter::repeat_n(0.0, self.least - lowered));
            self.least = lowered;
        }
        self.weights.resize(self.weights.len().max(most + 1 - self.least), 0.0);
        &mut self.weights[least - self.least..=most - self.least]
    }

    pub fn weight_of(&self, count: usize) -> f64 {
        self.weights.get(count.wrapping_sub(self.least)).copied().unwrap_or(0.0)
    }

    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.least..).zip(self.weights.iter().copied()).filter(|count| count.1 != 0.0)
    }

    /// A weight of `unit` counts as one observation.
    pub fn write(&self, row: &mut [f64], slots: Slots, unit: f64, gauge: &Gauge, sketch: Option<&mut Sketch>) {
        for (count, weight) in self.weights() {
            let mut term = weight / unit;
            row[slots.squares()] += term;
            if count < slots.probabilities {
                row[slots.probability(count)] = term;
            }
            for order in 0..=slots.order {
                row[slots.power(order)] += term;
                term *= count as f64;
            }
        }
        write_quantiles(row, slots, gauge, || Cumulative::of_counts(self.weights()));
        if let Some(sketch) = sketch {
            let rounded =
                self.weights().map(|(count, weight)| (count as u64, (weight / unit * WEIGHT_UNIT + 0.5) as u64));
            sketch.add(rounded.filter(|count| count.1 > 0), []);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn blocks_and_single_values_give_the_same_sums_and_the_right_quantile() {
        let gauge = Gauge { order: 3, points: vec![0.0, 5e5], quantiles: vec![0.9], bin_unit: 1.0, lattices: vec![] };
        let slots = Slots { first: 0, order: 3, probabilities: 2, quantiles: 1 };
        let times: Vec<f64> = (0..10_000).map(|i| f64::from(i) * 100.0).collect();
        let (mut in_blocks, mut singly) = (Times::new(&gauge, true), Times::new(&gauge, true));
        in_blocks.record_all(&times, &gauge);
        times.iter().for_each(|&time| singly.record(time, 1.0, &gauge));
        let (mut first, mut second, mut sketch) = (vec![0.0; slots.end()], vec![0.0; slots.end()], Sketch::default());
        in_blocks.write(&mut first, slots, &gauge, Some(&mut sketch));
        singly.write(&mut second, slots, &gauge, None);
        first.iter().zip(&second).for_each(|(&a, &b)| assert_near(a, b, 1e-11 * b));
        assert_eq!([first[slots.probability(0)], first[slots.probability(1)]], [1.0, 5001.0]);
        assert_near(sketch.of_times(1.0).quantile(0.9), 900_000.0, 100.0);
    }
}
