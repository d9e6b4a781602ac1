//! Simulated moments to predict from, and predictions of spread.

use crate::check::law::GatedLaw;
use crate::check::predictions::Predictions;
use crate::model::{Statistic, Subject};
use crate::stats::Jackknife;
use crate::table::Metric;

/// Tail indices cost the square of the number of classes, so with more than this none is worked out.
const MOST_CLASSES_FOR_TAILS: usize = 64;

impl Predictions<'_> {
    pub(super) fn simulated_mean(&self, metric: Metric, group: Option<usize>) -> Option<Jackknife> {
        self.simulated_moment(Subject::of(metric).for_class(group), 1)
    }

    /// A raw moment, unless the tail is too heavy for its interval to be relied on.
    pub(super) fn simulated_moment(&self, subject: Subject, order: usize) -> Option<Jackknife> {
        let model = self.model;
        let may_be_heavy = model.classes.len() <= MOST_CLASSES_FOR_TAILS && model.has_heavy_tail();
        let is_reliable = !may_be_heavy || (2 * order + 1) as f64 <= model.tail_index(subject);
        if !is_reliable {
            return None;
        }

        let simulated = |statistic| self.estimates.jackknife((subject, statistic));
        match order {
            1 => simulated(Statistic::Mean),
            2 => {
                let variance = simulated(Statistic::Variance)?;
                let mean = simulated(Statistic::Mean)?;
                Some(variance.zip(&mean, |variance, mean| variance + mean * mean))
            }
            _ => simulated(Statistic::Moment(order)),
        }
    }

    /// The variance and the second moment, if the first two moments are both predicted.
    pub(super) fn add_spread(
        &mut self,
        law: GatedLaw,
        subject: Subject,
        first: Option<Jackknife>,
        second: Option<Jackknife>,
    ) {
        self.consider(law);
        let (Some(first), Some(second)) = (first, second) else { return };
        let variance = second.zip(&first, |second, first| second - first * first);
        self.add(law, (subject, Statistic::Variance), Some(variance));
        self.add(law, (subject, Statistic::Moment(2)), Some(second));
    }
}
