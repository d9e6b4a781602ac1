//! Which charts a result has.

use super::cells::{accuracy, approximations, by_quantity, distinct};
use super::chart::{Chart, GAP, Series, Style};
use super::svg::{Figure, Panel};
use super::{View, heat_map};
use crate::table::{At, Curve, Exhibit, Kind, Metric, Results, Row, Stat};

const MOST_FIGURES: usize = 48;

type Point = (f64, f64);
/// A point with the half-width of its y.
type Banded = (f64, f64, f64);

/// A method keeps its colour and dashes from chart to chart.
fn series(method: &str, kind: Kind, points: Vec<(f64, f64, f64)>) -> Series {
    const PLACES: [&[&str]; 6] = [
        &["dl"],
        &["ht", "psa"],
        &["ht-full-rate", "fluid", "distributional", "joint-from-s"],
        &["kingman", "dl-exact-root", "inverse"],
        &["kraemer-langenbach-belz"],
        &["allen-cunneen"],
    ];
    let place = PLACES
        .iter()
        .position(|names| names.contains(&method))
        .map_or(if kind == Kind::Exact { 0 } else { 6 }, |place| place + 1);
    match kind {
        Kind::Estimate => Series { label: "simulated".into(), colour: 0, style: Style::Simulated, points },
        Kind::Exact if place == 0 => Series { label: "exact".into(), colour: 0, style: Style::Line(0), points },
        _ => Series { label: method.into(), colour: place, style: Style::Line(place), points },
    }
}

/// One series for each method, the exact solvers as one. `point` gives a row's x and y.
fn by_method<'a>(rows: impl IntoIterator<Item = &'a Row>, point: impl Fn(&Row) -> Option<(f64, f64)>) -> Vec<Series> {
    let mut all: Vec<Series> = Vec::new();
    for row in rows.into_iter().filter(|row| !matches!(row.kind, Kind::Law | Kind::Printed)) {
        let own = series(
            &row.method,
            row.kind,
            point(row).map(|(x, y)| (x, y, row.half_width.unwrap_or(0.0))).into_iter().collect(),
        );
        match all.iter_mut().find(|known| known.label == own.label) {
            Some(known) => known.points.extend(own.points),
            None => all.push(own),
        }
    }
    let places: Vec<f64> = all.iter().flat_map(|series| &series.points).map(|point| point.0).collect();
    for series in &mut all {
        // A line must not bridge a stretch where its method gives nothing.
        if matches!(series.style, Style::Line(_)) && !series.points.is_empty() {
            series.points.extend(places.iter().map(|&x| (x, GAP, 0.0)));
        }
        series.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        series.points.dedup_by(|later, earlier| later.0 == earlier.0 && later.1.is_nan());
    }
    all
}

fn chart(title: &str, labels: (&str, &str), logarithmic: bool, series: Vec<Series>) -> Option<Panel> {
    series.iter().any(|series| series.points.len() > 1).then(|| Chart { title, labels, logarithmic, series }.panel())
}

/// Every chart of a result, each with a name of its own. Those of a sweep are about the rows that it holds.
pub(crate) fn figures(results: &Results, view: &View) -> Vec<Figure> {
    let panels = match results.command.as_str() {
        "reproduce" => return results.exhibits.iter().filter_map(|exhibit| of_exhibit(results, exhibit)).collect(),
        "sweep" => of_sweep(&results.rows),
        _ => [over_time(results, view), of_curves(&results.curves), of_rows(results)].concat(),
    };
    let mut figures: Vec<Figure> = panels.into_iter().take(MOST_FIGURES).map(Figure::of).collect();
    for index in 0..figures.len() {
        if figures[..index].iter().any(|earlier| earlier.name.eq_ignore_ascii_case(&figures[index].name)) {
            figures[index].name += &format!("-{index}");
        }
    }
    figures
}

fn timeless(row: &Row) -> String {
    Row { t: None, ..row.clone() }.label()
}

fn over_time(results: &Results, view: &View) -> Vec<Panel> {
    let few = distinct(results.rows.iter().map(|row| &row.class)).len() <= 5;
    let usual = |row: &Row| {
        row.stat == Stat::Mean
            && row.metric != Metric::LDeparture
            && (row.class == Row::ALL || (few && [Metric::L, Metric::W].contains(&row.metric)))
    };
    let chosen = results
        .rows
        .iter()
        .filter(|row| row.t.is_some() && if view.is_narrowed() { view.admits(row) } else { usual(row) });
    let named: Vec<(String, &Row)> = chosen.map(|row| (timeless(row), row)).collect();
    let rate = |(index, (class, points)): (usize, (&String, &Vec<Point>))| Series {
        label: format!("class {class}"),
        colour: index,
        style: Style::Line(index),
        points: points.iter().map(|&(t, rate)| (t, rate, 0.0)).collect(),
    };
    let mean = |name: &String| {
        let series = by_method(named.iter().filter(|named| named.0 == *name).map(|named| named.1), |row| {
            Some((row.t?, row.value))
        });
        chart(&format!("{name} over time"), ("t", name), false, within_reach(series))
    };
    let rates = chart("arrival rate", ("t", "λ(t)"), false, results.rates.iter().enumerate().map(rate).collect());
    rates
        .into_iter()
        .chain(distinct(named.iter().map(|named| &named.0)).into_iter().take(MOST_FIGURES).filter_map(mean))
        .collect()
}

/// Without the points of approximations that are so far off that they would flatten the truth.
fn within_reach(mut series: Vec<Series>) -> Vec<Series> {
    let truth = series
        .iter()
        .filter(|series| series.colour == 0)
        .flat_map(|series| &series.points)
        .map(|point| point.1)
        .fold(0.0, f64::max);
    let points = series.iter_mut().flat_map(|series| &mut series.points);
    points.filter(|point| truth > 0.0 && point.1.abs() > 3.0 * truth).for_each(|point| point.1 = GAP);
    series
}

fn of_curves(curves: &[Curve]) -> Vec<Panel> {
    let mut panels = Vec::new();
    for name in distinct(curves.iter().map(Curve::label)) {
        let own: Vec<&Curve> = curves.iter().filter(|curve| curve.label() == name).collect();
        let drawn = |points: &dyn Fn(&[Point]) -> Vec<Banded>| {
            own.iter().map(|curve| series(&curve.method, curve.kind, points(&curve.cdf))).collect()
        };
        let metric = own[0].metric;
        if metric.is_count() {
            let steps = |cdf: &[(f64, f64)]| {
                let first = cdf.first().filter(|first| first.0 == 0.0).map(|first| (0.0, first.1, 0.0));
                first
                    .into_iter()
                    .chain(cdf.windows(2).map(|pair| {
                        ((pair[0].0 + pair[1].0 + 1.0) / 2.0, (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0), 0.0)
                    }))
                    .collect()
            };
            panels.extend(chart(&format!("pmf of {name}"), ("n", &format!("P({metric} = n)")), false, drawn(&steps)));
        } else {
            panels.extend(chart(
                &format!("cdf of {name}"),
                ("x", &format!("P({metric} ≤ x)")),
                false,
                drawn(&|cdf| cdf.iter().map(|&(x, p)| (x, p, 0.0)).collect()),
            ));
        }
        let tail =
            |cdf: &[(f64, f64)]| cdf.iter().map(|&(x, p)| (x, 1.0 - p, 0.0)).filter(|point| point.1 > 1e-5).collect();
        let x = if metric.is_count() { "n" } else { "x" };
        panels.extend(chart(&format!("tail of {name}"), (x, &format!("P({metric} > {x})")), true, drawn(&tail)));
    }
    panels
}

/// Where no whole distributions were kept: the pmf and cdf rows that were asked for.
fn of_rows(results: &Results) -> Vec<Panel> {
    let last = results.rows.iter().filter_map(|row| row.t).reduce(f64::max);
    let asked = |row: &&Row| {
        results.curves.is_empty()
            && matches!(row.stat, Stat::Pmf | Stat::Cdf)
            && row.metric <= Metric::Q
            && row.t == last
            && row.station.is_none()
    };
    let rows: Vec<&Row> = results.rows.iter().filter(asked).collect();
    let panel = |rows: &[&Row]| {
        let name = Row { at: Some(At::Counts("x".into())), ..rows[0].clone() };
        chart(
            &name.label(),
            ("x", &name.quantity()),
            false,
            by_method(rows.iter().copied(), |row| Some((row.at.as_ref()?.number()?, row.value))),
        )
    };
    rows.chunk_by(|a, b| (a.metric, &a.class) == (b.metric, &b.class)).take(MOST_FIGURES).filter_map(panel).collect()
}

fn of_sweep(rows: &[Row]) -> Vec<Panel> {
    let Some((first, point)) = rows.first().and_then(|first| Some((first, first.parameters.as_ref()?))) else {
        return Vec::new();
    };
    let quantity = timeless(first);
    let lines = by_quantity(rows.iter().filter(|row| timeless(row) == quantity));
    let text = |row: &Row, name: &str| row.parameters.as_ref().and_then(|point| point.text(name)).unwrap_or_default();
    let values = |name: &str| distinct(lines.iter().map(|rows| text(rows[0], name)));
    let mut varied: Vec<&str> = point.names().filter(|name| values(name).len() > 1).collect();
    let setting = |row: &Row, names: &[&str]| {
        names.iter().map(|name| format!(", {name} = {}", text(row, name))).collect::<String>()
    };
    let sliced = |names: &[&str]| {
        let settings: Vec<String> = lines.iter().map(|rows| setting(rows[0], names)).collect();
        let slice = |wanted: &String| {
            (
                wanted.clone(),
                lines.iter().zip(&settings).filter(|line| line.1 == wanted).map(|line| line.0).collect::<Vec<_>>(),
            )
        };
        distinct(&settings).into_iter().take(12).map(slice).collect::<Vec<_>>()
    };
    let mut panels = Vec::new();
    if distinct(lines.iter().map(|rows| rows[0].t.map(f64::to_bits))).len() > 1 {
        let panel = |(setting, lines): (String, Vec<&Vec<&Row>>)| {
            chart(
                &format!("{quantity}{setting}"),
                ("t", &quantity),
                false,
                within_reach(by_method(lines.into_iter().flatten().copied(), |row| Some((row.t?, row.value)))),
            )
        };
        return sliced(&varied).into_iter().filter_map(panel).collect();
    }
    if let [others @ .., down, across] = &varied[..] {
        let (columns, levels) = (values(across), values(down));
        for (setting, lines) in sliced(others) {
            for method in approximations(rows) {
                let place =
                    |row: &Row, name: &str, among: &[String]| among.iter().position(|value| *value == text(row, name));
                let cell = |rows: &&Vec<&Row>| {
                    rows.iter().find(|row| row.method == method).and_then(|row| {
                        Some((place(row, across, &columns)?, place(row, down, &levels)?, accuracy(row, rows)?))
                    })
                };
                let cells: Vec<_> = lines.iter().filter_map(cell).collect();
                panels.extend((!cells.is_empty()).then(|| {
                    heat_map::panel(
                        &format!("{method}: {quantity}{setting}"),
                        (across, down),
                        (&columns, &levels),
                        &cells,
                    )
                }));
            }
        }
    }
    let Some(axis) =
        varied.iter().copied().filter(|name| point.number(name).is_some()).max_by_key(|name| values(name).len())
    else {
        return panels;
    };
    varied.retain(|name| *name != axis);
    for (setting, lines) in sliced(&varied).into_iter().take(if varied.len() > 1 { 0 } else { 6 }) {
        let (x, all) =
            (|row: &Row| row.parameters.as_ref()?.number(axis), || lines.iter().flat_map(|rows| rows.iter().copied()));
        let rated: Vec<Row> = lines
            .iter()
            .flat_map(|rows| {
                rows.iter().filter_map(|row| Some(Row { value: 100.0 * accuracy(row, rows)?, ..(*row).clone() }))
            })
            .collect();
        let methods = approximations(all());
        let efficiencies = by_method(rated.iter().filter(|row| methods.contains(&row.method.as_str())), |row| {
            Some((x(row)?, row.value))
        });
        panels.extend(chart(
            &format!("{quantity}{setting}"),
            (axis, &quantity),
            false,
            by_method(all(), |row| Some((x(row)?, row.value))),
        ));
        panels.extend(chart(
            &format!("efficiency for {quantity}{setting}"),
            (axis, "per cent of the true value"),
            spans_a_decade(&efficiencies),
            efficiencies,
        ));
    }
    panels
}

fn spans_a_decade(series: &[Series]) -> bool {
    let values = || series.iter().flat_map(|series| &series.points).map(|point| point.1);
    let least = values().fold(f64::INFINITY, f64::min);
    least > 0.0 && values().fold(0.0, f64::max) > 10.0 * least
}

pub(super) fn of_exhibit(results: &Results, exhibit: &Exhibit) -> Option<Figure> {
    let plot = exhibit.plot.as_ref()?;
    let rows: Vec<&Row> = results.rows.iter().filter(|row| row.table.as_ref() == Some(&exhibit.name)).collect();
    let case = |row: &Row| row.case.clone().unwrap_or_default();
    let panel_of = |row: &Row| {
        if plot.panels { case(row) } else { row.at.as_ref().map_or_else(|| exhibit.title.clone(), |_| row.quantity()) }
    };
    let point = |row: &Row| {
        let method = if row.kind == Kind::Approximation { &row.method } else { "exact" };
        let limit = plot.limits.iter().find(|limit| limit.0 == case(row) && limit.1 == method);
        // On a logarithmic scale a gap that the interval cannot tell from 0 says nothing.
        Some((row.t?, limit.map_or(row.value, |limit| limit.2 - row.value)))
            .filter(|point| !plot.logarithmic || point.1 > 2.0 * row.half_width.unwrap_or(0.0))
    };
    let panel = |title: String| {
        let own: Vec<&Row> = rows.iter().copied().filter(|row| panel_of(row) == title).collect();
        let of_case = |(index, name): (usize, String)| {
            let series = by_method(own.iter().copied().filter(|row| case(row) == name), point);
            let alone = !series.iter().any(|series| series.colour > 0);
            let recoloured = move |series: Series| {
                let style =
                    if alone && matches!(series.style, Style::Line(_)) { Style::Line(index) } else { series.style };
                if plot.panels {
                    series
                } else {
                    Series { label: format!("{name}, {}", series.label), colour: index, style, ..series }
                }
            };
            series.into_iter().map(recoloured)
        };
        let series = distinct(own.iter().map(|row| case(row))).into_iter().enumerate().flat_map(of_case).collect();
        chart(&title, ("t", &plot.y_label), plot.logarithmic, series)
    };
    let panels = distinct(rows.iter().map(|row| panel_of(row))).into_iter().filter_map(panel).collect();
    Some(Figure { name: exhibit.name.clone(), panels, caption: format!("{}. {}", exhibit.title, exhibit.caption) })
}
