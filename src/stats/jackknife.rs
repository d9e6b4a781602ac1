//! Intervals from independent groups of replicas, by the jackknife.

use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::numerics::roots;

/// A standard error below this share of the value is rounding, not chance.
const ROUNDING: f64 = 1e-13;
const QUANTILE_TOLERANCE: f64 = 1e-12;

/// A statistic of all groups, and of all but each one in turn. Arithmetic on two of them keeps their dependence.
#[derive(Debug, Clone)]
pub(crate) struct Jackknife {
    pub value: f64,
    without: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Estimate {
    pub value: f64,
    /// The standard error; NaN where one group holds all the data.
    pub error: f64,
    pub groups: usize,
    /// The skewness of the groups' values.
    pub skew: f64,
}

impl Jackknife {
    /// `statistic` of the sums over groups in the given slots.
    pub fn new<const N: usize>(groups: &[Vec<f64>], slots: [usize; N], statistic: impl Fn([f64; N]) -> f64) -> Self {
        let totals = slots.map(|slot| groups.iter().map(|group| group[slot]).sum::<f64>());
        let without = |group: &Vec<f64>| statistic(std::array::from_fn(|i| totals[i] - group[slots[i]]));
        Self { value: statistic(totals), without: groups.iter().map(without).collect() }
    }

    pub fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        Self { value: function(self.value), without: self.without.iter().map(|&value| function(value)).collect() }
    }

    pub fn zip(&self, other: &Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let without = self.without.iter().zip(&other.without).map(|(&a, &b)| function(a, b)).collect();
        Self { value: function(self.value, other.value), without }
    }

    /// Of each group with the next, for groups that follow each other in time; 0 if they do not vary.
    pub fn serial_correlation(&self) -> f64 {
        let mean = self.without.iter().sum::<f64>() / self.without.len() as f64;
        let products: f64 = self.without.array_windows().map(|[value, next]| (value - mean) * (next - mean)).sum();
        let varies = self.estimate().error > 0.0;
        if varies { products / (self.central_moment(2) * self.without.len() as f64) } else { 0.0 }
    }

    /// About how many of the groups carry the variance.
    pub fn carriers(&self) -> f64 {
        self.without.len() as f64 * self.central_moment(2).powi(2) / self.central_moment(4)
    }

    pub fn estimate(&self) -> Estimate {
        let groups = self.without.len();
        let variance = self.central_moment(2);
        let mut error = if groups > 1 { (variance * (groups as f64 - 1.0)).sqrt() } else { f64::NAN };
        if error <= ROUNDING * self.value.abs() {
            error = 0.0;
        }
        let skew = self.central_moment(3) / variance.powf(1.5);
        let has_skew = skew.is_finite() && error > 0.0;
        Estimate { value: self.value, error, groups, skew: if has_skew { skew } else { 0.0 } }
    }

    /// Of the groups' influence on the value: leaving out a high group lowers it.
    fn central_moment(&self, order: i32) -> f64 {
        let count = self.without.len() as f64;
        let shifts = || self.without.iter().map(|value| value - self.value);
        let centre = shifts().sum::<f64>() / count;
        shifts().map(|shift| (centre - shift).powi(order)).sum::<f64>() / count
    }
}

/// The point of Student's law with probability `tail` above it, for the mean of this many groups.
pub(crate) fn student_quantile(tail: f64, groups: usize) -> f64 {
    let Ok(law) = StudentsT::new(0.0, 1.0, groups as f64 - 1.0) else { return f64::NAN };
    // The library's own inverse loses digits in the far tails that a family of tests needs.
    let excess = |x| Some(tail.ln() - law.sf(x).ln());
    roots::crossing_above(&excess, 0.0, 2.0, QUANTILE_TOLERANCE).unwrap_or(f64::INFINITY)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_jackknife_of_a_mean_is_the_usual_standard_error() {
        let groups = [1.0, 2.0, 6.0].map(|value| vec![value, 1.0]);
        let estimate = Jackknife::new(&groups, [0, 1], |[sum, count]| sum / count).estimate();
        assert_near(estimate.value, 3.0, 1e-15);
        assert_near(estimate.error, (7.0f64 / 3.0).sqrt(), 1e-14);
        assert!(estimate.skew > 0.0);
    }

    #[test]
    fn student_quantiles_match_the_tables() {
        assert_near(student_quantile(0.025, 32), 2.039_513, 1e-6);
        assert_near(student_quantile(0.025, 2), 12.706_205, 1e-6);
    }
}
