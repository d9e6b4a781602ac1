//! What a result says of a paper's table or figure, beside its rows.

use serde::{Deserialize, Serialize};

/// A table or figure of a paper. Its rows are those whose `table` is its name.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Exhibit {
    pub name: String,
    pub title: String,
    pub caption: String,
    /// `None` for a table.
    pub plot: Option<Plot>,
}

/// How a figure draws its rows against time.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plot {
    pub y_label: String,
    pub logarithmic: bool,
    /// One chart for each case, or all cases in one.
    pub panels: bool,
    /// A curve that has a limit here is drawn as that limit less its value.
    pub limits: Vec<SteadyLimit>,
}

/// The value that one method's curve of one case tends to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "SavedLimit", into = "SavedLimit")]
pub(crate) struct SteadyLimit {
    pub case: String,
    /// The name of an approximation, or [`Self::EXACT`].
    pub method: String,
    pub value: f64,
}

impl SteadyLimit {
    /// The limit of the exact and the simulated curves.
    pub const EXACT: &str = "exact";
}

/// Result files hold a limit as a list.
type SavedLimit = (String, String, f64);

impl From<SavedLimit> for SteadyLimit {
    fn from((case, method, value): SavedLimit) -> Self {
        Self { case, method, value }
    }
}

impl From<SteadyLimit> for SavedLimit {
    fn from(limit: SteadyLimit) -> Self {
        (limit.case, limit.method, limit.value)
    }
}
