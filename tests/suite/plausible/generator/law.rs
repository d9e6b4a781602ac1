//! Distributions, drawn without their means.

use std::f64::consts::FRAC_PI_2;

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value as Json, json};

use super::writer::Writer;

/// Of mean 1, with a tie and an outlier.
const SAMPLE: [f64; 8] = [0.1, 0.25, 0.25, 0.4, 0.6, 0.9, 1.3, 4.2];

#[derive(Debug, Clone, PartialEq)]
pub enum Law {
    /// A family that takes `mean` or `rate`, with its other keys.
    Scalable(Json),
    BareNumber,
    /// A rare branch, of this probability, carries half the mean.
    Branches(f64),
    /// With the probability of finishing after the first stage.
    Coxian(f64),
    /// Two phases, with the probability of going back from the second.
    Feedback(f64),
    /// With its half-width over its mean.
    Uniform(f64),
    /// From 0, with its mode over its mean.
    Triangular(f64),
    /// The positive half of a normal law about 0.
    HalfNormal,
    /// A family, with its `sd` over its mean.
    WithSd(&'static str, f64),
    /// Four in five times are short and follow the first law.
    Mixture(Box<[Law; 2]>),
    /// With the smaller of two values over the mean.
    TwoPoints(f64),
    Sample,
    SampleInFile,
}

pub fn gaps() -> impl Strategy<Value = Law> {
    prop_oneof![4 => Just(Law::exponential()), 2 => phase_type(), 3 => general()]
}

/// Unlike a gap, a duration may be 0.
pub fn durations() -> impl Strategy<Value = Law> {
    prop_oneof![8 => Just(Law::exponential()), 9 => phase_type(), 14 => general(), 1 => Just(Law::TwoPoints(0.0))]
}

fn family<T: Into<Json> + Clone + std::fmt::Debug + 'static>(
    name: &'static str,
    key: &'static str,
    values: &'static [T],
) -> impl Strategy<Value = Law> {
    select(values).prop_map(move |value| Law::Scalable(json!({ "dist": name, key: value.into() })))
}

fn phase_type() -> impl Strategy<Value = Law> {
    prop_oneof![
        3 => family("erlang", "k", &[2, 3, 4, 10, 50]),
        2 => family("hyperexponential", "scv", &[2.0, 1.01, 5.0, 20.0, 100.0]),
        2 => family("two-moment", "scv", &[0.5, 0.0, 0.01, 0.3, 1.0, 4.0, 50.0]),
        1 => select(&[0.25, 0.01]).prop_map(Law::Branches),
        1 => select(&[0.5, 0.95]).prop_map(Law::Coxian),
        1 => select(&[0.5, 0.9]).prop_map(Law::Feedback),
    ]
    .boxed()
}

fn general() -> impl Strategy<Value = Law> {
    let part = || prop_oneof![Just(Law::exponential()), Just(Law::BareNumber), phase_type(), unmixed()];
    prop_oneof![9 => unmixed(), 1 => [part(), part()].prop_map(|parts| Law::Mixture(parts.into()))].boxed()
}

fn unmixed() -> impl Strategy<Value = Law> {
    let with_sd = (select(&["gamma", "lognormal", "normal", "two-moment"]), select(&[0.5, 0.07, 0.85]));
    const SCVS: &[f64] = &[0.5, 0.0001, 0.01, 0.25, 1.0, 2.0, 4.0, 25.0, 100.0];
    prop_oneof![
        1 => select(vec![Law::BareNumber, Law::Scalable(json!({ "dist": "deterministic" }))]),
        1 => family("gamma", "scv", SCVS),
        1 => family("lognormal", "scv", SCVS),
        1 => family("weibull", "scv", SCVS),
        1 => family("pareto", "shape", &[10.0, 4.5, 3.5, 2.2, 1.5]),
        1 => select(&[1.0, 0.5, 0.01]).prop_map(Law::Uniform),
        1 => prop_oneof![select(&[1.0, 0.0, 1.5]).prop_map(Law::Triangular), Just(Law::HalfNormal)],
        1 => prop_oneof![family("normal", "scv", &[0.1, 0.8]), with_sd.prop_map(|(name, sd)| Law::WithSd(name, sd))],
        1 => select(vec![Law::TwoPoints(0.5), Law::TwoPoints(0.01), Law::Sample, Law::SampleInFile]),
    ]
    .boxed()
}

impl Law {
    pub fn exponential() -> Self {
        Self::Scalable(json!({ "dist": "exponential" }))
    }

    pub fn write(&self, mean: f64, writer: &mut Writer) -> Json {
        if *self == Self::BareNumber { writer.time(mean).into() } else { self.write_table(mean, writer) }
    }

    /// For a place that needs further keys.
    pub fn write_table(&self, mean: f64, writer: &mut Writer) -> Json {
        let times = |shares: &[f64]| writer.times(shares.iter().map(|share| share * mean));
        let rates = |shares: &[f64]| writer.rates(shares.iter().map(|share| share / mean));
        match *self {
            Self::Scalable(ref keys) => with(keys, "mean", writer.time(mean).into()),
            Self::BareNumber => json!({ "dist": "deterministic", "mean": writer.time(mean) }),
            Self::Branches(rare) => {
                let rates = rates(&[2.0 * rare, 2.0 * (1.0 - rare)]);
                json!({ "dist": "hyperexponential", "probabilities": [rare, 1.0 - rare], "rates": rates })
            }
            Self::Coxian(exit) => {
                json!({ "dist": "coxian", "rates": rates(&[2.0, 2.0 * (1.0 - exit)]), "exit": [exit, 1] })
            }
            Self::Feedback(back) => {
                let rate = 2.0 / (1.0 - back);
                let generator = [rates(&[-rate, rate]), rates(&[back * rate, -rate])];
                json!({ "dist": "phase-type", "initial": [1, 0], "generator": generator })
            }
            Self::Uniform(spread) => {
                let ends = times(&[1.0 - spread, 1.0 + spread]);
                json!({ "dist": "uniform", "min": ends[0], "max": ends[1] })
            }
            Self::Triangular(mode) => {
                let corners = times(&[mode, 3.0 - mode]);
                json!({ "dist": "triangular", "min": 0, "mode": corners[0], "max": corners[1] })
            }
            Self::HalfNormal => json!({ "dist": "normal", "mu": 0, "sigma": writer.time(FRAC_PI_2.sqrt() * mean) }),
            Self::WithSd(name, sd) => json!({ "dist": name, "mean": writer.time(mean), "sd": writer.time(sd * mean) }),
            Self::Mixture(ref parts) => {
                let components = [parts[0].write(0.5 * mean, writer), parts[1].write(3.0 * mean, writer)];
                json!({ "dist": "mixture", "components": components, "probabilities": [0.8, 0.2] })
            }
            Self::TwoPoints(small) => {
                let values = times(&[small, 3.0 - 2.0 * small]);
                json!({ "dist": "discrete", "values": values, "probabilities": ["2/3", "1/3"] })
            }
            Self::Sample => json!({ "dist": "empirical", "values": times(&SAMPLE) }),
            Self::SampleInFile => {
                let rows: String = times(&SAMPLE).iter().map(|time| format!("x;{time}\n").replace('.', ",")).collect();
                let file = writer.add_file(format!("agent;length\n{rows}"));
                json!({ "dist": "empirical", "file": file, "column": "length", "decimal": "comma" })
            }
        }
    }

    pub fn takes_rate(&self) -> bool {
        matches!(self, Self::Scalable(_))
    }

    /// `rate` is a number, an expression or a profile.
    pub fn write_with_rate(&self, rate: Json) -> Json {
        let Self::Scalable(keys) = self else { panic!("{self:?} takes no rate") };
        with(keys, "rate", rate)
    }
}

/// The table with one more key.
pub fn with(table: &Json, key: &str, value: Json) -> Json {
    let mut table = table.clone();
    table[key] = value;
    table
}
