//! The waits of least cost by splitting the classes, which kinks in the costs do not hinder.
//!
//! The classes first share their work at one common price. If some set then holds less than it must, that set
//! gets priority over the rest, and each side is solved alone.

use super::descent::CostSlope;
use super::region::Region;
use crate::numerics::roots;

/// Enough to find a price to its last digit.
const HALVINGS: usize = 60;
const WAIT_TOLERANCE: f64 = 1e-12;
/// A set that falls short by less than this share of all the work holds its bound.
const SHORTFALL_ROUNDING: f64 = 1e-10;

struct Splitter<'a> {
    region: &'a Region,
    slope: &'a CostSlope<'a>,
}

/// Waits for some classes, in their order, and a price at which they would choose them.
struct Offer {
    price: f64,
    waits: Vec<f64>,
}

/// The achievable waits of least cost, for convex costs with these slopes.
/// With arrivals that are not Poisson the search for short sets may miss one.
pub(super) fn least_cost_waits(region: &Region, slope: &CostSlope) -> Vec<f64> {
    let mut waits = vec![0.0; region.class_count()];
    Splitter { region, slope }.settle(&[], region.all_classes(), &mut waits);
    waits
}

impl Splitter<'_> {
    /// Finds the waits of `classes`, when those `above` have priority over them. `settled` is by class.
    fn settle(&self, above: &[usize], mut classes: Vec<usize>, settled: &mut [f64]) {
        for (&class, wait) in classes.iter().zip(self.at_common_price(above, &classes)) {
            settled[class] = wait;
        }

        // With Poisson arrivals the bound is convex in the load, so the shortest set has the least waits.
        classes.sort_by(|&a, &b| settled[a].total_cmp(&settled[b]));
        let waits: Vec<f64> = classes.iter().map(|&class| settled[class]).collect();
        let shortfall = |size: usize| self.bound(above, &classes[..size]) - self.held(&classes[..size], &waits);
        let Some(size) = (1..classes.len()).max_by(|&a, &b| shortfall(a).total_cmp(&shortfall(b))) else { return };

        if shortfall(size) > SHORTFALL_ROUNDING * self.bound(above, &classes).abs() {
            let (short, rest) = classes.split_at(size);
            self.settle(above, short.to_vec(), settled);
            self.settle(&[above, short].concat(), rest.to_vec(), settled);
        }
    }

    /// The cheapest waits that keep only the conservation of these classes' work, by bisection on the price.
    fn at_common_price(&self, above: &[usize], classes: &[usize]) -> Vec<f64> {
        let total = self.bound(above, classes);
        let (mut low, mut high) = self.extreme_offers(above, classes, total);
        for _ in 0..HALVINGS {
            let price = (low.price + high.price) / 2.0;
            let wait = |place: usize| self.wait_at(classes[place], price, low.waits[place], high.waits[place]);
            let offer = Offer { price, waits: (0..classes.len()).map(wait).collect() };
            if self.held(classes, &offer.waits) < total {
                low = offer;
            } else {
                high = offer;
            }
        }

        // Classes whose cost is linear at this price take up what is left.
        let least = self.held(classes, &low.waits);
        let most = self.held(classes, &high.waits);
        let part = if most > least { ((total - least) / (most - least)).clamp(0.0, 1.0) } else { 0.0 };
        low.waits.iter().zip(high.waits).map(|(low, high)| low + part * (high - low)).collect()
    }

    /// The least waits with the least price, and the greatest. A class has them when it is first or last.
    fn extreme_offers(&self, above: &[usize], classes: &[usize], total: f64) -> (Offer, Offer) {
        let mut low = Offer { price: f64::INFINITY, waits: Vec::new() };
        let mut high = Offer { price: f64::NEG_INFINITY, waits: Vec::new() };
        for &class in classes {
            let others: Vec<usize> = classes.iter().copied().filter(|&other| other != class).collect();
            let held_if_first = self.bound(above, &[class]);
            let held_if_last = total - self.bound(above, &others);

            let shortest = held_if_first.min(held_if_last) / self.region.loads[class];
            low.price = low.price.min(self.price(class, shortest));
            low.waits.push(shortest);

            let longest = held_if_first.max(held_if_last) / self.region.loads[class];
            high.price = high.price.max(self.price(class, longest));
            high.waits.push(longest);
        }
        (low, high)
    }

    /// The wait between `shortest` and `longest` at which a class has this price.
    fn wait_at(&self, class: usize, price: f64, shortest: f64, longest: f64) -> f64 {
        let excess = |wait| self.price(class, wait) - price;
        if excess(shortest) >= 0.0 {
            shortest
        } else if excess(longest) < 0.0 {
            longest
        } else {
            roots::crossing(&|wait| Some(excess(wait)), shortest, longest, WAIT_TOLERANCE).unwrap_or(longest)
        }
    }

    /// The cost of holding one more unit of work.
    fn price(&self, class: usize, wait: f64) -> f64 {
        (self.slope)(class, wait) / self.region.loads[class]
    }

    /// The least work that `classes` hold between them when those `above` have priority.
    fn bound(&self, above: &[usize], classes: &[usize]) -> f64 {
        self.region.bound(&[above, classes].concat()) - self.region.bound(above)
    }

    /// `waits` are in the order of `classes`.
    fn held(&self, classes: &[usize], waits: &[f64]) -> f64 {
        classes.iter().zip(waits).map(|(&class, wait)| self.region.loads[class] * wait).sum()
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::laws::conservation::mixture::{Mixture, ranked};
    use crate::laws::testing::{class, exponential};
    use crate::numerics::assert_near;
    use crate::testing::model;
    use crate::testing::strategies::seeded;

    const WEIGHTS: [f64; 3] = [0.5, 0.3, 0.2];

    #[derive(Debug)]
    struct DrawnClass {
        service: f64,
        /// The load that the server would have if all classes were like this one.
        load: f64,
        /// Its place in each of three orders is that of this number among the other classes'.
        ranks: [f64; 3],
    }

    fn drawn_class() -> impl Strategy<Value = DrawnClass> {
        let ranks = [0.0..1.0, 0.0..1.0, 0.0..1.0];
        (0.2..3.0, 0.1..0.95, ranks).prop_map(|(service, load, ranks)| DrawnClass { service, load, ranks })
    }

    fn region_of(classes: &[DrawnClass]) -> Region {
        let text_of = |drawn: &DrawnClass| {
            let gap = drawn.service / drawn.load * classes.len() as f64;
            class(&exponential(gap), &drawn.service.to_string())
        };
        Region::new(&model(&classes.iter().map(text_of).collect::<String>())).unwrap()
    }

    fn mean_of_three_vertices(region: &Region, classes: &[DrawnClass]) -> Vec<f64> {
        let mut point = vec![0.0; classes.len()];
        for (index, weight) in WEIGHTS.into_iter().enumerate() {
            let ranks: Vec<f64> = classes.iter().map(|class| class.ranks[index]).collect();
            let vertex = region.vertex(&ranked(&vec![0; classes.len()], &ranks));
            for (wait, part) in point.iter_mut().zip(vertex) {
                *wait += weight * part;
            }
        }
        point
    }

    proptest! {
        #![proptest_config(seeded(28))]

        #[test]
        fn an_achievable_point_is_its_own_nearest_and_a_short_mixture(classes in vec(drawn_class(), 2..30)) {
            let region = region_of(&classes);
            let point = mean_of_three_vertices(&region, &classes);

            let nearest = least_cost_waits(&region, &|class, wait| wait - point[class]);
            let mixture = Mixture::achieving(&region, nearest);

            assert!(mixture.orders.len() <= classes.len());
            assert_near(mixture.orders.iter().map(|drawn| drawn.probability).sum(), 1.0, 1e-9);
            for (&found, &right) in mixture.waits.iter().zip(&point) {
                assert_near(found, right, 1e-7);
            }
        }
    }
}
