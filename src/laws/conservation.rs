//! Conservation laws for one server (Bertsimas and Mourtzinou 1993, §4).
//!
//! Under any policy that conserves work, the classes of a set A hold at least b(A) of it between them:
//! Σ ρᵢ·xᵢ ≥ b(A), with equality when they have priority. Without preemption xᵢ is the mean wait; with it, the
//! mean time that a unit of work spends unserved. The formula is exact for Poisson arrivals.

use super::decomposition;
use crate::model::{Model, Preemption};

const MOST_ROUNDS: usize = 100_000;

#[derive(Debug, Clone)]
pub(crate) struct Region {
    pub loads: Vec<f64>,
    /// λ·E X² of each class.
    residuals: Vec<f64>,
    /// ρ·E X·(scv of arrivals − 1) of each class.
    burstiness: Vec<f64>,
    preemptive: bool,
}

/// Priority orders with their probabilities, and the mean of their vertices.
#[derive(Debug, Clone)]
pub(crate) struct Mixture {
    pub orders: Vec<(f64, Vec<usize>)>,
    pub waits: Vec<f64>,
}

impl Region {
    pub fn new(model: &Model) -> Self {
        let classes = || model.classes.iter();
        Self {
            loads: classes().map(|class| class.load()).collect(),
            residuals: classes().map(|class| class.rate() * class.work().moment(2)).collect(),
            burstiness: classes().map(|class| class.load() * class.work().mean() * (class.gap().scv() - 1.0)).collect(),
            preemptive: model.station().preemption == Preemption::Resume,
        }
    }

    /// b of each beginning of `order`, by Theorem 8.
    pub(super) fn bounds(&self, order: &[usize]) -> impl Iterator<Item = f64> {
        let all: f64 = self.residuals.iter().sum();
        order.iter().scan((0.0, 0.0, 0.0), move |(load, residual, burstiness), &class| {
            (*load, *residual, *burstiness) =
                (*load + self.loads[class], *residual + self.residuals[class], *burstiness + self.burstiness[class]);
            Some((*load * if self.preemptive { *residual } else { all } + *burstiness) / (2.0 * (1.0 - *load)))
        })
    }

    pub fn bound(&self, classes: &[usize]) -> f64 {
        self.bounds(classes).last().unwrap_or(0.0)
    }

    /// Each class's x when the classes have priority in this order.
    pub fn vertex(&self, order: &[usize]) -> Vec<f64> {
        let (mut waits, mut earlier) = (vec![0.0; order.len()], 0.0);
        for (&class, bound) in order.iter().zip(self.bounds(order)) {
            waits[class] = (bound - std::mem::replace(&mut earlier, bound)) / self.loads[class];
        }
        waits
    }

    /// Whether b is sure to be supermodular, on which the best order and the test of achievability rest.
    pub fn is_polymatroid(&self) -> bool {
        let all: f64 = self.residuals.iter().sum();
        let least = |class: usize| self.loads[class] * if self.preemptive { self.residuals[class] } else { all };
        (0..self.loads.len()).all(|class| least(class) + self.burstiness[class] >= 0.0)
    }

    /// The order that minimises Σ `slopes[i]`·xᵢ: the cμ rule.
    fn best_order(&self, slopes: &[f64]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..slopes.len()).collect();
        order.sort_by(|&a, &b| (slopes[b] / self.loads[b]).total_cmp(&(slopes[a] / self.loads[a])));
        order
    }

    /// The mixture of least total `cost`(class, x), each convex. `scale` is a short time for this system.
    pub fn minimise(&self, cost: &dyn Fn(usize, f64) -> f64, scale: f64) -> Mixture {
        let slope = |fineness: f64| {
            move |class: usize, wait: f64| {
                let step = fineness * scale.max(wait.abs());
                (cost(class, wait + step) - cost(class, wait - step)) / (2.0 * step)
            }
        };
        // With Poisson arrivals splitting is exact, and the descent only has to find a lone best order.
        let (count, poisson) = (self.loads.len(), self.burstiness.iter().all(|term| term.abs() <= 1e-12 * scale));
        let rounds = if poisson { count } else { 2 * count + (2_000_000_000 / count.pow(3)).min(MOST_ROUNDS) };
        let (descended, settled) = self.descend(&slope(1e-5), rounds);
        if settled && descended.orders.len() == 1 {
            return descended;
        }
        let split = decomposition::mixture_for(self, decomposition::least_cost_waits(self, &slope(1e-8)));
        let total = |mixture: &Mixture| mixture.waits.iter().enumerate().map(|(class, &x)| cost(class, x)).sum::<f64>();
        if total(&split) < total(&descended) - 1e-9 * total(&descended).abs() { split } else { descended }
    }

    /// Frank and Wolfe's method: each round adds the order that is best for the present slopes, then moves
    /// weight from the worst order in use to the best. No round lists the N! orders. It also says whether it
    /// reached the least cost, which at a kink it may not.
    fn descend(&self, slope: &dyn Fn(usize, f64) -> f64, rounds: usize) -> (Mixture, bool) {
        let slopes_at =
            |waits: &[f64]| waits.iter().enumerate().map(|(class, &wait)| slope(class, wait)).collect::<Vec<_>>();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let first = self.best_order(&slopes_at(&self.vertex(&(0..self.loads.len()).collect::<Vec<_>>())));
        let mut waits = self.vertex(&first);
        let mut used = vec![(1.0, first, waits.clone())];
        let size = slopes_at(&waits).iter().zip(&waits).map(|(slope, wait)| (slope * wait).abs()).sum::<f64>();
        let mut settled = false;
        for _ in 0..rounds {
            let slopes = slopes_at(&waits);
            let order = self.best_order(&slopes);
            let vertex = self.vertex(&order);
            settled = dot(&slopes, &waits) - dot(&slopes, &vertex) <= 1e-9 * size;
            if settled {
                break;
            }
            let worst = (0..used.len())
                .max_by(|&a, &b| dot(&slopes, &used[a].2).total_cmp(&dot(&slopes, &used[b].2)))
                .unwrap_or(0);
            let direction: Vec<f64> = vertex.iter().zip(&used[worst].2).map(|(to, from)| to - from).collect();
            let moved =
                |share: f64| waits.iter().zip(&direction).map(|(wait, step)| wait + share * step).collect::<Vec<_>>();
            let rise = |share: f64| Some(dot(&slopes_at(&moved(share)), &direction));
            let most = used[worst].0;
            let share = if rise(most) <= Some(0.0) {
                most
            } else {
                crate::numerics::roots::crossing(&rise, 0.0, most, 1e-9).unwrap_or(0.0)
            };
            waits = moved(share);
            used[worst].0 -= share;
            match used.iter_mut().find(|entry| entry.1 == order) {
                Some(entry) => entry.0 += share,
                None => used.push((share, order, vertex)),
            }
            used.retain(|entry| entry.0 > 0.0);
            if used.len() > 2 * self.loads.len() {
                thin(&mut used);
            }
        }
        thin(&mut used);
        used.sort_by(|a, b| b.0.total_cmp(&a.0));
        let orders = used.into_iter().filter(|entry| entry.0 > 1e-9).map(|entry| (entry.0, entry.1)).collect();
        (Mixture { orders, waits }, settled)
    }

    /// Whether some policy gives each class this x, within the relative `tolerance`.
    pub fn contains(&self, waits: &[f64], tolerance: f64) -> bool {
        let count = self.loads.len();
        let total = self.bound(&(0..count).collect::<Vec<_>>());
        let held = |classes: &[usize]| classes.iter().map(|&class| self.loads[class] * waits[class]).sum::<f64>();
        let holds = |classes: &[usize]| held(classes) >= self.bound(classes) - tolerance * total.abs();
        // The nearest achievable point shows which sets fall short: those to which it gives the most in excess.
        let rounds = (2_000_000 / count).min(MOST_ROUNDS);
        let nearest = self.descend(&|class, wait| self.loads[class] * (wait - waits[class]), rounds).0.waits;
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| (nearest[b] - waits[b]).total_cmp(&(nearest[a] - waits[a])));
        let every_set = || {
            (1..1usize << count).all(|set| holds(&(0..count).filter(|class| set >> class & 1 == 1).collect::<Vec<_>>()))
        };
        (held(&order) - total).abs() <= tolerance * total.abs()
            && if count <= 16 { every_set() } else { (1..count).all(|size| holds(&order[..size])) }
    }
}

/// Carathéodory's reduction: the same mean from affinely independent vertices, of which there are at most N.
fn thin(used: &mut Vec<(f64, Vec<usize>, Vec<f64>)>) {
    use crate::numerics::matrix::Matrix;
    while used.len() > used[0].2.len() {
        // The conservation law makes one coordinate redundant, so the row of ones takes its place.
        let (count, scale) =
            (used[0].2.len() + 1, used[0].2.iter().fold(0.0, |largest: f64, wait| largest.max(wait.abs())));
        let rows =
            Matrix::from_fn(
                count,
                count,
                |i, j| if i == 0 { 1.0 } else { used[j].2.get(i).map_or(0.0, |wait| wait / scale) },
            );
        let Some(basis) = rows.svd(false, true).v_t else { return };
        let null = basis.row(count - 1);
        let steps = (0..count).filter(|&j| null[j] > 1e-12).map(|j| (used[j].0 / null[j], j));
        let Some((step, emptied)) = steps.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        (0..count).for_each(|j| used[j].0 = (used[j].0 - step * null[j]).max(0.0));
        used.remove(emptied);
    }
}
