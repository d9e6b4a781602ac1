//! Counts of a renewal process in a fixed time: the kernels Ke and Ko of Bertsimas and Mourtzinou (1995).
//!
//! With α(s) the transform of a gap, the n-th arrival after a renewal comes at a time with the transform α(s)ⁿ. From
//! equilibrium the first gap is a residual one, with the transform (1 − α(s)) / (s·E A).

use super::counts::Counts;
use super::marginal::{Marginal, pmf_of_tail};
use super::roughness::{Jumps, Roughness};
use crate::dist::Dist;
use crate::numerics::inversion::FINE;
use crate::numerics::{Complex, lattice, matrix};

/// A pmf ends where less than this is left, which is under the error of the inversion.
const NEGLIGIBLE_TAIL: f64 = 1e-8;

#[derive(Clone, Copy)]
enum Start {
    Equilibrium,
    Renewal,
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
    let ordinary = |s: Complex| {
        let alpha = gap.transform(s);
        (1.0 - alpha) / (s * (1.0 - z * alpha))
    };
    let equilibrium = |s: Complex| (1.0 - (1.0 - z) / gap.mean() * ordinary(s)) / s;
    let from_equilibrium = roughness(gap, Start::Equilibrium).invert(&equilibrium, time, FINE)?;
    let from_renewal = roughness(gap, Start::Renewal).invert(&ordinary, time, FINE)?;
    Some((from_equilibrium, from_renewal))
}

/// The same two by Proposition 1, which needs only the rate and the scv.
pub(crate) fn asymptotic_kernels(gap: &Dist, z: f64, time: f64) -> (f64, f64) {
    let share = 1.0 - (1.0 - z) * (gap.scv() - 1.0) / 2.0;
    let equilibrium = (-time * (1.0 - z) * share / gap.mean()).exp();
    (equilibrium, share * equilibrium)
}

/// The arrivals before `time`. One exactly at `time` is left out.
pub(super) fn counts_before(gap: &Dist, time: f64, order: usize) -> Option<Counts> {
    if let Some(fixed) = gap.fixed() {
        let gaps = lattice::multiple(time, fixed).unwrap_or(time / fixed);
        return Some(Counts { at_random: rounded(gaps, order), at_arrival: rounded(gaps.ceil() - 1.0, order) });
    }
    let at_random = count_before(gap, Start::Equilibrium, time, order)?;
    let at_arrival = count_before(gap, Start::Renewal, time, order)?;
    Some(Counts { at_random, at_arrival })
}

/// The count with this mean that takes only the two nearest whole values.
fn rounded(mean: f64, order: usize) -> Marginal {
    let mut pmf = vec![0.0; mean as usize];
    pmf.extend([1.0 - mean.fract(), mean.fract()]);
    Marginal::of_pmf(pmf, order)
}

/// P(N ≥ n) is the cdf of the time of the n-th arrival.
fn count_before(gap: &Dist, start: Start, time: f64, order: usize) -> Option<Marginal> {
    let roughness = roughness(gap, start);
    let just_before = match roughness.jumps {
        Some(Jumps { step, flat_between: true }) if lattice::multiple(time, step).is_some() => time - step / 2.0,
        _ => time,
    };

    let mut tail = Vec::new();
    while tail.last().is_none_or(|&last| last > NEGLIGIBLE_TAIL) {
        let later_gaps = tail.len() as u32;
        let arrived = |s: Complex| {
            let alpha = gap.transform(s);
            let first_gap = match start {
                Start::Equilibrium => (1.0 - alpha) / (s * gap.mean()),
                Start::Renewal => alpha,
            };
            first_gap * alpha.powu(later_gaps) / s
        };
        tail.push(roughness.invert(&arrived, just_before, FINE)?);
    }
    Some(Marginal::of_pmf(pmf_of_tail(tail), order))
}

/// A residual gap has a density, so from equilibrium nothing jumps.
fn roughness(gap: &Dist, start: Start) -> Roughness {
    let of_gaps = Roughness::of_sum([gap]);
    match start {
        Start::Equilibrium => Roughness { jumps: None, ..of_gaps },
        Start::Renewal => of_gaps,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_kernels_of_a_poisson_stream_are_exact_in_both_forms() {
        let gap = Dist::erlang(1, 2.0);
        let right = (-0.7 * 3.0 / 2.0f64).exp();
        for (equilibrium, ordinary) in [kernels(&gap, 0.3, 3.0).unwrap(), asymptotic_kernels(&gap, 0.3, 3.0)] {
            assert_near(equilibrium, right, 1e-12);
            assert_near(ordinary, right, 1e-12);
        }
    }

    #[test]
    fn a_fixed_gap_counts_an_arrival_at_the_end_in_the_kernel_but_not_before_it() {
        let gap = Dist::deterministic(1.0);
        let (equilibrium, ordinary) = kernels(&gap, 0.5, 2.0).unwrap();
        assert_near(equilibrium, 0.25, 1e-6);
        assert_near(ordinary, 0.25, 1e-6);
        assert_eq!(counts_before(&gap, 2.0, 1).unwrap().at_arrival.mean(), 1.0);
        assert_eq!(counts_before(&gap, 2.25, 1).unwrap().at_random.probabilities(4), Some(vec![0.0, 0.0, 0.75, 0.25]));
    }

    /// The renewal function of Erlang-2 gaps with mean 1 is t − (1 − e^(−4t)) / 4.
    #[test]
    fn inverted_counts_have_the_means_of_renewal_theory() {
        let counts = counts_before(&Dist::erlang(2, 1.0), 1.5, 1).unwrap();
        assert_near(counts.at_random.mean(), 1.5, 1e-6);
        assert_near(counts.at_arrival.mean(), 1.5 - (1.0 - (-6.0f64).exp()) / 4.0, 1e-6);
    }
}
