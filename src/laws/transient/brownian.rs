//! Regulated Brownian motion: the heavy-traffic approximation `ht`, and its moments from any start.

use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::RenewalQueue;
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
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::RenewalArrivals,
        Feature::OrdinaryStart,
        Feature::InitialCustomers,
        Feature::Setup,
    ]),
    solver: Solver::Renewal(solve),
};

#[derive(Debug, Clone, Copy)]
struct Motion {
    start: f64,
    /// The drift downwards.
    descent: f64,
    variance: f64,
    time: f64,
}

impl Motion {
    fn spread(self) -> f64 {
        (self.variance * self.time).sqrt()
    }

    fn survival(self, x: f64) -> f64 {
        let free = self.start - self.descent * self.time;
        let (exponent, mirrored) = (-2.0 * self.descent * x / self.variance, (x + free) / self.spread());
        // Under overload the factor overflows just where the tail underflows; Mills' ratio joins the two.
        let reflected = match mirrored > 25.0 {
            true => {
                (exponent - mirrored * mirrored / 2.0).exp() * normal_density(0.0)
                    / (mirrored + 1.0 / (mirrored + 2.0 / mirrored))
            }
            false => exponent.exp() * normal_tail(mirrored),
        };
        normal_tail((x - free) / self.spread()) + reflected
    }

    fn moment(self, order: usize) -> f64 {
        let centre = (self.start - self.descent * self.time).max(0.0);
        let end = centre + 12.0 * self.spread();
        let breaks =
            (1..30).map(|octave| end / 2f64.powi(octave)).chain((-8..8).map(|k| centre + f64::from(k) * self.spread()));
        let scale = (centre + self.spread().min(self.variance / self.descent.abs())).powi(order as i32);
        quadrature::integrate_split(
            &|x| order as f64 * x.powi(order as i32 - 1) * self.survival(x),
            (0.0, end),
            breaks,
            1e-12 * scale,
        )
    }

    /// The rate at which the regulator grows, which stands for the chance to be idle.
    fn idle(self) -> f64 {
        let above = (self.start - self.descent * self.time) / self.spread();
        self.spread() / self.time * normal_density(above) + self.descent * normal_tail(above)
    }
}

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    queue.need_finite_variances()?;
    let classes = || queue.classes.iter();
    let variance: f64 =
        classes().map(|class| class.load * class.service.mean() * (class.gap.scv() + class.service.scv())).sum();
    assume::need(variance > 0.0, "some randomness")?;
    let start = queue.setup.map_or(0.0, |setup| setup.mean())
        + classes().map(|class| class.initial as f64 * class.service.mean()).sum::<f64>();
    if queue.setup.is_some_and(|setup| setup.fixed().is_none()) || queue.initial() > 0 {
        writer.set_note(Some("started from the mean of the initial work".into()));
    }
    for (index, &time) in queue.question.times.iter().enumerate().filter(|time| *time.1 > 0.0) {
        let (motion, subject) =
            (Motion { start, descent: 1.0 - queue.load, variance, time }, |metric| Subject::of(metric).at_time(index));
        writer.set((subject(Metric::Idle), Statistic::Mean), motion.idle());
        if queue.question.observe.has(Metric::W) || queue.question.observe.has(Metric::Workload) {
            let moments = [1.0]
                .into_iter()
                .chain((1..=queue.question.observe.order()).map(|order| motion.moment(order)))
                .collect();
            let wait = Marginal::of_moments(moments).with_cdf(move |x, _| Some((1.0 - motion.survival(x)).max(0.0)));
            queue
                .question
                .groups()
                .into_iter()
                .for_each(|group| writer.put(subject(Metric::W).for_class(group), &wait));
            writer.put(subject(Metric::Workload), &wait);
        }
    }
    Ok(())
}

/// E R(t)ⁿ for drift −1 and variance 1, by Theorem 5.1 of Fralix and Riaño (2008) with its missing factor 2ʲ.
pub(crate) fn moment(order: usize, start: f64, time: f64) -> Option<f64> {
    let transform = |s: Complex| {
        let rate = 2.0 * s / ((1.0 + 2.0 * s).sqrt() + 1.0);
        let (idle, reach) = (2.0 / (2.0 + rate), rate * start);
        // ∫₀ˣ (1 − exp(−r(x − u)))·u^(j − 1)/(j − 1)! du, by its series where the closed form would cancel.
        let integral = |j: usize| {
            let term = |k: usize| (-reach).powi(k as i32 - j as i32) / factorial(k);
            let share: Complex = if reach.norm() < j as f64 + 2.0 {
                -(j + 1..j + 70).map(term).sum::<Complex>()
            } else {
                (0..=j).map(term).sum::<Complex>() - (-reach).exp() * term(0)
            };
            share * start.powi(j as i32)
        };
        let sum: Complex = (1..=order).map(|j| 2f64.powi(j as i32) * idle.powu((order - j) as u32) * integral(j)).sum();
        (idle.powu(order as u32) + sum) * factorial(order) / (2f64.powi(order as i32) * s)
    };
    if time == 0.0 {
        Some(start.powi(order as i32))
    } else {
        inversion::laplace(&transform, time, inversion::FINE, f64::INFINITY)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corrected_theorem_gives_the_moments_of_the_transition_law() {
        for (start, time) in [(0.0, 0.5), (1.0, 0.5), (2.0, 4.0), (0.01, 30.0), (20.0, 19.0), (5.0, 0.001)] {
            for order in 1..=6 {
                let right = Motion { start, descent: 1.0, variance: 1.0, time }.moment(order);
                crate::numerics::assert_near(moment(order, start, time).unwrap(), right, 1e-6 * right.max(1.0));
            }
        }
    }
}
