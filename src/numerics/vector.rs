//! Loops compiled for each instruction set and chosen at run time, and elementary functions fit for them.
//!
//! The functions use only operations that IEEE 754 rounds exactly, and no fused multiply-add, so every
//! instruction set gives the same digits.

use std::env;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_E};
use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};

/// Sums are kept in this many parts whatever the hardware's width, which fixes their order.
pub(crate) const LANES: usize = 16;
const MANTISSA_BITS: u32 = 52;
const MANTISSA_MASK: u64 = (1 << MANTISSA_BITS) - 1;
const EXPONENT_BIAS: f64 = 1023.0;
/// Adding this rounds a smaller number to a whole one, which then stands in the low bits of the sum.
const TWO_TO_52: f64 = (1u64 << MANTISSA_BITS) as f64;
const TWO_TO_31: f64 = (1u64 << 31) as f64;
/// Within ± this, e to the x is a normal number.
const LARGEST_EXPONENT: f64 = 700.0;

static LEVEL: LazyLock<Level> =
    LazyLock::new(|| if env::var_os("QLAWS_PORTABLE").is_some() { Level::baseline() } else { Level::new() });

/// The instruction set in use.
#[inline]
pub(crate) fn level() -> Level {
    *LEVEL
}

/// Runs `body`, an `#[inline(always)]` closure, as compiled for the widest vectors that the processor has.
///
/// It must capture numbers by value: behind a reference they might change with any store, and the loop stays scalar.
#[inline(always)]
pub(crate) fn vectorized<R>(body: impl FnOnce() -> R) -> R {
    dispatch!(*LEVEL, _simd => body())
}

/// Replaces each value by `function` of it.
#[inline(always)]
pub(crate) fn map_in_place(values: &mut [f64], function: impl Fn(f64) -> f64) {
    vectorized(
        #[inline(always)]
        move || {
            for value in values {
                *value = function(*value);
            }
        },
    );
}

/// Σ `term`(x) over `values`.
#[inline(always)]
pub(crate) fn sum(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    vectorized(
        #[inline(always)]
        move || {
            let mut parts = [0.0; LANES];
            let (chunks, rest) = values.as_chunks::<LANES>();
            for chunk in chunks {
                for lane in 0..LANES {
                    parts[lane] += term(chunk[lane]);
                }
            }
            parts.iter().sum::<f64>() + rest.iter().map(|&x| term(x)).sum::<f64>()
        },
    )
}

/// The larger of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub(crate) fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The smaller of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub(crate) fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// A whole number nearest to `x` ≥ 0.
#[inline(always)]
pub(crate) fn round(x: f64) -> f64 {
    (x + TWO_TO_52) - TWO_TO_52
}

/// The whole part of `x`, held from 0 to 2³¹, as a float and as an integer.
#[inline(always)]
pub(crate) fn floor(x: f64) -> (f64, u32) {
    let x = max(min(x, TWO_TO_31), 0.0);
    let nearest = round(x);
    let whole = nearest - if nearest > x { 1.0 } else { 0.0 };
    (whole, (whole + TWO_TO_52).to_bits() as u32)
}

#[inline(always)]
fn horner<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    let mut sum = coefficients[N - 1];
    for k in (0..N - 1).rev() {
        sum = sum * x + coefficients[k];
    }
    sum
}

/// The same polynomial by Estrin's scheme, whose chain of dependent operations is half as long.
#[inline(always)]
fn estrin(c: &[f64; 8], x: f64) -> f64 {
    let square = x * x;
    let low = (c[0] + c[1] * x) + square * (c[2] + c[3] * x);
    let high = (c[4] + c[5] * x) + square * (c[6] + c[7] * x);
    low + (square * square) * high
}

/// 1/`first`!, `sign`/(`first` + `stride`)!, and so on.
const fn reciprocal_factorials<const N: usize>(first: usize, stride: usize, sign: f64) -> [f64; N] {
    let mut terms = [0.0; N];
    let mut value = 1.0;
    let mut n = 0;
    while n < first + stride * N {
        if n >= first && (n - first).is_multiple_of(stride) {
            terms[(n - first) / stride] = value;
            value *= sign;
        }
        n += 1;
        value /= n as f64;
    }
    terms
}

/// The logarithm of a positive normal number, with a relative error under 1e-13.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    let (rough, ratio) = reduce_ln(x);
    finish_ln(rough, ratio)
}

/// Replaces each value by `factor` times its logarithm. Two short passes let the processor overlap what one long chain
/// would not.
pub(crate) fn scaled_ln_in_place<const N: usize>(values: &mut [f64; N], factor: f64) {
    const PASS: usize = 64;
    const { assert!(N.is_multiple_of(PASS)) };
    vectorized(
        #[inline(always)]
        move || {
            let mut ratios = [0.0; PASS];
            for values in values.as_chunks_mut::<PASS>().0 {
                for (value, ratio) in values.iter_mut().zip(&mut ratios) {
                    (*value, *ratio) = reduce_ln(*value);
                }
                for (value, &ratio) in values.iter_mut().zip(&ratios) {
                    *value = finish_ln(*value, ratio) * factor;
                }
            }
        },
    );
}

/// A multiple of ln 2, and the r for which ln `x` is that plus 2·atanh(r).
#[inline(always)]
fn reduce_ln(x: f64) -> (f64, f64) {
    // x = mantissa·2^exponent, with the mantissa from 1/√2 to √2, where the series is short.
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits((bits >> MANTISSA_BITS) | TWO_TO_52.to_bits()) - (TWO_TO_52 + EXPONENT_BIAS);
    let mantissa = f64::from_bits((bits & MANTISSA_MASK).wrapping_add(FRAC_1_SQRT_2.to_bits()));

    (exponent * LN_2, (mantissa - 1.0) / (mantissa + 1.0))
}

#[inline(always)]
fn finish_ln(rough: f64, ratio: f64) -> f64 {
    /// The series of 2·atanh(r)/r in r².
    const ATANH: [f64; 8] = [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0, 2.0 / 11.0, 2.0 / 13.0, 2.0 / 15.0];

    rough + ratio * estrin(&ATANH, ratio * ratio)
}

/// e to the `x`, with `x` held within ±700 and a relative error under 1e-13.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    const TERMS: [f64; 12] = reciprocal_factorials(0, 1, 1.0);

    // x = exponent·ln 2 + rest, with a whole exponent.
    let x = max(min(x, LARGEST_EXPONENT), -LARGEST_EXPONENT);
    let biased = x * LOG2_E + (TWO_TO_52 + EXPONENT_BIAS);
    let exponent = biased - (TWO_TO_52 + EXPONENT_BIAS);
    let rest = x - exponent * LN_2;

    let power_of_two = f64::from_bits(biased.to_bits() << MANTISSA_BITS);
    horner(&TERMS, rest) * power_of_two
}

/// The sine and cosine of `turns` full turns, for |`turns`| ≤ ½, within 1e-13.
#[inline(always)]
pub(crate) fn sin_cos_turns(turns: f64) -> (f64, f64) {
    const SINE: [f64; 8] = reciprocal_factorials(1, 2, -1.0);
    const COSINE: [f64; 8] = reciprocal_factorials(0, 2, -1.0);

    // The series are short for a quarter of the angle, which is then doubled twice.
    let quarter = turns * FRAC_PI_2;
    let quarter_sine = quarter * horner(&SINE, quarter * quarter);
    let quarter_cosine = horner(&COSINE, quarter * quarter);
    let (half_sine, half_cosine) = double_angle(quarter_sine, quarter_cosine);
    double_angle(half_sine, half_cosine)
}

#[inline(always)]
fn double_angle(sine: f64, cosine: f64) -> (f64, f64) {
    (2.0 * sine * cosine, cosine * cosine - sine * sine)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_elementary_functions_match_the_standard_library_far_into_the_tails() {
        for x in (-7000..7000).map(|i| f64::from(i) * 0.099_731 + 0.01) {
            assert_near(exp(x) / x.exp(), 1.0, 1e-13);
            assert_near(ln(x.exp()) / x.exp().ln(), 1.0, 1e-13);

            let turns = x / 1400.0;
            let (sine, cosine) = sin_cos_turns(turns);
            assert_near(sine, (turns * TAU).sin(), 1e-13);
            assert_near(cosine, (turns * TAU).cos(), 1e-13);
        }
    }
}
