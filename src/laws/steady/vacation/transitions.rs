//! A Markov chain of levels and phases, cut off at a level so high that the top tenth holds no mass.

use crate::numerics::effort;
use crate::numerics::matrix::{Matrix, row, solve_by_blocks};

/// The chain is long enough if its top tenth holds less than this, and no probability is more negative than rounding.
const NEGLIGIBLE_MASS: f64 = 1e-11;
const ROUNDING: f64 = 1e-12;
const EFFORT_PER_MOVE: f64 = 0.3;

/// For each entry of a matrix from phase to phase, column by column: the chances of going to level 0, 1, ….
pub(super) type Terms = Vec<Vec<f64>>;

pub(super) struct Transitions {
    /// Column i holds the chances of the moves from state i.
    chances: Matrix,
    phases: usize,
}

impl Transitions {
    pub fn new(levels: usize, phases: usize) -> Self {
        Self { chances: Matrix::zeros(levels * phases, levels * phases), phases }
    }

    /// The moves from `level`, each to `higher` levels above the one that `terms` gives. Those past the top go to it.
    pub fn add(&mut self, level: usize, terms: &Terms, higher: usize) {
        let phases = self.phases;
        let top = self.chances.nrows() / phases - 1;
        for (entry, chances) in terms.iter().enumerate() {
            let mut from_state = self.chances.column_mut(level * phases + entry % phases);
            let to_phase = entry / phases;
            let (below_top, from_top) = chances.split_at(top - higher);
            for (count, chance) in below_top.iter().enumerate() {
                from_state[(higher + count) * phases + to_phase] = *chance;
            }
            from_state[top * phases + to_phase] = from_top.iter().sum();
        }
    }

    /// The stationary probabilities, a row for each level. `None` if the chain is too short.
    pub fn stationary_rows(self) -> Option<Vec<Matrix>> {
        let Self { chances, phases } = self;
        let states = chances.nrows();
        let mut balance = -chances;
        for state in 0..states {
            balance[(state, state)] += 1.0;
        }
        // A term of rank one asks that the probabilities add to 1.
        let wanted = Matrix::from_fn(states, 1, |state, _| f64::from(state < phases) / phases as f64);
        balance.view_mut((0, 0), (phases, states)).add_scalar_mut(1.0 / phases as f64);
        rows_if_whole(solve_by_blocks(&balance, &wanted).as_slice(), phases)
    }

    /// The same for a chain that falls by at most so many levels in a move. State reduction (Grassmann, Taksar and
    /// Heyman 1985) keeps that so, and then takes time in the square of the states, not their cube.
    pub fn stationary_rows_falling_by(mut self, levels: usize) -> Option<Vec<Matrix>> {
        let states = self.chances.nrows();
        let farthest_fall = (levels + 1) * self.phases;
        effort::spend(EFFORT_PER_MOVE * (states * states * farthest_fall.min(states)) as f64);
        // By state: the visits to it, for each visit to an earlier one, before the chain is next at an earlier one.
        let mut visits = vec![Vec::new(); states];
        for last in (1..states).rev() {
            let lowest = last.saturating_sub(farthest_fall);
            let (earlier, from_last) = self.chances.as_mut_slice().split_at_mut(last * states);
            let falls = &from_last[lowest..last];
            let leaving: f64 = falls.iter().sum();
            for from_earlier in earlier.chunks_mut(states) {
                let to_last = from_earlier[last] / leaving;
                visits[last].push(to_last);
                for (chance, fall) in from_earlier[lowest..last].iter_mut().zip(falls) {
                    *chance += to_last * fall;
                }
            }
        }

        let mut weights = vec![1.0];
        for visits in &visits[1..] {
            weights.push(weights.iter().zip(visits).map(|(weight, visits)| weight * visits).sum());
        }
        let total: f64 = weights.iter().sum();
        let probabilities: Vec<f64> = weights.iter().map(|weight| weight / total).collect();
        rows_if_whole(&probabilities, self.phases)
    }
}

fn rows_if_whole(probabilities: &[f64], phases: usize) -> Option<Vec<Matrix>> {
    let rows: Vec<Matrix> = probabilities.chunks(phases).map(row).collect();
    let top_mass: f64 = rows[rows.len() * 9 / 10..].iter().map(|row| row.abs().sum()).sum();
    let is_possible = probabilities.iter().all(|&probability| probability > -ROUNDING);
    (top_mass < NEGLIGIBLE_MASS && is_possible).then_some(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    const LEVELS: usize = 64;

    /// It goes up with the chance ¼ and else down, so the levels have the chances ⅔·3⁻ⁿ.
    fn walk() -> Transitions {
        let terms_of = |first: [f64; 3]| vec![[&first[..], &[0.0; LEVELS]].concat()];
        let mut walk = Transitions::new(LEVELS, 1);
        walk.add(0, &terms_of([0.75, 0.25, 0.0]), 0);
        for level in 1..LEVELS {
            walk.add(level, &terms_of([0.75, 0.0, 0.25]), level - 1);
        }
        walk
    }

    #[test]
    fn both_methods_give_the_geometric_law_of_a_random_walk() {
        for rows in [walk().stationary_rows(), walk().stationary_rows_falling_by(1)] {
            assert_near(rows.unwrap()[2][0], 2.0 / 27.0, 1e-14);
        }
    }
}
