//! The library's results, held for the Python class of that name.

use std::collections::BTreeMap;

use pyo3::exceptions::PyLookupError;
use pyo3::prelude::*;
use qlaws::{Results, Row, binding};
use serde_json::from_value;

use crate::error::exception;

#[pyclass(frozen, module = "qlaws._native")]
pub struct Table(pub Results);

#[derive(FromPyObject)]
enum Scalar {
    Text(String),
    Number(f64),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Query {
    metric: String,
    stat: String,
    class: String,
    station: Option<String>,
    at: Option<Scalar>,
    t: Option<f64>,
    kind: Option<String>,
    method: Option<String>,
    table: Option<String>,
    case: Option<String>,
    parameters: BTreeMap<String, Scalar>,
}

impl Query {
    /// Compares the columns of text. Numbers are left to the library, which allows for rounding.
    fn admits(&self, row: &Row) -> bool {
        let fits = |wanted: &Option<String>, own: Option<&str>| wanted.is_none() || wanted.as_deref() == own;
        let is = |wanted: &Scalar, own: Option<String>| match wanted {
            Scalar::Text(text) => own.as_ref() == Some(text),
            Scalar::Number(_) => true,
        };
        (row.metric.name(), row.stat.name()) == (self.metric.as_str(), self.stat.as_str())
            && (&row.class, &row.station) == (&self.class, &self.station)
            && fits(&self.kind, Some(row.kind.name()))
            && fits(&self.method, Some(&row.method))
            && fits(&self.table, row.table.as_deref())
            && fits(&self.case, row.case.as_deref())
            && self.at.iter().all(|at| is(at, row.at.as_ref().map(ToString::to_string)))
            && self.parameters.iter().all(|(name, value)| is(value, row.parameters.as_ref().and_then(|p| p.text(name))))
    }
}

#[pymethods]
impl Table {
    #[new]
    fn from_json(text: &str) -> PyResult<Self> {
        Results::from_json(text).map(Self).map_err(exception)
    }

    fn __getnewargs__(&self, py: Python<'_>) -> PyResult<(String,)> {
        Ok((self.render(py, "json")?,))
    }

    fn render(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let format = format.parse().map_err(exception)?;
        Ok(py.detach(|| self.0.render(format)))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    fn left_out(&self) -> Vec<String> {
        self.0.left_out().into()
    }

    fn passes_check(&self) -> bool {
        self.0.passes_check()
    }

    /// The one value that the query picks, or else the rows that match it, as JSON.
    fn find(&self, query: Query) -> PyResult<(Option<f64>, String)> {
        let unknown = |cause: serde_json::Error| PyLookupError::new_err(cause.to_string());
        let metric = from_value(query.metric.as_str().into()).map_err(unknown)?;
        let stat = from_value(query.stat.as_str().into()).map_err(unknown)?;
        let candidates = binding::narrowed(&self.0, |row| query.admits(row));
        let mut lookup = candidates.find(metric, stat).class(&query.class);
        if let Some(station) = &query.station {
            lookup = lookup.station(station);
        }
        if let Some(Scalar::Number(at)) = query.at {
            lookup = lookup.at(at);
        }
        if let Some(time) = query.t {
            lookup = lookup.time(time);
        }
        for (name, value) in &query.parameters {
            if let Scalar::Number(number) = value {
                lookup = lookup.parameter(name, *number);
            }
        }
        let value = lookup.clone().value();
        let rivals = if value.is_some() { Vec::new() } else { lookup.rows() };
        Ok((value, serde_json::to_string(&rivals).map_err(unknown)?))
    }
}
