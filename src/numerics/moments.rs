//! Arithmetic on moment sequences. Entry k is the k-th raw moment, and entry 0 is 1.

use super::special::binomial;

/// The moments of the sum of two independent variables, as far as both are known.
pub(crate) fn of_sum(left: &[f64], right: &[f64]) -> Vec<f64> {
    let moment = |k| (0..=k).map(|j| binomial(k, j) * left[j] * right[k - j]).sum();
    (0..left.len().min(right.len())).map(moment).collect()
}

/// Raw moments from the factorial moments E[N(N − 1)…(N − k + 1)].
pub(crate) fn from_factorial(factorial: &[f64]) -> Vec<f64> {
    let mut stirling = vec![1.0];
    let moment = |_| {
        let moment = stirling.iter().zip(factorial).map(|(count, moment)| count * moment).sum();
        stirling.push(0.0);
        (1..stirling.len()).rev().for_each(|j| stirling[j] = j as f64 * stirling[j] + stirling[j - 1]);
        stirling[0] = 0.0;
        moment
    };
    (0..factorial.len()).map(moment).collect()
}

pub(crate) fn of_pmf(pmf: &[f64], order: usize) -> Vec<f64> {
    (0..=order).map(|k| pmf.iter().enumerate().map(|(n, p)| p * (n as f64).powi(k as i32)).sum()).collect()
}

pub(crate) fn of_constant(value: f64, order: usize) -> Vec<f64> {
    (0..=order).map(|k| value.powi(k as i32)).collect()
}

pub(crate) fn running_sums(terms: &[f64]) -> Vec<f64> {
    let mut sums = terms.to_vec();
    (1..sums.len()).for_each(|k| sums[k] += sums[k - 1]);
    sums
}

/// The first `length` terms of the convolution of two sequences.
pub(crate) fn convolve(left: &[f64], right: &[f64], length: usize) -> Vec<f64> {
    let mut sum = vec![0.0; length];
    for (i, a) in left.iter().enumerate().take(length).filter(|(_, a)| **a != 0.0) {
        sum[i..].iter_mut().zip(right).for_each(|(sum, b)| *sum += a * b);
    }
    sum
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_unit_poisson_law_has_the_bell_numbers_as_moments() {
        assert_eq!(super::from_factorial(&[1.0; 6]), [1.0, 1.0, 2.0, 5.0, 15.0, 52.0]);
    }
}
