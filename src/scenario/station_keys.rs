//! The keys of one station, wherever their values come from.

use super::field::Field;
use super::table::Table;
use crate::error::Result;

/// A station's own keys, under those that a sweep or `--set` puts in their place.
pub(super) struct StationKeys<'a> {
    /// `None` where the scenario has no `[station]`.
    pub own: Option<Table<'a>>,
    pub overrides: Vec<Field<'a>>,
    /// Whether `servers` is what a search is to find. The key is then not read, and there is one server.
    pub servers_are_sought: bool,
}

impl<'a> StationKeys<'a> {
    fn overriding(&self, key: &str) -> Option<&Field<'a>> {
        self.overrides.iter().find(|field| field.key() == key)
    }

    pub fn is_overridden(&self, key: &str) -> bool {
        self.overriding(key).is_some()
    }

    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        match self.overriding(key) {
            _ if key == "servers" && self.servers_are_sought => None,
            Some(field) => Some(field.clone()),
            None => self.own.as_ref()?.get(key),
        }
    }

    pub fn read<T>(&self, key: &str, read: impl FnOnce(&Field<'a>) -> Result<T>) -> Result<Option<T>> {
        let Some(field) = self.get(key) else { return Ok(None) };
        Ok(Some(read(&field)?))
    }

    /// Refuses `key`, if it is given.
    pub fn forbid(&self, key: &str, message: &str, help: &str) -> Result<()> {
        match self.get(key) {
            Some(field) => Err(field.error(message, help)),
            None => Ok(()),
        }
    }
}
