//! One server who visits queues in turn. With vacations there is one queue.
//!
//! The mean waits must satisfy the pseudo-conservation law (Boxma and Groenendijk 1987), and are taken in the
//! proportions of Everitt (1986) for exhaustive and gated visits, and of Fuhrmann and Wang (1988) for limited ones.

use super::work::{Work, offered, wait_in_order};
use crate::dist::Dist;
use crate::model::Visit;

/// The time that the server is away in one cycle.
#[derive(Clone, Copy)]
pub(super) struct Absence {
    pub mean: f64,
    /// What is left of it at a random instant of it.
    pub residual: f64,
}

impl Absence {
    pub fn of<'a>(parts: impl Iterator<Item = &'a Dist> + Clone) -> Self {
        let parts = parts.filter(|part| part.mean() > 0.0);
        let mean: f64 = parts.clone().map(Dist::mean).sum();
        let variance: f64 = parts.map(Dist::variance).sum();
        Self { mean, residual: if mean > 0.0 { (mean + variance / mean) / 2.0 } else { 0.0 } }
    }
}

/// The mean wait in each of the `queues`, whose classes together are `all`. `None` if a limit is too low for its queue.
pub(super) fn waits(queues: &[&[Work]], all: &[Work], visit: Visit, absence: Absence) -> Option<Vec<f64>> {
    let load = offered(all);
    let loads: Vec<f64> = queues.iter().map(|queue| offered(queue)).collect();
    if load == 0.0 {
        return Some(vec![absence.residual; queues.len()]);
    }
    let cycle = absence.mean / (1.0 - load);
    let squares: f64 = loads.iter().map(|own| own * own).sum();
    let left_behind = match visit {
        Visit::Exhaustive => 0.0,
        Visit::Gated => squares,
        Visit::Limited(limit) => squares / limit as f64,
    };
    let conserved =
        load * (wait_in_order(all, 1) + absence.residual) + cycle * ((load * load - squares) / 2.0 + left_behind);

    let proportion = |own: f64| match visit {
        Visit::Exhaustive => 1.0 - own,
        Visit::Gated => 1.0 + own,
        Visit::Limited(limit) => 1.0 - own + own / limit as f64 * (2.0 - load) / (1.0 - load),
    };
    let unit = conserved / loads.iter().map(|&own| own * proportion(own)).sum::<f64>();
    let wait = |(queue, &own): (&&[Work], &f64)| match visit {
        Visit::Limited(limit) => within_limit(queue, unit * proportion(own), absence.mean / limit as f64, load),
        _ => Some(unit * proportion(own)),
    };
    queues.iter().zip(&loads).map(wait).collect()
}

/// A limit charges each customer a share of the absence, as if it were service. So the queue has less room to spare,
/// and feels more of how its arrivals differ from Poisson.
fn within_limit(queue: &[Work], wait: f64, absence_per_customer: f64, load: f64) -> Option<f64> {
    let rate: f64 = queue.iter().map(|class| class.rate).sum();
    let spare = 1.0 - load - rate * absence_per_customer;
    let of_arrivals = |class: &Work| {
        let charged = absence_per_customer * (2.0 * class.mean + absence_per_customer);
        class.rate * charged * (class.dispersion_of_customers() - 1.0) / 2.0
    };
    let beyond_poisson: f64 = queue.iter().map(of_arrivals).sum();
    (spare > 0.0).then(|| (wait * (1.0 - load) + beyond_poisson).max(0.0) / spare)
}
