//! From Laplace transforms and generating functions back to values.

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use rustfft::FftPlanner;

use super::special::normal_tail;
use super::{Complex, effort};

/// The absolute error allowed in a value that is reported.
pub(crate) const FINE: f64 = 1e-7;
/// The error allowed in a value that is only drawn or compared with simulation.
pub(crate) const COARSE: f64 = 1e-4;
const MOST_TERMS: usize = 100_000;

/// f(`time`) from its transform, within `tolerance`, or `None` where the inversion does not settle.
///
/// This is Abate and Whitt's (1995) Fourier series, cut off smoothly so that kinks of f elsewhere do little
/// harm. At a jump it gives the midpoint, so callers keep away from jumps. `period` is the spacing of any
/// regular ripple in f, or infinite: too few terms would miss a ripple and look settled.
pub(crate) fn laplace(transform: &dyn Fn(Complex) -> Complex, time: f64, tolerance: f64, period: f64) -> Option<f64> {
    let fine = tolerance < COARSE;
    let terms = ((6.0 * time / period).min(1e9) as usize).max(if fine { 48 } else { 32 }).next_multiple_of(4);
    // The dampings are no round numbers, lest a node land on a removable pole at some stage's rate.
    let value = damped_series(transform, time, if fine { 21.37 } else { 12.83 }, terms, tolerance)?;
    if fine {
        // Noise in the first terms is the same for any cut-off; only another contour shows it.
        let second = damped_series(transform, time, 19.13, terms, tolerance)?;
        return ((value - second).abs() <= 3.0 * tolerance * value.abs().max(1.0)).then_some(value);
    }
    Some(value)
}

/// The weights of a smooth cut-off after `count` terms. The short ones, which nearly all inversions use, are kept.
fn filter(count: usize) -> Cow<'static, [f64]> {
    static KEPT: [OnceLock<Vec<f64>>; 200] = [const { OnceLock::new() }; 200];
    let weights = || (0..count).map(|k| normal_tail((k as f64 / count as f64 - 0.53) * 14.0)).collect::<Vec<_>>();
    KEPT.get(count).map_or_else(|| weights().into(), |kept| kept.get_or_init(weights).into())
}

fn damped_series(
    transform: &dyn Fn(Complex) -> Complex,
    time: f64,
    damping: f64,
    mut count: usize,
    tolerance: f64,
) -> Option<f64> {
    let mut terms: Vec<f64> = Vec::new();
    let (mut sums, growth) = (Vec::new(), (damping / 2.0).exp());
    while count <= MOST_TERMS {
        for k in terms.len()..count {
            let value = transform(Complex::new(damping / 2.0, PI * k as f64) / time).re;
            effort::spend(150.0);
            if !value.is_finite() || effort::is_spent() {
                return None;
            }
            let weight = if k == 0 { 0.5 } else { 1.0 - 2.0 * (k % 2) as f64 };
            terms.push(weight * value * growth / time);
        }
        let filtered =
            |count: usize| -> f64 { terms.iter().zip(&*filter(count)).map(|(term, weight)| term * weight).sum() };
        let sum = filtered(count);
        let allowed = tolerance * sum.abs().max(1.0) / 4.0;
        if (sum - filtered(count * 3 / 4)).abs() <= allowed {
            return Some(sum);
        }
        // Exactly at a kink the error is a series in 1/count with odd powers only.
        sums.push(sum);
        if let [.., a, b, c, d] = sums[..] {
            let limit = |a: f64, b: f64, c: f64| (8.0 * (2.0 * c - b) - (2.0 * b - a)) / 7.0;
            if (limit(a, b, c) - limit(b, c, d)).abs() <= allowed / 4.0 {
                return Some(limit(b, c, d));
            }
        }
        count *= 2;
    }
    None
}

/// The nodes s and weights w of the fixed Talbot contour (Abate and Valkó 2004): f(`time`) ≈ Σ Re(w·f̂(s)).
pub(crate) fn talbot(time: f64, nodes: usize) -> Vec<(Complex, Complex)> {
    let radius = 2.0 * nodes as f64 / (5.0 * time);
    let node = |k: usize| {
        let angle = PI * k as f64 / nodes as f64;
        let cotangent = 1.0 / angle.tan();
        let (s, slope) = match k {
            0 => (Complex::from(radius), Complex::from(0.5)),
            _ => (
                Complex::new(cotangent, 1.0) * radius * angle,
                Complex::new(1.0, angle + (angle * cotangent - 1.0) * cotangent),
            ),
        };
        (s, (s * time).exp() * slope * radius / nodes as f64)
    };
    (0..nodes).map(node).collect()
}

/// The first `count` Taylor coefficients about `centre` of a function that is real on the real axis, from
/// `points` (even) values on a circle. The points avoid the real axis, where removable poles tend to lie.
pub(crate) fn taylor<const N: usize>(
    function: &dyn Fn(Complex) -> [Complex; N],
    (centre, radius): (f64, f64),
    points: usize,
    count: usize,
) -> Option<[Vec<f64>; N]> {
    let mut samples: [Vec<Complex>; N] = std::array::from_fn(|_| vec![Complex::ZERO; points]);
    for k in 0..points / 2 {
        let values = function(Complex::from_polar(radius, TAU * (k as f64 + 0.5) / points as f64) + centre);
        if effort::is_spent() || values.iter().any(|value| !value.is_finite()) {
            return None;
        }
        for (samples, value) in samples.iter_mut().zip(values) {
            (samples[k], samples[points - 1 - k]) = (value, value.conj());
        }
    }
    let fft = FftPlanner::new().plan_fft_forward(points);
    Some(samples.map(|mut samples| {
        fft.process(&mut samples);
        let unturn = |n: usize| Complex::from_polar(radius.powi(-(n as i32)), -PI * n as f64 / points as f64);
        (0..count).map(|n| (samples[n] * unturn(n)).re / points as f64).collect()
    }))
}

/// The first `count` probabilities of each of `N` generating functions; `None` if they are not probabilities.
pub(crate) fn probabilities<const N: usize>(
    pgf: &dyn Fn(Complex) -> [Complex; N],
    count: usize,
) -> Option<[Vec<f64>; N]> {
    let points = (4 * count).max(32).next_multiple_of(16);
    let pmfs = taylor(pgf, (0.0, 1e-10f64.powf(1.0 / points as f64)), points, count)?;
    let sound = |pmf: &Vec<f64>| pmf.iter().all(|&p| p > -1e-8) && pmf.iter().sum::<f64>() < 1.0 + 1e-7;
    pmfs.iter().all(sound).then(|| pmfs.map(|pmf| pmf.into_iter().map(|p| p.max(0.0)).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn inversion_holds_at_and_beside_a_kink() {
        let ramp = |s: Complex| (1.0 - (-s).exp()) / (s * s);
        for time in [0.3, 0.99, 1.0, 1.01, 7.0] {
            assert_near(laplace(&ramp, time, FINE, f64::INFINITY).unwrap(), time.min(1.0), 1e-7);
        }
    }

    #[test]
    fn a_staircase_is_not_mistaken_for_a_ramp() {
        let floor = |s: Complex| 1.0 / (s * (s.exp() - 1.0));
        assert_near(laplace(&floor, 100.25, FINE, 1.0).unwrap(), 100.0, 1e-4);
    }

    #[test]
    fn a_geometric_law_is_read_from_its_generating_function() {
        let [pmf] = probabilities(&|z| [0.1 / (1.0 - 0.9 * z)], 30).unwrap();
        assert_near(pmf[29], 0.1 * 0.9f64.powi(29), 1e-11);
    }
}
