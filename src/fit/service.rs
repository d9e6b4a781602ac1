//! The service law of one class: the best family by Schwarz's criterion that keeps the data's tail, or else a mixture, or
//! the data themselves.

use super::candidates::{Candidate, FAMILIES};
use super::durations::DurationSample;
use super::goodness::distance_by_chance;
use super::mixtures;
use super::request::choice;
use crate::dist::Dist;
use crate::error::{Error, Result};
use crate::logs::remarks::Remarks;
use crate::words::{counted, number, rounded};

/// Fewer durations than this get a warning, and no mixture.
const ENOUGH_DURATIONS: f64 = 30.0;
/// Durations with a smaller scv are taken as fixed.
const LEAST_SCV: f64 = 1e-5;
/// So few values, each so many times on average, are all that the durations can be.
const FEW_VALUES: usize = 8;
const ROWS_FOR_A_VALUE: f64 = 25.0;
const MOST_COMPONENTS: usize = 3;
/// Durations of 0 are taken as rounded if they are no more than this share, and then as this share of the shortest other.
const FEW_ZEROS: f64 = 0.005;
const ZERO_OF_SHORTEST: f64 = 0.25;

/// A law must be within this of the data's cdf, beyond what chance allows.
const LARGE_DISTANCE: f64 = 0.04;
/// It must have the data's quantiles with these shares above them, as far as so many durations lie there.
const TAILS: [f64; 4] = [0.1, 0.01, 0.001, 0.0001];
const LEAST_IN_A_TAIL: f64 = 5.0;
/// These and the second moment may miss by this share, or by this many standard errors.
const TOLERANCE: f64 = 0.1;
const STANDARD_ERRORS: f64 = 3.3;
const SHOWN_TAIL: f64 = 0.01;

pub(super) struct ServiceFit {
    pub chosen: Candidate,
    /// The best phase-type law, if the chosen one is none.
    pub phase_type: Option<Candidate>,
    pub sample: DurationSample,
    /// The share of the durations that are 0 and not in the sample.
    pub share_of_zeros: f64,
}

/// `grain` is the step to which the durations were rounded. `family` is the one that the user asks for, and `label` names
/// the class at the start of a sentence.
pub(super) fn fit(
    durations: impl Iterator<Item = f64> + Clone,
    grain: f64,
    family: Option<&str>,
    label: &str,
    remarks: &mut Remarks,
) -> Result<ServiceFit> {
    let wanted = choice("family", family, &FAMILIES.map(|family| (family, family)))?;
    let zeros = durations.clone().filter(|&duration| duration == 0.0).count();
    let shortest = durations.clone().filter(|&duration| duration > 0.0).fold(f64::INFINITY, f64::min);
    let just_above = durations.clone().filter(|&duration| duration > 0.0 && duration < 1.5 * grain).count();
    let are_rounded = zeros <= 2 * just_above || zeros as f64 <= FEW_ZEROS * durations.clone().count() as f64;
    let unrounded =
        durations.map(|duration| if duration == 0.0 && are_rounded { ZERO_OF_SHORTEST * shortest } else { duration });
    let sample = DurationSample::new(unrounded.filter(|&duration| duration > 0.0));
    describe(&sample, label, remarks)?;

    let (mut chosen, phase_type) = choose(&sample, grain, wanted, label, remarks)?;
    let share_of_zeros = if are_rounded { 0.0 } else { zeros as f64 / (zeros as f64 + sample.size) };
    if share_of_zeros == 0.0 {
        return Ok(ServiceFit { chosen, phase_type, sample, share_of_zeros });
    }
    remarks.warn(format!(
        "{label}the law keeps {} of 0 as services that take no time; if those customers left unserved, say so with \
         `--abandoned` or `--lost`",
        counted(zeros, "duration")
    ));
    chosen = mixtures::mixture(vec![(share_of_zeros, Candidate::deterministic(0.0)), (1.0 - share_of_zeros, chosen)]);
    Ok(ServiceFit { chosen, phase_type: None, sample, share_of_zeros })
}

fn describe(sample: &DurationSample, label: &str, remarks: &mut Remarks) -> Result<()> {
    if sample.pooled.is_empty() {
        return Err(Error::input(format!(
            "{label}no row has a positive duration; name another column with `--service`, or give `--mean-service`"
        )));
    }
    remarks.note(format!(
        "{label}{} of mean {}, scv {} and 0.99-quantile {}.",
        counted(sample.size as usize, "duration"),
        number(sample.mean),
        rounded(sample.scv, 3),
        rounded(sample.upper_quantile(SHOWN_TAIL), 3)
    ));
    if sample.size < ENOUGH_DURATIONS {
        remarks.warn(format!("{label}so few durations say little about their law"));
    }
    Ok(())
}

/// The law, and the best phase-type one if it is none.
fn choose(
    sample: &DurationSample,
    grain: f64,
    wanted: Option<&str>,
    label: &str,
    remarks: &mut Remarks,
) -> Result<(Candidate, Option<Candidate>)> {
    let has_few_values = sample.pooled.len() <= FEW_VALUES && sample.size >= ROWS_FOR_A_VALUE * FEW_VALUES as f64;
    match wanted {
        None if sample.scv < LEAST_SCV => return Ok((Candidate::deterministic(sample.mean), None)),
        None if has_few_values => return Ok((mixtures::data(sample), None)),
        Some("discrete") => return Ok((mixtures::data(sample), None)),
        _ => {}
    }

    let fits = |candidate: &Candidate| keeps_body_and_tail(sample, grain, &candidate.law);
    let mut candidates = sample.candidates();
    for components in 2..=MOST_COMPONENTS {
        let is_needed = wanted.is_none_or(|family| family == "mixture")
            && !candidates.iter().any(|each| fits(each) && wanted.is_none_or(|family| each.family == family));
        candidates.extend(
            (is_needed && sample.size >= ENOUGH_DURATIONS).then(|| mixtures::lognormals(sample, components)).flatten(),
        );
    }
    candidates.retain(|candidate| sample.bic(candidate).is_finite());
    candidates.sort_by(|a, b| sample.bic(a).total_cmp(&sample.bic(b)));
    tabulate(&candidates, sample, fits, remarks);

    let is_chosen = |candidate: &Candidate| wanted.map_or_else(|| fits(candidate), |family| candidate.family == family);
    let chosen = match candidates.iter().position(is_chosen) {
        Some(place) => candidates.remove(place),
        None if wanted.is_some() => {
            let scv = rounded(sample.scv, 3);
            return Err(Error::input(format!(
                "{label}that family cannot be fitted to these durations, of scv {scv}; leave `--family` out"
            )));
        }
        None => {
            remarks.note(format!("{label}No law keeps both their body and their tail, so the scenario draws from the durations themselves."));
            mixtures::data(sample)
        }
    };
    if wanted.is_some() && !fits(&chosen) {
        remarks.warn(format!(
            "{label}the {} law fits the durations poorly; leave `--family` out for one that fits",
            chosen.family
        ));
    }
    let is_phase_type = |candidate: &Candidate| candidate.law.phase_type().is_some();
    let phase_type = if is_phase_type(&chosen) { None } else { candidates.into_iter().find(is_phase_type) };
    Ok((chosen, phase_type))
}

fn tabulate(ranking: &[Candidate], sample: &DurationSample, fits: impl Fn(&Candidate) -> bool, remarks: &mut Remarks) {
    let line = |[family, rest @ ..]: [&str; 6]| {
        format!("  {family:<18}{:>8}{:>15}{:>15}{:>14}{:>6}", rest[0], rest[1], rest[2], rest[3], rest[4])
    };
    remarks.note(line(["family", "scv", "0.99-quantile", "BIC over best", "cdf distance", "fits"]));
    for candidate in ranking {
        let law = &candidate.law;
        let parts = law.parts().len();
        remarks.note(line([
            &if parts > 1 { format!("{parts} lognormal laws") } else { law.name() },
            &rounded(law.scv(), 3),
            &rounded(law.upper_quantile(SHOWN_TAIL), 3),
            &format!("{:.1}", sample.bic(candidate) - sample.bic(&ranking[0])),
            &format!("{:.3}", sample.distance_from(law)),
            if fits(candidate) { "yes" } else { "no" },
        ]));
    }
}

fn keeps_body_and_tail(sample: &DurationSample, grain: f64, law: &Dist) -> bool {
    // Rounding makes steps in the data's cdf, and a smooth one passes through their middles.
    let highest_step = sample
        .pooled
        .iter()
        .map(|pool| (pool.count / sample.size).min(law.survival(pool.value - grain) - law.survival(pool.value + grain)))
        .fold(0.0, f64::max);
    let keeps_body = sample.distance_from(law) <= LARGE_DISTANCE + distance_by_chance(sample.size) + highest_step;

    let keeps_quantile = |share: f64| {
        let quantile = sample.upper_quantile(share);
        let error = STANDARD_ERRORS * (1.0 / (share * sample.size)).sqrt();
        let is_near = (law.upper_quantile(share) - quantile).abs() <= TOLERANCE * quantile + grain;
        is_near || (law.survival(quantile) / share).ln().abs() <= error
    };
    let keeps_tail = TAILS.into_iter().filter(|share| share * sample.size >= LEAST_IN_A_TAIL).all(keeps_quantile);

    // A sample from a long tail mostly falls short of its second moment, so the law's own spread counts there.
    let second = sample.mean_of(|value| (value / sample.mean).powi(2));
    let own = 1.0 + law.scv();
    let fourth = law.moments(4)[4] / sample.mean.powi(4);
    let error = STANDARD_ERRORS * ((fourth - own * own) / sample.size).sqrt();
    let keeps_second_moment = (own - second).abs() <= TOLERANCE * second + error.min(second);
    keeps_body && keeps_tail && keeps_second_moment
}
