//! TOML and JSON as one tree whose nodes remember where they stand in the text.

use std::ops::Range;

use serde_json::Value as Json;

/// A range of bytes; `None` for a value that was given outside the text.
pub(super) type Span = Option<Range<usize>>;

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub span: Span,
    pub value: Value,
}

#[derive(Debug, Clone)]
pub(super) enum Value {
    /// Kept apart from other numbers because seeds need all 64 bits.
    Whole(u64),
    Number(f64),
    Text(String),
    Bool(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
    /// Something no key takes, by its description.
    Other(&'static str),
}

/// A key of a table, with its value.
#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub key: String,
    pub key_span: Span,
    pub node: Node,
}

impl Value {
    /// What kind of value it is, for use in a sentence.
    pub fn description(&self) -> &'static str {
        match self {
            Self::Whole(_) | Self::Number(_) => "a number",
            Self::Text(_) => "text",
            Self::Bool(_) => "true or false",
            Self::List(_) => "a list",
            Self::Table(_) => "a table",
            Self::Other(description) => description,
        }
    }
}

impl Node {
    /// A value that does not stand in the text.
    pub fn outside(value: Value) -> Self {
        Self { span: None, value }
    }

    /// A value typed as text on a command line.
    pub fn typed(text: &str) -> Self {
        let text = text.trim();
        if let Ok(whole) = text.parse() {
            return Self::outside(Value::Whole(whole));
        }
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() => Self::outside(Value::Number(number)),
            _ => Self::outside(Value::Text(text.into())),
        }
    }

    /// The value under exactly this key, if this is a table that has it.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Value::Table(entries) = &self.value else { return None };
        entries.iter().find(|entry| entry.key == key).map(|entry| &entry.node)
    }

    /// As written, expressions and all.
    pub fn to_json(&self) -> Json {
        self.to_json_with(&|_| None)
    }

    /// As JSON, with `replacement` asked first about each node.
    pub fn to_json_with(&self, replacement: &dyn Fn(&Self) -> Option<Json>) -> Json {
        if let Some(json) = replacement(self) {
            return json;
        }
        match &self.value {
            Value::Whole(whole) => Json::from(*whole),
            Value::Number(number) => Json::from(*number),
            Value::Text(text) => Json::from(text.as_str()),
            Value::Bool(is_true) => Json::from(*is_true),
            Value::List(nodes) => nodes.iter().map(|node| node.to_json_with(replacement)).collect(),
            Value::Table(entries) => {
                entries.iter().map(|entry| (entry.key.clone(), entry.node.to_json_with(replacement))).collect()
            }
            Value::Other(_) => Json::Null,
        }
    }
}
