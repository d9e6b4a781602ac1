//! TOML and JSON as one tree whose nodes remember where they stand in the text.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Result};
use crate::limits;

/// `None` for a value that was given outside the text.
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
    List(Vec<Node>),
    Table(Vec<Entry>),
    /// Something no key takes, by its description.
    Other(&'static str),
}

#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub key: String,
    pub key_span: Span,
    pub node: Node,
}

#[derive(Debug)]
pub(super) struct Document {
    pub name: String,
    pub text: String,
    pub root: Node,
}

impl Node {
    pub fn outside(value: Value) -> Self {
        Self { span: None, value }
    }

    /// A value typed as text on a command line.
    pub fn typed(text: &str) -> Self {
        let text = text.trim();
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        Self::outside(
            text.parse().map(Value::Whole).ok().or(number.map(Value::Number)).unwrap_or(Value::Text(text.into())),
        )
    }

    /// As JSON, with `replacement` asked first about each node.
    pub fn to_json(&self, replacement: &dyn Fn(&Self) -> Option<serde_json::Value>) -> serde_json::Value {
        replacement(self).unwrap_or_else(|| match &self.value {
            Value::Whole(whole) => (*whole).into(),
            Value::Number(number) => (*number).into(),
            Value::Text(text) => text.as_str().into(),
            Value::List(nodes) => nodes.iter().map(|node| node.to_json(replacement)).collect(),
            Value::Table(entries) => {
                entries.iter().map(|entry| (entry.key.clone(), entry.node.to_json(replacement))).collect()
            }
            Value::Other(_) => serde_json::Value::Null,
        })
    }
}

impl Document {
    /// JSON if it opens with a brace, else TOML.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        Self::parse_exactly(name, text.into()).or_else(|error| {
            // Word processors and web pages put typographic marks in place of the plain ones.
            let plain = text.replace(['“', '”', '„'], "\"").replace(['‘', '’'], "'").replace(['−', '–'], "-");
            let plain = plain.replace(['\u{a0}', '\u{202f}', '\u{3000}'], " ").replace(['\u{200b}', '\u{feff}'], "");
            if plain == text { Err(error) } else { Self::parse_exactly(name, plain) }
        })
    }

    fn parse_exactly(name: &str, text: String) -> Result<Self> {
        let mut document = Self { name: name.into(), text, root: Node::outside(Value::Other("nothing")) };
        document.root = match document.text.trim_start().starts_with('{') {
            true => {
                document.json(serde_json::from_str(&document.text).map_err(|error| document.json_error(&error))?, 0)?
            }
            false => {
                let table = DeTable::parse(&document.text).map_err(|error| document.toml_error(&error))?;
                Node { span: Some(0..0), value: document.toml_table(table.get_ref(), 0)? }
            }
        };
        Ok(document)
    }

    /// An error that shows the line. `label` stands beside the marks under it.
    pub fn error(&self, span: &Span, message: &str, label: &str, help: &str) -> Error {
        let help = if help.is_empty() { String::new() } else { format!("\n  = help: {help}") };
        let Some(span) = span.as_ref().filter(|span| span.end > 0 && !self.name.is_empty()) else {
            let place =
                [self.name.as_str(), label].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
            return Error::input(if place.is_empty() {
                format!("{message}{help}")
            } else {
                format!("{message}\n --> {place}{help}")
            });
        };
        let start = self.text.floor_char_boundary(span.start.min(self.text.trim_end().len()));
        let line_end = self.text[start..].find('\n').map_or(self.text.len(), |length| start + length);
        let line_start = self.text[..start].rfind('\n').map_or(0, |index| index + 1);
        let line = self.text[..start].matches('\n').count() + 1;
        let end = self.text.floor_char_boundary(span.end.clamp(start, line_end).min(start + 100));
        let snippet = Snippet::source(&self.text[line_start..line_end]).line_start(line).path(&self.name);
        let marks = AnnotationKind::Primary.span(start - line_start..end - line_start).label(label);
        let shown = Renderer::plain().render(&[Level::ERROR.primary_title(message).element(snippet.annotation(marks))]);
        Error::input(format!("{}{help}", shown.strip_prefix("error: ").unwrap_or(&shown)))
    }

    fn syntax_error(&self, span: Range<usize>, language: &str, cause: &str) -> Error {
        let start = self.text.floor_char_boundary(span.start);
        let before = self.text[..start].rsplit('\n').next().unwrap_or("");
        let line = format!("{before}{}", self.text[start..].lines().next().unwrap_or(""));
        let decimal_comma = line
            .as_bytes()
            .windows(3)
            .any(|signs| signs[0].is_ascii_digit() && signs[1] == b',' && signs[2].is_ascii_digit());
        let help = match cause {
            _ if cause.contains("recurs") => "nest lists and tables less deeply",
            _ if cause.contains("duplicate") => {
                "give each key once; several classes or stations need double brackets, as in [[class]]"
            }
            _ if decimal_comma => "write numbers with a decimal point and no thousands mark, as in 1234.5",
            _ if line.contains('\\') => "write paths with forward slashes",
            _ => "put words and expressions in quotes, as in dist = \"erlang\", and check the brackets and commas",
        };
        self.error(
            &Some(span.start..span.end.max(span.start + 1)),
            &format!("this is not valid {language}: {cause}"),
            "",
            help,
        )
    }

    fn toml_error(&self, error: &toml::de::Error) -> Error {
        self.syntax_error(error.span().unwrap_or(0..0), "TOML", error.message())
    }

    fn json_error(&self, error: &serde_json::Error) -> Error {
        let line_start: usize =
            self.text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let start = line_start + error.column().saturating_sub(1);
        self.syntax_error(start..start + 1, "JSON", error.to_string().split(" at line").next().unwrap_or(""))
    }

    fn check_depth(&self, span: &Span, depth: usize) -> Result<()> {
        let message = || format!("lists and tables nest deeper than the limit of {}", limits::NESTING);
        if depth > limits::NESTING {
            Err(self.error(span, &message(), "", "a scenario needs no more than six levels"))
        } else {
            Ok(())
        }
    }

    fn toml_table(&self, table: &DeTable<'_>, depth: usize) -> Result<Value> {
        let entries = table.iter().map(|(key, value)| {
            Ok(Entry {
                key: key.get_ref().trim().into(),
                key_span: Some(key.span()),
                node: self.toml(value, depth + 1)?,
            })
        });
        entries.collect::<Result<_>>().map(Value::Table)
    }

    fn toml(&self, spanned: &Spanned<DeValue<'_>>, depth: usize) -> Result<Node> {
        let span = Some(spanned.span());
        self.check_depth(&span, depth)?;
        let number = |text: &str| text.parse().map_or(Value::Other("a number out of range"), Value::Number);
        let value = match spanned.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(whole) => match u64::from_str_radix(whole.as_str(), whole.radix()) {
                Err(_) if whole.radix() == 10 => number(whole.as_str()),
                parsed => parsed.map_or(Value::Other("a number out of range"), Value::Whole),
            },
            DeValue::Float(float) => number(float.as_str()),
            DeValue::Boolean(_) => Value::Other("true or false"),
            DeValue::Datetime(_) => Value::Other("a date or a time of day"),
            DeValue::Array(items) => {
                Value::List(items.iter().map(|item| self.toml(item, depth + 1)).collect::<Result<_>>()?)
            }
            DeValue::Table(table) => self.toml_table(table, depth)?,
        };
        Ok(Node { span, value })
    }

    /// Raw values borrow from the text, so their addresses give their places in it.
    fn json(&self, raw: &RawValue, depth: usize) -> Result<Node> {
        let span_of = |raw: &RawValue| {
            let start = raw.get().as_ptr().addr() - self.text.as_ptr().addr();
            Some(start..start + raw.get().len())
        };
        let (text, span) = (raw.get(), span_of(raw));
        self.check_depth(&span, depth)?;
        let invalid = |error: serde_json::Error| self.error(&span, &format!("this is not valid JSON: {error}"), "", "");
        let value = match text.as_bytes()[0] {
            b'{' => {
                let Members(members) = serde_json::from_str(text).map_err(invalid)?;
                let entries = members
                    .into_iter()
                    .filter(|(key, value)| value.get() != "null" && key.get() != "\"$schema\"")
                    .map(|(key, value)| {
                        let name: String = serde_json::from_str(key.get()).map_err(invalid)?;
                        Ok(Entry {
                            key: name.trim().into(),
                            key_span: span_of(key),
                            node: self.json(value, depth + 1)?,
                        })
                    });
                Value::Table(entries.collect::<Result<_>>()?)
            }
            b'[' => {
                let items: Vec<&RawValue> = serde_json::from_str(text).map_err(invalid)?;
                Value::List(items.into_iter().map(|item| self.json(item, depth + 1)).collect::<Result<_>>()?)
            }
            b'"' => Value::Text(serde_json::from_str(text).map_err(invalid)?),
            b't' | b'f' => Value::Other("true or false"),
            b'n' => Value::Other("null"),
            _ => text.parse().map_or_else(|_| Value::Number(text.parse().unwrap_or(f64::NAN)), Value::Whole),
        };
        Ok(Node { span, value })
    }
}

/// The members of a JSON object, repeated keys included.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
