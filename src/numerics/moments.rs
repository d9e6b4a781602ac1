//! Arithmetic on moment sequences. Entry k is the k-th raw moment, and entry 0 is 1.

use super::special::binomial;

/// The moments of the sum of two independent variables, as far as both are known.
pub(crate) fn of_sum(left: &[f64], right: &[f64]) -> Vec<f64> {
    let moment = |k| (0..=k).map(|j| binomial(k, j) * left[j] * right[k - j]).sum();
    (0..left.len().min(right.len())).map(moment).collect()
}

/// Raw moments from the factorial moments E[N(N − 1)…(N − k + 1)].
pub(crate) fn from_factorial(factorial: &[f64]) -> Vec<f64> {
    // Stirling's numbers of the second kind, for one order after another.
    let mut stirling = vec![1.0];
    let mut raw = Vec::with_capacity(factorial.len());
    for _ in factorial {
        raw.push(stirling.iter().zip(factorial).map(|(count, moment)| count * moment).sum());
        stirling.push(0.0);
        for j in (1..stirling.len()).rev() {
            stirling[j] = j as f64 * stirling[j] + stirling[j - 1];
        }
        stirling[0] = 0.0;
    }
    raw
}

pub(crate) fn of_pmf(pmf: &[f64], order: usize) -> Vec<f64> {
    let moment = |k: usize| pmf.iter().enumerate().map(|(n, p)| p * (n as f64).powi(k as i32)).sum();
    (0..=order).map(moment).collect()
}

pub(crate) fn of_constant(value: f64, order: usize) -> Vec<f64> {
    (0..=order).map(|k| value.powi(k as i32)).collect()
}

pub(crate) fn running_sums(terms: &[f64]) -> Vec<f64> {
    let mut sums = terms.to_vec();
    for k in 1..sums.len() {
        sums[k] += sums[k - 1];
    }
    sums
}

/// The first `length` terms of the convolution of two sequences.
pub(crate) fn convolve(left: &[f64], right: &[f64], length: usize) -> Vec<f64> {
    let mut sums = vec![0.0; length];
    for (shift, &factor) in left.iter().enumerate().take(length) {
        if factor == 0.0 {
            continue;
        }
        for (sum, term) in sums[shift..].iter_mut().zip(right) {
            *sum += factor * term;
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_unit_poisson_law_has_the_bell_numbers_as_moments() {
        assert_eq!(super::from_factorial(&[1.0; 6]), [1.0, 1.0, 2.0, 5.0, 15.0, 52.0]);
    }
}
