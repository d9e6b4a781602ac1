//! The achievable region of one server.
//!
//! Under any policy that conserves work, the classes of a set A hold at least b(A) of it between them:
//! Σ ρᵢ·xᵢ ≥ b(A), with equality when they have priority (Bertsimas and Mourtzinou 1993, Theorem 8). Without
//! preemption xᵢ is the mean wait; with it, the mean time that a unit of work spends unserved. The formula is exact for
//! Poisson arrivals.

use crate::laws::view::RenewalQueue;
use crate::model::{Model, Preemption};

/// A burstiness under this share of a short time is rounding error.
const BURSTINESS_ROUNDING: f64 = 1e-12;

#[derive(Debug, Clone)]
pub(crate) struct Region {
    pub loads: Vec<f64>,
    /// λ·E X² of each class.
    residuals: Vec<f64>,
    /// ρ·E X·(scv of arrivals − 1) of each class.
    burstiness: Vec<f64>,
    preemptive: bool,
}

impl Region {
    /// Only one station with constant input has one. The error is the reason.
    pub fn new(model: &Model) -> Result<Self, String> {
        let queue = RenewalQueue::of(model).map_err(|decline| decline.to_string())?;
        Ok(Self::of(&queue))
    }

    pub(in crate::laws) fn of(queue: &RenewalQueue) -> Self {
        let classes = || queue.classes.iter();
        Self {
            loads: classes().map(|class| class.load).collect(),
            residuals: classes().map(|class| class.rate * class.service.moment(2)).collect(),
            burstiness: classes().map(|class| class.load * class.service.mean() * (class.gap.scv() - 1.0)).collect(),
            preemptive: queue.preemption == Preemption::Resume,
        }
    }

    pub(super) fn class_count(&self) -> usize {
        self.loads.len()
    }

    pub(super) fn all_classes(&self) -> Vec<usize> {
        (0..self.class_count()).collect()
    }

    /// b of each beginning of `order`.
    pub(super) fn bounds(&self, order: &[usize]) -> impl Iterator<Item = f64> {
        let all_residuals: f64 = self.residuals.iter().sum();
        let mut load = 0.0;
        let mut own_residuals = 0.0;
        let mut burstiness = 0.0;
        order.iter().map(move |&class| {
            load += self.loads[class];
            own_residuals += self.residuals[class];
            burstiness += self.burstiness[class];
            let residuals_met = if self.preemptive { own_residuals } else { all_residuals };
            (load * residuals_met + burstiness) / (2.0 * (1.0 - load))
        })
    }

    pub fn bound(&self, classes: &[usize]) -> f64 {
        self.bounds(classes).last().unwrap_or(0.0)
    }

    /// Each class's x when the classes have priority in this order.
    pub fn vertex(&self, order: &[usize]) -> Vec<f64> {
        let mut waits = vec![0.0; order.len()];
        let mut held_above = 0.0;
        for (&class, bound) in order.iter().zip(self.bounds(order)) {
            waits[class] = (bound - held_above) / self.loads[class];
            held_above = bound;
        }
        waits
    }

    /// Whether b is sure to be supermodular, on which the best order and the test of achievability rest.
    pub fn is_polymatroid(&self) -> bool {
        let all_residuals: f64 = self.residuals.iter().sum();
        (0..self.class_count()).all(|class| {
            let residuals_met = if self.preemptive { self.residuals[class] } else { all_residuals };
            self.loads[class] * residuals_met + self.burstiness[class] >= 0.0
        })
    }

    /// Whether b is that of Poisson arrivals. `scale` is a short time for this system.
    pub(super) fn is_as_poisson(&self, scale: f64) -> bool {
        self.burstiness.iter().all(|term| term.abs() <= BURSTINESS_ROUNDING * scale)
    }

    /// The order that minimises Σ `slopes[i]`·xᵢ: the cμ rule.
    pub(super) fn best_order(&self, slopes: &[f64]) -> Vec<usize> {
        let index = |class: usize| slopes[class] / self.loads[class];
        let mut order = self.all_classes();
        order.sort_by(|&a, &b| index(b).total_cmp(&index(a)));
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential};
    use crate::numerics::assert_near;
    use crate::testing::model;

    /// The loads are ¼ and ½, and the residual work is ⅛ + ½.
    #[test]
    fn a_vertex_has_the_waits_of_cobham() {
        let region = Region::new(&model(&(class(&exponential(4.0), "1") + &class(&exponential(4.0), "2")))).unwrap();
        let waits = region.vertex(&[1, 0]);
        assert_near(waits[1], 0.625 / 0.5, 1e-12);
        assert_near(waits[0], 0.625 / (0.5 * 0.25), 1e-12);
        assert_eq!(region.best_order(&[1.0, 1.9]), [0, 1]);
        assert_eq!(region.best_order(&[1.0, 2.1]), [1, 0]);
    }
}
