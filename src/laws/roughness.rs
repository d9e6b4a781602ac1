//! Where a cdf is not smooth, which the inversion of its Laplace transform has to know.

use crate::dist::Dist;
use crate::numerics::{Complex, inversion, lattice};

/// Fixed times lie on no lattice if its step would be under this share of the longest mean.
const FINEST_STEP: f64 = 1e-7;

/// Beyond the atom at 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Roughness {
    /// The spacing of the ripple; infinite if there is none.
    pub ripple: f64,
    pub jumps: Option<Jumps>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Jumps {
    /// The cdf may jump at the multiples of this.
    pub step: f64,
    /// Whether it rises nowhere else.
    pub flat_between: bool,
}

impl Roughness {
    pub const SMOOTH: Self = Self { ripple: f64::INFINITY, jumps: None };

    /// Of a wait for services with these laws: it has kinks, but no jumps.
    pub fn of<'a>(laws: impl IntoIterator<Item = &'a Dist>) -> Self {
        let ripple = laws.into_iter().map(Dist::ripple).fold(f64::INFINITY, f64::min);
        Self { ripple, jumps: None }
    }

    /// Of a sum of whole services.
    pub fn of_sum<'a>(laws: impl IntoIterator<Item = &'a Dist> + Clone) -> Self {
        let finest = FINEST_STEP * laws.clone().into_iter().map(Dist::mean).fold(0.0, f64::max);
        let fixed_times = laws.clone().into_iter().flat_map(|law| law.values());
        let common_step = lattice::common_step_of(fixed_times, finest);
        let step = common_step.unwrap_or(finest);
        if step <= 0.0 {
            return Self::of(laws);
        }
        let flat_between = common_step.is_some() && laws.clone().into_iter().all(Dist::is_discrete);
        let ripple = if flat_between { step } else { Self::of(laws).ripple };
        Self { ripple, jumps: Some(Jumps { step, flat_between }) }
    }

    /// With times counted in this unit.
    pub fn in_unit(self, unit: f64) -> Self {
        Self { ripple: self.ripple / unit, jumps: self.jumps.map(|jumps| Jumps { step: jumps.step / unit, ..jumps }) }
    }

    /// Of a function that has this ripple, and may also jump wherever `other` does.
    pub fn with_jumps_of(self, other: Self) -> Self {
        let jumps = other.jumps.map(|jumps| Jumps { step: jumps.step, flat_between: false });
        Self { jumps, ..self }
    }

    /// f(`x`) from its transform, continuous from the right; `None` at a jump that cannot be stepped past.
    pub fn invert(self, transform: &dyn Fn(Complex) -> Complex, x: f64, error: f64) -> Option<f64> {
        let smooth_point = match self.jumps {
            Some(Jumps { step, flat_between: true }) => {
                let whole_steps = lattice::multiple(x, step).unwrap_or((x / step).floor());
                (whole_steps + 0.5) * step
            }
            Some(Jumps { step, .. }) if lattice::multiple(x, step).is_some() => return None,
            _ => x,
        };
        inversion::laplace(transform, smooth_point, error, self.ripple)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;
    use crate::numerics::inversion::FINE;

    /// Of the cdf of a time that is 1 or 1.5, each with the chance ½.
    fn two_steps(s: Complex) -> Complex {
        ((-s).exp() + (-1.5 * s).exp()) / (2.0 * s)
    }

    #[test]
    fn a_staircase_is_continuous_from_the_right() {
        let roughness = Roughness::of_sum([&Dist::deterministic(1.0), &Dist::deterministic(1.5)]);
        assert_eq!(roughness.jumps, Some(Jumps { step: 0.5, flat_between: true }));
        for (x, right) in [(0.99, 0.0), (1.0, 0.5), (1.49, 0.5), (1.5, 1.0)] {
            assert_near(roughness.invert(&two_steps, x, FINE).unwrap(), right, 1e-6);
        }
    }

    #[test]
    fn a_jump_between_slopes_has_no_value() {
        let roughness = Roughness::of_sum([&Dist::deterministic(0.5), &Dist::erlang(1, 1.0)]);
        assert_eq!(roughness.invert(&two_steps, 1.0, FINE), None);
        assert_near(roughness.invert(&two_steps, 1.25, FINE).unwrap(), 0.5, 1e-6);
    }
}
