//! The rate profile: arrivals over time observed, in each step of a day, a week or the whole record.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::calendar::{DAY, HOUR, WEEK};
use super::log::Log;
use super::{Fit, Fitted};
use crate::error::{Error, Result};
use crate::numerics::lattice;
use crate::words::{counted, number};

const MOST_STEPS: f64 = 20_000.0;

/// The steps of the profile, and the stretches that the record covers. All classes share them.
#[derive(Debug, Clone)]
pub(super) struct Frame {
    /// The scenario's time 0 on the log's clock.
    pub origin: f64,
    pub period: Option<f64>,
    pub bin: f64,
    pub steps: usize,
    /// The length of a row of counts.
    pub interval: Option<f64>,
    pub covered: Vec<(f64, f64)>,
}

/// The chance of a Pearson statistic at least this large.
pub(super) fn chi_squared_tail(statistic: f64, freedom: f64) -> f64 {
    ChiSquared::new(freedom).map_or(1.0, |law| law.sf(statistic))
}

impl Frame {
    pub fn step_of(&self, time: f64) -> usize {
        let since = time - self.origin + 1e-7 * self.bin;
        ((self.period.map_or(since, |period| since.rem_euclid(period)) / self.bin) as usize).min(self.steps - 1)
    }

    /// The time that the record spends in a step.
    fn exposure(&self, step: usize) -> f64 {
        let until = |time: f64| {
            let since = time - self.origin;
            let (rounds, within) =
                self.period.map_or((0.0, since), |period| (since.div_euclid(period), since.rem_euclid(period)));
            rounds * self.bin
                + (within - step as f64 * self.bin)
                    .clamp(0.0, if step + 1 == self.steps { f64::INFINITY } else { self.bin })
        };
        self.covered.iter().map(|&(from, to)| until(to) - until(from)).sum()
    }

    /// The arrivals in each step, and the time observed there.
    pub fn totals(&self, arrivals: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let mut totals: Vec<(f64, f64)> = (0..self.steps)
            .map(|step| (0.0, if self.interval.is_some() { 0.0 } else { self.exposure(step) }))
            .collect();
        for &(time, count) in arrivals {
            let total = &mut totals[self.step_of(time)];
            *total = (total.0 + count, total.1 + self.interval.unwrap_or(0.0));
        }
        totals
    }

    /// Whether the steps' rates differ by more than chance and by more than `share`.
    pub fn varies(&self, arrivals: &[(f64, f64)], scv: f64, share: f64) -> bool {
        let totals: Vec<(f64, f64)> = self.totals(arrivals).into_iter().filter(|total| total.1 > 0.0).collect();
        let rate = totals.iter().map(|total| total.0).sum::<f64>() / totals.iter().map(|total| total.1).sum::<f64>();
        let statistic: f64 = totals.iter().map(|(count, time)| (count - rate * time).powi(2) / (rate * time)).sum();
        chi_squared_tail(statistic / scv.max(1.0), totals.len() as f64 - 1.0) < 0.001
            && totals.iter().any(|(count, time)| (count / time / rate - 1.0).abs() > share)
    }

    fn new(
        period: Option<f64>,
        bin: f64,
        (first, last): (f64, f64),
        day: Option<f64>,
        interval: Option<f64>,
    ) -> Result<Self> {
        let whole = |length: f64| (first / length + 1e-9).floor() * length;
        let origin = match (period, day) {
            (Some(period), Some(day)) if lattice::multiple(period, 7.0 * day).is_none() => whole(day),
            (Some(_), _) => 0.0,
            (None, _) if interval.is_some() => first,
            (None, _) => whole(bin),
        };
        let steps = match period {
            Some(period) => lattice::multiple(period, bin).ok_or_else(|| {
                Error::input(format!(
                    "steps of {} do not fill the period of {}; choose a `--bin` that divides it",
                    number(bin),
                    number(period)
                ))
            })?,
            // A last step of which the record covers little is joined to the one before.
            None => ((last - origin) / bin).round().max(1.0),
        };
        if !(1.0..=MOST_STEPS).contains(&steps) {
            return Err(Error::input(format!(
                "the profile would have {} steps, past the limit of 20,000; take a larger `--bin`",
                number(steps)
            )));
        }
        if interval
            .is_some_and(|interval| (bin / interval - (bin / interval).round()).abs() > 1e-6 || bin < interval / 2.0)
        {
            return Err(Error::input(format!(
                "the rows count intervals of {}, so `--bin` must be a multiple of that",
                number(interval.unwrap_or(0.0))
            )));
        }
        Ok(Self { origin, period, bin, steps: steps as usize, interval, covered: vec![(first, last)] })
    }

    /// Takes out of the record the silences that the rate cannot explain. Of each only whole periods go.
    fn without_gaps(mut self, arrivals: &[(f64, f64)], least: f64, unit: &str, fitted: &mut Fitted) -> Self {
        let (first, last) = self.covered[0];
        let total: f64 = arrivals.iter().map(|arrival| arrival.1).sum();
        let mut gaps: Vec<(f64, f64)> = Vec::new();
        for _ in 0..3 {
            let rate = total / (last - first - gaps.iter().map(|gap| gap.1 - gap.0).sum::<f64>());
            let unexplained = |gap: &(f64, f64)| {
                gap.1 - gap.0 > least && (self.interval.is_some() || rate * (gap.1 - gap.0) > total.ln() + 4.0)
            };
            gaps = arrivals
                .windows(2)
                .map(|pair| (pair[0].0 + self.interval.unwrap_or(0.0), pair[1].0))
                .filter(unexplained)
                .collect();
        }
        for &(from, to) in &gaps {
            let removed = self.period.map_or(to - from, |period| ((to - from) / period).floor() * period);
            self.covered.last_mut().into_iter().for_each(|stretch| stretch.1 = to - removed);
            self.covered.push((to, last));
        }
        if let Some(longest) = gaps.iter().map(|gap| gap.1 - gap.0).reduce(f64::max) {
            let share = 100.0 * gaps.iter().map(|gap| gap.1 - gap.0).sum::<f64>() / (last - first);
            fitted.warnings.push(format!(
                "the record has {} without arrivals, {share:.0} % of its span and the longest of {} {unit}; they are taken as missing data, not as a rate of 0",
                counted(gaps.len(), "long gap"),
                number(longest)
            ));
        }
        self
    }
}

/// The commonest distance between rows of counts.
fn interval_of(arrivals: &[(f64, f64)]) -> Option<f64> {
    let mut steps: Vec<f64> =
        arrivals.windows(2).map(|pair| pair[1].0 - pair[0].0).filter(|&step| step > 0.0).collect();
    steps.sort_by(f64::total_cmp);
    steps
        .chunk_by(|a, b| b - a < 1e-6 * b)
        .max_by(|a, b| a.len().cmp(&b.len()).then(b[0].total_cmp(&a[0])))
        .map(|commonest| commonest[commonest.len() / 2])
}

/// 1, 2 or 5 times a power of ten.
fn round_length(length: f64) -> f64 {
    let unit = 10f64.powf(length.log10().floor());
    unit * [1.0, 2.0, 5.0, 10.0].into_iter().find(|factor| factor * unit >= length).unwrap_or(10.0)
}

/// `all` holds every class's arrivals, in order.
pub(super) fn frame(log: &Log, all: &[(f64, f64)], fit: &Fit, fitted: &mut Fitted) -> Result<Frame> {
    let interval = if log.is_counted { interval_of(all).or(fit.bin) } else { None };
    let range = (all[0].0, all[all.len() - 1].0 + interval.unwrap_or(0.0));
    let (span, length) = (range.1 - range.0, |seconds: f64| log.unit.map(|unit| seconds / unit.1));
    if span <= 0.0 || all.iter().map(|arrival| arrival.1).sum::<f64>() < 2.0 {
        return Err(Error::input("a rate needs at least two arrivals at different times"));
    }
    let (day, calendar) = (length(DAY), length(DAY).filter(|_| log.has_calendar));
    let named = |seconds: f64| {
        length(seconds)
            .map(Some)
            .ok_or_else(|| Error::input("a period of a day or a week needs the unit of time; give `--unit`"))
    };
    let period = match (fit.period.as_ref().map(|period| period.trim().to_lowercase()).as_deref(), calendar) {
        (Some("none"), _) => None,
        (Some("day"), _) => named(DAY)?,
        (Some("week"), _) => named(WEEK)?,
        (Some(text), _) => {
            Some(text.parse().ok().filter(|period| (1e-12..1e12).contains(period)).ok_or_else(|| {
                Error::input(format!("`--period {text}` is no positive length, `day`, `week` or `none`"))
            })?)
        }
        (None, Some(day))
            if span >= 14.0 * day
                && Frame::new(Some(7.0 * day), day, range, calendar, interval)
                    .is_ok_and(|week| week.varies(all, 4.0, 0.25)) =>
        {
            Some(7.0 * day)
        }
        (None, Some(day)) => {
            Some(day).filter(|day| span >= 1.5 * day && interval.is_none_or(|interval| interval < *day))
        }
        (None, None) => None,
    };
    let hourly = length(HOUR)
        .filter(|&hour| period.and_then(|period| lattice::multiple(period, hour)).is_some_and(|hours| hours >= 12.0));
    let usual = match (period, interval) {
        (_, Some(interval)) => interval * (period.unwrap_or(span) / interval / 2000.0).ceil(),
        (Some(period), None) => hourly.unwrap_or(period / 24.0),
        (None, None) => round_length(span / (all.len() as f64 / 100.0).clamp(1.0, 30.0)),
    };
    let least_gap = period.or(day).unwrap_or(span).min(span / 5.0).max(period.unwrap_or(0.0));
    Ok(Frame::new(period, fit.bin.unwrap_or(usual), range, calendar, interval)?.without_gaps(
        all,
        least_gap,
        log.unit.map_or("units of time", |unit| unit.0),
        fitted,
    ))
}
