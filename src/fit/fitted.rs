//! A fit from its file to its scenario.

use std::path::Path;

use super::request::Fit;
use super::{estimate, overlays, trial, write};
use crate::error::{Error, Result};
use crate::input::Data;
use crate::logs::remarks::Remarks;
use crate::options::Options;
use crate::report;
use crate::scenario::Scenario;
use crate::table::Overlay;

/// A fitted scenario, and what was found on the way.
#[derive(Debug, Clone, Default)]
pub struct Fitted {
    name: String,
    toml: String,
    remarks: Remarks,
    pub(crate) overlays: Vec<Overlay>,
}

impl Fit {
    /// Fits the data in a file.
    pub fn of_path(&self, path: impl AsRef<Path>) -> Result<Fitted> {
        self.of_data(&Data::open(path.as_ref())?)
    }

    /// Fits data that is given as text.
    pub fn of_text(&self, text: &str) -> Result<Fitted> {
        self.of_data(&Data::of_text(text)?)
    }

    pub(crate) fn of_data(&self, data: &Data) -> Result<Fitted> {
        let mut remarks = Remarks::default();
        let found = self.read(data, &mut remarks)?;
        found.warn_of_whole_stays(&mut remarks);
        let log = &found.log;
        let system = estimate::system(log, self, &mut remarks)?;
        let toml = write::scenario(&system, log);

        let resolved =
            toml.parse::<Scenario>().and_then(|scenario| scenario.resolve(&Options::new())).map_err(|error| {
                let help = "check `--unit`, `--period` and `--bin`";
                Error::input(format!("{} gives no scenario that runs: {error}\n  = help: {help}", log.name))
            })?;
        trial::compare(&resolved.model, &system, log, &mut remarks);
        Ok(Fitted { name: log.name.clone(), toml, remarks, overlays: overlays::of(&system, log) })
    }
}

impl Fitted {
    /// The scenario as commented TOML.
    pub fn toml(&self) -> &str {
        &self.toml
    }

    /// The scenario, ready to run.
    pub fn scenario(&self) -> Result<Scenario> {
        self.toml.parse()
    }

    /// What was chosen and measured, a line each.
    pub fn diagnostics(&self) -> &[String] {
        &self.remarks.diagnostics
    }

    /// The rows that were set aside, and where the model may not fit.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// A web page with all of these, and with charts of the data beside the fitted laws.
    pub fn html(&self) -> String {
        let title = format!("A scenario fitted to {}", self.name);
        report::page_of_fit(&title, self.diagnostics(), self.warnings(), &self.overlays, &self.toml)
    }
}
