//! Text in SVG. Lengths are in pixels, and y grows downward.

use crate::report::escape::xml_escaped;

/// About the width of a letter.
pub(super) const LETTER_WIDTH: f64 = 6.6;
/// From the middle of a letter down to its baseline.
pub(super) const HALF_LETTER_HEIGHT: f64 = 4.0;

/// Which part of a text lies at its x.
#[derive(Debug, Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// `y` is that of the baseline.
pub(super) fn label(x: f64, y: f64, anchor: Anchor, text: &str) -> String {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", xml_escaped(text))
}

pub(super) fn shortened(text: &str, most_letters: usize) -> String {
    if text.chars().count() <= most_letters {
        return text.into();
    }
    text.chars().take(most_letters - 1).chain(['…']).collect()
}
