//! One line of a chart. Each has its own dashes as well as its own colour, so that it survives grey print.

/// Okabe and Ito's (2008) colours, which the colour-blind can tell apart.
const COLOURS: [&str; 7] = ["#000000", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 7] = ["none", "7 4", "2 3", "10 3 2 3", "4 4", "14 4", "2 3 2 3 8 3"];
/// The index of the first colour, and of the line without dashes.
pub(super) const SOLID_BLACK: usize = 0;
/// For dots and bands, so that a black line shows on them.
const GREY: &str = "#666";
/// More would run together.
const MOST_DOTS: usize = 60;

#[derive(Debug, Clone, Copy)]
pub(super) struct DataPoint {
    pub x: f64,
    pub y: f64,
    /// Of y; 0 if it has no interval.
    pub half_width: f64,
}

impl DataPoint {
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y, half_width: 0.0 }
    }

    /// It interrupts a line.
    pub fn gap(x: f64) -> Self {
        Self::new(x, f64::NAN)
    }

    pub fn is_gap(&self) -> bool {
        self.y.is_nan()
    }
}

/// A point and the edges of its band, in pixels.
pub(super) struct PlacedPoint {
    pub x: f64,
    pub y: f64,
    pub upper: f64,
    pub lower: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Style {
    Line {
        /// An index into the patterns, which repeat.
        dashes: usize,
    },
    /// Dots in a band of their half-widths.
    Simulated,
    /// Every point as a faint dot.
    Scattered,
}

#[derive(Debug, Clone)]
pub(super) struct DataSeries {
    pub label: String,
    /// An index into the colours, which repeat.
    pub colour: usize,
    pub style: Style,
    pub points: Vec<DataPoint>,
}

impl DataSeries {
    /// With the colour and the dashes of one index.
    pub fn line(label: &str, index: usize, points: Vec<DataPoint>) -> Self {
        Self { label: label.into(), colour: index, style: Style::Line { dashes: index }, points }
    }

    /// By which it can be chosen. In a paper's figure its label has two parts: the case, and the method.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.label.split(", ")
    }

    pub fn is_line(&self) -> bool {
        matches!(self.style, Style::Line { .. })
    }

    /// The SVG of an unbroken stretch of `points` in this style.
    pub fn draw(&self, points: &[PlacedPoint]) -> String {
        let colour = COLOURS[self.colour % COLOURS.len()];
        let dot_colour = if self.colour == SOLID_BLACK { GREY } else { colour };
        match self.style {
            Style::Line { .. } if points.len() == 1 => format!("<g fill=\"{dot_colour}\">{}</g>\n", dots(points)),
            Style::Line { dashes } => polyline(points, colour, DASHES[dashes % DASHES.len()]),
            Style::Scattered => {
                let dots: String = points.iter().map(dot).collect();
                format!("<g fill=\"{dot_colour}\" fill-opacity=\"0.55\">{dots}</g>\n")
            }
            Style::Simulated => {
                format!("{}<g fill=\"none\" stroke=\"{dot_colour}\">{}</g>\n", band(points, dot_colour), dots(points))
            }
        }
    }
}

pub(super) fn all_points(all_series: &[DataSeries]) -> impl Iterator<Item = &DataPoint> {
    all_series.iter().flat_map(|series| &series.points)
}

fn vertex(x: f64, y: f64) -> String {
    format!("{x:.1},{y:.1} ")
}

fn polyline(points: &[PlacedPoint], colour: &str, dashes: &str) -> String {
    let vertices: String = points.iter().map(|point| vertex(point.x, point.y)).collect();
    let stroke = format!("stroke=\"{colour}\" stroke-width=\"1.6\" stroke-dasharray=\"{dashes}\"");
    format!("<polyline points=\"{vertices}\" fill=\"none\" {stroke}/>\n")
}

fn band(points: &[PlacedPoint], colour: &str) -> String {
    let upper_edge = points.iter().map(|point| vertex(point.x, point.upper));
    let lower_edge_backward = points.iter().rev().map(|point| vertex(point.x, point.lower));
    let outline: String = upper_edge.chain(lower_edge_backward).collect();
    format!("<polygon points=\"{outline}\" fill=\"{colour}\" fill-opacity=\"0.25\"/>")
}

fn dots(points: &[PlacedPoint]) -> String {
    let stride = points.len().div_ceil(MOST_DOTS).max(1);
    points.iter().step_by(stride).map(dot).collect()
}

fn dot(point: &PlacedPoint) -> String {
    format!("<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"2.3\"/>", point.x, point.y)
}
