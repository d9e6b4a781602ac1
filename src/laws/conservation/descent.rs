//! The least of a convex cost over the region, by Frank and Wolfe's method with pairwise steps.
//!
//! Each round finds the order that is best for the present slopes, and moves weight to it from the worst order in
//! use. No round lists the N! orders.

use super::mixture::{Mixture, NEGLIGIBLE_PROBABILITY};
use super::region::Region;
use crate::model::PriorityOrder;
use crate::numerics::matrix::Matrix;
use crate::numerics::roots;

pub(super) const MOST_ROUNDS: usize = 100_000;
/// The descent ends when the best order would gain less than this share of the cost.
const SETTLED_GAIN: f64 = 1e-9;
const STEP_TOLERANCE: f64 = 1e-9;
/// Smaller entries of a unit vector are rounding error.
const ROUNDING: f64 = 1e-12;

/// The slope of a class's cost at a wait.
pub(super) type CostSlope<'a> = dyn Fn(usize, f64) -> f64 + 'a;

pub(super) struct Descended {
    pub mixture: Mixture,
    /// Whether it has reached the least cost, which at a kink it may not.
    pub settled: bool,
}

struct Vertex {
    weight: f64,
    order: Vec<usize>,
    waits: Vec<f64>,
}

struct Descent<'a> {
    region: &'a Region,
    slope: &'a CostSlope<'a>,
    vertices: Vec<Vertex>,
    /// The weighted mean of the vertices.
    waits: Vec<f64>,
}

pub(super) fn descend(region: &Region, slope: &CostSlope, rounds: usize) -> Descended {
    let mut descent = Descent::new(region, slope);
    let first_slopes = slopes_at(slope, &descent.waits);
    let size: f64 = first_slopes.iter().zip(&descent.waits).map(|(slope, wait)| (slope * wait).abs()).sum();

    let mut settled = false;
    for _ in 0..rounds {
        let slopes = slopes_at(slope, &descent.waits);
        let best = Vertex::best_for(region, &slopes);
        let gain = dot(&slopes, &descent.waits) - dot(&slopes, &best.waits);
        settled = gain <= SETTLED_GAIN * size;
        if settled {
            break;
        }
        descent.move_towards(best, &slopes);
    }
    Descended { mixture: descent.into_mixture(), settled }
}

impl Vertex {
    /// It has no weight yet.
    fn best_for(region: &Region, slopes: &[f64]) -> Self {
        let order = region.best_order(slopes);
        Self { weight: 0.0, waits: region.vertex(&order), order }
    }
}

impl<'a> Descent<'a> {
    /// Starts from the order that is best for the slopes under the order of the classes.
    fn new(region: &'a Region, slope: &'a CostSlope<'a>) -> Self {
        let slopes = slopes_at(slope, &region.vertex(&region.all_classes()));
        let first = Vertex { weight: 1.0, ..Vertex::best_for(region, &slopes) };
        Self { region, slope, waits: first.waits.clone(), vertices: vec![first] }
    }

    /// Moves weight from the worst vertex in use to `best`, for as long as the cost falls.
    fn move_towards(&mut self, best: Vertex, slopes: &[f64]) {
        let cost = |index: usize| dot(slopes, &self.vertices[index].waits);
        let worst = (0..self.vertices.len()).max_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
        let direction: Vec<f64> =
            best.waits.iter().zip(&self.vertices[worst].waits).map(|(to, from)| to - from).collect();
        let weight = self.line_search(&direction, self.vertices[worst].weight);

        self.waits = self.moved(&direction, weight);
        self.vertices[worst].weight -= weight;
        match self.vertices.iter_mut().find(|vertex| vertex.order == best.order) {
            Some(vertex) => vertex.weight += weight,
            None => self.vertices.push(Vertex { weight, ..best }),
        }

        self.vertices.retain(|vertex| vertex.weight > 0.0);
        if self.vertices.len() > 2 * self.region.class_count() {
            self.thin();
        }
    }

    /// The step of least cost along `direction`, up to `longest`.
    fn line_search(&self, direction: &[f64], longest: f64) -> f64 {
        let rise = |step: f64| dot(&slopes_at(self.slope, &self.moved(direction, step)), direction);
        if rise(longest) <= 0.0 {
            return longest;
        }
        roots::crossing(&|step| Some(rise(step)), 0.0, longest, STEP_TOLERANCE).unwrap_or(0.0)
    }

    fn moved(&self, direction: &[f64], step: f64) -> Vec<f64> {
        self.waits.iter().zip(direction).map(|(wait, change)| wait + step * change).collect()
    }

    /// Carathéodory's reduction: the same mean from affinely independent vertices, of which there are at most N.
    fn thin(&mut self) {
        while self.vertices.len() > self.region.class_count() {
            let Some(dependence) = self.affine_dependence() else { return };
            let step_to_empty = |index: usize| self.vertices[index].weight / dependence[index];
            let shrinking = (0..dependence.len()).filter(|&index| dependence[index] > ROUNDING);
            let Some(emptied) = shrinking.min_by(|&a, &b| step_to_empty(a).total_cmp(&step_to_empty(b))) else {
                return;
            };

            let step = step_to_empty(emptied);
            for (vertex, change) in self.vertices.iter_mut().zip(dependence) {
                vertex.weight = (vertex.weight - step * change).max(0.0);
            }
            self.vertices.remove(emptied);
        }
    }

    /// Changes to the weights of the first N + 1 vertices that keep both their sum and the mean.
    fn affine_dependence(&self) -> Option<Vec<f64>> {
        let count = self.region.class_count() + 1;
        let scale = self.vertices[0].waits.iter().map(|wait| wait.abs()).fold(0.0, f64::max);
        // The conservation law makes one coordinate redundant, so the row of ones takes its place.
        let entry = |class: usize, vertex: usize| match class {
            0 => 1.0,
            _ => self.vertices[vertex].waits.get(class).map_or(0.0, |wait| wait / scale),
        };
        let singular_vectors = Matrix::from_fn(count, count, entry).svd(false, true).v_t?;
        Some(singular_vectors.row(count - 1).iter().copied().collect())
    }

    fn into_mixture(mut self) -> Mixture {
        self.thin();
        self.vertices.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        self.vertices.retain(|vertex| vertex.weight > NEGLIGIBLE_PROBABILITY);
        let orders = self
            .vertices
            .into_iter()
            .map(|vertex| PriorityOrder { probability: vertex.weight, order: vertex.order })
            .collect();
        Mixture { orders, waits: self.waits }
    }
}

fn slopes_at(slope: &CostSlope, waits: &[f64]) -> Vec<f64> {
    waits.iter().enumerate().map(|(class, &wait)| slope(class, wait)).collect()
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
