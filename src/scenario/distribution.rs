//! Reading a distribution.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde_json::json;

use super::columns::NumberColumns;
use super::field::Field;
use super::number::{MOST_VALUES, ROUNDING};
use super::phase_type;
use super::table::Table;
use crate::dist::{Dist, LARGEST_NORMAL_SCV};
use crate::error::{Error, ErrorKind, Result};
use crate::input::DecimalMark;
use crate::{limits, words};

/// Longer samples stay in their file when the scenario is written out.
pub(super) const MOST_INLINED: usize = 20_000;
/// The least scv above 0.
pub(super) const LEAST_SCV: f64 = 1e-6;
/// The law takes about 1 / scv phases, which must stay within their limit.
pub(super) const LEAST_TWO_MOMENT_SCV: f64 = 0.004;
pub(super) const LARGEST_PARETO_SHAPE: f64 = 1e3;
/// Through a parameter, a mixture could hold itself.
const DEEPEST_MIXTURE: usize = 3;

/// How a scenario writes one family of distributions.
#[derive(Clone, Copy)]
pub(super) struct FamilySyntax {
    /// The value of `dist`.
    pub name: &'static str,
    pub keys: &'static [&'static str],
    read: fn(&FamilyTable) -> Result<Dist>,
}

/// The keys of a family that is given by its mean and its spread.
pub(super) const MEAN_AND_SPREAD: &[&str] = &["mean", "rate", "scv", "sd"];

pub(super) const FAMILIES: [FamilySyntax; 17] = [
    FamilySyntax { name: "exponential", keys: &["mean", "rate"], read: exponential },
    FamilySyntax { name: "deterministic", keys: &["mean", "rate"], read: deterministic },
    FamilySyntax { name: "erlang", keys: &["k", "mean", "rate"], read: erlang },
    FamilySyntax {
        name: "hyperexponential",
        keys: &["mean", "rate", "scv", "sd", "probabilities", "rates"],
        read: hyperexponential,
    },
    FamilySyntax { name: "coxian", keys: &["rates", "exit"], read: |law| phase_type::coxian(&law.table) },
    FamilySyntax { name: "phase-type", keys: &["initial", "generator"], read: |law| phase_type::general(&law.table) },
    FamilySyntax { name: "two-moment", keys: MEAN_AND_SPREAD, read: two_moment },
    FamilySyntax { name: "gamma", keys: MEAN_AND_SPREAD, read: |law| by_moments(law, Dist::gamma_law) },
    FamilySyntax { name: "lognormal", keys: MEAN_AND_SPREAD, read: |law| by_moments(law, Dist::lognormal) },
    FamilySyntax { name: "weibull", keys: MEAN_AND_SPREAD, read: |law| by_moments(law, Dist::weibull) },
    FamilySyntax { name: "pareto", keys: &["mean", "rate", "shape"], read: pareto },
    FamilySyntax { name: "uniform", keys: &["min", "max"], read: uniform },
    FamilySyntax { name: "triangular", keys: &["min", "mode", "max"], read: triangular },
    FamilySyntax { name: "normal", keys: &["mean", "rate", "scv", "sd", "mu", "sigma"], read: normal },
    FamilySyntax { name: "mixture", keys: &["components", "probabilities"], read: mixture },
    FamilySyntax { name: "discrete", keys: &["values", "probabilities"], read: discrete },
    FamilySyntax { name: "empirical", keys: &["values", "file", "column", "decimal"], read: empirical },
];

/// What a distribution is the law of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LawOf {
    /// Its `rate` may be a profile, which is the caller's to read. The law then has mean 1.
    Interarrival,
    Duration,
}

/// The table of a distribution whose family is known.
struct FamilyTable<'a> {
    table: Table<'a>,
    law_of: LawOf,
    /// Whether it also holds keys that are the caller's to read.
    has_other_keys: bool,
}

/// The law of a duration, with no keys but its own.
pub(super) fn duration(field: &Field) -> Result<Dist> {
    read(field, LawOf::Duration, &[])
}

/// `other_keys` are the caller's to read.
pub(super) fn read(field: &Field, law_of: LawOf, other_keys: &[&str]) -> Result<Dist> {
    if !field.is_table() {
        return fixed_time(field);
    }
    if let Some(trace) = field.peek("trace") {
        let message = "a `trace` can only be the whole `arrival` or `service` of a class";
        return Err(trace.error(message, "to draw from a file's values, write { dist = \"empirical\", file = … }"));
    }
    let Some(name) = field.peek("dist") else { return Err(missing_family(field, other_keys)) };
    if name.is_word(&["map", "mmpp"]) {
        let message = "`map` and `mmpp` can only be the whole `arrival` of a class";
        return Err(name.error(message, "use `phase-type` for one time, and a `rate` profile for arrivals that vary"));
    }
    if law_of == LawOf::Interarrival && !name.is_word(&FAMILIES.map(|family| family.name)) {
        // So that the names of whole processes are offered too.
        let names = FAMILIES.iter().map(|family| family.name).chain(["map", "mmpp"]);
        name.choice(&Vec::from_iter(names.map(|name| (name, ()))))?;
    }
    let family = name.choice(&FAMILIES.map(|family| (family.name, family)))?;

    let table = Table::new(field, &[&["dist"], family.keys, other_keys].concat())?;
    let has_other_keys = other_keys.iter().any(|key| table.has(key));
    (family.read)(&FamilyTable { table, law_of, has_other_keys })
}

fn fixed_time(field: &Field) -> Result<Dist> {
    if field.is_list() {
        return Err(field.error(&format!("`{}` cannot be a schedule here", field.key()), "give one distribution"));
    }
    if field.is_word(&FAMILIES.map(|family| family.name)) {
        let example = format!("write {{ dist = \"{}\", mean = 1 }}", field.word().unwrap_or_default());
        return Err(field.error("a distribution needs its parameters", &example));
    }
    Ok(Dist::deterministic(field.non_negative()?))
}

/// A key that no family has is reported first, since it may be `dist` misspelt.
fn missing_family(field: &Field, other_keys: &[&str]) -> Error {
    let mut any_key: Vec<&str> = FAMILIES.iter().flat_map(|family| family.keys).copied().collect();
    any_key.push("dist");
    any_key.extend(other_keys);
    if let Err(unknown_key) = Table::new(field, &any_key) {
        return unknown_key;
    }
    field.error("the key `dist` is missing", "name the distribution, as in { dist = \"exponential\", mean = 1 }")
}

/// The mean, from `mean` or from `rate`.
fn mean(law: &FamilyTable) -> Result<f64> {
    match (law.table.get("mean"), law.table.get("rate")) {
        (Some(mean), None) => mean.positive(),
        (None, Some(rate)) => mean_from_rate(&rate, law.law_of),
        (Some(_), Some(rate)) => Err(rate.error("`rate` and `mean` are both given", "keep one: `rate` is 1 / `mean`")),
        (None, None) => {
            Err(law.table.field.error("the key `mean` is missing", "add `mean`, or `rate`, which is 1 / mean"))
        }
    }
}

fn mean_from_rate(rate: &Field, law_of: LawOf) -> Result<f64> {
    if !rate.is_table() {
        return Ok(1.0 / rate.positive()?);
    }
    match law_of {
        LawOf::Interarrival => Ok(1.0),
        LawOf::Duration => Err(rate.error(
            "only arrivals can have a rate profile",
            "to vary service in time, give a list of distributions, each with `from`",
        )),
    }
}

/// The scv that a family can have, as `possible` lists them, from `scv` or from `sd`.
fn scv(law: &FamilyTable, mean: f64, possible: &[RangeInclusive<f64>]) -> Result<f64> {
    let table = &law.table;
    let Some(sd) = table.get("sd") else {
        let Some(scv) = table.get("scv") else {
            let help = "add `sd`, the standard deviation, or `scv`, which is (sd / mean)²";
            return Err(table.field.error("the key `scv` is missing", help));
        };
        return within(&scv, possible);
    };
    table.forbid(&["scv"], "and `sd` are both given", "keep one: `scv` is (sd / mean)²")?;
    if table.get("rate").is_some_and(|rate| rate.is_table()) {
        return Err(sd.error("`sd` is one fixed time, but the gaps change with this `rate`", "give `scv` instead"));
    }
    let in_sd = |scvs: &RangeInclusive<f64>| mean * scvs.start().sqrt()..=mean * scvs.end().sqrt();
    let sd = within(&sd, &Vec::from_iter(possible.iter().map(in_sd)))?;
    Ok((sd / mean).powi(2))
}

/// A number in one of `ranges`, or moved into it from just outside.
fn within(field: &Field, ranges: &[RangeInclusive<f64>]) -> Result<f64> {
    let nearest = |value: f64, range: &RangeInclusive<f64>| {
        let nearest = value.clamp(*range.start(), *range.end());
        ((value - nearest).abs() <= ROUNDING * nearest).then_some(nearest)
    };
    let admitted = |value: f64| ranges.iter().find_map(|range| nearest(value, range));
    let in_words = |range: &RangeInclusive<f64>| match *range.end() {
        0.0 => "0".into(),
        end => format!("from {} to {}", words::number(*range.start()), words::number(end)),
    };
    let wanted = format!("{} for this family", Vec::from_iter(ranges.iter().map(in_words)).join(", or "));
    let value = field.number_that(|value| admitted(value).is_some(), &wanted)?;
    Ok(admitted(value).unwrap_or(value))
}

fn exponential(law: &FamilyTable) -> Result<Dist> {
    Ok(Dist::exponential(mean(law)?))
}

/// Only here may the mean be 0.
fn deterministic(law: &FamilyTable) -> Result<Dist> {
    let value = match law.table.get("mean") {
        Some(value) if !law.table.has("rate") => value.non_negative()?,
        _ => mean(law)?,
    };
    Ok(Dist::deterministic(value))
}

fn erlang(law: &FamilyTable) -> Result<Dist> {
    let stages = law.table.need("k")?.count(1, limits::ERLANG_STAGES)?;
    Ok(Dist::erlang(stages, mean(law)?))
}

fn hyperexponential(law: &FamilyTable) -> Result<Dist> {
    let table = &law.table;
    if !table.has("rates") && !table.has("probabilities") {
        let mean = mean(law)?;
        return Ok(Dist::balanced_hyperexponential(mean, scv(law, mean, &[1.0..=limits::SCV])?));
    }

    table.forbid(
        MEAN_AND_SPREAD,
        "cannot stand beside `probabilities` and `rates`",
        "give either `mean` and `scv`, or those two lists",
    )?;
    let rates = table.need("rates")?.list_of(limits::PHASES, Field::positive)?;
    let probabilities = table.need("probabilities")?.probabilities(rates.len())?;
    Ok(Dist::hyperexponential(&probabilities, &rates))
}

fn two_moment(law: &FamilyTable) -> Result<Dist> {
    by_moments_within(law, LEAST_TWO_MOMENT_SCV..=limits::SCV, Dist::two_moment)
}

fn by_moments(law: &FamilyTable, build: fn(f64, f64) -> Dist) -> Result<Dist> {
    by_moments_within(law, LEAST_SCV..=limits::SCV, build)
}

/// The law that `build` makes of a mean and an scv. An scv of 0 gives a fixed time.
fn by_moments_within(law: &FamilyTable, scvs: RangeInclusive<f64>, build: fn(f64, f64) -> Dist) -> Result<Dist> {
    let mean = mean(law)?;
    let scv = scv(law, mean, &[0.0..=0.0, scvs])?;
    Ok(if scv == 0.0 { Dist::deterministic(mean) } else { build(mean, scv) })
}

fn pareto(law: &FamilyTable) -> Result<Dist> {
    let is_possible = |shape: f64| shape > 1.0 && shape <= LARGEST_PARETO_SHAPE;
    let shape =
        law.table.need("shape")?.number_that(is_possible, "above 1, for the mean to exist, and at most 1000")?;
    Ok(Dist::pareto(mean(law)?, shape))
}

fn uniform(law: &FamilyTable) -> Result<Dist> {
    let min = law.table.need("min")?.non_negative()?;
    let max = not_below(&law.table.need("max")?, min, "at least `min`")?;
    Ok(Dist::uniform(min, max))
}

fn triangular(law: &FamilyTable) -> Result<Dist> {
    let min = law.table.need("min")?.non_negative()?;
    let mode = not_below(&law.table.need("mode")?, min, "at least `min`")?;
    let max = not_below(&law.table.need("max")?, mode, "at least `mode`")?;
    Ok(Dist::triangular(min, mode, max))
}

fn not_below(field: &Field, least: f64, wanted: &str) -> Result<f64> {
    field.number_that(|value| value >= least, wanted)?;
    field.non_negative()
}

/// `mean` and its spread are those after the cut at 0, and `mu` and `sigma` those before it.
fn normal(law: &FamilyTable) -> Result<Dist> {
    let table = &law.table;
    if table.has("mu") || table.has("sigma") {
        let help =
            "give either `mean` and `sd`, which hold after the cut at 0, or `mu` and `sigma`, which hold before it";
        table.forbid(MEAN_AND_SPREAD, "cannot stand beside `mu` and `sigma`", help)?;
        let mu = table.need("mu")?.non_negative()?;
        let sigma = table.need("sigma")?;
        sigma.number_that(|sigma| sigma >= mu * LEAST_SCV.sqrt(), "at least a thousandth of `mu`")?;
        return Ok(Dist::normal_before_cut(mu, sigma.positive()?));
    }

    let widest = (1.0 + ROUNDING) * LARGEST_NORMAL_SCV;
    if scv(law, mean(law)?, &[0.0..=0.0, LEAST_SCV..=limits::SCV])? > widest {
        table.forbid(
            &["sd", "scv"],
            "is too large: after its cut at 0, a normal law here has an `sd` of at most 0.9 times its `mean`",
            "take `gamma` for so wide a spread, or give `mu` and `sigma`, the mean and the deviation before the cut",
        )?;
    }
    by_moments(law, Dist::normal)
}

fn mixture(law: &FamilyTable) -> Result<Dist> {
    let components = law.table.need("components")?;
    if law.table.field.path.matches("components").count() >= DEEPEST_MIXTURE {
        let message = format!("mixtures lie within each other more than {DEEPEST_MIXTURE} deep");
        return Err(components.error(&message, "list all components in one mixture"));
    }
    let laws = components.list_of(limits::COMPONENTS, duration)?;
    let probabilities = law.table.need("probabilities")?.probabilities(laws.len())?;
    let mixture = Dist::mixture(probabilities.into_iter().zip(laws));
    if mixture.parts().len() > limits::COMPONENTS {
        let message = format!("the mixture holds more laws in all than the limit of {}", limits::COMPONENTS);
        return Err(components.error(&message, "give fewer"));
    }
    Ok(mixture)
}

fn discrete(law: &FamilyTable) -> Result<Dist> {
    let values = law.table.need("values")?.list_of(MOST_VALUES, Field::non_negative)?;
    let probabilities = law.table.need("probabilities")?.probabilities(values.len())?;
    Ok(Dist::discrete(values.into_iter().zip(probabilities)))
}

fn empirical(law: &FamilyTable) -> Result<Dist> {
    let table = &law.table;
    if let Some(values) = table.get("values") {
        table.forbid(
            &["file", "column", "decimal"],
            "cannot stand beside `values`",
            "give either `values`, or `file` and `column`",
        )?;
        return Ok(equally_likely(&values.list_of(MOST_VALUES, Field::non_negative)?));
    }

    let data = match table.read("column", Field::text)? {
        Some(header) => columns_of_file(table, &[&header])?,
        None => columns_of_file(table, &[])?,
    };
    let values = &data.columns[0];
    if values.len() <= MOST_INLINED && !law.has_other_keys {
        table.field.resolves_to(json!({ "dist": "empirical", "values": values }));
    }
    Ok(equally_likely(values))
}

pub(super) fn equally_likely(values: &[f64]) -> Dist {
    Dist::discrete(values.iter().map(|&value| (value, 1.0)))
}

/// The columns with these headers in the file that `table` names; with no headers, its only column.
pub(super) fn columns_of_file(table: &Table, headers: &[&str]) -> Result<Arc<NumberColumns>> {
    let file = table.need("file")?;
    let mark = table.read("decimal", |field| field.choice(&DecimalMark::CHOICES))?;
    let name = match file.word() {
        Some(word) => word,
        None => file.text()?,
    };

    let data = file.reader.files.read(&name, headers, mark).map_err(|error| {
        let help = if error.kind() == ErrorKind::Io { "a path is relative to the scenario's file" } else { "" };
        file.error(&error.to_string(), help)
    })?;
    file.reader.warn(&data.warnings);
    Ok(data)
}
