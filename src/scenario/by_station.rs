//! Reading the names of stations, as values and as the keys of a table.

use super::field::Field;
use super::keys::canonical;
use crate::error::Result;
use crate::model::Station;
use crate::words;

const WORDS_FOR_THE_EXIT: [&str; 7] = ["exit", "leave", "out", "outside", "sink", "end", "done"];

pub(super) struct StationNames<'a> {
    names: Vec<&'a str>,
}

impl<'a> StationNames<'a> {
    pub fn of(stations: &'a [Station]) -> Self {
        Self { names: stations.iter().map(|station| station.name.as_str()).collect() }
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }

    pub fn name(&self, station: usize) -> &'a str {
        self.names[station]
    }

    /// The station with exactly this name, or else with this name in another spelling.
    fn find(&self, name: &str) -> Option<usize> {
        let exact = self.names.iter().position(|&own| own == name);
        exact.or_else(|| self.names.iter().position(|own| canonical(own) == canonical(name)))
    }

    /// For a name that is no station's.
    fn help_with(&self, name: &str) -> String {
        if WORDS_FOR_THE_EXIT.contains(&canonical(name).as_str()) {
            return "leave it out: a class leaves at the end of its `route`, or with the chance that a row of `routing` \
                    leaves of 1"
                .into();
        }
        if name.split([',', '>', '→']).filter(|part| self.find(part).is_some()).nth(1).is_some() {
            return "a route is a list, as in route = [\"cut\", \"weld\"]".into();
        }
        words::suggestion(name, &self.names)
    }

    /// The station that a field names, itself or through a parameter.
    pub fn named_by(&self, field: &Field) -> Result<usize> {
        let name = field.text()?;
        let Some(station) = self.find(&name).or_else(|| self.find(&field.word()?)) else {
            return Err(field.error(&format!("there is no station `{name}`"), &self.help_with(&name)));
        };
        field.resolves_to(self.names[station]);
        Ok(station)
    }

    /// Whether a field is a table by station, and not one law for all.
    pub fn are_keys_of(&self, field: &Field) -> bool {
        let is_trace = field.peek("trace").is_some() && self.find("trace").is_none();
        if !field.is_table() || field.peek("dist").is_some() || is_trace {
            return false;
        }
        self.count() > 1 || field.peek(&canonical(self.names[0])).is_some()
    }

    /// The values of a table by station, each after its station. No station has two.
    pub fn entries_of<'f>(&self, field: &Field<'f>) -> Result<Vec<(usize, Field<'f>)>> {
        let mut entries = Vec::new();
        let mut is_taken = vec![false; self.count()];
        for entry in field.entries()? {
            let Some(station) = self.find(&entry.key) else {
                let message = format!("there is no station `{}`", entry.key);
                return Err(field.key_error(entry, &message, &self.help_with(&entry.key)));
            };
            if is_taken[station] {
                let message = format!("station `{}` is given twice", self.names[station]);
                return Err(field.key_error(entry, &message, "keep one"));
            }
            is_taken[station] = true;
            entries.push((station, field.child(entry)));
        }
        Ok(entries)
    }
}
