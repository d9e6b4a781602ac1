//! The extension module `qlaws._native`. The package's public names are Python functions over it.

mod error;
mod options;
mod results;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::io::Write;
    use std::path::PathBuf;

    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;
    use pyo3::types::PyDict;
    use qlaws::{Options, Scenario, binding};

    #[pymodule_export]
    use crate::error::{Error, UnstableError};
    use crate::options::{self, Settings};
    #[pymodule_export]
    use crate::results::Table;
    use crate::work::interruptibly;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// A `str` is the content itself; a path object names a file.
    #[derive(FromPyObject)]
    enum Source {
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
    fn execute(py: Python<'_>, command: &str, source: Source, settings: Settings) -> PyResult<Table> {
        let method: fn(&Scenario, &Options) -> _ = match command {
            "run" => Scenario::run,
            "simulate" => Scenario::simulate,
            "solve" => Scenario::solve,
            "sweep" => Scenario::sweep,
            "optimize" => Scenario::optimize,
            _ => return Err(PyValueError::new_err(format!("there is no command `{command}`"))),
        };
        interruptibly(py, settings, move |options| method(&source.scenario()?, options)).map(Table)
    }

    #[pyfunction]
    fn reproduce(py: Python<'_>, names: Vec<String>, settings: Settings) -> PyResult<Table> {
        interruptibly(py, settings, move |options| {
            qlaws::reproduce(&names.iter().map(String::as_str).collect::<Vec<_>>(), options)
        })
        .map(Table)
    }

    /// Gives the TOML, the diagnostics and the warnings.
    #[pyfunction]
    fn fit(source: Source, keywords: &Bound<'_, PyDict>) -> PyResult<(String, Vec<String>, Vec<String>)> {
        let fit = options::fit(keywords)?;
        let fitted = interruptibly(keywords.py(), Settings::default(), move |_| match source {
            Source::Text(text) => fit.of_text(&text),
            Source::File(path) => fit.of_path(path),
        })?;
        Ok((fitted.toml().into(), fitted.diagnostics().into(), fitted.warnings().into()))
    }

    #[pyfunction]
    fn pack(py: Python<'_>, command: String, source: Source, settings: Settings) -> PyResult<(String, usize)> {
        interruptibly(py, settings, move |options| binding::pack(&source.scenario()?, &command, options))
    }

    #[pyfunction]
    fn shard(py: Python<'_>, command: String, packed: String, share: String, settings: Settings) -> PyResult<String> {
        interruptibly(py, settings, move |options| binding::shard(&packed, &command, &share, options))
    }

    #[pyfunction]
    fn merge(py: Python<'_>, parts: Vec<String>) -> PyResult<Table> {
        interruptibly(py, Settings::default(), move |options| binding::merge(parts, options)).map(Table)
    }

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        let status = py.detach(|| binding::main(arguments));
        // Python's exit does not flush Rust's buffer.
        _ = std::io::stdout().flush();
        status
    }
}
