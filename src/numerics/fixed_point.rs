//! Fixed points of matrix maps, with Anderson's acceleration.

use std::collections::VecDeque;

use super::effort;
use super::matrix::{Matrix, Scalar};

/// How many earlier rounds an extrapolation draws on.
const MEMORY: usize = 8;
const ACCELERATED_ROUNDS: usize = 400;
const MOST_ROUNDS: usize = 200_000;
/// The relative residual at which all digits are right.
const CONVERGED: f64 = 1e-15;
/// A direction of which less than this share is new would only add rounding.
const LEAST_NEW_SHARE: f64 = 1e-5;
/// About the nanoseconds of an extrapolation, for each round that it draws on.
const EFFORT_PER_ITERATE: f64 = 200.0;
const EFFORT_PER_ENTRY: f64 = 8.0;

/// What the map made of a point, or the difference of two such.
struct Iterate<T: Scalar> {
    image: Matrix<T>,
    residual: Matrix<T>,
}

/// The image with the least relative residual so far.
struct Best<T: Scalar> {
    image: Matrix<T>,
    size: f64,
    rounds_since: usize,
}

impl<T: Scalar> Best<T> {
    /// Rounding in the map sets a floor under the residual. The higher the floor, the longer it is tried.
    fn is_at_floor(&self) -> bool {
        (self.rounds_since >= 3 && self.size < 1e-14) || (self.rounds_since >= 20 && self.size < 1e-12)
    }
}

/// The limit of x ← `map`(x) from `start`, or `None` if it does not settle. Extrapolated points that are not
/// `admissible` are passed over, which keeps the iteration away from the equation's other roots.
pub(crate) fn fixed_point<T: Scalar>(
    start: Matrix<T>,
    mut map: impl FnMut(&Matrix<T>) -> Matrix<T>,
    admissible: impl Fn(&Matrix<T>) -> bool,
) -> Option<Matrix<T>> {
    let mut point = start;
    let mut history = VecDeque::new();
    let mut best = Best { image: point.clone(), size: f64::INFINITY, rounds_since: 0 };
    for round in 0..MOST_ROUNDS {
        let image = map(&point);
        effort::spend((history.len() + 1) as f64 * (EFFORT_PER_ITERATE + EFFORT_PER_ENTRY * image.len() as f64));
        let residual = &image - &point;
        let size = residual.norm() / image.norm().max(f64::MIN_POSITIVE);
        if !size.is_finite() || effort::is_spent() {
            return None;
        }
        if size < CONVERGED {
            return Some(image);
        }

        if size < best.size {
            best = Best { image: image.clone(), size, rounds_since: 0 };
        } else {
            best.rounds_since += 1;
        }
        if best.is_at_floor() {
            return Some(best.image);
        }

        let latest = Iterate { image, residual };
        let guess = (round < ACCELERATED_ROUNDS).then(|| extrapolate(&history, &latest));
        if let Some(guess) = guess.filter(&admissible) {
            point = guess;
        } else {
            point = latest.image.clone();
            history.clear();
        }
        history.push_front(latest);
        history.truncate(MEMORY);
    }
    None
}

/// The combination of recent images whose residual is least, by Gram–Schmidt.
fn extrapolate<T: Scalar>(history: &VecDeque<Iterate<T>>, latest: &Iterate<T>) -> Matrix<T> {
    let mut guess = Iterate { image: latest.image.clone(), residual: latest.residual.clone() };
    let mut basis: Vec<Iterate<T>> = Vec::new();
    for earlier in history {
        let mut direction =
            Iterate { image: &latest.image - &earlier.image, residual: &latest.residual - &earlier.residual };
        let length = direction.residual.norm();
        for unit in &basis {
            direction.remove_part_along(unit);
        }
        let new_length = direction.residual.norm();
        if new_length <= LEAST_NEW_SHARE * length {
            break;
        }

        direction.residual.unscale_mut(new_length);
        direction.image.unscale_mut(new_length);
        guess.remove_part_along(&direction);
        basis.push(direction);
    }
    guess.image
}

impl<T: Scalar> Iterate<T> {
    /// Makes the residual orthogonal to that of `unit`, which has length 1. The image moves with it.
    fn remove_part_along(&mut self, unit: &Self) {
        let overlap = unit.residual.dotc(&self.residual);
        self.residual.zip_apply(&unit.residual, |own, along| *own -= along * overlap);
        self.image.zip_apply(&unit.image, |own, along| *own -= along * overlap);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;
    use crate::numerics::matrix::row;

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
