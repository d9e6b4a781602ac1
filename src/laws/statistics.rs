//! The variance, the quantiles and the whole cdf of a marginal.

use super::marginal::Marginal;
use crate::numerics::inversion::{COARSE, FINE};
use crate::numerics::{moments, roots};

/// A variance under this share of the second moment is rounding error.
const VARIANCE_ROUNDING: f64 = 1e-13;
/// A cdf that falls short of a probability by this little has reached it.
const TIME_CDF_ROUNDING: f64 = 1e-13;
const COUNT_CDF_ROUNDING: f64 = 1e-11;
const QUANTILE_TOLERANCE: f64 = 1e-9;
/// An arbitrary factor, which keeps a search off the round numbers where cdfs have their jumps.
const OFF_ROUND_NUMBERS: f64 = 1.037;
/// In a tail of less than 10⁻⁴, the error of an inversion would move the quantile.
const THINNEST_TAIL: f64 = 0.9e-4;
const SHORTEST_PMF: usize = 16;
const LONGEST_PMF: usize = 1 << 23;

pub(super) fn variance(moments: &[f64]) -> f64 {
    let variance = moments[2] - moments[1].powi(2);
    let is_real = variance.is_nan() || variance.abs() > VARIANCE_ROUNDING * moments[2];
    if is_real { variance } else { 0.0 }
}

/// `time_scale` is the first step of the search where the mean gives none.
pub(super) fn time_quantile(time: &Marginal, probability: f64, time_scale: f64) -> Option<f64> {
    let above_floor = time.mean() - time.floor;
    let step = if above_floor.is_finite() && above_floor > 0.0 { above_floor } else { time_scale };
    let excess = |x| Some(time.cdf_at(x, FINE)? - probability + TIME_CDF_ROUNDING);
    let quantile = roots::crossing_above(&excess, time.floor, OFF_ROUND_NUMBERS * step, QUANTILE_TOLERANCE)?;

    // A closed form ignores the error allowed.
    let is_closed_form = || time.cdf_at(quantile, FINE) == time.cdf_at(quantile, COARSE);
    (1.0 - probability >= THINNEST_TAIL || is_closed_form()).then_some(quantile)
}

/// P(N ≤ `x`).
pub(super) fn count_cdf(count: &Marginal, x: f64) -> Option<f64> {
    let length = (x < LONGEST_PMF as f64).then(|| x as usize + 1)?;
    Some(count.probabilities(length)?.iter().sum())
}

pub(super) fn count_quantile(count: &Marginal, probability: f64) -> Option<f64> {
    let (quantile, _) = step_reaching(count, probability)?;
    Some(quantile)
}

/// Where the cdf reaches the probability if each of its steps is a ramp from the count before.
pub(super) fn fractional_count_quantile(count: &Marginal, probability: f64) -> Option<f64> {
    let (quantile, share_to_spare) = step_reaching(count, probability)?;
    Some(quantile - share_to_spare)
}

/// The count at which the cdf reaches the probability, and the share of that step which lies above it. It asks for
/// ever longer pmfs.
fn step_reaching(count: &Marginal, probability: f64) -> Option<(f64, f64)> {
    let twice_the_mean = if count.mean().is_finite() { (2.0 * count.mean()) as usize } else { 0 };
    let mut length = twice_the_mean.clamp(SHORTEST_PMF, LONGEST_PMF).next_power_of_two();
    while length <= LONGEST_PMF {
        let pmf = count.probabilities(length)?;
        let cdf = moments::running_sums(&pmf);
        if let Some(quantile) = cdf.iter().position(|&below| below >= probability - COUNT_CDF_ROUNDING) {
            return Some((quantile as f64, ((cdf[quantile] - probability) / pmf[quantile]).clamp(0.0, 1.0)));
        }
        length *= 2;
    }
    None
}

/// The cdf at each point of `grid` where it can be found.
pub(super) fn time_curve(time: &Marginal, grid: &[f64]) -> Vec<Option<f64>> {
    grid.iter().map(|&x| time.cdf_at(x, COARSE)).collect()
}

/// The same for a rising grid of counts.
pub(super) fn count_curve(count: &Marginal, grid: &[f64]) -> Vec<Option<f64>> {
    let pmf = grid.last().and_then(|&last| count.probabilities(last as usize + 1));
    let cdf_at = |n: f64| Some(pmf.as_ref()?[..=n as usize].iter().sum());
    grid.iter().copied().map(cdf_at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dist::Dist;
    use crate::numerics::assert_near;

    #[test]
    fn quantiles_of_an_exponential_time_and_of_a_geometric_count() {
        let time = Marginal::of_law(&Dist::erlang(1, 2.0), 1);
        assert_near(time_quantile(&time, 0.99, 1.0).unwrap(), 2.0 * 100f64.ln(), 1e-7);

        // P(N ≤ n) = 1 − 2^(−n − 1).
        let count = Marginal::geometric_after(vec![0.5], 0.5, 1);
        assert_eq!(count_quantile(&count, 0.75), Some(1.0));
        assert_eq!(count_quantile(&count, 1.0 - 1e-6), Some(19.0));
        assert_eq!(count_curve(&count, &[0.0, 2.0]), [Some(0.5), Some(0.875)]);
    }

    #[test]
    fn a_far_quantile_is_refused_if_the_cdf_depends_on_the_error_allowed() {
        let inverted = Marginal::of_mean(1.0).with_cdf(|x, error| Some(1.0 - (-x).exp() + error / 10.0));
        assert!(time_quantile(&inverted, 0.9999, 1.0).is_some());
        assert_eq!(time_quantile(&inverted, 0.99999, 1.0), None);
    }

    #[test]
    fn the_variance_of_a_constant_is_zero_in_spite_of_rounding() {
        assert_eq!(variance(&[1.0, 0.1, 0.01]), 0.0);
        assert_eq!(variance(&[1.0, 1.0, 3.0]), 2.0);
    }
}
