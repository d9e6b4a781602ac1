//! Where a law writes. The sheet works out only the rows that are asked for, and refuses impossible values.

use std::collections::{BTreeMap, BTreeSet};

use super::Grids;
use super::marginal::Marginal;
use crate::control::Control;
use crate::model::{Key, Model, Statistic, Subject};
use crate::numerics::inversion::{COARSE, FINE};
use crate::numerics::{effort, moments, roots};
use crate::table::{Kind, Metric};

/// About the nanoseconds that one row may take, and all of a law's curves.
const ROW_EFFORT: f64 = 3e9;
const CURVE_EFFORT: f64 = 1.5e9;
const LONGEST_PMF: usize = 1 << 23;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Entry {
    Row(Key),
    /// A point of a subject's grid.
    Curve(Subject, usize),
}

#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub value: f64,
    pub kind: Kind,
    pub note: Option<String>,
}

pub(super) struct Sheet<'a> {
    model: &'a Model,
    grids: &'a Grids,
    asked: &'a BTreeSet<Subject>,
    settled: &'a BTreeSet<Entry>,
    pub control: &'a Control,
    /// The kind and the note of what is written from now on, and which of it is kept.
    pub kind: Kind,
    pub note: Option<String>,
    pub keep: fn(Key) -> bool,
    pub values: BTreeMap<Entry, Value>,
    pub withheld: Vec<(Key, String)>,
    /// Whether a solver should speak even where a better one has.
    pub overlaps: bool,
    curve_effort: f64,
}

impl<'a> Sheet<'a> {
    pub fn new(
        model: &'a Model,
        grids: &'a Grids,
        asked: &'a BTreeSet<Subject>,
        settled: &'a BTreeSet<Entry>,
        control: &'a Control,
        kind: Kind,
    ) -> Self {
        let (values, withheld) = Default::default();
        Self {
            model,
            grids,
            asked,
            settled,
            control,
            kind,
            note: None,
            keep: |_| true,
            values,
            withheld,
            overlaps: false,
            curve_effort: CURVE_EFFORT,
        }
    }

    /// An empty sheet for the same question, on which values are not judged.
    pub fn draft(&self) -> Self {
        Self {
            keep: self.keep,
            ..Self::new(self.model, self.grids, self.asked, self.settled, self.control, Kind::Approximation)
        }
    }

    pub fn exact_if(&mut self, exact: bool) {
        self.kind = if exact { Kind::Exact } else { Kind::Approximation };
    }

    fn is_open(&self, entry: Entry) -> bool {
        let key = entry.key();
        self.asked.contains(&key.0)
            && (self.keep)(key)
            && !self.settled.contains(&entry)
            && !self.values.contains_key(&entry)
    }

    pub fn wants(&self, subject: Subject) -> bool {
        self.asked.contains(&subject)
            && (self
                .model
                .statistics(subject)
                .into_iter()
                .any(|statistic| self.is_open(Entry::Row((subject, statistic))))
                || (!self.grid(subject).is_empty() && self.is_open(Entry::Curve(subject, 0))))
    }

    /// Whether anything is open about any of these metrics.
    pub fn wants_any(&self, metrics: &[Metric]) -> bool {
        self.asked.iter().any(|&subject| metrics.contains(&subject.metric) && self.wants(subject))
    }

    pub fn grid(&self, subject: Subject) -> &'a [f64] {
        self.grids.get(&subject).map_or(&[], Vec::as_slice)
    }

    /// The largest point of any grid of times, or of counts.
    pub fn farthest_point(&self, counts: bool) -> f64 {
        self.grids
            .iter()
            .filter(|grid| grid.0.metric.is_count() == counts)
            .filter_map(|grid| grid.1.last().copied())
            .fold(0.0, f64::max)
    }

    /// A mean that has been written here.
    pub fn mean_of(&self, subject: Subject) -> Option<f64> {
        self.values.get(&Entry::Row((subject, Statistic::Mean))).map(|value| value.value)
    }

    pub fn withhold(&mut self, key: Key, reason: &str) {
        if self.is_open(Entry::Row(key)) {
            self.withheld.push((key, reason.into()));
        }
    }

    pub fn set(&mut self, key: Key, value: f64) {
        self.write(Entry::Row(key), value);
    }

    pub fn write(&mut self, entry: Entry, mut value: f64) {
        let key = entry.key();
        let bounded = key.0.is_bounded(key.1) || key.1 == Statistic::Distance;
        let possible = value.clamp(0.0, if bounded { 1.0 } else { f64::INFINITY });
        let rounding = if bounded || key.0.metric.is_count() {
            1e-5
        } else {
            1e-5 * self.model.time_scale().powi(key.1.order() as i32)
        };
        if !value.is_finite() || (self.kind == Kind::Exact && (value - possible).abs() > rounding) {
            if let Entry::Row(key) = entry {
                self.withhold(
                    key,
                    if effort::is_spent() {
                        "it would take too long"
                    } else {
                        "the computation does not settle on a possible value"
                    },
                );
            }
            return;
        }
        if self.kind == Kind::Exact {
            value = possible;
        }
        if self.is_open(entry) {
            self.values.insert(entry, Value { value, kind: self.kind, note: self.note.clone() });
        }
    }

    pub fn put(&mut self, subject: Subject, marginal: &Marginal) {
        if !self.wants(subject) {
            return;
        }
        let (observe, grid) = (&self.model.observe, self.grid(subject));
        let (cdf, counts) = (
            marginal.cdf.as_ref().filter(|_| !subject.metric.is_count()),
            marginal.pmf.as_ref().filter(|_| subject.metric.is_count()),
        );
        let limited = |work: &dyn Fn() -> Option<f64>| effort::within(ROW_EFFORT, work).0.unwrap_or(f64::NAN);
        let pmf = std::cell::LazyCell::new(|| {
            counts.and_then(|pmf| effort::within(2.0 * ROW_EFFORT, || pmf(observe.pmf_length(subject.metric))).0)
        });
        for statistic in self.model.statistics(subject) {
            let (key, moments) = ((subject, statistic), &marginal.moments);
            let value = match (statistic, cdf, counts) {
                _ if !self.is_open(Entry::Row(key)) => continue,
                _ if statistic.order() >= moments.len().max(1) => {
                    if self.kind == Kind::Exact
                        && self.model.has_heavy_tail()
                        && statistic.order() as f64 >= self.model.tail_index(subject)
                    {
                        self.withhold(key, "the moment does not exist (it is infinite)");
                    }
                    continue;
                }
                (Statistic::Variance, ..) => Some(moments[2] - moments[1].powi(2))
                    .filter(|variance| variance.is_nan() || variance.abs() > 1e-13 * moments[2])
                    .unwrap_or(0.0),
                (Statistic::Mean | Statistic::Moment(_), ..) => moments[statistic.order()],
                (Statistic::Cdf(index), Some(cdf), _) => limited(&|| cdf(observe.cdf_at[index], FINE)),
                (Statistic::Quantile(index), Some(cdf), _) => {
                    limited(&|| self.quantile(marginal, &**cdf, observe.quantiles[index]))
                }
                (Statistic::Pmf(count), _, Some(_)) => pmf.as_ref().map_or(f64::NAN, |pmf| pmf[count]),
                (Statistic::Quantile(index), _, Some(pmf)) => {
                    limited(&|| count_quantile(&**pmf, marginal.mean(), observe.quantiles[index]))
                }
                _ => continue,
            };
            self.set(key, value);
        }
        if let Some(&last) = grid.last().filter(|_| self.is_open(Entry::Curve(subject, 0))) {
            let (curve, used) = effort::within(self.curve_effort, || match (cdf, counts) {
                (Some(cdf), _) => grid.iter().map(|&x| cdf(x, COARSE)).collect(),
                (_, Some(pmf)) => pmf(last as usize + 1)
                    .map_or(Vec::new(), |pmf| grid.iter().map(|&n| Some(pmf[..=n as usize].iter().sum())).collect()),
                _ => Vec::new(),
            });
            self.curve_effort -= used;
            // A curve with many holes is no whole distribution.
            let whole = curve.iter().flatten().count() * 5 >= 4 * grid.len();
            for (index, value) in curve.into_iter().enumerate().filter(|_| whole) {
                self.write(Entry::Curve(subject, index), value.unwrap_or(f64::NAN));
            }
        }
    }

    fn quantile(&self, marginal: &Marginal, cdf: &dyn Fn(f64, f64) -> Option<f64>, probability: f64) -> Option<f64> {
        let step = Some(marginal.mean() - marginal.floor)
            .filter(|step| step.is_finite() && *step > 0.0)
            .unwrap_or(self.model.time_scale());
        // An arbitrary factor keeps the search off the round numbers where cdfs have their jumps.
        let found =
            roots::crossing_above(&|x| Some(cdf(x, FINE)? - probability + 1e-13), marginal.floor, 1.037 * step, 1e-9)?;
        // Far in a tail the error of an inversion would move the quantile. A closed form ignores the error allowed.
        let settled = 1.0 - probability >= 0.9e-4 || cdf(found, FINE) == cdf(found, COARSE);
        settled.then_some(found)
    }

    /// Times by class, and over all classes in proportion to `weights`.
    pub fn put_classes(&mut self, subject: Subject, parts: &[(f64, Marginal)]) {
        for (class, (_, marginal)) in parts.iter().enumerate() {
            self.put(subject.for_class(self.model.group(class)), marginal);
        }
        if parts.len() > 1 {
            self.put(subject, &Marginal::mixture(parts));
        }
    }

    /// In steady state: W and S by class and in all, and the means of Q and L by Little's law.
    pub fn put_delays(&mut self, waits: &[Marginal], sojourns: &[Marginal]) {
        for (time, count, marginals) in [(Metric::W, Metric::Q, waits), (Metric::S, Metric::L, sojourns)] {
            let parts: Vec<_> = self
                .model
                .classes
                .iter()
                .zip(marginals)
                .map(|(class, marginal)| (class.rate(), marginal.clone()))
                .collect();
            self.put_classes(Subject::of(time), &parts);
            for group in self.model.groups() {
                let mean: f64 =
                    parts[self.model.members(group)].iter().map(|(rate, marginal)| rate * marginal.mean()).sum();
                self.put(
                    Subject::of(count).for_class(group),
                    &Marginal::of_moments(if mean.is_infinite() { vec![1.0] } else { vec![1.0, mean] }),
                );
            }
        }
    }

    /// The same from mean waits alone, where service is never interrupted.
    pub fn put_mean_waits(&mut self, waits: &[f64]) {
        let sojourns =
            waits.iter().zip(&self.model.classes).map(|(wait, class)| Marginal::of_mean(wait + class.work().mean()));
        self.put_delays(
            &waits.iter().copied().map(Marginal::of_mean).collect::<Vec<_>>(),
            &sojourns.collect::<Vec<_>>(),
        );
    }

    /// Notes the approximations that leave the possible range. They keep their values: the error is of interest.
    pub fn finish(mut self) -> (BTreeMap<Entry, Value>, Vec<(Key, String)>) {
        for (entry, value) in &mut self.values {
            let (subject, statistic) = entry.key();
            let above = value.value > 1.0 + 1e-9 && subject.is_bounded(statistic);
            if let Some(fault) = (value.value < 0.0).then_some("negative").or(above.then_some("above 1")) {
                let note = format!("{fault}, which the true value cannot be: the approximation fails here");
                value.note = Some(value.note.take().map_or(note.clone(), |earlier| format!("{note}; {earlier}")));
            }
        }
        self.withheld.retain(|(key, _)| !self.values.contains_key(&Entry::Row(*key)));
        (self.values, self.withheld)
    }
}

impl Entry {
    pub fn key(self) -> Key {
        match self {
            Self::Row(key) => key,
            Self::Curve(subject, _) => (subject, Statistic::Distance),
        }
    }
}

fn count_quantile(pmf: &dyn Fn(usize) -> Option<Vec<f64>>, mean: f64, probability: f64) -> Option<f64> {
    let first = if mean.is_finite() { (2.0 * mean.max(8.0)) as usize } else { 16 }.min(LONGEST_PMF).next_power_of_two();
    for length in
        std::iter::successors(Some(first), |length| Some(2 * length)).take_while(|&length| length <= LONGEST_PMF)
    {
        let reached = moments::running_sums(&pmf(length)?).iter().position(|&below| below >= probability - 1e-11);
        if let Some(count) = reached {
            return Some(count as f64);
        }
    }
    None
}
