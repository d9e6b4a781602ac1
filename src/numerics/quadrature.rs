//! Gauss–Legendre quadrature, fixed and adaptive.

use std::array;
use std::f64::consts::PI;
use std::sync::LazyLock;

use super::effort;

pub(crate) const NODES: usize = 16;
const NEWTON_STEPS: usize = 8;
const EFFORT_PER_NODE: f64 = 60.0;
/// An integral that needs more panels than this is given up.
const MOST_PANELS: usize = 100_000;
/// A panel that was halved this often is as narrow as floats allow.
const MOST_HALVINGS: usize = 50;
/// The relative error that rounding leaves in a panel.
const ROUNDING: f64 = 1e-14;

/// Nodes and weights on [0, 1].
pub(crate) static GAUSS: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| array::from_fn(node_and_weight));

/// The nodes are the roots of Legendre's polynomial, found by Newton's method and moved from [−1, 1] to [0, 1].
fn node_and_weight(index: usize) -> (f64, f64) {
    let mut x = -(PI * (index as f64 + 0.75) / (NODES as f64 + 0.5)).cos();
    let mut last_slope = 1.0;
    for _ in 0..NEWTON_STEPS {
        let (value, slope) = legendre(x);
        x -= value / slope;
        last_slope = slope;
    }
    ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * last_slope * last_slope))
}

/// The value and the slope of Legendre's polynomial of degree [`NODES`], by Bonnet's recursion.
fn legendre(x: f64) -> (f64, f64) {
    let mut lower = 1.0;
    let mut value = x;
    for degree in 2..=NODES {
        let k = degree as f64;
        let higher = ((2.0 * k - 1.0) * x * value - (k - 1.0) * lower) / k;
        lower = value;
        value = higher;
    }
    (value, NODES as f64 * (x * value - lower) / (x * x - 1.0))
}

/// The nodes and weights of one panel.
pub(crate) fn panel(from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
    effort::spend(EFFORT_PER_NODE * NODES as f64);
    GAUSS.iter().map(move |&(x, weight)| (from + x * (to - from), weight * (to - from)))
}

/// A panel whose integral has yet to be checked against those of its halves.
struct OpenPanel {
    from: f64,
    to: f64,
    integral: f64,
    halvings: usize,
}

/// ∫`integrand` over [`from`, `to`], halving panels until each is within the absolute `tolerance`.
/// The caller splits the range at jumps and at features far narrower than the range.
pub(crate) fn integrate(integrand: &dyn Fn(f64) -> f64, from: f64, to: f64, tolerance: f64) -> f64 {
    let rule = |from, to| panel(from, to).map(|(x, weight)| weight * integrand(x)).sum::<f64>();
    let mut open = vec![OpenPanel { from, to, integral: rule(from, to), halvings: 0 }];
    let mut total = 0.0;
    let mut panels = 0;
    while let Some(OpenPanel { from, to, integral, halvings }) = open.pop() {
        let middle = (from + to) / 2.0;
        let left = rule(from, middle);
        let right = rule(middle, to);
        panels += 1;
        if panels > MOST_PANELS || !integral.is_finite() {
            return f64::NAN;
        }

        let error = (left + right - integral).abs();
        if error <= tolerance.max(ROUNDING * integral.abs()) || halvings == MOST_HALVINGS {
            total += left + right;
        } else {
            open.push(OpenPanel { from, to: middle, integral: left, halvings: halvings + 1 });
            open.push(OpenPanel { from: middle, to, integral: right, halvings: halvings + 1 });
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
    let mut edges: Vec<f64> = breaks.into_iter().filter(|&x| from < x && x < to).collect();
    edges.extend([from, to]);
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
