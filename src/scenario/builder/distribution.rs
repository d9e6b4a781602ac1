//! The laws of times.

use serde_json::{Value as Json, json};

use super::value::{Value, number, numbers, rows};

/// The law of a time. Its parameters are checked by [`ScenarioBuilder::build`](crate::ScenarioBuilder::build).
#[derive(Debug, Clone)]
pub struct Distribution {
    pub(super) json: Json,
}

impl Distribution {
    fn by_moments(family: &str, mean: f64, scv: f64) -> Self {
        Self { json: json!({ "dist": family, "mean": number(mean), "scv": number(scv) }) }
    }

    /// Exponential; as an interarrival law, a Poisson stream.
    pub fn exponential(mean: f64) -> Self {
        Self { json: json!({ "dist": "exponential", "mean": number(mean) }) }
    }

    /// Always `value`.
    pub fn deterministic(value: f64) -> Self {
        Self { json: number(value) }
    }

    /// The sum of `stages` exponential times, with `mean` in all.
    pub fn erlang(stages: u32, mean: f64) -> Self {
        Self { json: json!({ "dist": "erlang", "k": stages, "mean": number(mean) }) }
    }

    /// Two exponential branches with balanced means; `scv`, the variance over the squared mean, is at least 1.
    pub fn hyperexponential(mean: f64, scv: f64) -> Self {
        Self::by_moments("hyperexponential", mean, scv)
    }

    /// A phase-type law with any mean and scv.
    pub fn two_moment(mean: f64, scv: f64) -> Self {
        Self::by_moments("two-moment", mean, scv)
    }

    /// Gamma.
    pub fn gamma(mean: f64, scv: f64) -> Self {
        Self::by_moments("gamma", mean, scv)
    }

    /// Lognormal; the mean and scv are those of the time, not of its logarithm.
    pub fn lognormal(mean: f64, scv: f64) -> Self {
        Self::by_moments("lognormal", mean, scv)
    }

    /// Weibull.
    pub fn weibull(mean: f64, scv: f64) -> Self {
        Self::by_moments("weibull", mean, scv)
    }

    /// Pareto of type I.
    pub fn pareto(mean: f64, shape: f64) -> Self {
        Self { json: json!({ "dist": "pareto", "mean": number(mean), "shape": number(shape) }) }
    }

    /// Uniform.
    pub fn uniform(min: f64, max: f64) -> Self {
        Self { json: json!({ "dist": "uniform", "min": number(min), "max": number(max) }) }
    }

    /// Triangular, with its likeliest time at `mode`.
    pub fn triangular(min: f64, mode: f64, max: f64) -> Self {
        Self { json: json!({ "dist": "triangular", "min": number(min), "mode": number(mode), "max": number(max) }) }
    }

    /// Normal, cut at 0. The mean and the scv are those after the cut, and the scv is at most 0.81.
    pub fn normal(mean: f64, scv: f64) -> Self {
        Self::by_moments("normal", mean, scv)
    }

    /// One of several laws, each after its probability.
    pub fn mixture(components: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let (probabilities, laws): (Vec<f64>, Vec<Json>) =
            components.into_iter().map(|(probability, law)| (probability, law.json)).unzip();
        Self { json: json!({ "dist": "mixture", "components": laws, "probabilities": numbers(probabilities) }) }
    }

    /// Each of `values` with equal probability.
    pub fn empirical(values: impl IntoIterator<Item = f64>) -> Self {
        Self { json: json!({ "dist": "empirical", "values": numbers(values) }) }
    }

    /// The time until a Markov chain with this start and these rows of rates is absorbed.
    pub fn phase_type(initial: &[f64], generator: &[&[f64]]) -> Self {
        let initial = numbers(initial.iter().copied());
        Self { json: json!({ "dist": "phase-type", "initial": initial, "generator": rows(generator) }) }
    }

    /// Any family by its name in a file, such as `coxian` or `mmpp`. [`with`](Self::with) gives its keys.
    pub fn of_family(family: &str) -> Self {
        Self { json: json!({ "dist": family }) }
    }

    /// Laws that take turns: each pair is a time, from 0 on, and the law from then.
    pub fn schedule(entries: impl IntoIterator<Item = (f64, Self)>) -> Self {
        Self { json: entries.into_iter().map(|(from, law)| law.with("from", from).json).collect() }
    }

    /// In a network: the service time, or the patience, at each station.
    pub fn by_station<'a>(laws: impl IntoIterator<Item = (&'a str, Self)>) -> Self {
        Self { json: Value::table(laws).0 }
    }

    /// With this rate in place of its mean: a number, an expression, or a [`Profile`](crate::Profile).
    pub fn rate(self, rate: impl Into<Value>) -> Self {
        self.with("rate", rate)
    }

    /// With any key that a distribution has in a file. A schedule gives it to each of its laws.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        /// Each key, and the one whose place it takes.
        const EITHER: [(&str, &str); 4] = [("rate", "mean"), ("mean", "rate"), ("sd", "scv"), ("scv", "sd")];
        let value = value.into();
        match &mut self.json {
            Json::Array(laws) => {
                let with_it = |law: &mut Json| Self { json: law.take() }.with(key, value.clone()).json;
                self.json = laws.iter_mut().map(with_it).collect();
            }
            Json::Object(keys) => {
                keys.retain(|own, _| !EITHER.contains(&(key, own)));
                keys.insert(key.into(), value.0);
            }
            fixed => return Self { json: json!({ "dist": "deterministic", "mean": fixed }) }.with(key, value),
        }
        self
    }
}

impl From<Distribution> for Value {
    fn from(law: Distribution) -> Self {
        Self(law.json)
    }
}
