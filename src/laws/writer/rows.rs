//! What a law is asked for, and the single values that it writes. Impossible ones are refused.

use std::collections::{BTreeMap, BTreeSet};

use crate::control::Control;
use crate::laws::decline::Decline;
use crate::laws::solution::{Grids, Value};
use crate::laws::view::Question;
use crate::model::{Key, Statistic, Subject};
use crate::numerics::{effort, lattice};
use crate::table::{Kind, Metric};

/// What the progress of the laws is called.
pub(in crate::laws) const STAGE: &str = "solving";
/// The metrics of which nearly every run should have a formula for the mean.
pub(in crate::laws) const CONGESTION: [Metric; 4] = [Metric::W, Metric::S, Metric::L, Metric::Q];
/// About the nanoseconds that all of a law's curves may take.
const CURVE_EFFORT: f64 = 1.5e9;
/// An exact value that lies this little outside its range is moved into it; one farther out is withheld.
const EXACT_ROUNDING: f64 = 1e-5;
/// An approximate probability that passes 1 by less than this gets no note.
const APPROXIMATE_ROUNDING: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::laws) enum Entry {
    Row(Key),
    /// A point of a subject's grid.
    Curve(Subject, usize),
}

impl Entry {
    /// The row, or for `Distance` the first point of the curve, which stands for all.
    pub fn of(key: Key) -> Self {
        match key {
            (subject, Statistic::Distance) => Self::Curve(subject, 0),
            _ => Self::Row(key),
        }
    }

    pub fn key(self) -> Key {
        match self {
            Self::Row(key) => key,
            Self::Curve(subject, _) => (subject, Statistic::Distance),
        }
    }
}

/// Whether an exact solver also gives what a better one has given, so that the two can be compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::laws) enum Overlap {
    Avoided,
    #[cfg(test)]
    Wanted,
}

/// What one law is asked for.
#[derive(Clone, Copy)]
pub(in crate::laws) struct Request<'a> {
    pub question: Question<'a>,
    pub grids: &'a Grids,
    pub asked: &'a BTreeSet<Subject>,
    /// What other laws have given already.
    pub settled: &'a BTreeSet<Entry>,
    /// Whether the law leaves those out, as an exact solver does.
    pub fills_gaps: bool,
    pub control: &'a Control,
    pub overlap: Overlap,
    /// Which of the rows that are asked for are worked out.
    pub is_chosen: &'a dyn Fn(Key) -> bool,
    /// The effort that the costly rows must leave for the moments of later subjects.
    pub reserve: f64,
}

pub(in crate::laws) struct WithheldRow {
    pub key: Key,
    pub reason: Decline,
}

#[derive(Default)]
pub(in crate::laws) struct Written {
    pub values: BTreeMap<Entry, Value>,
    pub withheld: Vec<WithheldRow>,
}

/// The first value that is written for an entry stands.
pub(in crate::laws) struct RowWriter<'a> {
    pub(super) request: Request<'a>,
    /// The kind and the note of what is written from here on, and which of it is kept.
    pub(super) kind: Kind,
    note: Option<String>,
    keeps: fn(Key) -> bool,
    pub(super) written: Written,
    pub(super) curve_effort_left: f64,
    pub(super) subjects_begun: usize,
    /// Its values are yet to be extrapolated, so a count's quantile is not made whole.
    pub(super) is_draft: bool,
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

    /// An empty writer for an exact solver of a related system, which is asked for the rows that are `chosen`.
    pub fn for_related<'b>(&self, question: Question<'b>, is_chosen: &'b dyn Fn(Key) -> bool) -> RowWriter<'b>
    where
        'a: 'b,
    {
        RowWriter::new(Request { question, is_chosen, fills_gaps: self.avoids_overlap(), ..self.request }, Kind::Exact)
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

    /// Whether a row is still open, or with `Distance` the subject's curve.
    pub fn wants_row(&self, key: Key) -> bool {
        self.is_open(Entry::of(key))
    }

    /// Whether W, S, L or Q of the whole system is asked for, and no solver has an exact mean of it at any time.
    pub fn lacks_exact_means(&self) -> bool {
        let has_exact_mean =
            |&subject: &Subject| self.request.settled.contains(&Entry::Row((subject, Statistic::Mean)));
        CONGESTION.into_iter().any(|metric| {
            let is_overall = |subject: &&Subject| **subject == Subject { time: subject.time, ..Subject::of(metric) };
            let mut subjects = self.request.asked.iter().filter(is_overall).peekable();
            subjects.peek().is_some() && !subjects.any(has_exact_mean)
        })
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

    pub(super) fn grid(&self, subject: Subject) -> &'a [f64] {
        self.request.grids.get(&subject).map_or(&[], Vec::as_slice)
    }

    pub(super) fn wants_curve(&self, subject: Subject) -> bool {
        !self.grid(subject).is_empty() && self.is_open(Entry::Curve(subject, 0))
    }

    pub(super) fn is_open(&self, entry: Entry) -> bool {
        let (subject, _) = entry.key();
        self.request.asked.contains(&subject)
            && (self.keeps)(entry.key())
            && !(self.request.fills_gaps && self.request.settled.contains(&entry))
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
            self.written.values.insert(entry, Value { value, kind: self.kind, note: self.note.clone(), error: 0.0 });
        } else if let Entry::Row(key) = entry {
            let why = if effort::is_spent() {
                "it would take too long"
            } else {
                "the computation does not settle on a possible value"
            };
            self.withhold(key, Decline::NoValue(why));
        }
    }

    /// A value that another writer has admitted. It is exact only if this writer's values are, too.
    pub fn adopt(&mut self, entry: Entry, value: Value) {
        if self.is_open(entry) {
            let notes: Vec<String> = self.note.iter().chain(&value.note).cloned().collect();
            let note = (!notes.is_empty()).then(|| notes.join("; "));
            self.written.values.insert(entry, Value { kind: value.kind.max(self.kind), note, ..value });
        }
    }

    /// The absolute error of what has been written, which a verdict then allows for.
    pub fn state_error(&mut self, entry: Entry, error: f64) {
        if let Some(value) = self.written.values.get_mut(&entry) {
            value.error = value.error.max(error);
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

pub(in crate::laws) fn note_of_absolute_error(error: f64) -> String {
    format!("not right to six digits: it may be off by {:.0e}", rounded_up(error))
}

/// To one digit.
pub(in crate::laws) fn rounded_up(error: f64) -> f64 {
    let unit = 10f64.powf(error.log10().floor());
    lattice::multiple(error, unit).unwrap_or((error / unit).ceil()) * unit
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
