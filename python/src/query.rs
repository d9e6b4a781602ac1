//! The arguments of `Results.value`, as a look-up.
//!
//! Columns of text are compared here. Numbers are left to the library, which allows for rounding.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use qlaws::{Lookup, Results, Row, binding};
use serde_json::from_value;

#[derive(FromPyObject)]
enum Scalar {
    Text(String),
    Number(f64),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Query {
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
    /// With an `at` such as "20s" as a number.
    pub fn in_unit_of(self, results: &Results) -> Self {
        let Some(Scalar::Text(text)) = &self.at else { return self };
        match binding::time_in_results(results, text) {
            Some(time) => Self { at: Some(Scalar::Number(time)), ..self },
            None => self,
        }
    }

    pub fn matches_text_of(&self, row: &Row) -> bool {
        row.metric.name() == self.metric
            && row.stat.name() == self.stat
            && row.class == self.class
            && row.station == self.station
            && matches_if_given(&self.kind, Some(row.kind.name()))
            && matches_if_given(&self.method, Some(&row.method))
            && matches_if_given(&self.table, row.table.as_deref())
            && matches_if_given(&self.case, row.case.as_deref())
            && self.matches_text_of_argument(row)
            && self.matches_text_of_parameters(row)
    }

    fn matches_text_of_argument(&self, row: &Row) -> bool {
        let Some(Scalar::Text(wanted)) = &self.at else { return true };
        row.at.as_ref().is_some_and(|at| at.to_string() == *wanted)
    }

    fn matches_text_of_parameters(&self, row: &Row) -> bool {
        let text_of = |name: &str| row.parameters.as_ref()?.text(name);
        self.parameters.iter().all(|(name, wanted)| match wanted {
            Scalar::Text(wanted) => text_of(name).as_ref() == Some(wanted),
            Scalar::Number(_) => true,
        })
    }

    /// Narrows rows whose text matches by the numbers. The error for an unknown metric or statistic lists those
    /// that there are.
    pub fn look_up<'a>(&self, candidates: &'a Results) -> serde_json::Result<Lookup<'a>> {
        let metric = from_value(self.metric.as_str().into())?;
        let stat = from_value(self.stat.as_str().into())?;

        let mut lookup = candidates.find(metric, stat).class(&self.class);
        if let Some(station) = &self.station {
            lookup = lookup.station(station);
        }
        if let Some(Scalar::Number(at)) = self.at {
            lookup = lookup.at(at);
        }
        if let Some(time) = self.t {
            lookup = lookup.time(time);
        }
        for (name, value) in &self.parameters {
            if let Scalar::Number(number) = value {
                lookup = lookup.parameter(name, *number);
            }
        }
        Ok(lookup)
    }
}

fn matches_if_given(wanted: &Option<String>, own: Option<&str>) -> bool {
    wanted.is_none() || wanted.as_deref() == own
}
