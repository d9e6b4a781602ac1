//! The law of each family that has a sample's mean, and under that gives it its greatest likelihood.

use std::ops::Range;

use statrs::function::gamma::digamma;

use super::durations::DurationSample;
use crate::dist::Dist;
use crate::numerics::minimum::place_of_minimum;
use crate::numerics::roots;
use crate::words::{number, rounded};

pub(super) const FAMILIES: [&str; 8] =
    ["exponential", "erlang", "hyperexponential", "gamma", "lognormal", "weibull", "mixture", "discrete"];

/// The scvs that a scenario takes.
const SCVS: Range<f64> = 1e-6..1e6;
/// On each side of the logarithm of the sample's.
const LOG_SCVS_SEARCHED: f64 = 4.0;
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
    pub parameters: f64,
}

impl Candidate {
    pub fn deterministic(value: f64) -> Self {
        let keys = format!("mean = {}", number(value));
        Self { family: "deterministic", law: Dist::deterministic(value), keys, parameters: 1.0 }
    }

    pub fn exponential(mean: f64) -> Self {
        let keys = format!("mean = {}", number(mean));
        Self { family: "exponential", law: Dist::exponential(mean), keys, parameters: 1.0 }
    }

    /// As a scenario writes it.
    pub fn table(&self) -> String {
        format!("{{ dist = \"{}\", {} }}", self.family, self.keys)
    }

    /// `None` where the estimate lies outside what a scenario takes.
    pub fn by_moments(family: &'static str, build: fn(f64, f64) -> Dist, mean: f64, scv: f64) -> Option<Self> {
        if !SCVS.contains(&scv) || !mean.is_finite() {
            return None;
        }
        let keys = format!("mean = {}, scv = {}", number(mean), number(scv));
        Some(Self { family, law: build(mean, scv), keys, parameters: 2.0 })
    }
}

impl DurationSample {
    /// At most one of each family.
    pub fn candidates(&self) -> Vec<Candidate> {
        let gamma_shape = self.gamma_shape();
        let mut candidates = vec![Candidate::exponential(self.mean)];
        candidates.extend(self.erlang(gamma_shape));
        candidates.extend(self.hyperexponential());
        candidates.extend(Candidate::by_moments("gamma", Dist::gamma_law, self.mean, 1.0 / gamma_shape));
        candidates.extend(self.with_own_mean("lognormal", Dist::lognormal));
        candidates.extend(self.with_own_mean("weibull", Dist::weibull));
        candidates
    }

    /// Schwarz's Bayesian information criterion; the less, the better.
    pub fn bic(&self, candidate: &Candidate) -> f64 {
        candidate.parameters * self.size.ln() - 2.0 * self.log_likelihood(&candidate.law)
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

    /// The likeliest of a family among its laws with the sample's mean.
    fn with_own_mean(&self, family: &'static str, build: fn(f64, f64) -> Dist) -> Option<Candidate> {
        let unlikeliness = |log_scv: f64| -self.log_likelihood(&build(self.mean, log_scv.exp()));
        let around = self.scv.ln();
        let range = (around - LOG_SCVS_SEARCHED).max(SCVS.start.ln())..(around + LOG_SCVS_SEARCHED).min(SCVS.end.ln());
        let log_scv = (!range.is_empty()).then(|| place_of_minimum(unlikeliness, range))?;
        Candidate::by_moments(family, build, self.mean, log_scv.exp())
    }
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
