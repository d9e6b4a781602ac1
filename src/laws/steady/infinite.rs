//! Infinitely many servers. Nobody waits, and classes do not meet, so each is solved alone.
//!
//! The number present is Poisson for Poisson arrivals. For a fixed service time it is the number of arrivals in that
//! time (Bertsimas and Nakazato 1995, Theorem 1). For phase-type arrivals it follows from equations over the ages of
//! those present, and for Poisson batches it is compound Poisson. Otherwise only its mean is known, by Little's law.

use super::delays::{put_delays, put_seen};
use super::{infinite_ages, infinite_batches};
use crate::laws::counts::Counts;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::laws::{assume, renewal};
use crate::model::{Feature, Features, Subject};
use crate::table::{Kind, Metric};

/// With a fixed service time, each value of the count takes an inversion.
const HIGHEST_LOAD_TO_INVERT: f64 = 300.0;
/// What arrivals see of all classes takes a convolution for each pair of them.
const MOST_CLASSES_TO_ADD: usize = 32;

pub(super) const LAW: Law = Law {
    method: "infinite-server",
    system: "ΣPH/G/∞, ΣMˣ/G/∞ and ΣGI/D/∞; the means of ΣG/G/∞",
    source: "Bertsimas and Nakazato (1995), Theorem 1, and the equations over the age of those present",
    kind: Kind::Exact,
    covers: Features::BURSTS.and(&[Feature::RenewalArrivals, Feature::SeveralClasses, Feature::InfiniteServers]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.servers.is_none(), "infinitely many servers")?;
    let question = queue.question;
    put_times(writer, queue);

    let by_class: Vec<Counts> = queue.classes.iter().map(|class| number_present(class, question.order())).collect();
    for (index, counts) in by_class.iter().enumerate() {
        writer.put(Subject::of(Metric::L).for_class(question.group(index)), &counts.at_random);
        put_seen(writer, question.group(index), &counts.at_arrival);
    }

    let Some(total) = total_present(queue, &by_class) else { return Ok(()) };
    writer.put(Subject::of(Metric::L), &total.at_random);
    put_seen(writer, None, &total.at_arrival);
    if writer.wants(Subject::of(Metric::Idle))
        && let Some(pmf) = total.at_random.probabilities(1)
    {
        writer.put(Subject::of(Metric::Idle), &Marginal::indicator(pmf[0], question.order()));
    }

    let independent: Vec<Marginal> = by_class.into_iter().map(|counts| counts.at_random).collect();
    writer.put_product(Subject::of(Metric::L), &independent);
    Ok(())
}

/// W, S and the mean workload, with the Q of nobody waiting.
fn put_times(writer: &mut RowWriter, queue: &RenewalQueue) {
    let order = queue.question.order();
    let waits = vec![Marginal::zero(order); queue.classes.len()];
    let sojourns: Vec<Marginal> = queue.classes.iter().map(|class| Marginal::of_law(&class.service, order)).collect();
    put_delays(writer, &queue.rates(), &waits, &sojourns);
    for group in queue.question.groups() {
        writer.put(Subject::of(Metric::Q).for_class(group), &Marginal::zero(order));
    }

    let work_left: f64 = queue.classes.iter().map(|class| class.rate * class.service.moment(2) / 2.0).sum();
    let moments = if work_left.is_finite() { vec![1.0, work_left] } else { vec![1.0] };
    writer.put(Subject::of(Metric::Workload), &Marginal::of_moments(moments));
}

fn number_present(class: &RenewalClass, order: usize) -> Counts {
    let mean_alone = || Counts { at_random: Marginal::of_mean(class.load), at_arrival: Marginal::default() };
    whole_distribution(class, order).unwrap_or_else(mean_alone)
}

fn whole_distribution(class: &RenewalClass, order: usize) -> Option<Counts> {
    if class.is_poisson() {
        return Some(poisson_counts(class.load, order));
    }
    if !class.is_renewal() {
        let batch = class.batch.as_ref().filter(|_| class.has_poisson_batches())?;
        return infinite_batches::number_present(1.0 / class.gap.mean(), batch, &class.service, order);
    }
    if let Some(arrivals) = class.gap.phase_type() {
        return infinite_ages::number_present(arrivals, &class.service, order);
    }
    let service_time = class.service.fixed()?;
    if class.load > HIGHEST_LOAD_TO_INVERT && class.gap.fixed().is_none() {
        return None;
    }
    renewal::counts_before(&class.gap, service_time, order)
}

/// Poisson arrivals see time averages.
fn poisson_counts(mean: f64, order: usize) -> Counts {
    let count = Marginal::poisson(mean, order);
    Counts { at_random: count.clone(), at_arrival: count }
}

/// `None` if the classes are too many, or not independent.
fn total_present(queue: &RenewalQueue, by_class: &[Counts]) -> Option<Counts> {
    if queue.is_poisson() {
        return Some(poisson_counts(queue.offered, queue.question.order()));
    }
    // Streams on a lattice that start together stay in step.
    let in_step = queue.classes.iter().filter(|class| class.ordinary && class.gap.is_discrete()).count();
    if in_step > 1 || by_class.len() > MOST_CLASSES_TO_ADD {
        return None;
    }
    let seen_by_each: Vec<Marginal> = (0..by_class.len()).map(|class| sum_seen_by(by_class, Some(class))).collect();
    Some(Counts {
        at_random: sum_seen_by(by_class, None),
        at_arrival: Marginal::mixture(&queue.rates(), &seen_by_each),
    })
}

/// An arrival finds the other classes as they are at a random instant.
fn sum_seen_by(by_class: &[Counts], arriving: Option<usize>) -> Marginal {
    let seen = |class: usize| {
        let counts = &by_class[class];
        if arriving == Some(class) { &counts.at_arrival } else { &counts.at_random }
    };
    let mut sum = seen(0).clone();
    for class in 1..by_class.len() {
        sum = sum.plus_count(seen(class));
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, hyperexponential, of_class, solve_alone};
    use crate::model::Statistic::{Joint, Mean, Pmf, Variance};

    const STATION: &str = "[station]\nservers = 'infinite'\n[observe]\npmf_to = 4\njoint_to = 1";

    #[test]
    fn e3_h2_infinity_matches_values_computed_apart() {
        let solved = solve_alone(&LAW, &(class(&erlang(3, 0.5), &hyperexponential(4.0, 2.0)) + STATION));
        solved.assert_exact(Subject::of(Metric::L), Variance, 5.84967034, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Pmf(4), 0.0429518738, 1e-6);
        solved.assert_exact(Subject::of(Metric::LArrival), Mean, 7.67863487, 1e-6);
    }

    /// The first class has a Poisson count of mean 1. The second has one customer half of the time, and none
    /// at its own arrivals.
    #[test]
    fn the_counts_of_two_classes_add() {
        let solved = solve_alone(&LAW, &(class(&exponential(2.0), "2") + &class("2", "1") + STATION));
        let none_of_first = (-1.0f64).exp();
        solved.assert_exact(of_class(Metric::L, 1), Pmf(1), 0.5, 1e-12);
        solved.assert_exact(Subject::of(Metric::L), Variance, 1.25, 1e-12);
        solved.assert_exact(Subject::of(Metric::L), Joint(1), 0.5 * none_of_first, 1e-12);
        solved.assert_exact(Subject::of(Metric::Idle), Mean, 0.5 * none_of_first, 1e-12);
        solved.assert_exact(Subject::of(Metric::LArrival), Mean, 1.25, 1e-12);
        solved.assert_exact(Subject::of(Metric::Workload), Mean, 1.25, 1e-12);
    }
}
