//! Whether the simulation contradicts a claim.
//!
//! All exact and law rows of a run form one family. Bonferroni's bound holds however they depend on each other;
//! half of the promised false-alarm rate is kept back for the error of the normal approximation.

use super::claim::Claim;
use crate::model::{Key, Model, Statistic};
use crate::sim::{Doubt, Estimates, Measured};
use crate::stats::{Estimate, student_quantile};
use crate::table::{Kind, Row, Verdict};

const FAMILY_FALSE_ALARM: f64 = 0.005;
/// What a 95 % interval leaves out on each side.
const INTERVAL_TAIL: f64 = 0.025;
/// A rare event that a run has missed is taken to be this many times the usual size.
const RARE_EVENT_SIZE: f64 = 8.0;
/// A law sees only a sample of the customers, so one rare event weighs more in it.
const LAW_COARSENESS: f64 = 30.0;
/// The relative errors that solvers are allowed.
const STEADY_TOLERANCE: f64 = 1e-6;
const TRANSIENT_TOLERANCE: f64 = 2e-5;
/// The same for the chance of a rare event, and the absolute error that rounding may leave in it.
const RARE_TOLERANCE: f64 = 1e-4;
const LEAST_PROBABILITY: f64 = 1e-15;
/// How many customers may be cut off at the ends of a batch.
const CUSTOMERS_CUT_OFF: f64 = 8.0;
/// Half a bin of the histogram. A simulated quantile is known no better, and at the edge of a law only to a whole bin.
const BIN_REACH: f64 = 0.004;
/// Widens the error of the cdf at a quantile, which is itself known only roughly.
const QUANTILE_ERROR_MARGIN: f64 = 1.25;
/// The relative error allowed in the probability beyond a solver's quantile.
const QUANTILE_TOLERANCE: f64 = 1e-4;

pub(super) struct Judge<'a> {
    model: &'a Model,
    estimates: &'a Estimates,
    /// The half-width of a 95 % interval, in standard errors.
    interval: f64,
    /// The critical value of the family's tests, in standard errors.
    critical: f64,
    time_scale: f64,
}

impl<'a> Judge<'a> {
    /// The family holds `runs` runs, each with about as many claims as this one.
    pub fn new(model: &'a Model, estimates: &'a Estimates, claims: &[Claim], runs: usize) -> Self {
        let is_tested =
            |claim: &&Claim| claim.kind != Kind::Approximation && estimates.measured.contains_key(&claim.key);
        let controlled = estimates.measured.values().filter(|measured| measured.plain.is_some()).count();
        let tests = runs * (claims.iter().filter(is_tested).count() + 2 * controlled).max(1);
        let groups = estimates.groups.len();
        Self {
            model,
            estimates,
            interval: student_quantile(INTERVAL_TAIL, groups),
            critical: student_quantile(FAMILY_FALSE_ALARM / (2 * tests) as f64, groups),
            time_scale: model.time_scale(),
        }
    }

    /// The claim's row, with its efficiency and verdict if the simulation has measured the same thing.
    pub fn row(&self, claim: &Claim) -> Row {
        let mut row = claim.row(self.model);
        if let Some(jackknife) = &claim.jackknife {
            row.half_width = finite(self.interval * jackknife.estimate().error);
        }
        let Some(measured) = self.estimates.measured.get(&claim.key) else { return row };
        row.efficiency = finite(claim.value / measured.estimate.value);

        // A law is fed with the paths as they are, and so is set beside what they give.
        let measured = if claim.jackknife.is_some() { measured.uncontrolled() } else { measured };
        self.judge(&mut row, claim, measured);
        if let Some(plain) = measured.plain.as_deref().filter(|plain| plain.doubt.is_none())
            && claim.kind == Kind::Exact
            && self.differs(claim, plain)
        {
            row.verdict = Some(Verdict::Differs);
        }
        row
    }

    /// The estimate without controls, if there are any. It must agree with the controlled one, and they must be sound.
    pub fn plain_row(&self, key: Key, measured: &Measured) -> Option<Row> {
        let plain = measured.plain.as_deref()?;
        let mut row = Row { kind: Kind::Law, method: Row::PLAIN.into(), ..plain.row(self.model, key) };
        row.efficiency = finite(plain.estimate.value / measured.estimate.value);
        self.judge(&mut row, &Claim::new(key, Row::PLAIN, Kind::Law, measured.estimate.value), plain);
        if let Some(fault) = &self.estimates.faulty_control {
            row.verdict = Some(Verdict::Differs);
            row.add_note(fault);
        }
        Some(row)
    }

    fn judge(&self, row: &mut Row, claim: &Claim, measured: &Measured) {
        let differs = match claim.key {
            (_, Statistic::Quantile(index)) => self.quantile_differs(claim, measured, index),
            _ => self.differs(claim, measured),
        };
        // A simulation that doubts itself cannot convict an exact formula.
        let is_doubtful = measured.doubt.is_some() && claim.kind != Kind::Approximation;
        let says_nothing = measured.half_width.is_none() || measured.doubt.is_some_and(Doubt::rules_out_a_verdict);
        if says_nothing || (is_doubtful && differs) {
            row.add_note("not judged, since the simulated interval is not reliable");
        } else {
            row.verdict = Some(if differs { Verdict::Differs } else { Verdict::Agrees });
        }
    }

    fn differs(&self, claim: &Claim, measured: &Measured) -> bool {
        let (subject, statistic) = claim.key;
        let direct = measured.estimate;
        let is_bounded = subject.is_bounded(statistic);
        let event_size = if is_bounded { 1.0 } else { RARE_EVENT_SIZE.powi(statistic.order() as i32) };
        let resolution = measured.resolution * event_size;

        let paired = self.paired(claim);
        let gap = match &paired {
            Some(paired) => paired.gap,
            None => Estimate { value: direct.value - claim.value, ..direct },
        };
        let mut variance = gap.error.powi(2) + unseen_variance(direct, claim.value, resolution, is_bounded);
        if let Some(paired) = &paired {
            variance += unseen_variance(paired.predicted, direct.value, LAW_COARSENESS * resolution, is_bounded);
        }
        let by_chance = self.critical_for(gap) * variance.sqrt() + self.critical.powi(2) * measured.curvature;
        let tolerance = if measured.is_rare {
            RARE_TOLERANCE * claim.value + LEAST_PROBABILITY
        } else {
            self.tolerance(claim, gap)
        };
        gap.value.abs() > by_chance + measured.systematic + tolerance + claim.error
    }

    /// A law and its direct estimate come from the same paths, so their gap is taken group by group.
    fn paired(&self, claim: &Claim) -> Option<Paired> {
        let predicted = claim.jackknife.as_ref()?;
        let direct = claim.partner.clone().or_else(|| self.estimates.jackknife(claim.key))?;
        let gap = direct.zip(predicted, |direct, predicted| direct - predicted);
        Some(Paired { predicted: predicted.estimate(), gap: gap.estimate() })
    }

    /// A skewed mean falls short of the truth, on its short side, far more often than Student's law says
    /// (Johnson 1978).
    fn critical_for(&self, gap: Estimate) -> f64 {
        let skew = (-gap.skew * gap.value.signum()).max(0.0);
        self.critical + skew * (2.0 * self.critical.powi(2) + 1.0) / (6.0 * (gap.groups as f64).sqrt())
    }

    /// The solvers' own tolerance; and, where no chance hides them, the customers cut off at the ends of a run.
    fn tolerance(&self, claim: &Claim, gap: Estimate) -> f64 {
        let (subject, statistic) = claim.key;
        let size = claim.value.abs().max(subject.usual_size(statistic, self.time_scale));
        if self.model.is_transient() {
            return size * TRANSIENT_TOLERANCE;
        }

        let length = self.estimates.length;
        let customers = length.customers as f64;
        let chance_hides_ends = gap.error > size / customers;
        let ends = if chance_hides_ends { 0.0 } else { CUSTOMERS_CUT_OFF * length.batches() as f64 / customers };
        size * (STEADY_TOLERANCE + ends)
    }

    /// A quantile is judged by the simulated probability of lying below it.
    fn quantile_differs(&self, claim: &Claim, measured: &Measured, index: usize) -> bool {
        let (subject, _) = claim.key;
        let Some(simulated) = self.estimates.distributions.get(&subject) else { return false };
        let probability = self.model.observe.quantiles[index];

        let point = claim.value / self.estimates.unit(subject.metric);
        let (low, high) = if subject.metric.is_count() {
            (point - 1.0, point)
        } else {
            let within_bin = (BIN_REACH * point).max(simulated.blur_at(point).in_value);
            let reach = within_bin.max(self.estimates.finest_bin) + 1.0;
            (point - reach, point + reach)
        };
        let nearest_seen = probability.max(simulated.cdf(low)).min(simulated.cdf(high));

        let tail = probability.min(1.0 - probability);
        let error = measured.estimate.error.max((tail * measured.resolution).sqrt());
        let allowed = QUANTILE_ERROR_MARGIN * self.critical * error
            + QUANTILE_TOLERANCE * tail
            + self.critical * measured.resolution
            + measured.systematic;
        (nearest_seen - probability).abs() > allowed
    }
}

struct Paired {
    predicted: Estimate,
    /// The direct estimate less the predicted one.
    gap: Estimate,
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

/// The variance that an estimate lacks if the truth is `claimed`. A run that misses its rare events
/// underestimates both its mean and its spread.
fn unseen_variance(own: Estimate, claimed: f64, resolution: f64, is_bounded: bool) -> f64 {
    /// A missed event may be this many times as large as those that were seen.
    const MISSED_EVENT_SIZE: f64 = 4.0;
    /// Below this share of the claim, what was seen is rounding.
    const NEGLIGIBLE: f64 = 1e-13;

    // Of a probability near 1, the rare event is its complement.
    let rare_side = |value: f64| if is_bounded && own.value > 0.5 { 1.0 - value } else { value };
    let seen = rare_side(own.value);
    let claimed = rare_side(claimed);
    if claimed <= seen || claimed <= 0.0 {
        return 0.0;
    }

    // The error may grow in proportion; but many missing events, each of ordinary size, cannot be explained away.
    let like_those_seen = if seen > 0.0 { MISSED_EVENT_SIZE * own.error.powi(2) * claimed / seen } else { 0.0 };
    let as_events = (claimed * resolution).max(like_those_seen);
    let can_scale = seen > NEGLIGIBLE * claimed && own.error > 0.0;
    let in_proportion = if can_scale { (own.error * claimed / seen).powi(2) } else { f64::INFINITY };
    (as_events.min(in_proportion) - own.error.powi(2)).max(0.0)
}
