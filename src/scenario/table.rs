//! A field read as a table with a fixed set of keys.

use super::field::Field;
use super::keys::{canonical, section_of};
use super::tree::Entry;
use crate::error::{Error, Result};
use crate::words;

pub(super) struct Table<'a> {
    pub field: Field<'a>,
    /// Each entry, after its key in the canonical spelling.
    entries: Vec<(String, &'a Entry)>,
}

impl<'a> Table<'a> {
    /// A table with no other keys than these.
    pub fn new(field: &Field<'a>, keys: &[&str]) -> Result<Self> {
        let mut table = Self { field: field.clone(), entries: Vec::new() };
        for entry in field.entries()? {
            let key = canonical(&entry.key);
            if !keys.contains(&key.as_str()) {
                return Err(unknown_key(field, entry, keys));
            }
            if table.has(&key) {
                return Err(field.key_error(entry, &format!("`{key}` is given twice"), "keep one"));
            }
            table.entries.push((key, entry));
        }
        Ok(table)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|(own_key, _)| own_key == key)
    }

    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        let (_, entry) = self.entries.iter().find(|(own_key, _)| own_key == key)?;
        Some(self.field.child(entry))
    }

    pub fn need(&self, key: &str) -> Result<Field<'a>> {
        self.get(key)
            .ok_or_else(|| self.field.error(&format!("the key `{key}` is missing"), &format!("add `{key} = …`")))
    }

    /// The value of a key that may be left out, as `read` gives it.
    pub fn read<T>(&self, key: &str, read: impl FnOnce(&Field<'a>) -> Result<T>) -> Result<Option<T>> {
        let Some(field) = self.get(key) else { return Ok(None) };
        Ok(Some(read(&field)?))
    }

    /// Refuses any of `keys`, which have no meaning here.
    pub fn forbid(&self, keys: &[&str], reason: &str, help: &str) -> Result<()> {
        match keys.iter().find_map(|key| self.get(key)) {
            Some(field) => Err(field.error(&format!("`{}` {reason}", field.key()), help)),
            None => Ok(()),
        }
    }
}

fn unknown_key(table: &Field, entry: &Entry, keys: &[&str]) -> Error {
    let key = canonical(&entry.key);
    let is_within = |heading: &str| table.path.starts_with(heading.trim_matches(['[', ']']));
    let help = match section_of(&key) {
        Some(heading) if !is_within(heading) => format!("`{key}` belongs under {heading}"),
        _ => words::suggestion(&key, keys),
    };
    table.key_error(entry, &format!("unknown key `{}`", entry.key), &help)
}
