//! M/G/1 under preemptive LCFS, stable or not. At an exponential time the number present is what is left of the
//! initial customers plus an independent geometric count.

use std::rc::Rc;

use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::memo::{ComplexMemo, Memo};
use crate::laws::roughness::Roughness;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Preemption, Subject};
use crate::numerics::fixed_point::fixed_point;
use crate::numerics::inversion::FINE;
use crate::numerics::matrix::Matrix;
use crate::numerics::special::{binomial, factorial};
use crate::numerics::{Complex, effort, moments};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "lcfs-transform",
    system: "M/G/1 under preemptive LCFS of all three kinds, from any initial count",
    source: "Fralix and Riaño (2008), Theorem 4.1",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::Lcfs,
        Feature::Resume,
        Feature::RepeatDifferent,
        Feature::RepeatIdentical,
        Feature::InitialCustomers,
    ]),
    solver: Solver::Renewal(solve),
};

struct System {
    rate: f64,
    work: Dist,
    preemption: Preemption,
    initial: usize,
    busy_periods: ComplexMemo<Complex>,
}

impl System {
    /// The transform of a busy period: the papers' b(s).
    fn busy_period(&self, s: Complex) -> Complex {
        let (rate, either) = (self.rate, s + self.rate);
        let solve = |next: &dyn Fn(Complex) -> Complex| {
            fixed_point(Matrix::zeros(1, 1), |b| b.map(next), |b| b[0].norm() <= 1.0).map_or(f64::NAN.into(), |b| b[0])
        };
        self.busy_periods.at(s, || match self.preemption {
            Preemption::RepeatDifferent => {
                let through = self.work.transform(either);
                2.0 * through / (1.0 + (1.0 - 4.0 * through * (1.0 - through) * rate / either).sqrt())
            }
            Preemption::RepeatIdentical => {
                let nodes = self.work.nodes(either.norm(), 38.0 / either.re);
                let through: Vec<(Complex, f64)> =
                    nodes.iter().map(|&(x, weight)| ((-either * x).exp(), weight)).collect();
                solve(&|b| {
                    effort::spend(5.0 * through.len() as f64);
                    through
                        .iter()
                        .map(|(through, weight)| through * weight / (1.0 - rate * b / either * (1.0 - through)))
                        .sum()
                })
            }
            _ => solve(&|b| self.work.transform(either - rate * b)),
        })
    }

    /// Inverts a feature of (the pmf of the initial customers left, the mean of the geometric count).
    fn invert(&self, time: f64, feature: &dyn Fn(&[Complex], Complex) -> Complex) -> Option<f64> {
        let transform = |s: Complex| {
            let busy = self.busy_period(s);
            let mut left: Vec<Complex> =
                std::iter::successors(Some(1.0 - busy), |term| Some(term * busy)).take(self.initial).collect();
            left.push(busy.powu(self.initial as u32));
            left.reverse();
            effort::spend(20.0 * left.len() as f64);
            feature(&left, self.rate * (1.0 - busy) / s) / s
        };
        // Initial customers with fixed service times can leave at fixed instants.
        let mut roughness = Roughness::of([&self.work]);
        if self.initial > 0 && time <= self.latest_jump() {
            roughness = roughness.with_jumps_of(Roughness::of_sum([&self.work]));
        }
        roughness.invert(&transform, time, FINE)
    }

    fn latest_jump(&self) -> f64 {
        if self.preemption == Preemption::Resume {
            f64::INFINITY
        } else {
            self.initial as f64 * self.work.support().1 * (1.0 + 1e-9)
        }
    }

    fn present(self: &Rc<Self>, time: f64, order: usize) -> Marginal {
        let moment = |k: usize| {
            let feature = |left: &[Complex], mean: Complex| {
                let of_left = |power: usize| {
                    left.iter()
                        .enumerate()
                        .map(|(count, mass)| mass * (count as f64).powi(power as i32))
                        .sum::<Complex>()
                };
                let geometric = |part: fn(Complex) -> f64| {
                    moments::from_factorial(
                        &(0..=k).map(|j| part(mean.powu(j as u32)) * factorial(j)).collect::<Vec<_>>(),
                    )
                };
                let (real, imaginary) = (geometric(|x| x.re), geometric(|x| x.im));
                (0..=k).map(|j| of_left(k - j) * Complex::new(real[j], imaginary[j]) * binomial(k, j)).sum()
            };
            self.invert(time, &feature).unwrap_or(f64::NAN)
        };
        let system = self.clone();
        let probability = move |n: usize| {
            let feature = |left: &[Complex], mean: Complex| {
                (0..=n)
                    .fold(Complex::ZERO, |sum, i| (sum * mean + left.get(i).unwrap_or(&Complex::ZERO)) / (1.0 + mean))
            };
            system.invert(time, &feature)
        };
        Marginal::of_moments([1.0].into_iter().chain((1..=order).map(moment)).collect())
            .with_pmf(move |length| (0..length).map(&probability).collect())
    }
}

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.preemption != Preemption::None, "preemptive LCFS")?;
    let (class, order) = (queue.only_class(), queue.question.observe.order());
    assume::at_most(class.initial as f64, 1e4, "initial customers")?;
    let system = System {
        rate: class.rate,
        work: class.service.clone(),
        preemption: queue.preemption,
        initial: class.initial,
        busy_periods: Memo::new(),
    };
    let system = Rc::new(system);
    for (index, &time) in queue.question.times.iter().enumerate() {
        let subject = |metric| Subject::of(metric).at_time(index);
        let present = [if time > 0.0 {
            system.present(time, order)
        } else {
            Marginal::of_pmf([vec![0.0; class.initial], vec![1.0]].concat(), order)
        }];
        writer.put(subject(Metric::L), &present[0]);
        writer.put_product(subject(Metric::L), &present);
        writer.put(
            subject(Metric::Idle),
            &Marginal::indicator(present[0].pmf.as_ref().and_then(|pmf| pmf(1)).map_or(f64::NAN, |pmf| pmf[0]), order),
        );
        writer.put(subject(Metric::W), &Marginal::zero(order));
        if class.initial <= 1 {
            writer.put(subject(Metric::Q), &Marginal::zero(order));
        }
        writer.control().report("solving", (index + 1) as f64 / queue.question.times.len() as f64);
    }
    Ok(())
}
