//! A value of a scenario, read as a word, a list or a table, with errors that name its key.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::keys::canonical;
use super::reader::Reader;
use super::tree::{Entry, Node, Value};
use crate::error::{Error, Result};
use crate::words;

#[derive(Clone)]
pub(super) struct Field<'a> {
    pub reader: &'a Reader<'a>,
    pub node: &'a Node,
    /// Such as `class[2].arrival.rate`; empty for the top level.
    pub path: String,
}

impl<'a> Field<'a> {
    /// If `node` names a parameter which is a table or a list, the field is that parameter.
    pub fn new(reader: &'a Reader<'a>, node: &'a Node, path: String) -> Self {
        Self { reader, node: reader.substituted(node), path }
    }

    /// The last part of the path, for use in a sentence.
    pub fn key(&self) -> &str {
        self.path.rsplit('.').next().unwrap_or("")
    }

    pub fn is_text(&self) -> bool {
        matches!(self.node.value, Value::Text(_))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.node.value, Value::Table(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.node.value, Value::List(_))
    }

    /// Says what stands in this field's place when the scenario is written out.
    pub fn resolves_to(&self, value: impl Into<Json>) {
        self.reader.note_resolved(self.node, value.into());
    }

    /// As JSON, with the expressions that were read worked out.
    pub fn resolved_json(&self) -> Json {
        self.reader.resolved_json(self.node)
    }

    pub fn error(&self, message: &str, help: &str) -> Error {
        self.reader.source.error(&self.node.span, message, &self.path, help)
    }

    /// An error that points at one of this table's keys.
    pub fn key_error(&self, entry: &Entry, message: &str, help: &str) -> Error {
        let place = if self.path.is_empty() { "at the top level".into() } else { format!("in {}", self.path) };
        self.reader.source.error(&entry.key_span, message, &place, help)
    }

    /// The error for a value of another kind than is `wanted`.
    pub fn mismatch(&self, wanted: &str) -> Error {
        let message = format!("`{}` is {}", self.key(), self.node.value.description());
        self.error(&message, &format!("give {wanted}"))
    }

    /// A name, which may be written as a whole number.
    pub fn text(&self) -> Result<String> {
        match &self.node.value {
            Value::Text(text) => Ok(text.trim().into()),
            Value::Whole(whole) => Ok(whole.to_string()),
            _ => Err(self.mismatch("text in quotes")),
        }
    }

    /// The text of a keyword or a file name, which a parameter may hold.
    pub fn word(&self) -> Option<String> {
        let Value::Text(text) = &self.node.value else { return None };
        let text = text.trim();
        if let Some(parameter) = self.reader.parameter(text)
            && let Value::Text(word) = &parameter.value
        {
            self.reader.mark_used(text);
            return Some(word.trim().into());
        }
        Some(text.into())
    }

    pub fn is_word(&self, words: &[&str]) -> bool {
        self.word().is_some_and(|word| words.contains(&canonical(&word).as_str()))
    }

    /// The meaning of the keyword that this field holds.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let keywords = choices.iter().map(|(keyword, _)| keyword);
        let Some(word) = self.word() else {
            return Err(self.mismatch(&format!("{} in quotes", words::listed(keywords, "or"))));
        };

        for &(keyword, meaning) in choices {
            if canonical(keyword) == canonical(&word) {
                self.resolves_to(keyword);
                return Ok(meaning);
            }
        }
        let message = format!("`{word}` is no choice for `{}`", self.key());
        Err(self.error(&message, &words::suggestion(&word, keywords)))
    }

    /// The items of a list. A lone value is a list of one.
    pub fn list(&self, most: usize) -> Result<Vec<Self>> {
        let Value::List(nodes) = &self.node.value else { return Ok(vec![self.clone()]) };
        if nodes.len() > most {
            let length = words::count(nodes.len());
            let message = format!("`{}` has {length} entries, past the limit of {}", self.key(), words::count(most));
            return Err(self.error(&message, "give fewer"));
        }

        let mut items = Vec::new();
        for (node, place) in nodes.iter().zip(1..) {
            items.push(Self::new(self.reader, node, format!("{}[{place}]", self.path)));
        }
        Ok(items)
    }

    /// The items of a list that has at least one.
    pub fn filled_list(&self, most: usize) -> Result<Vec<Self>> {
        let items = self.list(most)?;
        if items.is_empty() {
            return Err(self.error(&format!("`{}` is empty", self.key()), "give at least one entry"));
        }
        Ok(items)
    }

    /// The items of a list that has at least one, each as `read` gives it.
    pub fn list_of<T>(&self, most: usize, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        self.filled_list(most)?.iter().map(read).collect()
    }

    /// A table whose keys are the user's own names.
    pub fn entries(&self) -> Result<&'a [Entry]> {
        let Value::Table(entries) = &self.node.value else { return Err(self.mismatch("a table of keys and values")) };
        let mut seen = BTreeSet::new();
        for entry in entries {
            let is_new = seen.insert(&entry.key);
            if !is_new {
                return Err(self.key_error(entry, &format!("`{}` is given twice", entry.key), "keep one"));
            }
        }
        Ok(entries)
    }

    /// The value of one of this table's entries.
    pub fn child(&self, entry: &'a Entry) -> Self {
        let path = if self.path.is_empty() { entry.key.clone() } else { format!("{}.{}", self.path, entry.key) };
        Self::new(self.reader, &entry.node, path)
    }

    /// The value under one key of a table, whatever its other keys.
    pub fn peek(&self, key: &str) -> Option<Self> {
        let Value::Table(entries) = &self.node.value else { return None };
        let entry = entries.iter().find(|entry| canonical(&entry.key) == key)?;
        Some(self.child(entry))
    }
}
