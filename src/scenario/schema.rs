//! A JSON Schema of scenarios, for editors. It is made from the reader's own lists of keys and choices.

use serde_json::{Value, json};

use super::{distribution, keys, profile, station};
use crate::table::Metric;

fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{name}") })
}

fn list(item: Value) -> Value {
    json!({ "type": "array", "items": item })
}

fn any(choices: impl IntoIterator<Item = Value>) -> Value {
    json!({ "anyOf": choices.into_iter().collect::<Value>() })
}

/// Keywords; any other text may name a parameter.
fn words<'a>(choices: impl IntoIterator<Item = &'a str>) -> Value {
    any([json!({ "enum": choices.into_iter().collect::<Value>() }), json!({ "type": "string" })])
}

fn object<'a>(keys: impl IntoIterator<Item = &'a &'a str>, required: &[&str]) -> Value {
    let properties: Value = keys.into_iter().map(|&key| (key, property(key))).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn property(key: &str) -> Value {
    let (number, numbers, text) = (reference("number"), reference("numbers"), json!({ "type": ["string", "integer"] }));
    let one_or_more = |item: Value| any([item.clone(), list(item)]);
    let (shape, description) = match key {
        "name" => (text, "A name to show in results"),
        "parameters" => (json!({ "type": "object" }), "Values that expressions can use by name"),
        "sweep" => (json!({ "type": "object" }), "A list or { from, to, step } for each parameter, or `points`"),
        "station" => (one_or_more(object(keys::STATION, &[])), "The station, or stations in series"),
        "class" => {
            (one_or_more(object(keys::CLASS, &["arrival", "service"])), "Highest priority first, or in visiting order")
        }
        "run" => (object(keys::RUN, &[]), "How long to simulate"),
        "observe" => (object(keys::OBSERVE, &[]), "Which rows to give"),
        "servers" => (any([number, words(["infinite"])]), "A count, or \"infinite\""),
        "discipline" => (words(station::DISCIPLINES.map(|choice| choice.0)), "The order of service"),
        "preemption" => (words(station::PREEMPTIONS.map(|choice| choice.0)), "Under priority and lcfs"),
        "visit" => (words(station::VISITS.map(|choice| choice.0)), "With vacations and under polling"),
        "orders" => (
            list(object(&["probability", "order"], &["probability", "order"])),
            "Priority orders, one drawn for each busy period",
        ),
        "order" => (list(text), "Class names, highest first"),
        "setup" | "vacation" | "switchover" => (reference("distribution"), "A distribution, or a fixed time"),
        "arrival" => (reference("schedule"), "The time between arrivals, or a schedule of laws with `from`"),
        "service" => (
            any([
                reference("schedule"),
                json!({ "type": "object", "not": { "required": ["dist"] }, "additionalProperties": reference("schedule") }),
            ]),
            "The service time, a schedule of laws with `from`, or one for each station by name",
        ),
        "service_drawn" => (words(["at-start", "at-arrival"]), "When a schedule of service laws is read"),
        "start" => (words(["equilibrium", "ordinary"]), "How an arrival stream starts"),
        "decimal" => (words(["point", "comma"]), "The decimal mark in the file"),
        "cost" => (text, "An expression in the mean wait W"),
        "file" | "column" => (text, "A path is relative to the scenario's file"),
        "metrics" => (one_or_more(words(Metric::OBSERVABLE.map(Metric::name))), "Only these are measured"),
        "warmup" => (any([number, words(["auto"])]), "Customers to pass before measuring, or \"auto\""),
        "rate" => (
            any([number, object(profile::KEYS, &[])]),
            "1 / mean of the whole distribution; for arrivals also a profile",
        ),
        "scv" => (number, "Variance / mean²"),
        "generator" => (list(numbers), "Rows of rates between phases"),
        "times" | "cdf_at" | "quantiles" => (reference("grid"), "A list, or { from, to, step }"),
        "speeds" | "rates" | "exit" | "values" | "probabilities" | "initial" => {
            (numbers, "A number or a list of numbers")
        }
        _ => (number, "A number, or an expression in quotes"),
    };
    json!({ "description": description, "allOf": [shape] })
}

pub(crate) fn schema() -> Value {
    let family = |&(name, own): &(&str, &[&str])| {
        let mut family = object(own.iter().chain(&["from", "start"]), &["dist"]);
        family["properties"]["dist"] = json!({ "const": name });
        family
    };
    let mut schema = object(keys::TOP, &["class"]);
    schema["properties"]["$schema"] = json!({ "type": "string" });
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "qlaws scenario".into();
    schema["definitions"] = json!({
        "number": { "type": ["number", "string"] },
        "numbers": any([reference("number"), list(reference("number"))]),
        "grid": any([reference("numbers"), object(&["from", "to", "step"], &["from", "to", "step"])]),
        "distribution": any(distribution::FAMILIES.iter().map(family).chain([reference("number")])),
        "schedule": any([reference("distribution"), list(reference("distribution"))]),
    });
    schema
}
