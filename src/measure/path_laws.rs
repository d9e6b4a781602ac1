//! The laws that tie counts to times, tested on a log.
//!
//! Little's law needs no assumption, so it tests the record: whether it is long beside the stays. The distributional law
//! says that L > n while the customer n places before the last arrival is still there, and that its stay has nothing to
//! do with those later arrivals. So each customer is given the stay of another, which must then give the same counts.

use super::intervals::BatchEstimate;
use super::question::Question;
use super::statistics::{COUNTS, Occupancy, time_of};
use super::timeline::Timeline;
use crate::dist::Source;
use crate::logs::Customers;
use crate::table::{At, Kind, Metric, Row, Stat, Verdict};

/// Of all the laws' rows together, with half kept back for the error of Student's law.
const FALSE_ALARM: f64 = 0.005;
pub(super) const LITTLE: &str = "little";
pub(super) const DISTRIBUTIONAL: &str = "distributional";
/// Over time, rates and stays are taken as even within such a part of a step, which may cost this relative error.
const PARTS_OF_A_STEP: f64 = 4.0;
const TOLERANCE_OVER_TIME: f64 = 0.03;
const TOLERANCE: f64 = 0.002;
/// A stay is borrowed from at least so many customers back, plus this many for each that is present on average.
const LEAST_DISTANCE: f64 = 30.0;
const DISTANCE_FOR_ONE_PRESENT: f64 = 5.0;
/// The arrivals that are looked at in all. Beyond it, only some customers are taken.
const MOST_WORK: f64 = 2e7;
const MOST_TRIES: usize = 20;
const SEED: u64 = 0;

/// A law's row, and the measured value less the law's.
struct Prediction {
    row: Row,
    gap: BatchEstimate,
    tolerance: f64,
}

struct Record<'a> {
    customers: &'a Customers,
    timeline: &'a Timeline,
    occupancy: &'a Occupancy,
}

/// With their verdicts. `is_cyclic` says that the stays depend on the time within the period.
pub(super) fn rows(
    customers: &Customers,
    timeline: &Timeline,
    question: &Question,
    occupancy: &Occupancy,
    is_cyclic: bool,
) -> Vec<Row> {
    let record = Record { customers, timeline, occupancy };
    let mut predictions = Vec::new();
    for (count, time) in [(Metric::L, Metric::S), (Metric::Q, Metric::W)] {
        if question.has(count) {
            predictions.push(record.little(count, time));
            predictions.extend(record.distributional(count, time, is_cyclic));
        }
    }
    if question.has(Metric::L) && timeline.has_periods_for_batches {
        predictions.extend(record.little_over_time());
    }

    predictions.retain(|prediction| prediction.row.value.is_finite());
    let tail = FALSE_ALARM / (2 * predictions.len()) as f64;
    let judged = |Prediction { mut row, gap, tolerance }| {
        let differs = gap.reach(tail).map(|reach| gap.value.abs() > reach + tolerance);
        row.verdict = differs.map(|differs| if differs { Verdict::Differs } else { Verdict::Agrees });
        row
    };
    predictions.into_iter().map(judged).collect()
}

fn law_row(metric: Metric, method: &str, estimate: BatchEstimate) -> Row {
    Row { half_width: estimate.half_width(), ..Row::mean(metric, Kind::Law, method, estimate.value) }
}

/// Of a mean. Each batch gives its time, the measured area, and the law's.
fn of_areas(metric: Metric, method: &str, batches: &[[f64; 3]], tolerance: f64) -> Prediction {
    let law = BatchEstimate::new(batches.iter().copied(), |[time, _, area]| area / time);
    let gap = BatchEstimate::new(batches.iter().copied(), |[time, measured, area]| (measured - area) / time);
    Prediction { row: law_row(metric, method, law), gap, tolerance: tolerance * law.value }
}

impl Record<'_> {
    /// By batch.
    fn measured(&self, count: Metric, function: impl Fn(f64) -> f64) -> Vec<f64> {
        let place = COUNTS.iter().position(|&own| own == count).unwrap_or(0);
        self.occupancy.counts.iter().map(|counts| counts[place].sum_of(&function)).collect()
    }

    fn little(&self, count: Metric, time: Metric) -> Prediction {
        let mut batches: Vec<[f64; 3]> = self
            .measured(count, |_| 1.0)
            .into_iter()
            .zip(self.measured(count, |n| n))
            .map(|(time, area)| [time, area, 0.0])
            .collect();
        let mut cursor = self.timeline.cursor();
        for (row, &arrival) in self.customers.arrivals.iter().enumerate() {
            if let Some(segment) = cursor.at(arrival).filter(|segment| segment.is_whole) {
                batches[segment.batch][2] += time_of(self.customers, time, row).max(0.0);
            }
        }
        // What one batch has too much of, the next has too little.
        let prediction = of_areas(count, LITTLE, &batches, TOLERANCE);
        Prediction { gap: prediction.gap.uncorrelated(), ..prediction }
    }

    /// E L(t) = ∫ λ(u) P(S(u) > t − u) du, with the rate and the stays of each part of a step.
    fn little_over_time(&self) -> Vec<Prediction> {
        let part = self.timeline.step_length / PARTS_OF_A_STEP;
        let mut cells: Vec<Vec<[f64; 3]>> = self
            .occupancy
            .by_step
            .iter()
            .map(|step| step.iter().map(|&[time, area, ..]| [time, area, 0.0]).collect())
            .collect();
        let mut random = Source::new(&[SEED]);
        let mut cursor = self.timeline.cursor();
        for (row, &arrival) in self.customers.arrivals.iter().enumerate() {
            let from = ((arrival / part + 1e-9).floor() + random.uniform()) * part;
            for (segment, length) in cursor.within(from, from + time_of(self.customers, Metric::S, row).max(0.0)) {
                cells[segment.step][segment.batch][2] += length;
            }
        }
        let at_time = |(&time, batches): (&f64, &Vec<[f64; 3]>)| {
            let mut prediction = of_areas(Metric::L, LITTLE, batches, TOLERANCE_OVER_TIME);
            prediction.row.t = Some(time);
            prediction
        };
        self.timeline.steps.iter().zip(&cells).map(at_time).collect()
    }

    /// The variance of a count, and its chance to be 0.
    fn distributional(&self, count: Metric, time: Metric, is_cyclic: bool) -> [Prediction; 2] {
        let customers = self.customers;
        let times = self.measured(count, |_| 1.0);
        let mean_count = self.measured(count, |n| n).iter().sum::<f64>() / times.iter().sum::<f64>();
        let stride = (customers.len() as f64 * (mean_count + LEAST_DISTANCE) / MOST_WORK).ceil().max(1.0);
        let mut lender = Lender::new(self, mean_count, is_cyclic);

        // By batch: the time for which the count is positive, and the areas under it and under its square.
        let mut sums = vec![[0.0; 3]; self.timeline.batches];
        let mut cursor = self.timeline.cursor();
        let is_admitted = |row: &usize| !time_of(customers, time, *row).is_nan();
        for row in (0..customers.len()).step_by(stride as usize).filter(is_admitted) {
            let arrival = customers.arrivals[row];
            let Some(segment) = cursor.at(arrival).filter(|segment| segment.is_whole) else { continue };
            let stay = (0..MOST_TRIES).filter_map(|_| lender.lend(row)).find(is_admitted).unwrap_or(row);
            let stay = time_of(customers, time, stay);
            let mut overlaps = (row + 1..customers.len())
                .filter(is_admitted)
                .map(|later| arrival + stay - customers.arrivals[later])
                .take_while(|&overlap| overlap > 0.0)
                .peekable();
            let [positive, area, squares] = &mut sums[segment.batch];
            *positive += stride * (stay - overlaps.peek().unwrap_or(&0.0));
            *area += stride * stay;
            *squares += stride * (stay + 2.0 * overlaps.sum::<f64>());
        }

        let tolerance = if is_cyclic { TOLERANCE_OVER_TIME } else { TOLERANCE };
        let [empty, areas, squares] =
            [|n: f64| f64::from(n == 0.0), |n| n, |n| n * n].map(|function| self.measured(count, function));
        let batches = 0..times.len();
        let of_zero: Vec<[f64; 3]> =
            batches.clone().map(|batch| [times[batch], empty[batch], times[batch] - sums[batch][0]]).collect();
        let mut zero = of_areas(count, DISTRIBUTIONAL, &of_zero, 0.0);
        zero.tolerance = tolerance * (1.0 - zero.row.value);
        zero.row = Row { stat: Stat::Pmf, at: Some(At::Count(0)), value: zero.row.value.clamp(0.0, 1.0), ..zero.row };

        let powers = batches.map(|batch| [times[batch], areas[batch], squares[batch], sums[batch][1], sums[batch][2]]);
        let variance = |time: f64, area: f64, squares: f64| squares / time - (area / time).powi(2);
        let law = BatchEstimate::new(powers.clone(), |[time, _, _, area, squares]| variance(time, area, squares));
        let gap = BatchEstimate::new(powers, |[time, area, squares, by_law, squares_by_law]| {
            variance(time, area, squares) - variance(time, by_law, squares_by_law)
        });
        let row = Row { stat: Stat::Variance, ..law_row(count, DISTRIBUTIONAL, law) };
        [Prediction { row, gap, tolerance: tolerance * law.value }, zero]
    }
}

/// Picks for a customer another whose stay is like its own, but cannot depend on the arrivals that follow it.
struct Lender<'a> {
    arrivals: &'a [f64],
    random: Source,
    /// In a steady state, it is an earlier one from so far back.
    distance: usize,
    /// Else it is one of another period, from the same part of it: the rows of each part.
    parts: Vec<Vec<u32>>,
    timeline: &'a Timeline,
}

impl<'a> Lender<'a> {
    fn new(record: &Record<'a>, mean_count: f64, is_cyclic: bool) -> Self {
        let arrivals = &record.customers.arrivals;
        let distance = (LEAST_DISTANCE + DISTANCE_FOR_ONE_PRESENT * mean_count)
            .min(arrivals.len() as f64 / 20.0)
            .max(1.0) as usize;
        let mut lender =
            Self { arrivals, random: Source::new(&[SEED]), distance, parts: Vec::new(), timeline: record.timeline };
        if is_cyclic {
            lender.parts = vec![Vec::new(); record.timeline.steps.len() * PARTS_OF_A_STEP as usize];
            for row in 0..arrivals.len() {
                if let Some(part) = lender.part_of(row) {
                    lender.parts[part].push(row as u32);
                }
            }
        }
        lender
    }

    fn part_of(&self, row: usize) -> Option<usize> {
        let step = self.timeline.cursor().at(self.arrivals[row])?.step;
        let within = (self.arrivals[row] / self.timeline.step_length).rem_euclid(1.0);
        Some(step * PARTS_OF_A_STEP as usize + (within * PARTS_OF_A_STEP).min(PARTS_OF_A_STEP - 1.0) as usize)
    }

    fn lend(&mut self, row: usize) -> Option<usize> {
        if self.parts.is_empty() {
            let back = (self.distance + self.random.below(self.distance)) % self.arrivals.len();
            return Some((row + self.arrivals.len() - back) % self.arrivals.len());
        }
        let alike = &self.parts[self.part_of(row)?];
        let other = alike[self.random.below(alike.len())] as usize;
        ((self.arrivals[other] - self.arrivals[row]).abs() > self.timeline.step_length).then_some(other)
    }
}
