//! The waits of least cost by splitting the classes, which kinks in the costs do not hinder.
//!
//! The classes first share their work at one common price. If some set then holds less than it must, that set
//! gets priority over the rest, and each side is solved alone.

use super::conservation::{Mixture, Region};
use crate::numerics::roots;

const HALVINGS: usize = 60;

struct Splitter<'a> {
    region: &'a Region,
    slope: &'a dyn Fn(usize, f64) -> f64,
}

/// The achievable waits of least cost, where `slope`(class, x) is the slope of that class's convex cost.
/// With arrivals that are not Poisson the search for short sets may miss one.
pub(super) fn least_cost_waits(region: &Region, slope: &dyn Fn(usize, f64) -> f64) -> Vec<f64> {
    let mut waits = vec![0.0; region.loads.len()];
    Splitter { region, slope }.settle(&[], (0..waits.len()).collect(), &mut waits);
    waits
}

/// At most N orders whose mixture gives achievable `waits`.
///
/// Each round takes the order of the waits, and as much of it as leaves the rest achievable. Some further set then
/// holds just its bound, so it has priority in all later orders.
pub(super) fn mixture_for(region: &Region, mut waits: Vec<f64>) -> Mixture {
    let count = waits.len();
    let (mut levels, mut left) = (vec![0; count], 1.0);
    let mut mixture = Mixture { orders: Vec::new(), waits: vec![0.0; count] };
    while left > 1e-9 {
        let order = ranked(&levels, &waits);
        let vertex = region.vertex(&order);
        let (share, tight) = largest_share(region, &levels, &waits, &vertex);
        let weight = left * if left * (1.0 - share) > 1e-9 { share } else { 1.0 };
        for class in 0..count {
            mixture.waits[class] += weight * vertex[class];
            waits[class] = (waits[class] - share * vertex[class]) / (1.0 - share);
            levels[class] += usize::from(!tight.contains(&class));
        }
        mixture.orders.extend((weight > 1e-12).then_some((weight, order)));
        left -= weight;
    }
    mixture.orders.sort_by(|a, b| b.0.total_cmp(&a.0));
    mixture
}

fn ranked(levels: &[usize], waits: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..waits.len()).collect();
    order.sort_by(|&a, &b| levels[a].cmp(&levels[b]).then(waits[a].total_cmp(&waits[b])));
    order
}

/// The largest share of `vertex` that `waits` can hold, by Newton's method, and the set that stops it.
fn largest_share(region: &Region, levels: &[usize], waits: &[f64], vertex: &[f64]) -> (f64, Vec<usize>) {
    let (mut share, mut tight) = (1.0, Vec::new());
    for _ in 0..HALVINGS {
        let rest: Vec<f64> = waits.iter().zip(vertex).map(|(wait, part)| wait - share * part).collect();
        let order = ranked(levels, &rest);
        let (mut held, mut taken, mut least) = (0.0, 0.0, (share, 0));
        for (at, bound) in region.bounds(&order).enumerate().take(order.len() - 1) {
            let class = order[at];
            (held, taken) = (held + region.loads[class] * waits[class], taken + region.loads[class] * vertex[class]);
            let allowed = (held - bound).max(0.0) / (taken - bound);
            if levels[class] == levels[order[at + 1]] && taken - bound > 1e-12 * bound.abs() && allowed < least.0 {
                least = (allowed, at + 1);
            }
        }
        if least.1 == 0 {
            break;
        }
        (share, tight) = (least.0, order[..least.1].to_vec());
    }
    (share, tight)
}

impl Splitter<'_> {
    /// The least work that `classes` hold between them when those `above` have priority.
    fn bound(&self, above: &[usize], classes: &[usize]) -> f64 {
        self.region.bound(&[above, classes].concat()) - self.region.bound(above)
    }

    fn held(&self, classes: &[usize], waits: &[f64]) -> f64 {
        classes.iter().zip(waits).map(|(&class, wait)| self.region.loads[class] * wait).sum()
    }

    fn price(&self, class: usize, wait: f64) -> f64 {
        (self.slope)(class, wait) / self.region.loads[class]
    }

    fn wait_at(&self, class: usize, price: f64, (low, high): (f64, f64)) -> f64 {
        let excess = |wait| self.price(class, wait) - price;
        if excess(low) >= 0.0 {
            low
        } else if excess(high) < 0.0 {
            high
        } else {
            roots::crossing(&|wait| Some(excess(wait)), low, high, 1e-12).unwrap_or(high)
        }
    }

    /// The cheapest waits that keep only the conservation of these classes' work.
    fn share(&self, above: &[usize], classes: &[usize]) -> Vec<f64> {
        let total = self.bound(above, classes);
        let range = |&class: &usize| {
            let others: Vec<usize> = classes.iter().copied().filter(|&other| other != class).collect();
            let [first, last] = [self.bound(above, &[class]), total - self.bound(above, &others)];
            (first.min(last) / self.region.loads[class], first.max(last) / self.region.loads[class])
        };
        let (mut low, mut high): (Vec<f64>, Vec<f64>) = classes.iter().map(range).unzip();
        let prices = |waits: &[f64]| classes.iter().zip(waits).map(|(&class, &wait)| self.price(class, wait)).collect();
        let [least, most]: [Vec<f64>; 2] = [prices(&low), prices(&high)];
        let mut cheap = least.into_iter().fold(f64::INFINITY, f64::min);
        let mut dear = most.into_iter().fold(f64::NEG_INFINITY, f64::max);
        for _ in 0..HALVINGS {
            let price = (cheap + dear) / 2.0;
            let waits: Vec<f64> =
                (0..classes.len()).map(|at| self.wait_at(classes[at], price, (low[at], high[at]))).collect();
            if self.held(classes, &waits) < total {
                (cheap, low) = (price, waits)
            } else {
                (dear, high) = (price, waits)
            }
        }
        // Classes whose cost is linear at this price take up what is left.
        let (least, most) = (self.held(classes, &low), self.held(classes, &high));
        let part = if most > least { ((total - least) / (most - least)).clamp(0.0, 1.0) } else { 0.0 };
        low.iter().zip(high).map(|(low, high)| low + part * (high - low)).collect()
    }

    fn settle(&self, above: &[usize], classes: Vec<usize>, settled: &mut [f64]) {
        let mut shared: Vec<(usize, f64)> = classes.iter().copied().zip(self.share(above, &classes)).collect();
        shared.iter().for_each(|&(class, wait)| settled[class] = wait);
        // With Poisson arrivals the bound is convex in the load, so the shortest set has the least waits.
        shared.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (order, waits): (Vec<usize>, Vec<f64>) = shared.into_iter().unzip();
        let shortfall = |size: usize| (self.bound(above, &order[..size]) - self.held(&order[..size], &waits), size);
        let worst = (1..order.len()).map(shortfall).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, size)) = worst.filter(|worst| worst.0 > 1e-10 * self.bound(above, &order).abs()) {
            self.settle(above, order[..size].to_vec(), settled);
            self.settle(&[above, &order[..size]].concat(), order[size..].to_vec(), settled);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;
    use crate::testing::{Random, model};

    #[test]
    fn an_achievable_point_is_its_own_nearest_and_a_short_mixture() {
        let mut random = Random::new(4);
        for count in 2..30 {
            let class = |_| {
                let (mean, load) = (random.between(0.2, 3.0), random.between(0.1, 0.95) / count as f64);
                let arrival = format!("{{ dist = 'exponential', rate = {} }}", load / mean);
                format!("[[class]]\narrival = {arrival}\nservice = {mean}\n")
            };
            let region = Region::new(&model(&(0..count).map(class).collect::<String>()));
            let mut point = vec![0.0; count];
            for weight in [0.5, 0.3, 0.2] {
                let keys: Vec<f64> = (0..count).map(|_| random.between(0.0, 1.0)).collect();
                let vertex = region.vertex(&ranked(&vec![0; count], &keys));
                point.iter_mut().zip(vertex).for_each(|(wait, part)| *wait += weight * part);
            }
            let mixture = mixture_for(&region, least_cost_waits(&region, &|class, wait| wait - point[class]));
            assert!(mixture.orders.len() <= count);
            assert_near(mixture.orders.iter().map(|order| order.0).sum(), 1.0, 1e-9);
            mixture.waits.iter().zip(&point).for_each(|(&found, &right)| assert_near(found, right, 1e-7));
        }
    }
}
