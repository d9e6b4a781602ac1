//! Line charts, with the legend under the frame.

use super::axis::{Axis, Ticks};
use super::data_series::{DataPoint, DataSeries, PlacedPoint, all_points};
use super::frame::{self, Drawn, Frame, LEFT, Labels, Room, TOP};
use super::svg::{Anchor, HALF_LETTER_HEIGHT, LETTER_WIDTH, label, shortened};
use crate::words::rounded;

/// On a logarithmic scale, below the highest value.
const DECADES_SHOWN: f64 = 13.0;
/// Values of 0 or less are given the logarithm of this. It lies below the lowest decade that is ever shown.
const LEAST_POSITIVE: f64 = 1e-300;
const LOWEST_DECADE: f64 = -299.0;

/// Enough for any round number, and too few for the noise in it.
const TICK_DIGITS: usize = 8;
const MOST_DIVIDED_DECADES: f64 = 2.0;
const GRID_COLOUR: &str = "#e6e6e6";
/// The least room for a step of the x axis, and of the y axis.
const ROOM_OF_A_STEP: [f64; 2] = [48.0, 22.0];

const LEGEND_MARGIN: f64 = 16.0;
/// Below the plotting area.
const LEGEND_FIRST_BASELINE: f64 = 54.0;
const LEGEND_LINE_HEIGHT: f64 = 18.0;
/// From the left of an entry of the legend: the two ends of its sample, and the start of its text.
const SAMPLE_ENDS: [f64; 2] = [4.0, 26.0];
const ENTRY_TEXT_START: f64 = 33.0;
const ENTRY_WIDTH_WITHOUT_TEXT: f64 = 46.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scale {
    Linear,
    Logarithmic,
}

impl Scale {
    /// Where a value lies on the axis.
    fn level(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Logarithmic => value.max(LEAST_POSITIVE).log10(),
        }
    }

    /// The levels that get a label. Where the axis has room for three steps in a decade, 2 and 5 get one too.
    fn ticks(self, axis: &Axis, room_in_steps: f64) -> Vec<f64> {
        let ticks: Vec<f64> = axis.ticks().collect();
        let [lowest, .., highest] = ticks[..] else { return ticks };
        let decades = highest - lowest;
        if self == Self::Linear || decades > MOST_DIVIDED_DECADES || room_in_steps < 3.0 * decades {
            return ticks;
        }
        let divided = ticks.iter().flat_map(|decade| [1.0, 2.0, 5.0].map(|factor: f64| decade + factor.log10()));
        divided.filter(|&level| level <= highest).collect()
    }

    fn value_at(self, level: f64) -> f64 {
        match self {
            Self::Linear => level,
            Self::Logarithmic => 10f64.powf(level),
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Lines {
    /// Of the x axis and of the y axis.
    pub scales: [Scale; 2],
    pub all_series: Vec<DataSeries>,
}

impl Lines {
    /// Without the points that the scales have no place for.
    pub fn shown(&self) -> Vec<DataSeries> {
        let mut all_series = self.all_series.clone();
        let coordinates: [fn(&DataPoint) -> f64; 2] = [|point| point.x, |point| point.y];
        for (scale, coordinate) in self.scales.into_iter().zip(coordinates) {
            if scale == Scale::Logarithmic {
                keep_highest_decades(&mut all_series, coordinate);
            }
        }
        all_series.retain(|series| !series.points.iter().all(DataPoint::is_gap));
        all_series
    }

    pub fn draw(&self, labels: Labels, room: Room) -> Drawn {
        let all_series = self.shown();
        let entries = legend(&all_series, room.width);
        let last_baseline = entries.last().map_or(LEGEND_FIRST_BASELINE, |entry| entry.baseline);
        let frame = Frame::new(room, last_baseline + LEGEND_MARGIN);

        let axes = Axes::around(&all_series, self.scales, frame);
        let mut body = axes.grid_lines();
        for (series, entry) in all_series.iter().zip(entries) {
            for stretch in series.points.split(DataPoint::is_gap).filter(|stretch| !stretch.is_empty()) {
                let placed: Vec<PlacedPoint> = stretch.iter().map(|point| axes.place(point)).collect();
                body += &series.draw(&placed);
            }
            body += &entry.draw(series, frame);
        }
        frame.around(labels, &body)
    }
}

/// A line must not bridge the points that are taken out, so they become gaps.
fn keep_highest_decades(all_series: &mut [DataSeries], coordinate: fn(&DataPoint) -> f64) {
    let level = |point: &DataPoint| Scale::Logarithmic.level(coordinate(point));
    let highest = all_points(all_series).map(level).fold(f64::NEG_INFINITY, f64::max);
    let lowest = (highest - DECADES_SHOWN).max(LOWEST_DECADE);
    for point in all_series.iter_mut().flat_map(|series| &mut series.points) {
        if level(point) <= lowest {
            *point = DataPoint::gap(f64::NAN);
        }
    }
}

fn room_in_steps(frame: Frame) -> [f64; 2] {
    [frame.plot_width() / ROOM_OF_A_STEP[0], frame.plot_height() / ROOM_OF_A_STEP[1]]
}

/// The way from data to pixels.
struct Axes {
    x: Axis,
    y: Axis,
    x_scale: Scale,
    y_scale: Scale,
    frame: Frame,
}

impl Axes {
    fn around(all_series: &[DataSeries], [x_scale, y_scale]: [Scale; 2], frame: Frame) -> Self {
        let points = || all_points(all_series).filter(|point| !point.x.is_nan());
        let [x_steps, y_steps] = room_in_steps(frame);
        let x_levels = points().map(|point| x_scale.level(point.x));
        let x = match x_scale {
            Scale::Logarithmic => Axis::over(x_levels, Ticks::WholeNumbers, x_steps).rounded_outward(),
            Scale::Linear if points().all(|point| point.x.fract() == 0.0) => {
                Axis::over(x_levels, Ticks::WholeNumbers, x_steps)
            }
            Scale::Linear => Axis::over(x_levels, Ticks::Any, x_steps),
        };

        // An interval alone does not take the axis below 0.
        let band_edges =
            |&DataPoint { y, half_width, .. }: &DataPoint| [(y - half_width).max(y.min(0.0)), y + half_width];
        let y_levels = points().filter(|point| !point.is_gap()).map(|point| y_scale.level(point.y));
        let y = match y_scale {
            Scale::Linear => Axis::over(points().flat_map(band_edges), Ticks::Any, y_steps),
            Scale::Logarithmic => Axis::over(y_levels, Ticks::WholeNumbers, y_steps),
        };
        Self { x, y: y.rounded_outward(), x_scale, y_scale, frame }
    }

    fn pixel_x(&self, level: f64) -> f64 {
        LEFT + self.x.share(level) * self.frame.plot_width()
    }

    fn pixel_y(&self, level: f64) -> f64 {
        self.frame.bottom - self.y.share(level) * self.frame.plot_height()
    }

    fn place(&self, point: &DataPoint) -> PlacedPoint {
        let pixel_of = |y: f64| self.pixel_y(self.y_scale.level(y));
        PlacedPoint {
            x: self.pixel_x(self.x_scale.level(point.x)),
            y: pixel_of(point.y),
            upper: pixel_of(point.y + point.half_width),
            lower: pixel_of(point.y - point.half_width),
        }
    }

    /// A line and a label at each tick.
    fn grid_lines(&self) -> String {
        let Frame { right, bottom, .. } = self.frame;
        let mut svg = String::new();
        let [x_steps, y_steps] = room_in_steps(self.frame);
        for tick in self.x_scale.ticks(&self.x, x_steps) {
            let x = self.pixel_x(tick);
            svg += &format!("<path d=\"M{x:.1} {TOP}V{bottom:.1}\" stroke=\"{GRID_COLOUR}\"/>");
            svg += &self.frame.x_tick_label(x, &rounded(self.x_scale.value_at(tick), TICK_DIGITS));
        }
        for tick in self.y_scale.ticks(&self.y, y_steps) {
            let y = self.pixel_y(tick);
            svg += &format!("<path d=\"M{LEFT} {y:.1}H{right:.1}\" stroke=\"{GRID_COLOUR}\"/>");
            svg += &frame::y_tick_label(y, &rounded(self.y_scale.value_at(tick), TICK_DIGITS));
        }
        svg
    }
}

struct LegendEntry {
    name: String,
    x: f64,
    /// Below the plotting area.
    baseline: f64,
}

/// Entries fill a line from the left, as words do.
fn legend(all_series: &[DataSeries], width: f64) -> Vec<LegendEntry> {
    let most_letters = ((width - LEGEND_MARGIN - ENTRY_WIDTH_WITHOUT_TEXT) / LETTER_WIDTH) as usize;
    let mut entries = Vec::new();
    let mut x = LEGEND_MARGIN;
    let mut baseline = LEGEND_FIRST_BASELINE;
    for series in all_series {
        let name = shortened(&series.label, most_letters);
        let own_width = ENTRY_WIDTH_WITHOUT_TEXT + LETTER_WIDTH * name.chars().count() as f64;
        if x + own_width > width && x > LEGEND_MARGIN {
            x = LEGEND_MARGIN;
            baseline += LEGEND_LINE_HEIGHT;
        }
        entries.push(LegendEntry { name, x, baseline });
        x += own_width;
    }
    entries
}

impl LegendEntry {
    fn draw(&self, series: &DataSeries, frame: Frame) -> String {
        let baseline = frame.bottom + self.baseline;
        let sample = SAMPLE_ENDS.map(|offset| PlacedPoint {
            x: self.x + offset,
            y: baseline - HALF_LETTER_HEIGHT,
            upper: baseline - 2.0 * HALF_LETTER_HEIGHT,
            lower: baseline,
        });
        series.draw(&sample) + &label(self.x + ENTRY_TEXT_START, baseline, Anchor::Start, &self.name)
    }
}
