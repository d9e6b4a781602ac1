//! PH(t)/PH(t)/c by the forward equations of its Markov chain, also with batches and Markovian arrivals.
//!
//! The state is the arrival phase, the number present, and how many servers are in each service phase. Its
//! probabilities follow p′ = p·Q(t). Pieces of constant rate are uniformized (Jensen 1953), and the others integrated
//! with step control. A customer's times are those to absorption from the state that it finds.

mod forward;
mod rows;
mod states;
mod tagged;

use forward::{Chain, SPARE_LEVELS, largest_batch};
use states::Servers;

use super::phases::{Phases, arrival_phases_at_start, interarrival_laws};
use super::timeline::stops;
use crate::dist::PhaseType;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::view::{VaryingClass, VaryingQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::table::Kind;

pub(super) const LAW: Law = Law {
    method: "phase-chain",
    system: "PH(t)/PH(t)/c FIFO, with initial customers, batches and MAP arrivals",
    source: "the forward equations, by uniformization (Jensen 1953)",
    kind: Kind::Exact,
    covers: Features::BURSTS.and(&[
        Feature::SeveralServers,
        Feature::RenewalArrivals,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtStart,
        Feature::OrdinaryStart,
        Feature::InitialCustomers,
    ]),
    solver: Solver::Varying(solve),
};

const MOST_PHASES: f64 = 1000.0;
/// About the operations that one step takes for each state and each pair of phases.
const OPERATIONS_PER_STATE: usize = 3;

fn solve(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    let horizon = queue.question.horizon();
    let mut chain = chain_at_start(queue)?;
    for stop in stops(queue)? {
        chain.cross(stop.piece, |time| writer.report(time / horizon))?;
        if let Some(asked) = stop.asked {
            chain.enter_service_law_at(stop.piece.to)?;
            rows::put(&chain, queue.question, asked, writer)?;
        }
    }
    Ok(())
}

fn chain_at_start<'a>(queue: &'a VaryingQueue) -> Outcome<Chain<'a>> {
    let class = queue.only_class();
    let gaps = interarrival_laws(class, "arrivals")?;
    let services: Vec<PhaseType> =
        class.service.entries().map(|law| assume::phase_type(law, "service")).collect::<Outcome<_>>()?;
    let phases: usize = gaps.iter().chain(&services).map(PhaseType::order).sum();
    assume::at_most(phases as f64, MOST_PHASES, "phases")?;

    let arrivals = Phases::new(&gaps);
    let under_all_laws = Servers::new(queue.server_count(), Phases::new(&services).into(), 0..=services.len() - 1);
    let operations = expected_operations(class, &arrivals, &under_all_laws, queue.question.horizon());
    assume::affordable(operations)?;
    Chain::new(class, arrivals, under_all_laws.under(0..=0), &arrival_phases_at_start(class, &gaps))
}

/// A rough guess, so that a hopeless case is declined at once.
fn expected_operations(class: &VaryingClass, arrivals: &Phases, servers: &Servers, horizon: f64) -> f64 {
    let peak_rate = class.arrival.first().peak_rate();
    let offered = class.arrivals_by(horizon).min(peak_rate * class.service.first().mean());
    let usual_top = class.initial + SPARE_LEVELS + (2.0 * offered) as usize;
    let steps = horizon * (servers.service.fastest * usual_top.min(servers.count) as f64 + peak_rate);
    let passes = OPERATIONS_PER_STATE * arrivals.count() + largest_batch(class) - 1;
    steps * servers.states_up_to(usual_top + largest_batch(class) - 1) * (passes * servers.service.count()) as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential};
    use crate::laws::transient::testing::{solve_at, then};
    use crate::model::Statistic::{Cdf, Mean, Pmf, Variance};
    use crate::table::Metric;

    /// Nobody ever waits for one of 40 servers. So L is those left of the 3 initial customers plus a Poisson count,
    /// and each of them has an exponential time still to go.
    #[test]
    fn ample_servers_give_the_closed_form_of_m_m_infinity() {
        let system = format!("[station]\nservers = 40\n{}initial = 3", class(&exponential(0.5), &exponential(1.0)));
        let solved = solve_at(&LAW, &system, 1.0);
        let left = (-1f64).exp();
        let mean = 3.0 * left + 2.0 * (1.0 - left);
        let variance = mean - 3.0 * left * left;
        solved.assert_exact(then(Metric::L), Mean, mean, 1e-10);
        solved.assert_exact(then(Metric::L), Variance, variance, 1e-10);
        solved.assert_exact(then(Metric::Workload), Variance, mean + variance, 1e-10);
        solved.assert_exact(then(Metric::S), Mean, 1.0, 1e-10);
    }

    /// The values in this test and the next two are from a separate program, which a separate simulation confirms.
    #[test]
    fn a_sinusoidal_rate_at_four_servers_gives_the_independent_values() {
        let arrival = "{ dist = 'exponential', rate = { base = 3, amplitude = 1.5, period = 24 } }";
        let class = class(arrival, &exponential(1.0));
        let solved = solve_at(&LAW, &format!("[station]\nservers = 4\n{class}[observe]\npmf_to = 4"), 6.0);
        solved.assert_exact(then(Metric::L), Pmf(4), 0.103_143_8, 1e-6);
        solved.assert_exact(then(Metric::Q), Mean, 3.382_158_0, 1e-6);
        solved.assert_exact(then(Metric::W), Mean, 1.041_165_9, 1e-6);
    }

    #[test]
    fn an_interarrival_time_keeps_its_law_across_a_switch() {
        let arrival = "[{ from = 0, dist = 'erlang', k = 2, mean = 2 },
            { from = 10, dist = 'hyperexponential', mean = 0.7, scv = 2 }]";
        let solved = solve_at(&LAW, &class(arrival, &exponential(0.9)), 11.0);
        solved.assert_exact(then(Metric::L), Mean, 0.996_310_3, 1e-6);
        solved.assert_exact(then(Metric::W), Mean, 1.218_738_7, 1e-6);
    }

    /// The states of the first entry are dropped long before time 60, and nothing may go with them.
    #[test]
    fn a_switch_to_the_same_law_changes_nothing() {
        let system = |service: &str| format!("[station]\nservers = 3\n{}", class(&exponential(0.3), service));
        let schedule = "[{ from = 0, dist = 'exponential', mean = 1 }, { from = 5, dist = 'coxian', rates = [2, 1], exit = [0.5, 1] }]";
        for time in [4.0, 6.0, 60.0] {
            let plain = solve_at(&LAW, &system(&exponential(1.0)), time);
            let switched = solve_at(&LAW, &system(schedule), time);
            for subject in [then(Metric::L), then(Metric::W), then(Metric::S)] {
                switched.assert_exact(subject, Variance, plain.row(subject, Variance).unwrap().value, 1e-9);
            }
        }
    }

    #[test]
    fn a_wait_runs_on_under_later_service_laws() {
        let arrival = "{ dist = 'exponential', rate = { times = [0, 8, 16], values = [0.6, 1.2, 0.7] } }";
        let service = "[{ from = 0, dist = 'erlang', k = 2, mean = 1.2 },
            { from = 10, dist = 'hyperexponential', mean = 0.5, scv = 2 },
            { from = 20, dist = 'exponential', mean = 0.9 }]";
        let solved = solve_at(&LAW, &(class(arrival, service) + "[observe]\ncdf_at = [2]"), 9.0);
        solved.assert_exact(then(Metric::W), Cdf(0), 0.659_148_1, 1e-6);
        solved.assert_exact(then(Metric::S), Mean, 2.397_211_4, 1e-6);
    }
}
