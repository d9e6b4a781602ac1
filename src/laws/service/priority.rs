//! M/M/c with priorities, where all classes have one service rate μ.
//!
//! While all servers are busy the station is one server of rate cμ. So without preemption a class waits with Erlang's
//! chance C, and then for a geometric number of busy periods of the higher classes (Davis 1966). With preemption the
//! first k classes alone are M/M/c, which gives the means.

use crate::laws::assume;
use crate::laws::counts::Counts;
use crate::laws::decline::Outcome;
use crate::laws::erlang::erlang_c;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Subject};
use crate::numerics::Complex;
use crate::numerics::series::Series;
use crate::table::{Kind, Metric};

pub(in crate::laws) const LAW: Law = Law {
    method: "m-m-c-priority",
    system: "M/M/c with priorities and one service rate",
    source: "Cobham (1954); Davis (1966); with preemption, Buzen and Bondi (1983)",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::SeveralClasses, Feature::SeveralServers, Feature::Priority, Feature::Resume]),
    solver: Solver::Service(solve),
};

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let service = queue.pooled_class()?.service();
    let servers = queue.servers()?;
    assume::need(!queue.serves_in_order && servers > 1, "priorities, and several servers")?;
    assume::need(service.is_exponential(), "exponential service")?;
    let rates: Vec<f64> = queue.classes.iter().map(|class| class.rate_at(0.0)).collect();

    let mut sojourns = Vec::new();
    if queue.station.preempts() {
        let mut rate_so_far = 0.0;
        for rate in &rates {
            let before = mean_present(servers, rate_so_far * service.mean());
            rate_so_far += rate;
            sojourns.push(Marginal::of_mean((mean_present(servers, rate_so_far * service.mean()) - before) / rate));
        }
    } else {
        let waits = waits(&rates, servers, service.mean(), queue.question.order());
        put_waits(queue, &rates, &waits, writer)?;
        sojourns.extend(waits.iter().map(|wait| wait.plus_law(service).marginal));
    }

    writer.put_classes(Subject::of(Metric::S), &rates, &sojourns);
    for group in queue.question.groups() {
        let mean = queue.question.members(group).map(|class| rates[class] * sojourns[class].mean()).sum();
        writer.put(Subject::of(Metric::L).for_class(group), &Marginal::of_mean(mean));
    }
    Ok(())
}

/// In M/M/c.
fn mean_present(servers: usize, offered: f64) -> f64 {
    offered + erlang_c(servers, offered) * offered / (servers as f64 - offered)
}

/// Each class starts in its order of arrival, so the distributional law gives the number who wait.
fn put_waits(queue: &ServiceQueue, rates: &[f64], waits: &[Time], writer: &mut RowWriter) -> Outcome {
    let marginals: Vec<Marginal> = waits.iter().map(|wait| wait.marginal.clone()).collect();
    writer.put_classes(Subject::of(Metric::W), rates, &marginals);
    for (index, (class, wait)) in queue.classes.iter().zip(waits).enumerate() {
        let waiting = Subject::of(Metric::Q).for_class(Some(index));
        if writer.wants(waiting) {
            writer.put(waiting, &Counts::during(wait, &assume::phase_type(class.gap(), "arrivals")?).at_random);
        }
    }
    Ok(())
}

fn waits(rates: &[f64], servers: usize, mean_service: f64, order: usize) -> Vec<Time> {
    let full_rate = servers as f64 / mean_service;
    let delayed = erlang_c(servers, rates.iter().sum::<f64>() * mean_service);
    let mut waits = Vec::new();
    let mut higher = 0.0;
    for rate in rates {
        let load = (higher + rate) / full_rate;
        let transform = move |s: Complex| {
            let sum = s + higher + full_rate;
            let root = sum * (1.0 - 4.0 * higher * full_rate / (sum * sum)).sqrt();
            let busy_period = 2.0 * full_rate / (sum + root);
            1.0 - delayed + delayed * (1.0 - load) * busy_period / (1.0 - load * busy_period)
        };

        let busy_period = busy_period_series(higher, full_rate, order);
        let scaled = |factor: f64, plus: f64| {
            Series(busy_period.iter().enumerate().map(|(k, term)| factor * term + plus * f64::from(k == 0)).collect())
        };
        let mut moments = scaled(delayed * (1.0 - load), 0.0).over(&scaled(-load, 1.0)).moments();
        moments[0] = 1.0;
        waits.push(Time::new(transform, 1.0 - delayed, moments, Roughness::SMOOTH));
        higher += rate;
    }
    waits
}

/// The transform β of the busy period of M/M/1 as a series in s, from λβ² − (λ + μ + s)·β + μ = 0.
fn busy_period_series(arrival_rate: f64, service_rate: f64, order: usize) -> Vec<f64> {
    let mut terms = vec![1.0];
    for k in 1..=order {
        let square: f64 = (1..k).map(|j| terms[j] * terms[k - j]).sum();
        terms.push((arrival_rate * square - terms[k - 1]) / (service_rate - arrival_rate));
    }
    terms
}
