//! Counts whose pmfs are known to their ends: their parts and their sums.

use std::rc::Rc;

use crate::laws::marginal::Marginal;
use crate::numerics::{effort, moments};

/// A pmf is cut off far below this, so a tail above it has all its digits.
pub(super) const LEAST_TAIL: f64 = 1e-25;
/// A probability that adds nothing to a sum of counts.
const NEGLIGIBLE: f64 = 1e-22;
const EFFORT_PER_TERM: f64 = 0.5;

/// P(N > n) for each n of a pmf, summed from the far end.
pub(super) fn tails_of(pmf: &[f64]) -> Vec<f64> {
    let mut tails = vec![0.0; pmf.len()];
    for count in (1..pmf.len()).rev() {
        tails[count - 1] = tails[count] + pmf[count];
    }
    tails
}

pub(super) fn count_of(pmf: Vec<f64>, order: usize) -> Marginal {
    let tails = tails_of(&pmf);
    let tail = move |x: f64| tails.get(x as usize).copied().filter(|&tail| tail > LEAST_TAIL);
    Marginal::of_pmf(pmf, order).with_tail(tail)
}

/// The pmf of `image` of a count.
pub(super) fn mapped(pmf: &[f64], image: impl Fn(usize) -> usize) -> Vec<f64> {
    let mut mapped = vec![0.0; image(pmf.len() - 1) + 1];
    for (count, chance) in pmf.iter().enumerate() {
        mapped[image(count)] += chance;
    }
    mapped
}

/// Those of a count who belong to a class, as each does by itself with the chance `share`.
pub(super) fn thinned(pmf: &Rc<[f64]>, share: f64, order: usize) -> Marginal {
    let factorial_moment = |k: usize| {
        let term =
            |(count, chance): (usize, &f64)| chance * (0..k).map(|less| share * (count - less) as f64).product::<f64>();
        pmf.iter().enumerate().skip(k).map(term).sum()
    };
    let factorial_moments: Vec<f64> = (0..=order).map(factorial_moment).collect();
    let pmf = pmf.clone();
    // Horner's rule for the generating function at 1 − share + share·z.
    Marginal::of_moments(moments::from_factorial(&factorial_moments)).with_pmf(move |length| {
        let mut own = vec![0.0; length.min(pmf.len())];
        effort::spend(2.0 * EFFORT_PER_TERM * own.len() as f64 * pmf.len() as f64);
        for chance in pmf.iter().rev().take_while(|_| !effort::is_spent()) {
            let mut one_fewer = 0.0;
            for entry in &mut own {
                (*entry, one_fewer) = ((1.0 - share) * *entry + share * one_fewer, *entry);
            }
            *own.first_mut()? += chance;
        }
        own.resize(length, 0.0);
        (!effort::is_spent()).then_some(own)
    })
}

/// Of independent counts, at least one.
pub(super) fn sum_of(counts: Vec<Marginal>) -> Marginal {
    let all = counts.iter().map(|count| count.moments.clone()).reduce(|sum, own| moments::of_sum(&sum, &own));
    Marginal::of_moments(all.unwrap_or_default()).with_pmf(move |length| {
        let mut sum = vec![1.0];
        for count in &counts {
            let mut own = count.probabilities(length)?;
            own.truncate(own.iter().rposition(|&chance| chance > NEGLIGIBLE).map_or(length, |last| last + 1));
            effort::spend(EFFORT_PER_TERM * own.len() as f64 * sum.len() as f64);
            if effort::is_spent() {
                return None;
            }
            sum = moments::convolve(&own, &sum, length.min(own.len() + sum.len()));
        }
        sum.resize(length, 0.0);
        Some(sum)
    })
}
