//! Finding the sign that divides the cells of a file.

use super::cell::is_datum;
use super::header;
use super::number::{DecimalMark, DecimalOption};
use super::rows::first_rows;
use crate::error::{Error, Result};

/// The comma comes last, since it also stands within the numbers of files that the others divide.
const CANDIDATES: [u8; 4] = *b"\t;|,";
/// A delimiter that no text holds, for a file of one column.
const UNDIVIDED: u8 = 0;

/// `least_columns` is how many the caller needs; with one, "1,5" may be a single number.
pub(super) fn find(name: &str, text: &str, least_columns: usize, decimal: DecimalOption) -> Result<u8> {
    let Some(delimiter) = CANDIDATES.into_iter().find(|&candidate| divides_most_data(text, candidate)) else {
        return Ok(UNDIVIDED);
    };

    let may_be_one_column = delimiter == b',' && least_columns == 1 && header::find(&first_rows(text, b',')).is_none();
    if may_be_one_column { comma_or_undivided(name, text, decimal) } else { Ok(delimiter) }
}

fn divides_most_data(text: &str, delimiter: u8) -> bool {
    let mut rows = first_rows(text, delimiter);
    rows.retain(|row| row.has_data());
    let divided = rows.iter().filter(|row| row.cells.len() > 1).count();
    2 * divided > rows.len()
}

/// Whether the commas stand between cells or within numbers, where no header of several names shows it.
fn comma_or_undivided(name: &str, text: &str, decimal: DecimalOption) -> Result<u8> {
    let rows = first_rows(text, UNDIVIDED);
    let data: Vec<&str> = rows.iter().map(|row| row.cells[0].as_str()).filter(|line| is_datum(line)).collect();
    if !are_single_numbers(&data, DecimalMark::Comma) && !are_single_numbers(&data, DecimalMark::Point) {
        return Ok(b',');
    }
    if header::find(&rows).is_some() {
        return Ok(UNDIVIDED);
    }

    match decimal.mark {
        Some(DecimalMark::Point) => Ok(b','),
        Some(DecimalMark::Comma) => Ok(UNDIVIDED),
        None => {
            let example = data.iter().find(|line| line.contains(',')).unwrap_or(&"");
            Err(Error::input(format!(
                "{name}: without a header, `{example}` may be one number or two columns; add a header line, or give {}",
                decimal.usage
            )))
        }
    }
}

/// The first line is passed over, since it may be a title with a date.
fn are_single_numbers(lines: &[&str], mark: DecimalMark) -> bool {
    lines.iter().skip(1).all(|line| mark.parse(line).is_some() && !line.contains(' '))
}
