//! Two priority classes with phase-type streams, where an interrupted service starts again.
//!
//! The low class sees one server with an effective service time: its attempts and the busy periods of the high
//! class between them. That time and the high class's phase are followed together.

use std::rc::Rc;

use super::input::{Input, block_sums, drain_with, moments_of_series};
use super::priority::{assume_priority, put_all, uninterrupted_atoms};
use super::workload::Workload;
use crate::dist::{Dist, PhaseType};
use crate::laws::marginal::{Marginal, Memo};
use crate::laws::sheet::Sheet;
use crate::laws::time::{Roughness, Time};
use crate::laws::{Law, Outcome, assume};
use crate::model::{Model, Preemption, Subject};
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::matrix::{
    self, Matrix, Scalar, divide, eye, kronecker_sum, lift, norm, ones, product, shifted, stationary, toeplitz,
};
use crate::numerics::{Complex, effort};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "priority-repeat",
    system: "two PH/G classes with preemptive-repeat priority",
    source: "Bertsimas and Mourtzinou (1996), Proposition 3 and Theorem 10, corrected",
    kind: Kind::Exact,
    solve,
};

#[derive(Clone)]
struct System {
    high: Input,
    low: PhaseType,
    work: Dist,
    identical: bool,
    /// An attempt longer than this almost never gets through, and its chance is lost in rounding.
    reach: f64,
}

impl System {
    /// E[exp(clock·T); phase] over an effective service T. `clock` is the generator while a service goes on,
    /// and `drain` adds to it the high class's arrivals with the busy periods that they start.
    fn effective<T: Scalar>(&self, clock: &Matrix<T>, drain: &Matrix<T>, frequency: f64) -> Matrix<T> {
        let interrupted = matrix::solve(clock, &(drain - clock));
        let again = |through: Matrix<T>| {
            matrix::solve(&shifted(&-product(&shifted(&through, -T::one()), &interrupted), T::one()), &through)
        };
        if !self.identical {
            return again(self.work.expect_exp(clock));
        }
        let slowest = clock.diagonal().iter().map(|rate| -rate.real()).fold(f64::INFINITY, f64::min)
            + self.high.quiet.diagonal().min();
        let nodes = self.work.nodes(frequency, self.reach.min(38.0 / slowest.max(1e-300)));
        let weighted = nodes
            .iter()
            .take_while(|_| !effort::is_spent())
            .filter(|node| node.1 != 0.0)
            .map(|&(x, weight)| again(matrix::exp(clock, x)).scale(weight));
        weighted.fold(clock.scale(0.0), |sum, term| sum + term).scale(if effort::is_spent() { f64::NAN } else { 1.0 })
    }

    /// Up to a factor: P(the system is empty, by both phases), with a row for each phase of the high class.
    fn empty(&self) -> Option<Matrix> {
        let (high, low) = (self.high.phases(), self.low.order());
        let pairs = high * low;
        let streams = [(self.high.streams[0].0.kronecker(&eye::<f64>(low * pairs)), self.high.streams[0].1.clone())];
        // Put the matrix G for z in the generating function Σ Aₖ·zᵏ, and this gives Σ Aₖ·Gᵏ.
        let contract = |big: &Matrix| {
            Matrix::from_fn(pairs, pairs, |i, j| (0..pairs).map(|k| big[(i * pairs + k, k * pairs + j)]).sum())
        };
        let (mut added, mut draining) = (None, Matrix::zeros(0, 0));
        let next = |descent: &Matrix| {
            let counting = self.low.generator.kronecker(&eye::<f64>(pairs)) + self.low.renewal().kronecker(descent);
            let clock = kronecker_sum(&self.high.quiet, &counting);
            let start = &clock + added.take().unwrap_or_else(|| streams[0].0.clone());
            let drain = drain_with(&clock, &streams, start).unwrap_or(&clock * f64::NAN);
            (added, draining) = (Some(&drain - &clock), contract(&drain));
            let mut descent = contract(&self.effective(&clock, &drain, norm(&clock)));
            descent.row_iter_mut().for_each(|mut row| row /= row.sum());
            descent
        };
        fixed_point(Matrix::from_element(pairs, pairs, 1.0 / pairs as f64), next, |descent| descent.min() >= 0.0)?;
        Some(Matrix::from_row_slice(high, low, stationary(&draining).as_slice()))
    }

    /// The transforms of W and S at s, up to the same factor.
    fn transforms(&self, empty: &Matrix, s: Complex) -> (Complex, Complex) {
        let drain = self.high.drain_at(s);
        let effective =
            self.effective(&shifted(&lift(&self.high.quiet), -s), &drain, s.norm() + norm(&self.high.quiet));
        let until_arrival = matrix::solve(&-shifted(&lift::<Complex>(&self.low.generator), s), &lift(&self.low.exit));
        let gap = (lift::<Complex>(&self.low.start) * &until_arrival)[0];
        let wait = divide(
            &((lift::<Complex>(empty) * until_arrival).transpose() * drain),
            &shifted(&(&effective * -gap), Complex::ONE),
        );
        (wait.sum(), (wait * effective).sum())
    }

    /// The same as series in s/`step`. Each term is fixed up to a multiple, which the next order settles.
    fn series(&self, empty: &Matrix, order: usize, step: f64) -> Outcome<[Vec<f64>; 2]> {
        let (phases, terms) = (self.high.phases(), order + 2);
        let drain = toeplitz(&self.high.drain_series(order + 1, step)?);
        let time = Matrix::from_fn(terms, terms, |i, j| if j == i + 1 { -step } else { 0.0 });
        let clock = kronecker_sum(&time, &self.high.quiet);
        let effective = self.effective(&clock, &drain, norm(&clock));
        let resolvent = matrix::inverse(&-&self.low.generator);
        let until_arrival: Vec<Matrix> =
            std::iter::successors(Some(&resolvent * &self.low.exit), |term| Some(&resolvent * term * step))
                .take(terms)
                .collect();
        let gap = toeplitz(
            &until_arrival.iter().map(|term| eye::<f64>(phases) * (&self.low.start * term)[0]).collect::<Vec<_>>(),
        );
        let source = toeplitz(&until_arrival.iter().map(|term| (empty * term).transpose()).collect::<Vec<_>>())
            .rows(0, 1)
            * drain;
        let (factor, mut wait) = (eye::<f64>(terms * phases) - gap * &effective, Matrix::zeros(1, terms * phases));
        let block = |k: usize| factor.view((0, k * phases), (phases, phases)).into_owned();
        let (all, slope) = (ones::<f64>(phases).transpose(), block(1) * ones::<f64>(phases));
        let balance = 1.0 / norm(&slope);
        for k in 0..=order {
            let left = &source - &wait * &factor;
            let right =
                left.columns(k * phases, phases) + &all * (left.columns((k + 1) * phases, phases).sum() * balance);
            wait.columns_mut(k * phases, phases).copy_from(&divide(&right, &(block(0) + &slope * &all * balance)));
        }
        Ok([wait.clone(), wait * effective].map(|row| block_sums(&row, phases).take(order + 1).collect()))
    }
}

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    let identical = assume_priority(model)? == Preemption::RepeatIdentical;
    assume::need(model.station().repeats(), "preemption with repeats")?;
    assume::need(model.classes.len() == 2, "two classes")?;
    let (streams, scale) = (Input::streams_of(&model.classes)?, model.time_scale());
    let (high, (low, work)) = (Input::new(&streams[..1])?, streams[1].clone());
    let most_pairs = if identical && work.atoms().len() != 1 { 9.0 } else { 16.0 };
    assume::at_most((high.phases() * low.order()) as f64, most_pairs, "pairs of arrival phases")?;
    let decay = model.classes[0].gap().decay_rate();
    let index = if identical { work.decay_rate() / decay } else { f64::INFINITY };
    assume::need(index > 1.0, "a stable system, and the repeats of so long-tailed a service never end")?;
    let order = high.order_within(model.observe.order(), 1).min((index - 1.0).ceil().min(99.0) as usize - 1);
    let system = System { high, low, work, identical, reach: 28.0 / decay };
    let empty = system.empty().ok_or_else(|| assume::unsettled("its iteration does not converge"))?;
    let step = (1.0 - model.load(0).min(0.9)).powi(2) / scale;
    let [mut waits, mut sojourns] = system.series(&empty, order, step)?;
    if identical && system.work.support().1.is_infinite() {
        // Long attempts weigh ever more in high moments, so those must not depend on where the attempts are cut off.
        let shorter = System { reach: 0.8 * system.reach.min(system.work.upper_quantile(1e-17)), ..system.clone() }
            .series(&empty, order, step)?;
        let terms = waits.iter_mut().chain(&mut sojourns).zip(shorter.iter().flatten());
        terms
            .filter(|(term, other)| (**term - **other).abs() > 1e-6 * other.abs())
            .for_each(|(term, _)| *term = f64::NAN);
    }
    let (total, rate) = (waits[0], model.classes[1].rate());
    if total.is_nan() || total <= 0.0 {
        return Err(assume::unsettled("with the work that is repeated the system is unstable, or very nearly"));
    }
    assume::check(sojourns[0] / total, 1.0, "the total probability")?;
    let (own, unscaled, memo) = (system.clone(), empty.clone(), Memo::new());
    let both = Rc::new(move |s: Complex| memo.get((s.re.to_bits(), s.im.to_bits()), || own.transforms(&unscaled, s)));
    let moments = |terms: Vec<f64>| moments_of_series(terms.into_iter().map(|term| term / total), step);
    let (first, at_once) = (both.clone(), (&empty * &system.low.exit).transpose() / total);
    let roughness = Roughness::of(streams.iter().map(|stream| &stream.1));
    let wait = Time::new(move |s| first(s).0 / total, at_once.sum(), moments(waits), roughness);
    let sojourn = uninterrupted_atoms(
        Time::new(move |s| both(s).1 / total, 0.0, moments(sojourns), roughness),
        &system.work,
        &at_once,
        &system.high.quiet,
    );
    let first_wait = Workload::new(system.high.clone()).found_by(0, model.observe.order(), scale);
    sheet.put(Subject::of(Metric::Idle), &Marginal::indicator(empty.sum() * rate / total, model.observe.order()));
    put_all(model, sheet, &[(first_wait.clone(), first_wait.plus_law(&streams[0].1)), (wait, sojourn)], &streams);
    Ok(())
}
