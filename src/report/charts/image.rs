//! A chart as the bytes of a file.

use std::str::FromStr;

use crate::error::{Error, Result};

/// A way to write a chart. PDF and PNG need the default feature `images`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageFormat {
    /// For a web page, or to be edited.
    Svg,
    /// For a paper. It holds its own letters.
    Pdf,
    /// At 300 dots to the inch, unless its size is given in pixels.
    Png,
}

impl ImageFormat {
    pub(crate) fn ending(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }

    #[cfg_attr(not(feature = "images"), expect(unused_variables))]
    pub(crate) fn convert(self, svg: &str, dots_in_a_pixel: f64) -> Result<Vec<u8>> {
        let made = match self {
            Self::Svg => Ok(svg.into()),
            #[cfg(feature = "images")]
            Self::Pdf => rendering::pdf(svg),
            #[cfg(feature = "images")]
            Self::Png => rendering::png(svg, dots_in_a_pixel as f32),
            #[cfg(not(feature = "images"))]
            Self::Pdf | Self::Png => Err("this build lacks the feature `images`".into()),
        };
        made.map_err(|cause: String| {
            Error::input(format!("cannot make the {} file: {cause}; ask for SVG", self.ending()))
        })
    }
}

impl FromStr for ImageFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let named =
            [Self::Svg, Self::Pdf, Self::Png].into_iter().find(|format| format.ending().eq_ignore_ascii_case(name));
        named.ok_or_else(|| Error::input(format!("`{name}` is no format of a chart; use svg, pdf or png")))
    }
}

#[cfg(feature = "images")]
mod rendering {
    use resvg::tiny_skia::{Pixmap, Transform};
    use resvg::usvg::{Options, Tree};
    use svg2pdf::{ConversionOptions, PageOptions};

    const PIXELS_IN_AN_INCH: f32 = 96.0;
    /// The built-in font is about as wide as Helvetica, for which the charts are laid out.
    const FAMILY: &str = "DejaVu Sans";
    /// It has the Latin, Greek and Cyrillic letters, and the signs of mathematics.
    const BUILT_IN: [std::ops::RangeInclusive<char>; 2] = ['\0'..='\u{52f}', '\u{1e00}'..='\u{22ff}'];

    fn tree(svg: &str) -> Result<Tree, String> {
        let mut options = Options::default();
        let fonts = options.fontdb_mut();
        fonts.load_font_data(dejavu::sans_condensed::regular().into());
        fonts.load_font_data(dejavu::sans_condensed::bold().into());
        fonts.set_sans_serif_family(FAMILY);
        // Otherwise the chart looks the same on every machine.
        if !svg.chars().all(|letter| BUILT_IN.iter().any(|letters| letters.contains(&letter))) {
            fonts.load_system_fonts();
        }
        let tree = Tree::from_str(svg, &options).map_err(|cause| cause.to_string())?;
        match missing_letter(tree.root()) {
            Some(letter) => Err(format!("no font on this machine has the letter `{letter}`")),
            None => Ok(tree),
        }
    }

    fn missing_letter(group: &resvg::usvg::Group) -> Option<String> {
        group.children().iter().find_map(|node| match node {
            resvg::usvg::Node::Group(inner) => missing_letter(inner),
            resvg::usvg::Node::Text(text) => {
                let mut glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                glyphs.find(|glyph| glyph.id.0 == 0).map(|glyph| glyph.text.clone())
            }
            _ => None,
        })
    }

    pub fn pdf(svg: &str) -> Result<Vec<u8>, String> {
        let page = PageOptions { dpi: PIXELS_IN_AN_INCH };
        svg2pdf::to_pdf(&tree(svg)?, ConversionOptions::default(), page).map_err(|cause| cause.to_string())
    }

    pub fn png(svg: &str, scale: f32) -> Result<Vec<u8>, String> {
        let tree = tree(svg)?;
        let [width, height] = [tree.size().width(), tree.size().height()].map(|side| (scale * side).round() as u32);
        let mut pixels = Pixmap::new(width, height).ok_or("it is too large")?;
        resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixels.as_mut());
        pixels.encode_png().map_err(|cause| cause.to_string())
    }
}
