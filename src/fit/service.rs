//! The service law of one class: several families by maximum likelihood, ranked by Schwarz's criterion.

use super::candidates::{Candidate, DurationSample, FAMILIES};
use super::goodness::distance_by_chance;
use super::request::choice;
use crate::error::{Error, Result};
use crate::logs::remarks::Remarks;
use crate::words::{counted, number, rounded};

/// Fewer durations than this get a warning.
const ENOUGH_DURATIONS: usize = 30;
/// Durations with a smaller scv are taken as fixed.
const LEAST_SCV: f64 = 1e-5;

/// A law fits poorly if its Kolmogorov distance passes that of chance by this much.
const LARGE_DISTANCE: f64 = 0.08;
/// It also does if its mean misses the sample's by this share, and this many standard errors on top.
const LARGE_ERROR_OF_MEAN: f64 = 0.05;
const STANDARD_ERRORS: f64 = 3.0;

pub(super) struct ServiceFit {
    pub chosen: Candidate,
    /// The best phase-type law, if the chosen one is none.
    pub phase_type: Option<Candidate>,
}

struct RankedCandidate {
    candidate: Candidate,
    bic: f64,
}

/// `family` is the one that the user asks for. `label` names the class at the start of a sentence.
pub(super) fn fit(durations: &[f64], family: Option<&str>, label: &str, remarks: &mut Remarks) -> Result<ServiceFit> {
    let wanted = choice("family", family, &FAMILIES.map(|family| (family, family)))?;
    let sample = described_sample(durations, label, remarks)?;
    if sample.scv < LEAST_SCV && wanted.is_none() {
        return Ok(ServiceFit { chosen: Candidate::deterministic(sample.mean), phase_type: None });
    }

    let ranking = rank(&sample);
    tabulate(&ranking, &sample, remarks);
    let mut candidates: Vec<Candidate> = ranking.into_iter().map(|ranked| ranked.candidate).collect();

    let is_wanted = |candidate: &Candidate| wanted.is_none_or(|family| candidate.family == family);
    let Some(place) = candidates.iter().position(is_wanted) else {
        let scv = rounded(sample.scv, 3);
        return Err(Error::input(format!("{label}that family cannot have an scv of {scv}; leave `--family` out")));
    };
    let chosen = candidates.remove(place);
    if fits_poorly(&chosen, &sample) {
        remarks.warn(format!(
            "{label}the {} law fits the durations poorly; `dist = \"empirical\"` with `file` and `column` takes them \
             as they are",
            chosen.family
        ));
    }

    let phase_type = if is_phase_type(&chosen) { None } else { candidates.into_iter().find(is_phase_type) };
    Ok(ServiceFit { chosen, phase_type })
}

fn described_sample(durations: &[f64], label: &str, remarks: &mut Remarks) -> Result<DurationSample> {
    if durations.is_empty() {
        return Err(Error::input(format!(
            "{label}no row has a positive duration; name another column with `--service`, or give `--mean-service`"
        )));
    }

    let sample = DurationSample::new(durations);
    let count = counted(durations.len(), "duration");
    remarks.note(format!("{label}{count} of mean {} and scv {}.", number(sample.mean), rounded(sample.scv, 3)));
    if durations.len() < ENOUGH_DURATIONS {
        remarks.warn(format!("{label}so few durations say little about their law"));
    }
    Ok(sample)
}

/// The best first.
fn rank(sample: &DurationSample) -> Vec<RankedCandidate> {
    let mut ranking = Vec::new();
    for candidate in sample.candidates() {
        let bic = sample.bic(&candidate);
        if bic.is_finite() {
            ranking.push(RankedCandidate { candidate, bic });
        }
    }
    ranking.sort_by(|a, b| a.bic.total_cmp(&b.bic));
    ranking
}

fn tabulate(ranking: &[RankedCandidate], sample: &DurationSample, remarks: &mut Remarks) {
    remarks.note(format!("  {:<18}{:>10}{:>10}{:>16}{:>14}", "family", "mean", "scv", "BIC over best", "cdf distance"));
    for ranked in ranking {
        let law = &ranked.candidate.law;
        remarks.note(format!(
            "  {:<18}{:>10}{:>10}{:>16.1}{:>14.3}",
            law.name(),
            number(law.mean()),
            rounded(law.scv(), 3),
            ranked.bic - ranking[0].bic,
            sample.distance_from(law)
        ));
    }
}

fn fits_poorly(candidate: &Candidate, sample: &DurationSample) -> bool {
    let lies_far = sample.distance_from(&candidate.law) > LARGE_DISTANCE + distance_by_chance(sample.size);

    let error_of_mean = (candidate.law.mean() / sample.mean - 1.0).abs();
    let standard_error = (sample.scv / sample.size).sqrt();
    lies_far || error_of_mean > LARGE_ERROR_OF_MEAN + STANDARD_ERRORS * standard_error
}

fn is_phase_type(candidate: &Candidate) -> bool {
    candidate.law.phase_type().is_some()
}
