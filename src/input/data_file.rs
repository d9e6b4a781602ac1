//! A file of rows and named columns, which is read from its start each time and never held whole.

use super::cell::{is_datum, simplified};
use super::column::Column;
use super::data::Data;
use super::layout::{Format, Layout, no_rows};
use super::number::{DecimalMark, DecimalOption};
use super::row::Row;
#[cfg(feature = "xlsx")]
use super::workbook;
use crate::error::{Error, Result};
use crate::{limits, words};

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// How a row of totals starts, as [`simplified`] gives it.
const LABELS_OF_TOTALS: [&str; 5] = ["total", "totals", "sum", "average", "grandtotal"];
/// The length of "Grand total:". Longer cells are not worth simplifying.
const LONGEST_LABEL_OF_TOTALS: usize = 12;
/// A quoted cell with more line breaks than this is no remark, but a quotation mark left open.
const MOST_LINE_BREAKS: usize = 20;
/// The sample has this many cells, but no fewer rows and no more than these.
const SAMPLE_CELLS: usize = 300_000;
const LEAST_SAMPLE_ROWS: usize = 200;
const MOST_SAMPLE_ROWS: usize = 20_000;

/// What the user has said of a file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FileOptions<'a> {
    /// How many the caller needs; with one, "1,5" may be a single number.
    pub least_columns: usize,
    pub decimal: DecimalOption,
    pub sheet: Option<&'a str>,
    /// What to do where several sheets could be meant.
    pub sheet_usage: &'static str,
}

pub(crate) struct DataFile {
    pub name: String,
    /// "1", "2", … where the file has no header.
    pub headers: Vec<String>,
    /// Of a workbook that has several.
    pub sheet: Option<String>,
    /// The first rows of data; at least one.
    pub sample: Vec<Row>,
    data: Data,
    layout: Layout,
    decimal: DecimalOption,
}

/// What a reading of all rows has met beside their cells.
#[derive(Debug, Default)]
pub(crate) struct PassedOver {
    pub lines_of_totals: Vec<u64>,
    /// How many rows had bytes that are no UTF-8, and the line of the first.
    recoded: Option<(usize, u64)>,
    /// Whether any other row has a sign that shows the file to be UTF-8.
    has_utf8: bool,
}

impl PassedOver {
    fn note_encoding(&mut self, row: &Row) {
        if row.is_recoded {
            let (rows, _) = self.recoded.get_or_insert((0, row.line));
            *rows += 1;
        } else if !self.has_utf8 {
            self.has_utf8 = !row.is_ascii();
        }
    }

    pub fn warning_of_stray_bytes(&self) -> Option<String> {
        let (rows, line) = self.recoded.filter(|_| self.has_utf8)?;
        let rows = words::counted(rows, "row");
        Some(format!(
            "the file is UTF-8 but for {rows}, the first on line {line}; those bytes are read as Windows-1252"
        ))
    }
}

impl DataFile {
    pub fn new(data: &Data, options: FileOptions) -> Result<Self> {
        if data.starts_with(ZIP_SIGNATURE)? {
            return Self::of_workbook(data, options);
        }
        if let Some(sheet) = options.sheet {
            return Err(Error::input(format!("{} is no workbook, and has no sheet `{sheet}`; name none", data.name)));
        }
        Self::with_layout(data.clone(), Layout::of(data, options.least_columns, options.decimal)?, options)
    }

    #[cfg(feature = "xlsx")]
    fn of_workbook(data: &Data, options: FileOptions) -> Result<Self> {
        let sheet = workbook::sheet(data, options.sheet, options.sheet_usage)?;
        let layout = Layout::of_sheet(&sheet.data)?;
        Ok(Self { sheet: sheet.name, ..Self::with_layout(sheet.data, layout, options)? })
    }

    #[cfg(not(feature = "xlsx"))]
    fn of_workbook(data: &Data, _: FileOptions) -> Result<Self> {
        let name = &data.name;
        Err(Error::input(format!(
            "{name} is a workbook or an archive; build with the feature `xlsx`, or save it as CSV"
        )))
    }

    fn with_layout(data: Data, layout: Layout, options: FileOptions) -> Result<Self> {
        let headers = numbered_where_empty(layout.names.clone());
        let name = data.name.clone();
        let mut file = Self { name, headers, sheet: None, sample: Vec::new(), data, layout, decimal: options.decimal };

        let most_rows = (SAMPLE_CELLS / file.width().max(1)).clamp(LEAST_SAMPLE_ROWS, MOST_SAMPLE_ROWS);
        let mut sample = Vec::new();
        file.first_rows(most_rows as u64, |row| {
            sample.push(row.clone());
            Ok(())
        })?;
        if sample.is_empty() || file.headers.is_empty() {
            return Err(no_rows(&file.data));
        }
        file.sample = sample;
        Ok(file)
    }

    pub fn width(&self) -> usize {
        self.headers.len()
    }

    pub fn has_header(&self) -> bool {
        self.layout.has_header
    }

    /// The cell of a column in the row of units below the header, if there is one.
    pub fn unit_cell(&self, index: usize) -> Option<&str> {
        self.layout.units.get(index).map(String::as_str)
    }

    /// The cells of a column in the first rows of data.
    pub fn sample_of(&self, index: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |row| row.cell(index))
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

    /// Shows each row of data. Blank rows, totals and repeats of the header are left out.
    pub fn each_row(&self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<PassedOver> {
        let mut rows = 0;
        self.first_rows(u64::MAX, |row| {
            rows += 1;
            if rows > limits::DATA_ROWS {
                let limit = words::count(limits::DATA_ROWS);
                return Err(self.error(&format!("it has more rows than the limit of {limit}; split it")));
            }
            visit(row)
        })
    }

    fn first_rows(&self, mut most: u64, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<PassedOver> {
        let mut passed = PassedOver::default();
        self.data.read(|bytes| {
            let mut rows = self.layout.rows(bytes);
            while most > 0
                && let Some(row) = rows.next_row().map_err(|cause| self.data.error(cause))?
            {
                if let Format::Delimited(delimiter) = self.layout.format {
                    if row.line < self.layout.first_line_of_data || row.cells().eq(&self.layout.names) {
                        continue;
                    }
                    if holds_totals(row) {
                        passed.lines_of_totals.push(row.line);
                        continue;
                    }
                    self.check_quoting(row, delimiter)?;
                }
                passed.note_encoding(row);
                visit(row)?;
                most -= 1;
            }
            Ok(())
        })?;
        Ok(passed)
    }

    /// All of one column, held in memory.
    pub fn column(&self, index: usize) -> Result<Column> {
        let mut column = Column::default();
        let passed = self.each_row(|row| {
            column.push(row.cell(index), row.line);
            Ok(())
        })?;
        column.lines_of_totals = passed.lines_of_totals;
        Ok(column)
    }

    fn check_quoting(&self, row: &Row, delimiter: u8) -> Result<()> {
        let fault = if (self.width()..row.width()).any(|index| is_datum(row.cell(index))) {
            "has more cells than the header; quote any cell that holds the delimiter"
        } else if row.spans_lines && row.cells().any(|cell| self.swallows_rows(cell, delimiter)) {
            "opens a quotation mark that swallows later rows; close or remove it"
        } else {
            return Ok(());
        };
        Err(Error::input(format!("{}, line {} {fault}", self.name, row.line)))
    }

    /// Whether a cell of several lines holds what look like rows of the file.
    fn swallows_rows(&self, cell: &str, delimiter: u8) -> bool {
        let line_breaks = cell.matches('\n').count();
        let parts = 1 + cell.bytes().filter(|&byte| byte == delimiter).count();
        let is_as_wide_as_a_row = parts >= self.width().max(2);
        line_breaks > MOST_LINE_BREAKS || (is_as_wide_as_a_row && cell.lines().skip(1).any(is_datum))
    }

    /// The decimal mark of the numbers that `part` finds in a column's cells: as the user says, as the first that can
    /// shows, or else from the rest of the file. Check with [`Self::check_mark`] those that it then fails to read.
    pub fn decimal_mark(&self, index: usize, part: fn(&str) -> &str) -> Result<DecimalMark> {
        let shown = |row: &Row| DecimalMark::shown_by(part(row.cell(index)));
        let mut mark = self.decimal.mark.or_else(|| self.sample.iter().find_map(shown));
        let matters = |row: &Row| DecimalMark::matters_for(part(row.cell(index)));
        if mark.is_some() || !self.sample.iter().any(matters) {
            return Ok(mark.or_else(|| self.mark_of_other_columns()).unwrap_or(self.usual_mark()));
        }

        let mut all_have_points = true;
        self.each_row(|row| {
            mark = mark.or_else(|| shown(row));
            all_have_points &= part(row.cell(index)).contains('.') || row.cell(index).is_empty();
            Ok(())
        })?;
        let row = self.sample.iter().find(|row| matters(row)).unwrap_or(&self.sample[0]);
        let cell = part(row.cell(index));
        // Those who write decimal commas do not divide their files by commas, and seldom have a mark between thousands
        // in every cell.
        let points_are_decimal = match self.layout.format {
            Format::Delimited(b';') => false,
            Format::Delimited(delimiter) if delimiter != b',' => all_have_points,
            _ => true,
        };
        let by_custom = (cell.contains('.') && points_are_decimal).then_some(DecimalMark::Point);
        mark.or_else(|| self.mark_of_other_columns()).or(by_custom).ok_or_else(|| {
            self.unsettled_mark(row.line, &format!("the mark in `{cell}` may set off decimals or thousands"))
        })
    }

    fn mark_of_other_columns(&self) -> Option<DecimalMark> {
        self.sample.iter().take(LEAST_SAMPLE_ROWS).flat_map(Row::cells).find_map(DecimalMark::shown_by)
    }

    fn usual_mark(&self) -> DecimalMark {
        if matches!(self.layout.format, Format::Delimited(b';')) { DecimalMark::Comma } else { DecimalMark::Point }
    }

    /// For a `number` that the mark of its column does not read: it is an error if the other mark does.
    pub fn check_mark(&self, number: &str, line: u64) -> Result<()> {
        if self.decimal.mark.is_some() || DecimalMark::shown_by(number).is_none() {
            return Ok(());
        }
        Err(self.unsettled_mark(line, &format!("`{number}` and the earlier numbers use different decimal marks")))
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

fn holds_totals(row: &Row) -> bool {
    let Some(label) = row.cells().find(|cell| !cell.is_empty()) else { return false };
    label.starts_with(char::is_alphabetic)
        && label.len() <= LONGEST_LABEL_OF_TOTALS
        && LABELS_OF_TOTALS.contains(&simplified(label).as_str())
}
