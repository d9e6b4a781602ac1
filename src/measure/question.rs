//! Which rows a log can give.

use crate::logs::{Customers, Log, Outcome};
use crate::model::Model;
use crate::table::Metric;

const QUANTILES: [f64; 3] = [0.5, 0.9, 0.99];
/// If more of those who gave up than this share have no wait, the log does not show who was present.
const MOST_WITHOUT_A_WAIT: f64 = 0.05;

#[derive(Debug, Clone)]
pub(super) struct Question {
    pub metrics: Vec<Metric>,
    /// The names of the classes that have rows of their own, by the log's index.
    pub classes: Vec<String>,
    /// Rising and distinct.
    pub cdf_at: Vec<f64>,
    pub quantiles: Vec<f64>,
    pub pmf_to: usize,
    /// For `utilization`, if the user gives them.
    pub servers: Option<f64>,
}

impl Question {
    /// A `model` adds what it observes, and the ways of leaving that it has.
    pub fn new(log: &Log, customers: &Customers, cdf_at: &[f64], quantiles: &[f64], model: Option<&Model>) -> Self {
        let observe = model.map(|model| model.observe.clone()).unwrap_or_default();
        let has_waits = customers.has_waits();
        let gave_up = customers.count(Outcome::Abandoned);
        let has_abandonment =
            gave_up > 0 || model.is_some_and(|model| model.classes.iter().any(|class| class.is_impatient()));
        let has_loss = customers.count(Outcome::Lost) > 0
            || model.is_some_and(|model| model.stations.iter().any(|station| station.most_present().is_some()));
        let unknown = (0..customers.len())
            .filter(|&row| customers.outcomes[row] == Outcome::Abandoned && customers.stay(row).is_nan());
        let knows_stays = unknown.count() as f64 <= MOST_WITHOUT_A_WAIT * gave_up as f64;

        let is_given = |metric: &Metric| match metric {
            Metric::S | Metric::L | Metric::LArrival | Metric::Idle => knows_stays,
            Metric::W | Metric::Q | Metric::Servers => knows_stays && has_waits,
            Metric::ServiceLevel | Metric::Busy | Metric::Utilization => has_waits,
            Metric::WServed => has_abandonment && has_waits,
            Metric::SServed | Metric::Abandoned => has_abandonment,
            Metric::Lost => has_loss,
            Metric::Throughput => true,
            _ => false,
        };
        Self {
            metrics: Metric::OBSERVABLE.into_iter().chain([Metric::Servers]).filter(is_given).collect(),
            classes: if log.classes.len() > 1 { log.classes.clone() } else { Vec::new() },
            cdf_at: rising([&[0.0], cdf_at, &observe.cdf_at]),
            quantiles: rising([if quantiles.is_empty() { &QUANTILES } else { quantiles }, &observe.quantiles]),
            pmf_to: observe.pmf_to.unwrap_or(0),
            servers: None,
        }
    }

    pub fn has(&self, metric: Metric) -> bool {
        self.metrics.contains(&metric)
    }
}

fn rising<const N: usize>(lists: [&[f64]; N]) -> Vec<f64> {
    let mut points = lists.concat();
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}
