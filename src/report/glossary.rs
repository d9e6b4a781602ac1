//! Each term and method in plain words. The manual's glossary is the one source.

use crate::error::{Error, Result};
use crate::words::did_you_mean;

const PAGE: &str = include_str!("../../docs/glossary.md");

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    /// The heading that it stands under.
    pub section: &'static str,
    pub names: Vec<&'static str>,
    pub meaning: &'static str,
}

impl Entry {
    pub fn line(&self) -> String {
        format!("{}: {}", self.names.join(", "), self.meaning)
    }
}

/// A line of the page's tables has the names and their meaning.
pub(crate) fn entries() -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut section = "";
    let mut is_in_body = false;
    for line in PAGE.lines() {
        section = line.strip_prefix("## ").unwrap_or(section);
        let cells = line.strip_prefix("| ").and_then(|line| line.strip_suffix(" |")?.split_once(" | "));
        if let Some((names, meaning)) = cells.filter(|_| is_in_body) {
            entries.push(Entry {
                section,
                names: names.split(", ").map(|name| name.trim_matches('`')).collect(),
                meaning,
            });
        }
        is_in_body = cells.is_some_and(|(names, _)| is_in_body || names == "---");
    }
    entries
}

/// In any letter case. A name may have several meanings.
pub(crate) fn look_up(name: &str) -> Result<Vec<Entry>> {
    let all = entries();
    let is_meant = |entry: &&Entry| entry.names.iter().any(|own| own.eq_ignore_ascii_case(name.trim()));
    let found: Vec<Entry> = all.iter().filter(is_meant).cloned().collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let help = did_you_mean(name, all.iter().flat_map(|entry| &entry.names));
    let help = help.unwrap_or_else(|| "`qlaws explain` alone lists them all".into());
    Err(Error::input(format!("the glossary has no `{name}`; {help}")))
}

/// Those of the `names`, or without any the whole glossary, a line for each.
pub(crate) fn explained(names: &[String]) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for name in names {
        lines.extend(look_up(name)?.iter().map(Entry::line));
    }
    if names.is_empty() {
        for section in entries().chunk_by(|a, b| a.section == b.section) {
            lines.extend((!lines.is_empty()).then(String::new));
            lines.push(section[0].section.to_uppercase());
            lines.extend(section.iter().map(Entry::line));
        }
    }
    Ok(lines)
}
