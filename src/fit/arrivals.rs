//! The arrivals of one class: their rate in each step, the scv of what is left once that profile is taken out, and
//! whether a renewal model fits.

use super::binning::Binning;
use super::goodness::{PooledValue, chi_squared_tail, distance_by_chance, kolmogorov_distance, may_be_exponential};
use crate::dist::{Dist, Profile, Source};
use crate::logs::log::ArrivalRow;
use crate::logs::remarks::Remarks;
use crate::numerics::lattice;
use crate::words::{listed, number, rounded};

// The scv that a scenario is given lies between these.
const LEAST_SCV: f64 = 0.05;
const LARGEST_SCV: f64 = 1e4;

// With less than this, Poisson arrivals are assumed and not tested.
const LEAST_DEGREES_OF_FREEDOM: f64 = 10.0;
const LEAST_GAPS: f64 = 20.0;
/// Each tail of a test at the 1 % level.
const ONE_TAIL: f64 = 0.005;

/// A correlation is worth a warning if it passes this, and this many standard errors.
const LARGE_CORRELATION: f64 = 0.1;
const STANDARD_ERRORS: f64 = 4.0;
/// A Kolmogorov distance is worth a warning if it passes that of chance by this much.
const LARGE_DISTANCE: f64 = 0.15;

// These bound the work on a long log.
const MOST_CDF_POINTS: usize = 20_000;
const MOST_RANKS: usize = 200_000;

/// A time that misses a multiple of a resolution by less than this share of it was rounded to it.
const ROUNDING_SLACK: f64 = 1e-4;
/// Fixed, so that a log always gives the same scenario.
const JITTER_SEED: u64 = 0;

pub(super) struct ArrivalLaw {
    /// One for each step.
    pub rates: Vec<f64>,
    /// `None` where Poisson arrivals are plausible.
    pub scv: Option<f64>,
}

impl ArrivalLaw {
    pub fn peak_rate(&self) -> f64 {
        self.rates.iter().copied().fold(0.0, f64::max)
    }
}

/// `resolutions` are the steps to which times may have been rounded, the coarsest first. `label` names the class at the
/// start of a sentence.
pub(super) fn fit(
    binning: &Binning,
    arrivals: &[ArrivalRow],
    resolutions: &[f64],
    label: &str,
    remarks: &mut Remarks,
) -> ArrivalLaw {
    let rates = rates(binning, arrivals, label, remarks);
    let scv = match binning.interval {
        Some(interval) => {
            let means: Vec<f64> = rates.iter().map(|rate| rate * interval).collect();
            scv_of_counts(binning, arrivals, &means, label, remarks)
        }
        None => {
            let gaps = rescaled_gaps(binning, arrivals, &rates, resolution(arrivals, resolutions));
            scv_of_gaps(&gaps, label, remarks)
        }
    };
    ArrivalLaw { rates, scv: scv.map(|scv| scv.clamp(LEAST_SCV, LARGEST_SCV)) }
}

fn rates(binning: &Binning, arrivals: &[ArrivalRow], label: &str, remarks: &mut Remarks) -> Vec<f64> {
    let totals = binning.totals(arrivals);
    let unseen = totals.iter().filter(|total| total.exposure <= 0.0).count();
    if unseen > 0 {
        let steps = binning.steps;
        remarks.warn(format!("{label}the record does not cover {unseen} of the {steps} steps; their rate is set to 0"));
    }
    totals.iter().map(|total| if total.exposure > 0.0 { total.arrivals / total.exposure } else { 0.0 }).collect()
}

/// The variance of a count over its mean tends to the scv of a renewal stream. `means` has that of each step's counts.
fn scv_of_counts(
    binning: &Binning,
    arrivals: &[ArrivalRow],
    means: &[f64],
    label: &str,
    remarks: &mut Remarks,
) -> Option<f64> {
    let residuals = pearson_residuals(binning, arrivals, means);
    let estimated_means = means.iter().filter(|&&mean| mean > 0.0).count();
    let degrees_of_freedom = residuals.len() as f64 - estimated_means as f64;
    if degrees_of_freedom < LEAST_DEGREES_OF_FREEDOM {
        remarks.note(format!("{label}Too few intervals repeat to test for Poisson arrivals, so they are assumed."));
        return None;
    }

    let pearson: f64 = residuals.iter().map(|residual| residual * residual).sum();
    let scv = pearson / degrees_of_freedom;
    let tail = chi_squared_tail(pearson, degrees_of_freedom);
    let may_be_poisson = tail.min(1.0 - tail) > ONE_TAIL;
    remarks.note(format!(
        "{label}Counts about the profile have variance / mean {}: Poisson arrivals are {}.",
        rounded(scv, 3),
        verdict(may_be_poisson)
    ));

    let correlation = sum_of_neighbours_products(&residuals) / pearson;
    if correlation > least_notable_correlation(degrees_of_freedom) {
        remarks.warn(format!(
            "{label}no renewal model fits well: successive counts are correlated ({correlation:.2}), as when the rate \
             itself varies from day to day; expect longer queues than the scenario gives"
        ));
    }
    if may_be_poisson { None } else { Some(scv) }
}

/// Of the rows whose step has any arrivals.
fn pearson_residuals(binning: &Binning, arrivals: &[ArrivalRow], means: &[f64]) -> Vec<f64> {
    let mut residuals = Vec::new();
    for row in arrivals {
        let mean = means[binning.step_of(row.time)];
        if mean > 0.0 {
            residuals.push((row.count - mean) / mean.sqrt());
        }
    }
    residuals
}

/// The first of `resolutions` to which all times are rounded, or else 0. Evenly spaced times are taken as exact.
fn resolution(arrivals: &[ArrivalRow], resolutions: &[f64]) -> f64 {
    let are_evenly_spaced = arrivals.array_windows().all(|[first, second, third]| {
        lattice::multiple(third.time - second.time, second.time - first.time) == Some(1.0)
    });
    if are_evenly_spaced {
        return 0.0;
    }

    let is_whole = |steps: f64| (steps - steps.round()).abs() < ROUNDING_SLACK;
    let fits_all = |step: &f64| arrivals.iter().all(|row| is_whole(row.time / step));
    resolutions.iter().copied().find(fits_all).unwrap_or(0.0)
}

/// The gaps on the clock Λ(t). Rounded times are spread over their `resolution`, lest ties look like bursts (Brown et
/// al. 2005).
fn rescaled_gaps(binning: &Binning, arrivals: &[ArrivalRow], rates: &[f64], resolution: f64) -> Vec<f64> {
    let profile = Profile::pieces(&binning.step_times(), rates, false, binning.period);
    let mut jitter = Source::new(&[JITTER_SEED]);

    let mut gaps = Vec::new();
    for span in &binning.covered {
        let first = arrivals.partition_point(|row| row.time < span.from);
        let end = arrivals.partition_point(|row| row.time <= span.to);
        let start_of_period = match binning.period {
            Some(period) => ((span.from - binning.origin) / period).floor() * period + binning.origin,
            None => binning.origin,
        };

        let mut rescaled = Vec::new();
        for row in &arrivals[first..end] {
            let time = row.time + resolution * jitter.uniform() - start_of_period;
            rescaled.push(profile.cumulative(time.max(0.0)));
        }
        rescaled.sort_by(f64::total_cmp);
        gaps.extend(rescaled.array_windows().map(|[earlier, later]| later - earlier));
    }
    gaps
}

fn scv_of_gaps(gaps: &[f64], label: &str, remarks: &mut Remarks) -> Option<f64> {
    let sample = GapSample::new(gaps);
    if sample.size < LEAST_GAPS || !sample.scv.is_finite() {
        remarks.note(format!("{label}Too few arrivals to test for a Poisson stream, so one is assumed."));
        return None;
    }

    let distance = sample.distance_from(&Dist::exponential(sample.mean));
    let may_be_poisson = may_be_exponential(distance, sample.size);
    remarks.note(format!(
        "{label}With the profile taken out, the gaps between arrivals have scv {} and lie {} from an exponential law: \
         Poisson arrivals are {}.",
        rounded(sample.scv, 3),
        rounded(distance, 2),
        verdict(may_be_poisson)
    ));

    let faults = faults_of_renewal_model(&sample, may_be_poisson);
    if !faults.is_empty() {
        let faults = listed(faults, "and");
        remarks
            .warn(format!("{label}no renewal model fits: {faults}; take the scenario's queues as a rough guide only"));
    }
    if may_be_poisson { None } else { Some(sample.scv) }
}

fn faults_of_renewal_model(sample: &GapSample, may_be_poisson: bool) -> Vec<String> {
    let mut faults = Vec::new();
    // Gaps that hardly vary make the same queue in any order and of any shape.
    if sample.scv < LEAST_SCV {
        return faults;
    }

    let correlation = sample.rank_correlation();
    if correlation.abs() > least_notable_correlation(sample.size) {
        faults.push(format!("successive gaps depend on each other (rank correlation {})", rounded(correlation, 2)));
    }
    if !may_be_poisson {
        let distance = sample.distance_from(&Dist::two_moment(sample.mean, sample.scv.min(LARGEST_SCV)));
        if distance > LARGE_DISTANCE + distance_by_chance(sample.size) {
            let scv = number(sample.scv);
            faults.push(format!("the gaps lie {} from the law with their scv of {scv}", rounded(distance, 2)));
        }
    }
    faults
}

struct GapSample<'a> {
    in_order: &'a [f64],
    sorted: Vec<f64>,
    size: f64,
    mean: f64,
    scv: f64,
}

impl<'a> GapSample<'a> {
    fn new(gaps: &'a [f64]) -> Self {
        let size = gaps.len() as f64;
        let mean = gaps.iter().sum::<f64>() / size;
        let scv = gaps.iter().map(|gap| (gap / mean - 1.0).powi(2)).sum::<f64>() / (size - 1.0);
        let mut sorted = gaps.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        Self { in_order: gaps, sorted, size, mean, scv }
    }

    /// The Kolmogorov distance. A large sample is pooled, and the most that this can add is taken off.
    fn distance_from(&self, law: &Dist) -> f64 {
        let pool_size = self.sorted.len().div_ceil(MOST_CDF_POINTS);
        let median_of = |pool: &[f64]| PooledValue { value: pool[pool.len() / 2], count: pool.len() as f64 };
        let pooled: Vec<PooledValue> = self.sorted.chunks(pool_size).map(median_of).collect();
        kolmogorov_distance(&pooled, self.size, law) - (pool_size - 1) as f64 / self.size
    }

    /// Of successive gaps. Ranks, since a few huge gaps hide any dependence from the plain correlation.
    fn rank_correlation(&self) -> f64 {
        let centred_rank = |gap: &f64| self.sorted.partition_point(|other| other < gap) as f64 / self.size - 0.5;
        let ranks: Vec<f64> = self.in_order.iter().take(MOST_RANKS).map(centred_rank).collect();
        // A uniform rank has variance 1/12.
        12.0 * sum_of_neighbours_products(&ranks) / ranks.len() as f64
    }
}

fn sum_of_neighbours_products(values: &[f64]) -> f64 {
    values.array_windows().map(|[value, next]| value * next).sum()
}

fn least_notable_correlation(size: f64) -> f64 {
    LARGE_CORRELATION.max(STANDARD_ERRORS / size.sqrt())
}

fn verdict(is_plausible: bool) -> &'static str {
    if is_plausible { "plausible" } else { "not plausible (at the 1 % level)" }
}
