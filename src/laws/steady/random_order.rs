//! Service in random order with Poisson arrivals, at one server or with exponential service.
//!
//! The mean wait is that of service in order, and the second moment is greater by the factor 2 / (2 − ρ) (Kingman 1962
//! for M/G/1; Riordan 1953 for M/M/c). A wait does not depend on the customer's own class or service.

use super::delays::put_delays;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::erlang::erlang_c;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Features};
use crate::numerics::moments;
use crate::table::Kind;

pub(super) const LAW: Law = Law {
    method: "random-order",
    system: "ΣM/G/1 and M/M/c in random order: two moments of the times",
    source: "Kingman (1962); Riordan (1953)",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::RandomOrder, Feature::SeveralClasses, Feature::SeveralServers]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.discipline == Discipline::Random, "service in random order")?;
    let [mean, mean_square] = moments_in_order(queue)?;
    let all = [1.0, mean, mean_square * 2.0 / (2.0 - queue.load)];
    let wait = Marginal::of_moments(all.into_iter().take_while(|moment| moment.is_finite()).collect());

    let sojourn =
        |class: &RenewalClass| Marginal::of_moments(moments::of_sum(&wait.moments, &class.service.moments(2)));
    let sojourns: Vec<Marginal> = queue.classes.iter().map(sojourn).collect();
    put_delays(writer, &queue.rates(), &vec![wait.clone(); sojourns.len()], &sojourns);
    Ok(())
}

/// E W and E W², first come first served.
fn moments_in_order(queue: &RenewalQueue) -> Outcome<[f64; 2]> {
    let servers = queue.server_count();
    if servers == 1 {
        let brought = |order| queue.classes.iter().map(|class| class.rate * class.service.moment(order)).sum::<f64>();
        let mean = brought(2) / (2.0 * (1.0 - queue.load));
        return Ok([mean, 2.0 * mean * mean + brought(3) / (3.0 * (1.0 - queue.load))]);
    }
    let service = &queue.classes[0].service;
    let is_alike = queue.classes.iter().all(|class| class.service.is_same_as(service));
    assume::need(is_alike && service.is_exponential(), "one server, or one exponential service law")?;
    let wait_if_any = service.mean() / (servers as f64 - queue.offered);
    let mean = erlang_c(servers, queue.offered) * wait_if_any;
    Ok([mean, 2.0 * mean * wait_if_any])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential, solve_alone};
    use crate::model::{Statistic, Subject};
    use crate::table::Metric;

    /// In M/M/2 at a load of 1/2, a third wait, for a mean time of 1.
    #[test]
    fn two_servers_have_the_mean_of_service_in_order_and_a_larger_second_moment() {
        let scenario = class(&exponential(1.0), &exponential(1.0)) + "[station]\nservers = 2\ndiscipline = 'random'";
        let solved = solve_alone(&LAW, &scenario);
        solved.assert_exact(Subject::of(Metric::W), Statistic::Mean, 1.0 / 3.0, 1e-12);
        solved.assert_exact(Subject::of(Metric::W), Statistic::Variance, 8.0 / 9.0 - 1.0 / 9.0, 1e-12);
    }
}
