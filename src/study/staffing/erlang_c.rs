//! The plan that the usual method gives: Erlang C for each interval by itself, at its mean arrival rate.

use serde_json::json;

use super::intervals::{Interval, Intervals};
use super::search::fewest_servers;
use super::target::Target;
use super::trial::Problem;
use crate::model::Model;
use crate::options::Options;
use crate::scenario::Scenario;
use crate::table::Metric;

/// In Erlang C nobody is lost or gives up, so it has nothing to say of the other metrics.
const JUDGED: [Metric; 8] = [
    Metric::W,
    Metric::S,
    Metric::L,
    Metric::Q,
    Metric::ServiceLevel,
    Metric::WServed,
    Metric::SServed,
    Metric::Utilization,
];

/// `None` if it can judge none of the targets, or cannot meet them.
pub(super) fn plan(problem: &Problem, intervals: &Intervals) -> Option<Vec<usize>> {
    let is_judged = |target: &&Target| JUDGED.contains(&target.metric) && target.needs_servers();
    let targets: Vec<Target> = problem.targets.iter().filter(is_judged).map(Target::overall).collect();
    if targets.is_empty() || problem.model.classes.iter().any(|class| class.is_closed()) {
        return None;
    }
    let control = problem.control.silent();
    let servers_for = |interval: &Interval| {
        let Some(queue) = markovian_queue(&problem.model, interval) else { return Some(interval.fewest) };
        let found =
            fewest_servers(&Problem::new(&queue, &targets, &control), &Intervals::new(&queue, None).ok()?).ok()?;
        Some(found.servers[0].min(interval.ample))
    };
    intervals.list.iter().map(servers_for).collect()
}

/// With the interval's mean rate and mean service time; `None` if it gets no work.
fn markovian_queue(model: &Model, interval: &Interval) -> Option<Model> {
    let Interval { from, to, .. } = *interval;
    let mut rate = 0.0;
    let mut offered = 0.0;
    for class in &model.classes {
        let own = if to > from {
            (class.arrivals_by(to) - class.arrivals_by(from)) / (to - from)
        } else {
            class.arrival.first().rate(0.0) * class.mean_batch()
        };
        rate += own;
        offered += own * class.service[0].at(from).mean();
    }
    let class = json!({
        "arrival": { "dist": "exponential", "rate": rate },
        "service": { "dist": "exponential", "mean": offered / rate },
    });
    let scenario: Scenario = json!({ "class": [class] }).to_string().parse().ok()?;
    Some(scenario.resolve_unstaffed(&Options::new()).ok()?.model)
}
