//! A command's whole answer: the rows, and what is needed to read and repeat them.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::columns::{Metric, Parameters, Stat};
use super::curve::Curve;
use super::errors::fill_in_errors;
use super::exhibit::Exhibit;
use super::lookup::Lookup;
use super::network::NetworkMap;
use super::row::Row;
use super::staffing::Staffing;
use crate::error::{Error, Result};
use crate::units::{TimeFrame, TimeUnit};

/// The version of result and part files.
const FORMAT: u32 = 1;

/// The answer to a command: one long table of [`Row`]s.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Results {
    pub(crate) format: u32,
    pub(crate) version: String,
    pub(crate) command: String,
    pub(crate) seed: u64,
    /// With every expression and default worked out, so that it runs again as it is.
    pub(crate) scenario: serde_json::Value,
    pub(crate) title: String,
    /// The system and the run in words, a line each.
    pub(crate) description: Vec<String>,
    /// The unit of time, and what the clock shows at time 0, if the scenario or the log names them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) clock: Option<String>,
    pub(crate) partial: bool,
    pub(crate) summary: Vec<String>,
    /// How many exact and law rows differ from the simulation, or how many rows differ from a log.
    pub(crate) failures: usize,
    pub(crate) warnings: Vec<String>,
    /// Rows that were asked for and are not given, with the reasons.
    pub(crate) left_out: Vec<String>,
    pub(crate) laws: Vec<LawUse>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) curves: Vec<Curve>,
    /// Each class's arrival rate against time, where it varies.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) rates: BTreeMap<String, Vec<(f64, f64)>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) exhibits: Vec<Exhibit>,
    /// The points of a sweep that have no rows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) refused: Vec<Refusal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) staffing: Option<Staffing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) network: Option<NetworkMap>,
    pub(crate) rows: Vec<Row>,
}

/// A law that was considered, and what came of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LawUse {
    /// The name in the `method` column.
    pub method: String,
    /// The systems that the law is about.
    pub system: String,
    /// Where it comes from.
    pub source: String,
    /// Why it gave no rows; `None` if it was used.
    pub declined: Option<String>,
}

/// A point of a sweep that has no rows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Refusal {
    /// How many points come before it in the sweep.
    pub index: usize,
    pub parameters: Parameters,
    pub reason: String,
}

impl Refusal {
    /// Saved results and parts keep only the text of the error, and not its kind.
    pub fn is_unstable(&self) -> bool {
        self.reason.contains("unstable")
    }
}

/// How the rows are arranged, which depends on the command that made them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrangement {
    /// They are about one system, under one policy or two.
    Single,
    /// Point by point.
    Sweep,
    /// By the papers' tables and figures.
    Exhibits,
}

/// What a result has in every format version.
#[derive(Deserialize)]
struct Head {
    format: u32,
    #[serde(rename = "rows")]
    _rows: IgnoredAny,
}

impl Results {
    pub(crate) const SWEEP: &str = "sweep";
    pub(crate) const STAFF: &str = "staff";
    pub(crate) const MEASURE: &str = "measure";
    pub(crate) const REPRODUCE: &str = "reproduce";

    pub(crate) fn new(command: &str, seed: u64) -> Self {
        let version = env!("CARGO_PKG_VERSION").into();
        Self { format: FORMAT, version, command: command.into(), seed, ..Self::default() }
    }

    pub(crate) fn set_frame(&mut self, frame: TimeFrame) {
        self.unit = frame.unit.map(|unit| unit.name.into());
        self.clock = frame.clock.map(|clock| clock.to_string());
    }

    pub(crate) fn frame(&self) -> TimeFrame {
        let unit = self.unit.as_deref().and_then(TimeUnit::after_amount);
        TimeFrame { unit, clock: self.clock.as_ref().and_then(|clock| clock.parse().ok()) }
    }

    pub(crate) fn arrangement(&self) -> Arrangement {
        match self.command.as_str() {
            Self::SWEEP => Arrangement::Sweep,
            Self::REPRODUCE => Arrangement::Exhibits,
            _ => Arrangement::Single,
        }
    }

    pub(crate) fn add_exhibit(&mut self, exhibit: Exhibit, mut rows: Vec<Row>) {
        fill_in_errors(&mut rows);
        self.rows.extend(rows.into_iter().map(|row| Row { table: Some(exhibit.name.clone()), ..row }));
        self.exhibits.push(exhibit);
    }

    pub(crate) fn rows_of(&self, exhibit: &Exhibit) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.table.as_ref() == Some(&exhibit.name))
    }

    /// Reads results that were saved as JSON, by this release or an earlier one.
    pub fn from_json(text: &str) -> Result<Self> {
        let refuse = |cause| Error::input(format!("not a whole qlaws result: {cause}; save one with `--format json`"));
        let Head { format, .. } = serde_json::from_str(text).map_err(refuse)?;
        if format != FORMAT {
            return Err(Error::input(format!(
                "the result has format {format}, and this release reads format {FORMAT}; upgrade qlaws"
            )));
        }
        let mut results: Self = serde_json::from_str(text).map_err(refuse)?;
        // Earlier releases did not save them.
        fill_in_errors(&mut results.rows);
        Ok(results)
    }

    /// What the scenario's `[observe]` says under this key, however that is spelt.
    pub(crate) fn observed(&self, key: &str) -> Option<&serde_json::Value> {
        let is_meant = |own: &str| own.replace([' ', '-'], "_").eq_ignore_ascii_case(key);
        self.scenario.get("observe")?.as_object()?.iter().find(|(own, _)| is_meant(own)).map(|(_, value)| value)
    }

    /// Those that the scenario names, and does not leave to the default.
    pub(crate) fn named_metrics(&self) -> Vec<Metric> {
        let names = self
            .observed("metrics")
            .map_or(&[][..], |names| names.as_array().map_or(std::slice::from_ref(names), Vec::as_slice));
        let is_named = |metric: &Metric| {
            names
                .iter()
                .filter_map(|name| name.as_str())
                .any(|name| name.replace([' ', '-'], "_").eq_ignore_ascii_case(metric.name()))
        };
        Metric::OBSERVABLE.into_iter().filter(is_named).collect()
    }

    /// Every row.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// Starts a look-up, at first for all classes and the whole system in steady state.
    ///
    /// ```
    /// use qlaws::{Distribution, Kind, Metric, Options, Scenario, Stat};
    ///
    /// let scenario = Scenario::builder().class(Distribution::exponential(2.0), Distribution::exponential(1.0)).build()?;
    /// let results = scenario.solve(&Options::new())?;
    /// let wait = results.find(Metric::W, Stat::Mean).kind(Kind::Exact).value().unwrap();
    /// assert!((wait - 1.0).abs() < 1e-9);
    /// # Ok::<(), qlaws::Error>(())
    /// ```
    pub fn find(&self, metric: Metric, stat: Stat) -> Lookup<'_> {
        Lookup::new(&self.rows, metric, stat)
    }

    /// Whether no exact or law row disagrees with the simulation. For a [`Measure`](crate::Measure): whether the model
    /// agrees with the log, or without a model the laws do.
    pub fn passes_check(&self) -> bool {
        self.failures == 0
    }

    /// Whether the work was cancelled, so that the rows rest on a part of it.
    pub fn is_partial(&self) -> bool {
        self.partial
    }

    /// What the reader must know before trusting the rows.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Why rows that were asked for are missing.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// The plan, if these are the results of [`Scenario::staff`](crate::Scenario::staff).
    pub fn staffing(&self) -> Option<&Staffing> {
        self.staffing.as_ref()
    }

    /// The laws that were considered.
    pub fn laws(&self) -> &[LawUse] {
        &self.laws
    }
}
