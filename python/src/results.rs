//! The library's results, held for the Python class of that name.

use pyo3::exceptions::PyLookupError;
use pyo3::prelude::*;
use qlaws::{Results, binding};

use crate::error::exception;
use crate::query::Query;

#[pyclass(frozen, module = "qlaws._native")]
pub struct Table {
    pub results: Results,
}

#[pymethods]
impl Table {
    #[new]
    fn from_json(text: &str) -> PyResult<Self> {
        let results = Results::from_json(text).map_err(exception)?;
        Ok(Self { results })
    }

    /// Results are pickled as their JSON.
    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(String,)> {
        Ok((self.render(py, "json", "{}")?.0,))
    }

    /// The text, and the warnings that go with it.
    fn render(&self, py: Python<'_>, format: &str, wish: &str) -> PyResult<(String, Vec<String>)> {
        let format = format.parse().map_err(exception)?;
        py.detach(|| binding::render(&self.results, format, wish)).map_err(exception)
    }

    fn draw(&self, wish: &str, several: bool) -> PyResult<Vec<binding::Drawing>> {
        binding::draw(&self.results, wish, several).map_err(exception)
    }

    fn warnings(&self) -> Vec<String> {
        self.results.warnings().into()
    }

    fn left_out(&self) -> Vec<String> {
        self.results.left_out().into()
    }

    fn passes_check(&self) -> bool {
        self.results.passes_check()
    }

    /// The one value that the query picks, or else the rows that match it, as JSON.
    fn find(&self, query: Query) -> PyResult<(Option<f64>, String)> {
        let lookup_error = |cause: serde_json::Error| PyLookupError::new_err(cause.to_string());
        let query = query.in_unit_of(&self.results);
        let candidates = binding::narrowed(&self.results, |row| query.matches_text_of(row));
        let lookup = query.look_up(&candidates).map_err(lookup_error)?;

        let value = lookup.clone().value();
        let rivals = if value.is_some() { Vec::new() } else { lookup.rows() };
        let rivals = serde_json::to_string(&rivals).map_err(lookup_error)?;
        Ok((value, rivals))
    }
}
