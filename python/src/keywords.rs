//! Keyword arguments as the library's options.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping};
use qlaws::{Fit, Options, binding};

use crate::error::{Error, exception};

#[derive(Default)]
pub struct Settings {
    pub options: Options,
    /// Whether the options give a number of threads, which they do not tell themselves.
    pub has_threads: bool,
    /// The rows that the filters pick, as JSON.
    pub wish: Option<String>,
    /// It is called with a stage of the work, and the share of it that is done.
    pub progress: Option<Py<PyAny>>,
    /// Whether the work holds a file, which it must let go before the caller can try again.
    pub holds_a_file: bool,
}

impl Settings {
    pub fn wish(&self) -> String {
        self.wish.clone().unwrap_or_else(|| "{}".into())
    }
}

impl<'py> FromPyObject<'_, 'py> for Settings {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let keywords = object.cast::<PyDict>()?.to_owned();
        let mut settings = Self::default();
        for keyword in given(&keywords) {
            settings.has_threads |= keyword.name == "threads";
            match keyword.name.as_str() {
                "wish" => settings.wish = Some(keyword.text()),
                "progress" => settings.progress = Some(keyword.value.unbind()),
                _ => settings.options = with_option(settings.options, &keyword)?,
            }
        }
        Ok(settings)
    }
}

fn with_option(mut options: Options, keyword: &Keyword) -> PyResult<Options> {
    match keyword.name.as_str() {
        "seed" => Ok(options.seed(keyword.count()?)),
        "replicas" => Ok(options.replicas(keyword.count()?)),
        "customers" => Ok(options.customers(keyword.count()?)),
        "precision" => Ok(options.precision(keyword.number()?)),
        "budget" => Ok(options.budget(keyword.count()?)),
        "threads" => Ok(options.threads(keyword.count()?)),
        "controls" => Ok(options.controls(keyword.value.is_truthy()?)),
        "force_laws" => Ok(options.force_laws(keyword.value.is_truthy()?)),
        "parameters" => {
            for (name, value) in keyword.items()? {
                options = options.set(&name, value);
            }
            Ok(options)
        }
        _ => Err(keyword.unknown()),
    }
}

pub fn fit_from(keywords: &Bound<'_, PyDict>) -> PyResult<Fit> {
    let mut fit = Fit::new();
    for keyword in given(keywords) {
        fit = match keyword.name.as_str() {
            "servers" => fit.servers(keyword.count()?),
            name => {
                let flag = name.trim_end_matches('_').replace('_', "-");
                binding::with_option(fit, &flag, &keyword.text()).map_err(exception)?
            }
        };
    }
    Ok(fit)
}

/// `None` stands for an argument that was left out.
fn given<'py>(keywords: &Bound<'py, PyDict>) -> impl Iterator<Item = Keyword<'py>> {
    let with_values = keywords.iter().filter(|(_, value)| !value.is_none());
    with_values.map(|(name, value)| Keyword { name: name.to_string(), value })
}

struct Keyword<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl Keyword<'_> {
    fn text(&self) -> String {
        self.value.to_string()
    }

    fn number(&self) -> PyResult<f64> {
        self.value.extract().map_err(|_| self.refusal("a number"))
    }

    fn count<T: TryFrom<u64>>(&self) -> PyResult<T> {
        let refusal = || self.refusal("a whole number, not negative");
        let count = self.whole_number().ok_or_else(refusal)?;
        T::try_from(count).map_err(|_| refusal())
    }

    /// A float such as `1e6` counts too, as it does on the command line.
    fn whole_number(&self) -> Option<u64> {
        if let Ok(integer) = self.value.extract() {
            return Some(integer);
        }
        let float: f64 = self.value.extract().ok()?;
        let is_count = float.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&float);
        is_count.then_some(float as u64)
    }

    /// The names and values of a mapping.
    fn items(&self) -> PyResult<Vec<(String, Bound<'_, PyAny>)>> {
        let refusal = || self.refusal("a dict of names and values");
        let mapping = self.value.cast::<PyMapping>().map_err(|_| refusal())?;
        let items = mapping.items().map_err(|_| refusal())?;
        items.extract().map_err(|_| refusal())
    }

    fn refusal(&self, wanted: &str) -> PyErr {
        Error::new_err(format!("`{}` is {:?}; give {wanted}", self.name, self.value))
    }

    fn unknown(&self) -> PyErr {
        PyTypeError::new_err(format!("unexpected keyword argument '{}'", self.name))
    }
}
