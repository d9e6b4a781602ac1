//! Which rows a report shows.

use std::io;

use super::warnings;
use crate::options::Asked;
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
    /// Of a terminal, in letters.
    pub width: Option<usize>,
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
        self.admits_subject(row.metric, &row.class, row.station.as_deref())
            && self.admits_stat(row)
            && self.at.is_none_or(|at| row.is_at(at) && self.is_point_of(at, row))
    }

    /// Who asks for the chance of more than 0.5 means a time, and no count.
    fn is_point_of(&self, at: f64, row: &Row) -> bool {
        let is_chance_of_count = row.metric.is_count() && matches!(row.stat, Stat::Cdf | Stat::Tail);
        !is_chance_of_count || at.fract() == 0.0 || self.metric.is_some()
    }

    pub fn admits_subject(&self, metric: Metric, class: &str, station: Option<&str>) -> bool {
        self.metric.is_none_or(|wanted| metric == wanted)
            && self.class.as_ref().is_none_or(|wanted| class == wanted)
            && self.admits_station(station)
    }

    pub fn asked(&self) -> Asked {
        Asked { metric: self.metric, stat: self.stat, at: self.at }
    }

    /// Whether it leaves the choice of statistics to the scenario.
    pub fn takes_usual_stats(&self) -> bool {
        self.stat.is_none() && self.at.is_none() && !self.all
    }

    /// Those of `gathered` results that bear on what a document shows of them.
    pub fn warnings(&self, gathered: &Results) -> Vec<String> {
        let named = gathered.named_metrics();
        let shows_every_metric = self.all || self.is_narrowed() || gathered.arrangement() != Arrangement::Single;
        let is_shown = |row: &&Row| {
            let is_usual = row.metric.is_main() || row.metric.judges_service() || named.contains(&row.metric);
            self.admits(row) && (is_usual || shows_every_metric)
        };
        warnings::about(gathered, gathered.rows.iter().filter(is_shown))
    }

    /// In any letter case, as in a scenario.
    pub fn admits_station(&self, name: Option<&str>) -> bool {
        let Some(wanted) = &self.station else { return true };
        name.is_some_and(|name| name.to_lowercase() == wanted.to_lowercase())
    }

    /// Variances and distances come with every run, and are shown only if a flag asks for them.
    fn admits_stat(&self, row: &Row) -> bool {
        match self.stat {
            Some(wanted) => row.stat == wanted,
            None => row.is_summary() || row.is_on_request() || self.all || self.at.is_some(),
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
        // A service level brings the cdfs at 0 with it.
        if results.arrangement() == Arrangement::Sweep
            && self.takes_usual_stats()
            && results.observed("cdf_at").is_none()
        {
            gathered.rows.retain(|row| row.stat != Stat::Cdf || row.is_summary());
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
