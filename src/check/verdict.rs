//! Whether the simulation contradicts a claim.
//!
//! All exact and law rows of a run form one family. Bonferroni's bound holds however they depend on each other;
//! half of the promised false-alarm rate is kept back for the error of the normal approximation.

use crate::laws::Value;
use crate::model::{Key, Model, Statistic};
use crate::sim::{Estimates, Measured};
use crate::stats::{Estimate, Replicates, student_quantile};
use crate::table::{Kind, Row, Verdict};

const FAMILY_FALSE_ALARM: f64 = 0.005;
/// A law sees only a sample of the customers, so one rare event weighs more in it.
const LAW_COARSENESS: f64 = 30.0;
/// Half a bin of the histogram, within which a simulated quantile is not known.
const BIN_REACH: f64 = 0.004;

pub(super) struct Claim {
    pub key: Key,
    pub method: &'static str,
    pub kind: Kind,
    pub value: f64,
    pub note: Option<String>,
    /// For a claim that itself rests on the simulation.
    pub replicates: Option<Replicates>,
    /// What it is compared with, where that is not an ordinary simulated row.
    pub partner: Option<Replicates>,
}

impl Claim {
    pub fn of_formula(key: Key, method: &'static str, value: &Value) -> Self {
        Self {
            key,
            method,
            kind: value.kind,
            value: value.value,
            note: value.note.clone(),
            replicates: None,
            partner: None,
        }
    }

    pub fn row(&self, model: &Model) -> Row {
        Row { note: self.note.clone(), ..model.row(self.key, self.kind, self.method, self.value) }
    }
}

pub(super) struct Judge<'a> {
    model: &'a Model,
    estimates: &'a Estimates,
    /// In standard errors: the 95 % point, and the family's.
    usual: f64,
    critical: f64,
    scale: f64,
}

impl<'a> Judge<'a> {
    pub fn new(model: &'a Model, estimates: &'a Estimates, claims: &[Claim], runs: usize) -> Self {
        let tested = claims
            .iter()
            .filter(|claim| claim.kind != Kind::Approximation && estimates.measured.contains_key(&claim.key));
        let quantile = |tail| student_quantile(tail, estimates.groups.len());
        let critical = quantile(FAMILY_FALSE_ALARM / (2 * runs * tested.count().max(1)) as f64);
        Self { model, estimates, usual: quantile(0.025), critical, scale: model.time_scale() }
    }

    pub fn row(&self, claim: &Claim) -> Row {
        let mut row = claim.row(self.model);
        row.half_width = claim
            .replicates
            .as_ref()
            .map(|replicates| self.usual * replicates.estimate().error)
            .filter(|width| width.is_finite());
        let Some(measured) = self.estimates.measured.get(&claim.key) else { return row };
        row.efficiency = Some(claim.value / measured.estimate.value).filter(|ratio| ratio.is_finite());
        let differs = match claim.key.1 {
            Statistic::Quantile(index) => self.quantile_differs(claim, measured, self.model.observe.quantiles[index]),
            _ => self.differs(claim, measured),
        };
        row.verdict = match measured.doubt {
            // A simulation that doubts itself cannot convict an exact formula.
            Some(_) if claim.kind != Kind::Approximation && (differs || measured.half_width.is_none()) => {
                row.add_note("not judged, since the simulated interval is not reliable");
                None
            }
            _ => Some(if differs { Verdict::Differs } else { Verdict::Agrees }),
        };
        row
    }

    fn differs(&self, claim: &Claim, measured: &Measured) -> bool {
        let ((subject, statistic), direct) = (claim.key, measured.estimate);
        let bounded = subject.is_bounded(statistic);
        let resolution = measured.resolution * if bounded { 1.0 } else { 8f64.powi(statistic.order() as i32) };
        let partner = || claim.partner.clone().or_else(|| self.estimates.replicates(claim.key));
        let pair = claim
            .replicates
            .as_ref()
            .and_then(|own| Some((own.estimate(), partner()?.zip(own, |direct, own| direct - own).estimate())));
        let gap = pair.map_or(Estimate { value: direct.value - claim.value, ..direct }, |pair| pair.1);
        let mut variance = gap.error.powi(2) + unseen_variance(direct, claim.value, resolution, bounded);
        variance +=
            pair.map_or(0.0, |(own, _)| unseen_variance(own, direct.value, LAW_COARSENESS * resolution, bounded));
        // A skewed mean falls short of the truth, on its short side, far more often than Student's law says (Johnson 1978).
        let skew = (-gap.skew * gap.value.signum()).max(0.0);
        let critical = self.critical + skew * (2.0 * self.critical.powi(2) + 1.0) / (6.0 * (gap.groups as f64).sqrt());
        let size = claim.value.abs().max(if bounded || subject.metric.is_count() {
            1.0
        } else {
            self.scale.powi(statistic.order() as i32)
        });
        // The solvers' own tolerance; and, where no chance hides them, the customers cut off at the ends of a run.
        let effort = self.estimates.effort;
        let ends = if self.model.is_transient() || gap.error > size / effort.customers as f64 {
            0.0
        } else {
            8.0 * effort.batches() as f64 / effort.customers as f64
        };
        gap.value.abs()
            > critical * variance.sqrt() + size * (if self.model.is_transient() { 2e-5 } else { 1e-6 } + ends)
    }

    /// A quantile is judged by the simulated probability of lying below it.
    fn quantile_differs(&self, claim: &Claim, measured: &Measured, probability: f64) -> bool {
        let (subject, Some(pooled)) = (claim.key.0, self.estimates.distributions.get(&claim.key.0)) else {
            return false;
        };
        let point = claim.value / self.estimates.unit(subject.metric);
        let (low, high) = if subject.metric.is_count() {
            (point - 1.0, point)
        } else {
            (point * (1.0 - BIN_REACH) - 1.0, point * (1.0 + BIN_REACH) + 1.0)
        };
        let seen = probability.max(pooled.cdf(low)).min(pooled.cdf(high));
        let error = measured.estimate.error.max((probability.min(1.0 - probability) * measured.resolution).sqrt());
        (seen - probability).abs()
            > 1.25 * self.critical * error
                + 1e-4 * probability.min(1.0 - probability)
                + self.critical * measured.resolution
    }
}

/// The variance that an estimate lacks if the truth is `claimed`. A run that misses its rare events
/// underestimates both its mean and its spread.
fn unseen_variance(own: Estimate, claimed: f64, resolution: f64, bounded: bool) -> f64 {
    let (seen, claimed) =
        if bounded && own.value > 0.5 { (1.0 - own.value, 1.0 - claimed) } else { (own.value, claimed) };
    if claimed <= seen || claimed <= 0.0 {
        return 0.0;
    }
    // The error may grow in proportion; but many missing events, each of ordinary size, cannot be explained away.
    let as_events = (claimed * resolution).max(if seen > 0.0 { 4.0 * own.error.powi(2) * claimed / seen } else { 0.0 });
    let in_proportion =
        if seen > 1e-13 * claimed && own.error > 0.0 { (own.error * claimed / seen).powi(2) } else { f64::INFINITY };
    (as_events.min(in_proportion) - own.error.powi(2)).max(0.0)
}
