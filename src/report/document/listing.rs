//! The long kind of table: a line for each formula, under its quantity.

use super::cells::{instant, percent, signed_percent, value, verdict};
use super::text_table::{Alignment, TextTable};
use crate::report::quantity::Quantity;
use crate::table::{Kind, Row};
use crate::units::TimeFrame;

pub(super) fn table(quantities: &[Quantity], frame: TimeFrame) -> TextTable {
    let is_measured = quantities.iter().any(|quantity| quantity.of_kind(Kind::Measured).is_some());
    let observed = if is_measured { "measured" } else { "simulated" };
    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, ["quantity"]);
    table.add_columns(Alignment::Right, [observed]);
    table.add_columns(Alignment::Left, ["method", "kind"]);
    table.add_columns(Alignment::Right, ["value", "error", "efficiency"]);
    table.add_columns(Alignment::Left, ["verdict", "note"]);
    for quantity in quantities {
        add_quantity(&mut table, quantity, frame);
    }

    let mut narrow = TextTable::default();
    narrow.add_columns(Alignment::Left, ["quantity"]);
    narrow.add_columns(Alignment::Right, ["value", "error"]);
    narrow.add_columns(Alignment::Left, ["verdict"]);
    narrow.lines = quantities.iter().flat_map(|quantity| stacked(&mut table, quantity, observed, frame)).collect();
    table.narrow = Some(Box::new(narrow));
    table
}

fn formulas<'a>(quantity: &'a Quantity) -> impl Iterator<Item = &'a Row> {
    let observed = quantity.observed();
    quantity.rows.iter().copied().filter(move |row| observed.is_none_or(|observed| row.kind != observed.kind))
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
    for row in formulas(quantity) {
        let mut cells = Vec::from(leading_cells);
        cells.extend(formula_cells(table, row, simulated));
        table.lines.push(cells);
        leading_cells = Default::default();
    }
}

/// The narrow form: a line for the quantity and its observed value, and one below it for each formula. Its notes are those
/// of the `wide` table.
fn stacked(wide: &mut TextTable, quantity: &Quantity, observed: &str, frame: TimeFrame) -> Vec<Vec<String>> {
    let simulated = quantity.observed();
    let label = name(quantity.first(), frame);
    let mut lines = vec![match simulated {
        Some(row) => vec![label + &wide.mark(row.note.as_deref()), value(row, None), observed.into(), String::new()],
        None => vec![label, String::new(), String::new(), String::new()],
    }];
    for row in formulas(quantity) {
        let kind = if row.kind == Kind::Law { " (law)" } else { "" };
        let error = match (row.kind, row.error) {
            (Kind::Exact, _) => "exact".into(),
            (Kind::Approximation, None) => "approx.".into(),
            (_, error) => signed_percent(error),
        };
        let method = format!("  {}{kind}{}", row.method, wide.mark(row.note.as_deref()));
        lines.push(vec![method, value(row, simulated), error, verdict(row).into()]);
    }
    lines
}

fn name(row: &Row, frame: TimeFrame) -> String {
    let case = row.case.as_ref().map(|case| format!("{case}: ")).unwrap_or_default();
    let time = row.t.map(|time| format!(", t = {}", instant(time, frame))).unwrap_or_default();
    case + &row.label_in(frame) + &time
}

fn formula_cells(table: &mut TextTable, row: &Row, simulated: Option<&Row>) -> [String; 7] {
    [
        row.method.clone(),
        row.kind.to_string(),
        value(row, simulated),
        signed_percent(row.error.filter(|_| row.kind != Kind::Exact)),
        percent(row.efficiency),
        verdict(row).into(),
        table.mark(row.note.as_deref()).trim().into(),
    ]
}
