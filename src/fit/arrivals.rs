//! What is left of the arrivals once the rate profile is taken out: their scv, and whether a renewal model fits.

use super::Fitted;
use super::profile::{Frame, chi_squared_tail};
use crate::dist::{Dist, Profile, Source};
use crate::numerics::lattice;
use crate::words::{number, rounded};

/// The 1 % point of Stephens's (1974) statistic for an exponential law with estimated mean.
const KOLMOGOROV_LIMIT: f64 = 1.308;
const LEAST_SCV: f64 = 0.05;

pub(super) struct Stream {
    pub rates: Vec<f64>,
    /// `None` where Poisson arrivals are plausible.
    pub scv: Option<f64>,
}

/// The largest gap between the cdf of `sorted` values with weights and a law's.
pub(super) fn kolmogorov_distance(sorted: impl Iterator<Item = (f64, f64)>, total: f64, law: &Dist) -> f64 {
    let (mut below, mut distance) = (0.0, 0.0f64);
    for (value, weight) in sorted {
        let cdf = 1.0 - law.survival(value);
        distance = distance.max((cdf - below / total).abs()).max((cdf - (below + weight) / total).abs());
        below += weight;
    }
    distance
}

/// `label` names the class in sentences, and `grains` are the steps to which times may have been rounded.
pub(super) fn fit(frame: &Frame, arrivals: &[(f64, f64)], grains: &[f64], label: &str, fitted: &mut Fitted) -> Stream {
    let totals = frame.totals(arrivals);
    let rates: Vec<f64> = totals.iter().map(|&(count, time)| if time > 0.0 { count / time } else { 0.0 }).collect();
    let unseen = totals.iter().filter(|total| total.1 <= 0.0).count();
    fitted.warnings.extend((unseen > 0).then(|| {
        format!("{label}the record does not cover {unseen} of the {} steps; their rate is set to 0", frame.steps)
    }));
    let scv = match frame.interval {
        Some(interval) => {
            of_counts(frame, arrivals, &rates.iter().map(|rate| rate * interval).collect::<Vec<_>>(), label, fitted)
        }
        None => of_gaps(&gaps(frame, arrivals, &rates, grains), label, fitted),
    };
    Stream { rates, scv: scv.map(|scv| scv.clamp(LEAST_SCV, 1e4)) }
}

/// The variance of a count over its mean tends to the scv of a renewal stream.
fn of_counts(frame: &Frame, arrivals: &[(f64, f64)], means: &[f64], label: &str, fitted: &mut Fitted) -> Option<f64> {
    let scored = arrivals.iter().map(|&(time, count)| (count, means[frame.step_of(time)])).filter(|row| row.1 > 0.0);
    let residuals: Vec<f64> = scored.map(|(count, mean)| (count - mean) / mean.sqrt()).collect();
    let (statistic, freedom) = (
        residuals.iter().map(|residual| residual * residual).sum::<f64>(),
        residuals.len() as f64 - means.iter().filter(|mean| **mean > 0.0).count() as f64,
    );
    if freedom < 10.0 {
        fitted
            .diagnostics
            .push(format!("{label}Too few intervals repeat to test for Poisson arrivals, so they are assumed."));
        return None;
    }
    let (scv, tail) = (statistic / freedom, chi_squared_tail(statistic, freedom));
    let plausible = tail.min(1.0 - tail) > 0.005;
    fitted.diagnostics.push(format!(
        "{label}Counts about the profile have variance / mean {}: Poisson arrivals are {}.",
        rounded(scv, 3),
        verdict(plausible)
    ));
    let correlation = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / statistic;
    if correlation > 0.1f64.max(4.0 / freedom.sqrt()) {
        fitted.warnings.push(format!("{label}no renewal model fits well: successive counts are correlated ({correlation:.2}), as when the rate itself varies from day to day; expect longer queues than the scenario gives"));
    }
    (!plausible).then_some(scv)
}

fn verdict(plausible: bool) -> &'static str {
    if plausible { "plausible" } else { "not plausible (at the 1 % level)" }
}

/// The gaps on the clock Λ(t). Rounded times are spread over their grain, lest ties look like bursts (Brown et al. 2005).
fn gaps(frame: &Frame, arrivals: &[(f64, f64)], rates: &[f64], grains: &[f64]) -> Vec<f64> {
    let on_grid = |grain: &&f64| {
        arrivals.iter().all(|arrival| (arrival.0 / **grain - (arrival.0 / **grain).round()).abs() < 1e-4)
    };
    let even =
        arrivals.windows(3).all(|near| lattice::multiple(near[2].0 - near[1].0, near[1].0 - near[0].0) == Some(1.0));
    let (grain, mut source) = (grains.iter().find(on_grid).filter(|_| !even).unwrap_or(&0.0), Source::new(&[0]));
    let profile = Profile::pieces(
        &(0..rates.len()).map(|step| step as f64 * frame.bin).collect::<Vec<_>>(),
        rates,
        false,
        frame.period,
    );
    let mut gaps = Vec::new();
    for &(from, to) in &frame.covered {
        let within = &arrivals
            [arrivals.partition_point(|arrival| arrival.0 < from)..arrivals.partition_point(|arrival| arrival.0 <= to)];
        let offset =
            frame.period.map_or(0.0, |period| ((from - frame.origin) / period).floor() * period) + frame.origin;
        let mut clock: Vec<f64> = within
            .iter()
            .map(|arrival| profile.cumulative((arrival.0 + grain * source.uniform() - offset).max(0.0)))
            .collect();
        clock.sort_by(f64::total_cmp);
        gaps.extend(clock.windows(2).map(|pair| pair[1] - pair[0]));
    }
    gaps
}

fn scv_of(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value / mean - 1.0).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0)
}

fn of_gaps(gaps: &[f64], label: &str, fitted: &mut Fitted) -> Option<f64> {
    let (count, scv) = (gaps.len() as f64, scv_of(gaps));
    if count < 20.0 || !scv.is_finite() {
        fitted.diagnostics.push(format!("{label}Too few arrivals to test for a Poisson stream, so one is assumed."));
        return None;
    }
    let (mut sorted, mean) = (gaps.to_vec(), gaps.iter().sum::<f64>() / count);
    sorted.sort_unstable_by(f64::total_cmp);
    let stride = gaps.len().div_ceil(20_000);
    let distance = |law: Dist| {
        kolmogorov_distance(sorted.chunks(stride).map(|some| (some[some.len() / 2], some.len() as f64)), count, &law)
            - (stride - 1) as f64 / count
    };
    let from_poisson = distance(Dist::exponential(mean));
    let plausible = (from_poisson - 0.2 / count) * (count.sqrt() + 0.26 + 0.5 / count.sqrt()) < KOLMOGOROV_LIMIT;
    let words = format!("scv {} and lie {} from an exponential law", rounded(scv, 3), rounded(from_poisson, 2));
    fitted.diagnostics.push(format!(
        "{label}With the profile taken out, the gaps between arrivals have {words}: Poisson arrivals are {}.",
        verdict(plausible)
    ));
    // Ranks, since a few huge gaps hide any dependence from the plain correlation.
    let ranks: Vec<f64> =
        gaps.iter().take(200_000).map(|gap| sorted.partition_point(|other| other < gap) as f64 / count - 0.5).collect();
    let correlation = 12.0 * ranks.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / ranks.len() as f64;
    let misfit = if plausible || scv < LEAST_SCV { 0.0 } else { distance(Dist::two_moment(mean, scv.min(1e4))) };
    let faults = [
        (scv >= LEAST_SCV && correlation.abs() > 0.1f64.max(4.0 / count.sqrt()))
            .then(|| format!("successive gaps depend on each other (rank correlation {})", rounded(correlation, 2))),
        (misfit > 0.15 + 1.63 / count.sqrt())
            .then(|| format!("the gaps lie {} from the law with their scv of {}", rounded(misfit, 2), number(scv))),
    ];
    if faults.iter().any(Option::is_some) {
        fitted.warnings.push(format!(
            "{label}no renewal model fits: {}; take the scenario's queues as a rough guide only",
            crate::words::listed(faults.iter().flatten(), "and")
        ));
    }
    (!plausible).then_some(scv)
}
