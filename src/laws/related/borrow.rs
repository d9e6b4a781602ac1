//! Asking the exact solvers about a related system.

use std::collections::BTreeMap;

use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::Law;
use crate::laws::solution::Value;
use crate::laws::view::Question;
use crate::laws::writer::{Entry, RowWriter};
use crate::laws::{steady, transient};
use crate::model::{Key, Model};
use crate::table::Kind;

pub(super) struct Borrowed {
    pub values: BTreeMap<Entry, Value>,
    /// The solvers that gave them, in turn.
    pub methods: Vec<&'static str>,
}

/// The rows of `related` that `writer` wants and that `hold` for its own system. `more` laws are tried last.
pub(super) fn borrow(
    related: &Model,
    more: &'static [Law],
    writer: &RowWriter,
    hold: &dyn Fn(Key) -> bool,
) -> Outcome<Borrowed> {
    let registry = if related.is_transient() { transient::REGISTRY } else { steady::REGISTRY };
    let mut borrowed = Borrowed { values: BTreeMap::new(), methods: Vec::new() };
    let mut reason = Decline::needs("an exact solver for the system that it stands for");

    for law in registry.followed_by(more).only_exact().in_turn() {
        let is_given = |key| borrowed.values.get(&Entry::of(key)).is_some_and(|value| value.kind == Kind::Exact);
        let is_chosen = |key| hold(key) && writer.wants_row(key) && !is_given(key);
        let mut own = writer.for_related(Question::of(related), &is_chosen);
        let outcome = law.apply(related, registry.shared, &mut own);
        let values = own.into_written().values;
        match outcome {
            Ok(()) if !values.is_empty() => {
                borrowed.methods.push(law.method);
                borrowed.values.extend(values);
            }
            Err(failure) if failure.is_failure() => reason = failure,
            _ => {}
        }
    }
    if borrowed.values.is_empty() { Err(reason) } else { Ok(borrowed) }
}

impl Borrowed {
    pub fn hand_to(self, writer: &mut RowWriter) {
        for (entry, value) in self.values {
            writer.adopt(entry, value);
        }
    }
}
