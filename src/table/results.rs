//! A command's whole answer: the rows, and what is needed to read and repeat them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::row::qualifiers;
use super::{At, Kind, Metric, Row, Stat};
use crate::error::{Error, Result};
use crate::numerics::same;

/// The version of result and part files.
pub(crate) const FORMAT: u32 = 1;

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
    pub(crate) partial: bool,
    pub(crate) summary: Vec<String>,
    /// How many exact and law rows differ from the simulation.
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

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Refusal {
    /// How many points come before it in the sweep.
    pub index: usize,
    pub parameters: super::Parameters,
    pub reason: String,
}

/// A whole cdf, as points to draw.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub metric: Metric,
    pub class: String,
    pub station: Option<String>,
    pub t: Option<f64>,
    pub kind: Kind,
    pub method: String,
    pub cdf: Vec<(f64, f64)>,
}

impl Curve {
    pub fn label(&self) -> String {
        self.metric.to_string() + &qualifiers(&self.class, self.station.as_deref(), self.t)
    }
}

/// A table or figure of a paper. Its rows are those whose `table` is its name.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Exhibit {
    pub name: String,
    pub title: String,
    pub caption: String,
    pub plot: Option<Plot>,
}

/// How a figure draws its rows against time.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plot {
    pub y_label: String,
    pub logarithmic: bool,
    /// One chart for each case, or all cases in one.
    pub panels: bool,
    /// Where given, a curve is drawn as this limit less its value: (case, method, limit).
    pub limits: Vec<(String, String, f64)>,
}

impl Results {
    pub(crate) fn new(command: &str, seed: u64) -> Self {
        let version = env!("CARGO_PKG_VERSION").into();
        Self { format: FORMAT, version, command: command.into(), seed, ..Self::default() }
    }

    /// Reads results that were saved as JSON, by this release or an earlier one.
    pub fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Head {
            format: u32,
            #[serde(rename = "rows")]
            _rows: serde::de::IgnoredAny,
        }
        let refuse = |cause| Error::input(format!("not a whole qlaws result: {cause}; save one with `--format json`"));
        match serde_json::from_str::<Head>(text).map_err(refuse)?.format {
            FORMAT => serde_json::from_str(text).map_err(refuse),
            other => Err(Error::input(format!(
                "the result has format {other}, and this release reads format {FORMAT}; upgrade qlaws"
            ))),
        }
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
        let rows = self.rows.iter().filter(|row| row.metric == metric && row.stat == stat).collect();
        Lookup { rows, class: Row::ALL.into(), station: None }
    }

    /// Whether no exact or law row disagrees with the simulation.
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

    /// The laws that were considered.
    pub fn laws(&self) -> &[LawUse] {
        &self.laws
    }
}

/// A search for rows, narrowed step by step. See [`Results::find`].
#[derive(Debug, Clone)]
#[must_use]
pub struct Lookup<'a> {
    rows: Vec<&'a Row>,
    class: String,
    station: Option<String>,
}

impl<'a> Lookup<'a> {
    fn keep(mut self, test: impl Fn(&Row) -> bool) -> Self {
        self.rows.retain(|row| test(row));
        self
    }

    /// About this class, and not all.
    pub fn class(self, name: &str) -> Self {
        Self { class: name.into(), ..self }
    }

    /// About this station, and not the whole system.
    pub fn station(self, name: &str) -> Self {
        Self { station: Some(name.into()), ..self }
    }

    /// With this order, count, point or probability.
    pub fn at(self, at: f64) -> Self {
        self.keep(|row| row.at.as_ref().and_then(At::number).is_some_and(|own| same(own, at)))
    }

    /// At this time.
    pub fn time(self, time: f64) -> Self {
        self.keep(|row| row.t.is_some_and(|own| same(own, time)))
    }

    /// Of this kind.
    pub fn kind(self, kind: Kind) -> Self {
        self.keep(|row| row.kind == kind)
    }

    /// By this method.
    pub fn method(self, method: &str) -> Self {
        self.keep(|row| row.method == method)
    }

    /// At the points of a sweep where this parameter has this value.
    pub fn parameter(self, name: &str, value: f64) -> Self {
        self.keep(|row| {
            row.parameters.as_ref().and_then(|point| point.number(name)).is_some_and(|own| same(own, value))
        })
    }

    /// Every row that matches.
    pub fn rows(self) -> Vec<&'a Row> {
        self.rows.into_iter().filter(|row| row.class == self.class && row.station == self.station).collect()
    }

    /// The matching row: the simulated one if there is one, else an exact one. `None` if there is none, or
    /// if the matches are about different times, arguments or points, or are rival approximations.
    pub fn row(self) -> Option<&'a Row> {
        let rows = self.rows();
        let best = *rows.iter().min_by_key(|row| row.kind)?;
        let alike = |row: &&Row| {
            (&row.at, row.t, &row.table, &row.case, &row.parameters)
                == (&best.at, best.t, &best.table, &best.case, &best.parameters)
        };
        (rows.iter().all(alike) && (rows.len() == 1 || best.kind <= Kind::Exact)).then_some(best)
    }

    /// The value of [`row`](Self::row).
    pub fn value(self) -> Option<f64> {
        self.row().map(|row| row.value)
    }
}
