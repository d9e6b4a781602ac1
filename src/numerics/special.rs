//! Special functions, with the edge cases that `statrs` refuses or rounds away.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::gamma;

use super::Complex;

pub(crate) fn normal_tail(x: f64) -> f64 {
    0.5 * libm::erfc(x / SQRT_2)
}

pub(crate) fn normal_density(x: f64) -> f64 {
    (-x * x / 2.0).exp() / TAU.sqrt()
}

/// P(G > `x`) for a gamma variable of unit scale.
pub(crate) fn gamma_tail(shape: f64, x: f64) -> f64 {
    if x <= 0.0 {
        1.0
    } else if x < 1e-10 {
        1.0 - (shape * x.ln() - gamma::ln_gamma(shape + 1.0)).exp()
    } else {
        gamma::checked_gamma_ur(shape, x).unwrap_or(0.0)
    }
}

pub(crate) fn factorial(n: usize) -> f64 {
    statrs::function::factorial::factorial(n as u64)
}

pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    statrs::function::factorial::binomial(n as u64, k as u64)
}

pub(crate) fn poisson(mean: f64, n: usize) -> f64 {
    if mean <= 0.0 {
        return f64::from(n == 0);
    }
    (n as f64 * mean.ln() - mean - statrs::function::factorial::ln_factorial(n as u64)).exp()
}

/// The Poisson probabilities that matter, and the count that the first belongs to.
pub(crate) fn poisson_window(mean: f64) -> (usize, Vec<f64>) {
    let reach = 8.5 * mean.sqrt() + 12.0;
    let (first, mode, last) = ((mean - reach).max(0.0) as usize, mean as usize, (mean + reach) as usize);
    let mut weights = vec![1.0; last - first + 1];
    (first..mode).rev().for_each(|n| weights[n - first] = weights[n + 1 - first] * (n + 1) as f64 / mean);
    (mode + 1..=last).for_each(|n| weights[n - first] = weights[n - 1 - first] * mean / n as f64);
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    (first, weights)
}

/// (1 − e^(−`z`)) / `z`, also near 0.
pub(crate) fn mean_decay(z: Complex) -> Complex {
    if z.norm_sqr() > 0.01 {
        return (1.0 - (-z).exp()) / z;
    }
    (2..12).rev().fold(Complex::ONE, |sum, k| 1.0 - sum * z / f64::from(k))
}
