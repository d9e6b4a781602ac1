//! A function held by its values at the nodes of Gauss panels, so that it can be read and integrated cheaply anywhere.

use std::array;
use std::sync::LazyLock;

use super::effort;
use super::quadrature::{GAUSS, NODES};

/// A panel is halved until the area by which its polynomial misses is below the tolerance plus this share of its own.
const RELATIVE_TOLERANCE: f64 = 1e-10;
const MOST_HALVINGS: usize = 45;
/// Where in a panel the polynomial is tried. The ends are kept clear of a jump on the edge.
const TRIALS: [f64; 3] = [1e-7, 0.5, 1.0 - 1e-7];
const EFFORT_PER_READING: f64 = 50.0;

/// Of the barycentric formula (Wang and Xiang 2012).
static WEIGHTS: LazyLock<[f64; NODES]> = LazyLock::new(|| {
    array::from_fn(|index| {
        let (x, weight) = GAUSS[index];
        (x * (1.0 - x) * weight).sqrt() * if index % 2 == 0 { 1.0 } else { -1.0 }
    })
});

#[derive(Debug, Clone)]
struct Panel {
    from: f64,
    to: f64,
    values: [f64; NODES],
    /// The integral over the panels before it, and over those after it.
    before: f64,
    after: f64,
}

impl Panel {
    fn new(function: &dyn Fn(f64) -> f64, from: f64, to: f64) -> Self {
        Self { from, to, values: GAUSS.map(|(x, _)| function(from + x * (to - from))), before: 0.0, after: 0.0 }
    }

    fn at(&self, x: f64) -> f64 {
        effort::spend(EFFORT_PER_READING);
        let place = (x - self.from) / (self.to - self.from);
        let mut sum = 0.0;
        let mut total_weight = 0.0;
        for ((&(node, _), weight), value) in GAUSS.iter().zip(&*WEIGHTS).zip(self.values) {
            if place == node {
                return value;
            }
            sum += weight / (place - node) * value;
            total_weight += weight / (place - node);
        }
        sum / total_weight
    }

    fn integral(&self) -> f64 {
        GAUSS.iter().zip(self.values).map(|((_, weight), value)| weight * value).sum::<f64>() * (self.to - self.from)
    }

    fn integral_between(&self, from: f64, to: f64) -> f64 {
        nodes(&[from, to]).map(|(x, weight)| weight * self.at(x)).sum()
    }

    fn follows(&self, function: &dyn Fn(f64) -> f64, tolerance: f64) -> bool {
        let width = self.to - self.from;
        let allowed = tolerance + RELATIVE_TOLERANCE * self.integral().abs();
        TRIALS
            .map(|share| self.from + share * width)
            .iter()
            .all(|&x| (self.at(x) - function(x)).abs() * width <= allowed)
    }
}

/// The nodes and weights of the Gauss panels between rising edges.
pub(crate) fn nodes(edges: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    edges
        .array_windows()
        .flat_map(|&[from, to]| GAUSS.map(|(x, weight)| (from + x * (to - from), weight * (to - from))))
}

/// It is 0 outside its panels.
#[derive(Debug, Clone)]
pub(crate) struct Piecewise {
    panels: Vec<Panel>,
}

impl Piecewise {
    /// The two or more rising `edges` include the function's jumps. `None` when the effort runs out.
    pub fn new(function: &dyn Fn(f64) -> f64, edges: &[f64], tolerance: f64) -> Option<Self> {
        let mut panels: Vec<Panel> = Vec::new();
        let mut open: Vec<(f64, f64, usize)> = edges.array_windows().rev().map(|&[from, to]| (from, to, 0)).collect();
        while let Some((from, to, halvings)) = open.pop() {
            let panel = Panel::new(function, from, to);
            if effort::is_spent() || !panel.integral().is_finite() {
                return None;
            }
            let middle = (from + to) / 2.0;
            if halvings == MOST_HALVINGS || middle <= from || middle >= to || panel.follows(function, tolerance) {
                panels.push(panel);
            } else {
                open.extend([(middle, to, halvings + 1), (from, middle, halvings + 1)]);
            }
        }
        for index in 1..panels.len() {
            panels[index].before = panels[index - 1].before + panels[index - 1].integral();
        }
        for index in (1..panels.len()).rev() {
            panels[index - 1].after = panels[index].after + panels[index].integral();
        }
        Some(Self { panels })
    }

    pub fn edges(&self) -> Vec<f64> {
        self.panels.iter().map(|panel| panel.from).chain([self.end()]).collect()
    }

    pub fn end(&self) -> f64 {
        self.panels[self.panels.len() - 1].to
    }

    fn panel_at(&self, x: f64) -> &Panel {
        &self.panels[self.panels.partition_point(|panel| panel.to <= x).min(self.panels.len() - 1)]
    }

    pub fn at(&self, x: f64) -> f64 {
        if x > self.end() { 0.0 } else { self.panel_at(x).at(x) }
    }

    pub fn integral_below(&self, x: f64) -> f64 {
        let panel = self.panel_at(x);
        panel.before + panel.integral_between(panel.from, x.min(panel.to))
    }

    pub fn integral_above(&self, x: f64) -> f64 {
        let panel = self.panel_at(x);
        panel.after + panel.integral_between(x.min(panel.to), panel.to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn a_root_with_its_infinite_slope_is_followed_and_integrated() {
        let root = Piecewise::new(&f64::sqrt, &[0.0, 4.0], 1e-14).unwrap();
        assert_near(root.at(2.25), 1.5, 1e-10);
        assert_near(root.integral_below(1.0), 2.0 / 3.0, 1e-11);
        assert_near(root.integral_above(1.0), 14.0 / 3.0, 1e-11);
    }
}
