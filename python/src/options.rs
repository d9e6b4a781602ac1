//! Keyword arguments as the library's options.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyMapping};
use qlaws::{Fit, Options};

use crate::error::Error;

#[derive(Default)]
pub struct Settings {
    pub options: Options,
    pub has_threads: bool,
}

struct Keyword<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl Keyword<'_> {
    fn refusal(&self, wanted: &str) -> PyErr {
        Error::new_err(format!("`{}` is {:?}; give {wanted}", self.name, self.value))
    }

    fn unknown(&self) -> PyErr {
        PyTypeError::new_err(format!("unexpected keyword argument '{}'", self.name))
    }

    fn number(&self) -> PyResult<f64> {
        self.value.extract().map_err(|_| self.refusal("a number"))
    }

    /// A float such as `1e6` counts too, as it does on the command line.
    fn count<T: TryFrom<u64>>(&self) -> PyResult<T> {
        let whole = |number: &f64| number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(number);
        let count = self.value.extract().ok().or_else(|| self.number().ok().filter(whole).map(|number| number as u64));
        count.and_then(|count| count.try_into().ok()).ok_or_else(|| self.refusal("a whole number, not negative"))
    }

    fn text(&self) -> String {
        self.value.to_string()
    }

    fn pairs(&self) -> PyResult<Vec<(String, Bound<'_, PyAny>)>> {
        let pairs = self.value.cast::<PyMapping>().ok().and_then(|mapping| mapping.items().ok()?.extract().ok());
        pairs.ok_or_else(|| self.refusal("a dict of names and values"))
    }
}

/// `None` stands for an argument that was left out.
fn given<'py>(keywords: &Bound<'py, PyDict>) -> impl Iterator<Item = Keyword<'py>> {
    keywords.iter().filter(|(_, value)| !value.is_none()).map(|(name, value)| Keyword { name: name.to_string(), value })
}

impl<'py> FromPyObject<'_, 'py> for Settings {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let Self { mut options, mut has_threads } = Self::default();
        for keyword in given(&object.cast::<PyDict>()?.to_owned()) {
            has_threads |= keyword.name == "threads";
            options = match keyword.name.as_str() {
                "seed" => options.seed(keyword.count()?),
                "replicas" => options.replicas(keyword.count()?),
                "customers" => options.customers(keyword.count()?),
                "precision" => options.precision(keyword.number()?),
                "budget" => options.budget(keyword.count()?),
                "threads" => options.threads(keyword.count()?),
                "force_laws" => options.force_laws(keyword.value.is_truthy()?),
                "parameters" => {
                    keyword.pairs()?.iter().fold(options, |options, (name, value)| options.set(name, value))
                }
                _ => return Err(keyword.unknown()),
            };
        }
        Ok(Self { options, has_threads })
    }
}

pub fn fit(keywords: &Bound<'_, PyDict>) -> PyResult<Fit> {
    given(keywords).try_fold(Fit::new(), |fit, keyword| {
        Ok(match keyword.name.as_str() {
            "arrival" => fit.arrival(&keyword.text()),
            "service" => fit.service(&keyword.text()),
            "count" => fit.count(&keyword.text()),
            "class_" => fit.class(&keyword.text()),
            "unit" => fit.unit(&keyword.text()),
            "period" => fit.period(&keyword.text()),
            "bin" => fit.bin(keyword.number()?),
            "servers" => fit.servers(keyword.count()?),
            "mean_service" => fit.mean_service(keyword.number()?),
            "family" => fit.family(&keyword.text()),
            "date_order" => fit.date_order(&keyword.text()),
            "decimal" => fit.decimal(&keyword.text()),
            _ => return Err(keyword.unknown()),
        })
    })
}
