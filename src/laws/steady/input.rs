//! Phase-type and Markovian streams of work, taken together on their joint phases, and how work that they bring drains.
//!
//! While the work in the system falls by x, with these streams adding to it, the phase moves by exp(Q·x), where
//! Q = D₀ + Σ Dᵢ·E exp(Q·Xᵢ) (Takine and Hasegawa 1994). Q is found by iteration, so no roots are needed.

use std::slice;
use std::sync::Arc;

use crate::dist::{Dist, MarkovArrivals, PhaseType};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::view::RenewalClass;
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{
    Matrix, Scalar, eye, kronecker_sum, lift, norm, ones, product, shifted, toeplitz, with_row_sums,
};
use crate::numerics::series::Series;
use crate::numerics::{Complex, effort};

const MOST_PHASES: f64 = 256.0;
const MOST_CLASSES: f64 = 200.0;
/// A row of Q may gain this share of the norm by rounding.
const ROW_ROUNDING: f64 = 1e-13;
const MOST_SECANT_STEPS: usize = 16;
const SECANT_TOLERANCE: f64 = 2e-15;
/// About the nanoseconds of a transform in closed form.
const EFFORT_PER_CLASS: f64 = 50.0;
/// Stands in for a divisor of 0.
pub(super) const TINY: f64 = 1e-300;

/// A class whose interarrival law is phase-type.
#[derive(Clone)]
pub(super) struct PhaseTypeClass {
    pub arrivals: PhaseType,
    pub service: Dist,
}

impl PhaseTypeClass {
    pub fn of(class: &RenewalClass) -> Outcome<Self> {
        Ok(Self { arrivals: assume::phase_type(&class.gap, "arrivals")?, service: class.service.clone() })
    }

    /// Declines classes that are too many for one `Input`.
    pub fn of_all(classes: &[RenewalClass]) -> Outcome<Vec<Self>> {
        MarkovianClass::of_all(classes)?;
        classes.iter().map(Self::of).collect()
    }

    fn markovian(&self) -> MarkovianClass {
        MarkovianClass { arrivals: Arc::new(MarkovArrivals::renewal(&self.arrivals)), service: self.service.clone() }
    }
}

/// A class whose gaps are phase-type, and may depend on each other.
#[derive(Clone)]
pub(super) struct MarkovianClass {
    pub arrivals: Arc<MarkovArrivals>,
    pub service: Dist,
}

impl MarkovianClass {
    fn of(class: &RenewalClass) -> Outcome<Self> {
        Ok(Self { arrivals: assume::markovian(&class.gap, class.phases.as_ref())?, service: class.service.clone() })
    }

    /// Declines classes that are too many for one `Input`.
    pub fn of_all(classes: &[RenewalClass]) -> Outcome<Vec<Self>> {
        let classes: Vec<Self> = classes.iter().map(Self::of).collect::<Outcome<_>>()?;
        assume::at_most(classes.len() as f64, MOST_CLASSES, "classes")?;
        assume::at_most(joint_phases(&classes), MOST_PHASES, "joint arrival phases")?;
        Ok(classes)
    }
}

/// As a float, since the product can be vast.
pub(super) fn joint_phases(classes: &[MarkovianClass]) -> f64 {
    classes.iter().map(|class| class.arrivals.order() as f64).product()
}

/// One class on the joint phases.
#[derive(Clone)]
pub(super) struct MarkedArrivals<T: Scalar = f64> {
    /// Dᵢ: the moves with an arrival of this class.
    pub rates: Matrix<T>,
    pub service: Dist,
}

/// A marked Markovian arrival process. The last class's phase varies fastest.
#[derive(Clone)]
pub(super) struct Input {
    /// D₀: the moves without an arrival.
    pub quiet: Matrix,
    pub classes: Vec<MarkedArrivals>,
    /// The joint phase at a random instant.
    pub equilibrium: Matrix,
    pub load: f64,
    /// Q.
    pub drain: Matrix,
}

impl Input {
    /// No streams at all.
    pub fn none() -> Self {
        let zero = Matrix::zeros(1, 1);
        Self { quiet: zero.clone(), classes: Vec::new(), equilibrium: ones(1), load: 0.0, drain: zero }
    }

    pub fn of_classes(classes: &[RenewalClass]) -> Outcome<Self> {
        Self::markovian(&MarkovianClass::of_all(classes)?)
    }

    pub fn new(classes: &[PhaseTypeClass]) -> Outcome<Self> {
        Self::markovian(&Vec::from_iter(classes.iter().map(PhaseTypeClass::markovian)))
    }

    pub fn markovian(classes: &[MarkovianClass]) -> Outcome<Self> {
        let mut input = Self::none();
        for class in classes {
            input.add(class);
        }
        if input.phases() > 1 {
            input.drain = input.find_drain()?;
        }
        Ok(input)
    }

    fn add(&mut self, MarkovianClass { arrivals, service }: &MarkovianClass) {
        let own_phase_stays = eye::<f64>(arrivals.order());
        for earlier in &mut self.classes {
            earlier.rates = earlier.rates.kronecker(&own_phase_stays);
        }
        let rates = eye::<f64>(self.phases()).kronecker(&arrivals.arriving);
        self.classes.push(MarkedArrivals { rates, service: service.clone() });

        self.quiet = kronecker_sum(&self.quiet, &arrivals.quiet);
        self.equilibrium = self.equilibrium.kronecker(&arrivals.stationary);
        self.load += arrivals.rate() * service.mean();
    }

    fn find_drain(&self) -> Outcome<Matrix> {
        let drain = drain_with(&self.quiet, &self.classes, self.counting(1.0)).ok_or_else(Decline::no_convergence)?;
        let row_sums = &drain * ones::<f64>(self.phases());
        assume::check(norm(&row_sums) / norm(&self.quiet).max(TINY), 0.0, "a row sum of the generator")?;
        Ok(with_row_sums(drain, 0.0))
    }

    pub fn phases(&self) -> usize {
        self.quiet.nrows()
    }

    /// The longest mean stay in a joint phase.
    pub fn slowest_phase(&self) -> f64 {
        -1.0 / self.quiet.diagonal().max()
    }

    pub fn services(&self) -> impl Iterator<Item = &Dist> + Clone {
        self.classes.iter().map(|class| &class.service)
    }

    /// D(z) = D₀ + z·Σ Dᵢ.
    pub fn counting<T: Scalar>(&self, z: T) -> Matrix<T> {
        let mut sum = lift(&self.quiet);
        for class in &self.classes {
            sum += lift::<T>(&class.rates) * z;
        }
        sum
    }

    /// A rate at which a transform's series has terms of like size.
    pub fn series_step(&self, time_scale: f64) -> f64 {
        (1.0 - self.load).powi(2) / time_scale
    }

    /// The highest order up to `order` for which all services have the moment `spare` orders higher.
    pub fn order_within(&self, order: usize, spare: usize) -> usize {
        self.services().map(|service| service.moments(order + spare).len() - 1 - spare).fold(order, usize::min)
    }

    /// Q(s): exp(Q(s)·x)·1 is the transform of the time for the work to fall by x. NaN if it cannot be found.
    pub fn drain_at(&self, s: Complex) -> Matrix<Complex> {
        let base = shifted(&lift(&self.quiet), -s);
        if self.classes.is_empty() {
            return base;
        }
        let is_damped = s.re > 0.0;
        if let Some(drain) = (self.phases() == 1 && is_damped).then(|| self.drain_of_one_phase(base[0])).flatten() {
            return Matrix::from_element(1, 1, drain);
        }
        let lifted =
            |class: &MarkedArrivals| MarkedArrivals { rates: lift(&class.rates), service: class.service.clone() };
        let classes: Vec<MarkedArrivals<Complex>> = self.classes.iter().map(lifted).collect();
        // Further left, as for a far tail, only the plain iteration is sure to find the right root.
        let drain = if is_damped {
            drain_with(&base, &classes, base.clone())
        } else {
            fixed_point(base.scale(0.0), |added| added_to_drain(&base, &classes, added), |_| false)
                .map(|added| &base + added)
        };
        drain.unwrap_or(base * Complex::from(f64::NAN))
    }

    /// Inversions ask for millions of these, so it is found without matrices, by the secant method. The equation has
    /// one root on the left. `None` if the method strays from there, or does not settle.
    fn drain_of_one_phase(&self, base: Complex) -> Option<Complex> {
        let image_of = |added: Complex| -> Complex {
            effort::spend(EFFORT_PER_CLASS * self.classes.len() as f64);
            self.classes.iter().map(|class| class.service.transform(-base - added) * class.rates[0]).sum()
        };
        let mut earlier = Complex::ZERO;
        let mut earlier_residual = image_of(earlier);
        let mut added = earlier_residual;
        for _ in 0..MOST_SECANT_STEPS {
            let image = ((base + added).re < 0.0).then(|| image_of(added))?;
            let residual = image - added;
            if residual.l1_norm() <= SECANT_TOLERANCE * image.l1_norm() {
                return Some(base + image);
            }
            let step = residual * (added - earlier) / (earlier_residual - residual);
            earlier = added;
            earlier_residual = residual;
            added += step;
        }
        None
    }

    /// Q(s) as a series in s/`step`, up to `order`. Each term solves a linear equation in itself.
    pub fn drain_series(&self, order: usize, step: f64) -> Outcome<Vec<Matrix>> {
        let mut terms = vec![self.drain.clone()];
        for k in 1..=order {
            let of_base = eye::<f64>(self.phases()) * if k == 1 { -step } else { 0.0 };
            let term = fixed_point(of_base.clone(), |guess| self.next_term(&terms, guess, &of_base), |_| true);
            terms.push(term.ok_or_else(|| Decline::unreliable("the iteration for its moments does not converge"))?);
        }
        Ok(terms)
    }

    /// The term after those `known` on the right side of the equation for Q(s), with `guess` for that term of Q(s).
    fn next_term(&self, known: &[Matrix], guess: &Matrix, of_base: &Matrix) -> Matrix {
        let phases = self.phases();
        let series = toeplitz(&[known, slice::from_ref(guess)].concat());
        let mut term = of_base.clone();
        for class in &self.classes {
            let over_service = class.service.expect_exp(&series);
            let last_block = over_service.view((0, known.len() * phases), (phases, phases)).into_owned();
            term += product(&class.rates, &last_block);
        }
        term
    }
}

/// The Q with Q = `base` + Σ Dᵢ·E exp(Q·Xᵢ) whose eigenvalues lie to the left.
pub(super) fn drain_with<T: Scalar>(
    base: &Matrix<T>,
    classes: &[MarkedArrivals<T>],
    start: Matrix<T>,
) -> Option<Matrix<T>> {
    // The iteration runs on Q − base, so that a large base does not hide its error.
    let next = |added: &Matrix<T>| added_to_drain(base, classes, added);
    let admissible = |added: &Matrix<T>| is_dissipative(&(base + added), ROW_ROUNDING * norm(base));
    let added = fixed_point(start - base, next, admissible)?;
    Some(base + added)
}

/// Σ Dᵢ·E exp(Q·Xᵢ), for Q = `base` + `added`.
fn added_to_drain<T: Scalar>(base: &Matrix<T>, classes: &[MarkedArrivals<T>], added: &Matrix<T>) -> Matrix<T> {
    let drain = base + added;
    let mut sum = base.scale(0.0);
    for class in classes {
        sum += product(&class.rates, &class.service.expect_exp(&drain));
    }
    sum
}

/// Whether Gershgorin's discs, and so the eigenvalues, lie to the left of `allowed`.
fn is_dissipative<T: Scalar>(matrix: &Matrix<T>, allowed: f64) -> bool {
    (0..matrix.nrows()).all(|i| {
        let centre = matrix[(i, i)];
        let radius = matrix.row(i).iter().map(|entry| entry.modulus()).sum::<f64>() - centre.modulus();
        radius + centre.real() <= allowed
    })
}

/// The moments of a time from the terms of its transform as a series in s/`step`.
pub(super) fn moments_of_series(terms: &[f64], step: f64) -> Vec<f64> {
    Series(terms.iter().zip(0..).map(|(term, k)| term / step.powi(k)).collect()).moments()
}

/// The sums of the blocks of a row.
pub(super) fn block_sums(row: &Matrix, block: usize) -> Vec<f64> {
    row.as_slice().chunks(block).map(|block| block.iter().sum()).collect()
}

pub(super) fn real_part(matrix: &Matrix<Complex>) -> Matrix {
    matrix.map(|entry| entry.re)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential};
    use crate::laws::view::RenewalQueue;
    use crate::numerics::assert_near;
    use crate::testing::model;

    fn input_of(scenario: &str) -> Input {
        Input::of_classes(&RenewalQueue::of(&model(scenario)).unwrap().classes).unwrap()
    }

    /// For M/M/1 with μ = 1, −Q(s) is the larger root of q² + (1 − λ − s)·q − s = 0.
    #[test]
    fn the_work_of_m_m_1_drains_by_the_root_of_a_quadratic() {
        let input = input_of(&class(&exponential(2.0), &exponential(1.0)));
        let at_one = input.drain_at(Complex::ONE)[0];
        assert_near(-at_one.re, (0.5 + 4.25f64.sqrt()) / 2.0, 1e-10);

        // −Q(s) = 2·s − 4·s² + …
        let series = input.drain_series(2, 1.0).unwrap();
        assert_near(series[1][0], -2.0, 1e-10);
        assert_near(series[2][0], 4.0, 1e-10);
    }

    #[test]
    fn streams_together_have_all_pairs_of_phases_and_the_sum_of_the_loads() {
        let input = input_of(&(class(&erlang(2, 4.0), "1") + &class(&erlang(3, 2.0), "1")));
        assert_eq!(input.phases(), 6);
        assert_near(input.load, 0.75, 1e-12);
        assert_near(norm(&(&input.equilibrium * input.counting(1.0))), 0.0, 1e-12);
    }
}
