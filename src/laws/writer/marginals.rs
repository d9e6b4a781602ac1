//! From a whole distribution to the rows and the curve that are asked of it.

use std::cell::LazyCell;

use super::rows::{Entry, RowWriter, note_of_absolute_error};
use crate::laws::decline::Decline;
use crate::laws::marginal::Marginal;
use crate::laws::statistics;
use crate::model::{Key, Statistic, Subject};
use crate::numerics::effort;
use crate::numerics::inversion::FINE;
use crate::table::Kind;

/// About the nanoseconds that one row may take, and all rows of one pmf.
const ROW_EFFORT: f64 = 3e9;
const PMF_EFFORT: f64 = 2.0 * ROW_EFFORT;
/// The relative error that an exact value may have without a note.
const EXACT_TOLERANCE: f64 = 1e-6;
/// One less a cdf has two digits left here.
const THINNEST_TAIL: f64 = 100.0 * FINE;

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
        if let Some(tail) = marginal.tail.as_ref().and_then(|tail| within(ROW_EFFORT, || tail(x))) {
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
        self.state_error(Entry::Row(key), error);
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

fn within<T>(allowance: f64, work: impl FnOnce() -> T) -> T {
    let (result, _) = effort::within(allowance, work);
    result
}
