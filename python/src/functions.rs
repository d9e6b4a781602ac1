//! The library's commands, as functions of the module.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use qlaws::{Measure, Options, Results, Scenario, binding};

use crate::keywords::{Settings, fit_from};
use crate::results::Table;
use crate::work::interruptibly;

/// A `str` is the content itself; a path object names a file.
#[derive(FromPyObject)]
pub enum Source {
    Text(String),
    File(PathBuf),
}

impl Source {
    fn scenario(&self) -> Result<Scenario, qlaws::Error> {
        match self {
            Self::Text(text) => text.parse(),
            Self::File(path) => Scenario::from_path(path),
        }
    }
}

#[pyfunction]
pub fn execute(py: Python<'_>, command: &str, source: Source, settings: Settings) -> PyResult<Table> {
    let method: fn(&Scenario, &Options) -> Result<Results, qlaws::Error> = match command {
        "run" => Scenario::run,
        "simulate" => Scenario::simulate,
        "solve" => Scenario::solve,
        "optimize" => Scenario::optimize,
        _ => return Err(PyValueError::new_err(format!("there is no command `{command}`"))),
    };
    let wish = settings.wish();
    let results = interruptibly(py, settings, move |options| {
        let scenario = source.scenario()?;
        method(&scenario, &binding::asking(&scenario, &wish, options)?)
    })?;
    Ok(Table { results })
}

#[pyfunction]
pub fn sweep(
    py: Python<'_>,
    command: String,
    source: Source,
    checkpoint: Option<PathBuf>,
    mut settings: Settings,
) -> PyResult<Table> {
    let wish = settings.wish();
    settings.holds_a_file = checkpoint.is_some();
    let results = interruptibly(py, settings, move |options| {
        let scenario = source.scenario()?;
        binding::sweep(&scenario, &command, checkpoint.as_deref(), &binding::asking(&scenario, &wish, options)?)
    })?;
    Ok(Table { results })
}

#[pyfunction]
pub fn staff(
    py: Python<'_>,
    source: Source,
    targets: Vec<String>,
    interval: Option<String>,
    settings: Settings,
) -> PyResult<Table> {
    let results = interruptibly(py, settings, move |options| {
        let targets: Vec<&str> = targets.iter().map(String::as_str).collect();
        let scenario = source.scenario()?;
        let interval = interval.map(|text| binding::time_in(&scenario, "interval", &text)).transpose()?;
        scenario.staff(&targets, interval, options)
    })?;
    Ok(Table { results })
}

#[pyfunction]
pub fn reproduce(py: Python<'_>, names: Vec<String>, settings: Settings) -> PyResult<Table> {
    let results = interruptibly(py, settings, move |options| {
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        qlaws::reproduce(&names, options)
    })?;
    Ok(Table { results })
}

/// The TOML, the diagnostics, the warnings, the web page and the charts.
type Fitted = (String, Vec<String>, Vec<String>, String, Vec<binding::Drawing>);

#[pyfunction]
pub fn fit(source: Source, keywords: &Bound<'_, PyDict>) -> PyResult<Fitted> {
    let fit = fit_from(keywords)?;
    let fitted = interruptibly(keywords.py(), Settings::default(), move |_| match source {
        Source::Text(text) => fit.of_text(&text),
        Source::File(path) => fit.of_path(path),
    })?;
    Ok((
        fitted.toml().into(),
        fitted.diagnostics().into(),
        fitted.warnings().into(),
        fitted.html(),
        binding::draw_fit(&fitted),
    ))
}

#[pyfunction]
pub fn measure(
    source: Source,
    keywords: &Bound<'_, PyDict>,
    against: Option<Source>,
    cdf_at: Vec<String>,
    quantiles: Vec<f64>,
    settings: Settings,
) -> PyResult<Table> {
    let measure = Measure::new().reading(fit_from(keywords)?).quantiles(quantiles);
    let results = interruptibly(keywords.py(), settings, move |options| {
        let mut measure = binding::with_cdf_at(measure, &cdf_at)?;
        if let Some(model) = against {
            measure = measure.against(model.scenario()?);
        }
        match source {
            Source::Text(text) => measure.of_text(&text, options),
            Source::File(path) => measure.of_path(path, options),
        }
    })?;
    Ok(Table { results })
}

/// Gives the scenario with the data of its files, and how many shards it has work for.
#[pyfunction]
pub fn pack(py: Python<'_>, command: String, source: Source, settings: Settings) -> PyResult<(String, usize)> {
    let wish = settings.wish();
    interruptibly(py, settings, move |options| {
        let scenario = source.scenario()?;
        binding::pack(&scenario, &command, &binding::asking(&scenario, &wish, options)?)
    })
}

/// Gives the part of one `share`, such as "2/8", of a packed scenario.
#[pyfunction]
pub fn shard(py: Python<'_>, command: String, packed: String, share: String, settings: Settings) -> PyResult<String> {
    let wish = settings.wish();
    interruptibly(py, settings, move |options| binding::shard(&packed, &command, &share, &wish, options))
}

#[pyfunction]
pub fn merge(py: Python<'_>, parts: Vec<String>) -> PyResult<Table> {
    let results = interruptibly(py, Settings::default(), move |options| binding::merge(parts, options))?;
    Ok(Table { results })
}

/// The `qlaws` command; gives its exit status.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let status = py.detach(|| binding::main(arguments));
    // Python's exit does not flush Rust's buffer.
    io::stdout().flush().ok();
    status
}
