//! Running sums and maxima, eight values at a time.
//!
//! They add in another order than a plain loop would, so they are meant for whole numbers, whose sums are exact.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::vector;

pub(crate) const WIDTH: usize = 8;
/// What is shifted into a vector of terms. With +0 the compiler picks an instruction that, on AMD processors, waits
/// for the previous step of a loop.
pub(crate) const NOTHING: f64 = -0.0;

/// Each lane with the sum of those up to it.
#[inline(always)]
pub(crate) fn running_sum<S: Simd>(mut lanes: f64x8<S>) -> f64x8<S> {
    lanes += lanes.shift_elements_right::<1>(NOTHING);
    lanes += lanes.shift_elements_right::<2>(NOTHING);
    lanes + lanes.shift_elements_right::<4>(NOTHING)
}

/// Each lane with the greatest of those up to it.
#[inline(always)]
pub(crate) fn running_max<S: Simd>(mut lanes: f64x8<S>) -> f64x8<S> {
    lanes = lanes.max(lanes.shift_elements_right::<1>(f64::NEG_INFINITY));
    lanes = lanes.max(lanes.shift_elements_right::<2>(f64::NEG_INFINITY));
    lanes.max(lanes.shift_elements_right::<4>(f64::NEG_INFINITY))
}

/// The last lane, in every lane.
#[inline(always)]
pub(crate) fn last_lane<S: Simd>(simd: S, lanes: f64x8<S>) -> f64x8<S> {
    f64x8::splat(simd, lanes[WIDTH - 1])
}

/// Replaces each value by `start` plus the sum of those up to it.
pub(crate) fn accumulate(values: &mut [f64], start: f64) {
    let (vectors, rest) = values.as_chunks_mut::<WIDTH>();
    let mut total = dispatch!(vector::level(), simd => accumulate_vectors(simd, vectors, start));
    for value in rest {
        total += *value;
        *value = total;
    }
}

#[inline(always)]
fn accumulate_vectors<S: Simd>(simd: S, vectors: &mut [[f64; WIDTH]], start: f64) -> f64 {
    let mut total = f64x8::splat(simd, start);
    for values in vectors {
        let sums = running_sum(f64x8::load_array_ref(simd, values));
        (total + sums).store_array(values);
        total += last_lane(simd, sums);
    }
    total[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_odd_numbers_add_up_to_the_squares() {
        let mut values: Vec<f64> = (0..21).map(|n| f64::from(2 * n + 1)).collect();
        accumulate(&mut values, 100.0);
        assert!(values.into_iter().eq((1..=21).map(|n| f64::from(100 + n * n))));
    }
}
