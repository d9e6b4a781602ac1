//! What a law knows of one random variable. The costly parts are worked out only when asked for.

use std::iter::successors;
use std::rc::Rc;

use super::memo::Memo;
use crate::dist::Dist;
use crate::numerics::special::{factorial, poisson};
use crate::numerics::{effort, moments};

/// Times that differ by less than this share are the same.
pub(super) const TIME_ROUNDING: f64 = 1e-12;
/// A chain that is cut off, or a density that is followed no further, leaves out too much of a thinner tail.
pub(super) const THINNEST_SUMMED: f64 = 1e-14;
const MOST_OF_A_COUNT: f64 = 1e15;
/// Up to this many values, a law is added to a time value by value.
const FEW_ATOMS: usize = 32;
/// About the nanoseconds for each pair of terms in a convolution.
const CONVOLUTION_EFFORT: f64 = 0.1;

type Cdf = dyn Fn(f64, f64) -> Option<f64>;
type Tail = dyn Fn(f64) -> Option<f64>;
type Pmf = dyn Fn(usize) -> Option<Vec<f64>>;

#[derive(Clone, Default)]
pub(super) struct Marginal {
    /// From order 0, as far as they are known. NaN marks one that failed.
    pub moments: Vec<f64>,
    /// Of a point and the error allowed.
    pub cdf: Option<Rc<Cdf>>,
    /// Gives exactly as many probabilities as are asked for.
    pub pmf: Option<Rc<Pmf>>,
    /// P(X > x) to all its digits, where that is known without subtracting from 1.
    pub tail: Option<Rc<Tail>>,
    /// No value lies below this.
    pub floor: f64,
    /// From order 0, the error that rounding may leave in a moment however small it is. 0 past the end.
    pub rounding: Vec<f64>,
}

/// Building and reading.
impl Marginal {
    pub fn of_moments(moments: Vec<f64>) -> Self {
        Self { moments, ..Self::default() }
    }

    pub fn of_mean(mean: f64) -> Self {
        Self::of_moments(vec![1.0, mean])
    }

    pub fn with_cdf(self, cdf: impl Fn(f64, f64) -> Option<f64> + 'static) -> Self {
        let memo = Memo::new();
        let remembered = move |x: f64, error: f64| memo.get((x.to_bits(), error.to_bits()), || cdf(x, error));
        Self { cdf: Some(Rc::new(remembered)), tail: None, ..self }
    }

    pub fn with_pmf(self, pmf: impl Fn(usize) -> Option<Vec<f64>> + 'static) -> Self {
        Self { pmf: Some(Rc::new(pmf)), ..self }
    }

    pub fn with_tail(self, tail: impl Fn(f64) -> Option<f64> + 'static) -> Self {
        Self { tail: Some(Rc::new(tail)), ..self }
    }

    /// Infinite if it is not known.
    pub fn mean(&self) -> f64 {
        self.moments.get(1).copied().unwrap_or(f64::INFINITY)
    }

    pub fn rounding_of(&self, order: usize) -> f64 {
        self.rounding.get(order).copied().unwrap_or(0.0)
    }

    /// P(X ≤ `x`) within `error`, if it can be found.
    pub fn cdf_at(&self, x: f64, error: f64) -> Option<f64> {
        let cdf = self.cdf.as_ref()?;
        cdf(x, error)
    }

    /// The first `length` probabilities of a count, if they can be found.
    pub fn probabilities(&self, length: usize) -> Option<Vec<f64>> {
        let pmf = self.pmf.as_ref()?;
        pmf(length)
    }
}

/// Known distributions, with their moments up to `order`.
impl Marginal {
    pub fn of_law(law: &Dist, order: usize) -> Self {
        let (floor, _) = law.support();
        let marginal = Self { floor, ..Self::of_moments(law.moments(order)) };
        let law = law.clone();
        let same_law = law.clone();
        marginal.with_cdf(move |x, _| Some(1.0 - law.survival(x))).with_tail(move |x| Some(same_law.survival(x)))
    }

    /// A time or a count that is always 0.
    pub fn zero(order: usize) -> Self {
        Self::of_pmf(vec![1.0], order).with_cdf(|_, _| Some(1.0)).with_tail(|_| Some(0.0))
    }

    /// A count whose whole pmf is known.
    pub fn of_pmf(pmf: Vec<f64>, order: usize) -> Self {
        Self::geometric_after(pmf, 0.0, order)
    }

    /// A count that is 1 with this probability, and else 0.
    pub fn indicator(probability: f64, order: usize) -> Self {
        Self::of_pmf(vec![1.0 - probability, probability], order)
    }

    /// A count whose pmf is `head`, and then falls from the last entry by `ratio` a step.
    pub fn geometric_after(head: Vec<f64>, ratio: f64, order: usize) -> Self {
        let last = head[head.len() - 1];
        let odds = ratio / (1.0 - ratio);
        let tail_mass = last * odds;

        // In the tail, the count is the length of the head plus a geometric number.
        let factorial_moments: Vec<f64> = (0..=order).map(|k| factorial(k) * odds.powi(k as i32)).collect();
        let of_geometric = moments::from_factorial(&factorial_moments);
        let of_tail = moments::of_sum(&of_geometric, &moments::of_constant(head.len() as f64, order));
        let of_head = moments::of_pmf(&head, order);
        let all = of_head.iter().zip(of_tail).map(|(head, tail)| head + tail_mass * tail).collect();

        let mut count = Self::of_moments(all);
        if ratio > 0.0 {
            let head = head.clone();
            count = count.with_tail(move |x| {
                let past_the_head = (x.floor() + 1.0 - head.len() as f64).max(0.0);
                Some(head.iter().skip((x + 1.0) as usize).sum::<f64>() + tail_mass * ratio.powf(past_the_head))
            });
        }
        count.with_pmf(move |length| {
            let tail = successors(Some(last * ratio), |term| Some(term * ratio));
            Some(head.iter().copied().chain(tail).take(length).collect())
        })
    }

    pub fn poisson(mean: f64, order: usize) -> Self {
        let all = moments::from_factorial(&moments::of_constant(mean, order));
        Self::of_moments(all).with_pmf(move |length| Some((0..length).map(|n| poisson(mean, n)).collect())).with_tail(
            move |x| {
                let first = (x + 1.0) as usize;
                let mut terms = successors(Some((first, poisson(mean, first))), |&(count, term)| {
                    Some((count + 1, term * mean / (count + 1) as f64))
                });
                let (_, largest) = terms.next().filter(|_| x > mean && x < MOST_OF_A_COUNT)?;
                Some(
                    largest
                        + terms.map(|(_, term)| term).take_while(|&term| term > f64::EPSILON * largest).sum::<f64>(),
                )
            },
        )
    }
}

/// Mixtures and sums.
impl Marginal {
    /// One of `parts`, chosen in proportion to `weights`.
    pub fn mixture(weights: &[f64], parts: &[Self]) -> Self {
        let total: f64 = weights.iter().sum();
        let possible = weights.iter().zip(parts).filter(|&(&weight, _)| weight > 0.0);
        let branches: Rc<[MixturePart]> = possible
            .map(|(weight, part)| MixturePart { probability: weight / total, marginal: part.clone() })
            .collect();

        let known = branches.iter().map(|branch| branch.marginal.moments.len()).min().unwrap_or(0);
        let moment = |k: usize| branches.iter().map(|branch| branch.probability * branch.marginal.moments[k]).sum();
        let mut mixed = Self::of_moments((0..known).map(moment).collect());
        let rounding = |k| branches.iter().map(|branch| branch.probability * branch.marginal.rounding_of(k)).sum();
        mixed.rounding = (0..known).map(rounding).collect();
        mixed.floor = branches.iter().map(|branch| branch.marginal.floor).fold(f64::INFINITY, f64::min);

        if branches.iter().all(|branch| branch.marginal.cdf.is_some()) {
            let branches = branches.clone();
            mixed = mixed.with_cdf(move |x, error| mixed_cdf(&branches, x, error));
        }
        if branches.iter().all(|branch| branch.marginal.tail.is_some()) {
            let branches = branches.clone();
            mixed = mixed.with_tail(move |x| mixed_tail(&branches, x));
        }
        if branches.iter().all(|branch| branch.marginal.pmf.is_some()) {
            mixed = mixed.with_pmf(move |length| mixed_pmf(&branches, length));
        }
        mixed
    }

    /// The sum of this count and an independent one.
    pub fn plus_count(&self, other: &Self) -> Self {
        let sum = Self::of_moments(moments::of_sum(&self.moments, &other.moments));
        let Some(left) = self.pmf.clone() else { return sum };
        let Some(right) = other.pmf.clone() else { return sum };
        sum.with_pmf(move |length| {
            effort::spend(CONVOLUTION_EFFORT * (length as f64).powi(2));
            if effort::is_spent() {
                return None;
            }
            Some(moments::convolve(&left(length)?, &right(length)?, length))
        })
    }

    /// The sum of this time and an independent one that [has few atoms](has_few_atoms).
    pub fn plus_atoms(&self, law: &Dist) -> Self {
        let (shortest, _) = law.support();
        let all = moments::of_sum(&self.moments, &law.moments(self.moments.len()));
        let sum = Self { floor: self.floor + shortest, rounding: self.rounding.clone(), ..Self::of_moments(all) };
        let Some(cdf) = self.cdf.clone() else { return sum };

        let (law, same_law) = (law.clone(), law.clone());
        let sum = sum.with_cdf(move |x, error| {
            let reached = law.atoms().iter().take_while(|&&(value, _)| value <= x * (1.0 + TIME_ROUNDING));
            let rest = |value: f64| if x - value <= TIME_ROUNDING * x { 0.0 } else { x - value };
            reached.map(|&(value, probability)| Some(probability * cdf(rest(value), error)?)).sum()
        });
        let Some(tail) = self.tail.clone() else { return sum };
        sum.with_tail(move |x| {
            let beyond = |value: f64| if x - value > TIME_ROUNDING * x { tail(x - value) } else { None };
            same_law.atoms().iter().map(|&(value, probability)| Some(probability * beyond(value)?)).sum()
        })
    }
}

struct MixturePart {
    probability: f64,
    marginal: Marginal,
}

fn mixed_cdf(branches: &[MixturePart], x: f64, error: f64) -> Option<f64> {
    branches.iter().map(|branch| Some(branch.probability * branch.marginal.cdf_at(x, error)?)).sum()
}

fn mixed_tail(branches: &[MixturePart], x: f64) -> Option<f64> {
    branches.iter().map(|branch| Some(branch.probability * branch.marginal.tail.as_ref()?(x)?)).sum()
}

fn mixed_pmf(branches: &[MixturePart], length: usize) -> Option<Vec<f64>> {
    let mut mixed = vec![0.0; length];
    for branch in branches {
        let own = branch.marginal.probabilities(length)?;
        for (sum, probability) in mixed.iter_mut().zip(own) {
            *sum += branch.probability * probability;
        }
    }
    Some(mixed)
}

pub(super) fn has_few_atoms(law: &Dist) -> bool {
    (1..=FEW_ATOMS).contains(&law.atoms().len())
}

/// P(N = n) from P(N ≥ 1), P(N ≥ 2), …; as many as there are of those.
pub(super) fn pmf_of_tail(tail: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut pmf = Vec::new();
    let mut at_least = 1.0;
    for more in tail {
        pmf.push(at_least - more);
        at_least = more;
    }
    pmf
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn a_geometric_tail_has_its_known_moments() {
        let count = Marginal::geometric_after(vec![0.5, 0.25], 0.5, 3);
        assert_eq!(count.moments, [1.0, 1.0, 3.0, 13.0]);
        assert_eq!(count.probabilities(4), Some(vec![0.5, 0.25, 0.125, 0.0625]));
    }

    #[test]
    fn poisson_counts_add_to_a_poisson_count() {
        let sum = Marginal::poisson(1.0, 2).plus_count(&Marginal::poisson(2.0, 2));
        assert_near(sum.moments[2], 12.0, 1e-12);
        assert_near(sum.probabilities(3).unwrap()[2], 4.5 * (-3.0f64).exp(), 1e-14);
    }

    #[test]
    fn a_mixture_passes_over_parts_without_weight() {
        let parts = [Marginal::indicator(1.0, 1), Marginal::zero(1), Marginal::default()];
        let mixed = Marginal::mixture(&[1.0, 3.0, 0.0], &parts);
        assert_eq!(mixed.mean(), 0.25);
        assert_eq!(mixed.probabilities(2), Some(vec![0.75, 0.25]));
        assert_eq!(mixed.cdf_at(1.0, 0.0), None);
    }

    #[test]
    fn an_added_atom_is_reached_in_spite_of_rounding() {
        let sum = Marginal::zero(1).plus_atoms(&Dist::deterministic(0.1 + 0.2));
        assert_eq!(sum.cdf_at(0.3, 0.0), Some(1.0));
        assert_eq!(sum.cdf_at(0.29, 0.0), Some(0.0));
    }
}
