//! Reading a distribution.

use std::sync::Arc;

use serde_json::json;

use super::columns::NumberColumns;
use super::field::Field;
use super::number::MOST_VALUES;
use super::phase_type;
use super::table::Table;
use crate::dist::Dist;
use crate::error::{Error, ErrorKind, Result};
use crate::input::DecimalMark;
use crate::limits;

/// Longer samples stay in their file when the scenario is written out.
pub(super) const MOST_INLINED: usize = 20_000;
/// The least scv above 0.
pub(super) const LEAST_SCV: f64 = 1e-6;
/// The law takes about 1 / scv phases, which must stay within their limit.
pub(super) const LEAST_TWO_MOMENT_SCV: f64 = 0.004;
pub(super) const LARGEST_PARETO_SHAPE: f64 = 1e3;

/// How a scenario writes one family of distributions.
#[derive(Clone, Copy)]
pub(super) struct FamilySyntax {
    /// The value of `dist`.
    pub name: &'static str,
    pub keys: &'static [&'static str],
    read: fn(&FamilyTable) -> Result<Dist>,
}

pub(super) const FAMILIES: [FamilySyntax; 14] = [
    FamilySyntax { name: "exponential", keys: &["mean", "rate"], read: exponential },
    FamilySyntax { name: "deterministic", keys: &["mean", "rate"], read: deterministic },
    FamilySyntax { name: "erlang", keys: &["k", "mean", "rate"], read: erlang },
    FamilySyntax {
        name: "hyperexponential",
        keys: &["mean", "rate", "scv", "probabilities", "rates"],
        read: hyperexponential,
    },
    FamilySyntax { name: "coxian", keys: &["rates", "exit"], read: |law| phase_type::coxian(&law.table) },
    FamilySyntax { name: "phase-type", keys: &["initial", "generator"], read: |law| phase_type::general(&law.table) },
    FamilySyntax { name: "two-moment", keys: &["mean", "rate", "scv"], read: two_moment },
    FamilySyntax { name: "gamma", keys: &["mean", "rate", "scv"], read: |law| by_moments(law, Dist::gamma_law) },
    FamilySyntax { name: "lognormal", keys: &["mean", "rate", "scv"], read: |law| by_moments(law, Dist::lognormal) },
    FamilySyntax { name: "weibull", keys: &["mean", "rate", "scv"], read: |law| by_moments(law, Dist::weibull) },
    FamilySyntax { name: "pareto", keys: &["mean", "rate", "shape"], read: pareto },
    FamilySyntax { name: "uniform", keys: &["min", "max"], read: uniform },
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
    let Some(name) = field.peek("dist") else { return Err(missing_family(field, other_keys)) };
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
        let is_possible = |scv: f64| (1.0..=limits::SCV).contains(&scv);
        let scv = table.need("scv")?.number_that(is_possible, "from 1 to 1e6 for this family")?;
        return Ok(Dist::balanced_hyperexponential(mean, scv));
    }

    table.forbid(
        &["mean", "rate", "scv"],
        "cannot stand beside `probabilities` and `rates`",
        "give either `mean` and `scv`, or those two lists",
    )?;
    let rates = table.need("rates")?.list_of(limits::PHASES, Field::positive)?;
    let probabilities = table.need("probabilities")?.probabilities(rates.len())?;
    Ok(Dist::hyperexponential(&probabilities, &rates))
}

fn two_moment(law: &FamilyTable) -> Result<Dist> {
    by_moments_from(law, LEAST_TWO_MOMENT_SCV, Dist::two_moment)
}

fn by_moments(law: &FamilyTable, build: fn(f64, f64) -> Dist) -> Result<Dist> {
    by_moments_from(law, LEAST_SCV, build)
}

/// The law that `build` makes of a mean and an scv. An scv of 0 gives a fixed time.
fn by_moments_from(law: &FamilyTable, least_scv: f64, build: fn(f64, f64) -> Dist) -> Result<Dist> {
    let mean = mean(law)?;
    let is_possible = |scv: f64| scv == 0.0 || (least_scv..=limits::SCV).contains(&scv);
    let scv = law.table.need("scv")?.number_that(is_possible, &format!("0, or from {least_scv:e} to 1e6"))?;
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
    let max = law.table.need("max")?;
    max.number_that(|max| max >= min, "at least `min`")?;
    Ok(Dist::uniform(min, max.non_negative()?))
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

fn equally_likely(values: &[f64]) -> Dist {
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
