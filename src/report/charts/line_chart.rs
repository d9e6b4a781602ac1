//! Line charts, with the legend under the frame.

use super::axis::{Axis, Ticks};
use super::data_series::{DataPoint, DataSeries, PlacedPoint, all_points};
use super::panel::{self, BOTTOM, LEFT, Labels, PLOT_HEIGHT, PLOT_WIDTH, Panel, RIGHT, TOP};
use super::svg::{Anchor, HALF_LETTER_HEIGHT, LETTER_WIDTH, label, shortened};
use crate::words::rounded;

/// On a logarithmic scale, below the highest value.
const DECADES_SHOWN: f64 = 7.0;
/// Values of 0 or less are given the logarithm of this. It lies below the lowest decade that is ever shown.
const LEAST_POSITIVE: f64 = 1e-300;
const LOWEST_DECADE: f64 = -299.0;

/// Enough for any round number, and too few for the noise in it.
const TICK_DIGITS: usize = 8;
const GRID_COLOUR: &str = "#e6e6e6";

const LEGEND_MARGIN: f64 = 16.0;
const LEGEND_FIRST_BASELINE: f64 = BOTTOM + 54.0;
const LEGEND_LINE_HEIGHT: f64 = 18.0;
/// From the left of an entry of the legend: the two ends of its sample, and the start of its text.
const SAMPLE_ENDS: [f64; 2] = [4.0, 26.0];
const ENTRY_TEXT_START: f64 = 33.0;
const ENTRY_WIDTH_WITHOUT_TEXT: f64 = 46.0;

/// Of the y axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scale {
    Linear,
    Logarithmic,
}

impl Scale {
    /// Where a value lies on the axis.
    fn level(self, y: f64) -> f64 {
        match self {
            Self::Linear => y,
            Self::Logarithmic => y.max(LEAST_POSITIVE).log10(),
        }
    }

    fn value_at(self, level: f64) -> f64 {
        match self {
            Self::Linear => level,
            Self::Logarithmic => 10f64.powf(level),
        }
    }
}

/// `None` if no series has more than one point.
pub(super) fn line_chart(labels: Labels, scale: Scale, mut all_series: Vec<DataSeries>) -> Option<Panel> {
    if all_series.iter().all(|series| series.points.len() <= 1) {
        return None;
    }
    if scale == Scale::Logarithmic {
        keep_highest_decades(&mut all_series);
    }
    all_series.retain(|series| !series.points.iter().all(DataPoint::is_gap));

    let axes = Axes::around(&all_series, scale);
    let mut legend = Legend::new();
    let mut body = axes.grid_lines();
    for series in &all_series {
        for stretch in series.points.split(DataPoint::is_gap).filter(|stretch| !stretch.is_empty()) {
            let placed: Vec<PlacedPoint> = stretch.iter().map(|point| axes.place(point)).collect();
            body += &series.draw(&placed);
        }
        body += &legend.next_entry(series);
    }
    Some(Panel::framed(labels, &body, legend.baseline + LEGEND_MARGIN))
}

fn keep_highest_decades(all_series: &mut [DataSeries]) {
    let level = |point: &DataPoint| Scale::Logarithmic.level(point.y);
    let highest = all_points(all_series).map(level).fold(f64::NEG_INFINITY, f64::max);
    let lowest = (highest - DECADES_SHOWN).max(LOWEST_DECADE);
    for series in all_series {
        series.points.retain(|point| level(point) > lowest);
    }
}

/// The way from data to pixels.
struct Axes {
    x: Axis,
    y: Axis,
    scale: Scale,
}

impl Axes {
    fn around(all_series: &[DataSeries], scale: Scale) -> Self {
        let points = || all_points(all_series);
        let x_ticks = if points().all(|point| point.x.fract() == 0.0) { Ticks::WholeNumbers } else { Ticks::Any };
        let x = Axis::over(points().map(|point| point.x), x_ticks);

        // An interval alone does not take the axis below 0.
        let band_edges =
            |&DataPoint { y, half_width, .. }: &DataPoint| [(y - half_width).max(y.min(0.0)), y + half_width];
        let y = match scale {
            Scale::Linear => Axis::over(points().flat_map(band_edges), Ticks::Any),
            Scale::Logarithmic => Axis::over(points().map(|point| scale.level(point.y)), Ticks::WholeNumbers),
        };
        Self { x, y: y.rounded_outward(), scale }
    }

    fn pixel_x(&self, x: f64) -> f64 {
        LEFT + self.x.share(x) * PLOT_WIDTH
    }

    fn pixel_y(&self, level: f64) -> f64 {
        BOTTOM - self.y.share(level) * PLOT_HEIGHT
    }

    fn place(&self, point: &DataPoint) -> PlacedPoint {
        let pixel_of = |y: f64| self.pixel_y(self.scale.level(y));
        PlacedPoint {
            x: self.pixel_x(point.x),
            y: pixel_of(point.y),
            upper: pixel_of(point.y + point.half_width),
            lower: pixel_of(point.y - point.half_width),
        }
    }

    /// A line and a label at each tick.
    fn grid_lines(&self) -> String {
        let mut svg = String::new();
        for tick in self.x.ticks() {
            let x = self.pixel_x(tick);
            svg += &format!("<path d=\"M{x:.1} {TOP}V{BOTTOM}\" stroke=\"{GRID_COLOUR}\"/>");
            svg += &panel::x_tick_label(x, &rounded(tick, TICK_DIGITS));
        }
        for tick in self.y.ticks() {
            let y = self.pixel_y(tick);
            svg += &format!("<path d=\"M{LEFT} {y:.1}H{RIGHT}\" stroke=\"{GRID_COLOUR}\"/>");
            svg += &panel::y_tick_label(y, &rounded(self.scale.value_at(tick), TICK_DIGITS));
        }
        svg
    }
}

/// Where the next entry goes. Entries fill a line from the left, as words do.
struct Legend {
    x: f64,
    baseline: f64,
}

impl Legend {
    fn new() -> Self {
        Self { x: LEGEND_MARGIN, baseline: LEGEND_FIRST_BASELINE }
    }

    fn next_entry(&mut self, series: &DataSeries) -> String {
        let name = shortened(&series.label, panel::LETTERS_ACROSS);
        let width = ENTRY_WIDTH_WITHOUT_TEXT + LETTER_WIDTH * name.chars().count() as f64;
        if self.x + width > panel::WIDTH && self.x > LEGEND_MARGIN {
            self.x = LEGEND_MARGIN;
            self.baseline += LEGEND_LINE_HEIGHT;
        }

        let sample = SAMPLE_ENDS.map(|offset| PlacedPoint {
            x: self.x + offset,
            y: self.baseline - HALF_LETTER_HEIGHT,
            upper: self.baseline - 2.0 * HALF_LETTER_HEIGHT,
            lower: self.baseline,
        });
        let svg = series.draw(&sample) + &label(self.x + ENTRY_TEXT_START, self.baseline, Anchor::Start, &name);
        self.x += width;
        svg
    }
}
