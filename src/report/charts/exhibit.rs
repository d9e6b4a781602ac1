//! A paper's figure: its cases against time.

use super::data_series::{DataPoint, DataSeries, SOLID_BLACK, Style};
use super::figure::Figure;
use super::frame::Labels;
use super::line_chart::Scale;
use super::methods::{point_at, series_by_method};
use super::panel::{Panel, line_chart};
use crate::report::grouping::Labelled;
use crate::table::{Exhibit, Kind, Plot, Results, Row, SteadyLimit};

/// On a logarithmic scale, a value that its interval cannot tell from 0 says nothing. It must be this many
/// half-widths above 0.
const CLEAR_OF_ZERO: f64 = 2.0;

/// `None` for a table.
pub(crate) fn figure_of_exhibit(results: &Results, exhibit: &Exhibit) -> Option<Figure> {
    let plot = exhibit.plot.as_ref()?;
    let panel_title = |row: &&Row| {
        if plot.panels {
            case_of(row).to_owned()
        } else if row.at.is_some() {
            row.quantity()
        } else {
            exhibit.title.clone()
        }
    };

    let by_panel = Labelled::group(results.rows_of(exhibit), panel_title);
    Some(Figure {
        name: exhibit.name.clone(),
        panels: by_panel.into_iter().filter_map(|rows| panel(&rows.label, rows.items, plot)).collect(),
        caption: format!("{}. {}", exhibit.title, exhibit.caption),
        size: None,
    })
}

fn case_of(row: &Row) -> &str {
    row.case.as_deref().unwrap_or("")
}

fn panel(title: &str, rows: Vec<&Row>, plot: &Plot) -> Option<Panel> {
    let mut all_series = Vec::new();
    for (index, case) in Labelled::group(rows, |row| case_of(row).to_owned()).into_iter().enumerate() {
        let mut of_case = series_by_method(case.items, |row| point(row, plot));
        if !plot.panels {
            mark_as_case(&mut of_case, &case.label, index);
        }
        all_series.extend(of_case);
    }

    let scale = if plot.logarithmic { Scale::Logarithmic } else { Scale::Linear };
    line_chart(Labels { title, x: "t", y: &plot.y_label }, scale, all_series)
}

fn point(row: &Row, plot: &Plot) -> Option<DataPoint> {
    let mut point = point_at(row.t?, row);
    let method = if row.kind == Kind::Approximation { &row.method } else { SteadyLimit::EXACT };
    if let Some(limit) = plot.limits.iter().find(|limit| limit.case == case_of(row) && limit.method == method) {
        point.y = limit.value - row.value;
    }
    (!plot.logarithmic || point.y > CLEAR_OF_ZERO * point.half_width).then_some(point)
}

/// Where cases share a chart, the colour tells the case. So do the dashes, unless they must tell methods apart.
fn mark_as_case(all_series: &mut [DataSeries], case: &str, index: usize) {
    let has_only_the_truth = all_series.iter().all(|series| series.colour == SOLID_BLACK);
    for series in all_series {
        series.label = format!("{case}, {}", series.label);
        series.colour = index;
        if has_only_the_truth && series.is_line() {
            series.style = Style::Line { dashes: index };
        }
    }
}
