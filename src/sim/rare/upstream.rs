//! What those who wait at other stations add to the importance of one station's events.
//!
//! A queue often grows long because one before it did. Splitting that looks at the station alone seldom sees such
//! paths, and its estimate is too low with an interval that does not show it.

use crate::model::Route;
use crate::sim::plan::Plan;

const LOADS: (f64, f64) = (0.05, 0.99);
/// Longer ways round a loop are left out.
const MOST_STEPS: usize = 50;

/// A station from which customers may come to the target's.
struct Feeder {
    station: usize,
    servers: usize,
    /// Of one who waits there, in customers at the target's station.
    worth: f64,
}

#[derive(Default)]
pub(super) struct Upstream(Vec<Feeder>);

/// By stage: the chance of coming to a station from there.
fn chances_of_reaching(route: &Route, station: usize) -> Vec<f64> {
    let mut chances: Vec<f64> = route.stages.iter().map(|stage| f64::from(stage.station == station)).collect();
    for _ in 0..MOST_STEPS {
        for (index, stage) in route.stages.iter().enumerate().rev().filter(|(_, stage)| stage.station != station) {
            chances[index] = stage.onward.iter().map(|step| step.probability * chances[step.to]).sum();
        }
    }
    chances
}

impl Upstream {
    /// A busier station's long queue is common, so it counts for less, by the logarithms of the loads
    /// (Villén-Altamirano 2010). Closed classes count for nothing, since they pile up at the cost of other stations.
    pub fn of(plan: &Plan, target: usize) -> Self {
        let (model, traffic) = (plan.model, &plan.traffic);
        let mut rates = vec![0.0; model.stations.len()];
        let mut rates_onward = rates.clone();
        for (index, class) in model.classes.iter().enumerate() {
            for (stage, chance) in class.route.stages.iter().zip(chances_of_reaching(&class.route, target)) {
                let rate = traffic.visit_rate(stage.station, index);
                rates[stage.station] += rate;
                rates_onward[stage.station] += if class.is_closed() { 0.0 } else { rate * chance };
            }
        }

        let log_load = |station: usize| traffic.load(model, station).clamp(LOADS.0, LOADS.1).ln();
        let feeder = |station: usize| {
            let worth = rates_onward[station] / rates[station] * (log_load(station) / log_load(target)).min(1.0);
            Some(Feeder { station, servers: model.stations[station].servers?, worth })
        };
        let feeding = (0..rates.len()).filter(|&station| station != target && rates_onward[station] > 0.0);
        Self(feeding.filter_map(feeder).collect())
    }

    /// From the numbers present by station.
    pub fn worth(&self, present: &[usize]) -> f64 {
        let waiting = |feeder: &Feeder| present[feeder.station].saturating_sub(feeder.servers) as f64;
        self.0.iter().map(|feeder| feeder.worth * waiting(feeder)).sum()
    }
}
