//! The charts of a staffing plan over time: the load with the staff, and each target.

use super::data_series::{DataPoint, DataSeries};
use super::frame::Labels;
use super::line_chart::Scale;
use super::panel::{Panel, line_chart};
use crate::table::{PlannedShift, Staffing};
use crate::units::TimeFrame;

/// Of the colours and dashes, so that a line looks the same in all charts.
const PLAN: usize = 0;
const ERLANG_C: usize = 1;
const GIVEN: usize = 2;

pub(super) fn panels(staffing: &Staffing, frame: TimeFrame) -> Vec<Panel> {
    let Some(end) = staffing.end else { return Vec::new() };
    let staff = vec![
        DataSeries::line("the plan", PLAN, steps(staffing, |shift| Some(shift.servers))),
        DataSeries::line("by Erlang C", ERLANG_C, steps(staffing, |shift| shift.erlang_c)),
        DataSeries::line("offered load", GIVEN, points(&staffing.offered_loads)),
    ];
    let mut panels = Vec::from_iter(chart("load and staff", "servers", staff, frame));
    for target in &staffing.targets {
        let under_erlang_c = target.under_erlang_c.as_ref().map(|usual| points(&usual.course)).unwrap_or_default();
        let courses = vec![
            DataSeries::line("the plan", PLAN, points(&target.under_plan.course)),
            DataSeries::line("by Erlang C", ERLANG_C, under_erlang_c),
            DataSeries::line("target", GIVEN, points(&[(0.0, target.bound), (end, target.bound)])),
        ];
        let quantity = target.target.split(" <=").flat_map(|part| part.split(" >=")).next().unwrap_or_default();
        panels.extend(chart(&format!("{quantity} over time"), quantity, courses, frame));
    }
    panels
}

fn chart(title: &str, y: &str, mut all_series: Vec<DataSeries>, frame: TimeFrame) -> Option<Panel> {
    all_series.retain(|series| !series.points.is_empty());
    let (x, place) = frame.axis();
    for point in all_series.iter_mut().flat_map(|series| &mut series.points) {
        point.x = place(point.x);
    }
    line_chart(Labels { title, x: &x, y }, Scale::Linear, all_series)
}

fn points(pairs: &[(f64, f64)]) -> Vec<DataPoint> {
    pairs.iter().map(|&(x, y)| DataPoint::new(x, y)).collect()
}

fn steps(staffing: &Staffing, servers: fn(&PlannedShift) -> Option<usize>) -> Vec<DataPoint> {
    let step = |(shift, end): (&PlannedShift, f64)| {
        let height = servers(shift)? as f64;
        Some([DataPoint::new(shift.from, height), DataPoint::new(end, height)])
    };
    staffing.shifts.iter().zip(staffing.ends()).filter_map(step).flatten().collect()
}
