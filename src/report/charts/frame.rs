//! The plotting area of one chart, and the text around it.

use super::svg::{Anchor, HALF_LETTER_HEIGHT, LETTER_WIDTH, label, shortened};

/// Of the whole chart, unless a size is asked for.
pub(super) const USUAL_WIDTH: f64 = 480.0;

/// The edges of the plotting area.
pub(super) const LEFT: f64 = 62.0;
pub(super) const TOP: f64 = 30.0;
const RIGHT_MARGIN: f64 = 14.0;
/// The height of the plotting area over the width of the chart, unless a height is asked for.
const USUAL_SHAPE: f64 = 0.5;
const LEAST_PLOT_HEIGHT: f64 = 60.0;

const TITLE_BASELINE: f64 = 18.0;
const BOLD_LETTER_WIDTH: f64 = 7.2;
const SMALL_TITLE_SIZE: f64 = 11.0;
const SMALL_TITLE_BASELINES: [f64; 2] = [11.0, 24.0];
const SMALL_BOLD_LETTER_WIDTH: f64 = 6.4;
/// Below the plotting area.
const X_TICK_BASELINE: f64 = 16.0;
const X_LABEL_BASELINE: f64 = 34.0;
const Y_TICK_END: f64 = LEFT - 5.0;
/// From the left edge, since the label is turned.
const Y_LABEL_BASELINE: f64 = 14.0;

/// What is written around the plotting area.
#[derive(Debug, Clone, Copy)]
pub(super) struct Labels<'a> {
    pub title: &'a str,
    pub x: &'a str,
    pub y: &'a str,
}

/// The room for one chart. Without a height it takes what suits its width.
#[derive(Debug, Clone, Copy)]
pub(super) struct Room {
    pub width: f64,
    pub height: Option<f64>,
}

/// SVG elements, and the room that they take.
#[derive(Debug, Clone)]
pub(super) struct Drawn {
    pub svg: String,
    pub width: f64,
    pub height: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    width: f64,
    height: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Frame {
    /// With so much room `below` the plotting area.
    pub fn new(Room { width, height }: Room, below: f64) -> Self {
        let plot_height = height.map_or(USUAL_SHAPE * width, |height| (height - TOP - below).max(LEAST_PLOT_HEIGHT));
        let bottom = TOP + plot_height;
        Self { width, height: bottom + below, right: width - RIGHT_MARGIN, bottom }
    }

    pub fn plot_width(self) -> f64 {
        self.right - LEFT
    }

    pub fn plot_height(self) -> f64 {
        self.bottom - TOP
    }

    pub fn centre(self) -> f64 {
        f64::midpoint(LEFT, self.right)
    }

    pub fn letters_across(self) -> usize {
        (self.plot_width() / LETTER_WIDTH) as usize
    }

    /// `body` with a border, a title and the names of the axes.
    pub fn around(self, labels: Labels, body: &str) -> Drawn {
        let area =
            format!("x=\"{LEFT}\" y=\"{TOP}\" width=\"{:.1}\" height=\"{:.1}\"", self.plot_width(), self.plot_height());

        let y_label = shortened(labels.y, ((self.bottom + TOP) / LETTER_WIDTH) as usize);
        let y_label = label(-f64::midpoint(TOP, self.bottom), Y_LABEL_BASELINE, Anchor::Middle, &y_label);
        let x_label = shortened(labels.x, self.letters_across());

        let mut svg = body.to_owned();
        svg += &format!("<rect {area} fill=\"none\" stroke=\"#333\"/>\n");
        svg += &self.title(labels.title);
        svg += &format!("<g transform=\"rotate(-90)\">{y_label}</g>");
        svg += &label(self.centre(), self.bottom + X_LABEL_BASELINE, Anchor::Middle, &x_label);
        Drawn { svg, width: self.width, height: self.height }
    }

    /// A long one takes two lines of smaller letters.
    fn title(self, text: &str) -> String {
        let line = |baseline, text: &str| label(self.width / 2.0, baseline, Anchor::Middle, text);
        if text.chars().count() <= (self.width / BOLD_LETTER_WIDTH) as usize {
            return format!("<g font-weight=\"bold\">{}</g>", line(TITLE_BASELINE, text));
        }
        let most_letters = (self.width / SMALL_BOLD_LETTER_WIDTH) as usize;
        let lines = textwrap::wrap(text, most_letters);
        let texts = [lines[0].to_string(), shortened(&lines[1..].join(" "), most_letters)];
        let body = match &texts {
            [only, rest] if rest.is_empty() => line(TITLE_BASELINE, only),
            [first, second] => line(SMALL_TITLE_BASELINES[0], first) + &line(SMALL_TITLE_BASELINES[1], second),
        };
        format!("<g font-weight=\"bold\" font-size=\"{SMALL_TITLE_SIZE}\">{body}</g>")
    }

    /// Text under the plotting area, centred on `x`.
    pub fn x_tick_label(self, x: f64, text: &str) -> String {
        label(x, self.bottom + X_TICK_BASELINE, Anchor::Middle, text)
    }
}

/// Text left of the plotting area, level with `y`.
pub(super) fn y_tick_label(y: f64, text: &str) -> String {
    label(Y_TICK_END, y + HALF_LETTER_HEIGHT, Anchor::End, text)
}
