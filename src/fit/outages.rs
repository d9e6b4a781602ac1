//! Silences in a record that neither its rate nor its bursts explain. They are missing data, and no rate of 0.

use std::borrow::Cow;

use super::arrival_rows::ArrivalRows;
use super::binning::{Binning, TimeSpan};
use crate::logs::remarks::Remarks;
use crate::logs::{Log, Records};
use crate::units::DAY;
use crate::words::{counted, rounded};

/// The longest of n Poisson gaps passes ln n + this many mean gaps with a chance of e⁻⁴, about 2 %.
const MARGIN_IN_MEAN_GAPS: f64 = 4.0;
/// An outage hides this many times as many arrivals as that.
const TIMES_THE_LONGEST_GAP: f64 = 2.0;
/// More silences than this are the stream's own way.
const MOST_OUTAGES: usize = 20;
/// Among such silences, up to so many are outages if each is this many times as long as any of the rest.
const MOST_OUTLIERS: usize = 3;
const TIMES_AS_LONG: f64 = 4.0;
/// Without a period, the rate around a silence is taken from this many arrivals on each side.
const NEIGHBOURS: usize = 20;
/// With one, it is taken from the same time in this many periods on each side.
const NEIGHBOURING_PERIODS: i32 = 7;
/// Without a period, a silence of a day or of one such part of the record is no burst's doing.
const PARTS_OF_RECORD: f64 = 5.0;

#[derive(Clone, Copy)]
struct Silence {
    span: TimeSpan,
    /// The arrivals that it would usually have had.
    expected: f64,
}

/// The rows that have arrivals.
struct Busy<'a> {
    times: Cow<'a, [f64]>,
    /// The arrivals before each row and after the last; empty if each row is one.
    before: Vec<f64>,
    interval: Option<f64>,
    record: TimeSpan,
}

/// Takes the outages out of the one span that `binning` covers.
pub(super) fn take_out(binning: &mut Binning, log: &Log, remarks: &mut Remarks) {
    let record = binning.covered[0];
    let outages = find(binning, log);
    let Some(longest) = outages.iter().max_by(|a, b| a.length().total_cmp(&b.length())) else { return };

    let starts = [record.from].into_iter().chain(outages.iter().map(|outage| outage.to));
    let ends = outages.iter().map(|outage| outage.from).chain([record.to]);
    let covered: Vec<TimeSpan> = starts.zip(ends).map(|(from, to)| TimeSpan { from, to }).collect();
    if covered.iter().all(|span| span.length() <= 0.0) {
        return;
    }
    binning.covered = covered;
    let percent = 100.0 * outages.iter().map(TimeSpan::length).sum::<f64>() / record.length();
    remarks.warn(format!(
        "the record has {} without arrivals, {} % of its span; the longest lasts {} from {}. Each is taken as an \
         outage, and left out of the time observed",
        counted(outages.len(), "long gap"),
        rounded(percent, 2),
        log.length_in_words(longest.length()),
        log.instant_in_words(longest.from)
    ));
}

/// In order of time.
fn find(binning: &Binning, log: &Log) -> Vec<TimeSpan> {
    let busy = Busy::new(binning, log);
    let longest_by_chance = busy.arrivals_before(busy.times.len()).ln() + MARGIN_IN_MEAN_GAPS;
    let mut silences = busy.silences(binning, log, longest_by_chance);
    silences.sort_by(|a, b| b.span.length().total_cmp(&a.span.length()));

    let day = log.in_unit(DAY).unwrap_or(f64::INFINITY);
    let beyond_bursts = binning.period.unwrap_or(day.min(busy.record.length() / PARTS_OF_RECORD));
    let (mut outages, rest): (Vec<Silence>, Vec<Silence>) =
        silences.iter().partition(|silence| silence.span.length() > beyond_bursts);
    let (striking, middling): (Vec<Silence>, Vec<Silence>) =
        rest.iter().partition(|silence| silence.expected > TIMES_THE_LONGEST_GAP * longest_by_chance);
    if striking.len() <= MOST_OUTAGES && middling.len() <= striking.len() / 2 {
        outages.extend(striking);
    } else {
        let stands_out = |&count: &usize| rest[count - 1].span.length() > TIMES_AS_LONG * rest[count].span.length();
        let outliers = (1..rest.len().min(MOST_OUTLIERS + 1)).rfind(stands_out).unwrap_or(0);
        outages.extend(&rest[..outliers]);
    }

    // An ordinary gap lies at each end of a silence between single arrivals.
    let without_gaps = |Silence { span, expected }| {
        let is_sharp = binning.interval.is_some() || binning.period.is_some();
        let gap = if is_sharp { 0.0 } else { span.length() / expected };
        TimeSpan { from: span.from + gap, to: span.to - gap }
    };
    let mut spans: Vec<TimeSpan> = outages.into_iter().map(without_gaps).collect();
    spans.sort_by(|a, b| a.from.total_cmp(&b.from));
    spans
}

impl<'a> Busy<'a> {
    /// Counts of 0 are believed unless other periods speak against them.
    fn new(binning: &Binning, log: &'a Log) -> Self {
        let record = binning.covered[0];
        let rows = match &log.records {
            Records::Customers(customers) => {
                return Self { times: Cow::Borrowed(&customers.arrivals), before: Vec::new(), interval: None, record };
            }
            Records::Counts(counts) => counts.rows.iter().filter(|row| row.count > 0.0 || binning.period.is_none()),
        };
        let mut before = vec![0.0];
        for row in rows.clone() {
            before.push(before[before.len() - 1] + row.count);
        }
        Self { times: rows.map(|row| row.time).collect(), before, interval: binning.interval, record }
    }

    fn arrivals_before(&self, row: usize) -> f64 {
        self.before.get(row).copied().unwrap_or(row as f64)
    }

    /// Those that would usually have had more than `least` arrivals.
    fn silences(&self, binning: &Binning, log: &Log, least: f64) -> Vec<Silence> {
        let totals = binning.totals(ArrivalRows::of(log, None));
        let peak_rate = totals.iter().map(|total| total.arrivals / total.exposure).fold(0.0, f64::max);
        let mut silences = Vec::new();
        for (row, &[earlier, later]) in self.times.array_windows().enumerate() {
            let span = TimeSpan { from: earlier + self.interval.unwrap_or(0.0), to: later };
            let is_rounding = span.length()
                < self.interval.map_or(1.5 * ArrivalRows::of(log, None).grain(), |interval| interval / 2.0);
            let fills_steps = span.length() > binning.bin;
            if is_rounding || (peak_rate * span.length() <= least && !fills_steps) {
                continue;
            }
            let expected = match binning.period {
                Some(period) if span.length() < period => self.in_other_periods(span, period),
                _ => self.rate_around(row, binning.period) * span.length(),
            };
            silences.extend((expected > least).then_some(Silence { span, expected }));
        }
        silences
    }

    /// The usual number of arrivals at the same time.
    fn in_other_periods(&self, span: TimeSpan, period: f64) -> f64 {
        let shifts = (-NEIGHBOURING_PERIODS..=NEIGHBOURING_PERIODS)
            .filter(|&shift| shift != 0)
            .map(|shift| f64::from(shift) * period);
        let within_record =
            shifts.filter(|shift| span.from + shift >= self.record.from && span.to + shift <= self.record.to);
        let up_to = |time: f64| {
            self.arrivals_before(self.times.partition_point(|&own| own < time - self.interval.unwrap_or(0.0) / 2.0))
        };
        let mut counts: Vec<f64> =
            within_record.map(|shift| up_to(span.to + shift) - up_to(span.from + shift)).collect();
        counts.sort_by(f64::total_cmp);
        // The lower median, so that one day of long hours does not make an outage of the others' evenings.
        counts.get(counts.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
    }

    /// Of the rates before the silence that follows `row` and after it: the lower, or the higher of whole periods.
    fn rate_around(&self, row: usize, period: Option<f64>) -> f64 {
        let last = self.times.len() - 1;
        let rate = |from: usize, to: usize| {
            let length = self.times[to] - self.times[from] + self.interval.unwrap_or(0.0);
            (self.arrivals_before(to + usize::from(self.interval.is_some())) - self.arrivals_before(from))
                / length.max(period.unwrap_or(0.0))
        };
        let reach = period.unwrap_or(0.0);
        let first_before =
            row.saturating_sub(NEIGHBOURS).min(self.times.partition_point(|&time| time < self.times[row] - reach));
        let last_after = (row + 1 + NEIGHBOURS)
            .max(self.times.partition_point(|&time| time < self.times[row + 1] + reach))
            .min(last);
        let sides = [(first_before, row), (row + 1, last_after)];
        let longest = sides.iter().map(|(from, to)| to - from).max().unwrap_or(0);
        // A stray row far from the rest has no rate of its own.
        let telling = sides.into_iter().filter(|(from, to)| to - from >= longest.min(NEIGHBOURS));
        let rates = telling.map(|(from, to)| rate(from, to)).filter(|rate| rate.is_finite());
        let chosen = if period.is_some() { rates.reduce(f64::max) } else { rates.reduce(f64::min) };
        chosen.unwrap_or(0.0)
    }
}
