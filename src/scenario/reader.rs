//! Typed access to the tree, with parameters filled in and errors that name the key.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::f64::consts::PI;

use super::expression::Expression;
use super::files::Files;
use super::tree::{Document, Entry, Node, Value};
use crate::error::{Error, Result};
use crate::numerics::same;
use crate::{limits, words};

pub(super) struct Reader<'a> {
    pub document: &'a Document,
    pub files: &'a Files,
    pub parameters: BTreeMap<&'a str, &'a Node>,
    /// `None` while a parameter is being worked out, which is how a cycle shows.
    numbers: RefCell<HashMap<&'a str, Option<f64>>>,
    depth: RefCell<usize>,
    pub used: RefCell<BTreeSet<&'a str>>,
    /// What each node, by its address, came to.
    resolved: RefCell<HashMap<*const Node, serde_json::Value>>,
    pub warnings: RefCell<Vec<String>>,
}

#[derive(Clone)]
pub(super) struct Field<'a> {
    pub reader: &'a Reader<'a>,
    pub node: &'a Node,
    pub path: String,
}

pub(super) struct Table<'a> {
    pub field: Field<'a>,
    entries: Vec<(String, &'a Entry)>,
}

/// A key or a keyword, whatever its case and whichever of space, hyphen and underscore joins its words.
pub(super) fn canonical(word: &str) -> String {
    word.to_lowercase()
        .split(|sign: char| sign.is_whitespace() || "-_".contains(sign))
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

impl<'a> Reader<'a> {
    pub fn new(document: &'a Document, files: &'a Files, parameters: BTreeMap<&'a str, &'a Node>) -> Self {
        let (numbers, depth, used, resolved, warnings) = Default::default();
        Self { document, files, parameters, numbers, depth, used, resolved, warnings }
    }

    /// A node that names a parameter which is a table, a list or a word stands for that parameter.
    pub fn field(&'a self, mut node: &'a Node, path: String) -> Field<'a> {
        if let Value::Text(text) = &node.value
            && let Some((name, parameter)) = self.parameters.get_key_value(text.trim())
            && matches!(parameter.value, Value::Table(_) | Value::List(_))
        {
            self.used.borrow_mut().insert(name);
            node = parameter;
        }
        Field { reader: self, node, path }
    }

    /// A node as JSON, with the expressions that were read worked out.
    pub fn resolve(&self, node: &Node) -> serde_json::Value {
        node.to_json(&|node| self.resolved.borrow().get(&std::ptr::from_ref(node)).cloned())
    }
}

impl<'a> Field<'a> {
    pub fn error(&self, message: &str, help: &str) -> Error {
        self.reader.document.error(&self.node.span, message, &self.path, help)
    }

    /// The last part of the path, for use in a sentence.
    pub fn key(&self) -> &str {
        self.path.rsplit('.').next().unwrap_or("")
    }

    pub fn resolves_to(&self, value: impl Into<serde_json::Value>) {
        self.reader.resolved.borrow_mut().insert(self.node, value.into());
    }

    fn mismatch(&self, wanted: &str) -> Error {
        let found = match self.node.value {
            Value::Whole(_) | Value::Number(_) => "a number",
            Value::Text(_) => "text",
            Value::List(_) => "a list",
            Value::Table(_) => "a table",
            Value::Other(what) => what,
        };
        self.error(&format!("`{}` is {found}", self.key()), &format!("give {wanted}"))
    }

    pub fn is_table(&self) -> bool {
        matches!(self.node.value, Value::Table(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.node.value, Value::List(_))
    }

    pub fn expression(&self) -> Result<Expression> {
        let Value::Text(text) = &self.node.value else { return Err(self.mismatch("an expression in quotes")) };
        Expression::parse(text)
            .map_err(|cause| self.error(&format!("the expression for `{}` cannot be read: {cause}", self.key()), ""))
    }

    /// The value of a name in this field's expression.
    pub fn parameter(&self, name: &str) -> Result<f64> {
        let reader = self.reader;
        let Some((&name, &node)) = reader.parameters.get_key_value(name) else {
            let help = match words::suggestion(name, reader.parameters.keys()) {
                near if near.starts_with("did") => near,
                _ => format!(
                    "define it under [parameters], as in `{name} = 0.8`; a value under [sweep] alone needs `qlaws sweep` or `--set`"
                ),
            };
            return if name == "pi" {
                Ok(PI)
            } else {
                Err(self.error(&format!("there is no parameter `{name}`"), &help))
            };
        };
        reader.used.borrow_mut().insert(name);
        if let Some(&known) = reader.numbers.borrow().get(name) {
            return known.ok_or_else(|| {
                self.error(
                    &format!("the parameter `{name}` depends on itself"),
                    "give one of the parameters in the cycle a number",
                )
            });
        }
        if reader.depth.replace_with(|depth| *depth + 1) > limits::NESTING {
            return Err(self.error(
                &format!("parameters refer to each other deeper than the limit of {}", limits::NESTING),
                "shorten the chain",
            ));
        }
        reader.numbers.borrow_mut().insert(name, None);
        let value = Field { reader, node, path: format!("parameters.{name}") }.number();
        reader.depth.replace_with(|depth| *depth - 1);
        reader.numbers.borrow_mut().remove(name);
        value.inspect(|&value| _ = reader.numbers.borrow_mut().insert(name, Some(value)))
    }

    /// Any finite number.
    pub fn number(&self) -> Result<f64> {
        let value = match self.node.value {
            Value::Whole(whole) => whole as f64,
            Value::Number(number) => number,
            Value::Text(_) => {
                let expression = self.expression()?;
                let value = expression
                    .evaluate(&expression.names.iter().map(|name| self.parameter(name)).collect::<Result<Vec<_>>>()?);
                self.resolves_to(value);
                value
            }
            _ => return Err(self.mismatch("a number, or an expression in quotes")),
        };
        let infinite = || {
            self.error(
                &format!("`{}` is not a finite number", self.key()),
                "give a finite number; an expression may divide by 0",
            )
        };
        if value.is_finite() { Ok(value + 0.0) } else { Err(infinite()) }
    }

    /// A number that passes `test`; `wanted` says in words what does.
    pub fn number_that(&self, test: impl Fn(f64) -> bool, wanted: &str) -> Result<f64> {
        let value = self.number()?;
        let refuse = || {
            self.error(
                &format!("`{}` is {}, but must be {wanted}", self.key(), words::given(value)),
                &format!("make it {wanted}"),
            )
        };
        if test(value) { Ok(value) } else { Err(refuse()) }
    }

    /// A time or a rate: 0, or of a size that can be worked with.
    pub fn non_negative(&self) -> Result<f64> {
        self.number_that(|value| value >= 0.0, "0 or more, never negative")?;
        let workable = |value| value == 0.0 || (1.0 / limits::MAGNITUDE..=limits::MAGNITUDE).contains(&value);
        self.number_that(workable, "within the limits 1e-15 and 1e15, in another unit of time if need be")
    }

    pub fn positive(&self) -> Result<f64> {
        self.number_that(|value| value > 0.0, "positive")?;
        self.non_negative()
    }

    pub fn probability(&self) -> Result<f64> {
        self.number_that(|value| (0.0..=1.0 + 1e-12).contains(&value), "a probability from 0 to 1")
            .map(|value| value.min(1.0))
    }

    pub fn count(&self, least: usize, most: usize) -> Result<usize> {
        self.number_that(
            |value| same(value, value.round()) && value.round() >= least as f64,
            &format!("a whole number, {least} or more"),
        )?;
        let count = self
            .number_that(|value| value.round() <= most as f64, &format!("at most the limit of {}", words::count(most)))?
            .round() as usize;
        self.resolves_to(count);
        Ok(count)
    }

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
        match self.reader.parameters.get_key_value(text.trim()) {
            Some((name, Node { value: Value::Text(word), .. })) => {
                self.reader.used.borrow_mut().insert(name);
                Some(word.trim().into())
            }
            _ => Some(text.trim().into()),
        }
    }

    pub fn is_word(&self, words: &[&str]) -> bool {
        self.word().is_some_and(|word| words.contains(&canonical(&word).as_str()))
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let names = || choices.iter().map(|choice| choice.0);
        let word = self.word().ok_or_else(|| self.mismatch(&format!("{} in quotes", words::listed(names(), "or"))))?;
        let found = choices.iter().find(|choice| canonical(choice.0) == canonical(&word));
        let unknown =
            || self.error(&format!("`{word}` is no choice for `{}`", self.key()), &words::suggestion(&word, names()));
        found.inspect(|choice| self.resolves_to(choice.0)).map(|choice| choice.1).ok_or_else(unknown)
    }

    /// The items of a list. A lone value is a list of one.
    pub fn list(&self, most: usize) -> Result<Vec<Field<'a>>> {
        match &self.node.value {
            Value::List(nodes) if nodes.len() > most => Err(self.error(
                &format!(
                    "`{}` has {} entries, past the limit of {}",
                    self.key(),
                    words::count(nodes.len()),
                    words::count(most)
                ),
                "give fewer",
            )),
            Value::List(nodes) => Ok(nodes
                .iter()
                .zip(1..)
                .map(|(node, place)| self.reader.field(node, format!("{}[{place}]", self.path)))
                .collect()),
            _ => Ok(vec![self.clone()]),
        }
    }

    pub fn filled_list(&self, most: usize) -> Result<Vec<Field<'a>>> {
        let empty = || self.error(&format!("`{}` is empty", self.key()), "give at least one entry");
        Some(self.list(most)?).filter(|items| !items.is_empty()).ok_or_else(empty)
    }

    pub fn numbers(&self, most: usize, read: impl Fn(&Field<'a>) -> Result<f64>) -> Result<Vec<f64>> {
        self.filled_list(most)?.iter().map(read).collect()
    }

    /// A list of numbers, or `{ from, to, step }`, which includes `to` if a step lands on it.
    pub fn grid(&self, most: usize, read: impl Fn(&Field<'a>) -> Result<f64>) -> Result<Vec<f64>> {
        if !self.is_table() {
            return self.list(most)?.iter().map(read).collect();
        }
        let range = self.table(&["from", "to", "step"])?;
        let (from, to, step) = (read(&range.need("from")?)?, range.need("to")?, range.need("step")?.positive()?);
        to.number_that(|to| to >= from, "at least `from`")?;
        let steps = ((read(&to)? - from) / step * (1.0 + 1e-12) + 1e-9).floor();
        if steps >= most as f64 {
            let message = format!(
                "`{}` has {} points, past the limit of {}",
                self.key(),
                words::number(steps + 1.0),
                words::count(most)
            );
            return Err(self.error(&message, "take a larger `step`"));
        }
        // Rounded so that the third point from 0 by 0.1 is 0.3.
        let point =
            |index: usize| Some(from + index as f64 * step).filter(|value| value.abs() > 1e-9 * step).unwrap_or(0.0);
        Ok((0..=steps as usize).map(|index| words::rounded(point(index), 15).parse().unwrap_or(point(index))).collect())
    }

    /// A table whose keys are the user's own names.
    pub fn entries(&self) -> Result<&'a [Entry]> {
        let Value::Table(entries) = &self.node.value else { return Err(self.mismatch("a table of keys and values")) };
        let mut seen = BTreeSet::new();
        match entries.iter().find(|entry| !seen.insert(&entry.key)) {
            Some(entry) => Err(self.key_error(entry, &format!("`{}` is given twice", entry.key), "keep one")),
            None => Ok(entries),
        }
    }

    pub fn key_error(&self, entry: &Entry, message: &str, help: &str) -> Error {
        let place = if self.path.is_empty() { "at the top level".into() } else { format!("in {}", self.path) };
        self.reader.document.error(&entry.key_span, message, &place, help)
    }

    pub fn child(&self, entry: &'a Entry) -> Field<'a> {
        self.reader.field(
            &entry.node,
            if self.path.is_empty() { entry.key.clone() } else { format!("{}.{}", self.path, entry.key) },
        )
    }

    /// The value under one key of a table, whatever its other keys.
    pub fn peek(&self, key: &str) -> Option<Field<'a>> {
        let Value::Table(entries) = &self.node.value else { return None };
        entries.iter().find(|entry| canonical(&entry.key) == key).map(|entry| self.child(entry))
    }

    /// A table with no other keys than these.
    pub fn table(&self, keys: &[&str]) -> Result<Table<'a>> {
        let mut entries: Vec<(String, &Entry)> = Vec::new();
        for entry in self.entries()? {
            let key = canonical(&entry.key);
            if !keys.contains(&key.as_str()) {
                let help = match super::keys::home_of(&key) {
                    Some(home) if !self.path.starts_with(home.trim_matches(['[', ']'])) => {
                        format!("`{key}` belongs under {home}")
                    }
                    _ => words::suggestion(&key, keys),
                };
                return Err(self.key_error(entry, &format!("unknown key `{}`", entry.key), &help));
            }
            if entries.iter().any(|earlier| earlier.0 == key) {
                return Err(self.key_error(entry, &format!("`{key}` is given twice"), "keep one"));
            }
            entries.push((key, entry));
        }
        Ok(Table { field: self.clone(), entries })
    }
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        self.entries.iter().find(|entry| entry.0 == key).map(|entry| self.field.child(entry.1))
    }

    pub fn need(&self, key: &str) -> Result<Field<'a>> {
        self.get(key)
            .ok_or_else(|| self.field.error(&format!("the key `{key}` is missing"), &format!("add `{key} = …`")))
    }

    pub fn read<T>(&self, key: &str, read: impl FnOnce(&Field<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// Refuses any of `keys`, which have no meaning here.
    pub fn forbid(&self, keys: &[&str], reason: &str, help: &str) -> Result<()> {
        let found = keys.iter().find_map(|key| self.get(key));
        found.map_or(Ok(()), |field| Err(field.error(&format!("`{}` {reason}", field.key()), help)))
    }
}
