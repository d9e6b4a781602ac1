//! Columns of times or rates from a data file.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::input::{Column, DataFile, is_missing};
use crate::{limits, words};

/// An error quotes no more of a cell than this.
const LETTERS_QUOTED: usize = 40;

/// It is saved in parts, so the names of its fields are fixed.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct NumberColumns {
    /// Equally long, and none negative.
    pub columns: Vec<Vec<f64>>,
    pub warnings: Vec<String>,
}

/// The named columns of a file; with no names, its only column.
pub(super) fn read(file: &DataFile, names: &[&str]) -> Result<NumberColumns> {
    let indices = locate(file, names)?;
    // Among several columns a missing cell would put the later rows out of step.
    let may_have_gaps = indices.len() == 1;

    let mut data = NumberColumns { columns: Vec::new(), warnings: Vec::new() };
    for index in indices {
        let header = &file.headers[index];
        let column = file.column(index)?;
        let (values, lines_without_value) = numbers(file, index, &column, may_have_gaps)?;
        if values.is_empty() {
            return Err(file.error(&format!("column `{header}` holds no numbers; name another")));
        }

        // All columns lose the same rows, so the first speaks for them.
        if data.columns.is_empty() {
            data.warnings.extend(set_aside(file, &lines_without_value, "without a value"));
            data.warnings.extend(set_aside(file, &column.lines_of_totals, "of totals"));
        }
        data.columns.push(values);
    }
    Ok(data)
}

fn locate(file: &DataFile, names: &[&str]) -> Result<Vec<usize>> {
    if names.is_empty() {
        if file.width() == 1 {
            return Ok(vec![0]);
        }
        let choices = words::listed(&file.headers, "or");
        return Err(Error::input(format!("{} has several columns; add `column` with one of {choices}", file.name)));
    }

    let goes_by_position = !file.has_header() && names.len() > 1 && names.len() == file.width();
    if goes_by_position {
        return Ok((0..file.width()).collect());
    }
    names.iter().map(|name| file.find(name)).collect()
}

/// The numbers of a column, and the lines that have none.
fn numbers(file: &DataFile, index: usize, column: &Column, may_have_gaps: bool) -> Result<(Vec<f64>, Vec<u64>)> {
    let header = &file.headers[index];
    let mark = file.decimal_mark(index, |cell| cell)?;
    let mut values = Vec::new();
    let mut lines_without_value = Vec::new();
    for (cell, line) in column.cells_with_lines() {
        match mark.parse(cell) {
            // Adding 0 turns −0 into 0.
            Some(value) if (0.0..=limits::MAGNITUDE).contains(&value) => values.push(value + 0.0),
            None if may_have_gaps && is_missing(cell) => lines_without_value.push(line),
            number => {
                if number.is_none() {
                    file.check_mark(cell, line)?;
                }
                let cell: String = cell.chars().take(LETTERS_QUOTED).collect();
                let message =
                    format!("`{cell}` in column `{header}` is not a number from 0 to 1e15; correct or remove the row");
                return Err(file.error_at(line, &message));
            }
        }
    }
    Ok((values, lines_without_value))
}

/// The warning about the rows on `lines`, if there are any.
fn set_aside(file: &DataFile, lines: &[u64], reason: &str) -> Option<String> {
    let first = lines.first()?;
    let rows = words::counted(lines.len(), "row");
    Some(format!("{}: set aside {rows} {reason}, the first on line {first}", file.name))
}
