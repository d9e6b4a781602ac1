//! The long kind of table: a line for each formula, under its quantity.

use super::cells::{instant, percent, value, verdict};
use super::text_table::{Alignment, TextTable};
use crate::report::quantity::Quantity;
use crate::table::{Kind, Row};
use crate::units::TimeFrame;

pub(super) fn table(quantities: &[Quantity], frame: TimeFrame) -> TextTable {
    let is_measured = quantities.iter().any(|quantity| quantity.of_kind(Kind::Measured).is_some());
    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, ["quantity"]);
    table.add_columns(Alignment::Right, [if is_measured { "measured" } else { "simulated" }]);
    table.add_columns(Alignment::Left, ["method", "kind"]);
    table.add_columns(Alignment::Right, ["value", "efficiency"]);
    table.add_columns(Alignment::Left, ["verdict", "note"]);

    for quantity in quantities {
        add_quantity(&mut table, quantity, frame);
    }
    table
}

/// The quantity and its observed value stand on the first of its lines only.
fn add_quantity(table: &mut TextTable, quantity: &Quantity, frame: TimeFrame) {
    let simulated = quantity.observed();
    let observed_cell = match simulated {
        Some(row) => value(row, None) + &table.mark(row.note.as_deref()),
        None => String::new(),
    };
    let mut leading_cells = [name(quantity.first(), frame), observed_cell];

    if quantity.rows.len() == 1 && simulated.is_some() {
        table.lines.push(table.padded(leading_cells.into()));
        return;
    }
    for row in quantity.rows.iter().filter(|row| simulated.is_none_or(|observed| row.kind != observed.kind)) {
        let mut cells = Vec::from(leading_cells);
        cells.extend(formula_cells(table, row, simulated));
        table.lines.push(cells);
        leading_cells = Default::default();
    }
}

fn name(row: &Row, frame: TimeFrame) -> String {
    let case = row.case.as_ref().map(|case| format!("{case}: ")).unwrap_or_default();
    let time = row.t.map(|time| format!(", t = {}", instant(time, frame))).unwrap_or_default();
    case + &row.label_in(frame) + &time
}

fn formula_cells(table: &mut TextTable, row: &Row, simulated: Option<&Row>) -> [String; 6] {
    [
        row.method.clone(),
        row.kind.to_string(),
        value(row, simulated),
        percent(row.efficiency),
        verdict(row).into(),
        table.mark(row.note.as_deref()).trim().into(),
    ]
}
