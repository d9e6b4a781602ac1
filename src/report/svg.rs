//! Figures: one or more panels in an SVG file, with a caption.

use super::document::printable;

/// The width of a panel, and the edges of its plotting area.
pub(super) const WIDTH: f64 = 480.0;
pub(super) const LEFT: f64 = 62.0;
pub(super) const RIGHT: f64 = 466.0;
pub(super) const TOP: f64 = 30.0;
pub(super) const BOTTOM: f64 = 270.0;
/// About the width of a letter.
pub(super) const LETTER: f64 = 6.6;

/// Safe in XML and HTML, as content and in attributes.
pub(super) fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub(super) fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n", escaped(text))
}

pub(super) fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() > most { text.chars().take(most - 1).chain(['…']).collect() } else { text.into() }
}

#[derive(Debug, Clone)]
pub(super) struct Panel {
    pub title: String,
    pub body: String,
    pub height: f64,
}

impl Panel {
    /// `body` with a frame, a title and the names of the axes.
    pub fn framed(title: &str, (x_label, y_label): (&str, &str), body: &str, height: f64) -> Self {
        let frame = format!(
            "<rect x=\"{LEFT}\" y=\"{TOP}\" width=\"{}\" height=\"{}\" fill=\"none\" stroke=\"#333\"/>\n",
            RIGHT - LEFT,
            BOTTOM - TOP
        );
        let heading =
            format!("<g font-weight=\"bold\">{}</g>", label(WIDTH / 2.0, 18.0, "middle", &shortened(title, 66)));
        let upright = format!(
            "<g transform=\"rotate(-90)\">{}</g>",
            label(-(TOP + BOTTOM) / 2.0, 14.0, "middle", &shortened(y_label, 40))
        );
        let across = label((LEFT + RIGHT) / 2.0, BOTTOM + 34.0, "middle", &shortened(x_label, 60));
        Self { title: title.into(), body: format!("{body}{frame}{heading}{upright}{across}"), height }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Figure {
    /// Fit to be a file's name.
    pub name: String,
    pub(super) panels: Vec<Panel>,
    pub(super) caption: String,
}

impl Figure {
    pub(super) fn of(panel: Panel) -> Self {
        let words: Vec<&str> = panel
            .title
            .split(|sign: char| !sign.is_ascii_alphanumeric() && sign != '.')
            .filter(|word| !word.is_empty())
            .collect();
        Self { name: words.join("-").chars().take(80).collect(), panels: vec![panel], caption: String::new() }
    }

    /// A figure for each panel, so that a page can arrange them.
    pub(super) fn split(self) -> Vec<Self> {
        self.panels.into_iter().map(Self::of).collect()
    }

    pub fn svg(&self) -> String {
        let columns = if self.panels.len() == 4 { 2 } else { self.panels.len().clamp(1, 3) };
        let (width, panel_height) =
            (WIDTH * columns as f64, self.panels.iter().map(|panel| panel.height).fold(0.0, f64::max));
        let place = |(index, panel): (usize, &Panel)| {
            format!(
                "<g transform=\"translate({} {})\">\n{}</g>\n",
                WIDTH * (index % columns) as f64,
                panel_height * (index / columns) as f64,
                panel.body
            )
        };
        let (mut body, mut height) = (
            self.panels.iter().enumerate().map(place).collect::<String>(),
            panel_height * self.panels.len().div_ceil(columns) as f64,
        );
        let mut lines: Vec<String> = Vec::new();
        for word in self.caption.split_whitespace() {
            match lines.last_mut().filter(|line| ((line.chars().count() + word.len()) as f64) < (width - 24.0) / LETTER)
            {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(word.into()),
            }
        }
        for line in lines {
            body += &label(12.0, height + 10.0, "start", &line);
            height += 17.0;
        }
        let title = escaped(&self.panels.iter().map(|panel| panel.title.as_str()).collect::<Vec<_>>().join("; "));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12.5\" fill=\"#1a1a1a\">\n<title>{title}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
        )
    }
}
