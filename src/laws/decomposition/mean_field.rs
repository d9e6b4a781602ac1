//! Very many exponential servers, each with a queue of its own, of which a newcomer compares d.
//!
//! The queues then become independent. Under `shortest-queue` the share that holds at least k is ρ^((dᵏ − 1)/(d − 1))
//! (Vvedenskaya, Dobrushin and Karpelevich 1996; Mitzenmacher 2001). Under `least-work` the mean wait is
//! Σ ρ^(d·n) / (1 + n·(d − 1)) services, over n from 1 (Hellemans and Van Houdt 2018).

use std::iter::successors;

use super::rows::{self, ClassMeans};
use super::work::MeanDelay;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::service::offered_wait::times_behind;
use crate::laws::view::OpenSystem;
use crate::laws::writer::RowWriter;
use crate::model::{DispatchRule, Feature, Features, Subject};
use crate::numerics::quadrature;
use crate::table::{Kind, Metric};

pub(in crate::laws) const LAW: Law = Law {
    method: "mean-field",
    system: "M/M/c with `shortest-queue` or `least-work` among `choices` queues, as c grows",
    source: "Vvedenskaya, Dobrushin and Karpelevich (1996); Mitzenmacher (2001); Hellemans and Van Houdt (2018)",
    kind: Kind::Approximation,
    covers: Features::of(&[Feature::Dispatch, Feature::SeveralServers]),
    solver: Solver::OpenSystem(solve),
};

const NEGLIGIBLE: f64 = 1e-18;
const TOLERANCE: f64 = 1e-12;

fn solve(system: &OpenSystem, writer: &mut RowWriter) -> Outcome {
    let station = &system.stations[0];
    let dispatch = station.dispatches().and_then(|dispatch| Some((dispatch.rule, dispatch.choices?)));
    let (rule, choices) = dispatch.ok_or_else(|| Decline::needs("dispatch with `choices`"))?;
    let flow = system.flows(0, 0.0)[0];
    assume::need(flow.service.is_exponential(), "exponential service")?;
    let load = flow.rate * flow.service.mean() / station.total_speed();

    let wait = mean_wait(rule, choices, load) * flow.service.mean();
    let delay = MeanDelay { wait, sojourn: wait + flow.service.mean() };
    rows::put(writer, system, None, &[vec![ClassMeans::at_rate(flow.rate, delay)]]);

    if rule == DispatchRule::ShortestQueue {
        let at_least: Vec<f64> = chances_to_find_at_least(choices, load).chain([0.0]).collect();
        let delayed: Vec<f64> = at_least.array_windows().map(|[this, next]| this - next).collect();
        let times = times_behind(&delayed, 1, flow.service, None, system.question.order())?;
        writer.put(Subject::of(Metric::W), &times.wait);
        writer.put(Subject::of(Metric::S), &times.sojourn);
    }
    Ok(())
}

/// The chances that the shortest of the queues compared holds at least 1, 2, 3, …
fn chances_to_find_at_least(choices: usize, load: f64) -> impl Iterator<Item = f64> {
    let next = move |chance: &f64| Some((load * chance).powi(choices as i32));
    successors(next(&1.0), next).take_while(|&chance| chance > NEGLIGIBLE)
}

/// In mean services, for at least two choices.
fn mean_wait(rule: DispatchRule, choices: usize, load: f64) -> f64 {
    if rule == DispatchRule::ShortestQueue {
        return chances_to_find_at_least(choices, load).sum();
    }
    // The sum as an integral, which stays short as the load nears 1.
    let all_busy = load.powi(choices as i32);
    let geometric_sum = |x: f64| {
        let ratio = all_busy * x.powi(choices as i32 - 1);
        ratio / (1.0 - ratio)
    };
    quadrature::integrate(&geometric_sum, 0.0, 1.0, TOLERANCE)
}

/// The mean wait over that with one choice.
pub(super) fn share_of_wait_left(rule: DispatchRule, choices: usize, load: f64) -> f64 {
    if load > 0.0 { mean_wait(rule, choices, load) * (1.0 - load) / load } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn two_choices_give_the_known_sojourns() {
        assert_near(1.0 + mean_wait(DispatchRule::ShortestQueue, 2, 0.9), 2.614, 1e-4);
        assert_near(1.0 + mean_wait(DispatchRule::LeastWork, 2, 0.9), -(1.0f64 - 0.81).ln() / 0.81, 1e-10);
    }
}
