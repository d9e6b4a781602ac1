//! M/G/1/K, by the chain of the number that departures leave (Keilson 1966).
//!
//! With aⱼ the chance of j arrivals in a service, each cut between two states gives the upper one's chance from those
//! below it. One who finds n present waits for the rest of a service and n − 1 whole ones. The transform φⱼ of that
//! rest, jointly with j arrivals since the service began, obeys (λ − s)·φⱼ = λ·φⱼ₋₁ − aⱼ, which is run in whichever
//! direction is stable.

use std::rc::Rc;

use super::congestion::{Congestion, normalised};
use super::poisson_counts::poisson_counts;
use super::times::Times;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::special::factorial;
use crate::numerics::{Complex, effort, moments};
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "m-g-1-k",
    system: "M/G/1/K",
    source: "the chain embedded at departures (Keilson 1966)",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::SeveralClasses, Feature::Capacity]),
    solver: Solver::Service(solve),
};

const MOST_PLACES: f64 = 5000.0;
/// Run forwards, the recursion may magnify an error so much. Else it runs backwards from so many times K, and so
/// shrinks the error of its start by that factor to the sixth.
const MOST_MAGNIFICATION: f64 = 1e3;
const TERMS_PER_PLACE: usize = 7;
const LEAST_TERMS: usize = 200;
const HUGE: f64 = 1e100;
/// The share of a sum that is its rounding.
const ROUNDING: f64 = 1e-12;

/// The services, as those who arrive during them see them.
struct Services {
    law: Dist,
    rate: f64,
    /// aⱼ.
    arrivals: Vec<f64>,
    /// The chance that a service begins with 1, 2, … K − 1 present.
    begun_with: Vec<f64>,
}

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let law = queue.pooled_class()?.service();
    let places = queue.places().unwrap_or(0);
    assume::need(places > 1, "limited room, with some to wait")?;
    assume::at_most(places as f64, MOST_PLACES, "places")?;
    let rate = queue.rate_at(0.0);
    let length = TERMS_PER_PLACE * places + LEAST_TERMS;
    let (mut arrivals, of_more) = poisson_counts(law, rate, length)?;
    arrivals.resize(length, 0.0);
    assume::need(arrivals[0] > 1.0 / HUGE, "a load at which a service may pass without an arrival")?;

    let more_than = tail_sums(&arrivals, of_more);
    let left = left_by_departures(arrivals[0], &more_than, places);
    let mut begun_with = left[1..].to_vec();
    begun_with[0] += left[0];
    let services = Services { law: law.clone(), rate, arrivals, begun_with };

    // The lost of one service are counted, since 1 − 1/(π₀ + ρ) would lose a tiny loss.
    let excess = services.tail_sums_of(&more_than, 1);
    let lost_in_a_service =
        (1..).zip(&services.begun_with).map(|(present, chance)| chance * excess[places - present - 1]);
    let mut weights = left.clone();
    weights.push(lost_in_a_service.sum());
    assume::check(weights.iter().sum(), left[0] + rate * law.mean(), "the number of arrivals for each departure")?;

    let present = normalised(weights);
    let (found, mean_service) = (present.clone(), law.mean());
    let congestion = Congestion {
        servers: 1,
        full: Some(places),
        mean_service,
        rate,
        present,
        found,
        abandoned: 0.0,
        keeps_tails: true,
    };
    congestion.put(writer, queue, || Ok(services.into_times(left[0], &more_than, queue.question.order())));
    Ok(())
}

/// For each term, the sum of those after it, of which `beyond` is not listed.
fn tail_sums(terms: &[f64], beyond: f64) -> Vec<f64> {
    let mut sums = vec![beyond; terms.len()];
    for index in (1..terms.len()).rev() {
        sums[index - 1] = sums[index] + terms[index];
    }
    sums
}

fn left_by_departures(of_no_arrival: f64, more_than: &[f64], places: usize) -> Vec<f64> {
    effort::spend((places * places) as f64);
    let mut left = vec![1.0];
    for state in 1..places {
        let rising: f64 = left.iter().enumerate().map(|(from, chance)| chance * more_than[state - from.max(1)]).sum();
        left.push(rising / of_no_arrival);
        if left[state] > HUGE {
            left = normalised(left);
        }
    }
    normalised(left)
}

impl Services {
    /// The next tail sums of those that have been taken `times` times, whose total is E (λX)^times / times!.
    fn tail_sums_of(&self, sums: &[f64], times: usize) -> Vec<f64> {
        let total = self.rate.powi(times as i32) * self.law.moment(times) / factorial(times);
        let beyond = total - sums.iter().sum::<f64>();
        let is_cut_off = sums[sums.len() - 1] > 0.0 && beyond > ROUNDING * total;
        tail_sums(sums, if is_cut_off { beyond } else { 0.0 })
    }

    /// For each number of whole services ahead: Σ over how the service in hand began, of `by_arrivals` since then.
    fn by_whole_services(&self, by_arrivals: &[f64]) -> Vec<f64> {
        effort::spend(self.begun_with.len().pow(2) as f64);
        moments::convolve(&self.begun_with, by_arrivals, self.begun_with.len())
    }

    fn moments_of_wait(&self, more_than: &[f64], order: usize) -> Vec<f64> {
        let of_service = self.law.moments(order + 1);
        let order = of_service.len() - 2;
        let mut sums = more_than.to_vec();
        let mut of_rest = Vec::new();
        for k in 0..=order {
            let scale = factorial(k) / self.rate.powi(k as i32);
            of_rest.push(self.by_whole_services(&sums).into_iter().map(|sum| scale * sum).collect::<Vec<f64>>());
            sums = self.tail_sums_of(&sums, k + 1);
        }

        let mut of_wait = vec![0.0; order + 1];
        let mut of_whole = moments::of_constant(0.0, order);
        for ahead in 0..self.begun_with.len() {
            let rest: Vec<f64> = of_rest.iter().map(|by_ahead| by_ahead[ahead]).collect();
            for (sum, moment) in of_wait.iter_mut().zip(moments::of_sum(&rest, &of_whole)) {
                *sum += moment;
            }
            of_whole = moments::of_sum(&of_whole, &of_service);
        }
        of_wait[0] = 1.0;
        of_wait
    }

    /// λ·φⱼ for each j that leaves room.
    fn rests(&self, s: Complex, of_service: Complex) -> Vec<Complex> {
        let count = self.begun_with.len();
        let ratio = 1.0 - s / self.rate;
        let mut rests = vec![Complex::ZERO; self.arrivals.len()];
        if ratio.norm_sqr().powf(-(count as f64) / 2.0) < MOST_MAGNIFICATION {
            let mut before = of_service;
            for (rest, arrivals) in rests[..count].iter_mut().zip(&self.arrivals) {
                *rest = (before - arrivals) / ratio;
                before = *rest;
            }
        } else {
            for j in (1..rests.len()).rev() {
                rests[j - 1] = ratio * rests[j] + self.arrivals[j];
            }
        }
        rests.truncate(count);
        rests
    }

    /// E[exp(−sW); W > 0].
    fn transform_of_delays(&self, s: Complex) -> Complex {
        effort::spend(10.0 * self.arrivals.len() as f64);
        let of_service = self.law.transform(s);
        // Entry m sums over the first m + 1 arrivals in a service, each of whom also waits for those before it.
        let mut partial_sums = Vec::new();
        let mut power = Complex::ONE;
        let mut sum = Complex::ZERO;
        for rest in self.rests(s, of_service) {
            sum += rest * power;
            partial_sums.push(sum);
            power *= of_service;
        }
        let by_start = self.begun_with.iter().rev().zip(partial_sums);
        by_start.fold(Complex::ZERO, |later, (chance, sum)| later * of_service + chance * sum)
    }

    fn into_times(self, at_once: f64, more_than: &[f64], order: usize) -> Times {
        let of_wait = self.moments_of_wait(more_than, order);
        let law = self.law.clone();
        let services = Rc::new(self);
        let wait =
            Time::new(move |s| at_once + services.transform_of_delays(s), at_once, of_wait, Roughness::of([&law]));
        Times::all_served(wait.marginal.clone(), wait.plus_law(&law).marginal)
    }
}
