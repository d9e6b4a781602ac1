//! The data files that a scenario names, read once and kept, so that they can travel with it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::input::{self, DecimalMark, DecimalOption, DelimitedFile, is_missing, simplified};
use crate::{limits, words};

const DECIMAL_OPTION: &str = "`decimal = \"comma\"` or `decimal = \"point\"` beside `file`";

#[derive(Debug, Default)]
pub(super) struct Files {
    pub folder: PathBuf,
    loaded: Mutex<Loaded>,
    /// Also those that could not be used.
    opened: Mutex<BTreeSet<PathBuf>>,
}

/// By file, columns and decimal mark.
pub(super) type Loaded = BTreeMap<String, Arc<Data>>;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Data {
    /// Equally long, and none negative.
    pub columns: Vec<Vec<f64>>,
    pub warnings: Vec<String>,
}

impl Files {
    pub fn new(folder: PathBuf, loaded: Loaded) -> Self {
        Self { folder, loaded: Mutex::new(loaded), opened: Mutex::default() }
    }

    pub fn loaded(&self) -> Loaded {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn opened(&self) -> Vec<PathBuf> {
        self.opened.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    /// The named columns of a file; with no names, its only column.
    pub fn read(&self, file: &str, names: &[&str], decimal: Option<DecimalMark>) -> Result<Arc<Data>> {
        let key = format!("{file}|{}|{decimal:?}", names.join("|"));
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(data) = loaded.get(&key).filter(|data| data.columns.len() == names.len().max(1)) {
            return Ok(data.clone());
        }
        let mut path = self.folder.join(file);
        if !path.exists() {
            path = self.folder.join(file.replace('\\', "/"));
        }
        self.opened.lock().unwrap_or_else(PoisonError::into_inner).insert(path.clone());
        let decimal = DecimalOption { mark: decimal, usage: DECIMAL_OPTION };
        let sheet = DelimitedFile::new(file, input::read(&path, limits::DATA_BYTES)?, names.len().max(1), decimal)?;
        let data = Arc::new(numbers(&sheet, &locate(&sheet, names)?)?);
        loaded.insert(key, data.clone());
        Ok(data)
    }
}

fn locate(sheet: &DelimitedFile, names: &[&str]) -> Result<Vec<usize>> {
    if (names.is_empty() && sheet.headers.len() == 1)
        || (!sheet.has_header && names.len() == sheet.headers.len() && names.len() > 1)
    {
        return Ok((0..sheet.headers.len()).collect());
    }
    if names.is_empty() {
        let choices = words::listed(&sheet.headers, "or");
        return Err(Error::input(format!("{} has several columns; add `column` with one of {choices}", sheet.name)));
    }
    // A header may add a unit, as in "rate (per hour)".
    let without_unit = |header: &String| simplified(header.split(['(', '[']).next().unwrap_or(""));
    let with_unit = |name: &str| {
        let mut found =
            (0..sheet.headers.len()).filter(|&index| without_unit(&sheet.headers[index]) == simplified(name));
        found.next().filter(|_| found.next().is_none())
    };
    names.iter().map(|name| sheet.find(name).or_else(|error| with_unit(name).ok_or(error))).collect()
}

fn numbers(sheet: &DelimitedFile, indices: &[usize]) -> Result<Data> {
    let mut data = Data { columns: Vec::new(), warnings: Vec::new() };
    for &index in indices {
        let (column, header) = (sheet.column(index)?, &sheet.headers[index]);
        let mark = sheet.decimal_mark(&column)?;
        let (mut values, mut missing) = (Vec::new(), Vec::new());
        for (cell, &line) in column.cells().zip(&column.lines) {
            match mark.parse(cell) {
                Some(value) if (0.0..=limits::MAGNITUDE).contains(&value) => values.push(value + 0.0),
                None if indices.len() == 1 && is_missing(cell) => missing.push(line),
                _ => {
                    let cell: String = cell.chars().take(40).collect();
                    let message = format!(
                        "`{cell}` in column `{header}` is not a number from 0 to 1e15; correct or remove the row"
                    );
                    return Err(Error::input(format!("{}, line {line}: {message}", sheet.name)));
                }
            }
        }
        for (lines, reason) in [(&missing, "without a value"), (&column.lines_of_totals, "of totals")] {
            if let (Some(first), true) = (lines.first(), data.columns.is_empty()) {
                data.warnings.push(format!(
                    "{}: set aside {} {reason}, the first on line {first}",
                    sheet.name,
                    words::counted(lines.len(), "row")
                ));
            }
        }
        if values.is_empty() {
            return Err(Error::input(format!("{}: column `{header}` holds no numbers; name another", sheet.name)));
        }
        data.columns.push(values);
    }
    Ok(data)
}
