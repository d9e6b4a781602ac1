//! Grouping that keeps the order in which things first come, which is the order of the rows.

use std::collections::{BTreeMap, BTreeSet};

/// Without repeats.
pub(super) fn distinct<T: Clone + Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}

/// The items that have one label.
pub(super) struct Labelled<T> {
    pub label: String,
    /// At least one.
    pub items: Vec<T>,
}

impl<T> Labelled<T> {
    pub fn group(items: impl IntoIterator<Item = T>, label_of: impl Fn(&T) -> String) -> Vec<Self> {
        let mut groups: Vec<Self> = Vec::new();
        let mut places = BTreeMap::new();
        for item in items {
            let label = label_of(&item);
            let place = *places.entry(label.clone()).or_insert(groups.len());
            if place == groups.len() {
                groups.push(Self { label, items: Vec::new() });
            }
            groups[place].items.push(item);
        }
        groups
    }
}
