//! From TOML to a tree.

use toml::Spanned;
use toml::de::{DeInteger, DeTable, DeValue};

use super::source_text::SourceText;
use super::tree::{Entry, Node, Value};
use crate::error::Result;

const OUT_OF_RANGE: Value = Value::Other("a number out of range");

pub(super) fn parse(source: &SourceText) -> Result<Node> {
    let top = DeTable::parse(&source.text)
        .map_err(|error| source.syntax_error(error.span().unwrap_or(0..0), "TOML", error.message()))?;
    // The top level has no line of its own to show.
    Ok(Node { span: Some(0..0), value: table(source, top.get_ref(), 0)? })
}

fn node(source: &SourceText, spanned: &Spanned<DeValue<'_>>, depth: usize) -> Result<Node> {
    let span = Some(spanned.span());
    source.check_depth(&span, depth)?;

    let value = match spanned.get_ref() {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(digits) => integer(digits),
        DeValue::Float(digits) => number(digits.as_str()),
        DeValue::Boolean(is_true) => Value::Bool(*is_true),
        DeValue::Datetime(_) => Value::Other("a date or a time of day"),
        DeValue::Array(items) => list(source, items, depth)?,
        DeValue::Table(members) => table(source, members, depth)?,
    };
    Ok(Node { span, value })
}

fn table(source: &SourceText, members: &DeTable<'_>, depth: usize) -> Result<Value> {
    let mut entries = Vec::new();
    for (key, value) in members {
        let node = node(source, value, depth + 1)?;
        entries.push(Entry { key: key.get_ref().trim().into(), key_span: Some(key.span()), node });
    }
    Ok(Value::Table(entries))
}

fn list(source: &SourceText, items: &[Spanned<DeValue<'_>>], depth: usize) -> Result<Value> {
    let mut nodes = Vec::new();
    for item in items {
        nodes.push(node(source, item, depth + 1)?);
    }
    Ok(Value::List(nodes))
}

fn integer(digits: &DeInteger<'_>) -> Value {
    match u64::from_str_radix(digits.as_str(), digits.radix()) {
        Ok(whole) => Value::Whole(whole),
        Err(_) if digits.radix() == 10 => number(digits.as_str()),
        Err(_) => OUT_OF_RANGE,
    }
}

fn number(digits: &str) -> Value {
    digits.parse().map_or(OUT_OF_RANGE, Value::Number)
}
