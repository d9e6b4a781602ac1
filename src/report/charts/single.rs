//! The charts of one system: its course over time, and its distributions.

use super::data_series::{DataPoint, DataSeries};
use super::figure::MOST_FIGURES;
use super::frame::Labels;
use super::line_chart::Scale;
use super::methods::{chart_over_time, draw_model_as_line, point_at, series_by_method, series_of};
use super::panel::{Panel, Rank, line_chart};
use crate::report::grouping::{Labelled, distinct};
use crate::report::view::View;
use crate::table::{At, Curve, Metric, Results, Row, Stat};
use crate::units::TimeFrame;

/// With more classes than this, only their total is drawn.
const MOST_CLASSES: usize = 4;
/// The foot of a chart of tail probabilities.
const LEAST_TAIL: f64 = 1e-5;

pub(super) fn panels(results: &Results, view: &View) -> Vec<Panel> {
    let mut panels = Vec::new();
    panels.extend(arrival_rates(results).map(|panel| panel.ranked(Rank::Context)));
    let courses = over_time(&results.rows, view, results.frame());
    let has_courses = !courses.is_empty();
    panels.extend(courses);
    if results.curves.is_empty() {
        let rank = if has_courses { Rank::Minor } else { Rank::Main };
        panels.extend(distributions_from_rows(&results.rows, view).into_iter().map(|panel| panel.ranked(rank)));
    }
    let curves =
        results.curves.iter().filter(|curve| view.admits_subject(curve.metric, &curve.class, curve.station.as_deref()));
    for Labelled { label, items } in Labelled::group(curves, |curve| curve.label()) {
        let ranks = ranks_of_distribution(items[0], view, has_courses);
        let both = whole_distribution(&label, &items, results.frame()).into_iter().zip(ranks);
        panels.extend(both.filter_map(|(panel, rank)| Some(panel?.ranked(rank))));
    }
    panels
}

/// Of its cdf or pmf, and of its tail.
fn ranks_of_distribution(curve: &Curve, view: &View, has_courses: bool) -> [Rank; 2] {
    let is_about_the_whole =
        (view.class.is_some() || curve.class == Row::ALL) && (view.station.is_some() || curve.station.is_none());
    let are_main = match (view.stat, curve.metric) {
        _ if !is_about_the_whole => [false, false],
        (Some(Stat::Tail), _) => [false, true],
        (Some(Stat::Cdf | Stat::Pmf), _) => [true, false],
        _ if has_courses => [false, false],
        (_, Metric::W) => [true, true],
        _ if view.metric.is_some() => [true, true],
        (_, Metric::S) => [false, true],
        (_, Metric::L) => [true, false],
        _ => [false, false],
    };
    are_main.map(|is_main| if is_main { Rank::Main } else { Rank::Minor })
}

fn arrival_rates(results: &Results) -> Option<Panel> {
    let (x, place) = results.frame().axis();
    let mut all_series = Vec::new();
    for (index, (class, rates)) in results.rates.iter().enumerate() {
        let points = rates.iter().map(|&(time, rate)| DataPoint::new(place(time), rate)).collect();
        all_series.push(DataSeries::line(&format!("class {class}"), index, points));
    }
    line_chart(Labels { title: "arrival rate", x: &x, y: "λ(t)" }, Scale::Linear, all_series)
}

fn over_time(rows: &[Row], view: &View, frame: TimeFrame) -> Vec<Panel> {
    let classes_and_all = distinct(rows.iter().map(|row| &row.class));
    let has_few_classes = classes_and_all.len() <= MOST_CLASSES + 1;
    let is_usual = |row: &Row| {
        let is_drawn_by_class = has_few_classes && matches!(row.metric, Metric::L | Metric::W);
        row.is_summary() && row.metric != Metric::LDeparture && (row.class == Row::ALL || is_drawn_by_class)
    };
    let is_chosen = |row: &Row| if view.is_narrowed() { view.admits(row) } else { is_usual(row) };

    let chosen = rows.iter().filter(|row| row.t.is_some() && is_chosen(row));
    let mut panels = Vec::new();
    for Labelled { label, items } in
        Labelled::group(chosen, |row| row.label_without_time()).into_iter().take(MOST_FIGURES)
    {
        let quantity = items[0].unit_in(frame).map_or(label.clone(), |unit| format!("{label} ({unit})"));
        let first = items[0];
        let is_for_planners = first.metric.judges_service() && first.metric.follows_a_customer();
        let is_main = view.is_narrowed()
            || (first.is_overall() && (is_for_planners || matches!(first.metric, Metric::L | Metric::W)));
        let panel = chart_over_time(&format!("{label} over time"), &quantity, items, frame);
        panels.extend(panel.map(|panel| panel.ranked(if is_main { Rank::Main } else { Rank::Minor })));
    }
    panels
}

/// The pmf of a count or the cdf of a time, and then its tail. `curves` has one curve for each method.
fn whole_distribution(name: &str, curves: &[&Curve], frame: TimeFrame) -> [Option<Panel>; 2] {
    let chart = |title: &str, x: &str, y: &str, scale: Scale, points_of: fn(&Curve) -> Vec<DataPoint>| {
        let mut all_series: Vec<DataSeries> = Vec::new();
        for series in curves.iter().map(|curve| series_of(&curve.method, curve.kind, points_of(curve))) {
            // Several exact solvers give one line.
            if all_series.iter().all(|known| known.label != series.label) {
                all_series.push(series);
            }
        }
        draw_model_as_line(&mut all_series);
        let x =
            frame.unit.filter(|_| curves[0].metric.is_time()).map_or(x.into(), |unit| format!("{x} ({})", unit.name));
        line_chart(Labels { title: &format!("{title} of {name}"), x: &x, y }, scale, all_series)
    };
    let metric = curves[0].metric;
    let x = if metric.is_count() { "n" } else { "x" };

    let body = if metric.is_count() {
        chart("pmf", x, &format!("P({metric} = n)"), Scale::Linear, pmf_points)
    } else {
        chart("cdf", x, &format!("P({metric} ≤ x)"), Scale::Linear, cdf_points)
    };
    let tail = chart("tail", x, &format!("P({metric} > {x})"), Scale::Logarithmic, tail_points);
    [body, tail]
}

fn cdf_points(curve: &Curve) -> Vec<DataPoint> {
    curve.cdf.iter().map(|&(x, probability)| DataPoint::new(x, probability)).collect()
}

/// Where the cdf skips counts, their mean probability is drawn at their middle.
fn pmf_points(curve: &Curve) -> Vec<DataPoint> {
    let cdf = cdf_points(curve);
    let mut pmf = Vec::new();
    if let Some(first) = cdf.first().filter(|first| first.x == 0.0) {
        pmf.push(DataPoint::new(0.0, first.y));
    }
    for (below, above) in cdf.iter().zip(cdf.iter().skip(1)) {
        let middle = (below.x + above.x + 1.0) / 2.0;
        pmf.push(DataPoint::new(middle, (above.y - below.y) / (above.x - below.x)));
    }
    pmf
}

fn tail_points(curve: &Curve) -> Vec<DataPoint> {
    let tail = curve.cdf.iter().map(|&(x, probability)| DataPoint::new(x, 1.0 - probability));
    tail.filter(|point| point.y > LEAST_TAIL).collect()
}

/// Where no whole distributions were kept: the pmf, cdf and tail rows that were asked for, at the last time.
fn distributions_from_rows(rows: &[Row], view: &View) -> Vec<Panel> {
    let last_time = rows.iter().filter_map(|row| row.t).reduce(f64::max);
    let is_drawn = |row: &&Row| {
        let is_usual = row.metric.is_main() && row.station.is_none();
        let is_chosen = if view.is_narrowed() { view.admits(row) } else { is_usual };
        matches!(row.stat, Stat::Pmf | Stat::Cdf | Stat::Tail) && row.t == last_time && is_chosen
    };
    let drawn: Vec<&Row> = rows.iter().filter(is_drawn).collect();

    let mut panels = Vec::new();
    let are_alike =
        |a: &&Row, b: &&Row| (a.metric, a.stat, &a.class, &a.station) == (b.metric, b.stat, &b.class, &b.station);
    for distribution in drawn.chunk_by(are_alike).take(MOST_FIGURES) {
        // A row whose argument is the letter x gives the names, such as "P(W ≤ x)".
        let at_x = Row { at: Some(At::Counts("x".into())), ..distribution[0].clone() };
        let labels = Labels { title: &at_x.label(), x: "x", y: &at_x.quantity() };
        let all_series = series_by_method(distribution.iter().copied(), |row| Some(point_at(row.argument()?, row)));
        let scale = if at_x.stat == Stat::Tail { Scale::Logarithmic } else { Scale::Linear };
        panels.extend(line_chart(labels, scale, all_series));
    }
    panels
}
