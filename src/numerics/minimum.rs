//! The least value of a function that falls and then rises.

use std::ops::Range;

/// Each round keeps this share of the range, the inverse of the golden ratio.
const KEPT: f64 = 0.618_033_988_749_895;
/// These leave a part in 200 million of it.
const ROUNDS: usize = 40;

/// Where it lies within `range`, by golden sections. A NaN counts as higher than any number.
pub(crate) fn place_of_minimum(function: impl Fn(f64) -> f64, range: Range<f64>) -> f64 {
    let height = |x: f64| Some(function(x)).filter(|value| !value.is_nan()).unwrap_or(f64::INFINITY);
    // The best point so far lies at the golden section of the range that is nearer to `near`.
    let mut near = range.start;
    let mut far = range.end;
    let mut best = far + KEPT * (near - far);
    let mut least = height(best);
    for _ in 0..ROUNDS {
        let trial = near + KEPT * (far - near);
        let value = height(trial);
        if value < least {
            near = best;
            best = trial;
            least = value;
        } else {
            far = near;
            near = trial;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_minimum_is_found_anywhere_in_the_range() {
        for place in [-3.9, 0.1, 2.0, 5.9] {
            assert_near(place_of_minimum(|x: f64| (x - place).abs(), -4.0..6.0), place, 1e-6);
        }
    }
}
