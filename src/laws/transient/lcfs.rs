//! M/G/1 under preemptive LCFS, stable or not (Fralix and Riaño 2008, Theorem 4.1).
//!
//! At an exponential time of rate s, the number present is what is left of the initial customers plus an independent
//! geometric count. With the transform b(s) of a busy period, each initial customer in turn is done with chance b, and
//! the geometric count has the mean λ(1 − b)/s. An expectation at that time, over s, is its Laplace transform in t.

use std::rc::Rc;
use std::slice;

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

const MOST_INITIAL: f64 = 1e4;
/// exp(−x) is negligible past this.
const DECAYED: f64 = 38.0;
const ROUNDING_MARGIN: f64 = 1.0 + 1e-9;
const EFFORT_PER_NODE: f64 = 5.0;
const EFFORT_PER_INITIAL: f64 = 20.0;

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.preemption != Preemption::None, "preemptive LCFS")?;
    let class = queue.only_class();
    assume::at_most(class.initial as f64, MOST_INITIAL, "initial customers")?;
    let system = Rc::new(LcfsQueue {
        rate: class.rate,
        service: class.service.clone(),
        preemption: queue.preemption,
        initial: class.initial,
        busy_periods: Memo::new(),
    });

    let order = queue.question.order();
    let times = queue.question.times;
    for (asked, &time) in times.iter().enumerate() {
        let subject = |metric| Subject::of(metric).at_time(asked);
        let present = system.present(time, order);
        writer.put(subject(Metric::L), &present);
        writer.put_product(subject(Metric::L), slice::from_ref(&present));
        let idle = present.probabilities(1).map_or(f64::NAN, |pmf| pmf[0]);
        writer.put(subject(Metric::Idle), &Marginal::indicator(idle, order));

        // Every arrival starts at once, so only initial customers below the first can wait.
        writer.put(subject(Metric::W), &Marginal::zero(order));
        if class.initial <= 1 {
            writer.put(subject(Metric::Q), &Marginal::zero(order));
        }
        writer.report((asked + 1) as f64 / times.len() as f64);
    }
    Ok(())
}

struct LcfsQueue {
    rate: f64,
    service: Dist,
    preemption: Preemption,
    initial: usize,
    busy_periods: ComplexMemo<Complex>,
}

impl LcfsQueue {
    fn present(self: &Rc<Self>, time: f64, order: usize) -> Marginal {
        if time == 0.0 {
            let mut pmf = vec![0.0; self.initial];
            pmf.push(1.0);
            return Marginal::of_pmf(pmf, order);
        }

        let mut moments = vec![1.0];
        for k in 1..=order {
            moments.push(self.invert(time, |count| count.moment(k)).unwrap_or(f64::NAN));
        }
        let queue = Rc::clone(self);
        let pmf = move |length| (0..length).map(|n| queue.invert(time, |count| count.probability(n))).collect();
        Marginal::of_moments(moments).with_pmf(pmf)
    }

    /// An expectation at `time`, from the same at an exponential time.
    fn invert(&self, time: f64, expectation: impl Fn(&CountAtExponentialTime) -> Complex) -> Option<f64> {
        let transform = |s: Complex| expectation(&self.count_at(s)) / s;
        // Initial customers with fixed service times can leave at fixed instants.
        let mut roughness = Roughness::of([&self.service]);
        if self.initial > 0 && time <= self.latest_jump() {
            roughness = roughness.with_jumps_of(Roughness::of_sum([&self.service]));
        }
        roughness.invert(&transform, time, FINE)
    }

    /// Where service is repeated, the first interruption puts all later departures off the lattice.
    fn latest_jump(&self) -> f64 {
        if self.preemption == Preemption::Resume {
            return f64::INFINITY;
        }
        let (_, longest_service) = self.service.support();
        self.initial as f64 * longest_service * ROUNDING_MARGIN
    }

    fn count_at(&self, s: Complex) -> CountAtExponentialTime {
        let busy = self.busy_periods.at(s, || self.busy_period(s));
        let mut initial_left = vec![busy.powu(self.initial as u32); self.initial + 1];
        let mut chance = 1.0 - busy;
        for left in (1..=self.initial).rev() {
            initial_left[left] = chance;
            chance *= busy;
        }
        effort::spend(EFFORT_PER_INITIAL * initial_left.len() as f64);
        CountAtExponentialTime { initial_left, geometric_mean: self.rate * (1.0 - busy) / s }
    }

    /// The transform of a busy period: the paper's b(s).
    fn busy_period(&self, s: Complex) -> Complex {
        match self.preemption {
            Preemption::RepeatDifferent => self.busy_period_with_fresh_draws(s),
            Preemption::RepeatIdentical => self.busy_period_with_same_draw(s),
            // Takács' equation.
            Preemption::Resume | Preemption::None => {
                root_in_unit_disc(|b| self.service.transform(s + self.rate - self.rate * b))
            }
        }
    }

    /// A service gets through, or is interrupted and leaves two busy periods to do. That is a quadratic in b.
    fn busy_period_with_fresh_draws(&self, s: Complex) -> Complex {
        let stopping = s + self.rate;
        let through = self.service.transform(stopping);
        2.0 * through / (1.0 + (1.0 - 4.0 * through * (1.0 - through) * self.rate / stopping).sqrt())
    }

    /// Given the service time, the number of tries is geometric, and each one that fails adds a busy period.
    fn busy_period_with_same_draw(&self, s: Complex) -> Complex {
        let stopping = s + self.rate;
        let nodes = self.service.nodes(stopping.norm(), DECAYED / stopping.re);
        let chances_through: Vec<Complex> = nodes.iter().map(|&(x, _)| (-stopping * x).exp()).collect();
        root_in_unit_disc(|b| {
            effort::spend(EFFORT_PER_NODE * nodes.len() as f64);
            let given_service = |(through, &(_, weight)): (&Complex, &(f64, f64))| {
                through * weight / (1.0 - self.rate * b / stopping * (1.0 - through))
            };
            chances_through.iter().zip(&nodes).map(given_service).sum()
        })
    }
}

/// The b = `map`(b) that iteration from 0 finds; NaN if it does not settle.
fn root_in_unit_disc(map: impl Fn(Complex) -> Complex) -> Complex {
    let root = fixed_point(Matrix::zeros(1, 1), |b| b.map(&map), |b| b[0].norm() <= 1.0);
    root.map_or(f64::NAN.into(), |b| b[0])
}

/// The two independent parts of the count at an exponential time, whose rate is complex.
struct CountAtExponentialTime {
    /// The pmf of the initial customers who are left.
    initial_left: Vec<Complex>,
    geometric_mean: Complex,
}

impl CountAtExponentialTime {
    fn moment(&self, order: usize) -> Complex {
        let of_initial = |power: usize| -> Complex {
            self.initial_left.iter().enumerate().map(|(left, chance)| chance * (left as f64).powi(power as i32)).sum()
        };
        let of_geometric = self.geometric_moments(order);
        (0..=order).map(|j| of_initial(order - j) * of_geometric[j] * binomial(order, j)).sum()
    }

    /// The j-th factorial moment is j!·meanʲ. The raw ones are linear in these, so the two parts go separately.
    fn geometric_moments(&self, order: usize) -> Vec<Complex> {
        let factorial_moments: Vec<Complex> =
            (0..=order).map(|j| self.geometric_mean.powu(j as u32) * factorial(j)).collect();
        let raw = |part: fn(&Complex) -> f64| {
            moments::from_factorial(&factorial_moments.iter().map(part).collect::<Vec<_>>())
        };
        let real = raw(|moment| moment.re);
        let imaginary = raw(|moment| moment.im);
        real.into_iter().zip(imaginary).map(|(re, im)| Complex::new(re, im)).collect()
    }

    /// The convolution of the two pmfs, by Horner's rule.
    fn probability(&self, count: usize) -> Complex {
        let mean = self.geometric_mean;
        let mut sum = Complex::ZERO;
        for left in 0..=count {
            sum = (sum * mean + self.initial_left.get(left).unwrap_or(&Complex::ZERO)) / (1.0 + mean);
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{SolvedAlone, class, erlang, exponential};
    use crate::laws::transient::testing::{solve_at, then};
    use crate::model::Statistic::{Mean, Moment, Pmf};

    fn at_time_5(preemption: &str, rate: f64, service: &str, initial: usize) -> SolvedAlone {
        let station = format!("[station]\ndiscipline = 'lcfs'\npreemption = '{preemption}'\n");
        let class = class(&exponential(1.0 / rate), service);
        solve_at(&LAW, &format!("{station}{class}initial = {initial}\n[observe]\npmf_to = 2\nmoments = 3"), 5.0)
    }

    /// Neither kind changes the count of M/M/1, whose values are from its forward equations.
    #[test]
    fn exponential_service_gives_the_count_of_m_m_1() {
        for preemption in ["resume", "repeat-different"] {
            let solved = at_time_5(preemption, 0.8, &exponential(1.0), 0);
            solved.assert_exact(then(Metric::L), Mean, 1.469_460_8, 1e-6);
            solved.assert_exact(then(Metric::L), Pmf(1), 0.257_588_7, 1e-6);
        }
    }

    /// The values are from a separate inversion, which a separate simulation confirms.
    #[test]
    fn all_three_kinds_give_the_independent_values() {
        let resumed = at_time_5("resume", 0.7, "{ dist = 'gamma', mean = 1, scv = 2.5 }", 3);
        resumed.assert_exact(then(Metric::L), Moment(3), 29.361_684_4, 1e-6);
        resumed.assert_exact(then(Metric::L), Pmf(2), 0.156_274_6, 1e-6);

        let drawn_afresh = at_time_5("repeat-different", 0.6, &erlang(3, 1.0), 0);
        drawn_afresh.assert_exact(then(Metric::L), Mean, 1.236_799_4, 1e-6);

        let repeated = at_time_5("repeat-identical", 0.5, &erlang(3, 1.0), 2);
        repeated.assert_exact(then(Metric::L), Mean, 1.547_744_0, 1e-6);
        repeated.assert_exact(then(Metric::Idle), Mean, 0.346_732_7, 1e-6);
    }
}
