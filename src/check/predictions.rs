//! Where the laws on paths read the simulation and put their predictions.

use super::claim::{Claim, ClaimedCdf, Claims};
use super::law::{GatedLaw, Reason, Validity};
use super::sums::PredictedCount;
use crate::laws::Grids;
use crate::model::{Key, Model, Statistic, Subject};
use crate::numerics::moments::running_sums;
use crate::sim::Estimates;
use crate::stats::Jackknife;
use crate::table::{Kind, LawUse};

const FORCED: &str = "forced: the law's assumptions do not hold here";
const NOT_POISSON: &str = "exact only if all streams are Poisson";
/// A predicted pmf is cut off, and stands for the whole distribution only if it holds more than this.
const LEAST_MASS_OF_CURVE: f64 = 0.95;

pub(super) struct Predictions<'a> {
    pub model: &'a Model,
    pub estimates: &'a Estimates,
    grids: &'a Grids,
    force: bool,
    claims: Claims,
}

impl<'a> Predictions<'a> {
    pub fn new(model: &'a Model, estimates: &'a Estimates, grids: &'a Grids, force: bool) -> Self {
        Self { model, estimates, grids, force, claims: Claims::default() }
    }

    pub fn into_claims(self) -> Claims {
        self.claims
    }

    /// Lists a law for `--explain`, and says whether it is applied. It counts as used once it has given a row.
    pub fn consider(&mut self, gated: GatedLaw) -> bool {
        let law = gated.law();
        if self.claims.uses.iter().all(|listed| listed.method != law.method) {
            let reason = gated.declined(self.force).unwrap_or(Reason::NothingToLink);
            self.claims.uses.push(LawUse {
                method: law.method.into(),
                system: law.system.into(),
                source: law.source.into(),
                declined: Some(reason.to_string()),
            });
        }
        gated.is_applied(self.force)
    }

    pub fn mark_used(&mut self, gated: GatedLaw) {
        for listed in &mut self.claims.uses {
            if listed.method == gated.law().method {
                listed.declined = None;
            }
        }
    }

    /// Keeps a prediction if the law is applied, and the simulation has measured the same thing.
    pub fn add(&mut self, law: GatedLaw, key: Key, predicted: Option<Jackknife>) -> Option<&mut Claim> {
        let (subject, _) = key;
        let is_on_the_paths = self.estimates.measured.get(&key).is_some_and(|measured| !measured.is_rare);
        if !self.consider(law) || !is_on_the_paths || self.model.is_void(subject) {
            return None;
        }
        let predicted = predicted?;
        if !predicted.value.is_finite() || !predicted.estimate().error.is_finite() {
            return None;
        }

        let (kind, note) = match law.validity() {
            Validity::Exact => (Kind::Law, None),
            Validity::ExactOnlyIfPoisson => (Kind::Approximation, Some(NOT_POISSON.into())),
            Validity::Violated(_) | Validity::Excluded(_) => (Kind::Approximation, Some(FORCED.into())),
        };
        let claim = Claim::new(key, law.law().method, kind, predicted.value);
        self.mark_used(law);
        self.claims.rows.push(Claim { note, jackknife: Some(predicted), ..claim });
        self.claims.rows.last_mut()
    }

    /// Every statistic of a predicted count, and its cdf.
    pub fn add_count(&mut self, subject: Subject, count: PredictedCount) {
        let mut kind_added = None;
        for statistic in self.model.statistics(subject) {
            // Over time the predicted mean is the same as counting the path, and tests nothing.
            if subject.time.is_some() && statistic.order() == 1 {
                continue;
            }
            let predicted = count.statistic(self.estimates, statistic);
            if let Some(claim) = self.add(count.law, (subject, statistic), predicted) {
                kind_added = Some(claim.kind);
            }
        }
        let Some(kind) = kind_added else { return };

        let probability = |value| count.statistic(self.estimates, Statistic::Pmf(value));
        let pmf: Vec<f64> = (0..count.slots.probabilities).map_while(probability).map(|found| found.value).collect();
        let cdf = running_sums(&pmf);
        if cdf.last().is_some_and(|&mass| mass > LEAST_MASS_OF_CURVE) {
            self.add_cdf(count.law, subject, kind, |value| cdf.get(value as usize).copied());
        }
    }

    /// An approximation that comes without an interval.
    pub fn add_approximation(&mut self, law: GatedLaw, key: Key, value: f64, note: &str) {
        if self.consider(law) {
            let claim = Claim::new(key, law.law().method, Kind::Approximation, value);
            self.claims.rows.push(Claim { note: Some(note.into()), ..claim });
        }
    }

    /// A whole cdf, if the subject's distribution is to be compared.
    pub fn add_cdf(&mut self, law: GatedLaw, subject: Subject, kind: Kind, cdf: impl Fn(f64) -> Option<f64>) {
        let Some(grid) = self.grids.get(&subject) else { return };
        if self.consider(law) {
            let values = grid.iter().map(|&point| cdf(point)).collect();
            self.claims.cdfs.push(ClaimedCdf { subject, method: law.law().method, kind, values });
        }
    }
}
