//! Special functions, with the edge cases that `statrs` refuses or rounds away.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::factorial::{self as factorials, ln_factorial};
use statrs::function::gamma::{checked_gamma_ur, ln_gamma};

use super::number::Complex;

pub(crate) fn normal_tail(x: f64) -> f64 {
    0.5 * libm::erfc(x / SQRT_2)
}

pub(crate) fn normal_density(x: f64) -> f64 {
    (-x * x / 2.0).exp() / TAU.sqrt()
}

/// P(G > `x`) for a gamma variable of unit scale.
pub(crate) fn gamma_tail(shape: f64, x: f64) -> f64 {
    /// Below this the first term of the cdf's series is enough.
    const TINY: f64 = 1e-10;

    if x <= 0.0 {
        1.0
    } else if x < TINY {
        1.0 - (shape * x.ln() - ln_gamma(shape + 1.0)).exp()
    } else {
        checked_gamma_ur(shape, x).unwrap_or(0.0)
    }
}

pub(crate) fn factorial(n: usize) -> f64 {
    factorials::factorial(n as u64)
}

pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    factorials::binomial(n as u64, k as u64)
}

pub(crate) fn poisson(mean: f64, n: usize) -> f64 {
    if mean <= 0.0 {
        return f64::from(n == 0);
    }
    (n as f64 * mean.ln() - mean - ln_factorial(n as u64)).exp()
}

/// The Poisson probabilities that matter, and the count that the first belongs to.
pub(crate) fn poisson_window(mean: f64) -> (usize, Vec<f64>) {
    /// The window reaches this many standard deviations from the mean, and some counts more for small means.
    const DEVIATIONS: f64 = 8.5;
    const EXTRA_COUNTS: f64 = 12.0;

    let reach = DEVIATIONS * mean.sqrt() + EXTRA_COUNTS;
    let first = (mean - reach).max(0.0) as usize;
    let mode = mean as usize;
    let last = (mean + reach) as usize;

    // Outwards from the mode, so that nothing underflows.
    let mut weights = vec![1.0; last - first + 1];
    for n in (first..mode).rev() {
        weights[n - first] = weights[n + 1 - first] * (n + 1) as f64 / mean;
    }
    for n in mode + 1..=last {
        weights[n - first] = weights[n - 1 - first] * mean / n as f64;
    }

    let total: f64 = weights.iter().sum();
    for weight in &mut weights {
        *weight /= total;
    }
    (first, weights)
}

/// (1 − e^(−`z`)) / `z`, also near 0.
pub(crate) fn mean_decay(z: Complex) -> Complex {
    /// Where |z|² is no more than this, so many terms of the Taylor series give all digits.
    const NEAR_ZERO: f64 = 0.01;
    const TERMS: u32 = 11;

    if z.norm_sqr() > NEAR_ZERO {
        return (1.0 - (-z).exp()) / z;
    }
    let mut sum = Complex::ONE;
    for k in (2..=TERMS).rev() {
        sum = 1.0 - sum * z / f64::from(k);
    }
    sum
}

/// E e^(−`z`U), where U has the density 2(1 − u) on [0, 1]; also near 0.
pub(crate) fn falling_ramp_decay(z: Complex) -> Complex {
    /// Where |z| is at most 1, so many terms of the Taylor series give all digits.
    const TERMS: u32 = 20;

    if z.norm_sqr() > 1.0 {
        return 2.0 * (1.0 - mean_decay(z)) / z;
    }
    let mut sum = Complex::ONE;
    for k in (3..=TERMS).rev() {
        sum = 1.0 - sum * z / f64::from(k);
    }
    sum
}
