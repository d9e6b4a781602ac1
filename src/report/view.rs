//! Which rows a report shows.

use std::io;

use crate::table::{Arrangement, Metric, Results, Row, Stat};

/// The rows of one point of a sweep, as read from a part. They come a point at a time, so that a long sweep need
/// not be held.
pub(crate) type PointRows = io::Result<Vec<Row>>;

/// What the reader has asked to see.
#[derive(Debug, Clone, Default)]
pub(crate) struct View {
    pub all: bool,
    pub explain: bool,
    pub metric: Option<Metric>,
    pub stat: Option<Stat>,
    pub class: Option<String>,
    pub station: Option<String>,
    pub at: Option<f64>,
}

impl View {
    pub fn is_narrowed(&self) -> bool {
        self.metric.is_some()
            || self.stat.is_some()
            || self.class.is_some()
            || self.station.is_some()
            || self.at.is_some()
    }

    pub fn admits(&self, row: &Row) -> bool {
        self.metric.is_none_or(|metric| row.metric == metric)
            && self.admits_stat(row)
            && self.class.as_ref().is_none_or(|class| row.class == *class)
            && self.admits_station(row.station.as_deref())
            && self.at.is_none_or(|at| row.is_at(at))
    }

    /// In any letter case, as in a scenario.
    pub fn admits_station(&self, name: Option<&str>) -> bool {
        let Some(wanted) = &self.station else { return true };
        name.is_some_and(|name| name.to_lowercase() == wanted.to_lowercase())
    }

    /// Only the means and the service level, unless something more was asked for.
    fn admits_stat(&self, row: &Row) -> bool {
        match self.stat {
            Some(wanted) => row.stat == wanted,
            None => row.is_summary() || self.all || self.at.is_some(),
        }
    }

    /// CSV is for programs, so no statistic is left out unless a flag says so.
    pub fn for_csv(&self) -> Self {
        Self { all: true, ..self.clone() }
    }

    /// The results with the `further` rows, of which a sweep keeps only those in focus.
    pub fn gather(&self, results: &Results, further: impl Iterator<Item = PointRows>) -> io::Result<Results> {
        let mut gathered = results.clone();
        if results.arrangement() == Arrangement::Sweep {
            let points = results.rows.chunk_by(|a, b| a.parameters == b.parameters);
            gathered.rows = points.flat_map(|point| self.focus(point.to_vec())).collect();
        }
        for point in further {
            gathered.rows.extend(self.focus(point?));
        }
        Ok(gathered)
    }

    /// The rows of one point that a sweep's document is about: those of the first metric, class and station admitted.
    fn focus(&self, mut rows: Vec<Row>) -> Vec<Row> {
        rows.retain(|row| self.admits(row));
        if !self.all
            && let Some(first) = rows.first().cloned()
        {
            rows.retain(|row| row.metric == first.metric && row.class == first.class && row.station == first.station);
        }
        rows
    }
}
