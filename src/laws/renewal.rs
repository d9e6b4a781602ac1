//! Counts of a renewal process in a fixed time: the kernels Ke and Ko of Bertsimas and Mourtzinou (1995).

use super::marginal::{Marginal, pmf_of_tail};
use super::time::Roughness;
use crate::dist::Dist;
use crate::numerics::inversion::FINE;
use crate::numerics::{Complex, lattice, matrix};

/// Inverts `of_gap`(α(s), s), a feature of the count from equilibrium or from a renewal. With `open`, an arrival
/// exactly at `time` is left out.
fn invert(
    gap: &Dist,
    from_renewal: bool,
    open: bool,
    time: f64,
    of_gap: &dyn Fn(Complex, Complex) -> Complex,
) -> Option<f64> {
    let roughness = Roughness::of_sum([gap].into_iter());
    let transform = |s| of_gap(gap.transform(s), s);
    match roughness.jumps {
        Some((step, true)) if from_renewal && open => {
            roughness.invert(&transform, time - step / 2.0 * f64::from(lattice::multiple(time, step).is_some()), FINE)
        }
        _ if from_renewal => roughness.invert(&transform, time, FINE),
        _ => Roughness { jumps: None, ..roughness }.invert(&transform, time, FINE),
    }
}

/// E z^N for the arrivals in (0, `time`], from equilibrium and from a renewal.
pub(crate) fn kernels(gap: &Dist, z: f64, time: f64) -> Option<(f64, f64)> {
    if let Some(law) = gap.phase_type() {
        let counted = matrix::exp(&(&law.generator + law.renewal() * z), time);
        return Some(((law.equilibrium() * &counted).sum(), (&law.start * counted).sum()));
    }
    if time == 0.0 {
        return Some((1.0, 1.0));
    }
    let ordinary = |alpha: Complex, s: Complex| (1.0 - alpha) / (s * (1.0 - z * alpha));
    let equilibrium = |alpha: Complex, s: Complex| (1.0 - (1.0 - z) / gap.mean() * ordinary(alpha, s)) / s;
    invert(gap, false, false, time, &equilibrium).zip(invert(gap, true, false, time, &ordinary))
}

/// The same two by Proposition 1, which needs only the rate and the scv.
pub(crate) fn asymptotic_kernels(gap: &Dist, z: f64, time: f64) -> (f64, f64) {
    let share = 1.0 - (1.0 - z) * (gap.scv() - 1.0) / 2.0;
    let equilibrium = (-time * (1.0 - z) * share / gap.mean()).exp();
    (equilibrium, share * equilibrium)
}

/// The arrivals before `time`, from equilibrium and from a renewal.
pub(super) fn counts_before(gap: &Dist, time: f64, order: usize) -> Option<[Marginal; 2]> {
    if let Some(fixed) = gap.fixed() {
        let ratio = lattice::multiple(time, fixed).unwrap_or(time / fixed);
        let between = |count: f64| [vec![0.0; count as usize], vec![1.0 - count.fract(), count.fract()]].concat();
        return Some([ratio, ratio.ceil() - 1.0].map(|count| Marginal::of_pmf(between(count), order)));
    }
    let count = |from_renewal: bool| {
        let mut tail = Vec::new();
        while tail.last().is_none_or(|&last| last > 1e-8) {
            let first =
                |alpha: Complex, s: Complex| if from_renewal { alpha } else { (1.0 - alpha) / (s * gap.mean()) };
            tail.push(invert(gap, from_renewal, true, time, &|alpha, s| {
                first(alpha, s) * alpha.powu(tail.len() as u32) / s
            })?);
        }
        Some(Marginal::of_pmf(pmf_of_tail(tail), order))
    };
    Some([count(false)?, count(true)?])
}
