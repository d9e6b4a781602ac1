//! M/G/1 in which a customer who has been served goes back to the tail of the queue, or leaves with the chance q.
//!
//! The number present is that of M/G/1 in which each customer has all its services in one piece. The time of a passage
//! is not, and its second moment has a formula of its own (Takács 1963).

use super::means::{Means, put_flows, put_means, subject_of};
use crate::dist::{Dist, PhaseType};
use crate::laws::assume;
use crate::laws::counts::Counts;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::laws::view::Network;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Subject};
use crate::numerics::special::binomial;
use crate::numerics::{Complex, moments};
use crate::table::{Kind, Metric};

pub(in crate::laws) const LAW: Law = Law {
    method: "m-g-1-feedback",
    system: "M/G/1 with feedback to the tail of the queue",
    source: "Takács (1963)",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::Routing]),
    solver: Solver::Network(solve),
};

struct Feedback<'a> {
    rate: f64,
    service: &'a Dist,
    /// q.
    leaving: f64,
}

impl Feedback<'_> {
    fn load(&self) -> f64 {
        self.rate * self.service.mean() / self.leaving
    }

    /// Of all the services of a customer: one, and with the chance 1 − q as many again as a newcomer has. It ends
    /// where the moments do.
    fn moments_of_all_services(&self, order: usize) -> Vec<f64> {
        let of_one = self.service.moments(order);
        let mut of_all = vec![1.0];
        for k in 1..of_one.len() {
            let mixed: f64 = (1..k).map(|j| binomial(k, j) * of_one[k - j] * of_all[j]).sum();
            of_all.push((of_one[k] + (1.0 - self.leaving) * mixed) / self.leaving);
        }
        of_all
    }

    /// In the queue where those come in one piece, by Pollaczek and Khinchine.
    fn sojourn_in_one_piece(&self, order: usize) -> Time {
        let Self { rate, leaving, .. } = *self;
        let idle = 1.0 - self.load();
        let of_service = self.moments_of_all_services(order + 1);
        let mut of_wait = vec![1.0];
        for k in 1..of_service.len() - 1 {
            let term = |j: usize| binomial(k, j) * of_service[j + 1] / (j + 1) as f64 * of_wait[k - j];
            of_wait.push(rate / idle * (1..=k).map(term).sum::<f64>());
        }
        let of_sojourn = moments::of_sum(&of_wait, &of_service);

        let service = self.service.clone();
        let transform = move |s: Complex| {
            let of_one = service.transform(s);
            let of_all = leaving * of_one / (1.0 - (1.0 - leaving) * of_one);
            idle * s * of_all / (s - rate + rate * of_all)
        };
        Time::new(transform, 0.0, of_sojourn, Roughness::of([self.service]))
    }

    /// Of the time of a passage.
    fn second_moment(&self) -> f64 {
        let Self { rate, leaving: q, .. } = *self;
        let [b1, b2, b3] = [1, 2, 3].map(|order| self.service.moment(order));
        let a = rate * b1;
        let with_q = 6.0 * (a - 1.0) * b1 * b1 - 6.0 * a * b2 + 3.0 * b2 + rate * b3;
        let without_q = 12.0 * (a - 1.0) * b1 * b1 - 6.0 * a * b2 + 2.0 * rate * a * b3 - 3.0 * (rate * b2).powi(2);
        (q * q - 2.0 * q) * (2.0 * q * with_q - without_q) / (6.0 * (q - a).powi(2) * (q * q - q * (2.0 + a) + a))
    }
}

/// All of those `present` but the one in service.
fn number_waiting(present: &Marginal, idle: f64) -> Marginal {
    let less_one = moments::of_sum(&present.moments, &moments::of_constant(-1.0, present.moments.len()));
    let moment = |(moment, k): (f64, i32)| if k == 0 { 1.0 } else { moment - idle * (-1f64).powi(k) };
    let present = present.clone();
    Marginal::of_moments(less_one.into_iter().zip(0..).map(moment).collect()).with_pmf(move |length| {
        let mut pmf = present.probabilities(length + 1)?.split_off(1);
        *pmf.first_mut()? += idle;
        Some(pmf)
    })
}

fn solve(network: &Network, writer: &mut RowWriter) -> Outcome {
    let class = &network.classes[0];
    let [stage] = &class.route.stages[..] else { return assume::need(false, "one station, under `routing`") };
    let queue = Feedback { rate: class.outside_rate(), service: class.service(stage.station), leaving: stage.exit };
    let order = network.question.order();
    let idle = 1.0 - queue.load();

    let arrivals = PhaseType::in_series(&[queue.rate], &[1.0]);
    let present = Counts::during(&queue.sojourn_in_one_piece(order), &arrivals).at_random;
    let waiting = number_waiting(&present, idle);
    for subject in [subject_of(None, None), subject_of(Some(stage.station), None)] {
        writer.put(subject.with(Metric::L), &present);
        writer.put(subject.with(Metric::Q), &waiting);
        writer.put(subject.with(Metric::Busy), &Marginal::indicator(1.0 - idle, order));
        writer.put(subject.with(Metric::Idle), &Marginal::indicator(idle, order));
    }
    writer.put(Subject::of(Metric::LArrival), &present);
    writer.put(Subject::of(Metric::LDeparture), &present);
    put_flows(writer, network, &[queue.rate]);
    if !present.mean().is_finite() {
        return Ok(());
    }

    let mut of_passage = vec![1.0, present.mean() / queue.rate, queue.second_moment()];
    of_passage.retain(|moment| moment.is_finite());
    writer.put(Subject::of(Metric::S), &Marginal::of_moments(of_passage));
    let mut visits = vec![vec![Means::default()]; network.stations.len()];
    visits[stage.station][0] =
        Means { admitted: queue.rate / queue.leaving, waiting: waiting.mean(), present: present.mean() };
    put_means(writer, network, &[queue.rate], &visits);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::network::testing::{at, stations};
    use crate::laws::testing::{exponential, solve_alone};
    use crate::model::Statistic::{Mean, Pmf, Variance};

    fn system(back: f64, service: &str) -> String {
        let class = format!("[[class]]\narrival = {}\nrouting = {{ a = {{ a = {back} }} }}\n", exponential(4.0));
        format!("{}{class}service = {service}\n[observe]\npmf_to = 2", stations(&[""]))
    }

    /// The services in one piece are exponential with mean 2, so the counts are those of M/M/1 at load 1/2.
    #[test]
    fn exponential_services_give_geometric_counts() {
        let solved = solve_alone(&LAW, &system(0.5, &exponential(1.0)));
        solved.assert_exact(Subject::of(Metric::L), Pmf(2), 0.125, 1e-8);
        solved.assert_exact(at(Metric::Q, 0), Pmf(0), 0.75, 1e-8);
        solved.assert_exact(at(Metric::Q, 0), Variance, 1.25, 1e-12);
        solved.assert_exact(at(Metric::S, 0), Mean, 2.0, 1e-12);
    }

    #[test]
    fn under_a_heavy_tail_the_moments_that_exist_are_given() {
        let solved =
            |shape: f64| solve_alone(&LAW, &system(0.5, &format!("{{ dist = 'pareto', mean = 1, shape = {shape} }}")));
        // One service has the second moment 4/3, so all of a customer's have 20/3.
        solved(3.0).assert_exact(Subject::of(Metric::Q), Mean, 20.0 / 3.0 / 16.0, 1e-12);
        assert!(solved(3.0).row(Subject::of(Metric::S), Variance).is_none());
        assert!(solved(1.5).row(Subject::of(Metric::L), Mean).is_none());
        solved(1.5).assert_exact(Subject::of(Metric::L), Pmf(0), 0.5, 1e-6);
    }

    /// M/D/1 at load 1/2 with services of 2: the wait has the mean 1 and the second moment 10/3.
    #[test]
    fn without_feedback_the_passage_is_that_of_the_plain_queue() {
        solve_alone(&LAW, &system(0.0, "2")).assert_exact(Subject::of(Metric::S), Variance, 7.0 / 3.0, 1e-12);
    }
}
