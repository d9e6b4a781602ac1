//! The shapes of distributions, schedules and rate profiles.

use serde_json::{Value as Json, json};

use super::dialect::{Definitions, Dialect, Property};
use super::shapes::{
    all_of, any_of, choice, either, has_all, has_any, is, keyword, lacks, not, of_type, text, under, when,
};
use crate::dist::LARGEST_NORMAL_SCV;
use crate::input::DecimalMark;
use crate::limits;
use crate::scenario::distribution::{
    FAMILIES, FamilySyntax, LARGEST_PARETO_SHAPE, LEAST_SCV, LEAST_TWO_MOMENT_SCV, MEAN_AND_SPREAD,
};
use crate::scenario::number::MOST_VALUES;
use crate::scenario::{class, profile};

pub(super) fn definitions(dialect: Dialect) -> Definitions {
    let law = || dialect.named("law");
    let duration = all_of([law(), lacks(&["start"]), under("rate", not(of_type("object")))]);
    let gap = all_of([law(), under("mean", not(json!({ "const": 0 })))]);
    vec![
        ("law", any_law(dialect)),
        ("profile", rate_profile(dialect)),
        ("duration", any_of([dialect.named("time"), all_of([duration.clone(), lacks(&["from"])])])),
        (
            "service",
            any_of([dialect.named("duration"), schedule(dialect, duration), dialect.named("replayed_service")]),
        ),
        (
            "arrival",
            any_of([
                dialect.named("positive"),
                all_of([gap.clone(), lacks(&["from"])]),
                schedule(dialect, gap),
                dialect.named("map"),
                dialect.named("mmpp"),
                dialect.named("replayed_arrival"),
            ]),
        ),
    ]
}

fn schedule(dialect: Dialect, law: Json) -> Json {
    let entry = |rule: Json| dialect.or_parameter(all_of([law.clone(), has_all(&["from"]), rule]));
    json!({
        "type": "array",
        "minItems": 1,
        "maxItems": limits::SCHEDULE_ENTRIES,
        "items": [entry(under("from", dialect.between(0.0, 0.0)))],
        "additionalItems": entry(all_of([under("from", dialect.named("positive")), lacks(&["start"])])),
    })
}

/// The table of a distribution, with the keys that it may have in one place or another.
fn any_law(dialect: Dialect) -> Json {
    let name = dialect.or_parameter(keyword(&FAMILIES.map(|family| family.name)));
    let mut rules = vec![has_all(&["dist"]), under("dist", name.clone())];
    rules.extend(FAMILIES.iter().map(|family| when(is("dist", &[family.name]), family_table(dialect, family))));
    json!({ "type": "object", "properties": { "dist": name }, "allOf": rules })
}

fn family_table(dialect: Dialect, family: &FamilySyntax) -> Json {
    let keys = [&["dist", "from", "start"], family.keys].concat();
    dialect.table(&keys, |key| family_property(dialect, family.name, key), vec![needed_keys(family)])
}

fn needed_keys(family: &FamilySyntax) -> Json {
    const SIZE: [&str; 2] = ["mean", "rate"];
    const BRANCHES: [&str; 2] = ["probabilities", "rates"];
    const BEFORE_THE_CUT: [&str; 2] = ["mu", "sigma"];
    let one_size = either(has_any(&["rate"]), lacks(&["mean"]), has_all(&["mean"]));
    let fixed_rate = under("rate", not(of_type("object")));
    let one_spread = either(has_any(&["sd"]), all_of([lacks(&["scv"]), fixed_rate]), has_all(&["scv"]));
    let by_moments = all_of([one_size.clone(), one_spread]);
    let or_by =
        |keys: &[&str]| either(has_any(keys), all_of([has_all(keys), lacks(MEAN_AND_SPREAD)]), by_moments.clone());

    match family.name {
        "hyperexponential" => or_by(&BRANCHES),
        "normal" => or_by(&BEFORE_THE_CUT),
        _ if family.keys == MEAN_AND_SPREAD => by_moments,
        "empirical" => either(has_any(&["values"]), lacks(&["file", "column", "decimal"]), has_all(&["file"])),
        _ => {
            let need = |key: &&str| if SIZE.contains(key) { one_size.clone() } else { has_all(&[key]) };
            all_of(family.keys.iter().filter(|&&key| key != "rate").map(need))
        }
    }
}

fn family_property(dialect: Dialect, family: &str, key: &str) -> Property {
    let list_of = |item: &str, most: usize| dialect.list(dialect.named(item), most);
    let (description, shape) = match key {
        "dist" => ("The family of the distribution", of_type("string")),
        "from" => ("When this entry of a schedule comes into force", dialect.named("time")),
        "start" => ("How an arrival stream starts", choice(&class::STARTS)),
        "mean" if family == "deterministic" => ("The fixed time", dialect.named("time")),
        "mean" if family == "normal" => ("The mean after the cut at 0", dialect.named("positive")),
        "mean" => ("The mean", dialect.named("positive")),
        "mu" => ("The mean before the cut at 0", dialect.named("time")),
        "sigma" => ("The standard deviation before the cut at 0", dialect.named("positive")),
        "sd" => ("The standard deviation, in place of `scv`", dialect.named("time")),
        "mode" => ("The likeliest time", dialect.named("time")),
        "components" => ("The laws that are mixed", list_of("duration", limits::COMPONENTS)),
        "rate" => (
            "1 / mean of the whole distribution; for arrivals also a profile",
            any_of([dialect.named("positive"), dialect.named("profile")]),
        ),
        "k" => ("The number of stages", dialect.count(1, limits::ERLANG_STAGES)),
        "scv" => ("Variance / mean²", scv(dialect, family)),
        "shape" => {
            ("The index of the tail", dialect.number(json!({ "exclusiveMinimum": 1, "maximum": LARGEST_PARETO_SHAPE })))
        }
        "min" | "max" => ("An end of the range", dialect.named("time")),
        "rates" => ("The rate of each phase", list_of("positive", limits::PHASES)),
        "exit" => ("The probability of finishing after each stage", list_of("probability", limits::PHASES)),
        "initial" => ("The probability of starting in each phase", list_of("probability", limits::PHASES)),
        "probabilities" => ("They add to 1", list_of("probability", MOST_VALUES)),
        "values" => ("The times that can be drawn", list_of("time", MOST_VALUES)),
        "generator" => {
            let row = dialect.list(dialect.between(-limits::MAGNITUDE, limits::MAGNITUDE), limits::PHASES);
            ("Rows of rates between phases", dialect.list(row, limits::PHASES))
        }
        _ => return file_property(key),
    };
    Property { description, shape }
}

fn scv(dialect: Dialect, family: &str) -> Json {
    let zero_or_between = |least: f64, most: f64| any_of([json!({ "const": 0 }), dialect.between(least, most)]);
    match family {
        "hyperexponential" => dialect.between(1.0, limits::SCV),
        "two-moment" => zero_or_between(LEAST_TWO_MOMENT_SCV, limits::SCV),
        "normal" => zero_or_between(LEAST_SCV, LARGEST_NORMAL_SCV),
        _ => zero_or_between(LEAST_SCV, limits::SCV),
    }
}

pub(super) fn file_property(key: &str) -> Property {
    let (description, shape) = match key {
        "file" => ("A path is relative to the scenario's file", text()),
        "column" => ("A name, or a number from 1", text()),
        "decimal" => ("The decimal mark in the file", choice(&DecimalMark::CHOICES)),
        _ => unreachable!("the schema does not know the key `{key}`"),
    };
    Property { description, shape }
}

fn rate_profile(dialect: Dialect) -> Json {
    let sinusoid =
        all_of([has_all(&["base", "amplitude", "period"]), lacks(&["times", "values", "shape", "file", "decimal"])]);
    let listed = all_of([has_all(&["times", "values"]), lacks(&["decimal"])]);
    let pieces = all_of([lacks(&["phase"]), either(has_any(&["file"]), lacks(&["times", "values"]), listed)]);
    let rule = either(has_any(&["base", "amplitude"]), sinusoid, pieces);
    dialect.table(profile::KEYS, |key| profile_property(dialect, key), vec![rule])
}

fn profile_property(dialect: Dialect, key: &str) -> Property {
    let (description, shape) = match key {
        "times" => ("Rising from 0", dialect.list(dialect.named("time"), profile::MOST_PIECES)),
        "values" => ("The rate at each time", dialect.list(dialect.named("time"), profile::MOST_PIECES)),
        "shape" => ("How the rate gets from one time to the next", choice(&profile::SHAPES)),
        "period" => ("The time after which the profile repeats", dialect.named("positive")),
        "base" => ("The mean rate of a sinusoid", dialect.named("positive")),
        "amplitude" => ("No larger than `base`", dialect.number(json!({}))),
        "phase" => ("In radians", dialect.number(json!({}))),
        _ => return file_property(key),
    };
    Property { description, shape }
}
