//! What a law knows of one random variable. The costly parts are worked out only when asked for.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::rc::Rc;

use crate::dist::Dist;
use crate::numerics::special::{factorial, poisson};
use crate::numerics::{effort, moments};

type Cdf = dyn Fn(f64, f64) -> Option<f64>;
type Pmf = dyn Fn(usize) -> Option<Vec<f64>>;

#[derive(Clone, Default)]
pub(super) struct Marginal {
    /// From order 0, as far as they are known. NaN marks one that failed.
    pub moments: Vec<f64>,
    /// Of a point and the error allowed.
    pub cdf: Option<Rc<Cdf>>,
    /// Gives exactly as many probabilities as are asked for.
    pub pmf: Option<Rc<Pmf>>,
    /// No value lies below this.
    pub floor: f64,
}

/// Remembers results, except those that a lack of effort may have spoilt.
pub(super) struct Memo<K, V>(RefCell<HashMap<K, V, BuildHasherDefault<WordHasher>>>);

/// The keys are a float or two that the solver chose. The standard hash would cost more than most transforms.
#[derive(Default)]
struct WordHasher(u64);

impl Hasher for WordHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * 0x9e37_79b9_7f4a_7c15;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub fn new() -> Self {
        Self(RefCell::default())
    }

    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        if let Some(known) = self.0.borrow().get(&key) {
            return known.clone();
        }
        let value = compute();
        let mut known = self.0.borrow_mut();
        if known.len() >= 50_000 {
            known.clear();
        }
        known.extend((!effort::is_spent()).then(|| (key, value.clone())));
        value
    }
}

impl Marginal {
    pub fn of_moments(moments: Vec<f64>) -> Self {
        Self { moments, ..Self::default() }
    }

    pub fn of_mean(mean: f64) -> Self {
        Self::of_moments(vec![1.0, mean])
    }

    pub fn with_cdf(self, cdf: impl Fn(f64, f64) -> Option<f64> + 'static) -> Self {
        let memo = Memo::new();
        Self { cdf: Some(Rc::new(move |x, error| memo.get((x.to_bits(), error.to_bits()), || cdf(x, error)))), ..self }
    }

    pub fn with_pmf(self, pmf: impl Fn(usize) -> Option<Vec<f64>> + 'static) -> Self {
        Self { pmf: Some(Rc::new(pmf)), ..self }
    }

    pub fn mean(&self) -> f64 {
        self.moments.get(1).copied().unwrap_or(f64::INFINITY)
    }

    pub fn of_law(law: &Dist, order: usize) -> Self {
        let (floor, law) = (law.support().0, law.clone());
        Self { floor, ..Self::of_moments(law.moments(order)) }.with_cdf(move |x, _| Some(1.0 - law.survival(x)))
    }

    /// A time or a count that is always 0.
    pub fn zero(order: usize) -> Self {
        Self::of_pmf(vec![1.0], order).with_cdf(|_, _| Some(1.0))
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
        let (last, odds) = (head[head.len() - 1], ratio / (1.0 - ratio));
        let geometric =
            moments::from_factorial(&(0..=order).map(|k| factorial(k) * odds.powi(k as i32)).collect::<Vec<_>>());
        let tail = moments::of_sum(&geometric, &moments::of_constant(head.len() as f64, order));
        let all =
            moments::of_pmf(&head, order).iter().zip(tail).map(|(head, tail)| head + last * odds * tail).collect();
        Self::of_moments(all).with_pmf(move |length| {
            let tail = std::iter::successors(Some(last * ratio), |term| Some(term * ratio));
            Some(head.iter().copied().chain(tail).take(length).collect())
        })
    }

    pub fn poisson(mean: f64, order: usize) -> Self {
        let all = moments::from_factorial(&moments::of_constant(mean, order));
        Self::of_moments(all).with_pmf(move |length| Some((0..length).map(|n| poisson(mean, n)).collect()))
    }

    /// One of `parts`, chosen in proportion to their weights.
    pub fn mixture(parts: &[(f64, Self)]) -> Self {
        let total: f64 = parts.iter().map(|part| part.0).sum();
        let parts: Rc<[(f64, Self)]> =
            parts.iter().filter(|part| part.0 > 0.0).map(|(weight, part)| (weight / total, part.clone())).collect();
        let known = parts.iter().map(|part| part.1.moments.len()).min().unwrap_or(0);
        let mut mixed = Self::of_moments(
            (0..known).map(|k| parts.iter().map(|(weight, part)| weight * part.moments[k]).sum()).collect(),
        );
        mixed.floor = parts.iter().map(|part| part.1.floor).fold(f64::INFINITY, f64::min);
        if parts.iter().all(|part| part.1.cdf.is_some()) {
            let parts = parts.clone();
            mixed = mixed.with_cdf(move |x, error| {
                parts.iter().map(|(weight, part)| Some(weight * part.cdf.as_ref()?(x, error)?)).sum()
            });
        }
        if parts.iter().all(|part| part.1.pmf.is_some()) {
            let add = |sum: Vec<f64>, (weight, part): &(f64, Self)| {
                Some(part.pmf.as_ref()?(sum.len())?.iter().zip(sum).map(|(p, sum)| sum + weight * p).collect())
            };
            mixed = mixed.with_pmf(move |length| parts.iter().try_fold(vec![0.0; length], add));
        }
        mixed
    }

    /// The sum of this count and an independent one.
    pub fn plus_count(&self, other: &Self) -> Self {
        let sum = Self::of_moments(moments::of_sum(&self.moments, &other.moments));
        let (Some(left), Some(right)) = (self.pmf.clone(), other.pmf.clone()) else { return sum };
        sum.with_pmf(move |length| {
            effort::spend(0.1 * (length as f64).powi(2));
            (!effort::is_spent()).then(|| Some(moments::convolve(&left(length)?, &right(length)?, length)))?
        })
    }

    /// The sum of this time and an independent one that takes few values.
    pub fn plus_atoms(&self, law: &Dist) -> Self {
        let all = moments::of_sum(&self.moments, &law.moments(self.moments.len()));
        let sum = Self { floor: self.floor + law.support().0, ..Self::of_moments(all) };
        let (Some(cdf), law) = (self.cdf.clone(), law.clone()) else { return sum };
        sum.with_cdf(move |x, error| {
            let reached = law.atoms().iter().take_while(|atom| atom.0 <= x * (1.0 + 1e-12));
            let rest = |value: f64| if x - value <= 1e-12 * x { 0.0 } else { x - value };
            reached.map(|&(value, probability)| Some(probability * cdf(rest(value), error)?)).sum()
        })
    }
}

/// P(N = n) from P(N ≥ 1), P(N ≥ 2), …; as many as there are of those.
pub(super) fn pmf_of_tail(tail: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut above = 1.0;
    tail.into_iter().map(|next| std::mem::replace(&mut above, next) - next).collect()
}
