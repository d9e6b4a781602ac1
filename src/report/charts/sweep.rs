//! The charts of a sweep. They are about the quantity of its first row.

use super::data_series::{DataSeries, all_points};
use super::frame::Labels;
use super::heat_map::{HeatMap, Tile};
use super::line_chart::Scale;
use super::methods::{chart_over_time, point_at, series_by_method};
use super::panel::{Content, Panel, Rank, line_chart};
use crate::report::grouping::{Labelled, distinct};
use crate::report::quantity::{Quantity, all_rows, approximations};
use crate::table::{Parameters, Row};
use crate::units::TimeFrame;

/// A slice is the points at which the parameters that a chart has no axis for are the same.
const MOST_SLICES: usize = 12;
const MOST_SLICES_ALONG_A_PARAMETER: usize = 6;

const MAIN_PANELS: usize = 4;

/// One quantity at all points of a sweep.
struct SweptQuantity<'a> {
    name: String,
    first_point: &'a Parameters,
    /// At each point and time.
    values: Vec<Quantity<'a>>,
}

pub(super) fn panels(rows: &[Row], frame: TimeFrame) -> Vec<Panel> {
    let mut panels = in_order(rows, frame);
    for panel in panels.iter_mut().skip(MAIN_PANELS) {
        panel.rank = Rank::Minor;
    }
    panels
}

fn in_order(rows: &[Row], frame: TimeFrame) -> Vec<Panel> {
    let Some(swept) = SweptQuantity::of_first(rows) else { return Vec::new() };
    let varied = swept.varied_parameters();
    if swept.has_several_times() {
        return swept.over_time(&varied, frame);
    }

    let mut panels = Vec::new();
    if let [others @ .., y, x] = &varied[..] {
        panels.extend(swept.heat_maps(x, y, others, &approximations(rows)));
    }
    // Lines would need too many charts for three parameters or more.
    if varied.len() <= 2 {
        panels.extend(swept.along_a_parameter(varied, frame));
    }
    panels
}

impl<'a> SweptQuantity<'a> {
    fn of_first(rows: &'a [Row]) -> Option<Self> {
        let first = rows.first()?;
        let name = first.label_without_time();
        let values = Quantity::group(rows.iter().filter(|row| row.label_without_time() == name));
        Some(Self { name, first_point: first.parameters.as_ref()?, values })
    }

    fn settings_of(&self, parameter: &str) -> Vec<String> {
        distinct(self.values.iter().map(|value| setting(value.first(), parameter)))
    }

    fn varied_parameters(&self) -> Vec<&'a str> {
        self.first_point.names().filter(|parameter| self.settings_of(parameter).len() > 1).collect()
    }

    fn has_several_times(&self) -> bool {
        distinct(self.values.iter().map(|value| value.first().t.map(f64::to_bits))).len() > 1
    }

    /// The values by the settings of the `fixed` parameters, with a title such as "mean W, servers = 2".
    fn slices(&self, fixed: &[&str]) -> Vec<Labelled<Quantity<'a>>> {
        let title = |value: &Quantity| {
            let mut title = self.name.clone();
            for parameter in fixed {
                title += &format!(", {parameter} = {}", setting(value.first(), parameter));
            }
            title
        };
        let mut slices = Labelled::group(self.values.iter().cloned(), title);
        slices.truncate(MOST_SLICES);
        slices
    }

    fn over_time(&self, varied: &[&str], frame: TimeFrame) -> Vec<Panel> {
        let slices = self.slices(varied);
        slices
            .iter()
            .filter_map(|slice| chart_over_time(&slice.label, &self.name, all_rows(&slice.items), frame))
            .collect()
    }

    /// Each method's efficiency over the parameters `x` and `y`.
    fn heat_maps(&self, x: &str, y: &str, others: &[&str], methods: &[&str]) -> Vec<Panel> {
        let x_values = self.settings_of(x);
        let y_values = self.settings_of(y);
        let tile = |value: &Quantity, method: &str| {
            let row = value.by_method(method)?;
            Some(Tile {
                x_index: place_among(&x_values, &setting(row, x))?,
                y_index: place_among(&y_values, &setting(row, y))?,
                efficiency: value.ratio_to_reference(row)?,
            })
        };

        let mut panels = Vec::new();
        for slice in self.slices(others) {
            for method in methods {
                let tiles: Vec<Tile> = slice.items.iter().filter_map(|value| tile(value, method)).collect();
                if !tiles.is_empty() {
                    let map = HeatMap {
                        method: (*method).into(),
                        x_values: x_values.clone(),
                        y_values: y_values.clone(),
                        tiles,
                    };
                    let labels = Labels { title: &format!("{method}: {}", slice.label), x, y };
                    panels.push(Panel::new(labels, Content::HeatMap(map)));
                }
            }
        }
        panels
    }

    /// The values and the efficiencies, against the numeric parameter that has the most settings.
    fn along_a_parameter(&self, mut varied: Vec<&str>, frame: TimeFrame) -> Vec<Panel> {
        let numeric = varied.iter().copied().filter(|parameter| self.first_point.number(parameter).is_some());
        let Some(x) = numeric.max_by_key(|parameter| self.settings_of(parameter).len()) else { return Vec::new() };
        varied.retain(|parameter| *parameter != x);
        let point_of = |row: &Row| Some(point_at(row.parameter(x)?, row));

        let mut panels = Vec::new();
        for slice in self.slices(&varied).iter().take(MOST_SLICES_ALONG_A_PARAMETER) {
            let values = series_by_method(all_rows(&slice.items), point_of);
            let y = &slice.items[0].first().label_in(frame);
            panels.extend(line_chart(Labels { title: &slice.label, x, y }, Scale::Linear, values));

            let efficiencies = series_by_method(&as_percentages(&slice.items), point_of);
            let title = format!("efficiency for {}", slice.label);
            let labels = Labels { title: &title, x, y: "per cent of the true value" };
            panels.extend(line_chart(labels, scale_for(&efficiencies), efficiencies));
        }
        panels
    }
}

/// A parameter's value at the row's point, as text.
fn setting(row: &Row, parameter: &str) -> String {
    row.parameters.as_ref().and_then(|point| point.shown(parameter)).unwrap_or_default()
}

fn place_among(settings: &[String], wanted: &str) -> Option<usize> {
    settings.iter().position(|setting| setting == wanted)
}

/// The rows of the approximations, with values in per cent of the reference.
fn as_percentages(values: &[Quantity]) -> Vec<Row> {
    let methods = approximations(all_rows(values));
    let mut rows = Vec::new();
    for value in values {
        for &row in value.rows.iter().filter(|row| methods.contains(&row.method.as_str())) {
            if let Some(ratio) = value.ratio_to_reference(row) {
                rows.push(Row { value: 100.0 * ratio, ..row.clone() });
            }
        }
    }
    rows
}

/// Logarithmic if the values are positive and span more than a decade.
fn scale_for(all_series: &[DataSeries]) -> Scale {
    let values = || all_points(all_series).map(|point| point.y);
    let least = values().fold(f64::INFINITY, f64::min);
    let greatest = values().fold(0.0, f64::max);
    if least > 0.0 && greatest > 10.0 * least { Scale::Logarithmic } else { Scale::Linear }
}
