//! The number of customers who arrive together, which is at least 1.

use super::source::Source;
use crate::numerics::special::{binomial, factorial};
use crate::numerics::{Complex, effort, moments, vector};
use crate::words;

const EFFORT_PER_POWER: f64 = 20.0;

#[derive(Debug, Clone)]
pub(crate) struct Batch {
    mean: f64,
    /// In rising order; empty for the geometric law on 1, 2, 3, …
    sizes: Vec<Size>,
}

#[derive(Debug, Clone, Copy)]
struct Size {
    count: usize,
    probability: f64,
    /// The share of the batches, and of the customers, in batches of this size or larger.
    batches_from_here: f64,
    customers_from_here: f64,
}

/// Where a customer stands in its batch.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PlaceInBatch {
    pub ahead: usize,
    pub behind: usize,
}

impl Batch {
    pub fn geometric(mean: f64) -> Self {
        Self { mean, sizes: Vec::new() }
    }

    /// Sizes in any order and with repeats, whose probabilities add to 1.
    pub fn listed(sizes: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut weighted: Vec<(usize, f64)> = sizes.into_iter().filter(|&(_, probability)| probability > 0.0).collect();
        weighted.sort_by_key(|&(count, _)| count);
        let mean = weighted.iter().map(|&(count, probability)| count as f64 * probability).sum();

        let mut sizes = Vec::new();
        let mut batches_from_here = 0.0;
        let mut customers_from_here = 0.0;
        for equal in weighted.chunk_by(|(a, _), (b, _)| a == b).rev() {
            let (count, _) = equal[0];
            let probability: f64 = equal.iter().map(|(_, probability)| probability).sum();
            batches_from_here += probability;
            customers_from_here += count as f64 * probability / mean;
            sizes.push(Size { count, probability, batches_from_here, customers_from_here });
        }
        sizes.reverse();
        Self { mean, sizes }
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// `None` for the geometric law.
    pub fn largest(&self) -> Option<usize> {
        Some(self.sizes.last()?.count)
    }

    pub fn is_fixed(&self) -> bool {
        self.sizes.len() == 1
    }

    /// Under the geometric law, the chance that a customer is not the last of its batch.
    fn chance_of_more(&self) -> f64 {
        1.0 - 1.0 / self.mean
    }

    /// The raw moments from order 0.
    pub fn moments(&self, order: usize) -> Vec<f64> {
        if self.sizes.is_empty() {
            let of_others: Vec<f64> = (0..=order).map(|k| factorial(k) * (self.mean - 1.0).powi(k as i32)).collect();
            return moments::of_sum(&moments::from_factorial(&of_others), &moments::of_constant(1.0, order));
        }
        let moment = |k| self.sizes.iter().map(|size| size.probability * (size.count as f64).powi(k)).sum();
        (0..=order as i32).map(moment).collect()
    }

    pub fn variance(&self) -> f64 {
        (self.moments(2)[2] - self.mean * self.mean).max(0.0)
    }

    /// E C(X, k) from k = 0 to `order`: the terms of the generating function as a series in z − 1.
    pub fn binomial_moments(&self, order: usize) -> Vec<f64> {
        let moment = |k: usize| match k {
            0 => 1.0,
            _ if self.sizes.is_empty() => self.mean * (self.mean - 1.0).powi(k as i32 - 1),
            _ => self.sizes.iter().map(|size| size.probability * binomial(size.count, k)).sum(),
        };
        (0..=order).map(moment).collect()
    }

    /// The mean number ahead of a customer in its batch.
    pub fn mean_ahead(&self) -> f64 {
        self.binomial_moments(2)[2] / self.mean
    }

    /// The chance that a customer has so many ahead in its batch.
    pub fn chance_of_ahead(&self, count: usize) -> f64 {
        self.at_least(count + 1) / self.mean
    }

    /// Larger batches than this have at most the given chance.
    pub fn reach(&self, negligible: f64) -> usize {
        self.largest().unwrap_or_else(|| 1 + (negligible.ln() / self.chance_of_more().ln()) as usize)
    }

    /// P(X = `count`).
    pub fn probability(&self, count: usize) -> f64 {
        if self.sizes.is_empty() {
            return if count == 0 { 0.0 } else { self.at_least(count) / self.mean };
        }
        self.sizes.binary_search_by_key(&count, |size| size.count).map_or(0.0, |place| self.sizes[place].probability)
    }

    /// P(X ≥ `count`).
    pub fn at_least(&self, count: usize) -> f64 {
        if self.sizes.is_empty() {
            return self.chance_of_more().powf(count.saturating_sub(1) as f64);
        }
        let first = self.sizes.partition_point(|size| size.count < count);
        self.sizes.get(first).map_or(0.0, |size| size.batches_from_here)
    }

    /// E zˣ.
    pub fn generating_function(&self, z: Complex) -> Complex {
        if self.sizes.is_empty() {
            return z / (self.mean - (self.mean - 1.0) * z);
        }
        effort::spend(EFFORT_PER_POWER * self.sizes.len() as f64);
        self.sizes.iter().map(|size| z.powu(size.count as u32) * size.probability).sum()
    }

    pub fn draw(&self, source: &mut Source) -> usize {
        match self.sizes[..] {
            [] => 1 + (source.exponential() / -vector::ln(self.chance_of_more())) as usize,
            [only] => only.count,
            _ => self.size_at(source.uniform(), |size| size.batches_from_here),
        }
    }

    /// That of a customer picked at random, who is likelier to be in a large batch.
    pub fn draw_place(&self, source: &mut Source) -> PlaceInBatch {
        if self.sizes.is_empty() {
            return PlaceInBatch { ahead: self.draw(source) - 1, behind: self.draw(source) - 1 };
        }
        let count = self.size_at(source.uniform(), |size| size.customers_from_here);
        let ahead = source.below(count);
        PlaceInBatch { ahead, behind: count - 1 - ahead }
    }

    fn size_at(&self, uniform: f64, share_from_here: fn(&Size) -> f64) -> usize {
        let reached = self.sizes.partition_point(|size| share_from_here(size) > uniform);
        self.sizes[reached.saturating_sub(1)].count
    }

    pub fn describe(&self) -> String {
        match self.sizes[..] {
            [] => format!("geometric batches of mean {}", words::number(self.mean)),
            [only] => format!("batches of {}", words::count(only.count)),
            [least, .., most] => {
                let range = format!("{} to {}", words::count(least.count), words::count(most.count));
                format!("batches of {range}, mean {}", words::number(self.mean))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    const DRAWS: usize = 200_000;

    fn batches() -> [Batch; 2] {
        [Batch::geometric(2.5), Batch::listed([(5, 0.1), (1, 0.5), (2, 0.3), (5, 0.1)])]
    }

    /// Each share has a deviation of at most 0.0012, so one of these 36 misses by 0.006 less than once in 10⁵.
    #[test]
    fn sizes_and_places_are_drawn_by_their_laws() {
        let mut source = Source::new(&[1]);
        for batch in batches() {
            let sizes: Vec<usize> = (0..DRAWS).map(|_| batch.draw(&mut source)).collect();
            let places: Vec<PlaceInBatch> = (0..DRAWS).map(|_| batch.draw_place(&mut source)).collect();
            for count in 0..6 {
                let share = |found: usize| found as f64 / DRAWS as f64;
                let of_place = batch.at_least(count + 1) / batch.mean();
                assert_near(
                    share(sizes.iter().filter(|&&size| size == count).count()),
                    batch.probability(count),
                    0.006,
                );
                assert_near(share(places.iter().filter(|place| place.ahead == count).count()), of_place, 0.006);
                assert_near(share(places.iter().filter(|place| place.behind == count).count()), of_place, 0.006);
            }
        }
    }

    #[test]
    fn the_moments_and_the_generating_function_are_those_of_the_probabilities() {
        for batch in batches() {
            let expect = |g: &dyn Fn(f64) -> f64| (1..200).map(|n| batch.probability(n) * g(n as f64)).sum::<f64>();
            assert_near(batch.moments(3)[3], expect(&|n| n.powi(3)), 1e-10);
            assert_near(batch.generating_function(Complex::from(0.7)).re, expect(&|n| 0.7f64.powf(n)), 1e-14);
        }
    }
}
