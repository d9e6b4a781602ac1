//! One framed chart: its plotting area, and the text around it.

use super::svg::{Anchor, HALF_LETTER_HEIGHT, label, shortened};

pub(super) const WIDTH: f64 = 480.0;

/// The edges of the plotting area.
pub(super) const LEFT: f64 = 62.0;
pub(super) const RIGHT: f64 = 466.0;
pub(super) const TOP: f64 = 30.0;
pub(super) const BOTTOM: f64 = 270.0;
pub(super) const PLOT_WIDTH: f64 = RIGHT - LEFT;
pub(super) const PLOT_HEIGHT: f64 = BOTTOM - TOP;
pub(super) const PLOT_CENTRE: f64 = (LEFT + RIGHT) / 2.0;

const TITLE_BASELINE: f64 = 18.0;
const X_TICK_BASELINE: f64 = BOTTOM + 16.0;
const X_LABEL_BASELINE: f64 = BOTTOM + 34.0;
const Y_TICK_END: f64 = LEFT - 5.0;
/// From the left edge, since the label is turned.
const Y_LABEL_BASELINE: f64 = 14.0;

/// The letters that fit across the panel, and along each side of the plotting area.
const LETTERS_IN_TITLE: usize = 66;
pub(super) const LETTERS_ACROSS: usize = 60;
const LETTERS_UP: usize = 40;

/// What is written around the plotting area.
#[derive(Debug, Clone, Copy)]
pub(super) struct Labels<'a> {
    pub title: &'a str,
    pub x: &'a str,
    pub y: &'a str,
}

#[derive(Debug, Clone)]
pub(super) struct Panel {
    pub title: String,
    pub svg: String,
    pub width: f64,
    pub height: f64,
}

impl Panel {
    /// `body` with a frame, a title and the names of the axes.
    pub fn framed(labels: Labels, body: &str, height: f64) -> Self {
        let area = format!("x=\"{LEFT}\" y=\"{TOP}\" width=\"{PLOT_WIDTH}\" height=\"{PLOT_HEIGHT}\"");
        let title = label(WIDTH / 2.0, TITLE_BASELINE, Anchor::Middle, &shortened(labels.title, LETTERS_IN_TITLE));
        let y_label = label(-(TOP + BOTTOM) / 2.0, Y_LABEL_BASELINE, Anchor::Middle, &shortened(labels.y, LETTERS_UP));
        let x_label = label(PLOT_CENTRE, X_LABEL_BASELINE, Anchor::Middle, &shortened(labels.x, LETTERS_ACROSS));

        let mut svg = body.to_owned();
        svg += &format!("<rect {area} fill=\"none\" stroke=\"#333\"/>\n");
        svg += &format!("<g font-weight=\"bold\">{title}</g>");
        svg += &format!("<g transform=\"rotate(-90)\">{y_label}</g>");
        svg += &x_label;
        Self { title: labels.title.into(), svg, width: WIDTH, height }
    }
}

/// Text under the plotting area, centred on `x`.
pub(super) fn x_tick_label(x: f64, text: &str) -> String {
    label(x, X_TICK_BASELINE, Anchor::Middle, text)
}

/// Text left of the plotting area, level with `y`.
pub(super) fn y_tick_label(y: f64, text: &str) -> String {
    label(Y_TICK_END, y + HALF_LETTER_HEIGHT, Anchor::End, text)
}
