//! The inverse problem: the distribution of a time from that of its count.
//!
//! P(Q = n) = Σⱼ fⱼ·P(N*(tⱼ) = n) on a fixed set of times, and expectation–maximisation fits the weights f. The
//! contour integral of Bertsimas and Nakazato (1995, Theorem 10) needs poles that data do not give.

use super::orderly;
use super::prediction::{Named, Predictions};
use super::verdict::Claim;
use crate::dist::{BLOCK, Dist, Source};
use crate::laws::Grids;
use crate::model::{Statistic, Subject};
use crate::sim::Estimates;
use crate::table::{Kind, Metric};

const LAW: Named = Named(
    "inverse",
    "no overtaking: the distribution of W from that of Q alone",
    "Bertsimas and Nakazato (1995), Theorem 10, by a fit",
);
const TIMES: usize = 80;
const ROUNDS: usize = 2000;
/// Counts are pooled into at most this many cells.
const CELLS: usize = 200;
pub(crate) const LARGEST_MEAN: f64 = 1e4;

/// A cdf that is straight between its knots.
#[derive(Debug, Clone)]
pub(crate) struct Fitted(Vec<(f64, f64)>);

fn between(knots: impl Iterator<Item = (f64, f64)> + Clone, x: f64) -> f64 {
    let (below, above) = (knots.clone().take_while(|knot| knot.0 <= x).last(), knots.clone().find(|knot| knot.0 > x));
    match (below, above) {
        (Some(below), Some(above)) => below.1 + (above.1 - below.1) * (x - below.0) / (above.0 - below.0),
        _ => below.or(above).map_or(f64::NAN, |knot| knot.1),
    }
}

impl Fitted {
    /// `frequencies[n]` is in proportion to P(count = n); `gap` is the law between arrivals.
    pub fn new(frequencies: &[f64], gap: &Dist) -> Self {
        let total: f64 = frequencies.iter().sum();
        let mean = frequencies.iter().enumerate().map(|(n, frequency)| n as f64 * frequency).sum::<f64>() / total;
        let longest = (25.0 * mean).max(frequencies.len() as f64 - 1.0).min(100.0 * mean.max(1.0)) * gap.mean();
        if mean == 0.0 {
            return Self(vec![(0.0, 1.0)]);
        }
        let ratio = (longest / (0.02 * mean * gap.mean())).powf(1.0 / (TIMES - 1) as f64);
        let times: Vec<f64> =
            [0.0].into_iter().chain((0..TIMES).map(|j| longest * ratio.powi(j as i32 + 1 - TIMES as i32))).collect();
        let width = frequencies.len().div_ceil(CELLS);
        let seen: Vec<f64> = frequencies.chunks(width).map(|cell| cell.iter().sum::<f64>() / total).collect();
        let kernel = kernel(gap, &times, width, seen.len());
        let mut weights = vec![1.0 / times.len() as f64; times.len()];
        for _ in 0..ROUNDS {
            let mut fitted = vec![0.0; seen.len()];
            kernel
                .iter()
                .zip(&weights)
                .for_each(|(row, weight)| fitted.iter_mut().zip(row).for_each(|(sum, chance)| *sum += weight * chance));
            fitted.iter_mut().zip(&seen).for_each(|(fitted, seen)| *fitted = seen / *fitted);
            for (weight, row) in weights.iter_mut().zip(&kernel) {
                *weight =
                    (*weight * row.iter().zip(&fitted).map(|(chance, ratio)| chance * ratio).sum::<f64>()).max(1e-100);
            }
        }
        let sums = crate::numerics::moments::running_sums(&weights);
        Self(times.iter().zip(sums).map(|(time, sum)| (time * ratio.sqrt(), sum.min(1.0))).collect())
    }

    pub fn cdf(&self, x: f64) -> f64 {
        if x < 0.0 { 0.0 } else { between(self.0.iter().copied(), x) }
    }

    pub fn quantile(&self, probability: f64) -> f64 {
        between(self.0.iter().map(|knot| (knot.1, knot.0)), probability)
    }
}

/// For each time, the chance of each cell of counts, from seeded streams in equilibrium.
fn kernel(gap: &Dist, times: &[f64], width: usize, cells: usize) -> Vec<Vec<f64>> {
    let paths = (2e6 * gap.mean() / times[TIMES]).clamp(200.0, 40_000.0) as usize;
    let (mut source, mut block, mut used) = (Source::new(&[0]), [0.0; BLOCK], BLOCK);
    let mut kernel = vec![vec![1e-12; cells]; times.len()];
    for _ in 0..paths {
        let (mut next, mut count) = (gap.length_biased(&mut source) * source.uniform(), 0);
        for (row, &time) in kernel.iter_mut().zip(times) {
            while next < time && count < width * cells {
                if used == BLOCK {
                    gap.fill(&mut source, &mut block);
                }
                (next, count, used) = (next + block[used % BLOCK], count + 1, used % BLOCK + 1);
            }
            row.get_mut(count / width).into_iter().for_each(|chance| *chance += 1.0 / paths as f64);
        }
    }
    kernel
}

pub(super) fn apply(estimates: &Estimates, grids: &Grids, out: &mut Predictions) {
    let (model, observe) = (out.model, &out.model.observe);
    let asked = !observe.cdf_at.is_empty() || !observe.quantiles.is_empty();
    if !out.consider(LAW, orderly::starts_in_order(model).needs(asked, "`cdf_at` or `quantiles`"))
        || !asked
        || model.classes.len() > 8
    {
        return;
    }
    for (index, class) in model.classes.iter().enumerate() {
        let subject = Subject::of(Metric::W).for_class(model.group(index));
        let queued = estimates
            .distributions
            .get(&subject.with(Metric::Q))
            .filter(|_| observe.has(Metric::W) && !model.is_void(subject));
        let Some(queued) = queued.filter(|queued| queued.quantile(0.5) < LARGEST_MEAN) else { continue };
        let frequencies: Vec<f64> = (0..=queued.quantile(1.0).ceil() as usize)
            .map(|n| queued.cdf(n as f64) - queued.cdf(n as f64 - 1.0))
            .collect();
        let fitted = Fitted::new(&frequencies, class.gap());
        // Counts cannot tell a wait of 0 from a very short one.
        let points = observe
            .cdf_at
            .iter()
            .enumerate()
            .filter(|point| *point.1 > 0.0)
            .map(|(index, &x)| (Statistic::Cdf(index), fitted.cdf(x)));
        for (statistic, value) in points.chain(
            observe.quantiles.iter().enumerate().map(|(index, &p)| (Statistic::Quantile(index), fitted.quantile(p))),
        ) {
            let note = Some("from the simulated counts alone; it cannot see the atom at 0".into());
            out.claims.push(Claim {
                key: (subject, statistic),
                method: LAW.0,
                kind: Kind::Approximation,
                value,
                note,
                replicates: None,
                partner: None,
            });
        }
        let curve = |grid: &Vec<f64>| {
            (subject, LAW.0, Kind::Approximation, grid.iter().map(|&x| (x > 0.0).then(|| fitted.cdf(x))).collect())
        };
        out.curves.extend(grids.get(&subject).map(curve));
        out.mark_used(LAW);
    }
}
