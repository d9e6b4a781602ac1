//! Whole distributions side by side: where to compare them, how far apart they are, and what to draw.

use crate::laws::Grids;
use crate::model::{Key, Model, Statistic, Subject};
use crate::sim::Estimates;
use crate::stats::Cumulative;
use crate::table::{Curve, Kind, Metric, Row};
use crate::words;

const TAIL_PROBABILITIES: [f64; 6] = [0.97, 0.99, 0.997, 0.999, 0.9997, 0.9999];
const MOST_COUNTS: usize = 64;
const LARGEST_COUNT: f64 = 4000.0;
const MOST_DRAWN_TIMES: usize = 2;
const MOST_DRAWN_CLASSES: usize = 4;

/// For each simulated distribution: every count up to far in its tail, or its twentieths and tail quantiles.
pub(super) fn grids(model: &Model, estimates: &Estimates) -> Grids {
    let grid = |subject: Subject, simulated: &Cumulative| {
        let mut points: Vec<f64> = if subject.metric.is_count() {
            let (first, last) = (
                simulated.quantile(1e-4).ceil().max(0.0) as usize,
                simulated.quantile(0.9999).ceil().max(0.0) as usize,
            );
            (first..=last).step_by((last - first) / MOST_COUNTS + 1).map(|count| count as f64).collect()
        } else {
            let probabilities = [0.01]
                .into_iter()
                .chain((1..20).map(|twentieth| f64::from(twentieth) / 20.0))
                .chain(TAIL_PROBABILITIES);
            [0.0]
                .into_iter()
                .chain(
                    probabilities
                        .filter_map(|p| words::rounded(simulated.quantile(p) * estimates.tick, 6).parse().ok()),
                )
                .collect()
        };
        points.dedup();
        points
    };
    let wanted = estimates
        .distributions
        .iter()
        .filter(|(subject, _)| subject.metric != Metric::Idle && !model.is_void(**subject));
    let grids = wanted.map(|(&subject, simulated)| (subject, grid(subject, simulated)));
    grids.filter(|(subject, points)| !subject.metric.is_count() || points.last() <= Some(&LARGEST_COUNT)).collect()
}

/// The `distance` rows. Curves worth drawing are added to `drawn`.
pub(super) fn compare(
    model: &Model,
    estimates: &Estimates,
    grids: &Grids,
    claimed: impl Iterator<Item = (Subject, &'static str, Kind, Vec<Option<f64>>)>,
    drawn: &mut Vec<Curve>,
) -> Vec<(Key, Row)> {
    let simulated = |subject: Subject, x: f64| {
        let point = if subject.metric.is_count() { x } else { x / estimates.tick * (1.0 + 1e-9) };
        estimates.distributions[&subject].cdf(point)
    };
    let mut times: Vec<usize> = grids.keys().filter_map(|subject| subject.time).collect();
    times.sort_unstable();
    times.dedup();
    let mut draw = |subject: Subject, kind, method: &str, cdf: Vec<(f64, f64)>| {
        let rank = subject.time.map_or(0, |time| times.len() - 1 - times.partition_point(|&other| other < time));
        let shown = subject.metric <= Metric::Q
            && subject.station.is_none()
            && rank.is_multiple_of(times.len().div_ceil(MOST_DRAWN_TIMES).max(1));
        if shown && (subject.class.is_none() || model.classes.len() <= MOST_DRAWN_CLASSES) {
            let Row { metric, class, station, t, .. } = model.row((subject, Statistic::Distance), kind, method, 0.0);
            drawn.push(Curve { metric, class, station, t, kind, method: method.into(), cdf });
        }
    };
    grids.iter().for_each(|(&subject, grid)| {
        draw(subject, Kind::Estimate, Row::SIMULATION, grid.iter().map(|&x| (x, simulated(subject, x))).collect())
    });
    let row = |(subject, method, kind, cdf): (Subject, &str, Kind, Vec<Option<f64>>)| {
        let points: Vec<(f64, f64)> = grids[&subject].iter().zip(cdf).filter_map(|(&x, cdf)| Some((x, cdf?))).collect();
        let distance = points.iter().map(|&(x, cdf)| (cdf - simulated(subject, x)).abs()).fold(0.0, f64::max);
        let mut row = model.row((subject, Statistic::Distance), kind, method, distance);
        // Kolmogorov's 95 % band for the simulated cdf.
        row.half_width = estimates.independent.get(&subject).map(|count| (1.36 / count.sqrt()).min(1.0));
        row.add_note(&format!("over {}", words::counted(points.len(), "point")));
        draw(subject, kind, method, points);
        ((subject, Statistic::Distance), row)
    };
    claimed.map(row).collect()
}
