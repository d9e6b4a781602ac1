//! The tail of a count by Parseval's identity: a sum over frequencies, each of whose terms is geometric in the count.

use crate::numerics::vector::{LANES, vectorized};
use crate::numerics::{Complex, effort};

/// The pmf of a count ends where less than this is left.
const NEGLIGIBLE_TAIL: f64 = 1e-12;
/// A tail that rises by more than this has wrapped round the circle.
const TAIL_ROUNDING: f64 = 1e-10;
/// A frequency is dropped when the square of its term falls below this.
const NEGLIGIBLE_SQUARE: f64 = 1e-36;
/// So many counts are found in one pass over the frequencies.
const COUNTS_AT_ONCE: usize = 64;
/// A smaller term is taken as 0, lest it become a slow subnormal number within one pass.
const LEAST_TERM: f64 = 1e-100;
/// About the nanoseconds to take one frequency on by a gap.
const FREQUENCY_EFFORT: f64 = 0.6;

/// One frequency's term of P(N ≥ n), and the factor from one n to the next.
pub(super) struct Frequency {
    pub term: Complex,
    pub gap: Complex,
}

/// P(N ≥ 1), P(N ≥ 2), … until it is negligible. `None` if the effort runs out first, or the gaps wrap round.
pub(super) fn sum_frequencies(mut frequencies: Vec<Frequency>) -> Option<Vec<f64>> {
    let mut tail: Vec<f64> = Vec::new();
    while !effort::is_spent() {
        frequencies.retain(|frequency| frequency.term.norm_sqr() > NEGLIGIBLE_SQUARE);
        for chance in next_chances(&mut frequencies) {
            if chance.is_nan() || tail.last().is_some_and(|previous| chance > previous + TAIL_ROUNDING) {
                return None;
            }
            tail.push(chance);
            if chance <= NEGLIGIBLE_TAIL {
                return Some(tail);
            }
        }
    }
    None
}

fn next_chances(frequencies: &mut [Frequency]) -> [f64; COUNTS_AT_ONCE] {
    effort::spend(FREQUENCY_EFFORT * (COUNTS_AT_ONCE * frequencies.len()) as f64);
    let sums = vectorized(
        #[inline(always)]
        move || {
            let mut sums = [[0.0; LANES]; COUNTS_AT_ONCE];
            for block in frequencies.chunks_mut(LANES) {
                advance(block, &mut sums);
            }
            sums
        },
    );
    sums.map(|parts| parts.iter().sum())
}

/// Adds the block's terms to each of `sums` in turn, with a gap more each time.
#[inline(always)]
fn advance(block: &mut [Frequency], sums: &mut [[f64; LANES]]) {
    let [mut real, mut imaginary, mut gap_real, mut gap_imaginary] = [[0.0; LANES]; 4];
    for (lane, Frequency { term, gap }) in block.iter().enumerate() {
        real[lane] = term.re;
        imaginary[lane] = term.im;
        gap_real[lane] = gap.re;
        gap_imaginary[lane] = gap.im;
    }
    for sum in sums {
        for lane in 0..LANES {
            sum[lane] += real[lane];
            let is_left = real[lane].abs() + imaginary[lane].abs() > LEAST_TERM;
            let next_real = real[lane] * gap_real[lane] - imaginary[lane] * gap_imaginary[lane];
            let next_imaginary = real[lane] * gap_imaginary[lane] + imaginary[lane] * gap_real[lane];
            real[lane] = if is_left { next_real } else { 0.0 };
            imaginary[lane] = if is_left { next_imaginary } else { 0.0 };
        }
    }
    for (lane, frequency) in block.iter_mut().enumerate() {
        frequency.term = Complex::new(real[lane], imaginary[lane]);
    }
}
