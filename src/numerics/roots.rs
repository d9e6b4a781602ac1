//! Where a monotone function crosses a level.

/// The least x in [`low`, `high`] with `excess`(x) ≥ 0, to the relative `tolerance`, for a rising function that
/// is negative at `low` and not at `high`. `None` if the function fails on the way.
///
/// The Illinois rule, with bisection whenever it is slow, so that jumps are found too.
pub(crate) fn crossing(
    excess: &dyn Fn(f64) -> Option<f64>,
    mut low: f64,
    mut high: f64,
    tolerance: f64,
) -> Option<f64> {
    let (mut below, mut above) = (excess(low)?, excess(high)?);
    let (mut raised_last, mut earlier_width) = (None, high - low);
    for round in 1..=3000 {
        let margin = tolerance * high.abs().max(low.abs()) / 2.0;
        if high - low <= 2.0 * margin {
            break;
        }
        let secant = (low * above - high * below) / (above - below);
        let slow = round % 3 == 0 && high - low > std::mem::replace(&mut earlier_width, high - low) / 4.0;
        let x =
            if slow || !secant.is_finite() { (low + high) / 2.0 } else { secant.max(low + margin).min(high - margin) };
        let value = excess(x)?;
        let raised = value < 0.0;
        let damping = if raised_last.replace(raised) == Some(raised) { 0.5 } else { 1.0 };
        if raised {
            (low, below, above) = (x, value, above * damping);
        } else {
            (high, above, below) = (x, value, below * damping);
        }
    }
    Some(high)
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
    for _ in 0..400 {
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
