//! The generator reaches every key and keyword that `qlaws schema` knows.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::generator::system_numbered;
use crate::command::folder::Folder;

/// By the weights, each key and keyword comes at least once in 100, so chance misses it less than once in 10⁸.
const SCENARIOS: u64 = 2_000;

/// The value itself, and all within it.
fn values_in(value: &Json) -> Vec<&Json> {
    let inner: Vec<&Json> = match value {
        Json::Array(items) => items.iter().collect(),
        Json::Object(entries) => entries.values().collect(),
        _ => Vec::new(),
    };
    inner.into_iter().flat_map(values_in).chain([value]).collect()
}

fn keys_of(value: &Json) -> Option<BTreeSet<&str>> {
    Some(value.as_object()?.keys().map(String::as_str).filter(|&key| key != "$schema").collect())
}

#[test]
fn every_key_and_keyword_is_reached() {
    let schema: Json = serde_json::from_str(&Folder::with("").output("schema")).unwrap();
    let shapes = values_in(&schema);
    let closed_tables = shapes.iter().filter(|shape| shape.get("additionalProperties").is_some());
    let tables: BTreeSet<BTreeSet<&str>> = closed_tables.filter_map(|shape| keys_of(&shape["properties"])).collect();
    let enums = shapes.iter().filter_map(|shape| shape["enum"].as_array());
    let keywords: BTreeSet<&str> = enums.flatten().filter_map(Json::as_str).collect();
    assert!(tables.len() > 10 && keywords.len() > 40, "the schema has changed its form");

    let scenarios: Json = (0..SCENARIOS).map(|number| system_numbered(number).write().scenario).collect();
    let values = values_in(&scenarios);
    let drawn_tables: BTreeSet<BTreeSet<&str>> = values.iter().filter_map(|value| keys_of(value)).collect();
    let drawn_words: BTreeSet<&str> = values.iter().filter_map(|value| value.as_str()).collect();

    // One name may be a key of several tables, and must be reached in each.
    for table in &tables {
        let reached: BTreeSet<&str> =
            drawn_tables.iter().filter(|drawn| drawn.is_subset(table)).flatten().copied().collect();
        // The generator writes no workbooks.
        assert_eq!(reached, table.iter().copied().filter(|&key| key != "sheet").collect());
    }
    let missed: Vec<_> = keywords.difference(&drawn_words).collect();
    assert!(missed.is_empty(), "{missed:?}");
}
