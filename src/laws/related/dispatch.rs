//! The rules of dispatch under which a station is another, solved system in disguise.
//!
//! Under `least-work` each customer starts when it would have in one queue. Under `random` and `round-robin` each
//! server is a station of its own, which gets a share of the stream.

use std::sync::Arc;

use super::borrow::{Borrowed, borrow};
use crate::dist::{Dist, MarkovArrivals, PhaseType};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::writer::{Entry, RowWriter};
use crate::limits;
use crate::model::{Dispatch, DispatchRule, Feature, Features, Key, Model, Schedule, Statistic, Stream};
use crate::numerics::{effort, moments};
use crate::table::{Kind, Metric};

pub(in crate::laws) const LEAST_WORK: Law = Law {
    method: "least-work",
    system: "`least-work` among all queues, which is one queue served in order",
    source: "Kiefer and Wolfowitz (1955)",
    kind: Kind::Exact,
    covers: Features::BURSTS.and(&[
        Feature::Dispatch,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::SeveralClasses,
        Feature::Series,
        Feature::Routing,
        Feature::Capacity,
        Feature::ClosedClass,
        Feature::RenewalArrivals,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtArrival,
        Feature::OrdinaryStart,
        Feature::InitialCustomers,
    ]),
    solver: Solver::Related(solve_as_one_queue),
};

pub(in crate::laws) const OWN_QUEUES: Law = Law {
    method: "own-queues",
    system: "`random` and `round-robin` dispatch: each server with its share of the stream",
    source: "the solvers for one server",
    kind: Kind::Exact,
    covers: Features::ORDERS_BY_LOT_OR_SIZE.and(&[
        Feature::Dispatch,
        Feature::SeveralServers,
        Feature::SeveralClasses,
        Feature::RenewalArrivals,
        Feature::PhasedArrivals,
        Feature::Priority,
        Feature::Lcfs,
        Feature::Resume,
        Feature::RepeatDifferent,
        Feature::RepeatIdentical,
    ]),
    solver: Solver::Related(solve_as_own_queues),
};

fn solve_as_one_queue(model: &Model, writer: &mut RowWriter) -> Outcome {
    let among_all = Dispatch { rule: DispatchRule::LeastWork, choices: None };
    let rules: Vec<Dispatch> = model.stations.iter().filter_map(|station| station.dispatches()).collect();
    let applies = !rules.is_empty() && rules.iter().all(|&rule| rule == among_all);
    assume::need(applies, "`least-work` dispatch among all queues")?;

    let mut related = model.clone();
    for station in &mut related.stations {
        station.dispatch = None;
    }
    borrow(&related, &[], writer, &|_| true)?.hand_to(writer);
    Ok(())
}

fn solve_as_own_queues(model: &Model, writer: &mut RowWriter) -> Outcome {
    let rule = model.station().dispatches().map(|dispatch| dispatch.rule).filter(|rule| !rule.compares_queues());
    let rule = rule.ok_or_else(|| Decline::needs("`random` or `round-robin` dispatch"))?;
    let is_random = rule == DispatchRule::Random;
    assume::need(is_random || model.classes.len() == 1, "one class, or `random` dispatch")?;
    let servers = model.station().servers.unwrap_or(1);

    let mut related = model.clone();
    related.stations[0].servers = Some(1);
    for class in &mut related.classes {
        let stream = class.arrival.first();
        class.arrival = Schedule::new(if is_random { by_lot(stream, servers)? } else { in_turn(stream, servers)? });
    }

    let are_independent = is_random && model.is_poisson();
    let hold = |(subject, statistic): Key| match subject.metric {
        Metric::W | Metric::S => true,
        Metric::L | Metric::Q if are_independent => {
            matches!(statistic, Statistic::Mean | Statistic::Variance | Statistic::Pmf(_))
        }
        Metric::L | Metric::Q | Metric::Workload => statistic == Statistic::Mean,
        _ => false,
    };
    let mut of_one_server = borrow(&related, &[], writer, &hold)?;
    add_over_servers(&mut of_one_server, servers);
    of_one_server.hand_to(writer);
    Ok(())
}

/// Each arrival is kept with the chance 1 / `servers`. The others only move the phase.
fn by_lot(stream: &Stream, servers: usize) -> Outcome<Stream> {
    if stream.phases.is_none() && stream.gap.is_exponential() {
        return Ok(Stream::poisson(stream.gap.mean() * servers as f64));
    }
    let whole = assume::markovian(&stream.gap, stream.phases.as_ref())?;
    let kept = whole.arriving.unscale(servers as f64);
    let share = MarkovArrivals::new(&whole.quiet + &whole.arriving - &kept, kept);
    Ok(Stream { gap: share.gap(), profile: None, phases: stream.phases.is_some().then(|| Arc::new(share)) })
}

/// One arrival in so many is kept.
fn in_turn(stream: &Stream, servers: usize) -> Outcome<Stream> {
    assume::need(stream.phases.is_none(), "independent gaps, or `random` dispatch")?;
    let mean = stream.gap.mean() * servers as f64;
    let gap = if stream.gap.fixed().is_some() {
        Dist::deterministic(mean)
    } else if stream.gap.gamma().is_some() {
        Dist::gamma_law(mean, stream.gap.scv() / servers as f64)
    } else {
        let one = assume::phase_type(&stream.gap, "arrivals")?;
        assume::at_most((one.order() * servers) as f64, limits::PHASES as f64, "servers times arrival phases")?;
        Dist::from_phase_type(&(1..servers).fold(one.clone(), |sum: PhaseType, _| sum.then(&one)))
    };
    Ok(Stream { gap, profile: None, phases: None })
}

/// Turns the counts and the work at one server into those at all.
fn add_over_servers(borrowed: &mut Borrowed, servers: usize) {
    let of_one = borrowed.values.clone();
    borrowed.values.retain(|entry, value| {
        let (subject, statistic) = entry.key();
        if !matches!(subject.metric, Metric::W | Metric::S) {
            value.value *= servers as f64;
        }
        !matches!(statistic, Statistic::Pmf(_))
    });

    for (subject, _) in of_one.keys().map(|entry| entry.key()).filter(|&(_, statistic)| statistic == Statistic::Pmf(0))
    {
        let entry = |count| Entry::Row((subject, Statistic::Pmf(count)));
        let pmf: Vec<f64> = (0..).map_while(|count| Some(of_one.get(&entry(count))?.value)).collect();
        for (count, probability) in convolution_power(&pmf, servers).into_iter().enumerate() {
            let mut value = of_one[&entry(count)].clone();
            value.value = probability;
            borrowed.values.insert(entry(count), value);
        }
    }
}

/// The first probabilities of the sum of so many independent counts, by repeated squaring.
fn convolution_power(pmf: &[f64], counts: usize) -> Vec<f64> {
    if counts == 1 {
        return pmf.to_vec();
    }
    effort::spend((pmf.len() * pmf.len()) as f64);
    let half = convolution_power(pmf, counts / 2);
    let even = moments::convolve(&half, &half, pmf.len());
    if counts.is_multiple_of(2) { even } else { moments::convolve(&even, pmf, pmf.len()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, solve_alone};
    use crate::model::Subject;

    fn at_three_servers(arrival: &str, rule: &str) -> String {
        class(arrival, &exponential(1.0))
            + &format!("[station]\nservers = 3\ndispatch = '{rule}'\n[observe]\npmf_to = 2\n")
    }

    /// Three geometric counts add to a negative binomial one.
    #[test]
    fn a_poisson_stream_split_by_lot_gives_independent_queues() {
        let solved = solve_alone(&OWN_QUEUES, &at_three_servers(&exponential(2.0 / 3.0), "random"));
        solved.assert_exact(Subject::of(Metric::S), Statistic::Variance, 4.0, 1e-9);
        solved.assert_exact(Subject::of(Metric::L), Statistic::Variance, 6.0, 1e-9);
        solved.assert_exact(Subject::of(Metric::L), Statistic::Pmf(2), 6.0 / 32.0, 1e-9);
    }

    #[test]
    fn queues_that_depend_on_each_other_add_only_their_means() {
        for scenario in
            [at_three_servers(&erlang(2, 0.5), "random"), at_three_servers(&exponential(0.5), "round-robin")]
        {
            let solved = solve_alone(&OWN_QUEUES, &scenario);
            let sojourn = solved.row(Subject::of(Metric::S), Statistic::Mean).unwrap().value;
            solved.assert_exact(Subject::of(Metric::L), Statistic::Mean, 2.0 * sojourn, 1e-9);
            assert!(solved.row(Subject::of(Metric::L), Statistic::Variance).is_none());
        }
    }

    #[test]
    fn least_work_among_fewer_than_all_queues_is_not_one_queue() {
        let scenario = at_three_servers(&exponential(0.5), "least-work");
        solve_alone(&LEAST_WORK, &scenario).assert_exact(Subject::of(Metric::W), Statistic::Mean, 4.0 / 9.0, 1e-9);
        let two_choices = scenario.replace("servers = 3", "servers = 3\nchoices = 2");
        assert!(solve_alone(&LEAST_WORK, &two_choices).declined().is_some());
    }
}
