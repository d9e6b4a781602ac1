//! Where laws that are fed with simulated data put their predictions.

use super::verdict::Claim;
use crate::laws::Grids;
use crate::model::{Key, Model, Statistic, Subject};
use crate::sim::{Estimates, replicates_in};
use crate::stats::{Replicates, Slots};
use crate::table::{Kind, LawUse};

const FORCED: &str = "forced: the law's assumptions do not hold here";
/// A predicted count keeps at least this many probabilities, for the comparison of whole distributions.
const CURVE_LENGTH: usize = 48;

/// A law's name, its subject and its source.
#[derive(Debug, Clone, Copy)]
pub(super) struct Named(pub &'static str, pub &'static str, pub &'static str);

/// Whether a law holds for a model.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Holds,
    /// It is of interest as an approximation, for this reason.
    Near(&'static str),
    /// It needs this, and is applied only when forced.
    Fails(&'static str),
}

impl Standing {
    pub fn needs(self, holds: bool, what: &'static str) -> Self {
        if holds || matches!(self, Self::Fails(_)) { self } else { Self::Fails(what) }
    }

    pub fn is_applied(self, force: bool) -> bool {
        force || !matches!(self, Self::Fails(_))
    }
}

/// A count that a watcher predicts, and where its sums lie among the watcher's.
#[derive(Debug, Clone, Copy)]
pub(super) struct PredictedCount {
    pub slots: Slots,
    pub standing: Standing,
}

impl PredictedCount {
    /// Takes the next slots after `width`, if the law is to be applied.
    pub fn reserve(model: &Model, standing: Standing, force: bool, width: &mut usize) -> Option<Self> {
        let probabilities = model.observe.pmf_to.map_or(0, |last| last + 1).max(CURVE_LENGTH);
        let slots = Slots { first: *width, order: model.observe.order(), probabilities, quantiles: 0 };
        standing.is_applied(force).then(|| (*width = slots.end(), Self { slots, standing }).1)
    }
}

pub(super) struct Predictions<'a> {
    pub model: &'a Model,
    force: bool,
    pub claims: Vec<Claim>,
    pub curves: Vec<(Subject, &'static str, Kind, Vec<Option<f64>>)>,
    pub uses: Vec<LawUse>,
}

impl<'a> Predictions<'a> {
    pub fn new(model: &'a Model, force: bool) -> Self {
        Self { model, force, claims: Vec::new(), curves: Vec::new(), uses: Vec::new() }
    }

    /// Lists a law as considered. It counts as used once it has given a row.
    pub fn consider(&mut self, law: Named, standing: Standing) -> bool {
        let reason = match standing {
            Standing::Fails(what) if !self.force => format!("it needs {what}"),
            _ => "it links no two of the quantities that were measured".into(),
        };
        if self.uses.iter().all(|used| used.method != law.0) {
            self.uses.push(LawUse {
                method: law.0.into(),
                system: law.1.into(),
                source: law.2.into(),
                declined: Some(reason),
            });
        }
        standing.is_applied(self.force)
    }

    pub fn mark_used(&mut self, law: Named) {
        self.uses.iter_mut().filter(|used| used.method == law.0).for_each(|used| used.declined = None);
    }

    /// Keeps a prediction that has a simulated partner.
    pub fn add(
        &mut self,
        estimates: &Estimates,
        law: Named,
        standing: Standing,
        key: Key,
        predicted: Option<Replicates>,
    ) -> Option<&mut Claim> {
        let applied =
            self.consider(law, standing) && estimates.measured.contains_key(&key) && !self.model.is_void(key.0);
        let replicates = predicted
            .filter(|predicted| applied && predicted.value.is_finite() && predicted.estimate().error.is_finite())?;
        let (kind, note) = match standing {
            Standing::Holds => (Kind::Law, None),
            Standing::Near(why) => (Kind::Approximation, Some(why.into())),
            Standing::Fails(_) => (Kind::Approximation, Some(FORCED.into())),
        };
        self.mark_used(law);
        self.claims.push(Claim {
            key,
            method: law.0,
            kind,
            value: replicates.value,
            note,
            replicates: Some(replicates),
            partner: None,
        });
        self.claims.last_mut()
    }

    /// Every statistic of a predicted count, but its mean where that is the same as counting the path.
    pub fn add_count(
        &mut self,
        estimates: &Estimates,
        grids: &Grids,
        law: Named,
        subject: Subject,
        count: PredictedCount,
    ) {
        let slots = Slots { first: estimates.watched + count.slots.first, ..count.slots };
        let predicted = |statistic| replicates_in(&estimates.groups, slots, statistic, 1.0);
        let before = self.claims.len();
        for statistic in self
            .model
            .statistics(subject)
            .into_iter()
            .filter(|statistic| subject.time.is_none() || statistic.order() != 1)
        {
            self.add(estimates, law, count.standing, (subject, statistic), predicted(statistic));
        }
        let Some((grid, claim)) = grids.get(&subject).zip(self.claims.get(before)) else { return };
        let pmf: Vec<f64> =
            (0..slots.probabilities).map_while(|count| Some(predicted(Statistic::Pmf(count))?.value)).collect();
        let cdf = crate::numerics::moments::running_sums(&pmf);
        if cdf.last().is_some_and(|&reached| reached > 0.95) {
            self.curves.push((
                subject,
                law.0,
                claim.kind,
                grid.iter().map(|&count| cdf.get(count as usize).copied()).collect(),
            ));
        }
    }
}

/// The ratio of two of a watcher's sums.
pub(super) fn watched_ratio(estimates: &Estimates, sum: usize, weight: usize) -> Replicates {
    Replicates::new(&estimates.groups, [estimates.watched + sum, estimates.watched + weight], |[sum, weight]| {
        sum / weight
    })
}

/// The sum of several predictions, if all are there.
pub(super) fn total(parts: impl IntoIterator<Item = Option<Replicates>>) -> Option<Replicates> {
    parts.into_iter().reduce(|sum, part| Some(sum?.zip(&part?, |a, b| a + b)))?
}
