//! The long kind of table: a line for each formula, under its quantity.

use super::cells::{percent, value};
use super::text_table::{Alignment, TextTable};
use crate::report::quantity::Quantity;
use crate::table::{Kind, Row};

pub(super) fn table(quantities: &[Quantity]) -> TextTable {
    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, ["quantity"]);
    table.add_columns(Alignment::Right, ["simulated"]);
    table.add_columns(Alignment::Left, ["method", "kind"]);
    table.add_columns(Alignment::Right, ["value", "efficiency"]);
    table.add_columns(Alignment::Left, ["verdict", "note"]);

    for quantity in quantities {
        add_quantity(&mut table, quantity);
    }
    table
}

/// The quantity and its simulated value stand on the first of its lines only.
fn add_quantity(table: &mut TextTable, quantity: &Quantity) {
    let simulated = quantity.simulated();
    let simulated_cell = match simulated {
        Some(row) => value(row, None) + &table.mark(row.note.as_deref()),
        None => String::new(),
    };
    let mut leading_cells = [name(quantity.first()), simulated_cell];

    if quantity.rows.len() == 1 && simulated.is_some() {
        table.lines.push(table.padded(leading_cells.into()));
        return;
    }
    for row in quantity.rows.iter().filter(|row| row.kind != Kind::Estimate) {
        let mut cells = Vec::from(leading_cells);
        cells.extend(formula_cells(table, row, simulated));
        table.lines.push(cells);
        leading_cells = Default::default();
    }
}

fn name(row: &Row) -> String {
    match &row.case {
        Some(case) => format!("{case}: {}", row.label()),
        None => row.label(),
    }
}

fn formula_cells(table: &mut TextTable, row: &Row, simulated: Option<&Row>) -> [String; 6] {
    let verdict = match row.verdict {
        Some(_) if row.fails() => "DIFFERS",
        Some(verdict) => verdict.name(),
        None => "",
    };
    [
        row.method.clone(),
        row.kind.to_string(),
        value(row, simulated),
        percent(row.efficiency),
        verdict.into(),
        table.mark(row.note.as_deref()).trim().into(),
    ]
}
