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
const MOST_TRIES: usize = 3;

/// The series has one of so many periods in an octave. Nearby times, as in the search for a quantile, then ask for the
/// transform at the same points, which the callers remember.
const PERIODS_PER_OCTAVE: f64 = 3.0;

const FEWEST_FINE_TERMS: usize = 48;
const FEWEST_COARSE_TERMS: usize = 32;
const MOST_TERMS: usize = 126_000;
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
    let half_period = ((PERIODS_PER_OCTAVE * time.log2()).ceil() / PERIODS_PER_OCTAVE).exp2();
    let series = |damping| FourierSeries { transform, time, half_period, damping, terms: Vec::new() };
    let terms = |fewest: usize| ((for_ripple.max(fewest) as f64 * half_period / time) as usize).next_multiple_of(4);
    if tolerance >= COARSE {
        return series(COARSE_DAMPING).sum(terms(FEWEST_COARSE_TERMS), tolerance);
    }

    // Noise in the first terms is the same for any cut-off; only another contour shows it.
    let mut first = series(FINE_DAMPING);
    let mut second = series(SECOND_DAMPING);
    let mut count = terms(FEWEST_FINE_TERMS);
    for _ in 0..MOST_TRIES {
        let value = first.sum(count, tolerance)?;
        if (value - second.sum(count, tolerance)?).abs() <= CONTOURS_APART * tolerance * value.abs().max(1.0) {
            return Some(value);
        }
        // Among many small kinks, the series that stopped sooner may have looked settled by chance.
        if first.terms.len() == second.terms.len() {
            break;
        }
        count = first.terms.len().max(second.terms.len());
    }
    None
}

struct FourierSeries<'a> {
    transform: &'a dyn Fn(Complex) -> Complex,
    time: f64,
    /// At least `time`.
    half_period: f64,
    damping: f64,
    terms: Vec<f64>,
}

impl FourierSeries<'_> {
    /// Doubles the `count` of terms until the last quarter of them makes no difference.
    fn sum(&mut self, mut count: usize, tolerance: f64) -> Option<f64> {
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
        for k in self.terms.len()..count {
            let s = Complex::new(self.damping / 2.0, PI * k as f64) / self.half_period;
            let value = ((self.transform)(s) * (s * self.time).exp()).re;
            effort::spend(EFFORT_PER_TERM);
            if !value.is_finite() || effort::is_spent() {
                return None;
            }
            let weight = if k == 0 { 0.5 } else { 1.0 };
            self.terms.push(weight * value / self.half_period);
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
    use std::cell::RefCell;
    use std::collections::BTreeSet;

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
    fn nearby_times_ask_for_the_transform_at_the_same_points() {
        let points = RefCell::new(BTreeSet::new());
        let decay = |s: Complex| {
            points.borrow_mut().insert((s.re.to_bits(), s.im.to_bits()));
            1.0 / (s + 1.0)
        };
        let points_after = |time: f64| {
            assert_near(laplace(&decay, time, FINE, f64::INFINITY).unwrap(), (-time).exp(), 1e-8);
            points.borrow().len()
        };
        assert_eq!(points_after(1.7), points_after(1.9));
    }

    #[test]
    fn a_staircase_is_not_mistaken_for_a_ramp() {
        let floor = |s: Complex| 1.0 / (s * (s.exp() - 1.0));
        assert_near(laplace(&floor, 100.25, FINE, 1.0).unwrap(), 100.0, 1e-4);
    }
}
