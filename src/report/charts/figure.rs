//! Figures: one or more panels in an SVG file, with a caption.

use super::chart::{Chart, Size};
use super::frame::{Drawn, Room, USUAL_WIDTH};
use super::image::ImageFormat;
use super::panel::{Panel, Rank};
use super::svg::{Anchor, LETTER_WIDTH, label};
use crate::error::Result;
use crate::report::escape::xml_escaped;

/// Of one result; more would not be looked at.
pub(super) const MOST_FIGURES: usize = 48;

const LETTERS_IN_NAME: usize = 80;
const MOST_COLUMNS: usize = 3;

const CAPTION_MARGIN: f64 = 12.0;
const CAPTION_LINE_HEIGHT: f64 = 17.0;
/// From the top of a line of the caption.
const CAPTION_BASELINE: f64 = 10.0;

#[derive(Debug, Clone)]
pub(crate) struct Figure {
    /// Fit to be a file's name.
    pub name: String,
    pub(super) panels: Vec<Panel>,
    pub(super) caption: String,
    /// Of each panel.
    pub(super) size: Option<Size>,
}

impl Figure {
    /// Named after the panel's title.
    pub(super) fn of(panel: Panel) -> Self {
        Self { name: Self::name_of(&panel.title), panels: vec![panel], caption: String::new(), size: None }
    }

    pub(super) fn name_of(title: &str) -> String {
        let is_separator = |sign: char| !sign.is_ascii_alphanumeric() && sign != '.';
        let words: Vec<&str> = title.split(is_separator).filter(|word| !word.is_empty()).collect();
        words.join("-").chars().take(LETTERS_IN_NAME).collect()
    }

    pub(super) fn rank(&self) -> Rank {
        self.panels.iter().map(|panel| panel.rank).min().unwrap_or(Rank::Minor)
    }

    pub(super) fn curve_names(&self) -> impl Iterator<Item = &str> {
        self.panels.iter().flat_map(Panel::curve_names)
    }

    /// `None` if nothing of it is left to show. A title takes the place of the caption, and so does a size, which has no
    /// room for one.
    pub(super) fn styled(mut self, chart: &Chart) -> Result<Option<Self>> {
        self.panels = self.panels.into_iter().filter_map(|panel| panel.styled(chart)).collect();
        if chart.title.is_some() || chart.size.is_some() {
            self.caption.clear();
        }
        match (&mut self.panels[..], &chart.title) {
            ([], _) => return Ok(None),
            ([only], Some(title)) => only.title.clone_from(title),
            (_, Some(title)) => self.caption.clone_from(title),
            (_, None) => {}
        }
        let rows = self.panels.len().div_ceil(self.columns());
        self.size = chart.size.map(|size| size.shared_by(self.columns(), rows)).transpose()?;
        Ok(Some(self))
    }

    pub fn dots_in_a_pixel(&self) -> f64 {
        Size::dots_in_a_pixel(self.size)
    }

    pub fn image(&self, format: ImageFormat) -> Result<Vec<u8>> {
        format.convert(&self.svg(), self.dots_in_a_pixel())
    }

    /// A figure for each panel, so that a page can arrange them.
    pub fn split(self) -> Vec<Self> {
        self.panels.into_iter().map(Self::of).collect()
    }

    pub fn svg(&self) -> String {
        self.svg_in(Room {
            width: self.size.map_or(USUAL_WIDTH, |size| size.width),
            height: self.size.map(|size| size.height),
        })
    }

    /// With letters of the usual size, however narrow it is.
    pub fn svg_of_width(&self, width: f64) -> String {
        self.svg_in(Room { width, height: None })
    }

    fn svg_in(&self, room: Room) -> String {
        let columns = self.columns();
        let drawings: Vec<Drawn> = self.panels.iter().map(|panel| panel.draw(room)).collect();
        let panel_height = drawings.iter().map(|drawn| drawn.height).fold(0.0, f64::max);
        let panel_width = drawings.iter().map(|drawn| drawn.width).fold(0.0, f64::max);
        let width = panel_width * columns as f64;
        let mut height = panel_height * self.panels.len().div_ceil(columns) as f64;

        let mut body = String::new();
        for (index, panel) in drawings.iter().enumerate() {
            let x = panel_width * (index % columns) as f64;
            let y = panel_height * (index / columns) as f64;
            body += &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", panel.svg);
        }
        for line in wrapped(&self.caption, width - 2.0 * CAPTION_MARGIN) {
            body += &label(CAPTION_MARGIN, height + CAPTION_BASELINE, Anchor::Start, &line);
            height += CAPTION_LINE_HEIGHT;
        }

        let titles: Vec<&str> = self.panels.iter().map(|panel| panel.title.as_str()).collect();
        let title = xml_escaped(&titles.join("; "));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" \
             width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12.5\" fill=\"#1a1a1a\">\n\
             <title>{title}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             {body}</svg>\n"
        )
    }

    /// Four panels make a square.
    fn columns(&self) -> usize {
        match self.panels.len() {
            4 => 2,
            panels => panels.clamp(1, MOST_COLUMNS),
        }
    }
}

fn wrapped(text: &str, width: f64) -> Vec<String> {
    let has_room = |line: &str, word: &str| ((line.chars().count() + word.len()) as f64) < width / LETTER_WIDTH;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if has_room(line, word) => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}
