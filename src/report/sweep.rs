//! A sweep's accuracy table, and each method's errors over all its points.

use super::cells::{accuracy, approximations, by_quantity, distinct, of_kind, percent, value};
use super::document::{Block, Table};
use super::pivot;
use crate::table::{Kind, Parameters, Results, Row};
use crate::words::count;

fn values(point: &Parameters) -> impl Iterator<Item = String> {
    point.names().filter_map(|name| point.text(name))
}

/// `results` holds only the rows in focus.
pub(super) fn blocks(results: &Results, figures: Option<Block>) -> Vec<Block> {
    let lines = by_quantity(&results.rows);
    let Some(point) = results.rows.first().and_then(|row| row.parameters.as_ref()) else {
        return vec![Block::Lines(vec![
            "No row matches; choose others with `--metric`, `--stat` and `--class`.".into(),
        ])];
    };
    let names = distinct(lines.iter().map(|rows| Row { t: None, ..rows[0].clone() }.label()));
    let labels: Vec<&str> = point.names().chain(["quantity", "t"]).collect();
    let mut table = pivot::table(&lines, &labels, |row| {
        let quantity = if names.len() > 1 { Row { t: None, ..row.clone() }.label() } else { String::new() };
        row.parameters
            .iter()
            .flat_map(values)
            .chain([quantity, row.t.map(|time| time.to_string()).unwrap_or_default()])
            .collect()
    });
    // A point without rows keeps its place among the others.
    let firsts: Vec<usize> = (0..lines.len())
        .filter(|&line| line == 0 || lines[line][0].parameters != lines[line - 1][0].parameters)
        .collect();
    for (earlier, refusal) in results.refused.iter().enumerate().rev() {
        let mut cells: Vec<String> = values(&refusal.parameters).collect();
        cells.resize(table.header.len(), String::new());
        let word = if refusal.reason.contains("unstable") { "unstable" } else { "refused" };
        cells[labels.len() + usize::from(of_kind(&lines[0], Kind::Estimate).is_none())] =
            word.to_owned() + &table.mark(Some(&refusal.reason));
        table.rows.insert(firsts.get(refusal.index.saturating_sub(earlier)).copied().unwrap_or(lines.len()), cells);
    }
    let heading = Block::Heading(if names.len() == 1 { names[0].clone() } else { "All points".into() });
    let overview = errors(&lines).into_iter().chain(if names.len() == 1 { extremes(&lines) } else { Vec::new() });
    let (errors, points) = (overview, [heading].into_iter().chain(table.into_blocks()));
    match figures {
        Some(figures) => errors.chain([figures]).chain(points).collect(),
        None => points.chain(errors).collect(),
    }
}

/// Over time: each point's lowest and highest value, which tell whether a target is met at every time.
fn extremes(lines: &[Vec<&Row>]) -> Vec<Block> {
    let timed = lines.iter().filter(|rows| rows[0].t.is_some());
    let truths: Vec<&Row> =
        timed.filter_map(|rows| of_kind(rows, Kind::Exact).or(of_kind(rows, Kind::Estimate))).collect();
    let mut table = Table::default();
    let names = truths.first().and_then(|row| row.parameters.as_ref()).into_iter().flat_map(Parameters::names);
    names.chain(["lowest", "at t", "highest", "at t"]).for_each(|name| table.column(name, true));
    for rows in truths.chunk_by(|a, b| a.parameters == b.parameters).filter(|rows| rows.len() > 1) {
        let by_value = |a: &&&Row, b: &&&Row| a.value.total_cmp(&b.value);
        let ends = rows.iter().min_by(by_value).into_iter().chain(rows.iter().max_by(by_value));
        let cells = ends.flat_map(|row| [value(row, None), row.t.unwrap_or(0.0).to_string()]);
        table.rows.push(rows[0].parameters.iter().flat_map(values).chain(cells).collect());
    }
    let heading = Block::Heading("Over all times, exact where that is known and else simulated".into());
    (!table.rows.is_empty()).then_some(heading).into_iter().chain(table.into_blocks()).collect()
}

fn errors(lines: &[Vec<&Row>]) -> Vec<Block> {
    let mut table = Table::default();
    [("method", false), ("values", true), ("mean error", true), ("worst error", true), ("worst at", false)]
        .into_iter()
        .for_each(|(name, numeric)| table.column(name, numeric));
    for method in approximations(lines.iter().flatten().copied()) {
        let error = |rows: &Vec<&'_ Row>| {
            rows.iter()
                .find(|row| row.method == method)
                .and_then(|row| Some((accuracy(row, rows)? - 1.0, row.parameters.clone()?, row.t)))
        };
        let errors: Vec<_> = lines.iter().filter_map(error).collect();
        let Some((worst, point, time)) = errors.iter().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())) else { continue };
        let mean = errors.iter().map(|error| error.0.abs()).sum::<f64>() / errors.len() as f64;
        let place = format!("{point}{}", time.map_or_else(String::new, |time| format!(", t = {time}")));
        table.rows.push(vec![method.into(), count(errors.len()), percent(Some(mean)), percent(Some(*worst)), place]);
    }
    let heading = Block::Heading("Errors, against the exact value where there is one and else the simulated".into());
    (!table.rows.is_empty()).then_some(heading).into_iter().chain(table.into_blocks()).collect()
}
