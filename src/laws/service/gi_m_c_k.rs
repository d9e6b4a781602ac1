//! GI/M/c/K and GI/M/c, by the chain of the number that arrivals find (Takács 1962).
//!
//! Between arrivals customers only leave. That chain is uniformized at the rate cμ, so a gap holds a mixed Poisson
//! number of steps. The number found rises by one at most, so each cut between two states gives the lower one's
//! chance from those above it, without a subtraction. Each level is crossed as often down as up, which gives the time
//! averages.

use super::congestion::{Congestion, is_wanted, normalised};
use super::offered_wait::times_behind;
use super::poisson_counts::poisson_counts;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::{Complex, effort, roots};
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "gi-m-c-k",
    system: "GI/M/c/K and GI/M/c",
    source: "the chain embedded at arrivals (Takács 1962)",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::RenewalArrivals,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Capacity,
    ]),
    solver: Solver::Service(solve),
};

/// Unlimited room is cut where the logarithm of a state's chance has fallen so far.
const FALL: f64 = 45.0;
const MOST_STATES: f64 = 2e5;
const HUGE: f64 = 1e100;
/// A rarer gap without a departure leaves no state that can be told from empty.
const LEAST_CHANCE_TO_RISE: f64 = 1e-150;
const NEGLIGIBLE: f64 = 1e-30;
const ROUGH_TOLERANCE: f64 = 1e-3;

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let class = &queue.classes[0];
    let servers = queue.servers()?;
    assume::need(class.service().is_exponential(), "exponential service")?;
    assume::need(class.gap().phase_type().is_none() || !writer.avoids_overlap(), "arrivals that are not phase-type")?;
    assume::need(servers > 1 || queue.is_service_system, "several servers, or limited room")?;
    if !is_wanted(writer) {
        return Ok(());
    }
    let mean_service = class.service().mean();
    let top = match queue.places() {
        Some(places) => places as f64,
        None => servers as f64 + longest_queue(class.gap(), servers as f64 / mean_service)?,
    };
    assume::at_most(top, MOST_STATES, "states")?;

    let found = found_by_arrivals(class.gap(), servers, mean_service, top as usize)?;
    let rate = class.rate_at(0.0);
    let mut present = vec![0.0];
    present.extend((1..found.len()).map(|count| rate * found[count - 1] * mean_service / count.min(servers) as f64));
    present[0] = (1.0 - present.iter().sum::<f64>()).max(0.0);

    let congestion = Congestion {
        servers,
        full: queue.places(),
        mean_service,
        rate,
        present,
        found,
        abandoned: 0.0,
        keeps_tails: true,
    };
    let order = queue.question.order();
    congestion.put(writer, queue, || times_behind(&congestion.delayed(), servers, class.service(), None, order));
    Ok(())
}

/// The chances fall by the root σ of σ = E exp(−cμ(1 − σ)·gap) for each who waits.
fn longest_queue(gap: &Dist, full_rate: f64) -> Outcome<f64> {
    const LEAST_FALL: f64 = 1e-6;
    let excess = |fall: f64| Some(gap.transform(Complex::from(full_rate * fall)).re - (1.0 - fall));
    let fall = roots::crossing(&excess, LEAST_FALL, 1.0, ROUGH_TOLERANCE).ok_or_else(Decline::no_convergence)?;
    Ok((FALL / fall).ceil())
}

fn found_by_arrivals(gap: &Dist, servers: usize, mean_service: f64, top: usize) -> Outcome<Vec<f64>> {
    // The last to leave needs c steps on average.
    let steps_to_empty = 2 * top + (FALL as usize) * servers;
    let (steps, of_more) = poisson_counts(gap, servers as f64 / mean_service, steps_to_empty)?;
    let left_after = |present: usize| left_after_a_gap(present, servers, &steps, of_more);

    let mut found = vec![0.0; top + 1];
    // By state: the flow from those above it to it and those below.
    let mut falling = vec![0.0; top + 1];
    found[top] = 1.0;
    for state in (0..=top).rev() {
        assume::effort_left()?;
        let present = (state + 1).min(top);
        let (lowest, left) = left_after(present);
        if state < top {
            found[state] = falling[state] / left[present - lowest].max(LEAST_CHANCE_TO_RISE);
        }
        let mut at_most = 0.0;
        for (below, chance) in (lowest..state).zip(&left) {
            at_most += chance;
            falling[below] += found[state] * at_most;
        }
        if found[state] > HUGE {
            let scale = found[state];
            for value in found.iter_mut().chain(&mut falling) {
                *value /= scale;
            }
        }
    }
    Ok(normalised(found))
}

/// The least number that can be left of so many, and the chance of each from there up.
fn left_after_a_gap(present: usize, servers: usize, steps: &[f64], of_more: f64) -> (usize, Vec<f64>) {
    let lowest = if of_more > NEGLIGIBLE { 0 } else { present.saturating_sub(steps.len()) };
    let mut left = vec![0.0; present - lowest + 1];
    let mut state = left.clone();
    state[present - lowest] = 1.0;
    left[0] = of_more;
    let mut highest = present;
    for (step, chance) in steps.iter().enumerate() {
        let least = present.saturating_sub(step).max(lowest);
        for count in least..=highest {
            let place = count - lowest;
            left[place] += chance * state[place];
            if place > 0 {
                let leaving = state[place] * count.min(servers) as f64 / servers as f64;
                state[place - 1] += leaving;
                state[place] -= leaving;
            }
        }
        effort::spend(4.0 * (highest + 1 - least) as f64);
        while highest > lowest && state[highest - lowest] < NEGLIGIBLE {
            highest -= 1;
        }
    }
    (lowest, left)
}
