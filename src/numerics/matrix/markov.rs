//! The generators and transition matrices of Markov chains.

use super::algebra::row;
use super::scalar::{Matrix, pay_for};

/// Weights that pass the first are multiplied by the second, lest they overflow.
const HUGE_WEIGHT: f64 = 1e100;
const RESCALING: f64 = 1e-100;

/// The row v with v·1 = 1 and v·`generator` = 0, for a chain with one closed class. The diagonal is not read,
/// so a stochastic matrix serves as well.
///
/// State reduction (Grassmann, Taksar and Heyman 1985) never subtracts, so tiny entries keep their digits.
pub(crate) fn stationary(generator: &Matrix) -> Matrix {
    let order = generator.nrows();
    if !pay_for::<f64>(order.pow(3) / 2) || generator.iter().any(|rate| rate.is_nan()) {
        return row(&vec![f64::NAN; order]);
    }
    let mut rates = generator.map(|rate| rate.max(0.0));
    let first_recurrent = reduce_states(&mut rates);

    let mut weights = vec![0.0; order];
    weights[first_recurrent] = 1.0;
    for state in first_recurrent + 1..order {
        weights[state] = (0..state).map(|i| weights[i] * rates[(i, state)]).sum();
        rescale_if_huge(&mut weights[..=state]);
    }
    row(&weights) / weights.iter().sum::<f64>()
}

/// Scales all weights down if the last, which has just been found, is near to overflowing.
pub(crate) fn rescale_if_huge(weights: &mut [f64]) {
    if weights.last().is_some_and(|&last| last > HUGE_WEIGHT) {
        for weight in weights {
            *weight *= RESCALING;
        }
    }
}

/// Takes out the last state again and again, leading the moves into it on to where it leads. Gives the state at
/// which this stops, since it leads to no earlier one.
fn reduce_states(rates: &mut Matrix) -> usize {
    for last in (1..rates.nrows()).rev() {
        let leaving: f64 = (0..last).map(|j| rates[(last, j)]).sum();
        if leaving <= 0.0 {
            return last;
        }
        let (mut earlier, mut entering) = rates.columns_range_pair_mut(..last, last);
        entering.rows_mut(0, last).unscale_mut(leaving);
        for mut column in earlier.column_iter_mut() {
            let onward = column[last];
            if onward > 0.0 {
                column.rows_mut(0, last).axpy(onward, &entering.rows(0, last), 1.0);
            }
        }
    }
    0
}

/// Sets the diagonal so that every row adds to `sum`, which spares it the rounding of a subtraction.
pub(crate) fn with_row_sums(mut matrix: Matrix, sum: f64) -> Matrix {
    matrix.fill_diagonal(0.0);
    let diagonal = matrix.column_sum().map(|others| sum - others);
    matrix.set_diagonal(&diagonal);
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stationary_vector_skips_transient_states() {
        let chain = Matrix::from_row_slice(3, 3, &[-1.0, 1.0, 0.0, 0.0, -2.0, 2.0, 0.0, 6.0, -6.0]);
        assert_eq!(stationary(&chain).as_slice(), [0.0, 0.75, 0.25]);
    }
}
