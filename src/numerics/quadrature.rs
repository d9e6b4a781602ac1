//! Gauss–Legendre quadrature, fixed and adaptive.

use std::sync::LazyLock;

use super::effort;

pub(crate) const NODES: usize = 16;

/// Nodes and weights on [0, 1].
pub(crate) static GAUSS: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| {
    let order = NODES as f64;
    std::array::from_fn(|i| {
        let mut x = -(std::f64::consts::PI * (i as f64 + 0.75) / (order + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..8 {
            let (mut lower, mut value) = (1.0, x);
            for k in (2..=NODES).map(|k| k as f64) {
                (lower, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * lower) / k);
            }
            slope = order * (x * value - lower) / (x * x - 1.0);
            x -= value / slope;
        }
        ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
    })
});

/// The nodes and weights of one panel.
pub(crate) fn panel(from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
    effort::spend(60.0 * NODES as f64);
    GAUSS.iter().map(move |&(x, weight)| (from + x * (to - from), weight * (to - from)))
}

/// ∫`integrand` over [`from`, `to`], halving panels until each is within the absolute `tolerance`.
/// The caller splits the range at jumps and at features far narrower than the range.
pub(crate) fn integrate(integrand: &dyn Fn(f64) -> f64, from: f64, to: f64, tolerance: f64) -> f64 {
    let rule = |from, to| panel(from, to).map(|(x, weight)| weight * integrand(x)).sum::<f64>();
    let mut open = vec![(from, to, rule(from, to), 0)];
    let (mut total, mut panels) = (0.0, 0);
    while let Some((from, to, whole, depth)) = open.pop() {
        let middle = (from + to) / 2.0;
        let (left, right) = (rule(from, middle), rule(middle, to));
        panels += 1;
        if panels > 100_000 || !whole.is_finite() {
            return f64::NAN;
        }
        if (left + right - whole).abs() <= tolerance.max(1e-14 * whole.abs()) || depth == 50 {
            total += left + right;
        } else {
            open.extend([(from, middle, left, depth + 1), (middle, to, right, depth + 1)]);
        }
    }
    total
}

/// The same, split at each of `breaks` that lies inside the range.
pub(crate) fn integrate_split(
    integrand: &dyn Fn(f64) -> f64,
    (from, to): (f64, f64),
    breaks: impl IntoIterator<Item = f64>,
    tolerance: f64,
) -> f64 {
    let mut edges: Vec<f64> = breaks.into_iter().filter(|&x| from < x && x < to).chain([from, to]).collect();
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges.windows(2).map(|edge| integrate(integrand, edge[0], edge[1], tolerance)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn a_root_singularity_is_resolved() {
        assert_near(integrate(&f64::sqrt, 0.0, 4.0, 1e-13), 16.0 / 3.0, 1e-11);
    }
}
