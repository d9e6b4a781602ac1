//! M/D/c, for many servers.
//!
//! Those present one service time D from now are those who wait now and those who come meanwhile (Crommelin 1932). So
//! the number waiting is the maximum of a random walk, and by Spitzer's (1956) identity a compound Poisson count. The
//! wait's cdf is that of Franx (2001). No term anywhere is negative.

use std::rc::Rc;

use super::congestion::{Congestion, is_wanted, normalised};
use super::times::Times;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::special::{poisson, poisson_window};
use crate::numerics::{effort, moments};
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "m-d-c",
    system: "M/D/c",
    source: "Crommelin (1932), by Spitzer's (1956) identity; Franx (2001)",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::SeveralServers, Feature::SeveralClasses]),
    solver: Solver::Service(solve),
};

/// Sums are followed until the logarithm of their terms has fallen so far.
const FALL: f64 = 48.0;
const EFFORT_PER_TERM: f64 = 4.0;

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let service = queue.pooled_class()?.service();
    let servers = queue.servers()?;
    assume::need(service.fixed().is_some() && servers > 1, "a fixed service time, and several servers")?;
    if !is_wanted(writer) {
        return Ok(());
    }
    let mean_service = service.mean();
    let rate = queue.rate_at(0.0);
    let waiting = number_waiting(servers, rate * mean_service)?;

    let (fewest, arrivals) = poisson_window(rate * mean_service);
    let mut present = vec![0.0; fewest];
    present.extend(moments::convolve(&arrivals, &waiting, arrivals.len() + waiting.len()));
    let found = present.clone();
    let congestion =
        Congestion { servers, full: None, mean_service, rate, present, found, abandoned: 0.0, keeps_tails: false };
    congestion.put(writer, queue, || {
        let wait = wait(&waiting, servers, rate, mean_service, queue.question.order());
        Ok(Times::all_served(wait.clone(), wait.plus_atoms(service)))
    });
    Ok(())
}

fn number_waiting(servers: usize, offered: f64) -> Outcome<Vec<f64>> {
    let load = offered / servers as f64;
    // The chances fall at least by the load for each who waits, and the walk's chance to be above 0 by Chernoff's bound.
    let longest = (FALL / -load.ln()).ceil() + 1.0;
    let steps = (FALL / (servers as f64 * (load - 1.0 - load.ln()))).ceil();
    let operations = EFFORT_PER_TERM * longest * steps + longest * longest;
    assume::affordable(operations)?;
    effort::spend(operations);

    // The rate of the jumps of each size.
    let mut jumps = vec![0.0; longest as usize + 1];
    for step in 1..=steps as usize {
        let mean = step as f64 * offered;
        let mut term = poisson(mean, step * servers) / step as f64;
        for (size, jump) in jumps.iter_mut().enumerate().skip(1) {
            term *= mean / (step * servers + size) as f64;
            if term < f64::MIN_POSITIVE.sqrt() {
                break;
            }
            *jump += term;
        }
    }
    // Panjer's recursion.
    let mut waiting = vec![1.0];
    for count in 1..jumps.len() {
        let sum: f64 = (1..=count).map(|size| size as f64 * jumps[size] * waiting[count - size]).sum();
        waiting.push(sum / count as f64);
    }
    Ok(normalised(waiting))
}

/// Its moments are the factorial moments of the number waiting, over powers of the rate.
fn wait(waiting: &[f64], servers: usize, rate: f64, service: f64, order: usize) -> Marginal {
    let moment = |k: usize| {
        let falling = |count: usize| (0..k).map(|less| (count - less) as f64 / rate).product::<f64>();
        waiting.iter().enumerate().skip(k).map(|(count, chance)| chance * falling(count)).sum()
    };
    let at_most: Rc<[f64]> = moments::running_sums(waiting).into();
    Marginal::of_moments((0..=order).map(moment).collect()).with_cdf(move |x, _| {
        let services = (x / service).floor() + 1.0;
        let (fewest, arrivals) = poisson_window(rate * (services * service - x));
        let places = (services * servers as f64) as usize;
        let term = |(arrived, chance): (usize, f64)| {
            Some(chance * at_most.get(places.checked_sub(arrived + 1)?).copied().unwrap_or(1.0))
        };
        Some((fewest..).zip(arrivals).filter_map(term).sum())
    })
}
