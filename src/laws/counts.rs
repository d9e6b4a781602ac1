//! The distributional law: a count has the law of the arrivals during an independent time.
//!
//! L and Q take the stream in equilibrium; what arrivals and departures see takes it from a renewal
//! (Bertsimas and Nakazato 1995, Theorem 1).

use std::rc::Rc;

use super::marginal::{Marginal, Memo};
use super::sheet::Sheet;
use super::time::Time;
use crate::dist::PhaseType;
use crate::model::Subject;
use crate::numerics::matrix::{Matrix, eigen, lift, ones, solve};
use crate::numerics::series::Series;
use crate::numerics::special::factorial;
use crate::numerics::{Complex, inversion, moments};
use crate::table::Metric;

const FAILED: [Complex; 2] = [Complex::new(f64::NAN, 0.0); 2];

/// A phase-type stream: the count in a time T has the generating function start·E exp(D(z)·T)·1.
#[derive(Clone)]
struct Stream {
    generator: Matrix<Complex>,
    renewal: Matrix<Complex>,
    /// In equilibrium, and after a renewal.
    starts: [Matrix<Complex>; 2],
}

impl Stream {
    /// Both generating functions. `transform` is told whether its argument is the slowest mode of D(z).
    fn pgfs(&self, z: Complex, transform: &dyn Fn(Complex, bool) -> Complex) -> [Complex; 2] {
        let Some((values, vectors)) = eigen(&(&self.generator + &self.renewal * z)) else { return FAILED };
        let slowest = values.iter().map(|value| value.re).fold(f64::NEG_INFINITY, f64::max);
        let right = solve(&vectors, &ones(values.len()));
        let shares = self.starts.each_ref().map(|start| (start * &vectors).component_mul(&right.transpose()));
        if shares.iter().any(|share| share.norm() > 1e5) {
            return FAILED;
        }
        let at_modes: Vec<Complex> = values.iter().map(|value| transform(-value, value.re == slowest)).collect();
        shares.map(|share| share.iter().zip(&at_modes).map(|(share, value)| share * value).sum())
    }

    /// Factorial moments from a circle around z = 1. There the slowest mode leaves the transform's domain, but
    /// only its Taylor polynomial matters, and the time's moments give that whatever its tail.
    fn moments(&self, time: &Time, rate: f64) -> [Vec<f64>; 2] {
        let known: Vec<f64> = time.marginal.moments.iter().copied().take_while(|moment| moment.is_finite()).collect();
        let (series, order) = (Series::of_transform(&known), known.len() - 1);
        let transform = |s: Complex, slowest: bool| match slowest {
            true => series.0.iter().rev().fold(Complex::ZERO, |sum, term| sum * s + term),
            false => (time.transform)(s),
        };
        let at = |radius: f64| {
            let terms = inversion::taylor(&|z| self.pgfs(z, &transform), (1.0, radius), 2 * order + 12, order + 1)?;
            Some(terms.map(|terms| {
                moments::from_factorial(
                    &terms.iter().enumerate().map(|(k, term)| term * factorial(k)).collect::<Vec<_>>(),
                )
            }))
        };
        let widest = 0.25 / (1.0 + rate * known[order].powf(1.0 / order.max(1) as f64) / 2.0);
        let mut best = [vec![f64::NAN; order + 1], vec![f64::NAN; order + 1]];
        let mut wider = at(widest);
        for step in 1..=7 {
            let narrower = at(widest / 3f64.powi(step));
            for (best, (wider, narrower)) in best.iter_mut().zip(wider.iter().flatten().zip(narrower.iter().flatten()))
            {
                for k in (0..=order).filter(|&k| (wider[k] - narrower[k]).abs() <= 2e-8 * narrower[k].abs().max(1e-3)) {
                    best[k] = if best[k].is_nan() { narrower[k] } else { best[k] };
                }
            }
            if best.iter().flatten().all(|moment| moment.is_finite()) {
                break;
            }
            wider = narrower;
        }
        best[0].iter_mut().zip([1.0, rate * time.marginal.mean()]).for_each(|(moment, exact)| *moment = exact);
        best
    }
}

/// The count of a stream during `time`, from equilibrium and from a renewal.
pub(super) fn during(time: &Time, arrivals: &PhaseType) -> [Marginal; 2] {
    let equilibrium = arrivals.equilibrium();
    let rate = (&equilibrium * &arrivals.exit)[0];
    let stream = Stream {
        generator: lift(&arrivals.generator),
        renewal: lift(&arrivals.renewal()),
        starts: [lift(&equilibrium), lift(&arrivals.start)],
    };
    let all = match arrivals.order() {
        1 => [0, 1].map(|_| {
            moments::from_factorial(
                &time.marginal.moments.iter().zip(0..).map(|(moment, k)| moment * rate.powi(k)).collect::<Vec<_>>(),
            )
        }),
        _ => stream.moments(time, rate),
    };
    let (transform, memo) = (time.transform.clone(), Memo::new());
    let pmfs = Rc::new(move |length: usize| {
        memo.get(length, || inversion::probabilities(&|z| stream.pgfs(z, &|s, _| transform(s)), length))
    });
    [0, 1].map(|start| {
        let pmfs = pmfs.clone();
        Marginal::of_moments(all[start].clone()).with_pmf(move |length| pmfs(length).map(|pmfs| pmfs[start].clone()))
    })
}

impl Sheet<'_> {
    /// The counts of a class that is served in its order of arrival: Q from its wait, the rest from its sojourn.
    pub(super) fn put_counts(
        &mut self,
        class: Option<usize>,
        wait: Option<&Time>,
        sojourn: &Time,
        arrivals: &PhaseType,
    ) {
        let subject = |metric| Subject::of(metric).for_class(class);
        if let Some(wait) = wait.filter(|_| self.wants(subject(Metric::Q))) {
            self.put(subject(Metric::Q), &during(wait, arrivals)[0]);
        }
        if [Metric::L, Metric::LArrival, Metric::LDeparture].into_iter().any(|metric| self.wants(subject(metric))) {
            let [present, seen] = during(sojourn, arrivals);
            self.put(subject(Metric::L), &present);
            self.put_seen(class, &seen);
        }
    }

    /// What arrivals find and departures leave, which have one law since both come one at a time.
    pub(super) fn put_seen(&mut self, class: Option<usize>, seen: &Marginal) {
        [Metric::LArrival, Metric::LDeparture]
            .into_iter()
            .for_each(|metric| self.put(Subject::of(metric).for_class(class), seen));
    }
}
