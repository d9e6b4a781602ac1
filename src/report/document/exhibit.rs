//! A table or figure of a paper, with the printed values beside ours.

use super::block::{Block, table_blocks};
use super::cells::{percent, value};
use super::text_table::{Alignment, TextTable};
use super::{listing, pivot};
use crate::report::charts;
use crate::report::grouping::distinct;
use crate::report::quantity::{Quantity, all_rows};
use crate::report::view::View;
use crate::table::{Exhibit, Kind, Results, Row};
use crate::words;

/// Of each curve of a figure.
const TIMES_SHOWN: usize = 4;

pub(super) fn blocks(results: &Results, exhibit: &Exhibit, view: &View, is_web_page: bool) -> Vec<Block> {
    let mut blocks = vec![Block::Heading(exhibit.title.clone()), Block::line(&exhibit.caption)];
    if is_web_page && let Some(figure) = charts::figure_of_exhibit(results, exhibit) {
        blocks.push(Block::Figures(figure.split()));
    }

    let quantities = Quantity::group(results.rows_of(exhibit));
    let table = if view.all {
        listing::table(&quantities, results.frame())
    } else if exhibit.plot.is_some() {
        samples_of_curves(&quantities)
    } else {
        beside_printed(&quantities)
    };
    blocks.extend(table_blocks(table));
    blocks
}

fn samples_of_curves(quantities: &[Quantity]) -> TextTable {
    let curves = quantities.chunk_by(|a, b| a.first().case == b.first().case && a.first().at == b.first().at);
    let samples: Vec<Quantity> = curves.flat_map(|curve| pivot::thinned(curve, TIMES_SHOWN)).collect();
    pivot::table(&samples, &["case", "quantity", "t"], |row| {
        vec![row.case.clone().unwrap_or_default(), row.quantity(), words::number(row.t.unwrap_or(0.0))]
    })
}

/// The lines of the paper's table, with our value before each printed one.
fn beside_printed(quantities: &[Quantity]) -> TextTable {
    let is_printed_formula = |row: &&Row| row.kind == Kind::Printed && row.method != Row::PRINTED_SIMULATION;
    let methods = distinct(all_rows(quantities).filter(is_printed_formula).map(|row| row.method.as_str()));

    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, ["case", "class"]);
    table.labels = table.header.len();
    table.add_columns(Alignment::Right, ["simulated", "exact", "printed actual"]);
    for &method in &methods {
        table.add_columns(Alignment::Right, [method, &format!("printed {method}")]);
    }

    for quantity in quantities {
        if quantity.of_kind(Kind::Printed).is_some() {
            add_line(&mut table, quantity, &methods);
        }
    }
    table
}

fn add_line(table: &mut TextTable, quantity: &Quantity, methods: &[&str]) {
    let rows = || quantity.rows.iter().copied();
    let ours = |method: &str| rows().find(|row| row.method == method && row.kind != Kind::Printed);
    let printed = |method: &str| rows().find(|row| row.method == method && row.kind == Kind::Printed);
    let simulated = quantity.simulated();

    let Row { case, class, .. } = quantity.first();
    let class = if class == Row::ALL { "" } else { class };
    let mut cells = vec![case.clone().unwrap_or_default(), class.into()];

    for row in [simulated, quantity.of_kind(Kind::Exact), printed(Row::PRINTED_SIMULATION)] {
        let cell = row.map(|row| value(row, simulated) + &marks(table, row));
        cells.push(cell.unwrap_or_default());
    }
    for row in methods.iter().flat_map(|method| [ours(method), printed(method)]) {
        let cell =
            row.map(|row| format!("{} ({}){}", value(row, simulated), percent(row.efficiency), marks(table, row)));
        cells.push(cell.unwrap_or_default());
    }
    table.lines.push(cells);
}

/// A mark for each of the row's notes, since many rows share each one.
fn marks(table: &mut TextTable, row: &Row) -> String {
    row.notes().map(|note| table.mark(Some(note))).collect()
}
