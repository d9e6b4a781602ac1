//! From measured data to a scenario.
//!
//! [`log`] reads the rows, [`estimate`] fits laws to them, and [`write`](mod@write) gives the TOML. Each step leaves
//! [`Remarks`] for the user.

mod arrivals;
mod binning;
mod candidates;
mod estimate;
mod goodness;
mod outages;
mod period;
mod request;
mod service;
mod write;

use std::path::Path;

pub use request::Fit;

use crate::error::{Error, Result};
use crate::input::{self, DelimitedFile};
use crate::limits;
use crate::logs::log;
use crate::logs::remarks::Remarks;
use crate::options::Options;
use crate::scenario::Scenario;

/// A fitted scenario, and what was found on the way.
#[derive(Debug, Clone, Default)]
pub struct Fitted {
    toml: String,
    remarks: Remarks,
}

impl Fit {
    /// Fits the data in a file.
    pub fn of_path(&self, path: impl AsRef<Path>) -> Result<Fitted> {
        let path = path.as_ref();
        let text = input::read(path, limits::DATA_BYTES)?;
        self.of_named_text(&path.display().to_string(), text)
    }

    /// Fits data that is given as delimited text.
    pub fn of_text(&self, text: &str) -> Result<Fitted> {
        const NAME: &str = "the data";
        let text = input::decode(text.as_bytes(), NAME)?;
        self.of_named_text(NAME, text)
    }

    /// `name` is what errors call the text.
    pub(crate) fn of_named_text(&self, name: &str, text: String) -> Result<Fitted> {
        self.check()?;
        let file = DelimitedFile::new(name, text, 1, self.decimal_option()?)?;

        let mut remarks = Remarks::default();
        let log = log::read(&file, &self.reading()?, &mut remarks)?;
        let system = estimate::system(&log, self, &mut remarks)?;
        let fitted = Fitted { toml: write::scenario(&system, &log), remarks };

        if let Err(error) = fitted.check_runs() {
            return Err(Error::input(format!(
                "{name} gives no scenario that runs: {error}\n  = help: check `--unit`, `--period` and `--bin`"
            )));
        }
        Ok(fitted)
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

    fn check_runs(&self) -> Result<()> {
        self.scenario()?.resolve(&Options::new())?;
        Ok(())
    }
}
