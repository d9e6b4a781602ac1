//! The steps of a rate profile, and how many arrivals and how much observed time fall into each.

use super::arrival_rows::ArrivalRows;
use super::goodness::variance_ratio_tail;
use crate::error::{Error, Result};
use crate::logs::LocalClock;
use crate::numerics::lattice;
use crate::units::DAYS_IN_A_WEEK;
use crate::words::number;

const MOST_STEPS: f64 = 20_000.0;
/// Steps differ by more than chance if equal rates would differ so much this seldom.
const SIGNIFICANCE: f64 = 0.001;

// Rounding must not move a time that lies on a boundary to before it. These are shares of the length between two.
const STEP_SLACK: f64 = 1e-7;
const ORIGIN_SLACK: f64 = 1e-9;
/// Lengths of intervals that differ by less than this share of one are the same.
const INTERVAL_SLACK: f64 = 1e-6;

#[derive(Debug, Clone, Copy)]
pub(crate) struct TimeSpan {
    pub from: f64,
    pub to: f64,
}

impl TimeSpan {
    pub fn length(&self) -> f64 {
        self.to - self.from
    }
}

/// What the arrivals of a log show of how they were recorded.
pub(super) struct Recording {
    /// From the first arrival to the last, or to the end of the last interval.
    pub span: TimeSpan,
    /// The length of a day, if the times are of a calendar.
    pub calendar_day: Option<f64>,
    /// The length of a row of counts.
    pub interval: Option<f64>,
    pub clock: Option<LocalClock>,
}

/// The steps of the profile, and the spans that the record covers. All classes share them.
#[derive(Debug, Clone)]
pub(crate) struct Binning {
    /// The scenario's time 0 on the log's clock.
    pub origin: f64,
    pub period: Option<f64>,
    /// The length of a step.
    pub bin: f64,
    pub steps: usize,
    /// The length of a row of counts.
    pub interval: Option<f64>,
    /// At least one, in rising order.
    pub covered: Vec<TimeSpan>,
    /// A period follows it through its changes.
    clock: Option<LocalClock>,
}

/// What the record holds of one step, over all periods.
pub(super) struct StepTotal {
    pub arrivals: f64,
    /// The time observed.
    pub exposure: f64,
}

/// The variance of counts over their mean.
#[derive(Debug, Clone, Copy)]
pub(super) struct Dispersion {
    ratio: f64,
    degrees_of_freedom: f64,
}

impl Dispersion {
    pub fn known(ratio: f64) -> Self {
        Self { ratio, degrees_of_freedom: f64::INFINITY }
    }
}

impl Binning {
    pub(super) fn new(recording: &Recording, period: Option<f64>, bin: f64) -> Result<Self> {
        let origin = origin(recording, period, bin);
        let steps = match period {
            Some(period) => steps_in_period(period, bin)?,
            // A last step of which the record covers little is joined to the one before.
            None => ((recording.span.to - origin) / bin).round().max(1.0),
        };
        if !(1.0..=MOST_STEPS).contains(&steps) {
            return Err(Error::input(format!(
                "the profile would have {} steps, past the limit of 20,000; take a larger `--bin`",
                number(steps)
            )));
        }

        let interval = recording.interval;
        if let Some(interval) = interval {
            check_whole_intervals(bin, interval)?;
        }
        let clock = recording.clock.clone().filter(|_| period.is_some());
        Ok(Self { origin, period, bin, steps: steps as usize, interval, covered: vec![recording.span], clock })
    }

    /// Makes one step of the whole period, or of the whole record.
    pub fn merge_steps(&mut self) {
        let end = self.covered[self.covered.len() - 1].to;
        self.steps = 1;
        self.bin = self.period.unwrap_or(end - self.origin);
    }

    /// The start of each step.
    pub fn step_times(&self) -> Vec<f64> {
        (0..self.steps).map(|step| step as f64 * self.bin).collect()
    }

    /// What the scenario's clock shows at a time of the log.
    pub fn scenario_time(&self, time: f64) -> f64 {
        time + self.clock.as_ref().map_or(0.0, |clock| clock.lead_at(time)) - self.origin
    }

    /// The spans that are covered, divided where the clock changes.
    pub fn unbroken_spans(&self) -> Vec<TimeSpan> {
        let mut spans = Vec::new();
        for span in &self.covered {
            let changes = self.clock.iter().flat_map(|clock| &clock.changes).map(|change| change.from);
            let mut from = span.from;
            for to in changes.filter(|&time| span.from < time && time < span.to).chain([span.to]) {
                spans.push(TimeSpan { from, to });
                from = to;
            }
        }
        spans
    }

    /// How much of a span is covered.
    fn observed_in(&self, within: TimeSpan) -> f64 {
        let first = self.covered.partition_point(|span| span.to <= within.from);
        let overlapping = self.covered[first..].iter().take_while(|span| span.from < within.to);
        overlapping.map(|span| span.to.min(within.to) - span.from.max(within.from)).sum()
    }

    /// Of a row of counts.
    pub fn covers(&self, time: f64) -> bool {
        self.interval
            .is_none_or(|interval| self.observed_in(TimeSpan { from: time, to: time + interval }) > interval / 2.0)
    }

    pub fn step_of(&self, time: f64) -> usize {
        let since_origin = self.scenario_time(time) + STEP_SLACK * self.bin;
        let step = (self.within_period(since_origin) / self.bin) as usize;
        step.min(self.steps - 1)
    }

    fn within_period(&self, since_origin: f64) -> f64 {
        self.period.map_or(since_origin, |period| since_origin.rem_euclid(period))
    }

    /// The time that the record spends in a step.
    fn exposure(&self, step: usize, spans: &[TimeSpan]) -> f64 {
        let in_span = |span: &TimeSpan| {
            let start = self.scenario_time(span.from);
            self.time_in_step(step, start + span.length()) - self.time_in_step(step, start)
        };
        spans.iter().map(in_span).sum()
    }

    /// The time spent in a step from the origin until a time of the scenario.
    fn time_in_step(&self, step: usize, since_origin: f64) -> f64 {
        let whole_periods = self.period.map_or(0.0, |period| since_origin.div_euclid(period));

        let is_last = step + 1 == self.steps;
        let longest = if is_last { f64::INFINITY } else { self.bin };
        let since_start_of_step = self.within_period(since_origin) - step as f64 * self.bin;
        whole_periods * self.bin + since_start_of_step.clamp(0.0, longest)
    }

    /// One for each step. With counts, only the intervals that have a row were observed.
    pub(super) fn totals(&self, arrivals: ArrivalRows) -> Vec<StepTotal> {
        let spans = self.unbroken_spans();
        let mut totals = Vec::new();
        for step in 0..self.steps {
            let exposure = if self.interval.is_some() { 0.0 } else { self.exposure(step, &spans) };
            totals.push(StepTotal { arrivals: 0.0, exposure });
        }
        for row in arrivals.iter().filter(|row| self.covers(row.time)) {
            let total = &mut totals[self.step_of(row.time)];
            total.arrivals += row.count;
            total.exposure += self.interval.unwrap_or(0.0);
        }
        totals
    }

    /// Whether the steps' rates differ by more than chance in a stream of this `dispersion`, and by more than `share`.
    pub(super) fn varies(&self, arrivals: ArrivalRows, dispersion: Dispersion, share: f64) -> bool {
        let mut totals = self.totals(arrivals);
        totals.retain(|total| total.exposure > 0.0);
        let all_arrivals: f64 = totals.iter().map(|total| total.arrivals).sum();
        let all_exposure: f64 = totals.iter().map(|total| total.exposure).sum();
        let rate = all_arrivals / all_exposure;

        let mut pearson = 0.0;
        for total in &totals {
            let expected = rate * total.exposure;
            pearson += (total.arrivals - expected).powi(2) / expected;
        }
        let degrees_of_freedom = totals.len() as f64 - 1.0;
        let ratio = pearson / degrees_of_freedom / dispersion.ratio.max(1.0);
        let is_significant =
            variance_ratio_tail(ratio, degrees_of_freedom, dispersion.degrees_of_freedom) < SIGNIFICANCE;
        let is_large = totals.iter().any(|total| (total.arrivals / total.exposure / rate - 1.0).abs() > share);
        is_significant && is_large
    }

    /// Of the counts about their steps' rates: from period to period, or else within the steps.
    pub(super) fn dispersion(&self, arrivals: ArrivalRows) -> Dispersion {
        const PARTS_OF_A_STEP: f64 = 3.0;
        const LEAST_DEGREES_OF_FREEDOM: f64 = 10.0;
        let totals = self.totals(arrivals);
        let cell = self.interval.unwrap_or(if self.period.is_some() { self.bin } else { self.bin / PARTS_OF_A_STEP });
        let cell_of = |time: f64| (self.scenario_time(time) / cell + STEP_SLACK).floor();

        // Pearson's statistic is the sum of count² / mean, less the sum of the counts, so empty cells need no visit.
        let mut pearson = 0.0;
        let mut rows = arrivals.iter().filter(|row| self.covers(row.time)).peekable();
        while let Some(first) = rows.next() {
            let index = cell_of(first.time);
            let mut count = first.count;
            while let Some(row) = rows.next_if(|row| self.interval.is_none() && cell_of(row.time) == index) {
                count += row.count;
            }
            let from = first.time - (self.scenario_time(first.time) - index * cell);
            let observed = self.interval.unwrap_or_else(|| self.observed_in(TimeSpan { from, to: from + cell }));
            let total = &totals[self.step_of(first.time)];
            let mean = total.arrivals / total.exposure * observed;
            pearson += if mean > 0.0 { count * count / mean - count } else { 0.0 };
        }

        let cells_less_one = |total: &StepTotal| (total.exposure / cell).round() - 1.0;
        let degrees_of_freedom: f64 = totals.iter().filter(|total| total.arrivals > 0.0).map(cells_less_one).sum();
        if degrees_of_freedom < LEAST_DEGREES_OF_FREEDOM || pearson < degrees_of_freedom {
            return Dispersion::known(1.0);
        }
        Dispersion { ratio: pearson / degrees_of_freedom, degrees_of_freedom }
    }
}

/// A period of whole weeks starts with the log's clock on a Monday, and any other period of a calendar at midnight.
fn origin(recording: &Recording, period: Option<f64>, bin: f64) -> f64 {
    let start = recording.span.from;
    let rounded_down_to = |length: f64| (start / length + ORIGIN_SLACK).floor() * length;
    match (period, recording.calendar_day) {
        (Some(period), Some(day)) if lattice::multiple(period, DAYS_IN_A_WEEK * day).is_none() => rounded_down_to(day),
        (Some(_), _) => 0.0,
        (None, _) if recording.interval.is_some() => start,
        (None, _) => rounded_down_to(bin),
    }
}

fn steps_in_period(period: f64, bin: f64) -> Result<f64> {
    lattice::multiple(period, bin).ok_or_else(|| {
        Error::input(format!(
            "steps of {} do not fill the period of {}; choose a `--bin` that divides it",
            number(bin),
            number(period)
        ))
    })
}

fn check_whole_intervals(bin: f64, interval: f64) -> Result<()> {
    let intervals = bin / interval;
    if (intervals - intervals.round()).abs() > INTERVAL_SLACK || bin < interval / 2.0 {
        return Err(Error::input(format!(
            "the rows count intervals of {}, so `--bin` must be a multiple of that",
            number(interval)
        )));
    }
    Ok(())
}
