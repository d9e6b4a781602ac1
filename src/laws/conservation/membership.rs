//! Whether given waits can be achieved: all classes must hold just their bound, and every set at least its own.

use super::descent::{MOST_ROUNDS, descend};
use super::region::Region;

/// Up to this many classes every set is tried.
const FEW_CLASSES: usize = 16;
/// The rounds of the search for the nearest point, times the number of classes.
const SEARCH_STEPS: usize = 2_000_000;

impl Region {
    /// Whether some policy gives each class this x, within the relative `tolerance`.
    pub fn contains(&self, waits: &[f64], tolerance: f64) -> bool {
        let count = self.class_count();
        let total = self.bound(&self.all_classes());
        let slack = tolerance * total.abs();
        let held = |classes: &[usize]| -> f64 { classes.iter().map(|&class| self.loads[class] * waits[class]).sum() };
        let holds_enough = |classes: &[usize]| held(classes) >= self.bound(classes) - slack;

        let order = self.by_shortfall(waits);
        let conserves_work = (held(&order) - total).abs() <= slack;
        if !conserves_work {
            return false;
        }
        if count > FEW_CLASSES {
            return (1..count).all(|size| holds_enough(&order[..size]));
        }
        let members = |set: usize| -> Vec<usize> { (0..count).filter(|class| (set >> class) & 1 == 1).collect() };
        (1..1usize << count).all(|set| holds_enough(&members(set)))
    }

    /// The nearest achievable point shows which sets fall short: those to which it gives the most in excess.
    fn by_shortfall(&self, waits: &[f64]) -> Vec<usize> {
        let rounds = (SEARCH_STEPS / self.class_count()).min(MOST_ROUNDS);
        let slope_of_distance = |class: usize, wait: f64| self.loads[class] * (wait - waits[class]);
        let nearest = descend(self, &slope_of_distance, rounds).mixture.waits;

        let shortfall = |class: usize| nearest[class] - waits[class];
        let mut order = self.all_classes();
        order.sort_by(|&a, &b| shortfall(b).total_cmp(&shortfall(a)));
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential};
    use crate::testing::model;

    /// Under FIFO each class waits 1. The first can wait no less than ½ / (1 − its load).
    #[test]
    fn waits_must_conserve_work_and_leave_each_class_its_least() {
        for count in [2, FEW_CLASSES + 1] {
            let classes = class(&exponential(2.0 * count as f64), &exponential(1.0)).repeat(count);
            let region = Region::new(&model(&classes)).unwrap();
            let with_first_at = |first: f64| {
                let mut waits = vec![1.0 + (1.0 - first) / (count - 1) as f64; count];
                waits[0] = first;
                waits
            };
            assert!(region.contains(&with_first_at(0.7), 1e-6));
            assert!(!region.contains(&with_first_at(0.5), 1e-6));
            assert!(!region.contains(&vec![1.01; count], 1e-6));
        }
    }
}
