//! The work in one server fed by phase-type streams, by phase: the core of the FIFO, priority and vacation laws.
//!
//! Its transform V(s) solves V(s)·(sI + D₀ + Σ Dᵢ·φᵢ(s)) = s·v + Σ rₗ·(1 − φₗ(s)). Here v is the probability of
//! no work, and rₗ the rate at which a vacation with transform φₗ starts when the work runs out. All that
//! the laws need is ∫dV(x)·C·exp(G·x), for a generator G of what happens while x of work is done.

use super::generator::Generator;
use super::input::{Input, MarkedArrivals, TINY, moments_of_series, real_part};
use crate::dist::Dist;
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::numerics::Complex;
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{Matrix, eye, lift, norm, ones, product, solve_if_sound, stationary};
use crate::numerics::special::factorial;

/// The factor by which the pivots of the equation may differ. It is strict where the ladder heights can take over.
const STRICT_PIVOT_SPREAD: f64 = 1e5;
pub(super) const PIVOT_SPREAD: f64 = 1e9;
const LIGHT_LOAD: f64 = 0.15;
/// What rounding leaves in a mean, as a share of a service time; for the ladder heights, of the load times that.
const ROUNDING_IN_EQUATION: f64 = 1e-12;
const ROUNDING_IN_HEIGHTS: f64 = 1e-13;
/// How many roundings are left of the pole at 0, of the others, and for each service time in the slowest phase. They
/// bound how far the moments move with the unit of time.
const ROUNDINGS_AT_ZERO: f64 = 10.0;
const ROUNDINGS_AT_POLES: f64 = 1e3;
const ROUNDINGS_BY_SLOWNESS: f64 = 30.0;

#[derive(Clone)]
pub(super) struct Workload {
    pub input: Input,
    /// v.
    pub empty: Matrix,
    pub vacations: Vec<Vacation>,
}

/// Anything else that the server may start when the work runs out, such as the service of a lower class.
#[derive(Clone)]
pub(super) struct Vacation {
    /// The row rₗ.
    pub rates: Matrix,
    pub length: Dist,
}

/// One term `left`·Z·`right` of a linear equation in the matrix Z. `right` is upper triangular.
struct Term {
    left: Matrix<Complex>,
    right: Matrix<Complex>,
}

impl Workload {
    /// Of a server who only serves.
    pub fn new(input: Input) -> Self {
        let empty = stationary(&input.drain) * (1.0 - input.load);
        Self { input, empty, vacations: Vec::new() }
    }

    /// The work that an arrival of a class finds.
    pub fn found_by(&self, class: usize, order: usize, time_scale: f64) -> Time {
        let rates_by_phase = &self.input.classes[class].rates * ones::<f64>(self.input.phases());
        self.seen(&rates_by_phase, order, time_scale)
    }

    /// The work as seen with these weights on the phases.
    pub fn seen(&self, weights: &Matrix, order: usize, time_scale: f64) -> Time {
        let weights = weights / (&self.input.equilibrium * weights)[0];
        let atom = (&self.empty * &weights)[0];

        let step = self.input.series_step(time_scale);
        let series = Generator::of_time_series(self.order_within(order), step);
        let terms = real_part(&self.passage(&series, &series.widened(&weights)));
        let moments = moments_of_series(terms.as_slice(), step);

        let workload = self.clone();
        let weights = lift(&weights);
        let is_plain = self.input.phases() == 1 && self.vacations.is_empty();
        let transform = move |s| {
            if is_plain {
                workload.pollaczek_khinchine(s)
            } else {
                workload.passage(&Generator::of_time(s), &weights)[0]
            }
        };
        let workload = self.clone();
        Time::new(transform, atom, moments, self.roughness())
            .with_rounding(self.rounding(order))
            .with_decay(move || workload.decay())
    }

    /// The exponential rate at which its tail falls, at least.
    pub fn decay(&self) -> f64 {
        self.input.decay_of_work(self.vacations.iter().map(|vacation| &vacation.length))
    }

    /// The absolute error of each moment up to `order` that comes from `passage`.
    pub fn rounding(&self, order: usize) -> Vec<f64> {
        let longest_service = self.input.services().map(Dist::mean).fold(0.0, f64::max);
        if !self.vacations.is_empty() {
            return rounding_beside_poles(self.input.slowest_phase(), self.input.phases(), longest_service, order);
        }
        let lost = if self.is_light() { ROUNDING_IN_HEIGHTS * self.input.load } else { ROUNDING_IN_EQUATION };
        vec![0.0, lost * longest_service]
    }

    /// The poles of the equation then lie so near 0 that its series cancel most of their digits.
    fn is_light(&self) -> bool {
        self.input.load < LIGHT_LOAD
    }

    /// V(s) for Poisson streams and no vacations, where it needs no matrices.
    fn pollaczek_khinchine(&self, s: Complex) -> Complex {
        let of_class = |class: &MarkedArrivals| (1.0 - class.service.transform(s)) * class.rates[0];
        s * self.empty[0] / (s - self.input.classes.iter().map(of_class).sum::<Complex>())
    }

    pub fn roughness(&self) -> Roughness {
        Roughness::of(self.input.services().chain(self.vacations.iter().map(|vacation| &vacation.length)))
    }

    /// The highest moment up to `order` that the work has: one less than the services and vacations have.
    pub fn order_within(&self, order: usize) -> usize {
        let of_vacations = self.vacations.iter().map(|vacation| vacation.length.moments(order + 1).len() - 2);
        of_vacations.fold(self.input.order_within(order, 1), usize::min)
    }

    /// The row ∫dV(x)·`columns`·exp(G·x). It is NaN where it cannot be found reliably.
    pub fn passage(&self, generator: &Generator, columns: &Matrix<Complex>) -> Matrix<Complex> {
        let solved = if self.vacations.is_empty() && generator.singular && self.is_light() {
            self.by_ladder_heights(generator, columns).or_else(|| self.resolve(generator, columns, STRICT_PIVOT_SPREAD))
        } else if self.vacations.is_empty() {
            self.resolve(generator, columns, STRICT_PIVOT_SPREAD).or_else(|| self.by_ladder_heights(generator, columns))
        } else {
            self.resolve(generator, columns, PIVOT_SPREAD)
        };
        let Some(solved) = solved else { return columns.rows(0, 1) * Complex::from(f64::NAN) };

        let mut passage = lift::<Complex>(&self.empty) * &solved;
        for vacation in &self.vacations {
            passage += lift::<Complex>(&vacation.rates) * &solved * generator.integral_over(&vacation.length);
        }
        passage
    }

    /// The Y for which the passage is v·Y + Σ rₗ·Y·E∫exp(G·u)du. For G = −s it is s·(sI + D₀ + Σ Dᵢ·φᵢ(s))⁻¹·C.
    /// `None` where the pivots differ by more than the factor `spread`.
    pub fn resolve(&self, generator: &Generator, columns: &Matrix<Complex>, spread: f64) -> Option<Matrix<Complex>> {
        let unitary = generator.unitary.as_ref()?;
        // The balance of work, added in with this weight, removes the pole at 0.
        let weight = if generator.singular { norm(&self.input.quiet) } else { 0.0 };
        let balance = (ones::<Complex>(self.input.phases()) * lift::<Complex>(&self.input.equilibrium)).scale(weight);

        let terms = self.triangular_terms(generator, unitary, &balance);
        let in_schur_basis = solve_by_columns(&terms, product(columns, unitary), spread)?;
        let solved = product(&in_schur_basis, &unitary.adjoint());
        Some(product(&balance, &solved) - product(&solved, &generator.matrix))
    }

    /// The equation of `resolve`, in the basis in which G is triangular.
    fn triangular_terms(
        &self,
        generator: &Generator,
        unitary: &Matrix<Complex>,
        balance: &Matrix<Complex>,
    ) -> Vec<Term> {
        let triangular = |matrix: &Matrix<Complex>| product(&unitary.adjoint(), &product(matrix, unitary));
        let mut terms = vec![
            Term { left: eye(self.input.phases()), right: -triangular(&generator.matrix) },
            Term { left: lift::<Complex>(&self.input.quiet) + balance, right: eye(generator.matrix.nrows()) },
        ];
        for class in &self.input.classes {
            let rates = lift::<Complex>(&class.rates);
            let over_service = if generator.singular {
                let (exponential, integral) = class.service.expect_exp_and_integral(&generator.matrix);
                terms.push(Term { left: -product(&rates, balance), right: triangular(&integral) });
                exponential
            } else {
                generator.exp_over(&class.service)
            };
            terms.push(Term { left: rates, right: triangular(&over_service) });
        }
        terms
    }

    /// The same Y as a sum over ladder heights. It is slower, but has no poles to lose digits at.
    fn by_ladder_heights(&self, generator: &Generator, columns: &Matrix<Complex>) -> Option<Matrix<Complex>> {
        let (phases, size) = columns.shape();
        // The upper right block of the exponential of [Q Y; 0 G] is ∫exp(Q·u)·Y·exp(G·(x − u))du.
        let mut joint = lift::<Complex>(&self.input.drain).resize(phases + size, phases + size, Complex::ZERO);
        joint.view_mut((phases, phases), (size, size)).copy_from(&generator.matrix);

        let one_height_more = |sum: &Matrix<Complex>| {
            let scale = norm(&self.input.quiet) / norm(sum).max(TINY);
            joint.view_mut((0, phases), (phases, size)).copy_from(&sum.scale(scale));
            let mut next = columns.clone();
            for class in &self.input.classes {
                let height = class.service.expect_exp(&joint).view((0, phases), (phases, size)).unscale(scale);
                next += product(&lift(&class.rates), &height);
            }
            next
        };
        fixed_point(columns.clone(), one_height_more, |_| true)
    }
}

/// The absolute error of each moment up to `order` of a wait whose equation has poles that cancel, near 1 over the
/// mean time in the `slowest_phase` of the arrivals. Each order multiplies what is left of them by that time.
pub(super) fn rounding_beside_poles(slowest_phase: f64, phases: usize, service: f64, order: usize) -> Vec<f64> {
    let roundings = if phases == 1 {
        ROUNDINGS_AT_ZERO
    } else {
        ROUNDINGS_AT_POLES + ROUNDINGS_BY_SLOWNESS * slowest_phase / service
    };
    let of_moment = |k: usize| roundings * f64::EPSILON * factorial(k) * slowest_phase.powi(k as i32);
    [0.0].into_iter().chain((1..=order).map(of_moment)).collect()
}

/// The Z for which the terms add to `columns`. Each of its columns depends only on those before it.
fn solve_by_columns(terms: &[Term], mut columns: Matrix<Complex>, spread: f64) -> Option<Matrix<Complex>> {
    let phases = columns.nrows();
    for j in 0..columns.ncols() {
        let mut matrix = Matrix::zeros(phases, phases);
        let mut wanted = columns.columns(j, 1).into_owned();
        for Term { left, right } in terms {
            matrix.zip_apply(left, |sum, left| *sum += left * right[(j, j)]);
            if j > 0 {
                let of_earlier = columns.columns(0, j) * right.view((0, j), (j, 1));
                wanted -= product(left, &of_earlier);
            }
        }
        columns.columns_mut(j, 1).copy_from(&solve_if_sound(matrix, &wanted, spread)?);
    }
    Some(columns)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential};
    use crate::laws::view::RenewalQueue;
    use crate::numerics::assert_near;
    use crate::testing::model;

    fn workload_of(scenario: &str) -> Workload {
        Workload::new(Input::of_classes(&RenewalQueue::of(&model(scenario)).unwrap().classes).unwrap())
    }

    #[test]
    fn the_wait_of_m_d_1_has_the_transform_of_pollaczek_and_khinchine() {
        let wait = workload_of(&class(&exponential(2.0), "1")).found_by(0, 2, 1.0);
        let s = Complex::new(0.7, 1.3);
        let right = 0.5 * s / (s - 0.5 + 0.5 * (-s).exp());
        assert_near(((wait.transform)(s) - right).norm(), 0.0, 1e-12);
        assert_near(wait.atom, 0.5, 1e-12);
        assert_near(wait.marginal.moments[1], 0.5, 1e-10);
        assert_near(wait.marginal.moments[2], 5.0 / 6.0, 1e-10);
    }

    #[test]
    fn the_ladder_heights_add_up_to_the_solution_of_the_equation() {
        let workload = workload_of(&class(&erlang(3, 2.0), "1"));
        let generator = Generator::of_time(Complex::new(0.7, 1.3));
        let columns = ones::<Complex>(3);
        let by_equation = workload.resolve(&generator, &columns, PIVOT_SPREAD).unwrap();
        let by_heights = workload.by_ladder_heights(&generator, &columns).unwrap();
        let empty = lift::<Complex>(&workload.empty);
        assert_near((&empty * by_equation - empty * by_heights).norm(), 0.0, 1e-9);
    }
}
