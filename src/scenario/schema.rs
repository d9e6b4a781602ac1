//! A JSON Schema of scenarios, for editors. It is made from the reader's own lists of keys and choices.

use serde_json::{Value as Json, json};

use super::distribution::{FAMILIES, FamilySyntax};
use super::{class, keys, profile, range, station};
use crate::input::DecimalMark;
use crate::table::Metric;

pub(crate) fn schema() -> Json {
    let mut distributions: Vec<Json> = FAMILIES.iter().map(family).collect();
    distributions.push(number());

    let mut schema = object(keys::TOP, &["class"]);
    schema["properties"]["$schema"] = json!({ "type": "string" });
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "qlaws scenario".into();
    schema["definitions"] = json!({
        "number": { "type": ["number", "string"] },
        "numbers": one_or_more(number()),
        "grid": any_of([reference("numbers"), object(range::KEYS, range::KEYS)]),
        "distribution": any_of(distributions),
        "schedule": one_or_more(reference("distribution")),
    });
    schema
}

fn family(family: &FamilySyntax) -> Json {
    let mut schema = object(&[family.keys, &["from", "start"]].concat(), &["dist"]);
    schema["properties"]["dist"] = json!({ "const": family.name });
    schema
}

/// A key has one schema, wherever it stands.
fn property(key: &str) -> Json {
    top_property(key)
        .or_else(|| station_property(key))
        .or_else(|| class_property(key))
        .or_else(|| distribution_property(key))
        .or_else(|| question_property(key))
        .unwrap_or_else(|| described("A number, or an expression in quotes", number()))
}

fn top_property(key: &str) -> Option<Json> {
    let any_table = json!({ "type": "object" });
    Some(match key {
        "name" => described("A name to show in results", text()),
        "parameters" => described("Values that expressions can use by name", any_table),
        "sweep" => described("A list or { from, to, step } for each parameter, or `points`", any_table),
        "station" => described("The station, or stations in series", one_or_more(object(keys::STATION, &[]))),
        "class" => {
            let class = object(keys::CLASS, &["arrival", "service"]);
            described("Highest priority first, or in visiting order", one_or_more(class))
        }
        "run" => described("How long to simulate", object(keys::RUN, &[])),
        "observe" => described("Which rows to give", object(keys::OBSERVE, &[])),
        _ => return None,
    })
}

fn station_property(key: &str) -> Option<Json> {
    Some(match key {
        "servers" => described("A count, or \"infinite\"", any_of([number(), keywords(["infinite"])])),
        "discipline" => described("The order of service", choices(&station::DISCIPLINES)),
        "preemption" => described("Under priority and lcfs", choices(&station::PREEMPTIONS)),
        "visit" => described("With vacations and under polling", choices(&station::VISITS)),
        "orders" => {
            let order = object(station::ORDER_KEYS, station::ORDER_KEYS);
            described("Priority orders, one drawn for each busy period", list(order))
        }
        "order" => described("Class names, highest first", list(text())),
        "setup" | "vacation" | "switchover" => described("A distribution, or a fixed time", reference("distribution")),
        _ => return None,
    })
}

fn class_property(key: &str) -> Option<Json> {
    let schedule = reference("schedule");
    Some(match key {
        "arrival" => described("The time between arrivals, or a schedule of laws with `from`", schedule),
        "service" => {
            let by_station =
                json!({ "type": "object", "not": { "required": ["dist"] }, "additionalProperties": schedule });
            described(
                "The service time, a schedule of laws with `from`, or one for each station by name",
                any_of([schedule, by_station]),
            )
        }
        "service_drawn" => described("When a schedule of service laws is read", choices(&class::SERVICE_DRAWN)),
        "start" => described("How an arrival stream starts", choices(&class::STARTS)),
        "cost" => described("An expression in the mean wait W", text()),
        _ => return None,
    })
}

fn distribution_property(key: &str) -> Option<Json> {
    Some(match key {
        "rate" => described(
            "1 / mean of the whole distribution; for arrivals also a profile",
            any_of([number(), object(profile::KEYS, &[])]),
        ),
        "scv" => described("Variance / mean²", number()),
        "generator" => described("Rows of rates between phases", list(reference("numbers"))),
        "file" | "column" => described("A path is relative to the scenario's file", text()),
        "decimal" => described("The decimal mark in the file", choices(&DecimalMark::CHOICES)),
        "speeds" | "rates" | "exit" | "values" | "probabilities" | "initial" => {
            described("A number or a list of numbers", reference("numbers"))
        }
        _ => return None,
    })
}

/// The keys of `[run]` and `[observe]`.
fn question_property(key: &str) -> Option<Json> {
    Some(match key {
        "metrics" => described("Only these are measured", one_or_more(keywords(Metric::OBSERVABLE.map(Metric::name)))),
        "warmup" => {
            described("Customers to pass before measuring, or \"auto\"", any_of([number(), keywords(["auto"])]))
        }
        "times" | "cdf_at" | "quantiles" => described("A list, or { from, to, step }", reference("grid")),
        _ => return None,
    })
}

fn described(description: &str, shape: Json) -> Json {
    json!({ "description": description, "allOf": [shape] })
}

fn reference(name: &str) -> Json {
    json!({ "$ref": format!("#/definitions/{name}") })
}

fn number() -> Json {
    reference("number")
}

fn text() -> Json {
    json!({ "type": ["string", "integer"] })
}

fn list(item: Json) -> Json {
    json!({ "type": "array", "items": item })
}

fn one_or_more(item: Json) -> Json {
    any_of([item.clone(), list(item)])
}

fn any_of(shapes: impl IntoIterator<Item = Json>) -> Json {
    json!({ "anyOf": Json::from_iter(shapes) })
}

/// Any other text may name a parameter.
fn keywords<'a>(words: impl IntoIterator<Item = &'a str>) -> Json {
    any_of([json!({ "enum": Json::from_iter(words) }), json!({ "type": "string" })])
}

fn choices<T>(choices: &[(&str, T)]) -> Json {
    keywords(choices.iter().map(|(keyword, _)| *keyword))
}

fn object(keys: &[&str], required: &[&str]) -> Json {
    let properties: Json = keys.iter().map(|&key| (key, property(key))).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}
