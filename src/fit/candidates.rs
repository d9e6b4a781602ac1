//! The law of each family that gives a sample of durations its greatest likelihood.

use std::collections::BTreeMap;
use std::ops::Range;

use statrs::function::gamma::{digamma, ln_gamma};

use super::goodness::{PooledValue, kolmogorov_distance};
use crate::dist::Dist;
use crate::numerics::roots;
use crate::words::{number, rounded};

pub(super) const FAMILIES: [&str; 6] = ["exponential", "erlang", "hyperexponential", "gamma", "lognormal", "weibull"];

/// Of the 52 bits of a float's fraction this leaves ten, which pools values within a thousandth of each other.
const BITS_POOLED: u32 = 42;
/// A floor on densities, lest one outlier make a likelihood 0.
const LEAST_DENSITY: f64 = 1e-300;
/// The scvs that a scenario takes.
const SCVS: Range<f64> = 1e-6..1e6;
const MOST_STAGES: f64 = 100.0;

const LEAST_SHAPE: f64 = 0.02;
const SHAPE_TOLERANCE: f64 = 1e-10;

const EM_ITERATIONS: usize = 400;
const LARGEST_STARTING_SCV: f64 = 1e4;
/// A branch's probability is written with six decimals, and so in millionths.
const PARTS_OF_PROBABILITY: f64 = 1e6;
const DIGITS_OF_RATE: usize = 5;

pub(super) struct Candidate {
    pub family: &'static str,
    pub law: Dist,
    /// The keys other than `dist`, as a scenario writes them.
    pub keys: String,
    /// How many were estimated. The number of Erlang stages is whole, and counts as half.
    parameters: f64,
}

impl Candidate {
    pub fn deterministic(value: f64) -> Self {
        let keys = format!("mean = {}", number(value));
        Self { family: "deterministic", law: Dist::deterministic(value), keys, parameters: 1.0 }
    }

    /// `None` where the estimate lies outside what a scenario takes.
    fn by_moments(family: &'static str, build: fn(f64, f64) -> Dist, mean: f64, scv: f64) -> Option<Self> {
        if !SCVS.contains(&scv) || !mean.is_finite() {
            return None;
        }
        let keys = format!("mean = {}, scv = {}", number(mean), number(scv));
        Some(Self { family, law: build(mean, scv), keys, parameters: 2.0 })
    }
}

/// Positive durations, pooled so that a fit costs the same for any log.
pub(super) struct DurationSample {
    /// In rising order.
    pooled: Vec<PooledValue>,
    pub size: f64,
    pub mean: f64,
    pub scv: f64,
}

impl DurationSample {
    pub fn new(durations: &[f64]) -> Self {
        let size = durations.len() as f64;
        let mean = durations.iter().sum::<f64>() / size;
        let scv = durations.iter().map(|duration| (duration / mean - 1.0).powi(2)).sum::<f64>() / size;
        Self { pooled: pool(durations), size, mean, scv }
    }

    /// At most one of each family.
    pub fn candidates(&self) -> Vec<Candidate> {
        let gamma_shape = self.gamma_shape();
        let mut candidates = vec![self.exponential()];
        candidates.extend(self.erlang(gamma_shape));
        candidates.extend(self.hyperexponential());
        candidates.extend(Candidate::by_moments("gamma", Dist::gamma_law, self.mean, 1.0 / gamma_shape));
        candidates.extend(self.lognormal());
        candidates.extend(self.weibull());
        candidates
    }

    /// Schwarz's Bayesian information criterion; the less, the better.
    pub fn bic(&self, candidate: &Candidate) -> f64 {
        candidate.parameters * self.size.ln() - 2.0 * self.log_likelihood(&candidate.law)
    }

    /// The Kolmogorov distance.
    pub fn distance_from(&self, law: &Dist) -> f64 {
        kolmogorov_distance(&self.pooled, self.size, law)
    }

    fn mean_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.pooled.iter().map(|pooled| pooled.count * function(pooled.value)).sum::<f64>() / self.size
    }

    fn log_likelihood(&self, law: &Dist) -> f64 {
        self.size * self.mean_of(|value| law.density(value).max(LEAST_DENSITY).ln())
    }

    fn exponential(&self) -> Candidate {
        let keys = format!("mean = {}", number(self.mean));
        Candidate { family: "exponential", law: Dist::exponential(self.mean), keys, parameters: 1.0 }
    }

    /// The root k of ln k − ψ(k) = ln E X − E ln X.
    fn gamma_shape(&self) -> f64 {
        let log_mean = self.mean_of(f64::ln);
        shape_where_zero(|shape| self.mean.ln() - log_mean - shape.ln() + digamma(shape))
    }

    /// The better of the two whole numbers of stages beside the gamma law's shape. One stage is the exponential law.
    fn erlang(&self, gamma_shape: f64) -> Option<Candidate> {
        let mut candidates = Vec::new();
        for stages in [gamma_shape.floor(), gamma_shape.ceil()] {
            if stages >= 2.0 {
                let stages = stages.min(MOST_STAGES) as usize;
                let law = Dist::erlang(stages, self.mean);
                let keys = format!("k = {stages}, mean = {}", number(self.mean));
                candidates.push(Candidate { family: "erlang", law, keys, parameters: 1.5 });
            }
        }
        candidates.into_iter().max_by(|a, b| self.log_likelihood(&a.law).total_cmp(&self.log_likelihood(&b.law)))
    }

    /// Two branches, by expectation–maximisation from the balanced fit.
    fn hyperexponential(&self) -> Option<Candidate> {
        let mut branches = TwoBranches::balanced(self.mean, self.scv)?;
        for _ in 0..EM_ITERATIONS {
            let probability = self.mean_of(|value| branches.chance_of_first(value));
            let work = self.mean_of(|value| value * branches.chance_of_first(value));
            let rates = [probability / work, (1.0 - probability) / (self.mean - work)];
            branches = TwoBranches { probability, rates };
        }
        branches.to_candidate()
    }

    fn lognormal(&self) -> Option<Candidate> {
        let log_mean = self.mean_of(f64::ln);
        let log_variance = self.mean_of(|value| (value.ln() - log_mean).powi(2));
        let mean = (log_mean + log_variance / 2.0).exp();
        Candidate::by_moments("lognormal", Dist::lognormal, mean, log_variance.exp_m1())
    }

    /// The shape is the root k of E Xᵏ ln X / E Xᵏ − 1 / k = E ln X, and the scale is (E Xᵏ)^(1/k).
    fn weibull(&self) -> Option<Candidate> {
        // Powers are of the ratio to the mean, lest they overflow.
        let power = |value: f64, shape: f64| (value / self.mean).powf(shape);
        let mean_power = |shape: f64| self.mean_of(|value| power(value, shape));
        let log_mean = self.mean_of(f64::ln);
        let shape = shape_where_zero(|shape| {
            self.mean_of(|value| power(value, shape) * value.ln()) / mean_power(shape) - 1.0 / shape - log_mean
        });
        if shape.is_nan() {
            return None;
        }

        let scale = self.mean * mean_power(shape).powf(1.0 / shape);
        // Of the law with scale 1.
        let log_moment = |order: f64| ln_gamma(1.0 + order / shape);
        let mean = scale * log_moment(1.0).exp();
        let scv = (log_moment(2.0) - 2.0 * log_moment(1.0)).exp_m1();
        Candidate::by_moments("weibull", Dist::weibull, mean, scv)
    }
}

/// Each pool stands at the mean of its values.
fn pool(durations: &[f64]) -> Vec<PooledValue> {
    #[derive(Default)]
    struct Pool {
        sum: f64,
        count: f64,
    }

    let mut pools: BTreeMap<u64, Pool> = BTreeMap::new();
    for duration in durations {
        let pool = pools.entry(duration.to_bits() >> BITS_POOLED).or_default();
        pool.sum += duration;
        pool.count += 1.0;
    }
    pools.into_values().map(|pool| PooledValue { value: pool.sum / pool.count, count: pool.count }).collect()
}

/// The shape at which a rising function crosses 0; NaN if there is none.
fn shape_where_zero(function: impl Fn(f64) -> f64) -> f64 {
    let where_defined = |shape: f64| {
        let value = function(shape);
        if value.is_nan() { None } else { Some(value) }
    };
    roots::crossing_above(&where_defined, LEAST_SHAPE, 1.0, SHAPE_TOLERANCE).unwrap_or(f64::NAN)
}

/// A hyperexponential law.
struct TwoBranches {
    /// Of the first branch.
    probability: f64,
    rates: [f64; 2],
}

impl TwoBranches {
    /// With equal parts of the mean in each branch; `None` for an scv that two branches cannot have.
    fn balanced(mean: f64, scv: f64) -> Option<Self> {
        if scv <= 1.0 {
            return None;
        }
        let law = Dist::balanced_hyperexponential(mean, scv.min(LARGEST_STARTING_SCV)).phase_type()?;
        (law.order() == 2).then(|| Self { probability: law.start[0], rates: [law.exit[0], law.exit[1]] })
    }

    /// The chance that a duration of `value` came from the first branch.
    fn chance_of_first(&self, value: f64) -> f64 {
        let [first, second] = self.rates;
        let prior_odds = (1.0 - self.probability) / self.probability;
        let odds_against = prior_odds * second / first * ((first - second) * value).exp();
        1.0 / (1.0 + odds_against)
    }

    /// `None` where a branch has vanished.
    fn to_candidate(&self) -> Option<Candidate> {
        let first = (self.probability * PARTS_OF_PROBABILITY).round() / PARTS_OF_PROBABILITY;
        let second = 1.0 - first;
        let has_both_branches = first > 0.0 && second > 0.0;
        if !has_both_branches || !self.rates.iter().all(|&rate| rate.is_finite() && rate > 0.0) {
            return None;
        }

        let rates = self.rates.map(|rate| rounded(rate, DIGITS_OF_RATE)).join(", ");
        Some(Candidate {
            family: "hyperexponential",
            law: Dist::hyperexponential(&[first, second], &self.rates),
            keys: format!("probabilities = [{first:.6}, {second:.6}], rates = [{rates}]"),
            parameters: 3.0,
        })
    }
}
