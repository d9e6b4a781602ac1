//! From the probabilities of the states at one time to the rows.

use std::slice;

use super::forward::Chain;
use super::tagged;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::marginal::Marginal;
use crate::laws::view::Question;
use crate::laws::writer::RowWriter;
use crate::model::{Statistic, Subject};
use crate::table::Metric;

/// Below this share of its fastest rate, a stream's intensity is too small to condition on.
const LEAST_INTENSITY: f64 = 1e-7;
const NO_ARRIVAL: Decline = Decline::NoValue("the stream can have no arrival then");

/// `asked` is the index of the time that the chain has reached.
pub(super) fn put(chain: &Chain, question: Question, asked: usize, writer: &mut RowWriter) -> Outcome {
    let probabilities = chain.weighted(&vec![1.0; chain.arrivals.count()]);
    put_counts(chain, &probabilities, question.order(), asked, writer)?;

    let workload = Subject::of(Metric::Workload).at_time(asked);
    if writer.wants(workload) {
        let work = if chain.servers.count == 1 {
            tagged::follow(chain, question.times[asked], &probabilities, question.order())?.wait
        } else {
            moments_of_workload(chain, &probabilities)
        };
        writer.put(workload, &work);
    }
    put_times(chain, question, asked, writer)
}

fn put_counts(chain: &Chain, probabilities: &[f64], order: usize, asked: usize, writer: &mut RowWriter) -> Outcome {
    let subject = |metric| Subject::of(metric).at_time(asked);
    let of_level = |ends: &[usize]| probabilities[ends[0]..ends[1]].iter().sum();
    let pmf: Vec<f64> = chain.space.levels.windows(2).map(of_level).collect();
    assume::check(pmf.iter().sum(), 1.0, "the total probability")?;

    let (without_queue, with_queue) = pmf.split_at((chain.servers.count + 1).min(pmf.len()));
    let mut pmf_of_queue = vec![without_queue.iter().sum()];
    pmf_of_queue.extend(with_queue);
    writer.put(subject(Metric::Q), &Marginal::of_pmf(pmf_of_queue, order));
    writer.put(subject(Metric::Idle), &Marginal::indicator(pmf[0], order));

    let (with_one_free, all_busy) = pmf.split_at(chain.servers.count.min(pmf.len()));
    let busy = Marginal::of_pmf([with_one_free, &[all_busy.iter().sum()]].concat(), order);
    writer.put(subject(Metric::Busy), &busy);
    writer.set((subject(Metric::Utilization), Statistic::Mean), busy.mean() / chain.servers.count as f64);

    let present = Marginal::of_pmf(pmf, order);
    writer.put(subject(Metric::L), &present);
    writer.put_product(subject(Metric::L), slice::from_ref(&present));
    Ok(())
}

/// An arrival finds each state in proportion to the rate of arrivals from it.
fn put_times(chain: &Chain, question: Question, asked: usize, writer: &mut RowWriter) -> Outcome {
    let time = question.times[asked];
    let wait = Subject::of(Metric::W).at_time(asked);
    let sojourn = wait.with(Metric::S);
    let arrival_rates = chain.weighted(&chain.arrivals.exit);
    let intensity: f64 = arrival_rates.iter().sum();

    let is_paused = !chain.class.has_poisson_batches() && chain.class.arrival.at(time).pace(time) == 0.0;
    if is_paused || intensity < LEAST_INTENSITY * chain.arrivals.fastest {
        writer.withhold((wait, Statistic::Mean), NO_ARRIVAL);
        writer.withhold((sojourn, Statistic::Mean), NO_ARRIVAL);
    } else if writer.wants(wait) || writer.wants(sojourn) {
        let found = chain.found_by_customer(arrival_rates.iter().map(|rate| rate / intensity).collect())?;
        let times = tagged::follow(chain, time, &found, question.order())?;
        writer.put(wait, &times.wait);
        writer.put(sojourn, &times.sojourn);
    }
    Ok(())
}

/// Given the state, the work of those present is a sum of independent times. The workload is asked for only where the
/// service law does not vary.
fn moments_of_workload(chain: &Chain, probabilities: &[f64]) -> Marginal {
    let servers = &chain.servers;
    let service = chain.class.service.first();
    let mut first = 0.0;
    let mut second = 0.0;
    for ((level, occupancy), probability) in servers.each_state(chain.space.top()).zip(probabilities) {
        let waiting = level.saturating_sub(servers.count) as f64;
        let mut mean = waiting * service.mean();
        let mut variance = waiting * service.variance();
        for (&busy, time_left) in occupancy.iter().zip(&servers.service.time_left) {
            mean += f64::from(busy) * time_left.mean;
            variance += f64::from(busy) * time_left.variance;
        }
        first += probability * mean;
        second += probability * (variance + mean * mean);
    }
    Marginal::of_moments(vec![1.0, first, second])
}
