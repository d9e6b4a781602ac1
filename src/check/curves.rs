//! Whole distributions side by side: where to compare them, how far apart they are, and what to draw.

use super::claim::ClaimedCdf;
use crate::laws::Grids;
use crate::model::{Key, Model, Statistic, Subject};
use crate::sim::Estimates;
use crate::stats::EmpiricalCdf;
use crate::table::{Curve, Kind, Metric, Row};
use crate::words;

/// A time's grid lies at its quantiles of these probabilities.
const GRID_PROBABILITIES: [f64; 26] = [
    0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95,
    0.97, 0.99, 0.997, 0.999, 0.9997, 0.9999,
];
const GRID_DIGITS: usize = 6;
/// A count's grid spans its quantiles of these probabilities.
const COUNT_GRID_FROM: f64 = 1e-4;
const COUNT_GRID_TO: f64 = 0.9999;
const MOST_COUNTS: usize = 64;
const LARGEST_COUNT: f64 = 4000.0;
/// Keeps an atom at a grid point from being lost to rounding on the way to ticks.
const ROUNDING_MARGIN: f64 = 1.0 + 1e-9;
/// Kolmogorov's 95 % band for the cdf of n observations is this over √n.
const KOLMOGOROV_95: f64 = 1.36;
const MOST_DRAWN_TIMES: usize = 2;
const MOST_DRAWN_CLASSES: usize = 4;

/// The points at which each simulated distribution is compared.
pub(super) fn grids(model: &Model, estimates: &Estimates) -> Grids {
    let mut grids = Grids::new();
    for (&subject, simulated) in &estimates.distributions {
        if subject.metric == Metric::Idle || model.is_void(subject) {
            continue;
        }
        if !subject.metric.is_count() {
            grids.insert(subject, grid_of_time(simulated, estimates.tick));
            continue;
        }
        let grid = grid_of_count(simulated);
        if grid.iter().all(|&count| count <= LARGEST_COUNT) {
            grids.insert(subject, grid);
        }
    }
    grids
}

fn grid_of_count(simulated: &EmpiricalCdf) -> Vec<f64> {
    let count_at = |probability| simulated.quantile(probability).ceil().max(0.0) as usize;
    let first = count_at(COUNT_GRID_FROM);
    let last = count_at(COUNT_GRID_TO);
    let step = (last - first) / MOST_COUNTS + 1;
    (first..=last).step_by(step).map(|count| count as f64).collect()
}

fn grid_of_time(simulated: &EmpiricalCdf, tick: f64) -> Vec<f64> {
    let mut grid = vec![0.0];
    for probability in GRID_PROBABILITIES {
        let rounded = words::rounded(simulated.quantile(probability) * tick, GRID_DIGITS);
        if let Ok(point) = rounded.parse() {
            grid.push(point);
        }
    }
    grid.dedup();
    grid
}

/// The simulated distributions, ready to have claimed ones held against them.
pub(super) struct Comparison<'a> {
    model: &'a Model,
    estimates: &'a Estimates,
    grids: &'a Grids,
    /// Indices into the times.
    drawn_times: Vec<usize>,
}

impl<'a> Comparison<'a> {
    pub fn new(model: &'a Model, estimates: &'a Estimates, grids: &'a Grids) -> Self {
        let mut times: Vec<usize> = grids.keys().filter_map(|subject| subject.time).collect();
        times.sort_unstable();
        times.dedup();
        let step = times.len().div_ceil(MOST_DRAWN_TIMES).max(1);
        let drawn_times = times.into_iter().rev().step_by(step).collect();
        Self { model, estimates, grids, drawn_times }
    }

    /// The `distance` row: the largest gap between a claimed cdf and the simulated one.
    pub fn distance(&self, claimed: &ClaimedCdf) -> (Key, Row) {
        let subject = claimed.subject;
        let points = self.points_of(claimed);
        let gaps = points.iter().map(|&(x, cdf)| (cdf - self.simulated_cdf(subject, x)).abs());

        let key = (subject, Statistic::Distance);
        let mut row = self.model.row(key, claimed.kind, claimed.method, gaps.fold(0.0, f64::max));
        let observations = self.estimates.independent.get(&subject);
        let blur = points.iter().map(|&(x, _)| self.blur_of_cdf(subject, x)).fold(0.0, f64::max);
        row.half_width = observations.map(|count| (KOLMOGOROV_95 / count.sqrt() + blur).min(1.0));
        row.add_note(&format!("over {}", words::counted(points.len(), "point")));
        (key, row)
    }

    /// The simulated curves that are worth drawing, and then the claimed ones.
    pub fn curves_to_draw(&self, claimed: &[ClaimedCdf]) -> Vec<Curve> {
        let mut curves = Vec::new();
        for (&subject, grid) in self.grids {
            if self.is_drawn(subject) {
                let points = grid.iter().map(|&x| (x, self.simulated_cdf(subject, x))).collect();
                curves.push(self.curve(subject, Kind::Estimate, Row::SIMULATION, points));
            }
        }
        for cdf in claimed.iter().filter(|cdf| self.is_drawn(cdf.subject)) {
            curves.push(self.curve(cdf.subject, cdf.kind, cdf.method, self.points_of(cdf)));
        }
        curves
    }

    fn simulated_cdf(&self, subject: Subject, x: f64) -> f64 {
        let point = if subject.metric.is_count() { x } else { x / self.estimates.tick * ROUNDING_MARGIN };
        self.estimates.distributions[&subject].cdf(point)
    }

    /// A time's cdf is known only at the edges of its bins.
    fn blur_of_cdf(&self, subject: Subject, x: f64) -> f64 {
        if subject.metric.is_count() {
            return 0.0;
        }
        self.estimates.distributions[&subject].blur_at(x / self.estimates.tick).in_probability
    }

    /// The grid points at which a claimed cdf is known, each with its value.
    fn points_of(&self, claimed: &ClaimedCdf) -> Vec<(f64, f64)> {
        let grid = &self.grids[&claimed.subject];
        grid.iter().zip(&claimed.values).filter_map(|(&x, &cdf)| Some((x, cdf?))).collect()
    }

    fn is_drawn(&self, subject: Subject) -> bool {
        subject.metric <= Metric::Q
            && subject.station.is_none()
            && subject.time.is_none_or(|time| self.drawn_times.contains(&time))
            && (subject.class.is_none() || self.model.classes.len() <= MOST_DRAWN_CLASSES)
    }

    fn curve(&self, subject: Subject, kind: Kind, method: &str, cdf: Vec<(f64, f64)>) -> Curve {
        let Row { metric, class, station, t, .. } = self.model.row((subject, Statistic::Distance), kind, method, 0.0);
        Curve { metric, class, station, t, kind, method: method.into(), cdf }
    }
}
