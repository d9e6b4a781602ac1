//! Whole distributions, kept beside the rows for the charts.

use serde::{Deserialize, Serialize};

use super::columns::{Kind, Metric};
use super::row::qualifiers;

/// A whole cdf, as points to draw.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub metric: Metric,
    pub class: String,
    pub station: Option<String>,
    pub t: Option<f64>,
    pub kind: Kind,
    pub method: String,
    /// Each x with the probability of at most x.
    pub cdf: Vec<(f64, f64)>,
}

impl Curve {
    pub fn label(&self) -> String {
        self.metric.to_string() + &qualifiers(&self.class, self.station.as_deref(), self.t)
    }
}
