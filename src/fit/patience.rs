//! How long the customers of one class are willing to wait.
//!
//! One who gives up shows its patience. One who is served shows only that its patience was longer than its wait, so the
//! likelihood takes the density for the first and the survival function for the second.

use super::candidates::Candidate;
use super::durations::DurationSample;
use crate::dist::Dist;
use crate::logs::remarks::Remarks;
use crate::logs::{Customers, Outcome};
use crate::numerics::minimum::place_of_minimum;
use crate::numerics::roots;
use crate::words::{count, number, rounded};

/// Fewer who give up say too little for more than an exponential law, and get a warning.
const ENOUGH_ABANDONMENTS: f64 = 30.0;
/// The logarithms of the scvs that are tried, and how far that of the mean may lie from the exponential law's.
const LOG_SCVS: std::ops::Range<f64> = -6.0..6.0;
const LOG_MEANS_SEARCHED: f64 = 8.0;
/// A law is worth a warning if its survival function is this far from the data's, beyond chance.
const LARGE_DISTANCE: f64 = 0.1;
/// The data's own curve is trusted while so many still wait.
const LEAST_AT_RISK: f64 = 50.0;

pub(super) struct PatienceFit {
    pub chosen: Candidate,
    /// Times, each with the share that would still wait then (Kaplan and Meier 1958).
    pub survival: Vec<(f64, f64)>,
}

struct Waits {
    ended: DurationSample,
    cut_short: DurationSample,
}

/// `None` if nobody gives up, or the log does not show enough.
pub(super) fn fit(customers: &Customers, class: u8, label: &str, remarks: &mut Remarks) -> Option<PatienceFit> {
    let rows_with = |outcome| customers.rows_of(Some(class)).filter(move |&row| customers.outcomes[row] == outcome);
    let gave_up = rows_with(Outcome::Abandoned).count();
    if gave_up == 0 {
        return None;
    }
    let waits_of = |outcome| rows_with(outcome).map(|row| customers.wait(row));
    let least = customers.grain_of_lengths / 4.0;
    let waits = Waits {
        ended: DurationSample::new(
            waits_of(Outcome::Abandoned)
                .filter(|wait| !wait.is_nan())
                .map(|wait| wait.max(least))
                .filter(|&wait| wait > 0.0),
        ),
        cut_short: DurationSample::new(waits_of(Outcome::Served).filter(|&wait| wait > 0.0)),
    };

    let knows_their_waits = 2.0 * waits.ended.size > gave_up as f64;
    let Some(chosen) = (if knows_their_waits { Some(waits.best_law()) } else { waits.by_share(gave_up as f64) }) else {
        remarks.warn(format!(
            "{label}{} gave up, but the log shows no waits from which to tell their patience, so the scenario serves them \
             all; name the waits with `--wait`",
            count(gave_up)
        ));
        return None;
    };
    remarks.note(format!(
        "{label}{} gave up, {} % of all. Allowing for those served first, their patience is {} with mean {}{}.",
        count(gave_up),
        rounded(100.0 * gave_up as f64 / customers.rows_of(Some(class)).count() as f64, 3),
        chosen.law.name(),
        number(chosen.law.mean()),
        match knows_their_waits {
            false => "; the log has not their waits, so that law is assumed",
            true if chosen.law.mean() > waits.ended.upper_quantile(0.01) =>
                ", which lies beyond the waits that were seen",
            true => "",
        }
    ));

    let survival = if knows_their_waits { waits.kaplan_meier() } else { Vec::new() };
    let allowed = LARGE_DISTANCE + 1.0 / LEAST_AT_RISK.sqrt();
    if (gave_up as f64) < ENOUGH_ABANDONMENTS {
        remarks.warn(format!("{label}so few who gave up say little about patience"));
    } else if survival.iter().any(|&(time, share)| (chosen.law.survival(time) - share).abs() > allowed)
        && chosen.law.fixed().is_none()
    {
        remarks.warn(format!("{label}no law fits the patience well; `--plots` shows where it misses"));
    }
    Some(PatienceFit { chosen, survival })
}

impl Waits {
    fn log_likelihood(&self, law: &Dist) -> f64 {
        self.ended.log_likelihood(law) + self.cut_short.sum_of(|wait| law.survival(wait).max(f64::MIN_POSITIVE).ln())
    }

    /// By Schwarz's criterion, in which only those who gave up count.
    fn best_law(&self) -> Candidate {
        const TIME_LIMIT_SCV: f64 = 1e-4;
        let mean = (self.ended.sum_of(|wait| wait) + self.cut_short.sum_of(|wait| wait)) / self.ended.size;
        let is_time_limit =
            self.ended.scv < TIME_LIMIT_SCV && self.cut_short.upper_quantile(0.0) < 1.01 * self.ended.mean;
        if is_time_limit && self.ended.size > 2.0 {
            return Candidate::deterministic(self.ended.mean);
        }
        let mut candidates = vec![Candidate::exponential(mean)];
        if self.ended.size >= ENOUGH_ABANDONMENTS {
            candidates.extend(self.likeliest("weibull", Dist::weibull, mean));
            candidates.extend(self.likeliest("lognormal", Dist::lognormal, mean));
            candidates.extend(self.likeliest("gamma", Dist::gamma_law, mean));
        }
        let criterion =
            |each: &Candidate| each.parameters * self.ended.size.ln() - 2.0 * self.log_likelihood(&each.law);
        candidates
            .into_iter()
            .min_by(|a, b| criterion(a).total_cmp(&criterion(b)))
            .unwrap_or(Candidate::exponential(mean))
    }

    fn likeliest(&self, family: &'static str, build: fn(f64, f64) -> Dist, near: f64) -> Option<Candidate> {
        let unlikeliness = |log_mean: f64, log_scv: f64| -self.log_likelihood(&build(log_mean.exp(), log_scv.exp()));
        let log_means = self.ended.mean.ln() - 1.0..near.ln() + LOG_MEANS_SEARCHED;
        let best_mean = |log_scv: f64| place_of_minimum(|log_mean| unlikeliness(log_mean, log_scv), log_means.clone());
        let log_scv = place_of_minimum(|log_scv| unlikeliness(best_mean(log_scv), log_scv), LOG_SCVS);
        Candidate::by_moments(family, build, best_mean(log_scv).exp(), log_scv.exp())
    }

    /// One who was served after a wait w stands for e^(w / mean) who would have had that wait.
    fn by_share(&self, gave_up: f64) -> Option<Candidate> {
        let excess = |rate: f64| Some(self.cut_short.sum_of(|wait| (rate * wait).exp_m1()).min(f64::MAX) - gave_up);
        let rate = (self.cut_short.size > 0.0)
            .then(|| roots::crossing_above(&excess, 0.0, 1e-3 / self.cut_short.mean, 1e-9))??;
        Some(Candidate::exponential(1.0 / rate))
    }

    fn kaplan_meier(&self) -> Vec<(f64, f64)> {
        let mut at_risk = self.ended.size + self.cut_short.size;
        let mut served = self.cut_short.pooled.iter().peekable();
        let mut share = 1.0;
        let mut survival = Vec::new();
        for pool in &self.ended.pooled {
            while let Some(earlier) = served.next_if(|earlier| earlier.value < pool.value) {
                at_risk -= earlier.count;
            }
            if at_risk < LEAST_AT_RISK {
                break;
            }
            share *= 1.0 - pool.count / at_risk;
            at_risk -= pool.count;
            survival.push((pool.value, share));
        }
        survival
    }
}
