//! What one reading of a scenario knows and learns: the parameters, which were used, and what expressions came to.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ptr;

use serde_json::Value as Json;

use super::files::DataFiles;
use super::source_text::SourceText;
use super::tree::{Node, Value};
use crate::error::Result;
use crate::units::TimeFrame;

/// Every field shares the reader, so what it learns is kept in cells.
pub(super) struct Reader<'a> {
    pub source: &'a SourceText,
    pub files: &'a DataFiles,
    pub parameters: BTreeMap<&'a str, &'a Node>,
    pub frame: TimeFrame,
    used: RefCell<BTreeSet<String>>,
    /// The values of the parameters that have been worked out.
    values: RefCell<HashMap<String, f64>>,
    /// The parameters that are being worked out, each waiting for the next.
    pending: RefCell<Vec<String>>,
    /// What each node, by its address, came to.
    resolved: RefCell<HashMap<*const Node, Json>>,
    warnings: RefCell<Vec<String>>,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a SourceText, files: &'a DataFiles, parameters: BTreeMap<&'a str, &'a Node>) -> Self {
        Self {
            source,
            files,
            parameters,
            frame: TimeFrame::default(),
            used: RefCell::default(),
            values: RefCell::default(),
            pending: RefCell::default(),
            resolved: RefCell::default(),
            warnings: RefCell::default(),
        }
    }

    pub fn parameter(&self, name: &str) -> Option<&'a Node> {
        self.parameters.get(name).copied()
    }

    pub fn mark_used(&self, name: &str) {
        self.used.borrow_mut().insert(name.into());
    }

    pub fn has_used(&self, name: &str) -> bool {
        self.used.borrow().contains(name)
    }

    /// A node that names a parameter which is a table or a list stands for that parameter.
    pub fn substituted(&self, node: &'a Node) -> &'a Node {
        if let Value::Text(text) = &node.value
            && let Some(parameter) = self.parameter(text.trim())
            && matches!(parameter.value, Value::Table(_) | Value::List(_))
        {
            self.mark_used(text.trim());
            return parameter;
        }
        node
    }

    pub fn known_value(&self, name: &str) -> Option<f64> {
        self.values.borrow().get(name).copied()
    }

    /// Whether a parameter is being worked out. If it is asked for again meanwhile, it depends on itself.
    pub fn is_pending(&self, name: &str) -> bool {
        self.pending.borrow().iter().any(|pending| pending == name)
    }

    pub fn pending_count(&self) -> usize {
        self.pending.borrow().len()
    }

    /// Finds the value of a parameter with `evaluate`, which may ask for other parameters, and remembers it.
    pub fn work_out(&self, name: &str, evaluate: impl FnOnce() -> Result<f64>) -> Result<f64> {
        self.pending.borrow_mut().push(name.into());
        let outcome = evaluate();
        self.pending.borrow_mut().pop();

        let value = outcome?;
        self.values.borrow_mut().insert(name.into(), value);
        Ok(value)
    }

    pub fn note_resolved(&self, node: &Node, value: Json) {
        self.resolved.borrow_mut().insert(ptr::from_ref(node), value);
    }

    /// A node as JSON, with the expressions that were read worked out.
    pub fn resolved_json(&self, node: &Node) -> Json {
        let resolved = self.resolved.borrow();
        node.to_json_with(&|node| resolved.get(&ptr::from_ref(node)).cloned())
    }

    pub fn warn(&self, warnings: &[String]) {
        self.warnings.borrow_mut().extend_from_slice(warnings);
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}
