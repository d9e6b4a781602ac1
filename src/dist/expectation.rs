//! Expectations under any law, by quadrature over its density.

use super::distribution::Dist;
use super::point_masses::PointMasses;
use crate::numerics::quadrature::panel;
use crate::numerics::{Complex, effort};

/// Mass this small is lumped at an end of the range.
pub(super) const NEGLIGIBLE: f64 = 1e-17;
/// A panel spans at most this many standard deviations of the density, and so many radians of the integrand.
const DEVIATIONS_PER_PANEL: f64 = 1.5;
const RADIANS_PER_PANEL: f64 = 14.0;
/// Below this share of its scale, an integrand is constant but for rounding.
const CONSTANT_BELOW: f64 = 1e-14;
/// exp(−x) is negligible past this.
const DECAYED: f64 = 38.0;
/// Times e to this power, what is negligible still is.
const LARGEST_GROWTH: f64 = 14.0;
const MOST_NODES: usize = 4_000_000;
/// A rule for an integrand that turns through more than this is too long to keep.
const MOST_KEPT_RADIANS: f64 = 5e4;

impl Dist {
    /// The widest panel from `x` on which the density is as smooth as a polynomial.
    pub(super) fn panel_width(&self, x: f64) -> f64 {
        x * (DEVIATIONS_PER_PANEL * self.scv().sqrt()).min(1.0)
    }

    /// A point below which the density may be replaced by its mass, for an integrand that varies on the
    /// scale 1/`frequency`.
    pub(super) fn lower_cut(&self, frequency: f64) -> f64 {
        let (least, _) = self.support();
        if least > 0.0 {
            return least;
        }
        let shrink = 1.0 + self.panel_width(1.0);
        let floor = CONSTANT_BELOW * self.mean().min(1.0 / frequency);
        let mut x = self.mean();
        while x > floor && x * self.density(x) > NEGLIGIBLE {
            x /= shrink;
        }
        x
    }

    /// One point and weight for all the mass below `x`.
    pub(super) fn node_below(&self, x: f64) -> (f64, f64) {
        (x / 2.0, (1.0 - self.survival(x)).max(0.0))
    }

    /// The points of a Gauss panel, with its weights times the density.
    pub(super) fn nodes_between(&self, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
        panel(from, to).map(|(x, weight)| (x, weight * self.density(x)))
    }

    /// Points and weights for E g(X), where g is smooth, turns no faster than `frequency`, and is either
    /// negligible or constant past `reach`.
    pub fn nodes(&self, frequency: f64, reach: f64) -> Vec<(f64, f64)> {
        if self.is_discrete() {
            return self.atoms().to_vec();
        }
        if !self.parts().is_empty() {
            let weighted = |(share, law): (f64, &Self)| {
                law.nodes(frequency, reach).into_iter().map(move |(x, weight)| (x, share * weight))
            };
            return self.components().flat_map(weighted).collect();
        }

        let (_, most) = self.support();
        let mut x = self.lower_cut(frequency);
        let mut nodes = vec![self.node_below(x)];
        while x < most.min(reach) && (x < self.mean() || self.survival(x) > NEGLIGIBLE) {
            if effort::is_spent() || nodes.len() > MOST_NODES {
                return vec![(x, f64::NAN)];
            }
            let width = self.panel_width(x).min(RADIANS_PER_PANEL / frequency);
            let corner = self.peak().filter(|&peak| peak > x).unwrap_or(most);
            let end = (x + width).min(corner);
            nodes.extend(self.nodes_between(x, end));
            x = end;
        }
        nodes.push((x, self.survival(x)));
        nodes
    }

    /// E exp(−sX). Without a formula it is NaN where the tail that quadrature leaves out could matter.
    pub fn transform(&self, s: Complex) -> Complex {
        if let Some(value) = self.closed_transform(s) {
            return value;
        }
        if !self.parts().is_empty() {
            return self.components().map(|(share, law)| law.transform(s) * share).sum();
        }
        if s.re > 0.0 {
            return self.transform_by_quadrature(s);
        }
        if s == Complex::ZERO {
            return Complex::ONE;
        }
        let (_, most) = self.support();
        let is_negligible = most.is_finite() || -s.re * self.end_of_mass() < LARGEST_GROWTH;
        if -s.re < self.decay_rate() && is_negligible { self.transform_by_quadrature(s) } else { f64::NAN.into() }
    }

    fn end_of_mass(&self) -> f64 {
        *self.transform_rules.end.get_or_init(|| self.upper_quantile(NEGLIGIBLE))
    }

    fn transform_by_quadrature(&self, s: Complex) -> Complex {
        let frequency = s.norm();
        let reach = self.end_of_mass().min(DECAYED / s.re.max(f64::MIN_POSITIVE));
        if frequency * reach <= MOST_KEPT_RADIANS {
            self.transform_rules.get(frequency, reach, |frequency, reach| self.nodes(frequency, reach)).transform(s)
        } else {
            PointMasses::new(&self.nodes(frequency, reach)).transform(s)
        }
    }

    /// E exp(θX); infinite where it diverges.
    pub fn mgf(&self, rate: f64) -> f64 {
        if rate == 0.0 {
            return 1.0;
        }
        if rate < 0.0 {
            return self.transform(Complex::from(-rate)).re;
        }
        if rate >= self.decay_rate() {
            return f64::INFINITY;
        }
        match self.closed_transform(Complex::from(-rate)) {
            Some(value) if value.re.is_nan() => f64::INFINITY,
            Some(value) => value.re,
            None => self.nodes(rate, f64::INFINITY).iter().map(|&(x, weight)| (rate * x).exp() * weight).sum(),
        }
    }
}
