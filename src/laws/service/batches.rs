//! Batches at exponential servers: Mˣ/M/c, PHˣ/M/c and MAPˣ/M/c, also with limited room and exponential patience.
//!
//! The state is the number present, with the arrival phase. For Poisson batches the flow down from n present equals the
//! flow up across it, dₙ·pₙ = λ·Σ pᵢ·P(X ≥ n − i), in which no term is negative (Kabak 1970). Otherwise the chain is a
//! band. A customer finds what its batch finds and the J ahead of it, but at most a full station.

use super::birth_death::{MOST_STATES, holds_in_any_order};
use super::congestion::{Congestion, is_wanted, normalised};
use super::offered_wait::times_behind;
use super::times::Times;
use crate::dist::{Batch, MarkovArrivals};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::banded::{self, Transition};
use crate::numerics::matrix::rescale_if_huge;
use crate::numerics::{effort, moments};
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "batch-chain",
    system: "Mˣ/M/c/K+M, PHˣ/M/c/K+M and MAPˣ/M/c/K+M",
    source: "Kabak (1970); state reduction, after Grassmann, Taksar and Heyman (1985)",
    kind: Kind::Exact,
    covers: Features::BURSTS.and(&[
        Feature::RenewalArrivals,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Capacity,
        Feature::Patience,
        Feature::Lcfs,
        Feature::RandomOrder,
    ]),
    solver: Solver::Service(solve),
};

/// The chance of the top, and of the geometric batches that are left out.
const NEGLIGIBLE: f64 = 1e-22;
/// A first top lies so far above the servers and the largest batch. It is doubled until its chance is negligible.
const FIRST_QUEUE: usize = 64;
const MOST_ENTRIES: f64 = 1.5e7;
const EFFORT_PER_ENTRY: f64 = 10.0;

struct Chain<'a> {
    stream: &'a MarkovArrivals,
    batch: &'a Batch,
    servers: usize,
    service_rate: f64,
    abandonment_rate: f64,
}

/// The pmfs of the number present.
struct Equilibrium {
    at_random: Vec<f64>,
    found_by_batch: Vec<f64>,
}

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let class = &queue.classes[0];
    let batch = class.input.batch.ok_or_else(|| Decline::needs("batches"))?;
    assume::need(class.service().is_exponential(), "exponential service")?;
    let stream = class.markovian_stream()?;
    let servers = queue.servers()?;
    let mean_service = class.service().mean();
    let abandonment_rate = class.abandonment_rate()?;
    if !queue.serves_in_order && !queue.has_no_queue() {
        writer.keep_only(holds_in_any_order);
    }
    if !is_wanted(writer) {
        return Ok(());
    }

    let chain = Chain { stream: &stream, batch, servers, service_rate: 1.0 / mean_service, abandonment_rate };
    let full = queue.places();
    let Equilibrium { at_random: present, found_by_batch } = chain.solve(full)?;
    let found = chain.found_by_customer(&found_by_batch, full);
    let rate = class.rate_at(0.0);
    let congestion =
        Congestion { servers, full, mean_service, rate, present, found, abandoned: 0.0, keeps_tails: true }
            .with_abandonment_rate(abandonment_rate);
    congestion.check_busy_servers()?;

    let order = queue.question.order();
    congestion.put(writer, queue, || match queue.has_no_queue() {
        true => Ok(Times::at_once(class.service(), order)),
        false => times_behind(&congestion.delayed(), servers, class.service(), class.patience, order),
    });
    Ok(())
}

impl Chain<'_> {
    fn largest_batch(&self) -> usize {
        self.batch.reach(NEGLIGIBLE)
    }

    fn leaving_rate(&self, present: usize) -> f64 {
        let busy = present.min(self.servers);
        busy as f64 * self.service_rate + (present - busy) as f64 * self.abandonment_rate
    }

    fn solve(&self, full: Option<usize>) -> Outcome<Equilibrium> {
        let mut queue = FIRST_QUEUE + self.largest_batch();
        loop {
            let top = (self.servers + queue).min(full.unwrap_or(usize::MAX));
            let equilibrium = if self.stream.order() == 1 { self.by_flows(top)? } else { self.by_phases(top)? };
            // A room that is nearly reached is followed to its end, so that a tiny loss keeps its digits.
            let nears_the_end = full.is_some_and(|full| full <= 4 * top);
            if Some(top) == full || (equilibrium.at_random[top] < NEGLIGIBLE && !nears_the_end) {
                return Ok(equilibrium);
            }
            queue *= 2;
        }
    }

    /// For Poisson batches, of which those are admitted who fit below `top`.
    fn by_flows(&self, top: usize) -> Outcome<Equilibrium> {
        assume::at_most(top as f64, MOST_STATES, "states")?;
        let reach = self.largest_batch().min(top);
        // As much again goes into what the customers find.
        assume::affordable(2.0 * top as f64 * reach as f64)?;
        effort::spend(top as f64 * reach as f64);

        let rising: Vec<f64> = (1..=reach).map(|step| self.stream.rate() * self.batch.at_least(step)).collect();
        let mut weights = vec![1.0];
        for present in 1..=top {
            let flow_up: f64 = weights.iter().rev().zip(&rising).map(|(weight, rate)| weight * rate).sum();
            weights.push(flow_up / self.leaving_rate(present));
            rescale_if_huge(&mut weights);
        }
        let at_random = normalised(weights);
        Ok(Equilibrium { found_by_batch: at_random.clone(), at_random })
    }

    fn by_phases(&self, top: usize) -> Outcome<Equilibrium> {
        let phases = self.stream.order();
        let states = (top + 1) * phases;
        let entries = states as f64 * ((self.largest_batch().min(top) + 1) * phases) as f64;
        assume::at_most(entries, MOST_ENTRIES, "entries in its matrix")?;
        effort::spend(EFFORT_PER_ENTRY * entries);

        let chances = banded::stationary(states, &self.transitions(top)).ok_or_else(Decline::too_slow)?;
        let arrivals = |level: &[f64]| (0..phases).map(|phase| level[phase] * self.stream.rate_in(phase)).sum();
        Ok(Equilibrium {
            at_random: chances.chunks(phases).map(|level| level.iter().sum()).collect(),
            found_by_batch: normalised(chances.chunks(phases).map(arrivals).collect()),
        })
    }

    fn transitions(&self, top: usize) -> Vec<Transition> {
        let phases = self.stream.order();
        let mut transitions = Vec::new();
        for level in 0..=top {
            let most_admitted = self.largest_batch().min(top - level);
            let fewer = (1..most_admitted).map(|count| (count, self.batch.probability(count)));
            let admitted: Vec<(usize, f64)> =
                fewer.chain([(most_admitted, self.batch.at_least(most_admitted))]).collect();
            for phase in 0..phases {
                let from = level * phases + phase;
                let mut add = |to: usize, rate: f64| {
                    if rate > 0.0 && to != from {
                        transitions.push(Transition { from, to, rate });
                    }
                };
                add(from.saturating_sub(phases), self.leaving_rate(level));
                for next in 0..phases {
                    add(level * phases + next, self.stream.quiet[(phase, next)]);
                    for &(count, chance) in &admitted {
                        add((level + count) * phases + next, chance * self.stream.arriving[(phase, next)]);
                    }
                }
            }
        }
        transitions
    }

    fn found_by_customer(&self, found_by_batch: &[f64], full: Option<usize>) -> Vec<f64> {
        let ahead: Vec<f64> = (0..self.largest_batch()).map(|count| self.batch.chance_of_ahead(count)).collect();
        effort::spend(found_by_batch.len() as f64 * ahead.len() as f64);
        let mut found = moments::convolve(found_by_batch, &ahead, found_by_batch.len() + ahead.len() - 1);
        if let Some(full) = full.filter(|&full| full < found.len()) {
            found[full] = found[full..].iter().sum();
            found.truncate(full + 1);
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential, solve_alone};
    use crate::model::{Statistic, Subject};
    use crate::table::Metric;

    /// The server is busy half of the time. A pair that finds it free loses one, and any other pair both.
    #[test]
    fn the_share_lost_counts_customers_and_not_batches() {
        let pairs = class(&exponential(1.0), &exponential(1.0)) + "batch = 2\n[station]\ncapacity = 1";
        let solved = solve_alone(&LAW, &pairs);
        solved.assert_exact(Subject::of(Metric::L), Statistic::Mean, 0.5, 1e-12);
        solved.assert_exact(Subject::of(Metric::Lost), Statistic::Mean, 0.75, 1e-12);
    }

    #[test]
    fn two_phases_with_one_rate_are_poisson() {
        let rest = "batch = { dist = 'geometric', mean = 3 }\npatience = { dist = 'exponential', mean = 2 }\n\
                    [station]\nservers = 3\ncapacity = 9\n[observe]\nmetrics = ['L', 'W', 'lost', 'abandoned']";
        let solve = |arrival: &str| solve_alone(&LAW, &(class(arrival, &exponential(1.0)) + rest));
        let poisson = solve(&exponential(1.0));
        let phased = solve("{ dist = 'mmpp', rates = [1, 1], generator = [[-1, 1], [3, -3]] }");
        for subject in [Metric::L, Metric::W, Metric::Lost, Metric::Abandoned].map(Subject::of) {
            phased.assert_exact(subject, Statistic::Mean, poisson.row(subject, Statistic::Mean).unwrap().value, 1e-11);
        }
    }
}
