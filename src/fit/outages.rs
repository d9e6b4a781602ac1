//! Silences in a record that its rate cannot explain. They are missing data, and no rate of 0.

use super::binning::{Binning, TimeSpan};
use crate::logs::log::{ArrivalRow, Log};
use crate::logs::remarks::Remarks;
use crate::logs::unit::DAY;
use crate::words::{counted, number};

/// Each outage that is found raises the rate of the rest, so the search is made this many times.
const SEARCHES: usize = 3;
/// The longest of n Poisson gaps passes ln n + this many mean gaps with a chance of e⁻⁴, about 2 %.
const MARGIN_IN_MEAN_GAPS: f64 = 4.0;
/// Without a period, a silence of a day or of one such part of the record may be an outage.
const PARTS_OF_RECORD: f64 = 5.0;

/// Takes the outages out of the one span that `binning` covers. Of each only whole periods go.
pub(super) fn take_out(binning: &mut Binning, arrivals: &[ArrivalRow], log: &Log, remarks: &mut Remarks) {
    let record = binning.covered[0];
    let shortest = binning.period.unwrap_or_else(|| {
        let day = log.in_unit(DAY).unwrap_or(f64::INFINITY);
        day.min(record.length() / PARTS_OF_RECORD)
    });
    let outages = find(arrivals, record, binning.interval, shortest);
    let Some(longest) = outages.iter().map(TimeSpan::length).reduce(f64::max) else { return };

    binning.covered = covered_between(&outages, record, binning.period);
    let percent = 100.0 * total_length(&outages) / record.length();
    remarks.warn(format!(
        "the record has {} without arrivals, {percent:.0} % of its span and the longest of {} {}; they are taken as \
         missing data, not as a rate of 0",
        counted(outages.len(), "long gap"),
        number(longest),
        log.unit.map_or("units of time", |unit| unit.name)
    ));
}

/// With counts, which have an `interval`, any silence longer than `shortest` is an outage: a 0 would have had its row.
fn find(arrivals: &[ArrivalRow], record: TimeSpan, interval: Option<f64>, shortest: f64) -> Vec<TimeSpan> {
    let mut silences = Vec::new();
    for [earlier, later] in arrivals.array_windows() {
        let silence = TimeSpan { from: earlier.time + interval.unwrap_or(0.0), to: later.time };
        if silence.length() > shortest {
            silences.push(silence);
        }
    }
    if interval.is_some() {
        return silences;
    }

    let count: f64 = arrivals.iter().map(|row| row.count).sum();
    let mut outages = Vec::new();
    for _ in 0..SEARCHES {
        let rate = count / (record.length() - total_length(&outages));
        outages = silences.clone();
        outages.retain(|silence| rate * silence.length() > count.ln() + MARGIN_IN_MEAN_GAPS);
    }
    outages
}

fn covered_between(outages: &[TimeSpan], record: TimeSpan, period: Option<f64>) -> Vec<TimeSpan> {
    let mut covered = Vec::new();
    let mut from = record.from;
    for outage in outages {
        let removed = match period {
            Some(period) => (outage.length() / period).floor() * period,
            None => outage.length(),
        };
        covered.push(TimeSpan { from, to: outage.to - removed });
        from = outage.to;
    }
    covered.push(TimeSpan { from, to: record.to });
    covered
}

fn total_length(spans: &[TimeSpan]) -> f64 {
    spans.iter().map(TimeSpan::length).sum()
}
