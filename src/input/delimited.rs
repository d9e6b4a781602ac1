//! A file of delimited text, such as CSV, read a column at a time.

use super::cell::{is_datum, simplified};
use super::column::Column;
use super::number::{DecimalMark, DecimalOption};
use super::rows::{RowReader, SampleRow, first_rows};
use super::{delimiter, header};
use crate::error::{Error, Result};
use crate::words;

/// How a row of totals starts, as [`simplified`] gives it.
const LABELS_OF_TOTALS: [&str; 5] = ["total", "totals", "sum", "average", "grandtotal"];
/// The length of "Grand total:". Longer cells are not worth simplifying.
const LONGEST_LABEL_OF_TOTALS: usize = 12;
/// A quoted cell with more line breaks than this is no remark, but a quotation mark left open.
const MOST_LINE_BREAKS: usize = 20;

pub(crate) struct DelimitedFile {
    pub name: String,
    /// "1", "2", … where the file has no header.
    pub headers: Vec<String>,
    pub has_header: bool,
    /// The cells of a row of units below the header, if there is one.
    pub units: Vec<String>,
    text: String,
    delimiter: u8,
    decimal: DecimalOption,
    /// The first rows of data; at least one.
    sample: Vec<SampleRow>,
}

impl DelimitedFile {
    /// `least_columns` is how many the caller needs; with one, "1,5" may be a single number.
    pub fn new(name: &str, text: String, least_columns: usize, decimal: DecimalOption) -> Result<Self> {
        let delimiter = delimiter::find(name, &text, least_columns, decimal)?;
        let mut rows = first_rows(&text, delimiter);

        let header = header::find(&rows);
        let below_header = header.map_or(0, |index| index + 1);
        let Some(first_data) = (below_header..rows.len()).find(|&index| rows[index].has_data()) else {
            return Err(Error::input(format!(
                "{name} has no rows of data; it needs a header line and rows with numbers below"
            )));
        };
        let sample = rows.split_off(first_data);

        let names = match header {
            Some(index) => rows[index].cells.clone(),
            None => vec![String::new(); sample.iter().map(|row| row.cells.len()).max().unwrap_or(1)],
        };
        let row_of_units = rows[below_header..].iter().find(|row| header::gives_units(row));
        Ok(Self {
            name: name.into(),
            headers: numbered_where_empty(names),
            has_header: header.is_some(),
            units: row_of_units.map(|row| row.cells.clone()).unwrap_or_default(),
            text,
            delimiter,
            decimal,
            sample,
        })
    }

    pub fn width(&self) -> usize {
        self.headers.len()
    }

    /// The cells of a column in the first rows of data.
    pub fn sample_of(&self, index: usize) -> impl Iterator<Item = &str> {
        self.sample.iter().filter_map(move |row| row.cells.get(index)).map(String::as_str)
    }

    /// An error that names the file.
    pub fn error(&self, message: &str) -> Error {
        Error::input(format!("{}: {message}", self.name))
    }

    /// An error that names the file and a line.
    pub fn error_at(&self, line: u64, message: &str) -> Error {
        Error::input(format!("{}, line {line}: {message}", self.name))
    }

    /// The columns whose headers pass `test`.
    pub fn columns_where(&self, test: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.width()).filter(|&index| test(&self.headers[index])).collect()
    }

    /// The column with this name in any case and spacing, or with this number counted from 1. A header may add a unit to
    /// the name, as in "rate (per hour)".
    pub fn find(&self, name: &str) -> Result<usize> {
        let mut found = self.columns_where(|header| header == name.trim());
        if found.is_empty() {
            found = self.columns_where(|header| simplified(header) == simplified(name));
        }

        let without_unit = |header: &str| simplified(header.split(['(', '[']).next().unwrap_or(""));
        let with_unit = || match self.columns_where(|header| without_unit(header) == simplified(name))[..] {
            [index] => Some(index),
            _ => None,
        };
        match found[..] {
            [] => self.find_by_number(name).or_else(|not_found| with_unit().ok_or(not_found)),
            [index] => Ok(index),
            [first, ..] => Err(Error::input(format!(
                "{} has {} columns called `{name}`; give the number of the one you mean, such as {}",
                self.name,
                found.len(),
                first + 1
            ))),
        }
    }

    fn find_by_number(&self, name: &str) -> Result<usize> {
        if let Ok(number) = name.trim().parse::<usize>()
            && (1..=self.width()).contains(&number)
        {
            return Ok(number - 1);
        }
        let help = words::suggestion(name, &self.headers);
        Err(Error::input(format!("{} has no column `{name}`; {help}", self.name)))
    }

    pub fn column(&self, index: usize) -> Result<Column> {
        let first_line = self.sample[0].line;
        let mut column = Column::default();
        let mut row = RowReader::new(&self.text, self.delimiter);
        while row.advance() {
            let line = row.line();
            let repeats_header = row.cells().eq(&self.headers);
            if line < first_line || repeats_header {
                continue;
            }
            if holds_totals(&row) {
                column.lines_of_totals.push(line);
                continue;
            }
            self.check_quoting(&row)?;
            column.push(row.cells().nth(index).unwrap_or(""), line);
        }
        Ok(column)
    }

    fn check_quoting(&self, row: &RowReader) -> Result<()> {
        let fault = if row.cells().skip(self.width()).any(is_datum) {
            "has more cells than the header; quote any cell that holds the delimiter"
        } else if row.cells().any(|cell| self.swallows_rows(cell)) {
            "opens a quotation mark that swallows later rows; close or remove it"
        } else {
            return Ok(());
        };
        Err(Error::input(format!("{}, line {} {fault}", self.name, row.line())))
    }

    /// Whether a cell of several lines holds what look like rows of the file.
    fn swallows_rows(&self, cell: &str) -> bool {
        let line_breaks = cell.matches('\n').count();
        if line_breaks == 0 {
            return false;
        }
        let parts = 1 + cell.bytes().filter(|&byte| byte == self.delimiter).count();
        let is_as_wide_as_a_row = parts >= self.width().max(2);
        line_breaks > MOST_LINE_BREAKS || (is_as_wide_as_a_row && cell.lines().skip(1).any(is_datum))
    }

    /// The decimal mark of a column: as the user says, from its own cells, or else from the rest of the file.
    pub fn decimal_mark(&self, column: &Column) -> Result<DecimalMark> {
        if let Some(mark) = self.decimal.mark {
            return Ok(mark);
        }
        if let Some(mark) = self.mark_shown_in(column)? {
            return Ok(mark);
        }

        let Some((cell, line)) = column.cells_with_lines().find(|(cell, _)| DecimalMark::matters_for(cell)) else {
            return Ok(DecimalMark::Point);
        };
        let mut sampled_cells = self.sample.iter().flat_map(|row| &row.cells);
        if let Some(mark) = sampled_cells.find_map(|cell| DecimalMark::shown_by(cell)) {
            return Ok(mark);
        }
        if cell.contains('.') && self.points_are_decimal(column) {
            return Ok(DecimalMark::Point);
        }
        Err(self.unsettled_mark(line, &format!("the mark in `{cell}` may set off decimals or thousands")))
    }

    /// The mark that a column's cells show, if any does. They must agree.
    fn mark_shown_in(&self, column: &Column) -> Result<Option<DecimalMark>> {
        let mut first_shown = None;
        for (cell, line) in column.cells_with_lines() {
            let Some(mark) = DecimalMark::shown_by(cell) else { continue };
            let (first_mark, first_cell) = *first_shown.get_or_insert((mark, cell));
            if mark != first_mark {
                let cause = format!("`{cell}` and the earlier `{first_cell}` use different decimal marks");
                return Err(self.unsettled_mark(line, &cause));
            }
        }
        Ok(first_shown.map(|(mark, _)| mark))
    }

    /// Those who write decimal commas do not divide their files by commas, and seldom have a mark between thousands
    /// in every cell.
    fn points_are_decimal(&self, column: &Column) -> bool {
        match self.delimiter {
            b',' => true,
            b';' => false,
            _ => column.cells().all(|cell| cell.contains('.') || cell.is_empty()),
        }
    }

    fn unsettled_mark(&self, line: u64, cause: &str) -> Error {
        self.error_at(line, &format!("{cause}; give {}", self.decimal.usage))
    }
}

fn numbered_where_empty(mut names: Vec<String>) -> Vec<String> {
    for (name, number) in names.iter_mut().zip(1..) {
        if name.is_empty() {
            *name = number.to_string();
        }
    }
    names
}

fn holds_totals(row: &RowReader) -> bool {
    let Some(label) = row.cells().find(|cell| !cell.is_empty()) else { return false };
    label.starts_with(char::is_alphabetic)
        && label.len() <= LONGEST_LABEL_OF_TOTALS
        && LABELS_OF_TOTALS.contains(&simplified(label).as_str())
}
