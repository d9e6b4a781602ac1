//! Random bits in blocks: sixteen PCG generators side by side, which vector instructions step together.

use std::array;
use std::convert::Infallible;

use rand::{Rng, TryRng};
use rand_pcg::Pcg64;

use crate::numerics::vector::{self, LANES, vectorized};

/// Variates are drawn this many at a time, whoever uses them, so a stream does not depend on its reader.
pub(crate) const BLOCK: usize = 256;
pub(crate) type VariateBlock = [f64; BLOCK];

#[derive(Debug, Clone)]
pub(crate) struct Source {
    states: [u64; LANES],
    increments: [u64; LANES],
    /// Seeds the lanes, then serves single draws.
    single: Pcg64,
}

impl Source {
    /// The stream that `key` names. Keys that differ anywhere give unrelated streams.
    pub fn new(key: &[u64]) -> Self {
        let state = hash(key, 1) << 64 | hash(key, 2);
        let stream = hash(key, 3) << 64 | hash(key, 4);
        let mut single = Pcg64::new(state, stream);
        let states = array::from_fn(|_| single.next_u64());
        // PCG needs odd increments.
        let increments = array::from_fn(|_| single.next_u64() | 1);
        Self { states, increments, single }
    }

    /// Uniform on (0, 1), on a grid of 2⁻⁵² that leaves out both ends.
    pub fn uniforms(&mut self, block: &mut VariateBlock) {
        self.combine_with_uniforms(block, |_, uniform| uniform);
    }

    pub fn multiply_by_uniforms(&mut self, block: &mut VariateBlock) {
        self.combine_with_uniforms(block, |value, uniform| value * uniform);
    }

    #[inline(always)]
    fn combine_with_uniforms(&mut self, block: &mut VariateBlock, combine: impl Fn(f64, f64) -> f64) {
        let mut states = self.states;
        let increments = self.increments;
        self.states = vectorized(
            #[inline(always)]
            move || {
                let (chunks, _) = block.as_chunks_mut::<LANES>();
                for chunk in chunks {
                    for lane in 0..LANES {
                        let low = step(&mut states[lane], increments[lane]);
                        let high = step(&mut states[lane], increments[lane]);
                        chunk[lane] = combine(chunk[lane], unit_interval(high << 32 | low));
                    }
                }
                states
            },
        );
    }

    /// Standard normal variates, by Box and Muller's transform.
    pub fn normals(&mut self, block: &mut VariateBlock) {
        self.uniforms(block);
        let (radii, angles) = block.split_at_mut(BLOCK / 2);
        vectorized(
            #[inline(always)]
            move || {
                for (first, second) in radii.iter_mut().zip(angles) {
                    let radius = (-2.0 * vector::ln(*first)).sqrt();
                    let (sine, cosine) = vector::sin_cos_turns(*second - 0.5);
                    *first = radius * sine;
                    *second = radius * cosine;
                }
            },
        );
    }

    pub fn uniform(&mut self) -> f64 {
        unit_interval(self.single.next_u64())
    }

    /// A whole number below `count`, each as likely.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.single.next_u64()) * count as u128) >> u64::BITS) as usize
    }

    pub fn exponential(&mut self) -> f64 {
        -vector::ln(self.uniform())
    }

    /// An index drawn in proportion to `weights`.
    pub fn choose(&mut self, weights: impl Iterator<Item = f64> + Clone) -> usize {
        let mut left = self.uniform() * weights.clone().sum::<f64>();
        let mut chosen = 0;
        for (index, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
            chosen = index;
            left -= weight;
            if left < 0.0 {
                break;
            }
        }
        chosen
    }
}

impl TryRng for Source {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.single.try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.single.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.single.try_fill_bytes(bytes)
    }
}

/// One step of PCG XSH RR 64/32, the generator of `rand_pcg::Pcg32`, kept in 64-bit lanes throughout.
#[inline(always)]
fn step(state: &mut u64, increment: u64) -> u64 {
    const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
    const LOW_HALF: u64 = 0xffff_ffff;

    let old = *state;
    *state = old.wrapping_mul(MULTIPLIER).wrapping_add(increment);
    let word = (((old >> 18) ^ old) >> 27) & LOW_HALF;
    let rotation = old >> 59;
    // Shifting two copies of the word rotates it.
    ((word << 32 | word) >> rotation) & LOW_HALF
}

/// The top 52 bits become the mantissa of a number in [1, 2), which is moved down by half a grid step less than 1.
#[inline(always)]
pub(super) fn unit_interval(bits: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | bits >> 12) - (1.0 - f64::EPSILON / 2.0)
}

/// 64 bits that depend on the whole key. Each `salt` gives other ones.
fn hash(key: &[u64], salt: u64) -> u128 {
    let mut hash = salt;
    for &word in key {
        hash = mix(mix(hash) ^ word);
    }
    u128::from(hash)
}

/// SplitMix64's bijection.
fn mix(word: u64) -> u64 {
    let word = word.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

#[cfg(test)]
mod tests {
    use rand_pcg::Pcg32;

    use super::*;

    /// A scalar generator in the state of one lane.
    fn pcg32_of(source: &Source, lane: usize) -> Pcg32 {
        // `Pcg32::new` adds the increment and takes a step before its first output.
        let increment = source.increments[lane];
        let mut scalar = Pcg32::new(source.states[lane].wrapping_sub(increment), increment >> 1);
        scalar.advance(u64::MAX);
        scalar
    }

    #[test]
    fn each_lane_is_bit_for_bit_a_pcg32() {
        let mut source = Source::new(&[7]);
        let mut scalars: Vec<Pcg32> = (0..LANES).map(|lane| pcg32_of(&source, lane)).collect();
        let mut block = [0.0; BLOCK];
        for _ in 0..3 {
            source.uniforms(&mut block);
            for (index, &value) in block.iter().enumerate() {
                assert_eq!(value, unit_interval(scalars[index % LANES].next_u64()));
            }
        }
    }

    #[test]
    fn uniforms_exclude_both_ends() {
        assert!(unit_interval(0) > 0.0);
        assert!(unit_interval(u64::MAX) < 1.0);
    }
}
