//! From a scenario and the options of a run to a model that can be run.

use serde_json::Value as Json;

use super::parameters::{self, Assignment, TopLevel};
use super::system::Servers;
use super::written::Scenario;
use super::{asked, observe, system, to_json};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Model, Stability};
use crate::options::Options;

/// A model, with the scenario as it came out.
#[derive(Debug, Clone)]
pub(crate) struct Resolved {
    pub model: Model,
    pub scenario: Json,
    pub warnings: Vec<String>,
}

impl Scenario {
    /// The model with the scenario's own parameters, changed as `options` say.
    pub(crate) fn resolve(&self, options: &Options) -> Result<Resolved> {
        self.resolve_at(options, &[])
    }

    /// The model at one point of a sweep.
    pub(super) fn resolve_at(&self, options: &Options, point: &[Assignment]) -> Result<Resolved> {
        let resolved = self.read(options, point, Servers::AsWritten)?;
        self.check_stability(&resolved.model)?;
        Ok(resolved)
    }

    /// The model with one server, whatever is written and however unstable that is, for a search that sets them.
    pub(crate) fn resolve_unstaffed(&self, options: &Options) -> Result<Resolved> {
        self.read(options, &[], Servers::Sought)
    }

    fn read(&self, options: &Options, point: &[Assignment], servers: Servers) -> Result<Resolved> {
        options.check()?;
        let set = parameters::set_in(options.settings());
        parameters::read_top_level(self, point, &set, |top| {
            let mut model = system::read(top, options.settings(), servers)?;
            for assignment in point.iter().chain(&set) {
                self.check_used(&assignment.name, top)?;
            }

            let mut scenario = to_json::resolved(top, &model.run);
            let mut warnings = top.table.field.reader.take_warnings();
            if let Some(rows) = options.settings().asked {
                asked::record(asked::add(&mut model, rows, &mut warnings)?, &mut scenario);
                observe::check_size(&model, None)?;
            }
            Ok(Resolved { model, scenario, warnings })
        })
    }

    /// A parameter that changes nothing is most likely misspelt.
    fn check_used(&self, name: &str, top: &TopLevel) -> Result<()> {
        if top.table.field.reader.has_used(name) || top.is_override(name) {
            return Ok(());
        }
        let help = if self.is_saved_result {
            "a saved result has its expressions worked out; run the scenario file instead".into()
        } else {
            format!("use it in an expression, as in rate = \"{name}\", or check its spelling")
        };
        let message = format!("the parameter `{name}` is set or swept, but nothing uses it");
        Err(self.tree.source.general_error(&message, &help))
    }

    fn check_stability(&self, model: &Model) -> Result<()> {
        if model.is_transient() {
            return Ok(());
        }
        let Stability::Unstable(cause) = model.overall_stability() else { return Ok(()) };
        let message = format!("the system is unstable and has no steady state: {cause}");
        let help = "lower the load, or follow the queue as it grows: give `times` under [run]";
        let error = self.tree.source.general_error(&message, help);
        Err(Error::new(ErrorKind::Unstable, error.to_string()))
    }
}
