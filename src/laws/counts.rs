//! The distributional law: a count has the law of the arrivals during an independent time.
//!
//! L and Q take the stream in equilibrium; what arrivals and departures see takes it from a renewal
//! (Bertsimas and Nakazato 1995, Theorem 1). For a phase-type stream, the count in a time T has the generating
//! function start·E exp(D(z)·T)·1, with D(z) = D₀ + z·D₁. The eigenvalues of D(z) turn that into values of T's
//! transform.

use std::rc::Rc;

use super::marginal::Marginal;
use super::memo::Memo;
use super::time::Time;
use crate::dist::{Batch, PhaseType};
use crate::numerics::matrix::{Matrix, abscissa, eigen, lift, ones, solve};
use crate::numerics::series::Series;
use crate::numerics::special::factorial;
use crate::numerics::{Complex, inversion, moments, roots};

const FAILED: [Complex; 2] = [Complex::new(f64::NAN, 0.0); 2];
/// Larger weights on the eigenvalues show that these are nearly repeated, and would cancel too many digits.
const LARGEST_WEIGHT: f64 = 1e5;

/// Moments are read off circles around z = 1 that shrink by this factor, until two in a row agree.
const SHRINKING: f64 = 3.0;
const MOST_SHRINKINGS: i32 = 7;
/// The radius of the first circle when the count is small.
const WIDEST_RADIUS: f64 = 0.25;
/// The points on a circle, beyond two for each moment.
const SPARE_POINTS: usize = 12;
/// The relative difference within which two circles agree. It is absolute for moments below `SMALL_MOMENT`.
const AGREEMENT: f64 = 2e-8;
const SMALL_MOMENT: f64 = 1e-3;
const RADIUS_TOLERANCE: f64 = 1e-10;

/// One count, as it is seen at a random instant and by an arrival.
#[derive(Clone)]
pub(super) struct Counts {
    /// The stream is in equilibrium.
    pub at_random: Marginal,
    /// The stream starts with a renewal.
    pub at_arrival: Marginal,
}

impl Counts {
    /// From the moments of both, and a function that finds both pmfs at once. In each pair the random instant is first.
    pub fn new(moments: [Vec<f64>; 2], pmfs: impl Fn(usize) -> Option<[Vec<f64>; 2]> + 'static) -> Self {
        let memo = Memo::new();
        let pmfs = Rc::new(move |length| memo.get(length, || pmfs(length)));
        let same_pmfs = pmfs.clone();
        let [at_random, at_arrival] = moments.map(Marginal::of_moments);
        Self {
            at_random: at_random.with_pmf(move |length| pmfs(length).map(|[at_random, _]| at_random)),
            at_arrival: at_arrival.with_pmf(move |length| same_pmfs(length).map(|[_, at_arrival]| at_arrival)),
        }
    }

    /// The arrivals of a stream during `time`.
    pub fn during(time: &Time, arrivals: &PhaseType) -> Self {
        let stream = ArrivalProcess::new(arrivals);
        let moments = if arrivals.order() == 1 {
            let of_poisson = poisson_moments(time, stream.rate);
            [of_poisson.clone(), of_poisson]
        } else {
            stream.moments(time)
        };
        let transform = time.transform.clone();
        let pgfs = Rc::new(move |z| stream.pgfs(z, &|s, _| transform(s)));
        let same_pgfs = pgfs.clone();
        let counts = Self::new(moments, move |length| inversion::probabilities(&*same_pgfs, length));
        let Some(decay) = time.decay.clone() else { return counts };

        let arrivals = arrivals.clone();
        let memo = Memo::new();
        let tails = Rc::new(move |x: f64| {
            memo.get(x.to_bits(), || inversion::tails(&*pgfs, radius_of_convergence(&arrivals, decay())?, x))
        });
        let same_tails = tails.clone();
        Self {
            at_random: counts.at_random.with_tail(move |x| tails(x).map(|[at_random, _]| at_random)),
            at_arrival: counts.at_arrival.with_tail(move |x| same_tails(x).map(|[_, at_arrival]| at_arrival)),
        }
    }
}

/// The z at which the slowest mode of D(z) grows as fast as the tail of a time falls.
fn radius_of_convergence(arrivals: &PhaseType, decay: f64) -> Option<f64> {
    let excess = |z: f64| Some(abscissa(&(&arrivals.generator + arrivals.renewal() * z))? - decay);
    roots::crossing_above(&excess, 1.0, 1.0, RADIUS_TOLERANCE).filter(|_| decay > 0.0)
}

/// The factorial moments of a Poisson count are λᵏ·E Tᵏ.
fn poisson_moments(time: &Time, rate: f64) -> Vec<f64> {
    let factorial_moments: Vec<f64> =
        time.marginal.moments.iter().zip(0..).map(|(moment, k)| moment * rate.powi(k)).collect();
    moments::from_factorial(&factorial_moments)
}

/// The number ahead of a customer in its batch.
pub(super) fn ahead_in_batch(batch: &Batch, order: usize) -> Marginal {
    let moments = moments_of_taylor_terms(&taylor_terms_of_ahead(batch, order));
    let batch = batch.clone();
    Marginal::of_moments(moments).with_pmf(move |length| Some((0..length).map(|j| batch.chance_of_ahead(j)).collect()))
}

/// Of its generating function about z = 1.
pub(super) fn taylor_terms_of_ahead(batch: &Batch, order: usize) -> Vec<f64> {
    batch.binomial_moments(order + 1)[1..].iter().map(|moment| moment / batch.mean()).collect()
}

/// The moments of a count from the Taylor coefficients of its generating function about z = 1.
pub(super) fn moments_of_taylor_terms(terms: &[f64]) -> Vec<f64> {
    let factorial_moments: Vec<f64> = terms.iter().enumerate().map(|(k, term)| term * factorial(k)).collect();
    moments::from_factorial(&factorial_moments)
}

struct ArrivalProcess {
    /// D₀ and D₁.
    generator: Matrix<Complex>,
    renewal: Matrix<Complex>,
    /// The phase in equilibrium, and after a renewal.
    starts: [Matrix<Complex>; 2],
    rate: f64,
}

impl ArrivalProcess {
    fn new(arrivals: &PhaseType) -> Self {
        let equilibrium = arrivals.equilibrium();
        Self {
            generator: lift(&arrivals.generator),
            renewal: lift(&arrivals.renewal()),
            starts: [lift(&equilibrium), lift(&arrivals.start)],
            rate: (&equilibrium * &arrivals.exit)[0],
        }
    }

    /// Both generating functions. `transform` is told whether its argument is the slowest mode of D(z).
    fn pgfs(&self, z: Complex, transform: &dyn Fn(Complex, bool) -> Complex) -> [Complex; 2] {
        let Some((modes, vectors)) = eigen(&(&self.generator + &self.renewal * z)) else { return FAILED };
        let right = solve(&vectors, &ones(modes.len()));
        let weights = self.starts.each_ref().map(|start| (start * &vectors).component_mul(&right.transpose()));
        if weights.iter().any(|weights| weights.norm() > LARGEST_WEIGHT) {
            return FAILED;
        }

        let slowest = modes.iter().map(|mode| mode.re).fold(f64::NEG_INFINITY, f64::max);
        let at_modes: Vec<Complex> = modes.iter().map(|mode| transform(-mode, mode.re == slowest)).collect();
        weights.map(|weights| weights.iter().zip(&at_modes).map(|(weight, value)| weight * value).sum())
    }

    /// The moments of both counts. Each is NaN unless two circles agree on it.
    fn moments(&self, time: &Time) -> [Vec<f64>; 2] {
        let known: Vec<f64> = time.marginal.moments.iter().copied().take_while(|moment| moment.is_finite()).collect();
        let order = known.len() - 1;
        let series = Series::of_transform(&known);
        let typical_time = known[order].powf(1.0 / order.max(1) as f64);
        let widest = WIDEST_RADIUS / (1.0 + self.rate * typical_time / 2.0);

        let mut agreed = [vec![f64::NAN; order + 1], vec![f64::NAN; order + 1]];
        let mut wider = self.moments_on_circle(time, &series, widest);
        for shrinkings in 1..=MOST_SHRINKINGS {
            let narrower = self.moments_on_circle(time, &series, widest / SHRINKING.powi(shrinkings));
            if let (Some(wider), Some(narrower)) = (&wider, &narrower) {
                for (start, agreed) in agreed.iter_mut().enumerate() {
                    fill_where_close(agreed, &wider[start], &narrower[start]);
                }
            }
            if agreed.iter().flatten().all(|moment| moment.is_finite()) {
                break;
            }
            wider = narrower;
        }

        // In equilibrium the mean is known exactly, by Little's law.
        let [at_random, _] = &mut agreed;
        at_random[0] = 1.0;
        if order > 0 {
            at_random[1] = self.rate * time.marginal.mean();
        }
        agreed
    }

    /// Around z = 1 the slowest mode leaves the transform's domain. But only its Taylor polynomial `series` matters,
    /// and the time's moments give that whatever its tail.
    fn moments_on_circle(&self, time: &Time, series: &Series, radius: f64) -> Option<[Vec<f64>; 2]> {
        let Series(coefficients) = series;
        let polynomial = |s: Complex| coefficients.iter().rev().fold(Complex::ZERO, |sum, term| sum * s + term);
        let transform = |s, is_slowest| if is_slowest { polynomial(s) } else { (time.transform)(s) };

        let order = coefficients.len() - 1;
        let points = 2 * order + SPARE_POINTS;
        let terms = inversion::taylor(&|z| self.pgfs(z, &transform), (1.0, radius), points, order + 1)?;
        Some(terms.map(|terms| moments_of_taylor_terms(&terms)))
    }
}

fn fill_where_close(agreed: &mut [f64], wider: &[f64], narrower: &[f64]) {
    for (k, moment) in agreed.iter_mut().enumerate() {
        let close = (wider[k] - narrower[k]).abs() <= AGREEMENT * narrower[k].abs().max(SMALL_MOMENT);
        if close && moment.is_nan() {
            *moment = narrower[k];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dist::Dist;
    use crate::numerics::assert_near;
    use crate::numerics::matrix::row;

    /// In a time of rate 1, each Erlang-2 gap of mean 2 passes with the chance ¼, and a residual gap with the chance ⅜.
    #[test]
    fn the_arrivals_in_an_exponential_time_are_geometric() {
        let time = Time::matrix_exponential(&row(&[1.0]), &row(&[-1.0]), 2);
        let Counts { at_random, at_arrival } = Counts::during(&time, &Dist::erlang(2, 2.0).phase_type().unwrap());

        assert_near(at_arrival.probabilities(3).unwrap()[2], 0.75 / 16.0, 1e-9);
        assert_near(at_arrival.mean(), 1.0 / 3.0, 1e-8);
        assert_near(at_arrival.moments[2], 5.0 / 9.0, 1e-8);

        assert_near(at_random.probabilities(2).unwrap()[1], 0.375 * 0.75, 1e-9);
        assert_near(at_random.moments[2], 0.375 * 20.0 / 9.0, 1e-8);
    }
}
