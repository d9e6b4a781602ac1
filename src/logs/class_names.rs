//! The classes of a log, as its rows name them. Names that differ only in case are one class.

use crate::error::Result;
use crate::input::{DataFile, Row, is_missing};

const MOST_CLASSES: usize = 32;
/// Spellings beyond the classes: other cases, and names that a stray byte has spoilt.
const MOST_SPELLINGS: usize = 250;
/// A name that only so few rows have, all with stray bytes, is a spoilt one.
const MOST_SPOILT_ROWS: usize = 2;

pub(super) struct ClassNames {
    column: Option<usize>,
    classes: Vec<ClassName>,
    /// Each with its class.
    spellings: Vec<(String, u8)>,
}

struct ClassName {
    name: String,
    rows: usize,
    /// Where it first stands, unless some row without stray bytes has it.
    doubtful_line: Option<u64>,
}

/// The classes in the order of their names.
pub(super) struct SortedClasses {
    pub names: Vec<String>,
    /// By the index that a row was given: its place among `names`, or the line of a spoilt name.
    pub places: Vec<Result<u8, u64>>,
}

impl ClassNames {
    pub fn new(column: Option<usize>) -> Self {
        Self { column, classes: Vec::new(), spellings: Vec::new() }
    }

    /// `None` if the row names none.
    pub fn index(&mut self, file: &DataFile, row: &Row) -> Result<Option<u8>> {
        let Some(column) = self.column else { return Ok(Some(0)) };
        let name = row.cell(column);
        let index = match self.spellings.iter().find(|(spelling, _)| spelling == name) {
            Some(&(_, index)) => index,
            None if is_missing(name) => return Ok(None),
            None => self.add(file, name, row.line)?,
        };
        let class = &mut self.classes[usize::from(index)];
        class.rows += 1;
        class.doubtful_line = class.doubtful_line.filter(|_| row.is_recoded);
        Ok(Some(index))
    }

    fn add(&mut self, file: &DataFile, name: &str, line: u64) -> Result<u8> {
        let known = self.classes.iter().position(|class| class.name.to_lowercase() == name.to_lowercase());
        if known.is_none() {
            self.classes.push(ClassName { name: name.into(), rows: 0, doubtful_line: Some(line) });
        }
        let sound = self.classes.iter().filter(|class| !class.is_spoilt() || class.rows == 0).count();
        if sound > MOST_CLASSES || self.spellings.len() >= MOST_SPELLINGS {
            let message = format!("there are more than the limit of {MOST_CLASSES} classes; check `--class`");
            return Err(file.error_at(line, &message));
        }
        let index = known.unwrap_or(self.classes.len() - 1) as u8;
        self.spellings.push((name.into(), index));
        Ok(index)
    }

    pub fn name(&self, index: usize) -> &str {
        self.classes.get(index).map_or("", |class| &class.name)
    }

    pub fn sorted(&self) -> SortedClasses {
        let has_sound_names = self.classes.iter().any(|class| !class.is_spoilt());
        let is_kept = |class: &&ClassName| !(has_sound_names && class.is_spoilt());
        let mut names: Vec<String> = self.classes.iter().filter(is_kept).map(|class| class.name.clone()).collect();
        names.sort_by_key(|name| name.to_lowercase());
        if names.is_empty() {
            return SortedClasses { names: vec![String::new()], places: vec![Ok(0)] };
        }
        let place = |class: &ClassName| match names.iter().position(|name| *name == class.name) {
            Some(place) => Ok(place as u8),
            None => Err(class.doubtful_line.unwrap_or(0)),
        };
        SortedClasses { places: self.classes.iter().map(place).collect(), names }
    }
}

impl ClassName {
    fn is_spoilt(&self) -> bool {
        self.doubtful_line.is_some() && self.rows <= MOST_SPOILT_ROWS
    }
}
