//! ΣM/G/1 under shortest job first (Phipps 1956) and shortest remaining time (Schrage and Miller 1966).
//!
//! A job of size x waits as a class of priority does: behind the load ρ(x) = λ·E[B; B ≤ x] that it finds, and the load
//! of strictly shorter jobs that come later. A longer job delays it by what is left of its service, of which under
//! preemption only the last x counts. Once begun, a job with u left is interrupted by those shorter than u. The two
//! moments for each size are then averaged by the law of the class.

use std::iter::successors;

use super::delays::put_delays;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::RenewalQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Features};
use crate::numerics::piecewise::{Piecewise, nodes};
use crate::numerics::{effort, moments};
use crate::table::Kind;

pub(super) const LAW: Law = Law {
    method: "by-size",
    system: "ΣM/G/1 under shortest job first or shortest remaining time: two moments of the times",
    source: "Phipps (1956); Schrage and Miller (1966)",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::ShortestJob, Feature::ShortestRemaining, Feature::SeveralClasses]),
    solver: Solver::Renewal(solve),
};

/// Sizes are followed from this share of the least mean, until a longer one has this chance.
const SHORTEST: f64 = 1e-10;
const NEGLIGIBLE_LIGHT_TAIL: f64 = 1e-22;
const NEGLIGIBLE_HEAVY_TAIL: f64 = 1e-60;
/// A moment is given if the tail index is so many times its order, which leaves 10⁻¹⁰ of it past the longest size.
const TAIL_MARGIN: f64 = 1.2;
/// Past the rounding within which two sizes are the same.
const JUST_SHORTER: f64 = 1.0 - 1e-11;
const TOLERANCE: f64 = 1e-14;
const EFFORT_PER_LAW: f64 = 200.0;

/// Poisson arrivals at this rate, with sizes of this law.
#[derive(Clone, Copy)]
pub(in crate::laws) struct Jobs<'a> {
    pub rate: f64,
    pub size: &'a Dist,
}

/// The moments from order 0, as far as they are known.
pub(in crate::laws) struct SizedDelays {
    pub wait: Vec<f64>,
    pub sojourn: Vec<f64>,
}

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let preempts = queue.discipline == Discipline::ShortestRemaining;
    assume::need(preempts || queue.discipline == Discipline::ShortestJob, "an order by size")?;
    let classes: Vec<Jobs> =
        queue.classes.iter().map(|class| Jobs { rate: class.rate, size: &class.service }).collect();

    let delays = delays_by_size(&classes, preempts)?;
    let waits: Vec<Marginal> = delays.iter().map(|delays| Marginal::of_moments(delays.wait.clone())).collect();
    let sojourns: Vec<Marginal> = delays.iter().map(|delays| Marginal::of_moments(delays.sojourn.clone())).collect();
    put_delays(writer, &queue.rates(), &waits, &sojourns);
    Ok(())
}

/// By class, for a load below 1.
pub(in crate::laws) fn delays_by_size(classes: &[Jobs], preempts: bool) -> Outcome<Vec<SizedDelays>> {
    let tail_index = classes.iter().map(|class| class.size.tail_index()).fold(f64::INFINITY, f64::min);
    let has_moment = |order: f64| if preempts { tail_index >= TAIL_MARGIN * order } else { tail_index > order + 1.0 };
    let orders = 1 + [1.0, 2.0].into_iter().take_while(|&order| has_moment(order)).count();

    let sizes = Sizes::new(classes)?;
    let service = preempts.then(|| InterruptedService::new(&sizes)).transpose()?;
    let of_class = |class: &Jobs| {
        let mut delays = SizedDelays { wait: vec![0.0; orders], sojourn: vec![0.0; orders] };
        for Size { size, weight, is_fixed } in sizes.rule_for(class.size)? {
            let wait = sizes.wait(size, is_fixed, preempts);
            let in_service = service.as_ref().map_or([1.0, size, size * size], |service| service.moments(size));
            let sojourn = moments::of_sum(&wait, &in_service);
            for order in 0..orders {
                delays.wait[order] += weight * wait[order];
                delays.sojourn[order] += weight * sojourn[order];
            }
        }
        assume::effort_left()?;
        assume::check(delays.wait[0], 1.0, "the total probability")?;
        Ok(delays)
    };
    classes.iter().map(of_class).collect()
}

/// A node of a rule for the expectation over a law.
struct Size {
    size: f64,
    weight: f64,
    /// Whether others can have this very size.
    is_fixed: bool,
}

/// The sizes of all classes together.
struct Sizes<'a> {
    classes: &'a [Jobs<'a>],
    shortest: f64,
    /// For k from 1 to 3, the functions whose integrals up to x are λ·E min(B, x)ᵏ.
    truncated: [Piecewise; 3],
}

fn follow(function: &dyn Fn(f64) -> f64, edges: &[f64], tolerance: f64) -> Outcome<Piecewise> {
    Piecewise::new(function, edges, tolerance).ok_or_else(Decline::too_slow)
}

/// The rate of the jobs that are longer than `size`.
fn rate_above(classes: &[Jobs], size: f64) -> f64 {
    effort::spend(EFFORT_PER_LAW * classes.len() as f64);
    classes.iter().map(|class| class.rate * class.size.survival(size)).sum()
}

impl<'a> Sizes<'a> {
    fn new(classes: &'a [Jobs<'a>]) -> Outcome<Self> {
        let laws = || classes.iter().flat_map(|class| class.size.components()).map(|(_, law)| law);
        let longest_of = |law: &Dist| {
            law.upper_quantile(if law.decay_rate() > 0.0 { NEGLIGIBLE_LIGHT_TAIL } else { NEGLIGIBLE_HEAVY_TAIL })
        };
        let longest = laws().map(longest_of).fold(0.0, f64::max);
        let least_mean = laws().map(Dist::mean).filter(|&mean| mean > 0.0).fold(longest, f64::min);
        let shortest = SHORTEST * least_mean;

        let mut edges: Vec<f64> =
            successors(Some(shortest), |size| Some(2.0 * size)).take_while(|&size| size < longest).collect();
        edges.extend(laws().flat_map(|law| law.values().chain(law.corners())).chain([0.0, longest]));
        edges.sort_by(f64::total_cmp);
        edges.dedup();

        let power = |order: i32| {
            let slope = |size: f64| f64::from(order) * size.powi(order - 1) * rate_above(classes, size);
            let whole_by_means: f64 = classes.iter().map(|class| class.rate * class.size.mean().powi(order)).sum();
            follow(&slope, &edges, TOLERANCE * whole_by_means)
        };
        Ok(Self { classes, shortest, truncated: [power(1)?, power(2)?, power(3)?] })
    }

    /// λ·E min(B, `size`)ᵏ.
    fn truncated(&self, order: usize, size: f64) -> f64 {
        self.truncated[order - 1].integral_below(size)
    }

    /// λ·E[Bᵏ; B ≤ `size`].
    fn up_to(&self, order: usize, size: f64) -> f64 {
        self.truncated(order, size) - size.powi(order as i32) * rate_above(self.classes, size)
    }

    /// E Wᵏ from k = 0 for a job of this size (Kesten and Runnenburg 1957).
    fn wait(&self, size: f64, is_fixed: bool, preempts: bool) -> [f64; 3] {
        let met = |order: usize| match preempts {
            true => self.truncated(order, size),
            false => self.classes.iter().map(|class| class.rate * class.size.moment(order)).sum(),
        };
        let just_shorter = if is_fixed { JUST_SHORTER * size } else { size };
        let free_of_found = 1.0 - self.up_to(1, size);
        let free_of_later = 1.0 - self.up_to(1, just_shorter);

        let mean = met(2) / (2.0 * free_of_found * free_of_later);
        let of_residual = met(3) / (3.0 * free_of_later.powi(2) * free_of_found);
        let of_found = self.up_to(2, size) / (free_of_found * free_of_later);
        let of_later = self.up_to(2, just_shorter) / free_of_later.powi(2);
        [1.0, mean, of_residual + mean * (of_found + of_later)]
    }

    /// Its panels follow the law's density, and the steep rise of the waits where the load runs out.
    fn rule_for(&self, law: &Dist) -> Outcome<Vec<Size>> {
        let mut rule: Vec<Size> =
            law.fixed_values().map(|(size, weight)| Size { size, weight, is_fixed: true }).collect();
        if law.is_discrete() {
            return Ok(rule);
        }
        let fixed_below: f64 = rule.iter().filter(|node| node.size <= self.shortest).map(|node| node.weight).sum();
        rule.push(Size {
            size: self.shortest,
            weight: 1.0 - law.survival(self.shortest) - fixed_below,
            is_fixed: false,
        });

        let mut edges = self.truncated[0].edges();
        edges.retain(|&edge| edge >= self.shortest);
        let crowded = |size: f64| law.density(size) / (1.0 - self.up_to(1, size)).powi(2);
        let edges = follow(&crowded, &edges, TOLERANCE)?.edges();
        rule.extend(nodes(&edges).map(|(size, width)| Size {
            size,
            weight: width * law.density(size),
            is_fixed: false,
        }));
        rule.retain(|node| node.weight != 0.0);
        Ok(rule)
    }
}

/// The time from the first start to the end, under preemption.
struct InterruptedService {
    /// What a unit of service adds to its mean and to its variance, by the size that is left.
    mean: Piecewise,
    variance: Piecewise,
}

impl InterruptedService {
    fn new(sizes: &Sizes) -> Outcome<Self> {
        let edges = sizes.truncated[0].edges();
        let scale = sizes.shortest / SHORTEST;
        let stretch = |left: f64| 1.0 / (1.0 - sizes.up_to(1, left));
        let mean = follow(&stretch, &edges, TOLERANCE * scale)?;
        let variance = follow(&|left| sizes.up_to(2, left) * stretch(left).powi(3), &edges, TOLERANCE * scale * scale)?;
        Ok(Self { mean, variance })
    }

    fn moments(&self, size: f64) -> [f64; 3] {
        let mean = self.mean.integral_below(size);
        [1.0, mean, self.variance.integral_below(size) + mean * mean]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::steady::priority;
    use crate::laws::testing::{class, exponential, of_class, solve_alone};
    use crate::model::{Statistic, Subject};
    use crate::table::Metric;

    #[test]
    fn two_fixed_sizes_without_preemption_are_two_classes_of_priority() {
        let classes = class(&exponential(2.5), "1") + &class(&exponential(7.0), "3");
        let by_priority = solve_alone(&priority::LAW, &format!("{classes}[station]\ndiscipline = 'priority'"));
        let by_size = solve_alone(&LAW, &format!("{classes}[station]\ndiscipline = 'sjf'"));
        for subject in [of_class(Metric::W, 0), of_class(Metric::W, 1), Subject::of(Metric::S)] {
            for statistic in [Statistic::Mean, Statistic::Variance] {
                by_size.assert_exact(subject, statistic, by_priority.row(subject, statistic).unwrap().value, 1e-9);
            }
        }
    }

    #[test]
    fn jobs_of_one_size_never_preempt_and_are_served_in_order() {
        let solved = solve_alone(&LAW, &(class(&exponential(2.0), "1") + "[station]\ndiscipline = 'srpt'"));
        solved.assert_exact(Subject::of(Metric::W), Statistic::Mean, 0.5, 1e-12);
        solved.assert_exact(Subject::of(Metric::S), Statistic::Variance, 0.25 + 1.0 / 3.0, 1e-12);
    }

    #[test]
    fn under_preemption_the_mean_sojourn_needs_no_variance_of_the_sizes() {
        let pareto = class(&exponential(2.0), "{ dist = 'pareto', mean = 1, shape = 1.5 }");
        let solved = solve_alone(&LAW, &(pareto + "[station]\ndiscipline = 'srpt'"));
        let mean = solved.row(Subject::of(Metric::S), Statistic::Mean).unwrap().value;
        let under_processor_sharing = 2.0;
        assert!(1.0 < mean && mean < under_processor_sharing, "{mean}");
        assert!(solved.row(Subject::of(Metric::S), Statistic::Variance).is_none());
    }
}
