//! The data files that a scenario names, read once and kept, so that they can travel with it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::json;

use super::columns::{self, NumberColumns};
use crate::error::Result;
use crate::input::{self, Data, DataFile, DecimalMark, DecimalOption, FileOptions};
use crate::logs::trace::{self, TraceRequest, TraceRows};

const DECIMAL_USAGE: &str = "`decimal = \"comma\"` or `decimal = \"point\"` beside `file`";
const DECIMAL_USAGE_OF_TRACE: &str = "`decimal = \"comma\"` or `decimal = \"point\"` beside `trace`";

/// By file, columns and decimal mark.
pub(super) type LoadedColumns = BTreeMap<String, Arc<NumberColumns>>;

#[derive(Debug, Default)]
pub(super) struct DataFiles {
    /// Paths are relative to this.
    folder: PathBuf,
    loaded: Mutex<LoadedColumns>,
    /// Also those that could not be used.
    opened: Mutex<BTreeSet<PathBuf>>,
    /// What each pipe gave. It cannot be read again for another column.
    streams: Mutex<BTreeMap<PathBuf, Result<Data>>>,
}

impl DataFiles {
    pub fn in_folder(folder: PathBuf) -> Self {
        Self { folder, ..Self::default() }
    }

    /// Files that were read elsewhere.
    pub fn preloaded(loaded: LoadedColumns) -> Self {
        Self { loaded: Mutex::new(loaded), ..Self::default() }
    }

    pub fn loaded(&self) -> LoadedColumns {
        lock(&self.loaded).clone()
    }

    pub fn opened(&self) -> Vec<PathBuf> {
        lock(&self.opened).iter().cloned().collect()
    }

    /// The named columns of a file; with no names, its only column.
    pub fn read(&self, name: &str, headers: &[&str], mark: Option<DecimalMark>) -> Result<Arc<NumberColumns>> {
        // Keys are saved in parts, so their form is fixed.
        let key = format!("{name}|{}|{mark:?}", headers.join("|"));
        let column_count = headers.len().max(1);
        self.load(key, name, column_count, |data| {
            let decimal = DecimalOption { mark, usage: DECIMAL_USAGE };
            let sheet_usage = "save the one that you mean in a file of its own";
            let options = FileOptions { least_columns: column_count, decimal, sheet: None, sheet_usage };
            columns::read(&DataFile::new(data, options)?, headers)
        })
    }

    /// The times of arrival, and then each list of durations.
    pub fn read_trace(
        &self,
        name: &str,
        request: &TraceRequest,
        mark: Option<DecimalMark>,
    ) -> Result<Arc<NumberColumns>> {
        let TraceRequest { arrival, durations, unit, date_order, origin, sheet, zone, unreadable } = request;
        let zone = zone.as_ref().and_then(|zone| zone.iana_name());
        // Keys are saved in parts, so their form is fixed.
        let choices = format!("{:?}|{date_order:?}|{origin:?}|{mark:?}|{unreadable:?}", unit.map(|unit| unit.name));
        let key = json!(["trace", name, arrival, durations, choices, sheet, zone]).to_string();
        self.load(key, name, 1 + durations.len(), |data| {
            let decimal = DecimalOption { mark, usage: DECIMAL_USAGE_OF_TRACE };
            let sheet_usage = "choose one with `sheet`";
            let file =
                DataFile::new(data, FileOptions { least_columns: 1, decimal, sheet: sheet.as_deref(), sheet_usage })?;
            let TraceRows { columns, warnings } = trace::read(&file, request)?;
            Ok(NumberColumns { columns, warnings })
        })
    }

    /// What is kept under `key`, or else what `read` makes of a file.
    fn load(
        &self,
        key: String,
        name: &str,
        column_count: usize,
        read: impl FnOnce(&Data) -> Result<NumberColumns>,
    ) -> Result<Arc<NumberColumns>> {
        let mut loaded = lock(&self.loaded);
        if let Some(data) = loaded.get(&key)
            && data.columns.len() == column_count
        {
            return Ok(data.clone());
        }

        let path = self.path_of(name);
        lock(&self.opened).insert(path.clone());
        let mut file = self.open(&path)?;
        file.name = name.into();
        let data = Arc::new(read(&file)?);
        loaded.insert(key, data.clone());
        Ok(data)
    }

    fn open(&self, path: &Path) -> Result<Data> {
        let read = || Data::open(path);
        if !input::is_stream(path) {
            return read();
        }
        lock(&self.streams).entry(path.into()).or_insert_with(read).clone()
    }

    /// A scenario from Windows may have backslashes in its paths.
    fn path_of(&self, name: &str) -> PathBuf {
        let as_written = self.folder.join(name);
        if as_written.exists() { as_written } else { self.folder.join(name.replace('\\', "/")) }
    }
}

/// What is kept here is whole after each step, so another thread's panic does it no harm.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
