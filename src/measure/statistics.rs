//! The rows of a log. Every log gives the same rows for one question, with NaN where it has nothing to show.

use super::intervals::BatchEstimate;
use super::question::Question;
use super::timeline::{Segment, Timeline};
use crate::logs::{Customers, Outcome};
use crate::stats::TimeWeights;
use crate::table::{At, Kind, Metric, Row, Stat};

/// One number of servers stands for the staff if it is at work for this share of the waiting.
const STEADY_STAFF: f64 = 0.95;
/// A share that is 0 in n trials is below this over n, with 95 % confidence.
const RULE_OF_THREE: f64 = 3.0;
/// A quantile has no interval with fewer customers beyond it.
const LEAST_BEYOND: f64 = 5.0;

pub(super) const COUNTS: [Metric; 3] = [Metric::L, Metric::Q, Metric::Busy];

/// A row, and the number of customers that it rests on.
pub(super) struct Statistic {
    pub row: Row,
    pub customers: f64,
}

/// How many were present in each batch, for all classes or for one.
pub(super) struct Occupancy {
    /// By batch: for each of [`COUNTS`].
    pub counts: Vec<[TimeWeights; 3]>,
    found_on_arrival: Vec<TimeWeights>,
    busy_while_any_wait: Vec<TimeWeights>,
    /// By step and batch: the time, and the area under each of [`COUNTS`].
    pub by_step: Vec<Vec<[f64; 4]>>,
}

impl Occupancy {
    pub fn new(customers: &Customers, class: Option<u8>, timeline: &Timeline) -> Self {
        let mut occupancy = Self {
            counts: vec![Default::default(); timeline.batches],
            found_on_arrival: vec![TimeWeights::default(); timeline.batches],
            busy_while_any_wait: vec![TimeWeights::default(); timeline.batches],
            by_step: vec![vec![[0.0; 4]; timeline.batches]; timeline.steps.len().max(1)],
        };
        let mut cursor = timeline.cursor();
        let mut add = |from: f64, to: f64, counts: [usize; 3], ends_with_arrival: bool| {
            for (segment, length) in cursor.within(from, to) {
                let [time, areas @ ..] = &mut occupancy.by_step[segment.step][segment.batch];
                *time += length;
                for ((weights, area), count) in occupancy.counts[segment.batch].iter_mut().zip(areas).zip(counts) {
                    weights.add(count, length);
                    *area += count as f64 * length;
                }
                let [_, waiting, busy] = counts;
                if waiting > 0 {
                    occupancy.busy_while_any_wait[segment.batch].add(busy, length);
                }
            }
            if ends_with_arrival && let Some(segment) = cursor.at(to).filter(|segment| segment.is_whole) {
                occupancy.found_on_arrival[segment.batch].add(counts[0], 1.0);
            }
        };
        let span = timeline.span();
        add(span.from, customers.arrivals.first().map_or(span.to, |&first| first), [0; 3], false);
        customers.each_stretch(class, span.to, |stretch| {
            add(
                stretch.from,
                stretch.to,
                [stretch.present, stretch.waiting, stretch.busy()],
                stretch.next_arrival.is_some(),
            );
        });
        occupancy
    }
}

/// Those of all classes come first, with what they were counted from; then those by time.
pub(super) fn of(customers: &Customers, timeline: &Timeline, question: &Question) -> (Vec<Statistic>, Occupancy) {
    let group = |class: Option<u8>| Group {
        customers,
        timeline,
        question,
        class,
        occupancy: Occupancy::new(customers, class, timeline),
    };
    let all = group(None);
    let mut statistics = Vec::new();
    let mut by_time = Vec::new();
    for &metric in &question.metrics {
        let (overall, of_steps): (Vec<Statistic>, Vec<Statistic>) =
            all.statistics(metric).into_iter().partition(|each| each.row.t.is_none());
        statistics.extend(overall);
        by_time.extend(of_steps);
    }
    for class in (0..question.classes.len() as u8).map(Some).map(group) {
        let is_by_class = |metric: &&Metric| ![Metric::Idle, Metric::Servers, Metric::Utilization].contains(metric);
        statistics.extend(question.metrics.iter().filter(is_by_class).flat_map(|&metric| class.statistics(metric)));
    }
    statistics.sort_by_key(|statistic| statistic.row.metric);
    statistics.extend(by_time);
    (statistics, all.occupancy)
}

/// A customer's time of a metric, or NaN if it has no part in it.
pub(super) fn time_of(customers: &Customers, metric: Metric, row: usize) -> f64 {
    match (metric, customers.outcomes[row]) {
        (Metric::W, Outcome::Served | Outcome::Abandoned) | (Metric::WServed, Outcome::Served) => customers.wait(row),
        (Metric::S, Outcome::Served | Outcome::Abandoned) | (Metric::SServed, Outcome::Served) => customers.stay(row),
        _ => f64::NAN,
    }
}

struct Group<'a> {
    customers: &'a Customers,
    timeline: &'a Timeline,
    question: &'a Question,
    class: Option<u8>,
    occupancy: Occupancy,
}

impl Group<'_> {
    fn statistics(&self, metric: Metric) -> Vec<Statistic> {
        let outcomes = &self.customers.outcomes;
        let share_of =
            |outcome: Outcome| self.means(metric, Stat::Mean, None, |row| self.if_known(row, outcomes[row] == outcome));
        match metric {
            Metric::Lost => share_of(Outcome::Lost),
            Metric::Abandoned => share_of(Outcome::Abandoned),
            Metric::ServiceLevel => self.question.cdf_at.iter().flat_map(|&point| self.service_level(point)).collect(),
            Metric::Throughput => self.throughput(),
            Metric::Idle | Metric::Utilization | Metric::Servers => vec![self.of_servers(metric)],
            _ if metric.is_count() => self.of_count(metric),
            _ => self.of_time(metric),
        }
    }

    fn if_known(&self, row: usize, holds: bool) -> f64 {
        if matches!(self.customers.outcomes[row], Outcome::Unknown | Outcome::Unfinished) {
            f64::NAN
        } else {
            f64::from(holds)
        }
    }

    fn service_level(&self, point: f64) -> Vec<Statistic> {
        let limit = point + self.customers.slack();
        let is_in_time = |row: usize| self.if_known(row, time_of(self.customers, Metric::WServed, row) <= limit);
        self.means(Metric::ServiceLevel, Stat::Cdf, Some(At::Point(point)), is_in_time)
    }

    /// Shows each customer who arrives in the time observed, with its value unless that is NaN.
    fn each(&self, value_of: impl Fn(usize) -> f64, mut show: impl FnMut(&Segment, f64)) {
        let mut cursor = self.timeline.cursor();
        for row in self.customers.rows_of(self.class) {
            let value = value_of(row);
            if !value.is_nan()
                && let Some(segment) = cursor.at(self.customers.arrivals[row])
            {
                show(segment, value);
            }
        }
    }

    fn empty_cells(&self) -> Vec<Vec<[f64; 2]>> {
        vec![vec![[0.0; 2]; self.timeline.batches]; self.timeline.steps.len().max(1)]
    }

    /// Over the customers: in all, and then in each step.
    fn means(&self, metric: Metric, stat: Stat, at: Option<At>, value_of: impl Fn(usize) -> f64) -> Vec<Statistic> {
        let mut cells = self.empty_cells();
        self.each(value_of, |segment, value| {
            let [count, sum] = &mut cells[segment.step][segment.batch];
            *count += 1.0;
            *sum += value;
        });
        let mut statistics = self.ratios(Row { stat, at, ..self.row(metric) }, &cells, true);
        for Statistic { row, customers } in statistics.iter_mut().filter(|_| !metric.is_time()) {
            row.half_width = row
                .half_width
                .map(|half_width| if half_width == 0.0 { (RULE_OF_THREE / *customers).min(1.0) } else { half_width });
        }
        statistics
    }

    /// `cells` has a weight and a sum for each step and batch.
    fn ratios(&self, row: Row, cells: &[Vec<[f64; 2]>], weights_are_customers: bool) -> Vec<Statistic> {
        let of_batch = |batch: usize| [0, 1].map(|slot| cells.iter().map(|step| step[batch][slot]).sum());
        let whole: Vec<[f64; 2]> = (0..self.timeline.batches).map(of_batch).collect();
        let weight = |batches: &[[f64; 2]]| batches.iter().map(|[weight, _]| weight).sum::<f64>();
        let per_weight = if weights_are_customers { 1.0 } else { self.arrivals() / weight(&whole) };

        let mut statistics =
            vec![self.statistic(row.clone(), BatchEstimate::ratio(whole.iter().copied()), per_weight * weight(&whole))];
        for (&time, batches) in self.timeline.steps.iter().zip(cells).filter(|_| self.class.is_none()) {
            let estimate = BatchEstimate::ratio(batches.iter().copied());
            let mut statistic =
                self.statistic(Row { t: Some(time), ..row.clone() }, estimate, per_weight * weight(batches));
            // The parts of one step of one day are no repeats of it.
            statistic.row.half_width = statistic.row.half_width.filter(|_| self.timeline.has_periods_for_batches);
            statistics.push(statistic);
        }
        statistics
    }

    fn of_time(&self, metric: Metric) -> Vec<Statistic> {
        let time = |row: usize| time_of(self.customers, metric, row);
        let mut sorted = Vec::new();
        self.each(time, |_, value| sorted.push(value));
        sorted.sort_unstable_by(f64::total_cmp);
        let size = sorted.len() as f64;
        let quantile = |probability: f64| {
            sorted
                .get(((probability * size).ceil().clamp(1.0, size.max(1.0))) as usize - 1)
                .copied()
                .unwrap_or(f64::NAN)
        };

        let Question { cdf_at, quantiles, .. } = self.question;
        let points: Vec<f64> =
            cdf_at.iter().copied().chain(quantiles.iter().map(|&probability| quantile(probability))).collect();
        let slack = self.customers.slack();
        let mut powers = vec![[0.0; 3]; self.timeline.batches];
        let mut up_to = vec![vec![0.0; points.len()]; self.timeline.batches];
        self.each(time, |segment, value| {
            for (sum, power) in powers[segment.batch].iter_mut().zip([1.0, value, value * value]) {
                *sum += power;
            }
            for (count, point) in up_to[segment.batch].iter_mut().zip(&points) {
                *count += f64::from(value <= point + slack);
            }
        });
        let cdf = |index: usize| {
            BatchEstimate::ratio(powers.iter().zip(&up_to).map(|([count, ..], up_to)| [*count, up_to[index]]))
        };

        let mut statistics = self.means(metric, Stat::Mean, None, time);
        statistics.push(self.variance(metric, powers.iter().copied(), size));
        for (index, &point) in cdf_at
            .iter()
            .enumerate()
            .filter(|&(_, &point)| point > 0.0 || matches!(metric, Metric::W | Metric::WServed))
        {
            statistics.push(self.statistic(
                Row { stat: Stat::Cdf, at: Some(At::Point(point)), ..self.row(metric) },
                cdf(index),
                size,
            ));
        }
        for (index, &probability) in quantiles.iter().enumerate() {
            statistics.push(self.quantile(metric, probability, quantile, cdf(cdf_at.len() + index), size));
        }
        statistics
    }

    fn of_count(&self, metric: Metric) -> Vec<Statistic> {
        let place = COUNTS.iter().position(|&count| count == metric);
        let batches: Vec<&TimeWeights> = match place {
            Some(place) => self.occupancy.counts.iter().map(|counts| &counts[place]).collect(),
            None => self.occupancy.found_on_arrival.iter().collect(),
        };
        let size = self.arrivals();
        let mean_of = |function: &dyn Fn(f64) -> f64| {
            BatchEstimate::ratio(batches.iter().map(|batch| [batch.total(), batch.sum_of(function)]))
        };

        let mut statistics = match place {
            Some(place) => {
                let cells_of = |step: &Vec<[f64; 4]>| step.iter().map(|cell| [cell[0], cell[1 + place]]).collect();
                self.ratios(self.row(metric), &Vec::from_iter(self.occupancy.by_step.iter().map(cells_of)), false)
            }
            None => vec![self.statistic(self.row(metric), mean_of(&|count| count), size)],
        };
        let powers = batches
            .iter()
            .map(|batch| [batch.total(), batch.sum_of(|count| count), batch.sum_of(|count| count * count)]);
        statistics.push(self.variance(metric, powers, size));
        // Rounding makes services overlap for an instant, which shows in no other row.
        for value in (0..=self.question.pmf_to).filter(|_| metric != Metric::Busy) {
            let row = Row { stat: Stat::Pmf, at: Some(At::Count(value as u64)), ..self.row(metric) };
            statistics.push(self.statistic(row, mean_of(&|count| f64::from(count == value as f64)), size));
        }
        let pooled = TimeWeights::pooled(batches.iter().copied());
        for &probability in &self.question.quantiles {
            let value = pooled.quantile(probability);
            statistics.push(self.quantile(
                metric,
                probability,
                |share| pooled.quantile(share),
                mean_of(&|count| f64::from(count <= value)),
                size,
            ));
        }
        statistics
    }

    fn variance(&self, metric: Metric, powers: impl Iterator<Item = [f64; 3]>, size: f64) -> Statistic {
        let estimate =
            BatchEstimate::new(powers, |[weight, sum, squares]| (squares / weight - (sum / weight).powi(2)).max(0.0));
        self.statistic(Row { stat: Stat::Variance, ..self.row(metric) }, estimate, size)
    }

    /// Its interval is that of the `cdf` there, read through the quantiles (Woodruff 1952).
    fn quantile(
        &self,
        metric: Metric,
        probability: f64,
        quantile: impl Fn(f64) -> f64,
        cdf: BatchEstimate,
        size: f64,
    ) -> Statistic {
        let value = quantile(probability);
        let mut statistic = self.statistic(
            Row { stat: Stat::Quantile, at: Some(At::Point(probability)), ..self.row(metric) },
            cdf,
            size,
        );
        let has_enough = size * probability.min(1.0 - probability) >= LEAST_BEYOND;
        let reach = |share: f64| (quantile(probability + share) - value).max(value - quantile(probability - share));
        statistic.row.value = value;
        statistic.row.half_width = statistic.row.half_width.filter(|_| has_enough).map(reach);
        statistic
    }

    fn of_servers(&self, metric: Metric) -> Statistic {
        let Occupancy { counts, busy_while_any_wait, .. } = &self.occupancy;
        let estimate = match metric {
            Metric::Idle => BatchEstimate::ratio(
                counts.iter().map(|[present, ..]| [present.total(), present.sum_of(|count| f64::from(count == 0.0))]),
            ),
            Metric::Servers => {
                BatchEstimate::ratio(busy_while_any_wait.iter().map(|busy| [busy.total(), busy.sum_of(|count| count)]))
            }
            _ => {
                let on_duty = TimeWeights::pooled(busy_while_any_wait);
                let steady = on_duty.mode().filter(|&(_, weight)| weight >= STEADY_STAFF * on_duty.total());
                let servers = self.question.servers.or(steady.map(|(servers, _)| servers as f64)).unwrap_or(f64::NAN);
                BatchEstimate::ratio(
                    counts.iter().map(|[.., busy]| [busy.total(), busy.sum_of(|count| count) / servers]),
                )
            }
        };
        self.statistic(self.row(metric), estimate, self.arrivals())
    }

    fn throughput(&self) -> Vec<Statistic> {
        let mut cells = self.empty_cells();
        for segment in self.timeline.segments.iter().filter(|segment| segment.is_whole) {
            cells[segment.step][segment.batch][0] += segment.to - segment.from;
        }
        let mut cursor = self.timeline.cursor();
        for row in self.customers.rows_of(self.class) {
            let departure = self.customers.arrivals[row] + time_of(self.customers, Metric::SServed, row);
            if !departure.is_nan()
                && let Some(segment) = cursor.at(departure).filter(|segment| segment.is_whole)
            {
                cells[segment.step][segment.batch][1] += 1.0;
            }
        }
        self.ratios(self.row(Metric::Throughput), &cells, false)
    }

    fn arrivals(&self) -> f64 {
        self.occupancy.found_on_arrival.iter().map(TimeWeights::total).sum()
    }

    fn row(&self, metric: Metric) -> Row {
        let row = Row::mean(metric, Kind::Measured, Row::LOG, f64::NAN);
        self.class.map_or(row.clone(), |class| Row { class: self.question.classes[usize::from(class)].clone(), ..row })
    }

    fn statistic(&self, mut row: Row, estimate: BatchEstimate, customers: f64) -> Statistic {
        row.value = estimate.value;
        row.half_width = estimate.half_width();
        if !estimate.is_reliable {
            row.add_note(
                "not reliable: successive batches are alike, as under a trend or in a record that is too short",
            );
        }
        Statistic { row, customers }
    }
}
