//! Finding the header among titles, notes, units and data.

use super::cell::{is_missing, simplified};
use super::rows::SampleRow;

/// The header is looked for among this many rows.
const ROWS_SEARCHED: usize = 30;
/// A preamble may hold this many rows that look like data, such as the date of an export.
const MOST_DATA_ROWS_ABOVE: usize = 3;
const UNIT_WORDS: [&str; 12] =
    ["ms", "s", "sec", "seconds", "min", "minutes", "h", "hours", "days", "unit", "units", "datetime"];
/// Parts of patterns such as `dd/mm/yyyy` and `hh:mm`.
const PATTERN_PARTS: [&str; 2] = ["yy", "hh"];

/// The index of the header among the first rows: the last full line of words before the data.
pub(super) fn find(rows: &[SampleRow]) -> Option<usize> {
    let width = usual_width(rows);
    let first = rows.iter().take(ROWS_SEARCHED).position(|row| could_be_header(row, width))?;
    if lies_within_data(rows, first, width) {
        return None;
    }

    let mut header = first;
    for index in first + 1..rows.len() {
        let row = &rows[index];
        if row.has_data() && !is_title(row, width) {
            break;
        }
        if could_be_header(row, width) && !gives_units_of(row, &rows[index - 1], width) {
            header = index;
        }
    }
    Some(header)
}

/// Whether a row gives units, as in `(s), (min)` or `hh:mm, min`.
pub(super) fn gives_units(row: &SampleRow) -> bool {
    let has_several_cells = row.cells.len() > 1;
    row.cells.iter().all(|cell| {
        let is_bracketed = cell.starts_with(['(', '[']);
        is_missing(cell) || is_bracketed || (has_several_cells && is_bare_unit(cell))
    })
}

fn is_bare_unit(cell: &str) -> bool {
    let word = simplified(cell);
    UNIT_WORDS.contains(&word.as_str()) || PATTERN_PARTS.iter().any(|part| word.contains(part))
}

fn gives_units_of(row: &SampleRow, above: &SampleRow, width: usize) -> bool {
    row.cells.len() == above.cells.len() && !is_title(above, width) && gives_units(row)
}

/// The median number of filled cells in a row of data.
fn usual_width(rows: &[SampleRow]) -> usize {
    let mut widths: Vec<usize> = rows.iter().filter(|row| row.has_data()).map(SampleRow::filled).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(1)
}

/// Whether a row fills one cell of a file with several columns.
fn is_title(row: &SampleRow, width: usize) -> bool {
    row.filled() < width.min(2)
}

/// Whether a row holds only words: at least two, and enough to name two thirds of the columns.
fn could_be_header(row: &SampleRow, width: usize) -> bool {
    // A first column of row numbers often has no name.
    let unnamed_index = usize::from(row.cells[0].is_empty());
    let names_needed = width.min(2).max(width * 2 / 3);
    !row.has_data() && row.filled() + unnamed_index >= names_needed
}

/// Whether so much of the data lies above a row that it cannot be the header.
fn lies_within_data(rows: &[SampleRow], index: usize, width: usize) -> bool {
    let above = rows[..index].iter().filter(|row| row.has_data() && row.filled() >= width).count();
    let in_all = rows.iter().filter(|row| row.has_data()).count();
    let half = in_all.div_ceil(2).max(1);
    above > MOST_DATA_ROWS_ABOVE || above >= half
}
