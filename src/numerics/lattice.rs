//! Common divisors of numbers that are known only up to rounding.

use super::number::same;

/// A multiple counts as whole within this relative error. More would let irrational ratios pass.
const WHOLE_WITHIN: f64 = 2e-14;

/// The largest step of at least `finest` of which `a` and `b` are both multiples.
pub(crate) fn common_step(a: f64, b: f64, finest: f64) -> Option<f64> {
    let small = a.min(b);
    let large = a.max(b);
    if small == 0.0 {
        return (large >= finest).then_some(large);
    }

    // The convergents of the ratio's continued fraction are its best rational approximations.
    let ratio = large / small;
    let mut rest = ratio;
    let mut earlier_denominator = 0.0;
    let mut denominator = 1.0;
    while small / denominator >= finest {
        let multiple = ratio * denominator;
        if (multiple - multiple.round()).abs() <= WHOLE_WITHIN * multiple {
            return Some(small / denominator);
        }
        rest = 1.0 / rest.fract();
        let next_denominator = rest.floor() * denominator + earlier_denominator;
        earlier_denominator = denominator;
        denominator = next_denominator;
    }
    None
}

/// The largest step of at least `finest` that divides all `values`; 0 if all are 0.
pub(crate) fn common_step_of(values: impl IntoIterator<Item = f64>, finest: f64) -> Option<f64> {
    let mut step = 0.0;
    for value in values.into_iter().filter(|&value| value != 0.0) {
        step = common_step(step, value, finest)?;
    }
    Some(step)
}

/// How many times `step` goes into `value`, if it does so evenly.
pub(crate) fn multiple(value: f64, step: f64) -> Option<f64> {
    let ratio = value / step;
    same(ratio, ratio.round()).then(|| ratio.round())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn decimals_and_thirds_share_a_step_but_roots_do_not() {
        assert_near(common_step_of([0.1, 0.1 + 0.2, 1.0 / 3.0, 0.0, 7.25], 1e-6).unwrap(), 1.0 / 60.0, 1e-15);
        assert_eq!(common_step(1.0, 2f64.sqrt(), 1e-6), None);
    }
}
