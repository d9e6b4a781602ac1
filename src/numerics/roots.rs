//! Where a monotone function crosses a level.

/// Enough for bisection, one round in three, to cross the whole range of exponents.
const MOST_ROUNDS: usize = 3000;
const MOST_DOUBLINGS: usize = 400;
/// The search is slow if this many rounds have not shrunk the bracket by this factor.
const ROUNDS_PER_CHECK: usize = 3;
const LEAST_SHRINKING: f64 = 4.0;

/// One end of a bracket.
struct End {
    x: f64,
    excess: f64,
}

/// The least x in [`low`, `high`] with `excess`(x) ≥ 0, to the relative `tolerance`, for a rising function that
/// is negative at `low` and not at `high`. `None` if the function fails on the way.
///
/// The Illinois rule, with bisection whenever it is slow, so that jumps are found too.
pub(crate) fn crossing(excess: &dyn Fn(f64) -> Option<f64>, low: f64, high: f64, tolerance: f64) -> Option<f64> {
    let mut low = End { x: low, excess: excess(low)? };
    let mut high = End { x: high, excess: excess(high)? };
    let mut width_at_check = high.x - low.x;
    let mut last_moved_low = None;
    for round in 1..=MOST_ROUNDS {
        let width = high.x - low.x;
        let margin = tolerance * high.x.abs().max(low.x.abs()) / 2.0;
        if width <= 2.0 * margin {
            break;
        }

        let mut is_slow = false;
        if round % ROUNDS_PER_CHECK == 0 {
            is_slow = width > width_at_check / LEAST_SHRINKING;
            width_at_check = width;
        }
        let secant = (low.x * high.excess - high.x * low.excess) / (high.excess - low.excess);
        let x = if is_slow || !secant.is_finite() {
            (low.x + high.x) / 2.0
        } else {
            secant.max(low.x + margin).min(high.x - margin)
        };

        let new_end = End { x, excess: excess(x)? };
        let moves_low = new_end.excess < 0.0;
        let (moved, kept) = if moves_low { (&mut low, &mut high) } else { (&mut high, &mut low) };
        *moved = new_end;
        // An end that is kept twice in a row counts half, which draws the next secant towards it.
        if last_moved_low == Some(moves_low) {
            kept.excess *= 0.5;
        }
        last_moved_low = Some(moves_low);
    }
    Some(high.x)
}

/// The same above `low`, with the upper end found by doubling `step`.
pub(crate) fn crossing_above(
    excess: &dyn Fn(f64) -> Option<f64>,
    mut low: f64,
    mut step: f64,
    tolerance: f64,
) -> Option<f64> {
    if excess(low)? >= 0.0 {
        return Some(low);
    }
    for _ in 0..MOST_DOUBLINGS {
        if excess(low + step)? >= 0.0 {
            return crossing(excess, low, low + step, tolerance);
        }
        low += step;
        step *= 2.0;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn smooth_crossings_and_jumps_are_both_found() {
        assert_near(crossing_above(&|x| Some(x * x - 2.0), 0.0, 0.1, 1e-13).unwrap(), 2f64.sqrt(), 1e-12);
        assert_near(crossing_above(&|x| Some(x.floor() - 2.5), 0.0, 0.7, 1e-13).unwrap(), 3.0, 1e-11);
    }
}
