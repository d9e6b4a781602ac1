//! Efficiency over two parameters. Darker is further from the truth, so the map also reads in grey.

use super::panel::{self, BOTTOM, LEFT, Labels, PLOT_CENTRE, PLOT_HEIGHT, PLOT_WIDTH, Panel, TOP};
use super::svg::{Anchor, HALF_LETTER_HEIGHT, label, shortened};

/// A range of relative errors, with its colours.
struct Band {
    error_below: f64,
    too_low: &'static str,
    too_high: &'static str,
    text: &'static str,
}

const BANDS: [Band; 5] = [
    Band { error_below: 0.01, too_low: "#ffffff", too_high: "#ffffff", text: "#000" },
    Band { error_below: 0.05, too_low: "#d9e8f4", too_high: "#fde4c8", text: "#000" },
    Band { error_below: 0.2, too_low: "#9cc5e3", too_high: "#f9b26e", text: "#000" },
    Band { error_below: 0.5, too_low: "#4a90c4", too_high: "#df7a1e", text: "#000" },
    Band { error_below: f64::INFINITY, too_low: "#0b4a80", too_high: "#8c3b00", text: "#fff" },
];
/// In per cent, the upper edge of each colour from the lowest to the highest.
const BAND_EDGES: [&str; 9] = ["50", "80", "95", "99", "101", "105", "120", "150", ""];
const NO_VALUE: &str = "#bdbdbd";

/// Neighbours overlap by this much, so that no seam shows between them.
const OVERLAP: f64 = 0.3;
/// The least tile that has room for its number.
const WIDTH_FOR_NUMBER: f64 = 34.0;
const HEIGHT_FOR_NUMBER: f64 = 15.0;
/// From here on the digits of a percentage would not fit.
const EFFICIENCY_WITH_EXPONENT: f64 = 999.0;

const MOST_TICKS: usize = 9;
const LETTERS_IN_Y_TICK: usize = 7;

const FIRST_SWATCH: Rectangle = Rectangle { x: LEFT + 22.0, y: BOTTOM + 46.0, width: 40.0, height: 12.0 };
const EDGES_BASELINE: f64 = BOTTOM + 72.0;
const KEY_BASELINE: f64 = BOTTOM + 88.0;
const HEIGHT: f64 = BOTTOM + 100.0;

pub(super) struct HeatMap<'a> {
    /// The values of the two parameters, from the left and from the bottom.
    pub x_values: &'a [String],
    pub y_values: &'a [String],
    pub tiles: Vec<Tile>,
}

pub(super) struct Tile {
    pub x_index: usize,
    pub y_index: usize,
    pub efficiency: f64,
}

struct Rectangle {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
}

impl Rectangle {
    fn filled(&self, colour: &str) -> String {
        let Self { x, y, .. } = self;
        let width = self.width + OVERLAP;
        let height = self.height + OVERLAP;
        format!("<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{colour}\"/>")
    }
}

impl HeatMap<'_> {
    pub fn panel(&self, labels: Labels) -> Panel {
        let mut body = Rectangle { x: LEFT, y: TOP, width: PLOT_WIDTH, height: PLOT_HEIGHT }.filled(NO_VALUE);
        for tile in &self.tiles {
            body += &self.draw(tile);
        }
        body += &self.tick_labels();
        body += &key();
        Panel::framed(labels, &body, HEIGHT)
    }

    fn tile_width(&self) -> f64 {
        PLOT_WIDTH / self.x_values.len() as f64
    }

    fn tile_height(&self) -> f64 {
        PLOT_HEIGHT / self.y_values.len() as f64
    }

    fn draw(&self, tile: &Tile) -> String {
        let width = self.tile_width();
        let height = self.tile_height();
        let x = LEFT + tile.x_index as f64 * width;
        let y = BOTTOM - (tile.y_index + 1) as f64 * height;

        let error = tile.efficiency - 1.0;
        let band = BANDS.iter().find(|band| error.abs() < band.error_below).unwrap_or(&BANDS[0]);
        let mut svg = Rectangle { x, y, width, height }.filled(if error < 0.0 { band.too_low } else { band.too_high });

        if width >= WIDTH_FOR_NUMBER && height >= HEIGHT_FOR_NUMBER {
            let baseline = y + height / 2.0 + HALF_LETTER_HEIGHT;
            let number = label(x + width / 2.0, baseline, Anchor::Middle, &percentage(tile.efficiency));
            svg += &format!("<g fill=\"{}\">{number}</g>", band.text);
        }
        svg
    }

    fn tick_labels(&self) -> String {
        let mut svg = String::new();
        let letters_in_x_tick = panel::LETTERS_ACROSS / self.x_values.len().min(MOST_TICKS);
        for (index, value) in ticks(self.x_values) {
            let x = LEFT + (index as f64 + 0.5) * self.tile_width();
            svg += &panel::x_tick_label(x, &shortened(value, letters_in_x_tick));
        }
        for (index, value) in ticks(self.y_values) {
            let y = BOTTOM - (index as f64 + 0.5) * self.tile_height();
            svg += &panel::y_tick_label(y, &shortened(value, LETTERS_IN_Y_TICK));
        }
        svg
    }
}

/// The values that get a label, with their indices.
fn ticks(values: &[String]) -> impl Iterator<Item = (usize, &String)> {
    values.iter().enumerate().step_by(values.len().div_ceil(MOST_TICKS))
}

fn percentage(efficiency: f64) -> String {
    let percent = 100.0 * efficiency;
    if efficiency.abs() < EFFICIENCY_WITH_EXPONENT { format!("{percent:.0}") } else { format!("{percent:.0e}") }
}

fn key() -> String {
    let too_low = BANDS.iter().rev().map(|band| band.too_low);
    // The nearest band has one colour for both sides.
    let too_high = BANDS[1..].iter().map(|band| band.too_high);

    let mut svg = String::new();
    let mut swatch = FIRST_SWATCH;
    for (colour, edge) in too_low.chain(too_high).zip(BAND_EDGES) {
        svg += &swatch.filled(colour);
        swatch.x += swatch.width;
        svg += &label(swatch.x, EDGES_BASELINE, Anchor::Middle, edge);
    }
    svg + &label(PLOT_CENTRE, KEY_BASELINE, Anchor::Middle, "per cent of the true value; grey has none")
}
