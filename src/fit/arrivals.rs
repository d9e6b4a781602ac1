//! The arrivals of one class: their rate in each step, and the stream that is left once that profile is taken out.

use super::arrival_rows::ArrivalRows;
use super::batches::BatchSizes;
use super::binning::Binning;
use super::bursts::Bursts;
use super::gaps::{Gaps, lag_one_correlation, rank_correlation};
use super::goodness::{chi_squared_tail, distance_by_chance, may_be_exponential};
use crate::dist::Dist;
use crate::logs::remarks::Remarks;
use crate::words::{counted, listed, number, rounded};

// The scv that a scenario is given lies between these.
const LEAST_SCV: f64 = 0.05;
const LARGEST_SCV: f64 = 1e4;

// With less than this, Poisson arrivals are assumed and not tested.
const LEAST_DEGREES_OF_FREEDOM: f64 = 10.0;
const LEAST_GAPS: f64 = 20.0;
/// Bursts are fitted to no fewer gaps than this, and to none that are more regular.
const LEAST_GAPS_FOR_BURSTS: f64 = 200.0;
const LEAST_SCV_FOR_BURSTS: f64 = 0.9;
/// Each tail of a test at the 1 % level.
const ONE_TAIL: f64 = 0.005;
/// In a long log, gaps this near an exponential law in cdf and in scv pass for Poisson whatever the test says.
const NEGLIGIBLE_DISTANCE: f64 = 0.005;
const NEGLIGIBLE_SCV: f64 = 0.02;

/// A correlation is worth notice if it passes this, and this many standard errors.
const LARGE_CORRELATION: f64 = 0.1;
const STANDARD_ERRORS: f64 = 4.0;
/// A Kolmogorov distance is worth a warning if it passes that of chance by this much.
const LARGE_DISTANCE: f64 = 0.15;

pub(super) struct ArrivalLaw {
    /// Of customers: one for each step.
    pub rates: Vec<f64>,
    pub stream: Stream,
    pub batches: Option<BatchSizes>,
}

/// Of the instants of arrival.
pub(super) enum Stream {
    Poisson,
    Renewal { scv: f64 },
    Bursts(Box<Bursts>),
}

impl ArrivalLaw {
    pub fn peak_rate(&self) -> f64 {
        self.rates.iter().copied().fold(0.0, f64::max)
    }
}

impl Stream {
    fn renewal(scv: f64) -> Self {
        Self::Renewal { scv: scv.clamp(LEAST_SCV, LARGEST_SCV) }
    }
}

/// `label` names the class at the start of a sentence.
pub(super) fn fit(binning: &Binning, arrivals: ArrivalRows, label: &str, remarks: &mut Remarks) -> ArrivalLaw {
    let rates = rates(binning, arrivals, label, remarks);
    if let Some(interval) = binning.interval {
        let means: Vec<f64> = rates.iter().map(|rate| rate * interval).collect();
        let stream = of_counts(binning, arrivals, &means, label, remarks);
        return ArrivalLaw { rates, stream, batches: None };
    }

    let batches = BatchSizes::find(arrivals);
    if let Some(sizes) = &batches {
        let mean = rounded(sizes.mean(), 3);
        remarks.note(format!(
            "{label}Arrivals share their instants more than rounding explains: they come in batches of mean {mean}."
        ));
    }
    let stream = of_gaps(&Gaps::new(binning, arrivals, &rates, batches.is_some()), label, remarks);
    ArrivalLaw { rates, stream, batches }
}

fn rates(binning: &Binning, arrivals: ArrivalRows, label: &str, remarks: &mut Remarks) -> Vec<f64> {
    let totals = binning.totals(arrivals);
    let unseen = totals.iter().filter(|total| total.exposure <= 0.0).count();
    if unseen > 0 {
        let steps = binning.steps;
        remarks.warn(format!("{label}the record does not cover {unseen} of the {steps} steps; their rate is set to 0"));
    }
    totals.iter().map(|total| if total.exposure > 0.0 { total.arrivals / total.exposure } else { 0.0 }).collect()
}

/// The variance of a count over its mean tends to the scv of a renewal stream. `means` has that of each step's counts.
fn of_counts(binning: &Binning, arrivals: ArrivalRows, means: &[f64], label: &str, remarks: &mut Remarks) -> Stream {
    let residuals = pearson_residuals(binning, arrivals, means);
    let estimated_means = means.iter().filter(|&&mean| mean > 0.0).count();
    let degrees_of_freedom = residuals.len() as f64 - estimated_means as f64;
    if degrees_of_freedom < LEAST_DEGREES_OF_FREEDOM || arrivals.iter().any(|row| row.count.fract() != 0.0) {
        remarks.note(format!("{label}Too few whole counts repeat to test for Poisson arrivals, so they are assumed."));
        return Stream::Poisson;
    }

    let pearson: f64 = residuals.iter().map(|residual| residual * residual).sum();
    let dispersion = pearson / degrees_of_freedom;
    let tail = chi_squared_tail(pearson, degrees_of_freedom);
    let may_be_poisson = tail.min(1.0 - tail) > ONE_TAIL;
    remarks.note(format!(
        "{label}Counts about the profile have variance / mean {}: Poisson arrivals are {}.",
        rounded(dispersion, 3),
        verdict(may_be_poisson)
    ));

    let correlation = lag_one_correlation(&residuals);
    if correlation > least_notable_correlation(degrees_of_freedom) {
        let mean = arrivals.total() / residuals.len() as f64;
        if let Some(bursts) = Bursts::of_counts(mean, dispersion, correlation).filter(|_| !may_be_poisson) {
            remarks.note(format!(
                "{label}Successive counts are correlated ({correlation:.2}), so the rate has busy and quiet spells."
            ));
            return Stream::Bursts(Box::new(bursts));
        }
        remarks
            .warn(format!("{label}successive counts are correlated ({correlation:.2}), which the scenario leaves out"));
    }
    if may_be_poisson { Stream::Poisson } else { Stream::renewal(dispersion) }
}

/// Of the rows whose step has any arrivals.
fn pearson_residuals(binning: &Binning, arrivals: ArrivalRows, means: &[f64]) -> Vec<f64> {
    let mut residuals = Vec::new();
    for row in arrivals.iter().filter(|row| binning.covers(row.time)) {
        let mean = means[binning.step_of(row.time)];
        if mean > 0.0 {
            residuals.push((row.count - mean) / mean.sqrt());
        }
    }
    residuals
}

fn of_gaps(gaps: &Gaps, label: &str, remarks: &mut Remarks) -> Stream {
    if gaps.size < LEAST_GAPS || !gaps.scv.is_finite() {
        remarks.note(format!("{label}Too few arrivals to test for a Poisson stream, so one is assumed."));
        return Stream::Poisson;
    }

    let distance = gaps.distance_from(&Dist::exponential(gaps.mean));
    let is_negligible = distance < NEGLIGIBLE_DISTANCE && (gaps.scv - 1.0).abs() < NEGLIGIBLE_SCV;
    let may_be_poisson = (may_be_exponential(distance, gaps.size) || is_negligible) && !gaps.come_in_spells();
    remarks.note(format!(
        "{label}With the profile taken out, the gaps between arrivals have scv {} and lie {} from an exponential law: \
         Poisson arrivals are {}.",
        rounded(gaps.scv, 3),
        rounded(distance, 2),
        verdict(may_be_poisson)
    ));

    let may_be_bursty = !may_be_poisson && gaps.size >= LEAST_GAPS_FOR_BURSTS && gaps.scv > LEAST_SCV_FOR_BURSTS;
    if let Some(bursts) = may_be_bursty.then(|| Bursts::of_gaps(gaps, criterion_of_renewal_stream)).flatten() {
        let rates = listed(bursts.rates.iter().take(bursts.phases).map(|&rate| rounded(rate, 2)), "and");
        let phases = counted(bursts.phases, "phase");
        remarks.note(format!("{label}They come in bursts: {phases} with {rates} times the mean rate fit them best."));
        return Stream::Bursts(Box::new(bursts));
    }

    let faults = faults_of_renewal_model(gaps, may_be_poisson);
    if !faults.is_empty() {
        let faults = listed(faults, "and");
        remarks.warn(format!("{label}no stream fits well: {faults}; take the scenario's queues as a rough guide only"));
    }
    if may_be_poisson { Stream::Poisson } else { Stream::renewal(gaps.scv) }
}

/// Schwarz's criterion of the two-moment law, for gaps of mean 1.
fn criterion_of_renewal_stream(gaps: &[f64]) -> f64 {
    const PARAMETERS: f64 = 2.0;
    let size = gaps.len() as f64;
    let scv = gaps.iter().map(|gap| (gap - 1.0).powi(2)).sum::<f64>() / size;
    let law = Dist::balanced_hyperexponential(1.0, scv.clamp(1.0, LARGEST_SCV));
    PARAMETERS * size.ln() - 2.0 * gaps.iter().map(|&gap| law.density(gap).max(f64::MIN_POSITIVE).ln()).sum::<f64>()
}

fn faults_of_renewal_model(gaps: &Gaps, may_be_poisson: bool) -> Vec<String> {
    let mut faults = Vec::new();
    // Gaps that hardly vary make the same queue in any order and of any shape.
    if gaps.scv < LEAST_SCV {
        return faults;
    }

    let correlation = rank_correlation(&gaps.runs.concat());
    if correlation.abs() > least_notable_correlation(gaps.size) {
        faults.push(format!("successive gaps depend on each other (rank correlation {})", rounded(correlation, 2)));
    }
    if !may_be_poisson {
        let distance = gaps.distance_from(&Dist::two_moment(gaps.mean, gaps.scv.min(LARGEST_SCV)));
        if distance > LARGE_DISTANCE + distance_by_chance(gaps.size) {
            let scv = number(gaps.scv);
            faults.push(format!("the gaps lie {} from the law with their scv of {scv}", rounded(distance, 2)));
        }
    }
    faults
}

fn least_notable_correlation(size: f64) -> f64 {
    LARGE_CORRELATION.max(STANDARD_ERRORS / size.sqrt())
}

fn verdict(is_plausible: bool) -> &'static str {
    if is_plausible { "plausible" } else { "not plausible (at the 1 % level)" }
}
