//! The service law: several families by maximum likelihood, ranked by Schwarz's criterion.

use std::collections::BTreeMap;

use statrs::function::gamma::{digamma, ln_gamma};

use super::arrivals::kolmogorov_distance;
use super::{Fitted, choice};
use crate::dist::Dist;
use crate::error::{Error, Result};
use crate::numerics::roots;
use crate::words::{self, number, rounded};

const FAMILIES: [&str; 6] = ["exponential", "erlang", "hyperexponential", "gamma", "lognormal", "weibull"];
const MOST_STAGES: f64 = 100.0;

pub(super) struct Candidate {
    family: &'static str,
    pub law: Dist,
    /// As a scenario writes it.
    pub text: String,
    parameters: f64,
}

/// Values pooled within a thousandth of each other, with their counts, so that a fit costs the same for any log.
struct Sample {
    cells: Vec<(f64, f64)>,
    count: f64,
}

impl Sample {
    fn new(values: &[f64]) -> Self {
        let mut cells: BTreeMap<u64, (f64, f64)> = BTreeMap::new();
        for value in values {
            let cell = cells.entry(value.to_bits() >> 42).or_default();
            *cell = (cell.0 + value, cell.1 + 1.0);
        }
        Self {
            cells: cells.into_values().map(|(sum, count)| (sum / count, count)).collect(),
            count: values.len() as f64,
        }
    }

    fn mean(&self, of: impl Fn(f64) -> f64) -> f64 {
        self.cells.iter().map(|&(value, count)| count * of(value)).sum::<f64>() / self.count
    }

    fn log_likelihood(&self, law: &Dist) -> f64 {
        self.count * self.mean(|value| law.density(value).max(1e-300).ln())
    }

    /// Two branches, by expectation–maximisation from the balanced fit.
    fn hyperexponential(&self, mean: f64, scv: f64) -> Option<Candidate> {
        let start = Dist::balanced_hyperexponential(mean, scv.min(1e4))
            .phase_type()
            .filter(|law| scv > 1.0 && law.order() == 2)?;
        let (mut share, mut rates) = (start.start[0], [start.exit[0], start.exit[1]]);
        for _ in 0..400 {
            let first = |value: f64| {
                1.0 / (1.0 + (1.0 - share) / share * rates[1] / rates[0] * ((rates[0] - rates[1]) * value).exp())
            };
            let (weight, work) = (self.mean(first), self.mean(|value| value * first(value)));
            (share, rates) = (weight, [weight / work, (1.0 - weight) / (mean - work)]);
        }
        let share = Some((share * 1e6).round() / 1e6)
            .filter(|share| (1e-6..1.0).contains(share) && rates.iter().all(|rate| rate.is_finite() && *rate > 0.0))?;
        let text = format!(
            "\"hyperexponential\", probabilities = [{share:.6}, {:.6}], rates = [{}, {}]",
            1.0 - share,
            rounded(rates[0], 5),
            rounded(rates[1], 5)
        );
        Some(Candidate {
            family: FAMILIES[2],
            law: Dist::hyperexponential(&[share, 1.0 - share], &rates),
            text,
            parameters: 3.0,
        })
    }

    fn candidates(&self, mean: f64, scv: f64) -> Vec<Candidate> {
        let by_moments = |family: &'static str, build: fn(f64, f64) -> Dist, mean: f64, scv: f64| {
            let text = format!("\"{family}\", mean = {}, scv = {}", number(mean), number(scv));
            ((1e-6..1e6).contains(&scv) && mean.is_finite()).then(|| Candidate {
                family,
                law: build(mean, scv),
                text,
                parameters: 2.0,
            })
        };
        let log_mean = self.mean(f64::ln);
        let log_variance = self.mean(|value| (value.ln() - log_mean).powi(2));
        let root = |excess: &dyn Fn(f64) -> f64| {
            roots::crossing_above(&|shape| Some(excess(shape)).filter(|excess| !excess.is_nan()), 0.02, 1.0, 1e-10)
                .unwrap_or(f64::NAN)
        };
        let shape = root(&|shape| mean.ln() - log_mean - shape.ln() + digamma(shape));
        let erlang = |stages: f64| {
            let text = format!("\"erlang\", k = {stages}, mean = {}", number(mean));
            Candidate { family: FAMILIES[1], law: Dist::erlang(stages as usize, mean), text, parameters: 1.5 }
        };
        let erlangs = [shape.floor(), shape.ceil()]
            .into_iter()
            .filter(|stages| *stages >= 2.0)
            .map(|stages| erlang(stages.min(MOST_STAGES)));
        let power_mean = |power: f64| self.mean(|value| (value / mean).powf(power));
        let power = root(&|power| {
            self.mean(|value| (value / mean).powf(power) * value.ln()) / power_mean(power) - 1.0 / power - log_mean
        });
        let of_weibull = |order: f64| if power > 0.0 { ln_gamma(1.0 + order / power) } else { f64::NAN };
        let candidates = [
            Some(Candidate {
                family: FAMILIES[0],
                law: Dist::exponential(mean),
                text: format!("\"exponential\", mean = {}", number(mean)),
                parameters: 1.0,
            }),
            erlangs.max_by(|a, b| self.log_likelihood(&a.law).total_cmp(&self.log_likelihood(&b.law))),
            self.hyperexponential(mean, scv),
            by_moments(FAMILIES[3], Dist::gamma_law, mean, 1.0 / shape),
            by_moments(FAMILIES[4], Dist::lognormal, (log_mean + log_variance / 2.0).exp(), log_variance.exp_m1()),
            by_moments(
                FAMILIES[5],
                Dist::weibull,
                mean * power_mean(power).powf(1.0 / power) * of_weibull(1.0).exp(),
                (of_weibull(2.0) - 2.0 * of_weibull(1.0)).exp_m1(),
            ),
        ];
        candidates.into_iter().flatten().collect()
    }
}

/// The law to use, and the best phase-type law if that is another.
pub(super) fn fit(
    values: &[f64],
    family: Option<&str>,
    label: &str,
    fitted: &mut Fitted,
) -> Result<(Candidate, Option<Candidate>)> {
    let wanted = choice("family", family, &FAMILIES.map(|family| (family, family)))?;
    if values.is_empty() {
        return Err(Error::input(format!(
            "{label}no row has a positive duration; name another column with `--service`, or give `--mean-service`"
        )));
    }
    let sample = Sample::new(values);
    let mean = values.iter().sum::<f64>() / sample.count;
    let scv = values.iter().map(|value| (value / mean - 1.0).powi(2)).sum::<f64>() / sample.count;
    fitted.diagnostics.push(format!(
        "{label}{} of mean {} and scv {}.",
        words::counted(values.len(), "duration"),
        number(mean),
        rounded(scv, 3)
    ));
    fitted.warnings.extend((values.len() < 30).then(|| format!("{label}so few durations say little about their law")));
    if scv < 1e-5 && wanted.is_none() {
        return Ok((
            Candidate {
                family: "deterministic",
                law: Dist::deterministic(mean),
                text: format!("\"deterministic\", mean = {}", number(mean)),
                parameters: 1.0,
            },
            None,
        ));
    }
    let score = |candidate: Candidate| {
        (candidate.parameters * sample.count.ln() - 2.0 * sample.log_likelihood(&candidate.law), candidate)
    };
    let mut ranked: Vec<(f64, Candidate)> =
        sample.candidates(mean, scv).into_iter().map(score).filter(|scored| scored.0.is_finite()).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let distance =
        |candidate: &Candidate| kolmogorov_distance(sample.cells.iter().copied(), sample.count, &candidate.law);
    fitted
        .diagnostics
        .push(format!("  {:<18}{:>10}{:>10}{:>16}{:>14}", "family", "mean", "scv", "BIC over best", "cdf distance"));
    for (criterion, candidate) in &ranked {
        let (law, over) = (&candidate.law, criterion - ranked[0].0);
        fitted.diagnostics.push(format!(
            "  {:<18}{:>10}{:>10}{over:>16.1}{:>14.3}",
            law.name(),
            number(law.mean()),
            rounded(law.scv(), 3),
            distance(candidate)
        ));
    }
    let place = ranked.iter().position(|scored| wanted.is_none_or(|family| scored.1.family == family));
    let chosen = ranked
        .remove(place.ok_or_else(|| {
            Error::input(format!("{label}that family cannot have an scv of {}; leave `--family` out", rounded(scv, 3)))
        })?)
        .1;
    if distance(&chosen) > 0.08 + 1.63 / sample.count.sqrt()
        || (chosen.law.mean() / mean - 1.0).abs() > 0.05 + 3.0 * (scv / sample.count).sqrt()
    {
        fitted.warnings.push(format!("{label}the {} law fits the durations poorly; `dist = \"empirical\"` with `file` and `column` takes them as they are", chosen.family));
    }
    let phase_type = ranked
        .into_iter()
        .map(|scored| scored.1)
        .find(|other| other.law.phase_type().is_some() && chosen.law.phase_type().is_none());
    Ok((chosen, phase_type))
}
