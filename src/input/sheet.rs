//! Delimited text: finding the delimiter and the header, and reading a column.

use csv::{ReaderBuilder, StringRecord};

use super::DecimalMark;
use crate::error::{Error, Result};
use crate::words;

const SAMPLE_ROWS: usize = 200;
/// A delimiter that no text holds, for a file of one column.
const UNDIVIDED: u8 = 0;

pub(crate) struct Sheet {
    pub name: String,
    text: String,
    delimiter: u8,
    /// "1", "2", … where the file has no header.
    pub headers: Vec<String>,
    pub has_header: bool,
    /// The cells of a row of units below the header, if there is one.
    pub units: Vec<String>,
    first_line: u64,
    /// The first rows of data.
    pub sample: Vec<Vec<String>>,
    decimal: Option<DecimalMark>,
    /// How the user settles the decimal mark.
    decimal_option: &'static str,
}

/// The cells of one column, with their lines. Blank rows and repeats of the header are left out.
#[derive(Default)]
pub(crate) struct Column {
    text: String,
    ends: Vec<usize>,
    pub lines: Vec<u64>,
    /// The lines of rows of totals, which are left out too.
    pub totals: Vec<u64>,
}

impl Column {
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(&from, &to)| &self.text[from..to])
    }

    /// The column with only a part of each cell.
    pub fn narrowed(&self, part: impl Fn(&str) -> &str) -> Self {
        let (mut text, mut ends) = (String::new(), Vec::new());
        for cell in self.cells() {
            text.push_str(part(cell));
            ends.push(text.len());
        }
        Self { text, ends, lines: self.lines.clone(), totals: self.totals.clone() }
    }
}

/// A name with its case, spacing and punctuation taken out.
pub(crate) fn simplified(name: &str) -> String {
    name.chars().filter(|sign| sign.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(crate) fn is_missing(cell: &str) -> bool {
    ["", "na", "nan", "null", "none", "nat", "missing"].contains(&simplified(cell).as_str())
}

/// Strips spaces, and the guards with which a spreadsheet keeps a cell as text.
fn trimmed(cell: &str) -> &str {
    let cell = cell.trim_matches(|sign: char| sign.is_whitespace() || ['\u{feff}', '\u{200b}'].contains(&sign));
    let quoted = cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    quoted.map_or(cell.strip_prefix('\'').filter(|rest| !rest.ends_with('\'')).unwrap_or(cell), str::trim)
}

/// Whether a cell looks like a number, a date or a time, and so not like a header.
fn is_datum(cell: &str) -> bool {
    let digits = cell.bytes().filter(u8::is_ascii_digit).count();
    let letters = cell.chars().filter(|sign| sign.is_alphabetic()).count();
    digits > letters || (digits >= 5 && cell.contains(':'))
}

fn each_record(text: &str, delimiter: u8, mut visit: impl FnMut(u64, &StringRecord) -> bool) {
    let mut reader =
        ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut record = StringRecord::new();
    // Records of any width from text in memory cannot fail to be read.
    while reader.read_record(&mut record).unwrap_or(false) {
        // The reader's position lies before any blank lines that it passed.
        let (byte, line) = record.position().map_or((0, 0), |position| (position.byte() as usize, position.line()));
        let line = line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count() as u64;
        let comment = record.get(0).is_some_and(|cell| cell.starts_with("# "));
        if !comment && record.iter().any(|cell| !trimmed(cell).is_empty()) && !visit(line, &record) {
            break;
        }
    }
}

fn head(text: &str, delimiter: u8) -> Vec<(u64, Vec<String>)> {
    let mut rows = Vec::new();
    each_record(text, delimiter, |line, record| {
        rows.push((line, record.iter().map(|cell| trimmed(cell).to_owned()).collect()));
        rows.len() < SAMPLE_ROWS
    });
    rows
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

fn has_data(cells: &[String]) -> bool {
    cells.iter().any(|cell| is_datum(cell))
}

/// Whether a row gives units, as in `(s), (min)` or `hh:mm, min`.
fn gives_units(cells: &[String]) -> bool {
    const WORDS: [&str; 12] =
        ["ms", "s", "sec", "seconds", "min", "minutes", "h", "hours", "days", "unit", "units", "datetime"];
    let bare = |cell: &String| {
        WORDS.contains(&simplified(cell).as_str()) || ["yy", "hh"].iter().any(|part| simplified(cell).contains(part))
    };
    cells.iter().all(|cell| is_missing(cell) || cell.starts_with(['(', '[']) || (cells.len() > 1 && bare(cell)))
}

/// The index of the header among the first rows: the last full line of words before the data.
fn header_of(rows: &[(u64, Vec<String>)]) -> Option<usize> {
    let mut widths: Vec<usize> = rows.iter().filter(|row| has_data(&row.1)).map(|row| filled(&row.1)).collect();
    widths.sort_unstable();
    let width = widths.get(widths.len() / 2).copied().unwrap_or(1);
    let is_header = |cells: &[String]| {
        let unnamed_index = usize::from(cells[0].is_empty());
        !has_data(cells) && filled(cells) + unnamed_index >= width.min(2).max(width * 2 / 3)
    };
    let first = rows.iter().take(30).position(|row| is_header(&row.1))?;
    let data_before = rows[..first].iter().filter(|row| has_data(&row.1) && filled(&row.1) >= width).count();
    let words = rows[first..].iter().take_while(|row| !has_data(&row.1) || filled(&row.1) < width.min(2));
    let is_units = |index: usize| {
        index > 0
            && rows[first + index - 1].1.len() == rows[first + index].1.len()
            && filled(&rows[first + index - 1].1) >= width.min(2)
            && gives_units(&rows[first + index].1)
    };
    let last = words.enumerate().filter(|(index, row)| is_header(&row.1) && !is_units(*index)).last()?.0;
    (data_before <= 3 && data_before < widths.len().div_ceil(2).max(1)).then_some(first + last)
}

impl Sheet {
    /// `columns` is how many the caller needs at least; with one, "1,5" may be a single number.
    pub fn new(
        name: &str,
        text: String,
        columns: usize,
        decimal: Option<DecimalMark>,
        decimal_option: &'static str,
    ) -> Result<Self> {
        let divides = |delimiter: &u8| {
            let rows = head(&text, *delimiter);
            let data: Vec<_> = rows.iter().filter(|row| has_data(&row.1)).collect();
            data.iter().filter(|row| row.1.len() > 1).count() * 2 > data.len()
        };
        let mut delimiter = [b'\t', b';', b'|', b','].into_iter().find(divides).unwrap_or(UNDIVIDED);
        let undivided = head(&text, UNDIVIDED);
        let data = || undivided.iter().map(|row| &row.1[0]).filter(|cell| is_datum(cell));
        if delimiter == b',' && columns == 1 && header_of(&head(&text, b',')).is_none() {
            let numbers =
                |mark: DecimalMark| data().skip(1).all(|cell| mark.parse(cell).is_some() && !cell.contains(' '));
            if numbers(DecimalMark::Comma) || numbers(DecimalMark::Point) {
                if decimal.is_none() && header_of(&undivided).is_none() {
                    return Err(Error::input(format!(
                        "{name}: without a header, `{}` may be one number or two columns; add a header line, or give \
                         {decimal_option}",
                        data().find(|cell| cell.contains(',')).map_or("", String::as_str)
                    )));
                }
                if decimal != Some(DecimalMark::Point) || header_of(&undivided).is_some() {
                    delimiter = UNDIVIDED;
                }
            }
        }
        let rows = head(&text, delimiter);
        let header = header_of(&rows);
        let after = header.map_or(0, |index| index + 1);
        let Some(first) = rows[after..].iter().position(|row| has_data(&row.1)).map(|index| after + index) else {
            return Err(Error::input(format!(
                "{name} has no rows of data; it needs a header line and rows with numbers below"
            )));
        };
        let sample: Vec<Vec<String>> = rows[first..].iter().map(|row| row.1.clone()).collect();
        let mut headers = header.map_or_else(Vec::new, |index| rows[index].1.clone());
        let width = header.map_or_else(|| sample.iter().map(Vec::len).max().unwrap_or(1), |_| headers.len());
        headers.resize(width, String::new());
        headers
            .iter_mut()
            .zip(1..)
            .filter(|(name, _)| name.is_empty())
            .for_each(|(name, place)| *name = place.to_string());
        let units =
            rows[after..first].iter().find(|row| gives_units(&row.1)).map_or_else(Vec::new, |row| row.1.clone());
        let (first_line, has_header) = (rows[first].0, header.is_some());
        Ok(Self {
            name: name.into(),
            text,
            delimiter,
            headers,
            has_header,
            units,
            first_line,
            sample,
            decimal,
            decimal_option,
        })
    }

    /// The column with this name in any case and spacing, or with this number counted from 1.
    pub fn find(&self, name: &str) -> Result<usize> {
        let matching = |alike: &dyn Fn(&str) -> bool| {
            (0..self.headers.len()).filter(|&i| alike(&self.headers[i])).collect::<Vec<_>>()
        };
        let exact = matching(&|header| header == name.trim());
        let found = if exact.is_empty() { matching(&|header| simplified(header) == simplified(name)) } else { exact };
        let numbered = name.trim().parse::<usize>().ok().filter(|place| (1..=self.headers.len()).contains(place));
        match (&found[..], numbered) {
            ([column], _) => Ok(*column),
            ([], Some(place)) => Ok(place - 1),
            ([], None) => Err(Error::input(format!(
                "{} has no column `{name}`; {}",
                self.name,
                words::suggestion(name, &self.headers)
            ))),
            (several, _) => Err(Error::input(format!(
                "{} has {} columns called `{name}`; give the number of the one you mean, such as {}",
                self.name,
                several.len(),
                several[0] + 1
            ))),
        }
    }

    pub fn column(&self, index: usize) -> Result<Column> {
        let (mut column, mut fault) = (Column::default(), None);
        each_record(&self.text, self.delimiter, |line, record| {
            let cells = || record.iter().map(trimmed);
            if line < self.first_line || cells().eq(self.headers.iter().map(String::as_str)) {
                return true;
            }
            let label = cells()
                .find(|cell| !cell.is_empty())
                .filter(|cell| cell.starts_with(char::is_alphabetic) && cell.len() < 13);
            if label.is_some_and(|label| {
                ["total", "totals", "sum", "average", "grandtotal"].contains(&simplified(label).as_str())
            }) {
                column.totals.push(line);
                return true;
            }
            if cells().skip(self.headers.len()).any(is_datum) {
                fault = Some((line, "has more cells than the header; quote any cell that holds the delimiter"));
            } else if cells().any(|cell| {
                cell.matches('\n').count() > 20
                    || (cell.contains('\n')
                        && cell.bytes().filter(|&byte| byte == self.delimiter).count() + 1 >= self.headers.len().max(2)
                        && cell.lines().skip(1).any(is_datum))
            }) {
                fault = Some((line, "opens a quotation mark that swallows later rows; close or remove it"));
            }
            column.text.push_str(cells().nth(index).unwrap_or(""));
            column.ends.push(column.text.len());
            column.lines.push(line);
            fault.is_none()
        });
        fault.map_or(Ok(column), |(line, cause)| Err(Error::input(format!("{}, line {line} {cause}", self.name))))
    }

    /// The decimal mark of a column, from its own cells or else from the rest of the sheet.
    pub fn decimal_mark(&self, column: &Column) -> Result<DecimalMark> {
        let refuse = |line: u64, cause: String| {
            Err(Error::input(format!("{}, line {line}: {cause}; give {}", self.name, self.decimal_option)))
        };
        let mut shown = column
            .cells()
            .zip(&column.lines)
            .filter_map(|(cell, &line)| Some((DecimalMark::shown_by(cell)?, cell, line)));
        if let Some(mark) = self.decimal {
            return Ok(mark);
        }
        if let Some((mark, first, _)) = shown.next() {
            return match shown.find(|other| other.0 != mark) {
                Some((_, cell, line)) => {
                    refuse(line, format!("`{cell}` and the earlier `{first}` use different decimal marks"))
                }
                None => Ok(mark),
            };
        }
        let Some((cell, &line)) = column.cells().zip(&column.lines).find(|(cell, _)| DecimalMark::matters_for(cell))
        else {
            return Ok(DecimalMark::Point);
        };
        // Those who write decimal commas do not divide their files by commas, nor leave decimals uneven.
        let even = column.cells().all(|cell| cell.contains('.') || cell.is_empty());
        let plain = cell.contains('.') && (self.delimiter == b',' || (self.delimiter != b';' && even));
        match self.sample.iter().flatten().find_map(|cell| DecimalMark::shown_by(cell)) {
            Some(mark) => Ok(mark),
            None if plain => Ok(DecimalMark::Point),
            None => refuse(line, format!("the mark in `{cell}` may set off decimals or thousands")),
        }
    }
}
