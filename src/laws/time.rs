//! A time known by its Laplace transform, whose cdf is found by inversion.

use std::rc::Rc;

use super::marginal::{Marginal, TIME_ROUNDING, has_few_atoms};
use super::memo::Memo;
use super::roughness::Roughness;
use crate::dist::Dist;
use crate::numerics::matrix::{self, Matrix, divide, lift, shifted};
use crate::numerics::special::factorial;
use crate::numerics::{Complex, moments};

type Transform = dyn Fn(Complex) -> Complex;

#[derive(Clone)]
pub(super) struct Time {
    pub marginal: Marginal,
    /// For Re s > 0.
    pub transform: Rc<Transform>,
    /// The probability of 0.
    pub atom: f64,
    roughness: Roughness,
}

impl Time {
    pub fn new(
        transform: impl Fn(Complex) -> Complex + 'static,
        atom: f64,
        moments: Vec<f64>,
        roughness: Roughness,
    ) -> Self {
        let memo = Memo::new();
        let transform = Rc::new(move |s| memo.at(s, || transform(s)));

        let inverted = transform.clone();
        let cdf = move |x, error| {
            let without_atom = |s| (inverted(s) - atom) / s;
            if x > 0.0 { Some(atom + roughness.invert(&without_atom, x, error)?) } else { Some(atom) }
        };
        Self { marginal: Marginal::of_moments(moments).with_cdf(cdf), transform, atom, roughness }
    }

    /// With P(T > x) = `start`·exp(`generator`·x)·1.
    pub fn matrix_exponential(start: &Matrix, generator: &Matrix, order: usize) -> Self {
        let rates = -generator;
        let mut moments = vec![1.0];
        let mut row = divide(start, &rates);
        for k in 1..=order {
            moments.push(factorial(k) * row.sum());
            row = divide(&row, &rates);
        }

        let complex_start = lift::<Complex>(start);
        let complex_rates = -lift::<Complex>(generator);
        let transform = move |s| 1.0 - s * divide(&complex_start, &shifted(&complex_rates, s)).sum();
        let time = Self::new(transform, 1.0 - start.sum(), moments, Roughness::SMOOTH);

        let start = start.clone();
        let generator = generator.clone();
        time.with_cdf(0.0, move |x, _| Some(1.0 - (&start * matrix::exp(&generator, x)).sum()))
    }

    /// The residual of a time with this law, at a random instant.
    pub fn residual(law: &Dist, order: usize) -> Self {
        let whole = law.clone();
        let transform = move |s| (1.0 - whole.transform(s)) / (s * whole.mean());
        Self::new(transform, 0.0, law.residual_moments(order), Roughness::of([law]))
    }

    /// The sum of this time and an independent one, of which at least one has no atom but at 0.
    pub fn plus(&self, other: &Self) -> Self {
        let left = self.transform.clone();
        let right = other.transform.clone();
        let moments = moments::of_sum(&self.marginal.moments, &other.marginal.moments);
        let roughness = Roughness { ripple: self.roughness.ripple.min(other.roughness.ripple), jumps: None };
        Self::new(move |s| left(s) * right(s), self.atom * other.atom, moments, roughness)
    }

    /// The sum of this wait, which has no atom but at 0, and an independent time with the given law.
    pub fn plus_law(&self, law: &Dist) -> Self {
        let added = Self::of_law(law, self.marginal.moments.len());
        let sum = self.plus(&added);
        if has_few_atoms(law) {
            return Self { marginal: self.marginal.plus_atoms(law), ..sum };
        }

        // The part with no wait has the law's own corners, so it is not left to the inversion.
        let (floor, _) = law.support();
        let law = law.clone();
        let wait = self.transform.clone();
        let no_wait = self.atom;
        let roughness = sum.roughness;
        sum.with_cdf(floor, move |x, error| {
            let after_a_wait = |s| (wait(s) - no_wait) * (added.transform)(s) / s;
            let delayed = if x > floor { roughness.invert(&after_a_wait, x, error)? } else { 0.0 };
            Some(no_wait * (1.0 - law.survival(x)) + delayed)
        })
    }

    /// With the cdf exact at and around these rising values with their masses. No value lies below the first.
    pub fn with_atoms(self, atoms: Vec<(f64, f64)>) -> Self {
        let floor = atoms.first().map_or(0.0, |&(value, _)| value);
        let transform = self.transform.clone();
        let roughness = self.roughness;
        self.with_cdf(floor, move |x, error| {
            let of_atoms = |s: Complex| atoms.iter().map(|&(value, mass)| (-s * value).exp() * mass).sum::<Complex>();
            let without_atoms = |s| (transform(s) - of_atoms(s)) / s;
            let above_floor = x > floor * (1.0 + TIME_ROUNDING);
            let continuous = if above_floor { roughness.invert(&without_atoms, x, error)? } else { 0.0 };

            let reached = atoms.iter().filter(|&&(value, _)| value <= x * (1.0 + TIME_ROUNDING));
            Some(continuous + reached.map(|&(_, mass)| mass).sum::<f64>())
        })
    }

    fn of_law(law: &Dist, order: usize) -> Self {
        let own = law.clone();
        Self::new(move |s| own.transform(s), 1.0 - law.survival(0.0), law.moments(order), Roughness::of([law]))
    }

    /// With a better cdf than the plain inversion.
    fn with_cdf(mut self, floor: f64, cdf: impl Fn(f64, f64) -> Option<f64> + 'static) -> Self {
        self.marginal = self.marginal.with_cdf(cdf);
        self.marginal.floor = floor;
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;
    use crate::numerics::inversion::FINE;
    use crate::numerics::matrix::row;

    /// The wait of M/M/1 with μ = 1 at a load of ½.
    fn wait() -> Time {
        Time::matrix_exponential(&row(&[0.5]), &row(&[-0.5]), 2)
    }

    #[track_caller]
    fn assert_cdf(time: &Time, x: f64, right: f64) {
        assert_near(time.marginal.cdf_at(x, FINE).unwrap(), right, 1e-6);
    }

    #[test]
    fn the_wait_and_the_service_of_m_m_1_add_to_an_exponential_sojourn() {
        let service = Dist::erlang(1, 1.0);
        for sojourn in [wait().plus_law(&service), wait().plus(&Time::residual(&service, 2))] {
            assert_near(sojourn.marginal.moments[2], 8.0, 1e-12);
            assert_cdf(&sojourn, 3.0, 1.0 - (-1.5f64).exp());
        }
    }

    #[test]
    fn a_fixed_service_moves_the_atom() {
        let by_law = wait().plus_law(&Dist::deterministic(1.0));
        let by_atoms = by_law.clone().with_atoms(vec![(1.0, 0.5)]);
        for sojourn in [by_law, by_atoms] {
            assert_cdf(&sojourn, 0.99, 0.0);
            assert_cdf(&sojourn, 1.0, 0.5);
            assert_cdf(&sojourn, 3.0, 1.0 - 0.5 * (-1.0f64).exp());
        }
    }
}
