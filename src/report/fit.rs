//! What a fit shows: its charts, and a web page.

use super::charts::{self, Figure};
use super::document;
use super::formats::html;
use crate::table::Overlay;

pub(crate) fn figures_of_fit(overlays: &[Overlay]) -> Vec<Figure> {
    charts::of_overlays(overlays)
}

pub(crate) fn page_of_fit(
    title: &str,
    diagnostics: &[String],
    warnings: &[String],
    overlays: &[Overlay],
    toml: &str,
) -> String {
    html::text(&document::of_fit(title, diagnostics, warnings, figures_of_fit(overlays), toml))
}
