//! The papers' kind of table: a line for each case, and a column for each method.

use super::cells::{accuracy, approximations, of_kind, percent, value};
use super::document::Table;
use crate::table::{Kind, Row};

/// `labels` name the first columns, and `label` fills them from a line's first row.
pub(super) fn table(lines: &[Vec<&Row>], labels: &[&str], label: impl Fn(&Row) -> Vec<String>) -> Table {
    let (methods, mut table) = (approximations(lines.iter().flatten().copied()), Table::default());
    let with_law = lines.iter().any(|rows| of_kind(rows, Kind::Exact).is_none());
    labels.iter().for_each(|label| table.column(label, *label == "t"));
    ["simulated", "exact", "by a law"]
        .into_iter()
        .chain(methods.iter().copied())
        .for_each(|name| table.column(name, true));
    for rows in lines {
        let (mut cells, simulated) = (label(rows[0]), of_kind(rows, Kind::Estimate));
        let plain = [simulated, of_kind(rows, Kind::Exact), of_kind(rows, Kind::Law).filter(|_| with_law)]
            .map(|row| (row, false));
        for (row, rated) in plain
            .into_iter()
            .chain(methods.iter().map(|method| (rows.iter().find(|row| row.method == *method).copied(), true)))
        {
            let cell = |row: &Row| {
                let efficiency = row.efficiency.or_else(|| accuracy(row, rows)).filter(|_| rated);
                let rating = efficiency.map_or_else(String::new, |ratio| format!(" ({})", percent(Some(ratio))));
                value(row, simulated)
                    + &rating
                    + if row.fails() { " DIFFERS" } else { "" }
                    + &table.mark(row.note.as_deref())
            };
            cells.push(row.map(cell).unwrap_or_default());
        }
        table.rows.push(cells);
    }
    table
}

/// At most `most` of `items`, evenly spread, with the last among them.
pub(super) fn thinned<T>(items: Vec<T>, most: usize) -> Vec<T> {
    let (count, stride) = (items.len(), items.len().div_ceil(most).max(1));
    items.into_iter().enumerate().filter(|(index, _)| (count - 1 - index) % stride == 0).map(|item| item.1).collect()
}
