//! The papers' asymptotic method, `dl`: the distributional laws with the renewal kernels replaced by their forms
//! for large times.
//!
//! The generating function of the arrivals in a time t becomes exp(−t·f(z)), where f needs only the rate and the scv of
//! the stream (Bertsimas and Nakazato 1995; Bertsimas and Mourtzinou 1993, 1996). That is exact for Poisson arrivals.

mod fifo;

use std::ops::Range;

use super::delays::{put_mean_delays, put_mean_waits, put_seen};
use super::polling;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::conservation::Region;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Features, Preemption, PriorityOrder, Subject, Visit};
use crate::numerics::quadrature;
use crate::table::{Kind, Metric};

/// The integral of a squared survival function is split at the mean times these powers of 2.
const OCTAVES: Range<i32> = -20..60;
const NEGLIGIBLE_SURVIVAL: f64 = 1e-10;
const INTEGRAL_TOLERANCE: f64 = 1e-12;

pub(super) const LAW: Law = Law {
    method: "dl",
    system: "ΣGI/G/1 under FIFO, priority, polling and vacations; GI/D/s; GI/G/∞",
    source: "Bertsimas and Nakazato (1995), equations 19–21 and 30; \
             Bertsimas and Mourtzinou (1993, equations 31–47; 1996, Theorems 5 and 6)",
    kind: Kind::Approximation,
    covers: Features::of(&[
        Feature::RenewalArrivals,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Priority,
        Feature::PriorityOrders,
        Feature::Resume,
        Feature::Polling,
        Feature::Switchovers,
        Feature::Vacations,
        Feature::GatedVisits,
    ]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    queue.need_finite_variances()?;
    writer.exact_if(queue.is_poisson() && queue.servers.is_none_or(|servers| servers == 1));
    match queue.servers {
        None => {
            infinite_servers(queue, writer);
            return Ok(());
        }
        Some(1) => one_server(queue, writer)?,
        Some(servers) => several_servers(queue, servers, writer)?,
    }
    put_mean_seen(writer, queue);
    Ok(())
}

fn one_server(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    if queue.vacation.is_some() || queue.discipline == Discipline::Polling {
        return polling::solve(queue, writer);
    }
    if queue.discipline == Discipline::Priority {
        return priority(queue, writer);
    }
    fifo::solve(queue, writer);
    Ok(())
}

/// Each order of priority gives a vertex of the achievable region.
fn priority(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    // Even a vacation of no length closes a gate.
    assume::need(queue.visit == Visit::Exhaustive, "priority without gated visits")?;
    let count = queue.classes.len();
    let region = Region::of(queue);
    let order_of_classes = [PriorityOrder { probability: 1.0, order: (0..count).collect() }];
    let orders = if queue.orders.is_empty() { &order_of_classes } else { queue.orders };

    let mut waits = vec![0.0; count];
    let mut sojourns = vec![0.0; count];
    for PriorityOrder { probability, order } in orders {
        let unserved = region.vertex(order);
        let mut load_above = 0.0;
        for &index in order {
            let RenewalClass { service, load, .. } = &queue.classes[index];
            // With preemption the vertex also holds the time lost after service has started.
            let stretch = if queue.preemption == Preemption::Resume { 1.0 / (1.0 - load_above) } else { 1.0 };
            let wait = unserved[index] - (stretch - 1.0) * service.moment(2) / (2.0 * service.mean());
            waits[index] += probability * wait;
            sojourns[index] += probability * (wait + stretch * service.mean());
            load_above += load;
        }
    }
    put_mean_delays(writer, queue, &waits, &sojourns);
    Ok(())
}

/// GI/D/s, in which each server sees every s-th arrival.
fn several_servers(queue: &RenewalQueue, servers: usize, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.classes.len() == 1, "one class at several servers")?;
    let class = queue.only_class();
    assume::need(class.service.fixed().is_some(), "one server, infinitely many, or a fixed service time")?;
    let free = 1.0 - queue.load;
    let wait = queue.load * (class.gap.scv() - servers as f64 * free) / (2.0 * class.rate * free);
    put_mean_waits(writer, queue, &[wait]);
    Ok(())
}

/// What a class's arrivals find, where it is served in order.
fn put_mean_seen(writer: &mut RowWriter, queue: &RenewalQueue) {
    for (index, class) in queue.classes.iter().enumerate() {
        let group = queue.question.group(index);
        if let Some(present) = writer.mean_of(Subject::of(Metric::L).for_class(group)) {
            put_seen(writer, group, &Marginal::of_mean(present + (class.gap.scv() - 1.0) / 2.0));
        }
    }
}

/// The variance of L is ρ + λ·(scv − 1)·∫P(X > x)² dx for each class.
fn infinite_servers(queue: &RenewalQueue, writer: &mut RowWriter) {
    let variance_of =
        |class: &RenewalClass| class.load + class.rate * (class.gap.scv() - 1.0) * mean_of_shorter(&class.service);
    let variances: Vec<f64> = queue.classes.iter().map(variance_of).collect();

    for group in queue.question.groups() {
        let members = queue.question.members(group);
        let mean: f64 = queue.classes[members.clone()].iter().map(|class| class.load).sum();
        let variance: f64 = variances[members].iter().sum();
        let moments = vec![1.0, mean, variance + mean * mean];
        writer.put(Subject::of(Metric::L).for_class(group), &Marginal::of_moments(moments));
    }
}

/// The mean of the shorter of two independent times with this law.
fn mean_of_shorter(law: &Dist) -> f64 {
    let octaves = OCTAVES.map(|octave| law.mean() * 2f64.powi(octave));
    let breaks = octaves.chain(law.values()).chain(law.corners());
    let range = (0.0, law.upper_quantile(NEGLIGIBLE_SURVIVAL));
    quadrature::integrate_split(&|x| law.survival(x).powi(2), range, breaks, INTEGRAL_TOLERANCE * law.mean())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, hyperexponential, of_class, solve_alone};
    use crate::model::Statistic::{Cdf, Joint, Mean, Pmf, Variance};

    #[test]
    fn for_poisson_classes_at_one_fifo_server_all_is_exact() {
        let classes = class(&exponential(4.0), &exponential(1.0)).repeat(2);
        let solved = solve_alone(&LAW, &(classes + "[observe]\ncdf_at = [2]\npmf_to = 2\njoint_to = 1"));
        solved.assert_exact(of_class(Metric::W, 0), Cdf(0), 1.0 - 0.5 * (-1.0f64).exp(), 1e-6);
        solved.assert_exact(of_class(Metric::L, 0), Pmf(1), 2.0 / 9.0, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Pmf(2), 0.125, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Joint(3), 0.0625, 1e-6);
    }

    #[test]
    fn for_renewal_arrivals_at_one_fifo_server_it_matches_values_computed_apart() {
        let solved =
            solve_alone(&LAW, &(class(&hyperexponential(1.0, 1.5), &erlang(2, 0.9)) + "[observe]\npmf_to = 10"));
        solved.assert_approximate(Subject::of(Metric::Q), Mean, 8.325, 1e-9);
        solved.assert_approximate(Subject::of(Metric::Q), Pmf(10), 0.0318630289, 1e-7);
        solved.assert_approximate(Subject::of(Metric::L), Pmf(1), 0.078890625, 1e-7);
    }

    #[test]
    fn the_second_moment_of_the_count_is_right_for_m_m_1() {
        let solved = solve_alone(&LAW, &class(&exponential(1.25), &exponential(1.0)));
        solved.assert_exact(Subject::of(Metric::L), Variance, 20.0, 1e-9);
    }

    /// Each class has the load ¼ and the residual work ¼.
    #[test]
    fn for_poisson_priority_it_gives_the_means_of_cobham() {
        let scenario = class(&exponential(4.0), &exponential(1.0)).repeat(2) + "[station]\ndiscipline = 'priority'\n";
        let solved = solve_alone(&LAW, &scenario);
        solved.assert_exact(of_class(Metric::W, 0), Mean, 0.5 / 0.75, 1e-12);
        solved.assert_exact(of_class(Metric::W, 1), Mean, 0.5 / (0.75 * 0.5), 1e-12);

        let with_resume = solve_alone(&LAW, &(scenario.clone() + "preemption = 'resume'"));
        with_resume.assert_exact(of_class(Metric::W, 0), Mean, 0.25 / 0.75, 1e-12);
        with_resume.assert_exact(of_class(Metric::S, 1), Mean, 0.5 / (0.75 * 0.5) + 1.0 / 0.75, 1e-12);

        let gated = solve_alone(&LAW, &(scenario + "vacation = 0\nvisit = 'gated'"));
        assert_eq!(gated.declined(), Some("it needs priority without gated visits"));
    }

    #[test]
    fn for_many_servers_it_matches_values_computed_apart() {
        let three = solve_alone(&LAW, &(class(&erlang(2, 1.0), "2.7") + "[station]\nservers = 3"));
        three.assert_approximate(Subject::of(Metric::W), Mean, 0.9, 1e-9);

        let scenario = class(&erlang(3, 0.5), &hyperexponential(4.0, 2.0)) + "[station]\nservers = 'infinite'";
        solve_alone(&LAW, &scenario).assert_approximate(Subject::of(Metric::L), Variance, 52.0 / 9.0, 1e-8);
    }
}
