//! Whether a log could be one of a model's.
//!
//! Each row is measured in the spread that it has among the model's own logs. The log differs if its furthest row lies
//! further out than the furthest rows of nearly all of those do (Westfall and Young 1993). That holds the false alarms
//! to their rate, however the rows are skewed and however they depend on each other.

use super::statistics::Statistic;
use crate::stats::student_quantile;
use crate::table::{Kind, Metric, Row, Stat, Verdict};

/// Of each of two families: the main rows, and the details, whose wide tails would else blunt the test of the others.
const FALSE_ALARM_OF_A_FAMILY: f64 = 0.005;
/// The two sides of a band are in the proportion of the distances that this share of the logs passes.
const UNUSUAL: f64 = 0.05;
/// In standard deviations.
const LEAST_DISTANCE: f64 = 1.0;
pub(super) const LEAST_LOGS: u64 = 199;
const INTERVAL_TAIL: f64 = 0.025;
/// A count is known to no better than the first of these, and the servers at work to no better than the second.
const HALF_A_COUNT: f64 = 0.5;
const PART_OF_A_SERVER: f64 = 0.1;

/// What sets the least spread that a row is taken to have.
pub(super) struct Sizes {
    pub stay: f64,
    pub grain: f64,
    /// The length of the model's logs, as a share of the real one's.
    pub share_simulated: f64,
}

/// One row among the model's logs, on a scale on which its spread is about even.
struct Spread {
    levels: Vec<f64>,
    count: f64,
    mean: f64,
    squares: f64,
    least_deviation: f64,
}

/// The model's row for each of the `measured`, if it has one. `logs` holds the values of each of its logs.
pub(super) fn model_rows(measured: &[Statistic], logs: &[Vec<f64>], sizes: &Sizes) -> Vec<Option<Row>> {
    let values_of = |index: usize| logs.iter().map(move |log| log[index]);
    let spreads: Vec<Option<Spread>> =
        measured.iter().enumerate().map(|(index, each)| Spread::new(each, values_of(index), sizes)).collect();
    let [main, details] = [true, false].map(|is_main| {
        let of_family = spreads.iter().zip(measured).filter(|(_, each)| is_main_row(&each.row) == is_main);
        Band::new(&Vec::from_iter(of_family.filter_map(|(spread, _)| spread.as_ref())), logs.len())
    });

    let row_of = |(index, (Statistic { row, .. }, spread)): (usize, (&Statistic, &Option<Spread>))| {
        let mut own = average(row, &Vec::from_iter(values_of(index).filter(|value| value.is_finite())), logs.len())?;
        let band = if is_main_row(row) { main } else { details };
        let distance = spread.as_ref().map(|spread| spread.distance_of(level(row, row.value), sizes.share_simulated));
        let differs = distance.map(|distance| distance < -band.below || distance > band.above);
        own.verdict = differs.map(|differs| if differs { Verdict::Differs } else { Verdict::Agrees });
        Some(own)
    };
    measured.iter().zip(&spreads).enumerate().map(row_of).collect()
}

/// The distances within which all rows of a family lie in nearly every log. Rare events stray far upwards, but not
/// downwards, so each side has its own width.
#[derive(Clone, Copy)]
struct Band {
    below: f64,
    above: f64,
}

impl Band {
    fn new(family: &[&Spread], logs: usize) -> Self {
        let furthest = |log: usize, sign: f64| {
            family.iter().map(|spread| sign * spread.distance_of_own(log)).fold(LEAST_DISTANCE, f64::max)
        };
        let [below, above] = [-1.0, 1.0].map(|sign| Vec::from_iter((0..logs).map(|log| furthest(log, sign))));
        let usual = Self { below: passed_by(below.clone(), UNUSUAL), above: passed_by(above.clone(), UNUSUAL) };
        let ratios = below.iter().zip(&above).map(|(below, above)| (below / usual.below).max(above / usual.above));
        let ratio = passed_by(ratios.collect(), FALSE_ALARM_OF_A_FAMILY);
        Self { below: ratio * usual.below, above: ratio * usual.above }
    }
}

/// What one more value like these passes with at most this chance.
fn passed_by(mut values: Vec<f64>, chance: f64) -> f64 {
    values.sort_by(|a, b| b.total_cmp(a));
    values[((chance * (values.len() + 1) as f64) as usize).max(1) - 1]
}

fn is_main_row(row: &Row) -> bool {
    let is_quantile_of_time = row.stat == Stat::Quantile && row.metric.is_time();
    row.is_overall() && row.t.is_none() && (row.is_summary() || is_quantile_of_time)
}

/// `None` if most of the `logs` have no value.
fn average(measured: &Row, values: &[f64], logs: usize) -> Option<Row> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (2 * values.len() > logs && measured.value.is_finite()).then(|| Row {
        kind: Kind::Estimate,
        method: Row::SIMULATION.into(),
        value: mean,
        half_width: Some(student_quantile(INTERVAL_TAIL, values.len()) * (variance / count).sqrt())
            .map(|reach| if reach > 1e-12 * mean { reach } else { 0.0 }),
        note: None,
        ..measured.clone()
    })
}

fn is_share(row: &Row) -> bool {
    matches!(row.stat, Stat::Cdf | Stat::Pmf) || matches!(row.metric, Metric::Lost | Metric::Abandoned | Metric::Idle)
}

fn level(row: &Row, value: f64) -> f64 {
    if is_share(row) { value.clamp(0.0, 1.0).sqrt().asin() } else { value.sqrt() }
}

impl Spread {
    /// `None` for a row that is not judged. A variance is too wild, and `utilization` only repeats `busy` and `servers`.
    fn new(measured: &Statistic, values: impl Iterator<Item = f64>, sizes: &Sizes) -> Option<Self> {
        let row = &measured.row;
        let levels: Vec<f64> = values.map(|value| level(row, value)).collect();
        let known = levels.iter().filter(|level| level.is_finite());
        let count = known.clone().count() as f64;
        if row.stat == Stat::Variance
            || row.metric == Metric::Utilization
            || 2.0 * count <= levels.len() as f64
            || !row.value.is_finite()
        {
            return None;
        }
        let mean = known.clone().sum::<f64>() / count;
        let squares = known.map(|level| (level - mean).powi(2)).sum();

        // On this scale, a sum of rare events of one size has the spread below, however rare they are.
        let size = if is_share(row) {
            1.0
        } else if row.metric.is_time() {
            sizes.stay
        } else {
            mean.powi(2).max(f64::from(row.metric.is_count()))
        };
        let of_events = 0.5 * (size / (measured.customers * sizes.share_simulated).max(1.0)).sqrt();
        let step = match row.stat {
            Stat::Quantile if row.metric.is_count() => HALF_A_COUNT,
            Stat::Quantile => sizes.grain,
            _ if row.metric == Metric::Servers => PART_OF_A_SERVER,
            _ => 0.0,
        };
        let least_deviation =
            if row.metric == Metric::Servers { 0.0 } else { of_events }.max((mean.powi(2) + step).sqrt() - mean);
        Some(Self { levels, count, mean, squares, least_deviation })
    }

    /// Of one of the model's logs above the others; 0 if it has no value.
    fn distance_of_own(&self, log: usize) -> f64 {
        let others = self.count - 1.0;
        let off = (self.levels[log] - self.mean) * self.count / others;
        let squares = (self.squares - off * off * others / self.count).max(0.0);
        let deviation = (squares / (others - 1.0)).sqrt().max(self.least_deviation);
        if off.is_finite() { off / (deviation * (1.0 + 1.0 / others).sqrt()) } else { 0.0 }
    }

    /// A longer log varies less.
    fn distance_of(&self, level: f64, share_simulated: f64) -> f64 {
        let deviation = (self.squares / (self.count - 1.0)).sqrt().max(self.least_deviation);
        (level - self.mean) / (deviation * (share_simulated + 1.0 / self.count).sqrt())
    }
}
