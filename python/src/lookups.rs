//! Quick answers that need no threads of their own.

use pyo3::prelude::*;
use qlaws::binding;

use crate::error::exception;

#[pyfunction]
pub fn kendall(text: &str, values: Vec<(String, String)>, command: Option<&str>) -> PyResult<Option<String>> {
    binding::kendall(text, &values, command).map_err(exception)
}

#[pyfunction]
pub fn image(py: Python<'_>, svg: &str, dots_in_a_pixel: f64, format: &str) -> PyResult<Vec<u8>> {
    py.detach(|| binding::image(svg, dots_in_a_pixel, format.parse()?)).map_err(exception)
}

#[pyfunction]
pub fn examples(name: Option<&str>) -> PyResult<Vec<[&'static str; 3]>> {
    binding::examples(name).map_err(exception)
}

#[pyfunction]
pub fn explain(names: Vec<String>) -> PyResult<Vec<String>> {
    binding::explain(&names).map_err(exception)
}

#[pyfunction]
pub fn schema() -> String {
    binding::schema()
}
