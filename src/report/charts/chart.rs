//! What a user asks of a chart: which one, and how it is to look.

use std::str::FromStr;

use crate::error::{Error, Result};

const PIXELS_IN_AN_INCH: f64 = 96.0;
const MILLIMETRES_IN_AN_INCH: f64 = 25.4;
/// Of a PNG that is meant for print.
const DOTS_IN_AN_INCH: f64 = 300.0;
/// In pixels. A smaller chart has no room beside its labels.
const LEAST_SIZE: [f64; 2] = [240.0, 180.0];
const LONGEST_SIDE: f64 = 2_000.0;

/// Which chart of a result to [draw](crate::Results::draw), and how. What is not set suits the data.
///
/// ```
/// use qlaws::{Chart, ImageFormat, Kendall, Options};
///
/// let results = Kendall::new("M/M/3").rate(2.4).scenario()?.run(&Options::new().customers(5_000))?;
/// let chart = Chart::new().name("tail-of-W").title("Long waits").size_in_millimetres(85.0, 65.0);
/// let svg = results.draw(&chart, ImageFormat::Svg)?;
/// assert!(String::from_utf8_lossy(&svg).contains("Long waits"));
/// # Ok::<(), qlaws::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Chart {
    pub(crate) name: Option<String>,
    pub(crate) title: Option<String>,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    pub(crate) size: Option<Size>,
    /// Of the x axis and of the y axis.
    pub(crate) logarithmic: Option<[bool; 2]>,
    pub(crate) curves: Vec<String>,
}

impl Chart {
    /// The result's leading chart, as it is drawn by default.
    pub fn new() -> Self {
        Self::default()
    }

    /// One of the [`chart_names`](crate::Results::chart_names).
    pub fn name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The line above the chart; it may be empty.
    pub fn title(self, title: &str) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// The name of the horizontal axis.
    pub fn x_label(self, label: &str) -> Self {
        Self { x_label: Some(label.into()), ..self }
    }

    /// The name of the vertical axis.
    pub fn y_label(self, label: &str) -> Self {
        Self { y_label: Some(label.into()), ..self }
    }

    /// The size on a screen.
    pub fn size_in_pixels(self, width: u32, height: u32) -> Self {
        Self { size: Some(Size::on_screen(width.into(), height.into())), ..self }
    }

    /// The size on paper, where the letters are then 9 points high.
    pub fn size_in_millimetres(self, width: f64, height: f64) -> Self {
        Self { size: Some(Size::on_paper([width, height].map(|side| side / MILLIMETRES_IN_AN_INCH))), ..self }
    }

    /// Whether each axis is logarithmic. Such an axis leaves out the values that are not positive.
    pub fn logarithmic(self, x: bool, y: bool) -> Self {
        Self { logarithmic: Some([x, y]), ..self }
    }

    /// Only these curves, by their names in the legend, such as `simulated`, `exact` or `dl`.
    pub fn curves(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { curves: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// As `--log` names the axes.
    pub(crate) fn axes_named(text: &str) -> Result<[bool; 2]> {
        match text.to_lowercase().as_str() {
            "x" => Ok([true, false]),
            "y" => Ok([false, true]),
            "xy" | "x,y" | "both" => Ok([true, true]),
            "none" => Ok([false, false]),
            _ => Err(Error::input(format!("`{text}` names no axes; give x, y, xy or none"))),
        }
    }
}

/// In pixels.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Size {
    pub width: f64,
    pub height: f64,
    is_for_print: bool,
}

impl Size {
    pub fn on_screen(width: f64, height: f64) -> Self {
        Self { width, height, is_for_print: false }
    }

    fn on_paper(inches: [f64; 2]) -> Self {
        let [width, height] = inches.map(|side| side * PIXELS_IN_AN_INCH);
        Self { width, height, is_for_print: true }
    }

    /// Those of a PNG for each pixel of a chart, which has this size or its own.
    pub fn dots_in_a_pixel(size: Option<Self>) -> f64 {
        if size.is_none_or(|size| size.is_for_print) { DOTS_IN_AN_INCH / PIXELS_IN_AN_INCH } else { 1.0 }
    }

    /// Of each of so many panels, across and down.
    pub(super) fn shared_by(self, columns: usize, rows: usize) -> Result<Self> {
        let each = Self { width: self.width / columns as f64, height: self.height / rows as f64, ..self };
        let [least_width, least_height] = LEAST_SIZE;
        if each.width >= least_width && each.height >= least_height && self.width.max(self.height) <= LONGEST_SIDE {
            return Ok(each);
        }
        let least = [least_width * columns as f64, least_height * rows as f64];
        let [width, height] = least.map(|side| (side / PIXELS_IN_AN_INCH * MILLIMETRES_IN_AN_INCH).ceil());
        Err(Error::input(format!(
            "this chart needs a size of at least {}x{} pixels or {width}x{height}mm, and at most {LONGEST_SIDE} pixels a side",
            least[0], least[1]
        )))
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let refusal =
            || Error::input(format!("`{text}` is no size; write it as 800x500, 85x60mm, 8.5x6cm or 3.3x2.5in"));
        let lower = text.to_lowercase();
        let numbers = lower.trim().trim_end_matches(char::is_alphabetic);
        let unit = lower.trim()[numbers.len()..].trim();
        let (width, height) = numbers.split_once(['x', '×']).ok_or_else(refusal)?;
        let side = |side: &str| side.trim().trim_end_matches(unit).trim().parse::<f64>().map_err(|_| refusal());
        let sides = [side(width)?, side(height)?];
        match unit {
            "" | "px" => Ok(Self::on_screen(sides[0], sides[1])),
            "in" => Ok(Self::on_paper(sides)),
            "cm" => Ok(Self::on_paper(sides.map(|side| 10.0 * side / MILLIMETRES_IN_AN_INCH))),
            "mm" => Ok(Self::on_paper(sides.map(|side| side / MILLIMETRES_IN_AN_INCH))),
            _ => Err(refusal()),
        }
    }
}
