//! A scenario as it is written, before any parameter is put in.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::files::{DataFiles, LoadedColumns};
use super::syntax::{self, SyntaxTree};
use super::tree::Node;
use crate::error::{Error, Result};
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
    pub(super) tree: Arc<SyntaxTree>,
    pub(super) files: Arc<DataFiles>,
    pub(super) is_saved_result: bool,
}

/// A scenario with the data of its files, complete on any machine.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Bundle {
    name: String,
    text: String,
    files: LoadedColumns,
}

impl Scenario {
    /// Reads a scenario file, or the scenario inside a saved result. Paths in it are relative to the file.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = input::read(path, limits::SCENARIO_BYTES)?;
        Self::named(&path.display().to_string(), &text, input::folder_of(path))
    }

    /// `name` is what errors call the text, and paths in it are relative to `folder`.
    pub(crate) fn named(name: &str, text: &str, folder: &Path) -> Result<Self> {
        if text.len() as u64 > limits::SCENARIO_BYTES {
            let mebibytes = limits::SCENARIO_BYTES / limits::MEBIBYTE;
            return Err(Error::input(format!(
                "{name} is larger than the limit of {mebibytes} MiB; move long lists to a `file`"
            )));
        }

        let mut tree = syntax::parse(name, text)?;
        let saved = scenario_in_saved_result(&tree.root).cloned();
        let is_saved_result = saved.is_some();
        if let Some(root) = saved {
            tree.root = root;
        }
        Ok(Self { tree: Arc::new(tree), files: Arc::new(DataFiles::in_folder(folder.into())), is_saved_result })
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
        let source = &self.tree.source;
        Bundle { name: source.name.clone(), text: source.text.clone(), files: self.files.loaded() }
    }

    pub(crate) fn from_bundle(bundle: Bundle) -> Result<Self> {
        let mut scenario = Self::named(&bundle.name, &bundle.text, Path::new(""))?;
        scenario.files = Arc::new(DataFiles::preloaded(bundle.files));
        Ok(scenario)
    }

    /// What the scenario says and what its files hold, whatever its name, layout and comments.
    pub(crate) fn content(&self) -> String {
        let loaded = self.files.loaded();
        let columns: Vec<_> = loaded.values().map(|data| &data.columns).collect();
        json!([self.tree.root.to_json(), columns]).to_string()
    }
}

impl FromStr for Scenario {
    type Err = Error;

    /// Reads TOML or JSON. Paths in it are relative to the working folder.
    fn from_str(text: &str) -> Result<Self> {
        Self::named("scenario", text, Path::new(""))
    }
}

fn scenario_in_saved_result(root: &Node) -> Option<&Node> {
    let is_result = root.get("rows").is_some();
    if is_result { root.get("scenario") } else { None }
}
