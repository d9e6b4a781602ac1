//! Fixed points of matrix maps, with Anderson's acceleration.

use std::collections::VecDeque;

use super::effort;
use super::matrix::{Matrix, Scalar};

const MEMORY: usize = 8;
const ACCELERATED_ROUNDS: usize = 400;
const MOST_ROUNDS: usize = 200_000;

/// The limit of x ← `map`(x) from `start`, or `None` if it does not settle. Extrapolated points that are not
/// `admissible` are passed over, which keeps the iteration away from the equation's other roots.
pub(crate) fn fixed_point<T: Scalar>(
    start: Matrix<T>,
    mut map: impl FnMut(&Matrix<T>) -> Matrix<T>,
    admissible: impl Fn(&Matrix<T>) -> bool,
) -> Option<Matrix<T>> {
    let mut point = start;
    let mut history: VecDeque<(Matrix<T>, Matrix<T>)> = VecDeque::new();
    let (mut best, mut best_size, mut stalled) = (point.clone(), f64::INFINITY, 0);
    for round in 0..MOST_ROUNDS {
        let image = map(&point);
        let residual = &image - &point;
        let size = residual.norm() / image.norm().max(f64::MIN_POSITIVE);
        if !size.is_finite() || effort::is_spent() {
            return None;
        }
        if size < 1e-15 {
            return Some(image);
        }
        if size < best_size {
            (best, best_size, stalled) = (image.clone(), size, 0);
        } else {
            stalled += 1;
        }
        // Rounding in the map sets a floor under the residual.
        if (stalled >= 3 && best_size < 1e-14) || (stalled >= 20 && best_size < 1e-12) {
            return Some(best);
        }
        point = match (round < ACCELERATED_ROUNDS).then(|| extrapolate(&history, &image, &residual)) {
            Some(guess) if admissible(&guess) => guess,
            _ => {
                history.clear();
                image.clone()
            }
        };
        history.push_front((image, residual));
        history.truncate(MEMORY);
    }
    None
}

/// The combination of recent images whose residual is least, by Gram–Schmidt.
fn extrapolate<T: Scalar>(
    history: &VecDeque<(Matrix<T>, Matrix<T>)>,
    image: &Matrix<T>,
    residual: &Matrix<T>,
) -> Matrix<T> {
    let (mut guess, mut left) = (image.clone(), residual.clone());
    let mut basis: Vec<(Matrix<T>, Matrix<T>)> = Vec::new();
    for (old_image, old_residual) in history {
        let (mut step, mut change) = (image - old_image, residual - old_residual);
        let length = change.norm();
        for (basis_step, basis_change) in &basis {
            let overlap = basis_change.dotc(&change);
            change.zip_apply(basis_change, |x, y| *x -= y * overlap);
            step.zip_apply(basis_step, |x, y| *x -= y * overlap);
        }
        let new_length = change.norm();
        if new_length <= 1e-5 * length {
            break;
        }
        change.unscale_mut(new_length);
        step.unscale_mut(new_length);
        let share = change.dotc(&left);
        left.zip_apply(&change, |x, y| *x -= y * share);
        guess.zip_apply(&step, |x, y| *x -= y * share);
        basis.push((step, change));
    }
    guess
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::{assert_near, matrix::row};

    #[test]
    fn the_smaller_of_two_close_roots_is_found_quickly() {
        let mut rounds = 0;
        let map = |x: &Matrix| {
            rounds += 1;
            x.map(|x| 0.999 / (1.999 - x))
        };
        assert_near(fixed_point(row(&[0.0]), map, |x| x[0] < 1.0).unwrap()[0], 0.999, 1e-11);
        assert!(rounds < 60, "{rounds} rounds");
    }
}
