//! A time known by its Laplace transform, whose cdf is found by inversion.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::marginal::{Marginal, TIME_ROUNDING, has_few_atoms};
use super::memo::Memo;
use super::roughness::Roughness;
use crate::dist::Dist;
use crate::numerics::inversion::{COARSE, FINE};
use crate::numerics::matrix::{self, Matrix, abscissa, divide, lift, shifted};
use crate::numerics::special::factorial;
use crate::numerics::{Complex, moments};

/// Up to this many values of a law are added to a wait one by one, with an inversion for each.
const MOST_ATOMS_APART: usize = 4;
/// A transform at this many times the usual rate shows only the shortest times.
const FAR_OUT: f64 = 1e6;

/// A tail times the exponential that makes up for its decay must be at least this, or rounding would swamp it.
const LEAST_LIFTED_TAIL: f64 = 1e-5;
/// Within so many of its e-folds a tail is thick enough for the cdf, and beyond the second it is next to nothing.
const FOLDS_OF_THIN_TAILS: Range<f64> = 1.0..600.0;

type Transform = dyn Fn(Complex) -> Complex;
type Decay = dyn Fn() -> f64;

#[derive(Clone)]
pub(super) struct Time {
    pub marginal: Marginal,
    /// For Re s > 0, and as far left as minus the decay.
    pub transform: Rc<Transform>,
    /// The probability of 0.
    pub atom: f64,
    roughness: Roughness,
    /// The tail falls at least at this exponential rate. It is worked out only if a tail is asked for.
    pub decay: Option<Rc<Decay>>,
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
        Self { marginal: Marginal::of_moments(moments).with_cdf(cdf), transform, atom, roughness, decay: None }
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

        let (start, moves) = (start.clone(), generator.clone());
        let tail = move |x| Some((&start * matrix::exp(&moves, x)).sum());
        let same_tail = tail.clone();
        let generator = generator.clone();
        let mut time = time.with_cdf(0.0, move |x, _| Some(1.0 - same_tail(x)?));
        time.decay = Some(Rc::new(move || abscissa(&generator).map_or(0.0, |slowest| -slowest)));
        time.marginal = time.marginal.with_tail(tail);
        time
    }

    /// With its thin tails, which fall at least at the rate that `decay` gives.
    pub fn with_decay(self, decay: impl Fn() -> f64 + 'static) -> Self {
        self.with_thin_tails(0.0, Rc::new(decay))
    }

    /// The same where the cdf may jump at the fixed values of a law.
    pub fn with_decay_beyond(self, law: &Dist, decay: impl Fn() -> f64 + 'static) -> Self {
        self.with_thin_tails(law.values().fold(0.0, f64::max), Rc::new(decay))
    }

    /// Above `least`. Times exp(decay·x) a tail is of ordinary size, so an inversion gives that to all its digits.
    fn with_thin_tails(mut self, least: f64, decay: Rc<Decay>) -> Self {
        let transform = self.transform.clone();
        let roughness = self.roughness;
        let known = OnceCell::new();
        self.decay = Some(decay.clone());
        self.marginal = self.marginal.with_tail(move |x| {
            let rate = *known.get_or_init(|| decay());
            if x <= least || !FOLDS_OF_THIN_TAILS.contains(&(rate * x)) || roughness.jumps.is_some() {
                return None;
            }
            let lifted = |s: Complex| (1.0 - transform(s - rate)) / (s - rate);
            let rough = roughness.invert(&lifted, x, COARSE / 100.0).filter(|&rough| rough > LEAST_LIFTED_TAIL)?;
            Some(rough * roughness.invert(&|s| lifted(s) / rough, x, FINE)? * (-rate * x).exp())
        });
        self
    }

    /// The residual of a time with this law, at a random instant.
    pub fn residual(law: &Dist, order: usize) -> Self {
        let whole = law.clone();
        let transform = move |s| (1.0 - whole.transform(s)) / (s * whole.mean());
        let decay = law.decay_rate();
        let time = Self::new(transform, 0.0, law.residual_moments(order), Roughness::of([law]));
        Self { decay: Some(Rc::new(move || decay)), ..time }
    }

    /// The sum of this time and an independent one, of which at least one has no atom but at 0.
    pub fn plus(&self, other: &Self) -> Self {
        let left = self.transform.clone();
        let right = other.transform.clone();
        let moments = moments::of_sum(&self.marginal.moments, &other.marginal.moments);
        let roughness = Roughness { ripple: self.roughness.ripple.min(other.roughness.ripple), jumps: None };
        let rounding =
            (0..moments.len()).map(|k| self.marginal.rounding_of(k) + other.marginal.rounding_of(k)).collect();
        let sum =
            Self::new(move |s| left(s) * right(s), self.atom * other.atom, moments, roughness).with_rounding(rounding);
        match self.decay.clone().zip(other.decay.clone()) {
            Some((left, right)) => sum.with_decay(move || left().min(right())),
            None => sum,
        }
    }

    /// With the error that rounding may leave in each moment, from order 0.
    pub fn with_rounding(mut self, rounding: Vec<f64>) -> Self {
        self.marginal.rounding = rounding;
        self
    }

    /// The sum of this wait, which has no atom but at 0, and an independent time with the given law.
    pub fn plus_law(&self, law: &Dist) -> Self {
        let sum = self.plus(&Self::of_law(law, self.marginal.moments.len()));
        if (1..=MOST_ATOMS_APART).contains(&law.atoms().len()) {
            return Self { marginal: self.marginal.plus_atoms(law), ..sum };
        }
        if !law.parts().is_empty() {
            let shares: Vec<f64> = law.components().map(|(share, _)| share).collect();
            let sums: Vec<Marginal> = law.components().map(|(_, part)| self.plus_law(part).marginal).collect();
            return Self { marginal: Marginal::mixture(&shares, &sums), ..sum };
        }

        let (floor, _) = law.support();
        let at_once = self.cdf_plus_law(law, sum.roughness);
        let by_atoms = has_few_atoms(law).then(|| self.marginal.plus_atoms(law));
        let sum =
            sum.with_cdf(floor, move |x, error| at_once(x, error).or_else(|| by_atoms.as_ref()?.cdf_at(x, error)));
        match sum.decay.clone() {
            Some(decay) => sum.with_decay_beyond(law, move || decay()),
            None => sum,
        }
    }

    /// By one inversion. The part with no wait has the law's own jumps and corners, and the shortest waits put a kink
    /// at each atom. So neither is left to the inversion: an exponential time stands in for those waits.
    fn cdf_plus_law(&self, law: &Dist, roughness: Roughness) -> impl Fn(f64, f64) -> Option<f64> + use<> {
        let (floor, _) = law.support();
        let law = law.clone();
        let wait = self.clone();
        let rate = 1.0 / law.mean();
        let onset = OnceCell::new();
        move |x, error| {
            let onset = *onset.get_or_init(|| if law.is_discrete() { wait.density_at_zero(law.mean()) } else { 0.0 });
            let of_rest = |s| ((wait.transform)(s) - wait.atom - onset / (s + rate)) * law.transform(s) / s;
            let rest = if x > floor { roughness.invert(&of_rest, x, error)? } else { 0.0 };

            let passed = law.atoms().iter().take_while(|&&(value, _)| value < x);
            let stand_in: f64 = passed.map(|&(value, mass)| -mass * (rate * (value - x)).exp_m1()).sum();
            Some(wait.atom * (1.0 - law.survival(x)) + onset / rate * stand_in + rest)
        }
    }

    /// Just above 0, as seen from far below the `scale` of times; 0 if it cannot be found.
    fn density_at_zero(&self, scale: f64) -> f64 {
        let s = FAR_OUT / scale;
        let density = s * ((self.transform)(Complex::from(s)).re - self.atom);
        if density.is_finite() { density } else { 0.0 }
    }

    /// With the cdf exact at and around these values with their masses. No value lies below `floor`.
    pub fn with_atoms(self, floor: f64, atoms: Vec<(f64, f64)>) -> Self {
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
        let decay = law.decay_rate();
        let time =
            Self::new(move |s| own.transform(s), 1.0 - law.survival(0.0), law.moments(order), Roughness::of([law]));
        Self { decay: Some(Rc::new(move || decay)), ..time }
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
        let by_atoms = by_law.clone().with_atoms(1.0, vec![(1.0, 0.5)]);
        for sojourn in [by_law, by_atoms] {
            assert_cdf(&sojourn, 0.99, 0.0);
            assert_cdf(&sojourn, 1.0, 0.5);
            assert_cdf(&sojourn, 3.0, 1.0 - 0.5 * (-1.0f64).exp());
        }
    }
}
