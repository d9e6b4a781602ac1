//! A policy that draws an order of priority for each busy period, and how to find one for given waits.
//!
//! Each round takes the order of the waits, and as much of it as leaves the rest achievable. Some further set then
//! holds just its bound, so it has priority in all later orders. So N classes need at most N orders.

use super::region::Region;
use crate::model::PriorityOrder;

/// Less probability than this is not worth another order.
pub(super) const NEGLIGIBLE_PROBABILITY: f64 = 1e-9;
const ROUNDING: f64 = 1e-12;
const MOST_NEWTON_STEPS: usize = 60;

/// Priority orders with their probabilities, and the mean of their vertices.
#[derive(Debug, Clone)]
pub(crate) struct Mixture {
    pub orders: Vec<PriorityOrder>,
    pub waits: Vec<f64>,
}

/// How much of a vertex some waits can hold, and the set of classes that stops them from holding more.
struct Share {
    size: f64,
    tight: Vec<usize>,
}

impl Mixture {
    /// The mixture that gives `waits`, which are achievable.
    pub(super) fn achieving(region: &Region, mut waits: Vec<f64>) -> Self {
        let count = waits.len();
        let mut mixture = Self { orders: Vec::new(), waits: vec![0.0; count] };
        // A class of a lower level has priority in all orders that are still to come.
        let mut levels = vec![0; count];
        let mut left = 1.0;
        while left > NEGLIGIBLE_PROBABILITY {
            let order = ranked(&levels, &waits);
            let vertex = region.vertex(&order);
            let share = largest_share(region, &levels, &waits, &vertex);
            let is_last = left * (1.0 - share.size) <= NEGLIGIBLE_PROBABILITY;
            let probability = if is_last { left } else { left * share.size };

            for class in 0..count {
                mixture.waits[class] += probability * vertex[class];
                waits[class] = (waits[class] - share.size * vertex[class]) / (1.0 - share.size);
                if !share.tight.contains(&class) {
                    levels[class] += 1;
                }
            }
            if probability > ROUNDING {
                mixture.orders.push(PriorityOrder { probability, order });
            }
            left -= probability;
        }
        mixture.orders.sort_by(|one, other| other.probability.total_cmp(&one.probability));
        mixture
    }
}

/// The classes by level, and within a level by wait.
pub(super) fn ranked(levels: &[usize], waits: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..waits.len()).collect();
    order.sort_by(|&a, &b| levels[a].cmp(&levels[b]).then(waits[a].total_cmp(&waits[b])));
    order
}

/// The largest share of `vertex` that `waits` can hold, by Newton's method.
fn largest_share(region: &Region, levels: &[usize], waits: &[f64], vertex: &[f64]) -> Share {
    let mut share = Share { size: 1.0, tight: Vec::new() };
    for _ in 0..MOST_NEWTON_STEPS {
        let Some(smaller) = smaller_share(region, levels, waits, vertex, share.size) else { break };
        share = smaller;
    }
    share
}

/// The least share that any set allows, among the sets that would wait least if `size` were taken.
/// `None` if all allow `size`.
fn smaller_share(region: &Region, levels: &[usize], waits: &[f64], vertex: &[f64], size: f64) -> Option<Share> {
    let rest: Vec<f64> = waits.iter().zip(vertex).map(|(wait, part)| wait - size * part).collect();
    let order = ranked(levels, &rest);

    let mut least = size;
    let mut tight_classes = 0;
    let mut held = 0.0;
    let mut taken = 0.0;
    for (place, bound) in region.bounds(&order).enumerate().take(order.len() - 1) {
        let class = order[place];
        held += region.loads[class] * waits[class];
        taken += region.loads[class] * vertex[class];

        let splits_a_level = levels[class] == levels[order[place + 1]];
        let takes_more_than_bound = taken - bound > ROUNDING * bound.abs();
        let allowed = (held - bound).max(0.0) / (taken - bound);
        if splits_a_level && takes_more_than_bound && allowed < least {
            least = allowed;
            tight_classes = place + 1;
        }
    }
    (tight_classes > 0).then(|| Share { size: least, tight: order[..tight_classes].to_vec() })
}
