//! From JSON to a tree.
//!
//! `serde_json` keeps no places. But its raw values borrow from the text, so their addresses give their places in it.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::source_text::SourceText;
use super::tree::{Entry, Node, Span, Value};
use crate::error::{Error, Result};

pub(super) fn parse(source: &SourceText) -> Result<Node> {
    let top = serde_json::from_str(&source.text).map_err(|error| syntax_error(source, &error))?;
    node(source, top, 0)
}

fn syntax_error(source: &SourceText, error: &serde_json::Error) -> Error {
    let lines_before = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let line_start: usize = lines_before.map(str::len).sum();
    let start = line_start + error.column().saturating_sub(1);

    let message = error.to_string();
    let cause = message.split(" at line").next().unwrap_or("");
    source.syntax_error(start..start + 1, "JSON", cause)
}

fn span_of(source: &SourceText, raw: &RawValue) -> Span {
    let start = raw.get().as_ptr().addr() - source.text.as_ptr().addr();
    Some(start..start + raw.get().len())
}

/// Reads one level of `raw`. An error is shown at `place`.
fn unpack<'a, T: Deserialize<'a>>(source: &SourceText, raw: &'a RawValue, place: &Span) -> Result<T> {
    serde_json::from_str(raw.get())
        .map_err(|error| source.error(place, &format!("this is not valid JSON: {error}"), "", ""))
}

fn node(source: &SourceText, raw: &RawValue, depth: usize) -> Result<Node> {
    let span = span_of(source, raw);
    source.check_depth(&span, depth)?;

    let value = match raw.get().as_bytes()[0] {
        b'{' => table(source, raw, depth)?,
        b'[' => list(source, raw, depth)?,
        b'"' => Value::Text(unpack(source, raw, &span)?),
        b't' => Value::Bool(true),
        b'f' => Value::Bool(false),
        b'n' => Value::Other("null"),
        _ => number(raw.get()),
    };
    Ok(Node { span, value })
}

/// A key whose value is null counts as left out, and `$schema` is for editors.
fn table(source: &SourceText, raw: &RawValue, depth: usize) -> Result<Value> {
    let span = span_of(source, raw);
    let Members(members) = unpack(source, raw, &span)?;

    let mut entries = Vec::new();
    for (key, value) in members {
        if value.get() == "null" || key.get() == "\"$schema\"" {
            continue;
        }
        let name: String = unpack(source, key, &span)?;
        let node = node(source, value, depth + 1)?;
        entries.push(Entry { key: name.trim().into(), key_span: span_of(source, key), node });
    }
    Ok(Value::Table(entries))
}

fn list(source: &SourceText, raw: &RawValue, depth: usize) -> Result<Value> {
    let items: Vec<&RawValue> = unpack(source, raw, &span_of(source, raw))?;
    let mut nodes = Vec::new();
    for item in items {
        nodes.push(node(source, item, depth + 1)?);
    }
    Ok(Value::List(nodes))
}

fn number(digits: &str) -> Value {
    match digits.parse() {
        Ok(whole) => Value::Whole(whole),
        Err(_) => Value::Number(digits.parse().unwrap_or(f64::NAN)),
    }
}

/// The keys and values of a JSON object, repeated keys included.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

struct MembersVisitor;

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(MembersVisitor)
    }
}

impl<'de> Visitor<'de> for MembersVisitor {
    type Value = Members<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Members<'de>, A::Error> {
        let mut members = Vec::new();
        while let Some(member) = map.next_entry()? {
            members.push(member);
        }
        Ok(Members(members))
    }
}
