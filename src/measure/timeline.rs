//! The time that a log covers, in segments that each belong to one batch and to one step of the day.

use crate::error::{Error, Result};
use crate::fit::{Binning, Observed, TimeSpan};
use crate::logs::remarks::Remarks;
use crate::logs::{Customers, Log, Outcome};
use crate::units::DAY;
use crate::words::counted;

/// With so many periods, each batch is of whole ones. Else the time is cut into equal batches.
const LEAST_PERIODS: usize = 5;
const MOST_BATCHES_OF_PERIODS: usize = 30;
const EQUAL_BATCHES: usize = 20;
const CUSTOMERS_IN_THE_LEAST_BATCH: usize = 10;
const MOST_SEGMENTS: f64 = 2e6;

/// The edge of a record is as wide as all but this share of the stays are long, and no wider than this share of it.
const LONGEST_STAYS: f64 = 0.005;
const WIDEST_EDGE: f64 = 0.1;
/// A log that ends when it is taken has a last departure sooner after its last arrival than this share of its others.
const UNUSUALLY_SOON: f64 = 0.02;
const MOST_LOOKED_AT: usize = 100_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Segment {
    pub from: f64,
    pub to: f64,
    pub batch: usize,
    pub step: usize,
    /// Whether all who are present came within the log. Averages over time leave the other segments out.
    pub is_whole: bool,
}

#[derive(Debug, Clone)]
pub(super) struct Timeline {
    /// At least one, in order.
    pub segments: Vec<Segment>,
    pub batches: usize,
    /// The start of each step for which rows are given; empty if there are none.
    pub steps: Vec<f64>,
    pub step_length: f64,
    pub period: Option<f64>,
    /// Whether the batches are of whole periods.
    pub has_periods_for_batches: bool,
}

impl Timeline {
    pub fn new(log: &Log, customers: &Customers, observed: &Observed, remarks: &mut Remarks) -> Result<Self> {
        let binning = &observed.binning;
        let has_steps =
            binning.steps > 1 && (binning.period.is_some() || observed.rate_varies || observed.profile_is_asked_for);
        let mut spans = binning.unbroken_spans();
        let total: f64 = spans.iter().map(TimeSpan::length).sum();
        if has_steps && total / binning.bin > MOST_SEGMENTS {
            return Err(Error::input(
                "the record has more than the limit of 2 million steps; take a larger `--bin` or `--period`",
            ));
        }

        let edge = long_stay(customers).min(WIDEST_EDGE * total);
        if let Some(end) = end_of_whole_stays(customers, edge).filter(|&end| end > spans[0].from) {
            let length = log.length_in_words(spans[spans.len() - 1].to - end);
            remarks.note(format!(
                "The log ends while customers are present, so those who came in its last {length} are left out."
            ));
            spans.retain(|span| span.from < end);
            if let Some(last) = spans.last_mut() {
                last.to = last.to.min(end);
            }
        }

        let mut segments = Vec::new();
        for span in spans {
            let since = binning.covered[binning.covered.partition_point(|covered| covered.from <= span.from) - 1];
            cut_into_steps(
                span,
                since.from + edge.min(WIDEST_EDGE * since.length()),
                binning,
                has_steps,
                &mut segments,
            );
        }
        let steps = if has_steps { binning.step_times() } else { Vec::new() };
        let mut timeline = Self {
            segments,
            batches: 1,
            steps,
            step_length: binning.bin,
            period: binning.period,
            has_periods_for_batches: false,
        };
        timeline.cut_into_batches(binning, customers.len());
        Ok(timeline)
    }

    fn cut_into_batches(&mut self, binning: &Binning, customers: usize) {
        let period_of = |segment: &Segment| {
            binning.period.map(|period| (binning.scenario_time(segment.from.midpoint(segment.to)) / period).floor())
        };
        let periods = self.segments.chunk_by(|a, b| period_of(a) == period_of(b)).count();
        if periods >= LEAST_PERIODS {
            self.has_periods_for_batches = true;
            self.batches = periods.min(MOST_BATCHES_OF_PERIODS);
            for (index, of_period) in self.segments.chunk_by_mut(|a, b| period_of(a) == period_of(b)).enumerate() {
                for segment in of_period {
                    segment.batch = index * self.batches / periods;
                }
            }
            return;
        }

        self.batches = (customers / CUSTOMERS_IN_THE_LEAST_BATCH).clamp(1, EQUAL_BATCHES);
        let length = self.length() / self.batches as f64;
        let mut passed = 0.0;
        let mut batch = 0;
        for mut segment in std::mem::take(&mut self.segments) {
            while batch + 1 < self.batches && passed + (segment.to - segment.from) > (batch + 1) as f64 * length {
                let cut = segment.from + ((batch + 1) as f64 * length - passed).max(0.0);
                self.segments.push(Segment { to: cut, batch, ..segment });
                passed += cut - segment.from;
                segment.from = cut;
                batch += 1;
            }
            passed += segment.to - segment.from;
            self.segments.push(Segment { batch, ..segment });
        }
    }

    pub fn length(&self) -> f64 {
        self.segments.iter().map(|segment| segment.to - segment.from).sum()
    }

    pub fn span(&self) -> TimeSpan {
        TimeSpan { from: self.segments[0].from, to: self.segments[self.segments.len() - 1].to }
    }

    /// The same segments as one batch, up to `end`, on another clock that runs at the same pace.
    pub fn moved(&self, end: f64, new_time: impl Fn(f64) -> f64) -> Self {
        let mut segments: Vec<Segment> = Vec::new();
        for segment in self.segments.iter().take_while(|segment| segment.from < end) {
            let start = new_time(segment.from);
            // A clock that is put back shows an hour twice, and a model has it once.
            let from = segments.last().map_or(start, |last| start.max(last.to));
            let to = start + (segment.to.min(end) - segment.from);
            segments.extend((from <= to).then_some(Segment { from, to, batch: 0, ..*segment }));
        }
        Self { segments, batches: 1, ..self.clone() }
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { segments: &self.segments, index: 0 }
    }

    pub fn describe_batches(&self, log: &Log) -> String {
        let batches = counted(self.batches, "batch");
        match self.period.filter(|_| self.has_periods_for_batches) {
            Some(period) if log.in_unit(DAY) == Some(period) => format!("{batches} of whole days"),
            Some(_) => format!("{batches} of whole periods"),
            None => format!("{batches} of {}", log.length_in_words(self.length() / self.batches as f64)),
        }
    }
}

/// Finds the segments of times that rise, or nearly so.
pub(super) struct Cursor<'a> {
    segments: &'a [Segment],
    index: usize,
}

impl<'a> Cursor<'a> {
    /// `None` for a time that was not observed.
    pub fn at(&mut self, time: f64) -> Option<&'a Segment> {
        self.seek(time);
        Some(&self.segments[self.index]).filter(|segment| segment.from <= time && time <= segment.to)
    }

    /// The whole segments that meet a span, each with the length that they share.
    pub fn within(&mut self, from: f64, to: f64) -> impl Iterator<Item = (&'a Segment, f64)> + use<'a> {
        self.seek(from);
        let met = self.segments[self.index..].iter().take_while(move |segment| segment.from < to);
        met.map(move |segment| (segment, segment.to.min(to) - segment.from.max(from)))
            .filter(|(segment, length)| segment.is_whole && *length > 0.0)
    }

    /// To the last segment that starts by `time`, or to the first.
    fn seek(&mut self, time: f64) {
        let is_past = self.segments.get(self.index + 1).is_some_and(|next| next.from <= time);
        if is_past || self.segments[self.index].from > time {
            self.index = self.segments.partition_point(|segment| segment.from <= time).saturating_sub(1);
        }
    }
}

fn cut_into_steps(span: TimeSpan, whole_from: f64, binning: &Binning, has_steps: bool, segments: &mut Vec<Segment>) {
    let lead = binning.scenario_time(span.from) - span.from;
    let mut step = ((span.from + lead) / binning.bin).floor();
    let mut from = span.from;
    loop {
        let end_of_step = if has_steps { (step + 1.0) * binning.bin - lead } else { f64::INFINITY };
        let is_whole = from >= whole_from;
        let to = end_of_step.min(span.to).min(if is_whole { f64::INFINITY } else { whole_from }).max(from);
        segments.push(Segment {
            from,
            to,
            batch: 0,
            step: if has_steps { binning.step_of(from.midpoint(to)) } else { 0 },
            is_whole,
        });
        if to >= span.to {
            return;
        }
        step += f64::from(to >= end_of_step);
        from = to;
    }
}

fn long_stay(customers: &Customers) -> f64 {
    let rows = (0..customers.len()).step_by(customers.len() / MOST_LOOKED_AT + 1);
    let mut stays: Vec<f64> = rows.map(|row| customers.stay(row)).filter(|stay| stay.is_finite()).collect();
    stays.sort_by(|a, b| b.total_cmp(a));
    stays.get((LONGEST_STAYS * stays.len() as f64) as usize).copied().unwrap_or(0.0)
}

/// Where the log lacks the ends of its last stays, the time before which it has them. A log that is written at each
/// departure lacks those rows altogether, and its last arrivals are then those who stayed the shortest.
fn end_of_whole_stays(customers: &Customers, edge: f64) -> Option<f64> {
    if let Some(row) = customers.outcomes.iter().position(|&outcome| outcome == Outcome::Unfinished) {
        return Some(customers.arrivals[row.saturating_sub(1)]);
    }
    let mut last_departure = f64::NEG_INFINITY;
    let mut overhangs = Vec::new();
    for row in customers.len().saturating_sub(MOST_LOOKED_AT)..customers.len() {
        last_departure = last_departure.max(customers.arrivals[row] + customers.stay(row));
        overhangs.push(last_departure - customers.arrivals[row]);
    }
    let last = overhangs.pop()?;
    let as_soon = overhangs.iter().filter(|&&overhang| overhang <= last + customers.slack()).count();
    ((as_soon + 1) as f64 <= UNUSUALLY_SOON * overhangs.len() as f64)
        .then(|| (last_departure - edge).min(last_departure - last))
}
