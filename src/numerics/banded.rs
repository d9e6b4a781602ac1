//! The steady state of a large Markov chain whose moves go only to nearby states.
//!
//! State reduction (Grassmann, Taksar and Heyman 1985) keeps the rates within their band, and never subtracts.

use super::effort;
use super::matrix::rescale_if_huge;
use super::vector::vectorized;

const EFFORT_PER_PRODUCT: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Transition {
    pub from: usize,
    pub to: usize,
    pub rate: f64,
}

/// How far the farthest move goes.
pub(crate) fn reach(transitions: &[Transition]) -> usize {
    transitions.iter().map(|transition| transition.from.abs_diff(transition.to)).max().unwrap_or(0)
}

/// At most; a band that is narrower in places takes less.
pub(crate) fn effort(states: usize, reach: usize) -> f64 {
    EFFORT_PER_PRODUCT * states as f64 * (reach as f64).powi(2)
}

/// For a chain in which every state leads to every other. `None` if the effort runs out.
pub(crate) fn stationary(states: usize, transitions: &[Transition]) -> Option<Vec<f64>> {
    let reach = reach(transitions);
    let width = 2 * reach + 1;
    let place = |from: usize, to: usize| from * width + reach + to - from;
    let mut rates = vec![0.0; states * width];
    for transition in transitions {
        rates[place(transition.from, transition.to)] += transition.rate;
    }

    for last in (1..states).rev() {
        let nearest = last.saturating_sub(reach);
        let (earlier_rows, last_row) = rates.split_at_mut(last * width);
        let out_of_last = &last_row[reach - (last - nearest)..reach];
        let skipped = out_of_last.iter().take_while(|&&rate| rate == 0.0).count();
        let out_of_last = &out_of_last[skipped..];
        let leaving: f64 = out_of_last.iter().sum();
        for from in nearest..last {
            let into_last = &mut earlier_rows[place(from, last)];
            if *into_last == 0.0 {
                continue;
            }
            *into_last /= leaving;
            let share = *into_last;
            add_scaled(&mut earlier_rows[place(from, nearest + skipped)..], out_of_last, share);
            effort::spend(EFFORT_PER_PRODUCT * out_of_last.len() as f64);
        }
        if effort::is_spent() {
            return None;
        }
    }

    let mut weights = vec![1.0];
    for state in 1..states {
        weights.push((state.saturating_sub(reach)..state).map(|from| weights[from] * rates[place(from, state)]).sum());
        rescale_if_huge(&mut weights);
    }
    let total: f64 = weights.iter().sum();
    Some(weights.iter().map(|weight| weight / total).collect())
}

fn add_scaled(sums: &mut [f64], terms: &[f64], factor: f64) {
    vectorized(
        #[inline(always)]
        move || {
            for (sum, term) in sums.iter_mut().zip(terms) {
                *sum += factor * term;
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numerics::matrix::{self, Matrix};
    use crate::testing::strategies::seeded;

    const STATES: usize = 12;

    proptest! {
        #![proptest_config(seeded(50))]

        #[test]
        fn it_agrees_with_the_dense_reduction(jumps in prop::collection::vec((0..STATES, 0..7usize, 0.01..100.0), 0..20)) {
            let neighbours = (1..STATES).flat_map(|state| [(state - 1, state, 1.0), (state, state - 1, 2.0)]);
            let jumps = jumps.into_iter().map(|(from, by, rate)| (from, (from + by).saturating_sub(3).min(STATES - 1), rate));
            let transitions: Vec<Transition> = neighbours.chain(jumps).map(|(from, to, rate)| Transition { from, to, rate }).collect();
            let mut generator = Matrix::zeros(STATES, STATES);
            for transition in &transitions {
                generator[(transition.from, transition.to)] += transition.rate;
            }
            for (found, right) in stationary(STATES, &transitions).unwrap().iter().zip(&matrix::stationary(&generator)) {
                prop_assert!((found / right - 1.0).abs() < 1e-12);
            }
        }
    }
}
