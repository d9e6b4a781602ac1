//! Finding rows by their columns.

use super::columns::{Kind, Metric, Stat};
use super::row::Row;
use crate::numerics::same;

/// A search for rows, narrowed step by step. See [`Results::find`](crate::Results::find).
#[derive(Debug, Clone)]
#[must_use]
pub struct Lookup<'a> {
    rows: Vec<&'a Row>,
    class: String,
    station: Option<String>,
}

impl<'a> Lookup<'a> {
    pub(super) fn new(rows: &'a [Row], metric: Metric, stat: Stat) -> Self {
        let rows = rows.iter().filter(|row| row.metric == metric && row.stat == stat).collect();
        Self { rows, class: Row::ALL.into(), station: None }
    }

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
        self.keep(|row| row.is_at(at))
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
        self.keep(|row| row.parameter(name).is_some_and(|own| same(own, value)))
    }

    /// Every row that matches.
    pub fn rows(self) -> Vec<&'a Row> {
        self.rows.into_iter().filter(|row| row.class == self.class && row.station == self.station).collect()
    }

    /// The matching row: the measured or the simulated one if there is one, else an exact one. `None` if there is none, or
    /// if the matches are about different times, arguments or points, or are rival approximations. The rows of a whole
    /// log go before those by time of day.
    pub fn row(self) -> Option<&'a Row> {
        let mut rows = self.rows();
        if rows.iter().any(|row| row.t.is_none() && row.table.is_none()) {
            rows.retain(|row| row.t.is_none());
        }
        let best = *rows.iter().min_by_key(|row| (row.kind != Kind::Measured, row.kind))?;
        let one_quantity = rows.iter().all(|row| answer_the_same_question(row, best));
        let has_rivals = rows.len() > 1 && !matches!(best.kind, Kind::Measured | Kind::Estimate | Kind::Exact);
        (one_quantity && !has_rivals).then_some(best)
    }

    /// The value of [`row`](Self::row).
    pub fn value(self) -> Option<f64> {
        self.row().map(|row| row.value)
    }
}

/// Compares the columns that a look-up may have left open.
fn answer_the_same_question(a: &Row, b: &Row) -> bool {
    a.at == b.at && a.t == b.t && a.table == b.table && a.case == b.case && a.parameters == b.parameters
}
