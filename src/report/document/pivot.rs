//! The papers' kind of table: a line for each quantity, and a column for each method.

use super::cells::{percent, value};
use super::text_table::{Alignment, TextTable};
use crate::report::quantity::{Quantity, all_rows, approximations};
use crate::table::{Kind, Row};

/// `labels` name the first columns, and `label_cells` fills them from a quantity's first row.
pub(super) fn table(quantities: &[Quantity], labels: &[&str], label_cells: impl Fn(&Row) -> Vec<String>) -> TextTable {
    let methods = approximations(all_rows(quantities));
    // A law adds little where every value is known exactly.
    let shows_laws = quantities.iter().any(|quantity| quantity.of_kind(Kind::Exact).is_none());

    let mut table = TextTable::default();
    table.labels = labels.len();
    for &label in labels {
        table.add_columns(if label == "t" { Alignment::Right } else { Alignment::Left }, [label]);
    }
    table.add_columns(Alignment::Right, ["simulated", "exact", "by a law"]);
    table.add_columns(Alignment::Right, methods.iter().copied());

    for quantity in quantities {
        let mut cells = label_cells(quantity.first());
        let by_law = quantity.of_kind(Kind::Law).filter(|_| shows_laws);
        for row in [quantity.simulated(), quantity.of_kind(Kind::Exact), by_law] {
            cells.push(cell(&mut table, quantity, row, None));
        }
        for method in &methods {
            cells.push(formula_cell(&mut table, quantity, quantity.by_method(method)));
        }
        table.lines.push(cells);
    }
    table
}

/// A row's value, and its ratio to the simulated or the exact one.
pub(super) fn formula_cell(table: &mut TextTable, quantity: &Quantity, row: Option<&Row>) -> String {
    let efficiency = row.and_then(|row| row.efficiency.or(quantity.ratio_to_reference(row)));
    cell(table, quantity, row, efficiency)
}

fn cell(table: &mut TextTable, quantity: &Quantity, row: Option<&Row>, efficiency: Option<f64>) -> String {
    let Some(row) = row else { return String::new() };
    let mut cell = value(row, quantity.simulated());
    if efficiency.is_some() {
        cell += &format!(" ({})", percent(efficiency));
    }
    if row.fails() {
        cell += " DIFFERS";
    }
    cell + &table.mark(row.note.as_deref())
}

/// At most `most` of `quantities`, evenly spread, with the last among them.
pub(super) fn thinned<'a>(quantities: &[Quantity<'a>], most: usize) -> Vec<Quantity<'a>> {
    let stride = quantities.len().div_ceil(most).max(1);
    let mut kept: Vec<Quantity> = quantities.iter().rev().step_by(stride).cloned().collect();
    kept.reverse();
    kept
}
