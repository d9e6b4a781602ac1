//! The tables of one system.

use super::cells::{by_quantity, distinct, of_kind, percent, value};
use super::document::{Block, Table};
use super::{View, pivot};
use crate::table::{Kind, Metric, Results, Row, Stat};
use crate::words::counted;

const MOST_LINES: usize = 40;
const MOST_TIMES: usize = 25;
const MOST_CLASSES: usize = 10;

pub(super) fn blocks(results: &Results, view: &View, page: bool) -> Vec<Block> {
    let quantities = by_quantity(results.rows.iter().filter(|row| !view.is_narrowed() || view.admits(row)));
    let (mut blocks, shown) = match quantities.first().map(|rows| rows[0]) {
        None if view.is_narrowed() => (
            vec![Block::Lines(vec!["No row matches; `--all` alone shows those there are.".into()])],
            results.rows.len(),
        ),
        _ if view.all => listing(quantities),
        Some(first) if first.case.is_some() => {
            let means: Vec<_> = quantities.into_iter().filter(|rows| rows[0].stat == Stat::Mean).collect();
            (
                pivot::table(&means, &["policy", "quantity"], |row| {
                    vec![row.case.clone().unwrap_or_default(), row.label()]
                })
                .into_blocks(),
                results.rows.len(),
            )
        }
        Some(first) if first.t.is_some() => over_time(quantities, view.is_narrowed()),
        _ if view.is_narrowed() => listing(quantities),
        _ => listing(digest(quantities, if page { 5 * MOST_LINES } else { MOST_LINES })),
    };
    let hidden = if view.all { 0 } else { results.rows.len() - shown };
    blocks.push(Block::Notes(
        (hidden > 0).then(|| format!("`--all` shows {}.", counted(hidden, "more row"))).into_iter().collect(),
    ));
    blocks
}

/// A line for each formula, under its quantity; and how many rows that shows.
pub(super) fn listing(quantities: Vec<Vec<&Row>>) -> (Vec<Block>, usize) {
    let mut table = Table::default();
    [
        ("quantity", false),
        ("simulated", true),
        ("method", false),
        ("kind", false),
        ("value", true),
        ("efficiency", true),
        ("verdict", false),
        ("note", false),
    ]
    .into_iter()
    .for_each(|(name, numeric)| table.column(name, numeric));
    for rows in &quantities {
        let simulated = of_kind(rows, Kind::Estimate);
        let case = rows[0].case.as_ref().map_or_else(String::new, |case| format!("{case}: "));
        let mut lead = vec![
            case + &rows[0].label(),
            simulated.map(|row| value(row, None) + &table.mark(row.note.as_deref())).unwrap_or_default(),
        ];
        let formulas = rows.iter().filter(|row| row.kind != Kind::Estimate).map(Some);
        for row in formulas.chain((rows.len() == usize::from(simulated.is_some())).then_some(None)) {
            let mut cells = std::mem::replace(&mut lead, vec![String::new(); 2]);
            cells.extend(row.into_iter().flat_map(|row| {
                let verdict = if row.fails() {
                    "DIFFERS".into()
                } else {
                    row.verdict.map(|verdict| verdict.to_string()).unwrap_or_default()
                };
                [
                    row.method.clone(),
                    row.kind.to_string(),
                    value(row, simulated),
                    percent(row.efficiency),
                    verdict,
                    table.mark(row.note.as_deref()).trim().into(),
                ]
            }));
            cells.resize(table.header.len(), String::new());
            table.rows.push(cells);
        }
    }
    (table.into_blocks(), quantities.iter().map(Vec::len).sum())
}

/// The main means, and then whatever else was asked for, as far as it fits. Only the leading mean shows every formula.
fn digest(quantities: Vec<Vec<&Row>>, most: usize) -> Vec<Vec<&Row>> {
    let Some(lead) = quantities.first().map(|rows| rows[0].metric) else { return quantities };
    let few = distinct(quantities.iter().map(|rows| &rows[0].class)).len() <= MOST_CLASSES + 1;
    let only_minor = !quantities.iter().any(|rows| rows[0].metric <= Metric::Q && rows[0].stat != Stat::Distance);
    let rank = |row: &Row| match (row.stat, row.class == Row::ALL && row.station.is_none()) {
        _ if row.fails() => Some(0),
        _ if row.metric > Metric::Q && !only_minor => None,
        (Stat::Mean, true) => Some(0),
        (Stat::Mean, false) if row.metric == lead => few.then_some(1),
        (Stat::Quantile | Stat::Cdf, true) if row.metric == lead => Some(2),
        (Stat::Pmf | Stat::JointPmf, true) if row.metric == Metric::L || row.metric == lead => Some(3),
        (Stat::Quantile | Stat::Cdf, true) if row.metric == Metric::S => Some(4),
        (Stat::Moment, true) | (Stat::Quantile | Stat::Cdf, false) if row.metric == lead => Some(5),
        _ => None,
    };
    let mut ranked: Vec<(usize, usize, Vec<&Row>)> = Vec::new();
    for (place, rows) in quantities.into_iter().enumerate() {
        let Some(rank) = rows.iter().filter_map(|row| rank(row)).min() else { continue };
        let leading = rows[0].metric == lead && rows[0].stat == Stat::Mean;
        let best = rows.iter().find(|row| row.kind != Kind::Estimate).map(|row| &row.method);
        let kept = |row: &&Row| {
            row.kind == Kind::Estimate
                || row.fails()
                || Some(&row.method) == best
                || (leading && (rank == 0 || row.method == "dl"))
        };
        ranked.push((rank, place, rows.iter().copied().filter(kept).collect()));
    }
    ranked.sort_by_key(|entry| entry.0);
    let mut lines = 0;
    ranked.retain(|entry| (lines += (entry.2.len() - 1).max(1), lines <= most).1);
    ranked.sort_by_key(|entry| entry.1);
    ranked.into_iter().map(|entry| entry.2).collect()
}

/// A table for each of the main quantities, with a line for each time.
fn over_time(quantities: Vec<Vec<&Row>>, narrowed: bool) -> (Vec<Block>, usize) {
    let name = |row: &Row| Row { t: None, ..row.clone() }.label();
    let metrics = distinct(quantities.iter().map(|rows| rows[0].metric));
    let main = |row: &Row| {
        let leading = [Metric::W, Metric::L].contains(&row.metric)
            || !metrics.iter().any(|metric| [Metric::W, Metric::L].contains(metric));
        let asked =
            row.stat == Stat::Mean || (matches!(row.stat, Stat::Cdf | Stat::Quantile) && row.metric == Metric::W);
        narrowed || (leading && asked && row.class == Row::ALL && row.station.is_none())
    };
    let chosen: Vec<(String, Vec<&Row>)> =
        quantities.into_iter().filter(|rows| main(rows[0])).map(|rows| (name(rows[0]), rows)).collect();
    let mut names = distinct(chosen.iter().map(|chosen| &chosen.0));
    names.sort_by_key(|name| !name.starts_with("mean"));
    let (mut blocks, mut shown) = (Vec::new(), 0);
    for name in names.into_iter().take(if narrowed { 200 } else { 4 }) {
        let lines = chosen.iter().filter(|chosen| chosen.0 == *name).map(|chosen| chosen.1.clone()).collect();
        let lines = pivot::thinned(lines, if narrowed { usize::MAX } else { MOST_TIMES });
        shown += lines.iter().map(Vec::len).sum::<usize>();
        blocks.push(Block::Heading(name.clone()));
        blocks.extend(pivot::table(&lines, &["t"], |row| vec![row.t.unwrap_or(0.0).to_string()]).into_blocks());
    }
    (blocks, shown)
}
