//! Tests of goodness of fit.

use statrs::distribution::{ChiSquared, ContinuousCDF, FisherSnedecor};

use crate::dist::Dist;

/// The 1 % point of Kolmogorov's distribution.
const KOLMOGOROV_POINT: f64 = 1.63;
/// The 1 % point of Stephens's (1974) statistic for an exponential law with estimated mean.
const STEPHENS_POINT: f64 = 1.308;

/// A value that stands for several of a sample.
#[derive(Debug, Clone, Copy)]
pub(super) struct PooledValue {
    pub value: f64,
    pub count: f64,
}

/// The chance of a Pearson statistic at least this large.
pub(super) fn chi_squared_tail(statistic: f64, degrees_of_freedom: f64) -> f64 {
    ChiSquared::new(degrees_of_freedom).map_or(1.0, |law| law.sf(statistic))
}

/// The chance of a ratio of two variances at least this large, where the lower one may be known exactly.
pub(super) fn variance_ratio_tail(ratio: f64, degrees_above: f64, degrees_below: f64) -> f64 {
    if !ratio.is_finite() {
        return 1.0;
    }
    if degrees_below.is_infinite() {
        return chi_squared_tail(ratio * degrees_above, degrees_above);
    }
    FisherSnedecor::new(degrees_above, degrees_below).map_or(1.0, |law| law.sf(ratio))
}

/// The largest gap between the cdf of a law and that of `sorted` values, whose counts add to `size`.
pub(super) fn kolmogorov_distance(sorted: &[PooledValue], size: f64, law: &Dist) -> f64 {
    let mut below = 0.0;
    let mut distance: f64 = 0.0;
    for pooled in sorted {
        let cdf = 1.0 - law.survival(pooled.value);
        distance = distance.max((cdf - below / size).abs());
        below += pooled.count;
        distance = distance.max((cdf - below / size).abs());
    }
    distance
}

/// The Kolmogorov distance that a sample of this size passes by chance once in 100.
pub(super) fn distance_by_chance(size: f64) -> f64 {
    KOLMOGOROV_POINT / size.sqrt()
}

/// Whether a sample at this Kolmogorov distance from the exponential law with its own mean passes at the 1 % level.
pub(super) fn may_be_exponential(distance: f64, size: f64) -> bool {
    // Stephens's modification, which frees the statistic's law from the size.
    let statistic = (distance - 0.2 / size) * (size.sqrt() + 0.26 + 0.5 / size.sqrt());
    statistic < STEPHENS_POINT
}
