//! Expectations under any law, by quadrature over its density.

use super::Dist;
use crate::numerics::Complex;
use crate::numerics::quadrature::panel;

/// Mass this small is lumped at an end of the range.
pub(super) const NEGLIGIBLE: f64 = 1e-17;

impl Dist {
    /// The widest panel from `x` on which the density is as smooth as a polynomial.
    pub(super) fn panel_width(&self, x: f64) -> f64 {
        x * (1.5 * self.scv.sqrt()).min(1.0)
    }

    /// A point below which the density may be replaced by its mass, for an integrand that varies on the
    /// scale 1/`frequency`.
    pub(super) fn lower_cut(&self, frequency: f64) -> f64 {
        let (least, _) = self.support();
        if least > 0.0 {
            return least;
        }
        let shrink = 1.0 + (1.5 * self.scv.sqrt()).min(1.0);
        let floor = 1e-14 * self.mean.min(1.0 / frequency);
        let mut x = self.mean;
        while x > floor && x * self.density(x) > NEGLIGIBLE {
            x /= shrink;
        }
        x
    }

    /// Points and weights for E g(X), where g is smooth, turns no faster than `frequency`, and is either
    /// negligible or constant past `reach`.
    pub fn nodes(&self, frequency: f64, reach: f64) -> Vec<(f64, f64)> {
        if self.is_discrete() {
            return self.atoms().to_vec();
        }
        let (mut x, most) = (self.lower_cut(frequency), self.support().1);
        let mut nodes = vec![(x / 2.0, (1.0 - self.survival(x)).max(0.0))];
        while x < most.min(reach) && (x < self.mean || self.survival(x) > NEGLIGIBLE) {
            if crate::numerics::effort::is_spent() || nodes.len() > 4_000_000 {
                return vec![(x, f64::NAN)];
            }
            let end = (x + self.panel_width(x).min(14.0 / frequency)).min(most);
            nodes.extend(panel(x, end).map(|(x, weight)| (x, weight * self.density(x))));
            x = end;
        }
        nodes.push((x, self.survival(x)));
        nodes
    }

    /// E exp(−sX). Without a formula it needs Re s > 0, and is NaN elsewhere.
    pub fn transform(&self, s: Complex) -> Complex {
        self.closed_transform(s).unwrap_or_else(|| match s.re {
            decay if decay > 0.0 => {
                self.nodes(s.norm(), 38.0 / decay).iter().map(|&(x, weight)| (-s * x).exp() * weight).sum()
            }
            _ => Complex::from(if s == Complex::ZERO { 1.0 } else { f64::NAN }),
        })
    }

    /// E exp(θX) for θ ≥ 0; infinite where it diverges.
    pub fn growth(&self, rate: f64) -> f64 {
        if rate == 0.0 {
            return 1.0;
        }
        if rate >= self.decay_rate() {
            return f64::INFINITY;
        }
        self.closed_transform(Complex::from(-rate)).map_or_else(
            || self.nodes(rate, f64::INFINITY).iter().map(|&(x, weight)| (rate * x).exp() * weight).sum(),
            |value| if value.re.is_nan() { f64::INFINITY } else { value.re },
        )
    }
}
