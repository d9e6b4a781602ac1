//! Pieces of scenarios for property tests, as TOML text.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const SEED: u64 = 1;

/// The same cases on every run, so that a failure repeats and nothing needs saving.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(SEED), failure_persistence: None, ..ProptestConfig::default() }
}

/// A family of distributions, before it is given a mean.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Shape {
    /// The value of `dist`, and its keys other than `mean`.
    Named(&'static str),
    TwoValues,
    Uniform,
}

impl Shape {
    pub fn with_mean(self, mean: f64) -> String {
        match self {
            Self::Named(family) => format!("{{ dist = {family}, mean = {mean} }}"),
            Self::TwoValues => format!("{{ dist = 'empirical', values = [{}, {}] }}", 0.5 * mean, 1.5 * mean),
            Self::Uniform => format!("{{ dist = 'uniform', min = {}, max = {} }}", 0.25 * mean, 1.75 * mean),
        }
    }
}

pub(crate) fn phase_type_shape() -> impl Strategy<Value = Shape> + Clone {
    const FAMILIES: &[&str] = &[
        "'exponential'",
        "'erlang', k = 2",
        "'erlang', k = 3",
        "'hyperexponential', scv = 3",
        "'two-moment', scv = 0.7",
    ];
    select(FAMILIES).prop_map(Shape::Named)
}

/// Fixed and two-valued laws are frequent, since they make events tie.
pub(crate) fn any_shape() -> impl Strategy<Value = Shape> + Clone {
    const SMOOTH: &[&str] = &["'lognormal', scv = 0.8", "'gamma', scv = 0.8", "'weibull', scv = 0.8"];
    prop_oneof![
        3 => phase_type_shape(),
        2 => Just(Shape::Named("'deterministic'")),
        1 => Just(Shape::TwoValues),
        1 => Just(Shape::Uniform),
        1 => select(SMOOTH).prop_map(Shape::Named),
    ]
}

/// The keys of a station that say how long a visit lasts.
pub(crate) fn visit() -> impl Strategy<Value = &'static str> + Clone {
    select(&["visit = 'exhaustive'", "visit = 'gated'", "visit = 'limited'\nlimit = 2"][..])
}

/// The keys of an open class that say how it arrives, with about this mean time between customers.
pub(crate) fn any_stream(mean_gap: f64) -> impl Strategy<Value = String> + Clone {
    let rate = 1.0 / mean_gap;
    let renewal = (any_shape(), select(&[" }", ", start = 'ordinary' }"][..]))
        .prop_map(move |(gap, start)| format!("arrival = {}", gap.with_mean(mean_gap).replace(" }", start)));
    let batches = (any_shape(), select(&["2", "{ dist = 'geometric', mean = 2 }"][..]))
        .prop_map(move |(gap, batch)| format!("arrival = {}\nbatch = {batch}", gap.with_mean(2.0 * mean_gap)));
    let bursts =
        format!("arrival = {{ dist = 'mmpp', rates = [4, 1], generator = [[-1, 1], [0.5, -0.5]], rate = {rate} }}");
    prop_oneof![6 => renewal, 1 => batches, 1 => Just(bursts)]
}
