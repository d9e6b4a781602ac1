//! From drawn values to the text of a scenario and its data files.

use std::{fmt, fs};

use serde_json::Value as Json;
use tempfile::TempDir;

/// People type few digits.
const DIGITS: i32 = 3;

/// What the parts of a scenario share while they are written.
pub struct Writer {
    /// The length of the generator's unit of time in the scenario's.
    pub unit: f64,
    files: Vec<DataFile>,
}

struct DataFile {
    name: String,
    text: String,
}

impl Writer {
    pub fn new(unit: f64) -> Self {
        Self { unit, files: Vec::new() }
    }

    pub fn time(&self, time: f64) -> f64 {
        time * self.unit
    }

    pub fn rate(&self, rate: f64) -> f64 {
        rate / self.unit
    }

    pub fn times(&self, times: impl IntoIterator<Item = f64>) -> Vec<f64> {
        times.into_iter().map(|time| self.time(time)).collect()
    }

    pub fn rates(&self, rates: impl IntoIterator<Item = f64>) -> Vec<f64> {
        rates.into_iter().map(|rate| self.rate(rate)).collect()
    }

    /// Gives the file's name.
    pub fn add_file(&mut self, text: String) -> String {
        let name = format!("data{}.csv", self.files.len() + 1);
        self.files.push(DataFile { name: name.clone(), text });
        name
    }

    pub fn finish(self, scenario: Json) -> Written {
        Written { scenario, files: self.files }
    }
}

/// A positive number in few digits, rounded by `round`, such as [`f64::floor`].
pub fn short(value: f64, round: fn(f64) -> f64) -> f64 {
    let exponent = value.log10().floor() as i32 + 1 - DIGITS;
    let digits = round(value / 10f64.powi(exponent));
    format!("{digits}e{exponent}").parse().unwrap()
}

/// A scenario with its data files.
pub struct Written {
    pub scenario: Json,
    files: Vec<DataFile>,
}

impl Written {
    pub const FILE: &str = "scenario.toml";

    /// In a scratch folder, as [`Self::FILE`].
    pub fn save(&self) -> TempDir {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join(Self::FILE), self.to_string()).unwrap();
        for file in &self.files {
            fs::write(folder.path().join(&file.name), &file.text).unwrap();
        }
        folder
    }
}

/// As TOML, with the data files in comments.
impl fmt::Display for Written {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entries = Vec::from_iter(self.scenario.as_object().unwrap());
        entries.sort_by_key(|(_, value)| value.is_array() || value.is_object());
        for (key, value) in entries {
            match value {
                Json::Array(tables) => {
                    tables.iter().try_for_each(|table| section(out, &format!("[[{key}]]"), table))?
                }
                Json::Object(_) => section(out, &format!("[{key}]"), value)?,
                _ => writeln!(out, "{key} = {value}")?,
            }
        }
        self.files.iter().try_for_each(|file| writeln!(out, "# {}: {:?}", file.name, file.text))
    }
}

fn section(out: &mut fmt::Formatter<'_>, heading: &str, table: &Json) -> fmt::Result {
    writeln!(out, "{heading}")?;
    for (key, value) in table.as_object().unwrap() {
        writeln!(out, "{key} = {}", toml::Value::try_from(value).unwrap())?;
    }
    Ok(())
}
