//! The sums that the laws on paths collect, each in a slot of a row that every group of replicas fills.
//!
//! Saved parts hold these rows, so a slot must never move.

use super::law::GatedLaw;
use crate::model::{Model, Statistic};
use crate::sim::{Estimates, jackknife_in};
use crate::stats::{Jackknife, Slots};

/// A predicted count keeps at least this many probabilities, for the comparison of whole distributions.
const CURVE_LENGTH: usize = 48;

/// Hands out the slots of a row, in order.
#[derive(Default)]
pub(super) struct SlotAllocator {
    width: usize,
}

impl SlotAllocator {
    pub fn width(&self) -> usize {
        self.width
    }

    /// The first of `count` slots.
    pub fn take(&mut self, count: usize) -> usize {
        let first = self.width;
        self.width += count;
        first
    }

    /// The slots of a count's distribution, if the law is to be applied.
    pub fn take_count(&mut self, model: &Model, law: GatedLaw, force: bool) -> Option<PredictedCount> {
        if !law.is_applied(force) {
            return None;
        }
        let asked = model.observe.pmf_to.map_or(0, |last| last + 1);
        let probabilities = asked.max(CURVE_LENGTH);
        let tails = model.observe.tail_at.len();
        let slots = Slots { first: self.width, order: model.observe.order(), probabilities, quantiles: 0, tails };
        self.width = slots.end();
        Some(PredictedCount { slots, law })
    }
}

/// A count whose distribution a law predicts.
#[derive(Debug, Clone, Copy)]
pub(super) struct PredictedCount {
    pub slots: Slots,
    pub law: GatedLaw,
}

impl PredictedCount {
    pub fn statistic(&self, estimates: &Estimates, statistic: Statistic) -> Option<Jackknife> {
        let slots = Slots { first: estimates.first_monitored + self.slots.first, ..self.slots };
        jackknife_in(&estimates.groups, slots, statistic, 1.0)
    }
}

/// The ratio of the sums in two slots.
pub(super) fn ratio(estimates: &Estimates, sum: usize, weight: usize) -> Jackknife {
    let slots = [estimates.first_monitored + sum, estimates.first_monitored + weight];
    Jackknife::new(&estimates.groups, slots, |[sum, weight]| sum / weight)
}

pub(super) fn plus(left: &Jackknife, right: &Jackknife) -> Jackknife {
    left.zip(right, |left, right| left + right)
}

/// The sum of one or more terms, if none is missing.
pub(super) fn total(terms: impl IntoIterator<Item = Option<Jackknife>>) -> Option<Jackknife> {
    let mut terms = terms.into_iter();
    let mut sum = terms.next()??;
    for term in terms {
        sum = plus(&sum, &term?);
    }
    Some(sum)
}
