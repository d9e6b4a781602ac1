//! The type of every public function, field and trait. What this file pins, it pins by compiling.

#![expect(clippy::type_complexity, reason = "the types are spelt out on purpose")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use qlaws::theory::{self, AchievableRegion, InferredTime, Kernels};
use qlaws::{
    At, Class, Discipline, Distribution, Error, ErrorKind, Fit, Fitted, Format, Kind, LawUse, Lookup, Metric, Options,
    Parameters, Preemption, Results, Row, Scenario, ScenarioBuilder, Stat, Verdict,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

macro_rules! assert_implement {
    ([$($bounds:tt)+]: $($type:ty),+) => {{
        fn implements<T: $($bounds)+>() {}
        $(implements::<$type>();)+
    }};
}

const _TRAITS: fn() = || {
    assert_implement!([Debug + Clone + Send + Sync + Unpin + 'static]:
        AchievableRegion, At, Class, Discipline, Distribution, Error, ErrorKind, Fit, Fitted, Format, InferredTime,
        Kernels, Kind, LawUse, Lookup<'static>, Metric, Options, Parameters, Preemption, Results, Row, Scenario,
        ScenarioBuilder, Stat, Verdict);
    assert_implement!([UnwindSafe + RefUnwindSafe]:
        At, Class, Discipline, Distribution, Error, ErrorKind, Fit, Fitted, Format, Kernels, Kind, LawUse,
        Lookup<'static>, Metric, Parameters, Preemption, Results, Row, Scenario, ScenarioBuilder, Stat, Verdict);
    assert_implement!([Default]: Fit, Fitted, Options, Results);
    assert_implement!([Display]: At, Error, Kind, Metric, Parameters, Results, Stat, Verdict);
    assert_implement!([Copy + Eq]: Discipline, ErrorKind, Format, Preemption);
    assert_implement!([Copy + Ord + Hash]: Kind, Metric, Stat, Verdict);
    assert_implement!([Copy + PartialEq]: Kernels);
    assert_implement!([PartialEq + Serialize + DeserializeOwned]:
        At, Kind, LawUse, Metric, Parameters, Results, Row, Stat, Verdict);
    assert_implement!([FromStr<Err = Error>]: Format, Scenario);
    assert_implement!([std::error::Error + Eq]: Error);
};

const _DISTRIBUTION: () = {
    let _: fn(f64) -> Distribution = Distribution::exponential;
    let _: fn(f64) -> Distribution = Distribution::deterministic;
    let _: fn(u32, f64) -> Distribution = Distribution::erlang;
    let _: fn(f64, f64) -> Distribution = Distribution::hyperexponential;
    let _: fn(f64, f64) -> Distribution = Distribution::two_moment;
    let _: fn(f64, f64) -> Distribution = Distribution::gamma;
    let _: fn(f64, f64) -> Distribution = Distribution::lognormal;
    let _: fn(f64, f64) -> Distribution = Distribution::weibull;
    let _: fn(f64, f64) -> Distribution = Distribution::pareto;
    let _: fn(f64, f64) -> Distribution = Distribution::uniform;
    let _: fn(Vec<f64>) -> Distribution = Distribution::empirical;
    let _: fn(std::iter::Map<Range<u32>, fn(u32) -> f64>) -> Distribution = Distribution::empirical;
    let _: fn(&[f64], &[&[f64]]) -> Distribution = Distribution::phase_type;
};

const _CLASS: () = {
    let _: fn(&str, Distribution, Distribution) -> Class = Class::new;
    let _: fn(Class, u32) -> Class = Class::initial;
    let _: fn(Class, Distribution) -> Class = Class::switchover;
    let _: fn(Class, &str) -> Class = Class::cost;
};

const _BUILDER: () = {
    let _: fn() -> ScenarioBuilder = Scenario::builder;
    let _: fn(ScenarioBuilder, Distribution, Distribution) -> ScenarioBuilder = ScenarioBuilder::class;
    let _: fn(ScenarioBuilder, Class) -> ScenarioBuilder = ScenarioBuilder::add;
    let _: fn(ScenarioBuilder, u32) -> ScenarioBuilder = ScenarioBuilder::servers;
    let _: fn(ScenarioBuilder) -> ScenarioBuilder = ScenarioBuilder::infinite_servers;
    let _: fn(ScenarioBuilder, Discipline) -> ScenarioBuilder = ScenarioBuilder::discipline;
    let _: fn(ScenarioBuilder, Distribution) -> ScenarioBuilder = ScenarioBuilder::vacation;
    let _: fn(ScenarioBuilder, Vec<f64>) -> ScenarioBuilder = ScenarioBuilder::times;
    let _: fn(ScenarioBuilder, Vec<Metric>) -> ScenarioBuilder = ScenarioBuilder::metrics;
    let _: fn(ScenarioBuilder, Vec<f64>) -> ScenarioBuilder = ScenarioBuilder::cdf_at;
    let _: fn(ScenarioBuilder, u32) -> ScenarioBuilder = ScenarioBuilder::pmf_to;
    let _: fn(ScenarioBuilder, Vec<f64>) -> ScenarioBuilder = ScenarioBuilder::quantiles;
    let _: fn(ScenarioBuilder, u32) -> ScenarioBuilder = ScenarioBuilder::moments;
    let _: fn(ScenarioBuilder) -> Result<Scenario, Error> = ScenarioBuilder::build;
};

const _COMMANDS: () = {
    let _: fn(PathBuf) -> Result<Scenario, Error> = Scenario::from_path;
    let _: fn(&'static str) -> Result<Scenario, Error> = Scenario::from_path;
    let _: fn(&Scenario, &Options) -> Result<Results, Error> = Scenario::run;
    let _: fn(&Scenario, &Options) -> Result<Results, Error> = Scenario::simulate;
    let _: fn(&Scenario, &Options) -> Result<Results, Error> = Scenario::solve;
    let _: fn(&Scenario, &Options) -> Result<Results, Error> = Scenario::sweep;
    let _: fn(&Scenario, &Options) -> Result<Results, Error> = Scenario::optimize;
    let _: fn(&[&str], &Options) -> Result<Results, Error> = qlaws::reproduce;
    let _: fn(&Error) -> ErrorKind = Error::kind;
};

const _OPTIONS: () = {
    let _: fn() -> Options = Options::new;
    let _: fn(Options, u64) -> Options = Options::seed;
    let _: fn(Options, u64) -> Options = Options::replicas;
    let _: fn(Options, u64) -> Options = Options::customers;
    let _: fn(Options, f64) -> Options = Options::precision;
    let _: fn(Options, u64) -> Options = Options::budget;
    let _: fn(Options, &str, f64) -> Options = Options::set;
    let _: fn(Options, &str, String) -> Options = Options::set;
    let _: fn(Options, bool) -> Options = Options::force_laws;
    let _: fn(Options, usize) -> Options = Options::threads;
    let _: fn(Options, Arc<AtomicBool>) -> Options = Options::cancel_on;
    let _: fn(Options, fn(&str, f64)) -> Options = Options::on_progress;
};

const _RESULTS: () = {
    let _: fn(&str) -> Result<Results, Error> = Results::from_json;
    let _: fn(&Results) -> &[Row] = Results::rows;
    let _: fn(&Results, Metric, Stat) -> Lookup<'_> = Results::find;
    let _: fn(&Results) -> bool = Results::passes_check;
    let _: fn(&Results) -> bool = Results::is_partial;
    let _: fn(&Results) -> &[String] = Results::warnings;
    let _: fn(&Results) -> &[String] = Results::left_out;
    let _: fn(&Results) -> &[LawUse] = Results::laws;
    let _: fn(&Results, Format) -> String = Results::render;
};

const _LOOKUP: () = {
    let _: fn(Lookup<'static>, &str) -> Lookup<'static> = Lookup::class;
    let _: fn(Lookup<'static>, &str) -> Lookup<'static> = Lookup::station;
    let _: fn(Lookup<'static>, f64) -> Lookup<'static> = Lookup::at;
    let _: fn(Lookup<'static>, f64) -> Lookup<'static> = Lookup::time;
    let _: fn(Lookup<'static>, Kind) -> Lookup<'static> = Lookup::kind;
    let _: fn(Lookup<'static>, &str) -> Lookup<'static> = Lookup::method;
    let _: fn(Lookup<'static>, &str, f64) -> Lookup<'static> = Lookup::parameter;
    let _: fn(Lookup<'static>) -> Vec<&'static Row> = Lookup::rows;
    let _: fn(Lookup<'static>) -> Option<&'static Row> = Lookup::row;
    let _: fn(Lookup<'static>) -> Option<f64> = Lookup::value;
};

const _ROW: fn(Row, LawUse) = |row, law| {
    let _: Metric = row.metric;
    let _: String = row.class;
    let _: Option<String> = row.station;
    let _: Stat = row.stat;
    let _: Option<At> = row.at;
    let _: Option<f64> = row.t;
    let _: Kind = row.kind;
    let _: String = row.method;
    let _: f64 = row.value;
    let _: Option<f64> = row.half_width;
    let _: Option<f64> = row.efficiency;
    let _: Option<Verdict> = row.verdict;
    let _: Option<String> = row.note;
    let _: Option<String> = row.table;
    let _: Option<String> = row.case;
    let _: Option<Parameters> = row.parameters;

    let _: String = law.method;
    let _: String = law.system;
    let _: String = law.source;
    let _: Option<String> = law.declined;
};

const _CELLS: () = {
    let _: fn(Metric) -> &'static str = Metric::name;
    let _: fn(Stat) -> &'static str = Stat::name;
    let _: fn(Kind) -> &'static str = Kind::name;
    let _: fn(Verdict) -> &'static str = Verdict::name;
    let _: fn(u64) -> At = At::Count;
    let _: fn(f64) -> At = At::Point;
    let _: fn(String) -> At = At::Counts;
    let _: fn(&At) -> Option<f64> = At::number;
    let _: fn(&Parameters) -> Option<&str> = |point| point.names().next();
    let _: fn(&Parameters, &str) -> Option<f64> = Parameters::number;
    let _: fn(&Parameters, &str) -> Option<String> = Parameters::text;
};

const _FIT: () = {
    let _: fn() -> Fit = Fit::new;
    let _: [fn(Fit, &str) -> Fit; 4] = [Fit::arrival, Fit::service, Fit::count, Fit::class];
    let _: [fn(Fit, &str) -> Fit; 5] = [Fit::unit, Fit::period, Fit::family, Fit::date_order, Fit::decimal];
    let _: [fn(Fit, f64) -> Fit; 2] = [Fit::bin, Fit::mean_service];
    let _: fn(Fit, u32) -> Fit = Fit::servers;
    let _: fn(&Fit, PathBuf) -> Result<Fitted, Error> = Fit::of_path;
    let _: fn(&Fit, &'static str) -> Result<Fitted, Error> = Fit::of_path;
    let _: fn(&Fit, &str) -> Result<Fitted, Error> = Fit::of_text;
    let _: fn(&Fitted) -> &str = Fitted::toml;
    let _: fn(&Fitted) -> Result<Scenario, Error> = Fitted::scenario;
    let _: fn(&Fitted) -> &[String] = Fitted::diagnostics;
    let _: fn(&Fitted) -> &[String] = Fitted::warnings;
};

const _THEORY: () = {
    let _: fn(&Distribution, f64, f64) -> Result<Kernels, Error> = theory::renewal_kernels;
    let _: fn(&Distribution, f64, f64) -> Result<Kernels, Error> = theory::asymptotic_renewal_kernels;
    let _: fn(Kernels) -> [f64; 2] = |kernels| [kernels.equilibrium, kernels.ordinary];
    let _: fn(u32, f64, f64) -> Result<f64, Error> = theory::brownian_moment;
    let _: fn(&[f64], &Distribution) -> Result<InferredTime, Error> = theory::time_from_counts;
    let _: fn(&InferredTime, f64) -> f64 = InferredTime::cdf;
    let _: fn(&InferredTime, f64) -> f64 = InferredTime::quantile;
    let _: fn(&Scenario) -> Result<AchievableRegion, Error> = AchievableRegion::new;
    let _: fn(&AchievableRegion, &[usize]) -> Result<f64, Error> = AchievableRegion::bound;
    let _: fn(&AchievableRegion, &[usize]) -> Result<Vec<f64>, Error> = AchievableRegion::vertex;
    let _: fn(&AchievableRegion, &[f64]) -> Result<bool, Error> = AchievableRegion::contains;
};
