//! Which charts a result has, and how they are drawn.

mod axis;
mod chart;
mod choice;
mod data_series;
mod exhibit;
mod figure;
mod frame;
mod heat_map;
mod image;
mod line_chart;
mod methods;
mod network;
mod overlay;
mod panel;
mod single;
mod staffing;
mod svg;
mod sweep;

pub use chart::Chart;
pub(crate) use chart::Size;
pub(crate) use choice::{one_of, several_of};
pub(super) use exhibit::figure_of_exhibit;
pub(crate) use figure::Figure;
use figure::MOST_FIGURES;
pub use image::ImageFormat;
use panel::Panel;

use super::view::View;
use crate::table::{Arrangement, Overlay, Results};

/// That of a network.
pub(super) fn drawing(results: &Results, view: &View) -> Option<Figure> {
    results.network.as_ref().filter(|_| !view.is_narrowed()).map(network::figure)
}

/// The drawing of a result, and all its charts.
pub(crate) fn figures(results: &Results, view: &View) -> Vec<Figure> {
    drawing(results, view).into_iter().chain(charts(results, view)).collect()
}

/// Each has a name of its own. Those of a sweep are about the rows that it holds.
pub(super) fn charts(results: &Results, view: &View) -> Vec<Figure> {
    let panels = match results.arrangement() {
        Arrangement::Single => match &results.staffing {
            Some(plan) if !view.is_narrowed() => staffing::panels(plan, results.frame()),
            _ => single::panels(results, view),
        },
        Arrangement::Sweep => sweep::panels(&results.rows, results.frame()),
        Arrangement::Exhibits => {
            return results.exhibits.iter().filter_map(|exhibit| figure_of_exhibit(results, exhibit)).collect();
        }
    };
    named_apart(panels)
}

pub(super) fn of_overlays(overlays: &[Overlay]) -> Vec<Figure> {
    named_apart(overlays.iter().filter_map(overlay::panel).collect())
}

fn named_apart(panels: Vec<Panel>) -> Vec<Figure> {
    let mut figures: Vec<Figure> = Vec::new();
    for panel in panels.into_iter().take(MOST_FIGURES) {
        let mut figure = Figure::of(panel);
        // Some file systems do not tell the cases apart.
        if figures.iter().any(|earlier| earlier.name.eq_ignore_ascii_case(&figure.name)) {
            figure.name += &format!("-{}", figures.len());
        }
        figures.push(figure);
    }
    figures
}
