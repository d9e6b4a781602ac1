//! Regulated Brownian motion: the heavy-traffic approximation `ht`, and its moments from any start.
//!
//! The state is the work present. It is taken to move as Brownian motion with the drift ρ − 1 and the variance
//! Σ λ·(E X)²·(arrival scv + service scv), held at or above 0, whose law at any time has a closed form. The source is
//! Bertsimas and Mourtzinou (1995), equation 53, corrected.

use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Statistic, Subject};
use crate::numerics::special::{factorial, normal_density, normal_tail};
use crate::numerics::{Complex, inversion, quadrature};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "ht",
    system: "ΣGI/G/1 FIFO: the wait as regulated Brownian motion",
    source: "Bertsimas and Mourtzinou (1995), equation 53, corrected",
    kind: Kind::Approximation,
    covers: Features::START.and(&[Feature::SeveralClasses, Feature::RenewalArrivals]),
    solver: Solver::Renewal(solve),
};

/// Past this many standard deviations, a few terms of Mills' ratio give the normal tail.
const FAR_TAIL: f64 = 25.0;
/// A moment's integral ends so many standard deviations above the centre. It is split at each of the nearer ones, and
/// at so many halvings of its range.
const DEVIATIONS_TO_END: f64 = 12.0;
const DEVIATIONS_SPLIT: i32 = 8;
const HALVINGS: i32 = 29;
const PANEL_TOLERANCE: f64 = 1e-12;
/// Of the exponential series, where it stands in for a closed form.
const SERIES_TERMS: usize = 69;

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    queue.need_finite_variances()?;
    let variance_of =
        |class: &RenewalClass| class.load * class.service.mean() * (class.gap.scv() + class.service.scv());
    let variance: f64 = queue.classes.iter().map(variance_of).sum();
    assume::need(variance > 0.0, "some randomness")?;

    let initial_work: f64 = queue.classes.iter().map(|class| class.initial as f64 * class.service.mean()).sum();
    let start = queue.setup.map_or(0.0, Dist::mean) + initial_work;
    if queue.setup.is_some_and(|setup| setup.fixed().is_none()) || queue.initial() > 0 {
        writer.set_note(Some("started from the mean of the initial work".into()));
    }

    for (asked, &time) in queue.question.times.iter().enumerate() {
        if time > 0.0 {
            put_rows(queue, Motion { start, descent: 1.0 - queue.load, variance, time }, asked, writer);
        }
    }
    Ok(())
}

fn put_rows(queue: &RenewalQueue, motion: Motion, asked: usize, writer: &mut RowWriter) {
    let question = queue.question;
    let subject = |metric| Subject::of(metric).at_time(asked);
    writer.set((subject(Metric::Idle), Statistic::Mean), motion.idle());
    if !question.observe.has(Metric::W) && !question.observe.has(Metric::Workload) {
        return;
    }

    let mut moments = vec![1.0];
    moments.extend((1..=question.order()).map(|order| motion.moment(order)));
    let work = Marginal::of_moments(moments).with_cdf(move |x, _| Some((1.0 - motion.survival(x)).max(0.0)));
    for group in question.groups() {
        writer.put(subject(Metric::W).for_class(group), &work);
    }
    writer.put(subject(Metric::Workload), &work);
}

/// Regulated Brownian motion at one time.
#[derive(Debug, Clone, Copy)]
struct Motion {
    start: f64,
    /// The drift downwards.
    descent: f64,
    variance: f64,
    time: f64,
}

impl Motion {
    /// Where the motion would be on average, were it not regulated.
    fn free_mean(self) -> f64 {
        self.start - self.descent * self.time
    }

    fn free_deviation(self) -> f64 {
        (self.variance * self.time).sqrt()
    }

    /// The free motion's tail, plus that of its mirror image in 0 times a factor.
    fn survival(self, x: f64) -> f64 {
        let log_factor = -2.0 * self.descent * x / self.variance;
        let mirrored = (x + self.free_mean()) / self.free_deviation();
        // Under overload the factor overflows just where the tail underflows; Mills' ratio joins the two.
        let reflected = if mirrored > FAR_TAIL {
            let density_over_tail = mirrored + 1.0 / (mirrored + 2.0 / mirrored);
            (log_factor - mirrored * mirrored / 2.0).exp() * normal_density(0.0) / density_over_tail
        } else {
            log_factor.exp() * normal_tail(mirrored)
        };
        normal_tail((x - self.free_mean()) / self.free_deviation()) + reflected
    }

    /// By quadrature of the survival function.
    fn moment(self, order: usize) -> f64 {
        let centre = self.free_mean().max(0.0);
        let deviation = self.free_deviation();
        let end = centre + DEVIATIONS_TO_END * deviation;
        let towards_zero = (1..=HALVINGS).map(|halvings| end / 2f64.powi(halvings));
        let about_centre = (-DEVIATIONS_SPLIT..DEVIATIONS_SPLIT).map(|steps| centre + f64::from(steps) * deviation);

        let typical = centre + deviation.min(self.variance / self.descent.abs());
        let tolerance = PANEL_TOLERANCE * typical.powi(order as i32);
        let integrand = |x: f64| order as f64 * x.powi(order as i32 - 1) * self.survival(x);
        quadrature::integrate_split(&integrand, (0.0, end), towards_zero.chain(about_centre), tolerance)
    }

    /// The rate at which the regulator grows, which stands for the chance to be idle.
    fn idle(self) -> f64 {
        let above_zero = self.free_mean() / self.free_deviation();
        self.free_deviation() / self.time * normal_density(above_zero) + self.descent * normal_tail(above_zero)
    }
}

/// E R(t)ⁿ for drift −1 and variance 1, by Theorem 5.1 of Fralix and Riaño (2008) with its missing factor 2ʲ.
pub(crate) fn moment(order: usize, start: f64, time: f64) -> Option<f64> {
    if time == 0.0 {
        return Some(start.powi(order as i32));
    }
    inversion::laplace(&|s| transform_of_moment(order, start, s), time, inversion::FINE, f64::INFINITY)
}

fn transform_of_moment(order: usize, start: f64, s: Complex) -> Complex {
    // The time to descend by x has the transform exp(−decay·x).
    let decay = 2.0 * s / ((1.0 + 2.0 * s).sqrt() + 1.0);
    let ratio = 2.0 / (2.0 + decay);
    let term = |j: usize| 2f64.powi(j as i32) * ratio.powu((order - j) as u32) * integral_to_start(j, decay, start);
    let from_start: Complex = (1..=order).map(term).sum();
    (ratio.powu(order as u32) + from_start) * factorial(order) / (2f64.powi(order as i32) * s)
}

/// ∫₀ˣ (1 − exp(−`decay`·(x − u)))·u^(j − 1)/(j − 1)! du with x = `start`, by its series where the closed form would
/// cancel.
fn integral_to_start(j: usize, decay: Complex, start: f64) -> Complex {
    let exponent = decay * start;
    let term = |k: usize| (-exponent).powi(k as i32 - j as i32) / factorial(k);
    let share = if exponent.norm() < j as f64 + 2.0 {
        -(j + 1..=j + SERIES_TERMS).map(term).sum::<Complex>()
    } else {
        (0..=j).map(term).sum::<Complex>() - (-exponent).exp() * term(0)
    };
    share * start.powi(j as i32)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::laws::testing::{class, erlang, exponential};
    use crate::laws::transient::testing::{solve_at, then};
    use crate::numerics::assert_near;

    /// M/M/1 at a load of 1 has the variance 2 and no drift, so the work is the absolute value of a normal variable.
    #[test]
    fn without_drift_the_wait_is_half_normal() {
        let solved = solve_at(&LAW, &class(&exponential(1.0), &exponential(1.0)), 8.0);
        solved.assert_approximate(then(Metric::W), Statistic::Mean, (32.0 / PI).sqrt(), 1e-11);
        solved.assert_approximate(then(Metric::W), Statistic::Variance, 16.0 - 32.0 / PI, 1e-11);
        solved.assert_approximate(then(Metric::Idle), Statistic::Mean, 1.0 / (8.0 * PI).sqrt(), 1e-14);
    }

    #[test]
    fn with_drift_it_gives_the_independent_values() {
        let system = class(&erlang(2, 1.0 / 0.75), &erlang(2, 1.0)) + "[observe]\ncdf_at = [2]";
        let solved = solve_at(&LAW, &system, 20.0);
        solved.assert_approximate(then(Metric::W), Statistic::Mean, 1.384_673_9, 1e-7);
        solved.assert_approximate(then(Metric::W), Statistic::Cdf(0), 0.758_856_2, 1e-7);
        solved.assert_approximate(then(Metric::Idle), Statistic::Mean, 0.258_986_6, 1e-7);
    }

    #[test]
    fn the_corrected_theorem_gives_the_moments_of_the_transition_law() {
        for (start, time) in [(0.0, 0.5), (1.0, 0.5), (2.0, 4.0), (0.01, 30.0), (20.0, 19.0), (5.0, 0.001)] {
            for order in 1..=6 {
                let right = Motion { start, descent: 1.0, variance: 1.0, time }.moment(order);
                assert_near(moment(order, start, time).unwrap(), right, 1e-6 * right.max(1.0));
            }
        }
    }
}
