//! Where a law writes. Only the rows that are asked for are worked out, and impossible values are refused.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use super::decline::Decline;
use super::marginal::Marginal;
use super::solution::{Grids, Value};
use super::statistics;
use super::view::Question;
use crate::control::Control;
use crate::model::{Key, Statistic, Subject};
use crate::numerics::inversion::FINE;
use crate::numerics::{effort, lattice};
use crate::table::{Kind, Metric};

/// What the progress of the laws is called.
pub(super) const STAGE: &str = "solving";
/// About the nanoseconds that one row may take, all rows of one pmf, and all of a law's curves.
const ROW_EFFORT: f64 = 3e9;
const PMF_EFFORT: f64 = 2.0 * ROW_EFFORT;
const CURVE_EFFORT: f64 = 1.5e9;
/// An exact value that lies this little outside its range is moved into it; one farther out is withheld.
const EXACT_ROUNDING: f64 = 1e-5;
/// The relative error that an exact value may have without a note.
const EXACT_TOLERANCE: f64 = 1e-6;
/// One less a cdf has two digits left here.
const THINNEST_TAIL: f64 = 100.0 * FINE;
/// An approximate probability that passes 1 by less than this gets no note.
const APPROXIMATE_ROUNDING: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Entry {
    Row(Key),
    /// A point of a subject's grid.
    Curve(Subject, usize),
}

impl Entry {
    pub fn key(self) -> Key {
        match self {
            Self::Row(key) => key,
            Self::Curve(subject, _) => (subject, Statistic::Distance),
        }
    }
}

/// Whether an exact solver also gives what a better one has given, so that the two can be compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Overlap {
    Avoided,
    #[cfg(test)]
    Wanted,
}

/// What one law is asked for.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub question: Question<'a>,
    pub grids: &'a Grids,
    pub asked: &'a BTreeSet<Subject>,
    /// What other laws have given already.
    pub settled: &'a BTreeSet<Entry>,
    pub control: &'a Control,
    pub overlap: Overlap,
    /// Which of the rows that are asked for are worked out.
    pub is_chosen: &'a dyn Fn(Key) -> bool,
    /// The effort that the costly rows must leave for the moments of later subjects.
    pub reserve: f64,
}

pub(super) struct WithheldRow {
    pub key: Key,
    pub reason: Decline,
}

#[derive(Default)]
pub(super) struct Written {
    pub values: BTreeMap<Entry, Value>,
    pub withheld: Vec<WithheldRow>,
}

/// The first value that is written for an entry stands.
pub(super) struct RowWriter<'a> {
    request: Request<'a>,
    /// The kind and the note of what is written from here on, and which of it is kept.
    kind: Kind,
    note: Option<String>,
    keeps: fn(Key) -> bool,
    written: Written,
    curve_effort_left: f64,
    subjects_begun: usize,
    /// Its values are yet to be extrapolated, so a count's quantile is not made whole.
    is_draft: bool,
}

/// Setting up, and what is wanted.
impl<'a> RowWriter<'a> {
    pub fn new(request: Request<'a>, kind: Kind) -> Self {
        let written = Written::default();
        Self {
            request,
            kind,
            note: None,
            keeps: |_| true,
            written,
            curve_effort_left: CURVE_EFFORT,
            subjects_begun: 0,
            is_draft: false,
        }
    }

    /// An empty writer for the same request, which does not judge the values.
    pub fn draft(&self) -> Self {
        Self { keeps: self.keeps, is_draft: true, ..Self::new(self.request, Kind::Approximation) }
    }

    pub fn exact_if(&mut self, exact: bool) {
        self.kind = if exact { Kind::Exact } else { Kind::Approximation };
    }

    pub fn set_note(&mut self, note: Option<String>) {
        self.note = note;
    }

    /// For a solver of which only some rows hold in this system.
    pub fn keep_only(&mut self, keeps: fn(Key) -> bool) {
        self.keeps = keeps;
    }

    pub fn question(&self) -> Question<'a> {
        self.request.question
    }

    pub fn control(&self) -> &'a Control {
        self.request.control
    }

    /// Tells whoever waits that this share of the law's work is done.
    pub fn report(&self, share: f64) {
        self.control().report(STAGE, share);
    }

    /// Whether a solver should leave to better ones what they can give.
    pub fn avoids_overlap(&self) -> bool {
        self.request.overlap == Overlap::Avoided
    }

    /// Whether anything about a subject is still open.
    pub fn wants(&self, subject: Subject) -> bool {
        if !self.request.asked.contains(&subject) {
            return false;
        }
        let row_is_open = |statistic| self.is_open(Entry::Row((subject, statistic)));
        self.question().statistics(subject).into_iter().any(row_is_open) || self.wants_curve(subject)
    }

    pub fn wants_any(&self, metrics: &[Metric]) -> bool {
        self.request.asked.iter().any(|&subject| metrics.contains(&subject.metric) && self.wants(subject))
    }

    pub fn wants_any_but(&self, left_out: &[Metric]) -> bool {
        let others: Vec<Metric> = Metric::OBSERVABLE.into_iter().filter(|metric| !left_out.contains(metric)).collect();
        self.wants_any(&others)
    }

    /// The largest point of any grid of times.
    pub fn longest_time(&self) -> f64 {
        self.farthest_point(|metric| !metric.is_count())
    }

    /// The largest point of any grid of counts.
    pub fn largest_count(&self) -> f64 {
        self.farthest_point(Metric::is_count)
    }

    fn farthest_point(&self, counts: fn(Metric) -> bool) -> f64 {
        let grids = self.request.grids.iter().filter(|(subject, _)| counts(subject.metric));
        grids.filter_map(|(_, grid)| grid.last().copied()).fold(0.0, f64::max)
    }

    fn grid(&self, subject: Subject) -> &'a [f64] {
        self.request.grids.get(&subject).map_or(&[], Vec::as_slice)
    }

    fn wants_curve(&self, subject: Subject) -> bool {
        !self.grid(subject).is_empty() && self.is_open(Entry::Curve(subject, 0))
    }

    fn is_open(&self, entry: Entry) -> bool {
        let (subject, _) = entry.key();
        self.request.asked.contains(&subject)
            && (self.keeps)(entry.key())
            && !self.request.settled.contains(&entry)
            && !self.written.values.contains_key(&entry)
            && (self.request.is_chosen)(entry.key())
    }
}

/// Single values.
impl RowWriter<'_> {
    pub fn set(&mut self, key: Key, value: f64) {
        self.write(Entry::Row(key), value);
    }

    pub fn write(&mut self, entry: Entry, value: f64) {
        if !self.is_open(entry) {
            return;
        }
        if let Some(value) = self.admitted(entry.key(), value) {
            self.written.values.insert(entry, Value { value, kind: self.kind, note: self.note.clone() });
        } else if let Entry::Row(key) = entry {
            let why = if effort::is_spent() {
                "it would take too long"
            } else {
                "the computation does not settle on a possible value"
            };
            self.withhold(key, Decline::NoValue(why));
        }
    }

    pub fn withhold(&mut self, key: Key, reason: Decline) {
        if self.is_open(Entry::Row(key)) {
            self.written.withheld.push(WithheldRow { key, reason });
        }
    }

    /// A mean that has been written here.
    pub fn mean_of(&self, subject: Subject) -> Option<f64> {
        self.written.values.get(&Entry::Row((subject, Statistic::Mean))).map(|mean| mean.value)
    }

    /// The value to write, if any. An exact one must lie in its range, but for rounding.
    fn admitted(&self, (subject, statistic): Key, value: f64) -> Option<f64> {
        if !value.is_finite() {
            return None;
        }
        if self.kind != Kind::Exact {
            return Some(value);
        }
        let bounded = subject.is_bounded(statistic) || statistic == Statistic::Distance;
        let possible = value.clamp(0.0, if bounded { 1.0 } else { f64::INFINITY });
        let unit = subject.usual_size(statistic, self.question().time_scale);
        ((value - possible).abs() <= EXACT_ROUNDING * unit).then_some(possible)
    }

    /// All that was written, as it is.
    pub fn into_written(self) -> Written {
        self.written
    }

    /// Notes the approximations that leave the possible range. They keep their values: the error is of interest.
    pub fn finish(self) -> Written {
        let Written { mut values, mut withheld } = self.written;
        for (entry, value) in &mut values {
            let Some(fault) = range_fault(entry.key(), value.value) else { continue };
            let note = format!("{fault}, which the true value cannot be: the approximation fails here");
            value.note = Some(match &value.note {
                Some(earlier) => format!("{note}; {earlier}"),
                None => note,
            });
        }
        withheld.retain(|row| !values.contains_key(&Entry::Row(row.key)));
        Written { values, withheld }
    }
}

/// Whole distributions.
impl RowWriter<'_> {
    /// Everything about a subject that is open and that `marginal` knows.
    pub fn put(&mut self, subject: Subject, marginal: &Marginal) {
        if !self.wants(subject) {
            return;
        }
        // Over time a solver knows better how far it has come.
        if subject.time.is_none() {
            self.report(self.subjects_begun as f64 / self.request.asked.len() as f64);
            self.subjects_begun += 1;
        }
        effort::keeping(self.request.reserve, || {
            self.put_rows(subject, marginal);
            if self.wants_curve(subject) {
                self.put_curve(subject, marginal);
            }
        });
    }

    /// Times by class, and over all classes in proportion to `weights`.
    pub fn put_classes(&mut self, subject: Subject, weights: &[f64], classes: &[Marginal]) {
        for (class, marginal) in classes.iter().enumerate() {
            self.put(subject.for_class(self.question().group(class)), marginal);
        }
        if classes.len() > 1 {
            self.put(subject, &Marginal::mixture(weights, classes));
        }
    }

    /// The joint counts of independent classes.
    pub fn put_product(&mut self, subject: Subject, classes: &[Marginal]) {
        let question = self.question();
        let Some(last) = question.observe.joint_to else { return };
        let pmfs: Option<Vec<Vec<f64>>> = classes.iter().map(|class| class.probabilities(last + 1)).collect();
        let Some(pmfs) = pmfs else { return };
        for cell in 0..question.joint_cells() {
            let counts = question.joint_counts(cell);
            let probability = counts.iter().zip(&pmfs).map(|(&count, pmf)| pmf[count]).product();
            self.set((subject, Statistic::Joint(cell)), probability);
        }
    }

    fn put_rows(&mut self, subject: Subject, marginal: &Marginal) {
        let question = self.question();
        let observe = question.observe;
        let has_pmf = subject.metric.is_count() && marginal.pmf.is_some();
        let has_cdf = !subject.metric.is_count() && marginal.cdf.is_some();
        let pmf_length = observe.pmf_length(subject.metric);
        let count_quantile =
            if self.is_draft { statistics::fractional_count_quantile } else { statistics::count_quantile };
        let pmf = LazyCell::new(|| within(PMF_EFFORT, || marginal.probabilities(pmf_length)));

        for statistic in question.statistics(subject) {
            let key = (subject, statistic);
            if !self.is_open(Entry::Row(key)) {
                continue;
            }
            if statistic.order() >= marginal.moments.len().max(1) {
                self.explain_missing_moment(key);
                continue;
            }
            if let Statistic::Tail(index) = statistic
                && (has_pmf || has_cdf)
            {
                self.put_tail(key, observe.tail_at[index], marginal);
                continue;
            }
            let value = match statistic {
                Statistic::Mean | Statistic::Moment(_) => Some(marginal.moments[statistic.order()]),
                Statistic::Variance => Some(statistics::variance(&marginal.moments)),
                Statistic::Pmf(count) if has_pmf => pmf.as_ref().map(|pmf| pmf[count]),
                Statistic::Cdf(index) if has_cdf => within(ROW_EFFORT, || marginal.cdf_at(observe.cdf_at[index], FINE)),
                Statistic::Quantile(index) if has_pmf => {
                    within(ROW_EFFORT, || count_quantile(marginal, observe.quantiles[index]))
                }
                Statistic::Quantile(index) if has_cdf => within(ROW_EFFORT, || {
                    statistics::time_quantile(marginal, observe.quantiles[index], question.time_scale)
                }),
                _ => continue,
            };
            self.set(key, value.unwrap_or(f64::NAN));
            self.note_rounding(key, marginal.rounding_of(statistic.order()));
        }
    }

    /// Unless the marginal knows its tail, that is what its cdf leaves, which has few digits where it is small.
    fn put_tail(&mut self, key: Key, x: f64, marginal: &Marginal) {
        if let Some(tail) = marginal.tail.as_ref().and_then(|tail| tail(x)) {
            self.set(key, tail);
            return;
        }
        let (subject, _) = key;
        if self.question().most_of(subject).is_some_and(|most| x >= most as f64) {
            self.set(key, 0.0);
            return;
        }
        let cdf =
            || if subject.metric.is_count() { statistics::count_cdf(marginal, x) } else { marginal.cdf_at(x, FINE) };
        let tail = 1.0 - within(ROW_EFFORT, cdf).unwrap_or(f64::NAN);
        if tail.abs() < THINNEST_TAIL {
            self.withhold(key, Decline::NoValue("so thin a tail is lost in the error of the cdf"));
            return;
        }
        self.set(key, tail);
        if self.kind == Kind::Exact {
            self.note_rounding(key, FINE);
        }
    }

    /// Says so on a row of which this absolute error leaves too few digits.
    fn note_rounding(&mut self, key: Key, error: f64) {
        let Some(row) = self.written.values.get_mut(&Entry::Row(key)) else { return };
        if row.note.is_none() && error > EXACT_TOLERANCE * row.value.abs() {
            row.note = Some(note_of_absolute_error(error));
        }
    }

    fn explain_missing_moment(&mut self, key: Key) {
        let (subject, statistic) = key;
        if self.kind == Kind::Exact && self.question().is_infinite(subject, statistic.order()) {
            self.withhold(key, Decline::NoValue("the moment does not exist (it is infinite)"));
        }
    }

    fn put_curve(&mut self, subject: Subject, marginal: &Marginal) {
        let grid = self.grid(subject);
        let curve_of = if subject.metric.is_count() { statistics::count_curve } else { statistics::time_curve };
        let (curve, used) = effort::within(self.curve_effort_left, || curve_of(marginal, grid));
        self.curve_effort_left -= used;

        // A curve of which more than a fifth is missing is no whole distribution.
        let found = curve.iter().flatten().count();
        if 5 * found < 4 * grid.len() {
            return;
        }
        for (index, value) in curve.into_iter().enumerate() {
            if let Some(value) = value {
                self.write(Entry::Curve(subject, index), value);
            }
        }
    }
}

pub(super) fn note_of_absolute_error(error: f64) -> String {
    format!("not right to six digits: it may be off by {:.0e}", rounded_up(error))
}

/// To one digit.
pub(super) fn rounded_up(error: f64) -> f64 {
    let unit = 10f64.powf(error.log10().floor());
    lattice::multiple(error, unit).unwrap_or((error / unit).ceil()) * unit
}

fn within<T>(allowance: f64, work: impl FnOnce() -> T) -> T {
    let (result, _) = effort::within(allowance, work);
    result
}

fn range_fault((subject, statistic): Key, value: f64) -> Option<&'static str> {
    if value < 0.0 {
        Some("negative")
    } else if value > 1.0 + APPROXIMATE_ROUNDING && subject.is_bounded(statistic) {
        Some("above 1")
    } else {
        None
    }
}
