//! Power series cut after a fixed number of terms.

use std::iter::successors;

use super::moments::convolve;
use super::special::factorial;

/// The coefficients, from the constant term on.
#[derive(Debug, Clone)]
pub(crate) struct Series(pub Vec<f64>);

impl Series {
    /// E exp(−sX) as a series in s.
    pub fn of_transform(moments: &[f64]) -> Self {
        Self(moments.iter().enumerate().map(|(k, moment)| moment * sign(k) / factorial(k)).collect())
    }

    /// The moments of the variable whose transform this is.
    pub fn moments(&self) -> Vec<f64> {
        self.0.iter().enumerate().map(|(k, term)| term * sign(k) * factorial(k)).collect()
    }

    pub fn times(&self, other: &Self) -> Self {
        Self(convolve(&self.0, &other.0, self.0.len().min(other.0.len())))
    }

    pub fn over(&self, other: &Self) -> Self {
        let mut quotient: Vec<f64> = Vec::new();
        for k in 0..self.0.len().min(other.0.len()) {
            let known: f64 = (0..k).map(|j| quotient[j] * other.0[k - j]).sum();
            quotient.push((self.0[k] - known) / other.0[0]);
        }
        Self(quotient)
    }

    /// This series to the powers 0, 1, 2 and so on.
    pub fn powers(&self) -> impl Iterator<Item = Self> {
        let one = Self((0..self.0.len()).map(|k| f64::from(k == 0)).collect());
        successors(Some(one), move |power| Some(power.times(self)))
    }

    /// f(g(x) − g(0)), where this is f and `inner` is g.
    pub fn after(&self, inner: &Self) -> Self {
        let length = self.0.len().min(inner.0.len());
        let mut change = Self(inner.0[..length].to_vec());
        change.0[0] = 0.0;
        let mut sums = vec![0.0; length];
        for (factor, power) in self.0[..length].iter().zip(change.powers()) {
            for (sum, term) in sums.iter_mut().zip(power.0) {
                *sum += factor * term;
            }
        }
        Self(sums)
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|term| term * factor).collect())
    }

    /// (1 − f(s)) / s for an f with f(0) = 1. It is one term shorter.
    pub fn complement(&self) -> Self {
        Self(self.0[1..].iter().map(|term| -term).collect())
    }
}

/// (−1)ᵏ.
fn sign(k: usize) -> f64 {
    if k.is_multiple_of(2) { 1.0 } else { -1.0 }
}
