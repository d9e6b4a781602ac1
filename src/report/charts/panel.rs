//! One chart as data, which can still be restyled and drawn at any size.

use super::chart::Chart;
use super::data_series::{DataSeries, all_points};
use super::frame::{Drawn, Labels, Room};
use super::heat_map::HeatMap;
use super::line_chart::{Lines, Scale};

/// How much a chart matters among those of a result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    /// It shows an answer that most readers want.
    Main,
    /// It shows the input.
    Context,
    Minor,
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    Lines(Lines),
    HeatMap(HeatMap),
    /// It has a size and labels of its own.
    Drawing(Drawn),
}

#[derive(Debug, Clone)]
pub(super) struct Panel {
    pub title: String,
    x_label: String,
    y_label: String,
    content: Content,
    pub rank: Rank,
}

/// `None` if no series has more than one point. The `scale` is that of the y axis.
pub(super) fn line_chart(labels: Labels, scale: Scale, all_series: Vec<DataSeries>) -> Option<Panel> {
    let has_a_line = all_series.iter().any(|series| series.points.len() > 1);
    has_a_line.then(|| Panel::new(labels, Content::Lines(Lines { scales: [Scale::Linear, scale], all_series })))
}

impl Panel {
    pub fn new(labels: Labels, content: Content) -> Self {
        Self {
            title: labels.title.into(),
            x_label: labels.x.into(),
            y_label: labels.y.into(),
            content,
            rank: Rank::Main,
        }
    }

    pub fn ranked(self, rank: Rank) -> Self {
        Self { rank, ..self }
    }

    pub fn curve_names(&self) -> Vec<&str> {
        match &self.content {
            Content::Lines(lines) => lines.all_series.iter().flat_map(DataSeries::names).collect(),
            Content::HeatMap(map) => vec![&map.method],
            Content::Drawing(_) => Vec::new(),
        }
    }

    /// With all that the `chart` says but its title and size. `None` if nothing of it is left to show.
    pub fn styled(mut self, chart: &Chart) -> Option<Self> {
        let is_chosen =
            |name: &str| chart.curves.is_empty() || chart.curves.iter().any(|own| own.eq_ignore_ascii_case(name));
        self.x_label = chart.x_label.clone().unwrap_or(self.x_label);
        self.y_label = chart.y_label.clone().unwrap_or(self.y_label);
        let shows_something = match &mut self.content {
            Content::Lines(lines) => {
                lines.all_series.retain(|series| series.names().any(is_chosen));
                if let Some(axes) = chart.logarithmic {
                    lines.scales =
                        axes.map(|is_logarithmic| if is_logarithmic { Scale::Logarithmic } else { Scale::Linear });
                }
                all_points(&lines.shown()).next().is_some()
            }
            Content::HeatMap(map) => is_chosen(&map.method),
            Content::Drawing(_) => chart.curves.is_empty(),
        };
        shows_something.then_some(self)
    }

    pub fn draw(&self, room: Room) -> Drawn {
        let labels = Labels { title: &self.title, x: &self.x_label, y: &self.y_label };
        match &self.content {
            Content::Lines(lines) => lines.draw(labels, room),
            Content::HeatMap(map) => map.draw(labels, room),
            Content::Drawing(drawn) => drawn.clone(),
        }
    }
}
