//! Masses on the whole numbers modulo a power of 2, and the maximum of a random walk on them.
//!
//! With c(z) the generating function of a step, 1 − c(z) has a factor for the rises and one for the falls, and the
//! maximum has the generating function of the first at 1 over that at z. The terms of the logarithm part the two.
//!
//! Those of the falls die out slowly if the steps are nearly fixed, and would wrap round into the rises. So the
//! logarithm is taken on a circle |z| > 1, which damps them.

use std::f64::consts::{SQRT_2, TAU};

use realfft::RealFftPlanner;

use crate::numerics::{Complex, effort};

/// About the nanoseconds for each point of a forward transform, with the work that goes with it.
const POINT_EFFORT: f64 = 40.0;
/// A tilt multiplies the mass half way round by at most e to this power. What wraps round is damped by the square.
const STRONGEST_TILT: f64 = 14.0;
/// Below this power a tilt changes nothing that matters.
const WEAKEST_TILT: f64 = 0.01;

/// The maximum of a random walk with the partial sums Sₙ.
pub(super) struct Maximum {
    pub spectrum: Vec<Complex>,
    /// Σ P(Sₙ > 0) / n and Σ P(Sₙ = 0) / n. By Spitzer's identity, e to minus the first is the mass at 0.
    pub above_zero: f64,
    pub at_zero: f64,
}

/// The first half of the points are the numbers from 0 up, and the second half the negative ones.
#[derive(Clone, Copy)]
pub(super) struct Circle {
    pub points: usize,
}

impl Circle {
    pub fn half(self) -> usize {
        self.points / 2
    }

    /// The masses that are not given are 0.
    pub fn spectrum(self, mut masses: Vec<f64>) -> Vec<Complex> {
        let fft = RealFftPlanner::new().plan_fft_forward(self.points);
        let mut spectrum = fft.make_output_vec();
        masses.resize(self.points, 0.0);
        effort::spend(POINT_EFFORT * self.points as f64);
        // It fails only for buffers of the wrong length.
        _ = fft.process(&mut masses, &mut spectrum);
        spectrum
    }

    pub fn masses(self, spectrum: &[Complex]) -> Vec<f64> {
        let mut spectrum: Vec<Complex> = spectrum.iter().map(|value| value / self.points as f64).collect();
        // These two are real but for rounding, at which the library would report an error.
        spectrum[0].im = 0.0;
        spectrum[self.half()].im = 0.0;
        let mut masses = vec![0.0; self.points];
        _ = RealFftPlanner::new().plan_fft_inverse(self.points).process(&mut spectrum, &mut masses);
        masses
    }

    /// The masses of the sum of two independent numbers with these spectra.
    pub fn masses_of_sum(self, left: &[Complex], right: &[Complex]) -> Vec<f64> {
        let spectrum: Vec<Complex> = left.iter().zip(right).map(|(left, right)| left * right).collect();
        self.masses(&spectrum)
    }

    /// The rate of the strongest tilt that keeps the digits of masses which are known only up to rounding.
    pub fn strongest_tilt(self) -> f64 {
        STRONGEST_TILT / self.half() as f64
    }

    /// The rate of a tilt for the walk whose steps are a rise less a fall, with these masses. It is at most half of the
    /// rate at which the maximum's tail decays, so that the rises do not wrap round either.
    pub fn tilt_for_walk(self, rise: &[f64], fall: &[f64]) -> f64 {
        let mut rate = self.strongest_tilt();
        let outgrows =
            |rate: f64| generating_function(rise, rate.exp()) * generating_function(fall, (-rate).exp()) >= 1.0;
        while rate * self.half() as f64 > WEAKEST_TILT && outgrows(2.0 * rate) {
            rate /= SQRT_2;
        }
        rate
    }

    /// The mass at each number k, times exp(`rate`·k).
    pub fn tilted(self, mut masses: Vec<f64>, rate: f64) -> Vec<f64> {
        for (point, mass) in masses.iter_mut().enumerate() {
            let number = if point <= self.half() { point as f64 } else { point as f64 - self.points as f64 };
            *mass *= (rate * number).exp();
        }
        masses
    }

    /// Of a walk that drifts down, from the spectrum of a step, which is a multiple of `period`.
    pub fn maximum(self, step: &[Complex], period: usize, tilt: f64) -> Maximum {
        let without_zeros = self.tilted(self.without_zeros(&self.masses(step), period), tilt);
        let logarithm = continuous_logarithm(self.spectrum(without_zeros));

        let mut of_rises = self.masses(&logarithm);
        of_rises.truncate(self.half());
        let mut of_rises = self.tilted(of_rises, -tilt);
        let at_zero = -of_rises[0];
        let above_zero = -of_rises[1..].iter().sum::<f64>();
        of_rises[0] = above_zero;
        let spectrum = self.spectrum(of_rises).into_iter().map(|value| (-value).exp()).collect();
        Maximum { spectrum, above_zero, at_zero }
    }

    /// The terms of (1 − c(z)) / (1 − z^(−period)), which has no zero on the circle. They are sums of tails.
    fn without_zeros(self, step: &[f64], period: usize) -> Vec<f64> {
        let half = self.half();
        let mut terms = vec![0.0; self.points];
        for k in (1..half).rev() {
            let farther_up = if k + period < half { terms[k + period] } else { 0.0 };
            terms[k] = farther_up - step[k];
        }
        for k in half + period..=self.points {
            let farther_down = if k - period > half { terms[k - period] } else { 0.0 };
            terms[k % self.points] = step[k - period] + farther_down;
        }
        terms
    }
}

fn generating_function(masses: &[f64], z: f64) -> f64 {
    masses.iter().rfold(0.0, |sum, mass| sum * z + mass)
}

/// Each value takes the branch that is nearest to the one before.
fn continuous_logarithm(values: Vec<Complex>) -> Vec<Complex> {
    let mut logarithms = Vec::with_capacity(values.len());
    let mut angle = 0.0;
    for value in values {
        let principal = value.arg();
        let turns = ((angle - principal) / TAU).round();
        angle = principal + TAU * turns;
        logarithms.push(Complex::new(value.norm_sqr().ln() / 2.0, angle));
    }
    logarithms
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_maximum_of_a_simple_walk_is_geometric() {
        let circle = Circle { points: 256 };
        let mut step = vec![0.0; circle.points];
        step[1] = 0.25;
        step[circle.points - 1] = 0.75;
        let tilt = circle.tilt_for_walk(&[0.75, 0.0, 0.25], &[0.0, 1.0]);
        let maximum = circle.masses(&circle.maximum(&circle.spectrum(step), 1, tilt).spectrum);

        // The constant term of the logarithm is a sum over the circle, and each point adds its rounding.
        let rounding = circle.points as f64 * f64::EPSILON;
        for (n, &mass) in maximum[..5].iter().enumerate() {
            assert_near(mass, 2.0 / 3f64.powi(n as i32 + 1), rounding);
        }
    }
}
