//! Data as dots, beside the line that was fitted to them.

use super::data_series::{DataPoint, DataSeries, SOLID_BLACK, Style};
use super::frame::Labels;
use super::line_chart::Scale;
use super::panel::{Panel, line_chart};
use crate::table::Overlay;

const COLOUR_OF_FIT: usize = 1;

pub(super) fn panel(overlay: &Overlay) -> Option<Panel> {
    let points = |pairs: &[(f64, f64)]| pairs.iter().map(|&(x, y)| DataPoint::new(x, y)).collect();
    let all_series = vec![
        DataSeries {
            label: "data".into(),
            colour: SOLID_BLACK,
            style: Style::Scattered,
            points: points(&overlay.data),
        },
        DataSeries { colour: COLOUR_OF_FIT, ..DataSeries::line("fitted", SOLID_BLACK, points(&overlay.fitted)) },
    ];
    let scale = if overlay.is_logarithmic { Scale::Logarithmic } else { Scale::Linear };
    line_chart(Labels { title: &overlay.title, x: &overlay.x, y: &overlay.y }, scale, all_series)
}
