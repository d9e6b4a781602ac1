//! The values of a function from its Laplace transform.

use std::borrow::Cow;
use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::numerics::effort;
use crate::numerics::number::Complex;
use crate::numerics::special::normal_tail;

/// The absolute error allowed in a value that is reported.
pub(crate) const FINE: f64 = 1e-7;
/// The error allowed in a value that is only drawn or compared with simulation.
pub(crate) const COARSE: f64 = 1e-4;

/// A damping A leaves an error of about e^(−A). They are no round numbers, lest a node land on a removable pole at
/// some stage's rate.
const FINE_DAMPING: f64 = 21.37;
const SECOND_DAMPING: f64 = 19.13;
const COARSE_DAMPING: f64 = 12.83;
/// The values on the two fine contours may differ by this many tolerances.
const CONTOURS_APART: f64 = 3.0;

const FEWEST_FINE_TERMS: usize = 48;
const FEWEST_COARSE_TERMS: usize = 32;
const MOST_TERMS: usize = 100_000;
/// A ripple shows at about two terms for each of its periods, and must lie well inside the cut-off.
const TERMS_PER_RIPPLE: f64 = 6.0;
const EFFORT_PER_TERM: f64 = 150.0;

/// f(`time`) from its transform, within `tolerance`, or `None` where the inversion does not settle.
///
/// This is Abate and Whitt's (1995) Fourier series, cut off smoothly so that kinks of f elsewhere do little
/// harm. At a jump it gives the midpoint, so callers keep away from jumps. `period` is the spacing of any
/// regular ripple in f, or infinite: too few terms would miss a ripple and look settled.
pub(crate) fn laplace(transform: &dyn Fn(Complex) -> Complex, time: f64, tolerance: f64, period: f64) -> Option<f64> {
    let for_ripple = (TERMS_PER_RIPPLE * time / period).min((MOST_TERMS + 1) as f64) as usize;
    let invert = |damping, fewest_terms: usize| {
        let series = FourierSeries { transform, time, damping, terms: Vec::new() };
        series.sum(for_ripple.max(fewest_terms).next_multiple_of(4), tolerance)
    };
    if tolerance >= COARSE {
        return invert(COARSE_DAMPING, FEWEST_COARSE_TERMS);
    }

    let value = invert(FINE_DAMPING, FEWEST_FINE_TERMS)?;
    // Noise in the first terms is the same for any cut-off; only another contour shows it.
    let second = invert(SECOND_DAMPING, FEWEST_FINE_TERMS)?;
    ((value - second).abs() <= CONTOURS_APART * tolerance * value.abs().max(1.0)).then_some(value)
}

struct FourierSeries<'a> {
    transform: &'a dyn Fn(Complex) -> Complex,
    time: f64,
    damping: f64,
    terms: Vec<f64>,
}

impl FourierSeries<'_> {
    /// Doubles the `count` of terms until the last quarter of them makes no difference.
    fn sum(mut self, mut count: usize, tolerance: f64) -> Option<f64> {
        let mut sums = Vec::new();
        while count <= MOST_TERMS {
            self.extend_to(count)?;
            let sum = self.cut_off_after(count);
            let allowed = tolerance * sum.abs().max(1.0) / 4.0;
            if (sum - self.cut_off_after(count * 3 / 4)).abs() <= allowed {
                return Some(sum);
            }

            sums.push(sum);
            if let [.., first, second, third, fourth] = sums[..] {
                let earlier_limit = limit_at_kink(first, second, third);
                let limit = limit_at_kink(second, third, fourth);
                if (earlier_limit - limit).abs() <= allowed / 4.0 {
                    return Some(limit);
                }
            }
            count *= 2;
        }
        None
    }

    fn extend_to(&mut self, count: usize) -> Option<()> {
        let growth = (self.damping / 2.0).exp();
        for k in self.terms.len()..count {
            let value = (self.transform)(Complex::new(self.damping / 2.0, PI * k as f64) / self.time).re;
            effort::spend(EFFORT_PER_TERM);
            if !value.is_finite() || effort::is_spent() {
                return None;
            }
            let weight = match k {
                0 => 0.5,
                _ if k.is_multiple_of(2) => 1.0,
                _ => -1.0,
            };
            self.terms.push(weight * value * growth / self.time);
        }
        Some(())
    }

    fn cut_off_after(&self, count: usize) -> f64 {
        self.terms.iter().zip(filter(count).iter()).map(|(term, weight)| term * weight).sum()
    }
}

/// Richardson's extrapolation of the sums of n, 2n and 4n terms. Exactly at a kink the error is a series in 1/n with
/// odd powers only, and this removes the first two.
fn limit_at_kink(short: f64, middle: f64, long: f64) -> f64 {
    (8.0 * (2.0 * long - middle) - (2.0 * middle - short)) / 7.0
}

/// The weights of a smooth cut-off after `count` terms. The short ones, which nearly all inversions use, are kept.
fn filter(count: usize) -> Cow<'static, [f64]> {
    /// The weights fall as a normal tail, through ½ at this share of the terms, over so many standard deviations.
    const MIDDLE: f64 = 0.53;
    const DEVIATIONS: f64 = 14.0;
    const MOST_KEPT: usize = 200;
    static KEPT: [OnceLock<Vec<f64>>; MOST_KEPT] = [const { OnceLock::new() }; MOST_KEPT];

    let weights = || (0..count).map(|k| normal_tail((k as f64 / count as f64 - MIDDLE) * DEVIATIONS)).collect();
    match KEPT.get(count) {
        Some(kept) => Cow::Borrowed(kept.get_or_init(weights)),
        None => Cow::Owned(weights()),
    }
}

/// The nodes s and weights w of the fixed Talbot contour (Abate and Valkó 2004): f(`time`) ≈ Σ Re(w·f̂(s)).
pub(crate) fn talbot(time: f64, nodes: usize) -> Vec<(Complex, Complex)> {
    let radius = 2.0 * nodes as f64 / (5.0 * time);
    let weighted = |s: Complex, slope: Complex| (s, (s * time).exp() * slope * radius / nodes as f64);
    let node = |k: usize| {
        if k == 0 {
            return weighted(Complex::from(radius), Complex::from(0.5));
        }
        let angle = PI * k as f64 / nodes as f64;
        let cotangent = 1.0 / angle.tan();
        let s = Complex::new(cotangent, 1.0) * radius * angle;
        weighted(s, Complex::new(1.0, angle + (angle * cotangent - 1.0) * cotangent))
    };
    (0..nodes).map(node).collect()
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
}
