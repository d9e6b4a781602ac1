//! The mixture of priority orders with the least total cost: the better of what descent and decomposition find.

use super::decomposition::least_cost_waits;
use super::descent::{Descended, MOST_ROUNDS, descend};
use super::mixture::Mixture;
use super::region::Region;

/// The relative steps of the differences that give the slopes. The descent gains from kinks that are rounded off,
/// and the decomposition from sharp ones.
const DESCENT_STEP: f64 = 1e-5;
const DECOMPOSITION_STEP: f64 = 1e-8;
/// The operations that a descent may take, at N³ for a round.
const DESCENT_OPERATIONS: usize = 2_000_000_000;
/// Costs that differ by less than this share are the same.
const SAME_COST: f64 = 1e-9;

impl Region {
    /// The mixture of least total `cost`(class, x), each convex. `scale` is a short time for this system.
    pub fn minimise(&self, cost: &dyn Fn(usize, f64) -> f64, scale: f64) -> Mixture {
        let slope = |class: usize, wait: f64, relative_step: f64| {
            let step = relative_step * scale.max(wait.abs());
            (cost(class, wait + step) - cost(class, wait - step)) / (2.0 * step)
        };

        let rounds = self.descent_rounds(scale);
        let Descended { mixture: descended, settled } =
            descend(self, &|class, wait| slope(class, wait, DESCENT_STEP), rounds);
        if settled && descended.orders.len() == 1 {
            return descended;
        }

        let waits = least_cost_waits(self, &|class, wait| slope(class, wait, DECOMPOSITION_STEP));
        let decomposed = Mixture::achieving(self, waits);

        let total = |waits: &[f64]| -> f64 { waits.iter().enumerate().map(|(class, &wait)| cost(class, wait)).sum() };
        let to_beat = total(&descended.waits);
        if total(&decomposed.waits) < to_beat - SAME_COST * to_beat.abs() { decomposed } else { descended }
    }

    /// With Poisson arrivals the decomposition is exact, and the descent only has to find a lone best order.
    fn descent_rounds(&self, scale: f64) -> usize {
        let count = self.class_count();
        if self.is_as_poisson(scale) {
            return count;
        }
        2 * count + (DESCENT_OPERATIONS / count.pow(3)).min(MOST_ROUNDS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential};
    use crate::numerics::assert_near;
    use crate::testing::model;

    /// Two like M/M classes at a load of ½. Their waits add to 2, and each lies from ⅔ to 4/3.
    fn two_classes() -> Region {
        Region::new(&model(&class(&exponential(4.0), &exponential(1.0)).repeat(2))).unwrap()
    }

    #[test]
    fn quadratic_costs_share_the_waits_so_that_their_slopes_are_equal() {
        let weights = [3.0, 2.0];
        let best = two_classes().minimise(&|class, wait| weights[class] * wait * wait, 0.1);
        assert_near(best.waits[0], 0.8, 1e-6);
        assert_eq!(best.orders[0].order, [0, 1]);
        assert_near(best.orders[0].probability, 0.8, 1e-6);
    }

    #[test]
    fn the_least_cost_may_lie_at_a_kink() {
        let cost = |class, wait: f64| if class == 0 { 5.0 * (wait - 0.9).max(0.0) } else { wait };
        assert_near(two_classes().minimise(&cost, 0.1).waits[0], 0.9, 1e-6);
    }
}
