//! From text to a model, with errors that point at the line.

mod builder;
mod class;
mod distribution;
mod expression;
mod files;
mod grid;
mod keys;
mod profile;
mod question;
mod reader;
mod schema;
mod station;
mod system;
mod tree;

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

pub use builder::{Class, Discipline, Distribution, Preemption, ScenarioBuilder};
use files::{Files, Loaded};
pub(crate) use grid::Grid;
pub(crate) use schema::schema;
use serde::{Deserialize, Serialize};
pub(crate) use system::Resolved;
use tree::{Document, Value};

use crate::error::{Error, Result};
use crate::options::Settings;
use crate::{input, limits};

/// A system and the question asked of it, as written in TOML or JSON.
///
/// Reading checks the syntax. The meaning is checked when it is run, since options can change its parameters.
///
/// ```
/// let scenario: qlaws::Scenario = r#"
///     [[class]]
///     arrival = { dist = "erlang", k = 2, rate = 0.7 }
///     service = { dist = "exponential", mean = 1 }
/// "#
/// .parse()?;
/// println!("{}", scenario.solve(&qlaws::Options::new())?);
/// # Ok::<(), qlaws::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Scenario {
    document: Arc<Document>,
    files: Arc<Files>,
    is_saved_result: bool,
}

/// A scenario with the data of its files, complete on any machine.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Bundle {
    name: String,
    text: String,
    files: Loaded,
}

impl Scenario {
    /// Reads a scenario file, or the scenario inside a saved result. Paths in it are relative to the file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::named(
            &path.display().to_string(),
            &input::read(path, limits::SCENARIO_BYTES)?,
            path.parent().unwrap_or(path),
        )
    }

    /// `name` is what errors call the text.
    pub(crate) fn named(name: &str, text: &str, folder: &Path) -> Result<Self> {
        if text.len() as u64 > limits::SCENARIO_BYTES {
            return Err(Error::input(format!(
                "{name} is larger than the limit of {} MiB; move long lists to a `file`",
                limits::SCENARIO_BYTES >> 20
            )));
        }
        let (mut document, mut is_saved_result) = (Document::parse(name, text)?, false);
        if let Value::Table(entries) = &document.root.value
            && entries.iter().any(|entry| entry.key == "rows")
            && let Some(inner) = entries.iter().find(|entry| entry.key == "scenario")
        {
            (document.root, is_saved_result) = (inner.node.clone(), true);
        }
        Ok(Self {
            document: Arc::new(document),
            files: Arc::new(Files::new(folder.into(), Loaded::new())),
            is_saved_result,
        })
    }

    /// As written, expressions and all.
    fn to_json(&self) -> serde_json::Value {
        self.document.root.to_json(&|_| None)
    }

    /// As written, with `settings` put in, so that it gives the same sweep again.
    pub(crate) fn with_settings(&self, settings: &Settings) -> serde_json::Value {
        let mut scenario = system::with_canonical_keys(self.to_json());
        let mut run = system::with_canonical_keys(scenario["run"].take());
        let counts = [
            ("seed", settings.seed),
            ("replicas", settings.replicas),
            ("customers", settings.customers),
            ("budget", settings.budget),
        ];
        counts.into_iter().for_each(|(key, count)| count.into_iter().for_each(|count| run[key] = count.into()));
        settings.precision.into_iter().for_each(|precision| run["precision"] = precision.into());
        scenario["run"] = run;
        for (name, value) in &settings.parameters {
            let value = tree::Node::typed(value).to_json(&|_| None);
            match scenario["sweep"]["points"]
                .as_array_mut()
                .filter(|points| points.iter().all(|point| point.get(name).is_some()))
            {
                Some(points) => points.iter_mut().for_each(|point| point[name] = value.clone()),
                None => scenario["sweep"][name] = serde_json::json!([value]),
            }
        }
        scenario["sweep"].as_object_mut().into_iter().for_each(|sweep| sweep.retain(|_, value| !value.is_null()));
        scenario
    }

    /// The data files that have been opened so far, so resolve the scenario first.
    pub(crate) fn data_paths(&self) -> Vec<PathBuf> {
        self.files.opened()
    }

    /// Whether any data file has been read for it.
    pub(crate) fn names_files(&self) -> bool {
        !self.files.loaded().is_empty()
    }

    /// Holds the files that have been read so far, so resolve the scenario first.
    pub(crate) fn bundle(&self) -> Bundle {
        Bundle { name: self.document.name.clone(), text: self.document.text.clone(), files: self.files.loaded() }
    }

    pub(crate) fn from_bundle(bundle: Bundle) -> Result<Self> {
        let files = Arc::new(Files::new(PathBuf::new(), bundle.files));
        Ok(Self { files, ..Self::named(&bundle.name, &bundle.text, Path::new(""))? })
    }

    /// What the scenario says and what its files hold, whatever its name, layout and comments.
    pub(crate) fn content(&self) -> String {
        let columns: Vec<_> = self.files.loaded().values().map(|data| data.columns.clone()).collect();
        serde_json::json!([self.to_json(), columns]).to_string()
    }
}

impl FromStr for Scenario {
    type Err = Error;

    /// Reads TOML or JSON. Paths in it are relative to the working folder.
    fn from_str(text: &str) -> Result<Self> {
        Self::named("scenario", text, Path::new(""))
    }
}
