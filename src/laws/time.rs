//! A time known by its Laplace transform.

use std::rc::Rc;

use super::marginal::{Marginal, Memo};
use crate::dist::Dist;
use crate::numerics::matrix::{self, Matrix, divide, lift, shifted};
use crate::numerics::special::factorial;
use crate::numerics::{Complex, inversion, lattice, moments};

type Transform = dyn Fn(Complex) -> Complex;

/// Where a cdf is not smooth, beyond its atom at 0.
#[derive(Clone, Copy)]
pub(super) struct Roughness {
    /// The spacing of its ripple.
    pub ripple: f64,
    /// It may jump at the multiples of this, and, if so marked, rises nowhere else.
    pub jumps: Option<(f64, bool)>,
}

impl Roughness {
    /// Of a wait for services with these laws: it has kinks, but no jumps.
    pub fn of<'a>(laws: impl IntoIterator<Item = &'a Dist>) -> Self {
        Self { ripple: laws.into_iter().map(Dist::ripple).fold(f64::INFINITY, f64::min), jumps: None }
    }

    /// Of a sum of whole services.
    pub fn of_sum<'a>(laws: impl Iterator<Item = &'a Dist> + Clone) -> Self {
        let finest = 1e-7 * laws.clone().map(Dist::mean).fold(0.0, f64::max);
        let step = lattice::common_step_of(laws.clone().flat_map(|law| law.atoms()).map(|atom| atom.0), finest);
        let pure = laws.clone().all(Dist::is_discrete) && step.is_some();
        let jumps = Some((step.unwrap_or(finest), pure)).filter(|jumps| jumps.0 > 0.0);
        Self { ripple: jumps.filter(|_| pure).map_or(Self::of(laws).ripple, |jumps| jumps.0), jumps }
    }

    /// f(`x`) from its transform, continuous from the right; `None` at a jump that cannot be stepped past.
    pub fn invert(self, transform: &dyn Fn(Complex) -> Complex, x: f64, error: f64) -> Option<f64> {
        let x = match self.jumps {
            Some((step, true)) => (lattice::multiple(x, step).unwrap_or((x / step).floor()) + 0.5) * step,
            Some((step, false)) if lattice::multiple(x, step).is_some() => return None,
            _ => x,
        };
        inversion::laplace(transform, x, error, self.ripple)
    }
}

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
        let transform = Rc::new(move |s: Complex| memo.get((s.re.to_bits(), s.im.to_bits()), || transform(s)));
        let inner = transform.clone();
        let cdf = move |x, error| {
            if x > 0.0 { Some(atom + roughness.invert(&|s| (inner(s) - atom) / s, x, error)?) } else { Some(atom) }
        };
        Self { marginal: Marginal::of_moments(moments).with_cdf(cdf), transform, atom, roughness }
    }

    /// With P(T > x) = `start`·exp(`generator`·x)·1.
    pub fn matrix_exponential(start: &Matrix, generator: &Matrix, order: usize) -> Self {
        let powers = std::iter::successors(Some(divide(start, &-generator)), |row| Some(divide(row, &-generator)));
        let moments = [1.0].into_iter().chain(powers.zip(1..=order).map(|(row, k)| factorial(k) * row.sum())).collect();
        let (row, rates) = (lift::<Complex>(start), -lift::<Complex>(generator));
        let time = Self::new(
            move |s| 1.0 - s * divide(&row, &shifted(&rates, s)).sum(),
            1.0 - start.sum(),
            moments,
            Roughness::of([]),
        );
        let (start, generator) = (start.clone(), generator.clone());
        Self {
            marginal: time.marginal.with_cdf(move |x, _| Some(1.0 - (&start * matrix::exp(&generator, x)).sum())),
            ..time
        }
    }

    /// The residual of a time with this law, at a random instant.
    pub fn residual(law: &Dist, order: usize) -> Self {
        let (own, moments, roughness) = (law.clone(), law.residual_moments(order), Roughness::of([law]));
        Self::new(move |s| (1.0 - own.transform(s)) / (s * own.mean()), 0.0, moments, roughness)
    }

    /// The sum of this time and an independent one, of which at least one has no atom but at 0.
    pub fn plus(&self, other: &Self) -> Self {
        let (left, right) = (self.transform.clone(), other.transform.clone());
        let roughness = Roughness { ripple: self.roughness.ripple.min(other.roughness.ripple), jumps: None };
        Self::new(
            move |s| left(s) * right(s),
            self.atom * other.atom,
            moments::of_sum(&self.marginal.moments, &other.marginal.moments),
            roughness,
        )
    }

    /// The sum of this time, which has no atom but at 0, and an independent one with the given law.
    pub fn plus_law(&self, law: &Dist) -> Self {
        let (own, floor, atom) = (law.clone(), law.support().0, self.atom);
        let added = Self::new(
            move |s| own.transform(s),
            1.0 - law.survival(0.0),
            law.moments(self.marginal.moments.len()),
            Roughness::of([law]),
        );
        let sum = self.plus(&added);
        if (1..=32).contains(&law.atoms().len()) {
            return Self { marginal: self.marginal.plus_atoms(law), ..sum };
        }
        // The part with no wait has the law's own corners, so it is not left to the inversion.
        let (law, wait, roughness) = (law.clone(), self.transform.clone(), sum.roughness);
        let cdf = move |x: f64, error| {
            let delayed = if x > floor {
                roughness.invert(&|s| (wait(s) - atom) * (added.transform)(s) / s, x, error)?
            } else {
                0.0
            };
            Some(atom * (1.0 - law.survival(x)) + delayed)
        };
        Self { marginal: Marginal { floor, ..sum.marginal.with_cdf(cdf) }, ..sum }
    }

    /// With the cdf exact at and around these atoms.
    pub fn with_atoms(self, atoms: Vec<(f64, f64)>) -> Self {
        let (transform, roughness, floor) =
            (self.transform.clone(), self.roughness, atoms.first().map_or(0.0, |atom| atom.0));
        let cdf = move |x: f64, error| {
            let rest = |s: Complex| {
                (transform(s) - atoms.iter().map(|&(value, mass)| (-s * value).exp() * mass).sum::<Complex>()) / s
            };
            let spread = if x > floor * (1.0 + 1e-12) { roughness.invert(&rest, x, error)? } else { 0.0 };
            Some(spread + atoms.iter().filter(|atom| atom.0 <= x * (1.0 + 1e-12)).map(|atom| atom.1).sum::<f64>())
        };
        Self { marginal: Marginal { floor, ..self.marginal.with_cdf(cdf) }, ..self }
    }
}
