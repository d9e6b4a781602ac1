//! The coefficients of a generating function, by the Fourier transform of its values on a circle.

use std::array;
use std::f64::consts::{PI, TAU};

use rustfft::FftPlanner;

use crate::numerics::effort;
use crate::numerics::number::Complex;

/// Many points for each probability let the circle be wide, so that dividing by its radius's powers keeps digits.
const POINTS_PER_PROBABILITY: usize = 4;
const POINTS_PER_TAIL: usize = 6;
const MOST_OF_A_TAIL: f64 = 2e4;
/// Times the radius to its power, a tail must be at least this, or rounding would swamp it.
const LEAST_LIFTED_TAIL: f64 = 1e-5;
const FEWEST_POINTS: usize = 32;
/// Lengths that are multiples of this transform quickly.
const POINTS_MULTIPLE: usize = 16;
/// The weight with which a later probability is aliased onto an earlier one.
const ALIASING: f64 = 1e-10;
/// How far the probabilities may fall below 0, and their sum rise above 1.
const MOST_BELOW_ZERO: f64 = 1e-8;
const MOST_ABOVE_ONE: f64 = 1e-7;

/// The first `count` Taylor coefficients about `centre` of a function that is real on the real axis, from
/// `points` (even) values on a circle. The points avoid the real axis, where removable poles tend to lie.
pub(crate) fn taylor<const N: usize>(
    function: &dyn Fn(Complex) -> [Complex; N],
    (centre, radius): (f64, f64),
    points: usize,
    count: usize,
) -> Option<[Vec<f64>; N]> {
    let mut circles: [Vec<Complex>; N] = array::from_fn(|_| vec![Complex::ZERO; points]);
    for k in 0..points / 2 {
        let values = function(Complex::from_polar(radius, TAU * (k as f64 + 0.5) / points as f64) + centre);
        if effort::is_spent() || values.iter().any(|value| !value.is_finite()) {
            return None;
        }
        for (circle, value) in circles.iter_mut().zip(values) {
            circle[k] = value;
            circle[points - 1 - k] = value.conj();
        }
    }

    let fft = FftPlanner::new().plan_fft_forward(points);
    // Undoes the radius, and the half step by which the points are turned.
    let correction = |n: usize| Complex::from_polar(radius.powi(-(n as i32)), -PI * n as f64 / points as f64);
    let coefficients = |mut circle: Vec<Complex>| {
        fft.process(&mut circle);
        (0..count).map(|n| (circle[n] * correction(n)).re / points as f64).collect()
    };
    Some(circles.map(coefficients))
}

/// The first `count` probabilities of each of `N` generating functions; `None` if they are not probabilities.
pub(crate) fn probabilities<const N: usize>(
    pgf: &dyn Fn(Complex) -> [Complex; N],
    count: usize,
) -> Option<[Vec<f64>; N]> {
    let points = (POINTS_PER_PROBABILITY * count).max(FEWEST_POINTS).next_multiple_of(POINTS_MULTIPLE);
    let radius = ALIASING.powf(1.0 / points as f64);
    let mut pmfs = taylor(pgf, (0.0, radius), points, count)?;
    if !pmfs.iter().all(|pmf| is_pmf(pmf)) {
        return None;
    }
    for probability in pmfs.iter_mut().flatten() {
        *probability = probability.max(0.0);
    }
    Some(pmfs)
}

/// P(N > `x`) for each of `N` generating functions that converge within this `radius`, which is above 1. On a circle
/// near it a thin tail is of ordinary size, and so keeps its digits. `None` if it is not.
pub(crate) fn tails<const N: usize>(pgf: &dyn Fn(Complex) -> [Complex; N], radius: f64, x: f64) -> Option<[f64; N]> {
    let count = (x < MOST_OF_A_TAIL).then(|| x as usize + 1)?;
    let points = (POINTS_PER_TAIL * count).max(FEWEST_POINTS).next_multiple_of(POINTS_MULTIPLE);
    let radius = radius * ALIASING.powf(1.0 / points as f64);
    let of_tails = |z: Complex| pgf(z).map(|value| (1.0 - value) / (1.0 - z));
    let tails = taylor(&of_tails, (0.0, radius), points, count)?.map(|tails| tails[count - 1]);
    tails.iter().all(|tail| tail * radius.powi(count as i32) > LEAST_LIFTED_TAIL).then_some(tails)
}

fn is_pmf(values: &[f64]) -> bool {
    values.iter().all(|&value| value > -MOST_BELOW_ZERO) && values.iter().sum::<f64>() < 1.0 + MOST_ABOVE_ONE
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn a_geometric_law_is_read_from_its_generating_function() {
        let [pmf] = probabilities(&|z| [0.1 / (1.0 - 0.9 * z)], 30).unwrap();
        assert_near(pmf[29], 0.1 * 0.9f64.powi(29), 1e-11);
    }
}
