//! The pointwise stationary approximation (Green and Kolesar 1991).
//!
//! It has no state: each instant gets the steady state of M/M/c with the rates then in force. The wait is scaled by
//! Allen and Cunneen's factor, the mean of the scvs of arrivals and of service.

use super::pooled::{Pooled, PooledMeans};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::erlang::erlang_c;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::VaryingQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Statistic, Subject};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "psa",
    system: "ΣGI(t)/G(t)/c: the steady state of the rates at each instant",
    source: "Green and Kolesar (1991), with Allen and Cunneen's factor unless the system is M/M/c",
    kind: Kind::Approximation,
    // A steady state has forgotten how the system starts.
    covers: Features::START.and(&[
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::RenewalArrivals,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtArrival,
        Feature::ServiceScheduleAtStart,
    ]),
    solver: Solver::Varying(solve),
};

/// A load that differs from 1 by rounding alone is 1.
const SATURATED: f64 = 1.0 - 1e-9;
const OVERLOADED: Decline = Decline::NoValue("the load at that instant is 1 or more");

fn solve(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.constant_load.is_none(), "input that varies in time")?;
    queue.need_finite_variances()?;
    for (asked, &time) in queue.question.times.iter().enumerate() {
        put_steady_state(queue, &Pooled::at(queue, time), asked, writer);
    }
    Ok(())
}

fn put_steady_state(queue: &VaryingQueue, input: &Pooled, asked: usize, writer: &mut RowWriter) {
    let subject = |metric| Subject::of(metric).at_time(asked);
    let offered = input.rate * input.mean_service;
    if offered >= queue.capacity() * SATURATED {
        for metric in PooledMeans::METRICS {
            writer.withhold((subject(metric), Statistic::Mean), OVERLOADED);
        }
        return;
    }

    let chance_to_wait = queue.servers.map_or(0.0, |servers| erlang_c(servers, offered));
    let wait_if_any = input.mean_service * input.variability / (queue.capacity() - offered);
    let wait = chance_to_wait * wait_if_any;
    let sojourn = wait + input.mean_service;
    let waiting = input.rate * chance_to_wait * wait_if_any;
    PooledMeans { wait, sojourn, present: input.rate * sojourn, waiting }.put(writer, asked);

    let survival = move |x: f64| if wait_if_any > 0.0 { chance_to_wait * (-x / wait_if_any).exp() } else { 0.0 };
    writer.put(subject(Metric::W), &Marginal::of_mean(wait).with_cdf(move |x, _| Some(1.0 - survival(x))));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential};
    use crate::laws::transient::testing::{solve_at, then};

    /// The rate is 1 until time 5, and then 2.
    fn two_servers(service: &str) -> String {
        let arrival = "{ dist = 'exponential', rate = { times = [0, 5], values = [1, 2] } }";
        format!("[station]\nservers = 2\n{}[observe]\ncdf_at = [1]", class(arrival, service))
    }

    /// At a load of ½, a third of the customers of M/M/2 wait.
    #[test]
    fn each_instant_has_the_values_of_erlang_c() {
        let solved = solve_at(&LAW, &two_servers(&exponential(1.0)), 3.0);
        solved.assert_approximate(then(Metric::W), Statistic::Mean, 1.0 / 3.0, 1e-14);
        solved.assert_approximate(then(Metric::L), Statistic::Mean, 4.0 / 3.0, 1e-14);
        solved.assert_approximate(then(Metric::W), Statistic::Cdf(0), 1.0 - (-1f64).exp() / 3.0, 1e-14);
    }

    #[test]
    fn erlang_2_service_leaves_three_quarters_of_the_queue() {
        let solved = solve_at(&LAW, &two_servers(&erlang(2, 1.0)), 3.0);
        solved.assert_approximate(then(Metric::Q), Statistic::Mean, 0.25, 1e-14);
    }

    #[test]
    fn an_instant_at_a_load_of_1_has_no_value() {
        let solved = solve_at(&LAW, &two_servers(&exponential(1.0)), 6.0);
        assert_eq!(solved.declined(), Some("the load at that instant is 1 or more"));
    }
}
