//! Efficiency over two parameters. Darker is further from the truth, so the map also reads in grey.

use super::frame::{self, Drawn, Frame, LEFT, Labels, Room, TOP};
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
const LETTERS_IN_A_TICK: usize = 6;
const LETTERS_IN_Y_TICK: usize = 7;

const SWATCH_HEIGHT: f64 = 12.0;
/// Below the plotting area.
const SWATCH_TOP: f64 = 46.0;
const EDGES_BASELINE: f64 = 72.0;
const KEY_BASELINE: f64 = 88.0;
const ROOM_BELOW: f64 = 100.0;

#[derive(Debug, Clone)]
pub(super) struct HeatMap {
    pub method: String,
    /// The values of the two parameters, from the left and from the bottom.
    pub x_values: Vec<String>,
    pub y_values: Vec<String>,
    pub tiles: Vec<Tile>,
}

#[derive(Debug, Clone)]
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

impl HeatMap {
    pub fn draw(&self, labels: Labels, room: Room) -> Drawn {
        let frame = Frame::new(room, ROOM_BELOW);
        let mut body =
            Rectangle { x: LEFT, y: TOP, width: frame.plot_width(), height: frame.plot_height() }.filled(NO_VALUE);
        for tile in &self.tiles {
            body += &self.draw_tile(tile, frame);
        }
        body += &self.tick_labels(frame);
        body += &key(frame);
        frame.around(labels, &body)
    }

    fn tile_width(&self, frame: Frame) -> f64 {
        frame.plot_width() / self.x_values.len() as f64
    }

    fn tile_height(&self, frame: Frame) -> f64 {
        frame.plot_height() / self.y_values.len() as f64
    }

    fn draw_tile(&self, tile: &Tile, frame: Frame) -> String {
        let width = self.tile_width(frame);
        let height = self.tile_height(frame);
        let x = LEFT + tile.x_index as f64 * width;
        let y = frame.bottom - (tile.y_index + 1) as f64 * height;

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

    fn tick_labels(&self, frame: Frame) -> String {
        let mut svg = String::new();
        let most_x_ticks = (frame.letters_across() / LETTERS_IN_A_TICK).clamp(1, MOST_TICKS);
        let letters_in_x_tick = frame.letters_across() / self.x_values.len().min(most_x_ticks);
        for (index, value) in ticks(&self.x_values, most_x_ticks) {
            let x = LEFT + (index as f64 + 0.5) * self.tile_width(frame);
            svg += &frame.x_tick_label(x, &shortened(value, letters_in_x_tick));
        }
        let most_y_ticks = ((frame.plot_height() / HEIGHT_FOR_NUMBER) as usize).clamp(1, MOST_TICKS);
        for (index, value) in ticks(&self.y_values, most_y_ticks) {
            let y = frame.bottom - (index as f64 + 0.5) * self.tile_height(frame);
            svg += &frame::y_tick_label(y, &shortened(value, LETTERS_IN_Y_TICK));
        }
        svg
    }
}

/// The values that get a label, with their indices.
fn ticks(values: &[String], most: usize) -> impl Iterator<Item = (usize, &String)> {
    values.iter().enumerate().step_by(values.len().div_ceil(most))
}

fn percentage(efficiency: f64) -> String {
    let percent = 100.0 * efficiency;
    if efficiency.abs() < EFFICIENCY_WITH_EXPONENT { format!("{percent:.0}") } else { format!("{percent:.0e}") }
}

fn key(frame: Frame) -> String {
    let too_low = BANDS.iter().rev().map(|band| band.too_low);
    // The nearest band has one colour for both sides.
    let too_high = BANDS[1..].iter().map(|band| band.too_high);

    let mut svg = String::new();
    let width = frame.plot_width() / BAND_EDGES.len() as f64;
    let mut swatch = Rectangle { x: LEFT, y: frame.bottom + SWATCH_TOP, width, height: SWATCH_HEIGHT };
    for (colour, edge) in too_low.chain(too_high).zip(BAND_EDGES) {
        svg += &swatch.filled(colour);
        swatch.x += swatch.width;
        svg += &label(swatch.x, frame.bottom + EDGES_BASELINE, Anchor::Middle, edge);
    }
    svg + &label(
        frame.centre(),
        frame.bottom + KEY_BASELINE,
        Anchor::Middle,
        "per cent of the true value; grey has none",
    )
}
