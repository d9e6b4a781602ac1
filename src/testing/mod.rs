//! Helpers that the unit tests share.

mod features;
pub(crate) mod strategies;

pub(crate) use features::{model_over_time_with, model_with};

use crate::dist::Source;
use crate::model::Model;
use crate::{Options, Scenario};

pub(crate) fn model(text: &str) -> Model {
    let resolved = text.parse::<Scenario>().and_then(|scenario| scenario.resolve(&Options::new()));
    resolved.unwrap_or_else(|error| panic!("{error}\n{text}")).model
}

/// Seeded choices for property tests.
pub(crate) struct Random(Source);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Source::new(&[seed]))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.uniform()
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    pub fn phase_type(&mut self, mean: f64) -> String {
        let family = self.pick(&[
            "'exponential'",
            "'erlang', k = 2",
            "'erlang', k = 3",
            "'hyperexponential', scv = 3",
            "'two-moment', scv = 0.7",
        ]);
        format!("{{ dist = {family}, mean = {mean} }}")
    }

    pub fn law(&mut self, mean: f64) -> String {
        match self.below(8) {
            0 | 1 => format!("{{ dist = 'deterministic', mean = {mean} }}"),
            2 => format!("{{ dist = 'empirical', values = [{}, {}] }}", 0.5 * mean, 1.5 * mean),
            3 => format!("{{ dist = 'uniform', min = {}, max = {} }}", 0.25 * mean, 1.75 * mean),
            4 => format!("{{ dist = '{}', mean = {mean}, scv = 0.8 }}", self.pick(&["lognormal", "gamma", "weibull"])),
            _ => self.phase_type(mean),
        }
    }

    pub fn visit(&mut self) -> &'static str {
        self.pick(&["visit = 'exhaustive'", "visit = 'gated'", "visit = 'limited'\nlimit = 2"])
    }
}
