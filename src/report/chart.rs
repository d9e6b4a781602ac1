//! Line charts. Each line has its own dashes as well as its own colour, so that it survives grey print.

use super::svg::{BOTTOM, LEFT, LETTER, Panel, RIGHT, TOP, WIDTH, label, shortened};
use crate::words::rounded;

/// Okabe and Ito's (2008) colours, which the colour-blind can tell apart.
const COLOURS: [&str; 7] = ["#000000", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 7] = ["none", "7 4", "2 3", "10 3 2 3", "4 4", "14 4", "2 3 2 3 8 3"];
const DECADES_SHOWN: f64 = 7.0;
/// As a point's y, it interrupts a line.
pub(super) const GAP: f64 = f64::NAN;

#[derive(Debug, Clone, Copy)]
pub(super) enum Style {
    /// With the index of its dashes.
    Line(usize),
    /// Dots in a band of their half-widths.
    Simulated,
}

#[derive(Debug, Clone)]
pub(super) struct Series {
    pub label: String,
    pub colour: usize,
    pub style: Style,
    /// x, y and the half-width of y.
    pub points: Vec<(f64, f64, f64)>,
}

pub(super) struct Chart<'a> {
    pub title: &'a str,
    pub labels: (&'a str, &'a str),
    pub logarithmic: bool,
    pub series: Vec<Series>,
}

/// A range with round ticks.
struct Axis {
    low: f64,
    high: f64,
    step: f64,
}

impl Axis {
    /// With `whole`, the ticks are whole numbers; with `outward`, the range grows to the next ones.
    fn over(values: impl Iterator<Item = f64>, whole: bool, outward: bool) -> Self {
        let (low, high) = values
            .filter(|value| value.is_finite())
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
        let (low, high) = match high - low {
            range if range > 1e-9 * high.abs() => (low, high),
            range if range >= 0.0 && low != 0.0 => (low - 0.1 * low.abs(), high + 0.1 * high.abs()),
            _ => (0.0, 1.0),
        };
        let unit = 10f64.powf(((high - low) / 7.0).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * unit)
            .into_iter()
            .find(|step| (high - low) / step <= 7.0)
            .unwrap_or(10.0 * unit);
        let step = if whole { step.max(1.0) } else { step };
        if outward {
            Self { low: (low / step + 1e-9).floor() * step, high: (high / step - 1e-9).ceil() * step, step }
        } else {
            Self { low, high, step }
        }
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        ((self.low / self.step - 1e-9).ceil() as i64..=(self.high / self.step + 1e-9).floor() as i64)
            .map(|index| index as f64 * self.step)
    }

    fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

impl Series {
    fn stroke(&self, dashes: usize) -> String {
        format!(
            "fill=\"none\" stroke=\"{}\" stroke-width=\"1.6\" stroke-dasharray=\"{}\"",
            COLOURS[self.colour % COLOURS.len()],
            DASHES[dashes % DASHES.len()]
        )
    }

    /// `points` hold x and the heights of the value and of the band's two edges, on the page.
    fn draw(&self, points: &[[f64; 4]]) -> String {
        let colour = if self.colour == 0 { "#666" } else { COLOURS[self.colour % COLOURS.len()] };
        let path = |edge: usize, points: &mut dyn Iterator<Item = &[f64; 4]>| {
            points.map(|point| format!("{:.1},{:.1} ", point[0], point[edge])).collect::<String>()
        };
        let dots = || {
            points
                .iter()
                .step_by(points.len().div_ceil(60).max(1))
                .map(|point| format!("<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"2.3\"/>", point[0], point[1]))
                .collect::<String>()
        };
        match self.style {
            Style::Line(_) if points.len() == 1 => format!("<g fill=\"{colour}\">{}</g>\n", dots()),
            Style::Line(dashes) => {
                format!("<polyline points=\"{}\" {}/>\n", path(1, &mut points.iter()), self.stroke(dashes))
            }
            Style::Simulated => {
                let band = path(2, &mut points.iter()) + &path(3, &mut points.iter().rev());
                format!(
                    "<polygon points=\"{band}\" fill=\"{colour}\" fill-opacity=\"0.25\"/><g fill=\"none\" stroke=\"{colour}\">{}</g>\n",
                    dots()
                )
            }
        }
    }
}

impl Chart<'_> {
    pub fn panel(mut self) -> Panel {
        let logarithmic = self.logarithmic;
        let level = |y: f64| if logarithmic { y.max(1e-300).log10() } else { y };
        let highest = self
            .series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| level(point.1))
            .fold(f64::NEG_INFINITY, f64::max);
        self.series.iter_mut().for_each(|series| {
            series.points.retain(|point| !logarithmic || level(point.1) > (highest - DECADES_SHOWN).max(-299.0))
        });
        self.series.retain(|series| series.points.iter().any(|point| !point.1.is_nan()));
        let points = || self.series.iter().flat_map(|series| &series.points);
        let x_axis = Axis::over(points().map(|point| point.0), points().all(|point| point.0.fract() == 0.0), false);
        let y_axis = Axis::over(
            points().flat_map(
                |&(_, y, width)| if logarithmic { [level(y); 2] } else { [(y - width).max(y.min(0.0)), y + width] },
            ),
            logarithmic,
            true,
        );
        let (across, up) =
            (|x: f64| LEFT + x_axis.share(x) * (RIGHT - LEFT), |y: f64| BOTTOM - y_axis.share(y) * (BOTTOM - TOP));
        let mut body = String::new();
        for x in x_axis.ticks() {
            body += &format!(
                "<path d=\"M{:.1} {TOP}V{BOTTOM}\" stroke=\"#e6e6e6\"/>{}",
                across(x),
                label(across(x), BOTTOM + 16.0, "middle", &rounded(x, 8))
            );
        }
        for y in y_axis.ticks() {
            let text = rounded(if logarithmic { 10f64.powf(y) } else { y }, 8);
            body += &format!(
                "<path d=\"M{LEFT} {:.1}H{RIGHT}\" stroke=\"#e6e6e6\"/>{}",
                up(y),
                label(LEFT - 5.0, up(y) + 4.0, "end", &text)
            );
        }
        let (mut x, mut y) = (16.0, BOTTOM + 54.0);
        for series in &self.series {
            for stretch in series.points.split(|point| point.1.is_nan()).filter(|stretch| !stretch.is_empty()) {
                let placed = |&(x, y, width): &(f64, f64, f64)| {
                    [across(x), up(level(y)), up(level(y + width)), up(level(y - width))]
                };
                body += &series.draw(&stretch.iter().map(placed).collect::<Vec<_>>());
            }
            let name = shortened(&series.label, 60);
            let width = 46.0 + LETTER * name.chars().count() as f64;
            if x + width > WIDTH && x > 16.0 {
                (x, y) = (16.0, y + 18.0);
            }
            body += &series.draw(&[4.0, 26.0].map(|offset| [x + offset, y - 4.0, y - 8.0, y]));
            body += &label(x + 33.0, y, "start", &name);
            x += width;
        }
        Panel::framed(self.title, self.labels, &body, y + 16.0)
    }
}
